"""A rejection rate and its Monte Carlo uncertainty."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mixproj_core._common.intervals import binomial_interval


@dataclass(frozen=True)
class Rate:
    """How often a test rejected in a simulation. In a format string it stands for its `value`.

    Attributes
    ----------
    rejections, replications : int
        The number of runs that rejected, and of all runs.

    Examples
    --------
    >>> rate = Rate.of([0.01, 0.05, 0.2, 0.9])
    >>> f"{rate:.2f}", rate.with_interval()
    ('0.50', '0.500 (0.07, 0.93)')
    """

    rejections: int
    replications: int

    @classmethod
    def of(cls, pvalues: ArrayLike, alpha: float = 0.05) -> "Rate":
        """Count the p-values that are at most `alpha`."""
        rejected = np.asarray(pvalues) <= alpha
        return cls(int(rejected.sum()), len(rejected))

    @property
    def value(self) -> float:
        """The share of the runs that rejected."""
        return self.rejections / self.replications

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% Clopper-Pearson interval for the true rate."""
        return binomial_interval(self.rejections, self.replications)

    def with_interval(self, digits: int = 2) -> str:
        """Return the rate as text, with its interval to `digits` decimals in brackets."""
        low, high = self.interval
        return f"{self:.3f} ({low:.{digits}f}, {high:.{digits}f})"

    def __format__(self, spec: str) -> str:
        return format(self.value, spec or ".3f")
