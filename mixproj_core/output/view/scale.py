"""The scale of a result's numbers: the data's own, or their logarithms, which read as ratios."""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core.results.base import Answer


class Scale(NamedTuple):
    """How to show a result's numbers, and the words that go with them."""

    is_log: bool
    mean: str
    difference: str
    no_difference: str  # what a band excludes
    minus: str
    minus_sign: str
    crossed_with: str  # in the name of an interaction, which must not read as a product of ratios

    def shown(self, values: Any) -> Any:
        """Return means in the data's own units, and differences as a reader sees them."""
        if not self.is_log:
            return values
        with np.errstate(over="ignore"):  # a band of very few curves can be that wide
            return np.exp(values)


PLAIN = Scale(
    False, "mean", "difference", "zero", "minus", "\N{MINUS SIGN}", "\N{MULTIPLICATION SIGN}"
)
LOG = Scale(True, "geometric mean", "ratio", "1", "over", "\N{DIVISION SIGN}", "by")


def scale_of(result: Answer) -> Scale:
    return LOG if "log" in result.steps else PLAIN
