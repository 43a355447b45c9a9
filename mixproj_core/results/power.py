"""The result of planning a study."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mixproj_core._common.types import Floats, Integers

from .base import output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CURVES = "curves in each group"


def pilot_error(n: int, pilot_size: int) -> float:
    """Return a bound on how much the power estimated at `n` varies from pilot to pilot.

    The estimate is a U-statistic, so its variance is at most p(1 - p) n / pilot_size. We take the
    worst p: the estimate cannot stand in for it, since a lucky pilot would then look certain.

    Parameters
    ----------
    n : int
        The size at which power is estimated.
    pilot_size : int
        The size of the pilot's smallest group.

    Returns
    -------
    float
        The largest standard deviation that the estimate can have.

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
        The share of replications that rejected, at each size.
    intervals : array of shape (len(sizes), 2)
        95% Clopper-Pearson intervals. They cover Monte Carlo error, not the luck of a pilot.
    method : str
        "adaptive", the name of a law, or "anova".
    alpha, target : float
        The level of the test, and the power wanted.
    n_replications : int
        The number of studies drawn at each size.
    seed : int
        Pass it as `rng` to repeat the run.
    pilot_sizes : tuple of int, or None
        The pilot's size in each group, or its number of subjects for a design within subjects.
        None for a generator.
    n_counts : str
        What n counts, such as "subjects in each group".
    design : str or None
        For a study, what each replication tested.
    n_cells : int
        For a model, the number of cells between subjects. The whole study takes that many times n.
    cells_per_level : dict of str to int, or None
        For each factor between subjects in the term, how many of those cells one level has.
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
    n_cells: int = 1
    cells_per_level: dict[str, int] | None = None

    @property
    def smallest_n(self) -> int | None:
        """The smallest size tried whose estimated power reaches the target, if any does."""
        reached = self.sizes[self.power >= self.target]
        return int(reached[0]) if len(reached) else None

    def summary(self) -> str:
        """Describe the power curve.

        Returns
        -------
        str
            A table of the power at each size, and the size that reaches the target.
        """
        return output().power_summary(self)

    def __repr__(self) -> str:
        return self.summary()

    def plot(self) -> "Figure":
        """Draw power against sample size, with its intervals.

        Returns
        -------
        matplotlib.figure.Figure
            Save it with `savefig`, or leave it as a notebook cell's last value.
        """
        return output().power_figure(self)
