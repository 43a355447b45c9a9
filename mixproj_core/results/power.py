"""The result of planning a study."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mixproj_core._common.types import Floats, Integers

from .base import output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CURVES = "curves in each group"


def pilot_error(n: int, pilot_size: int) -> float:
    """The most that power estimated at `n` can vary from pilot to pilot, as a standard deviation.

    The estimate is a U-statistic, so its variance is at most p(1 - p) n / pilot_size. We take the
    worst p: the estimate cannot stand in for it, since a lucky pilot would then look certain.

    Examples
    --------
    >>> pilot_error(16, 64)
    0.25
    """
    return 0.5 * (n / pilot_size) ** 0.5


@dataclass(frozen=True, eq=False, repr=False)
class PowerCurve:
    """Estimated power at each sample size. Print it for a summary.

    Attributes
    ----------
    sizes : array of int
        The values of n.
    power : array
    intervals : array of shape (len(sizes), 2)
        95% Clopper-Pearson intervals. They cover Monte Carlo error, not the luck of a pilot.
    method : str
    alpha, target : float
    n_replications, seed : int
    pilot_sizes : tuple of int, or None
        Of each group, or the one number of subjects of a design within subjects.
    n_counts : str
        What n counts, such as "subjects in each group".
    design : str or None
        For a study, what each replication tested.
    """

    sizes: Integers
    power: Floats
    intervals: Floats
    method: str
    alpha: float
    target: float
    n_replications: int
    seed: int
    pilot_sizes: tuple[int, ...] | None
    n_counts: str = CURVES
    design: str | None = None

    @property
    def smallest_n(self) -> int | None:
        """The smallest size tried whose estimated power reaches the target, if any does."""
        reached = self.sizes[self.power >= self.target]
        return int(reached[0]) if len(reached) else None

    def summary(self) -> str:
        """A short report in plain text."""
        return output().power_summary(self)

    def __repr__(self) -> str:
        return self.summary()

    def plot(self) -> "Figure":
        """Draw power against sample size."""
        return output().power_figure(self)
