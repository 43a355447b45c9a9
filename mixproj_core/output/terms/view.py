"""A term, or one of its contrasts, as the words and figures of any banded curve need it."""

import re
from dataclasses import dataclass
from typing import Any

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.types import Floats
from mixproj_core.output.view import Banded
from mixproj_core.results.anova import Anova, Effect, Term
from mixproj_core.results.places import Difference, Finding
from mixproj_core.study.names import label_key

_SAYS_NOTHING_ALONE = re.compile(r"[\W\d_]*|.|yes|no|true|false|on|off|low|high")


def level_name(result: Anova, factor: str, level: Any) -> str:
    """With its factor, if it is a number or could be another's."""
    others = (each for name, own in result.factors.items() if name != factor for each in own)
    key = label_key(level)
    if _SAYS_NOTHING_ALONE.fullmatch(key) or key in map(label_key, others):
        return f"{factor} {level:g}" if isinstance(level, float) else f"{factor} {level}"
    return repr(str(level))


@dataclass(frozen=True, eq=False)
class TermView(Banded):
    """With an `effect`, that contrast. Without, the term itself and its regions."""

    result: Anova
    term: Term
    effect: Effect | None = None

    @property
    def difference(self) -> Difference | None:
        if self.effect is None and self.term.contrasts[1:]:
            return None
        return (self.effect or self.term.contrasts[0]).difference

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (self.effect or self.term.localization).findings

    @property
    def is_shown(self) -> bool:
        return (self.effect or self.term).pvalue <= self.result.alpha

    @property
    def clarity(self) -> Floats:
        """A contrast's size at each point, in standard errors."""
        assert self.effect is not None
        return abs(self.effect.difference.estimate) / (self.effect.error + 1e-300)

    def levels(self, factor: str) -> list[str]:
        assert self.effect is not None
        return [level_name(self.result, factor, level) for level in self.effect.pairs[factor]]

    @property
    def held(self) -> str:
        """The level of a simple effect."""
        at = self.effect.at if self.effect else {}
        return " and ".join(level_name(self.result, *each) for each in at.items())

    @property
    def title(self) -> str:
        if self.effect is None:
            return self.term.name
        parts = [" \N{MINUS SIGN} ".join(self.levels(name)[::-1]) for name in self.effect.pairs]
        is_product = len(parts) + len(self.effect.slopes) > 1
        parts = [f"({part})" if is_product else part for part in parts]
        parts += [f"slope on {name!r}" for name in self.effect.slopes]
        title = " \N{MULTIPLICATION SIGN} ".join(parts) or "mean"
        return f"{title}, in {self.held}" if self.held else title

    def _of(self, effects: tuple[Effect, ...]) -> list["TermView"]:
        return [TermView(self.result, self.term, effect) for effect in effects]

    @property
    def contrasts(self) -> list["TermView"]:
        return self._of(self.term.contrasts)

    @property
    def simple_effects(self) -> list["TermView"]:
        return self._of(self.term.simple_effects)


def views_of(result: Anova) -> list[TermView]:
    return [TermView(result, term) for term in result.terms.values()]


def clearest(views: list[TermView], most: int | None) -> list[TermView]:
    """In their own order. P-values tie at the term's, and then the largest t decides."""

    def rank(view: TermView) -> tuple[float, float]:
        assert view.effect is not None
        pvalue, largest_t = view.effect.pvalue, view.clarity.max()
        return without_rounding_error(pvalue), -without_rounding_error(largest_t)

    chosen = sorted(views, key=rank)[:most]
    return [view for view in views if view in chosen]
