"""The result of a test."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._types import Floats
from .diagnostics import Diagnostics

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Component:
    """One component of a test, calibrated by the same relabellings as the whole.

    Attributes
    ----------
    statistic, pvalue : float
        The p-value is not adjusted for looking at several components.
    n_directions : int
    weight : float
        The component's weight in the test's statistic.
    """

    statistic: float
    pvalue: float
    n_directions: int
    weight: float


@dataclass(frozen=True, eq=False)
class GroupSummary:
    """What a result keeps of one group.

    Attributes
    ----------
    name : str
    mean, std : array of shape (n_points,)
        Pointwise mean and standard deviation.
    projections : array
        The group's curves projected on `Result.best_direction`, in rising order.
    """

    name: str
    mean: Floats
    std: Floats
    projections: Floats


@dataclass(frozen=True)
class Finding:
    """A stretch of time or a band of frequencies on which the groups differ.

    Attributes
    ----------
    domain : str
        "time" or "frequency".
    first, last : int
        Inclusive. Positions on the grid counted from 0, or cycles over the length of the curve.
    kind : str
        "location" or "spread": the stronger of the two scores.
    pvalue : float
        The smallest adjusted p-value within it.
    """

    domain: str
    first: int
    last: int
    kind: str
    pvalue: float


@dataclass(frozen=True, eq=False)
class Localization:
    """Where the groups differ, with family-wise error held at `alpha` over everything listed.

    Attributes
    ----------
    alpha : float
    findings : tuple of Finding
    time_pvalues : array of shape (2, n_points)
        Adjusted p-values of each single point, for location and for spread.
    frequency_pvalues : array of shape (2, n_points // 2 + 1)
        The same for 0, 1, 2, ... cycles over the length of the curve.
    """

    alpha: float
    findings: tuple[Finding, ...]
    time_pvalues: Floats
    frequency_pvalues: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of `projection_test` or `adaptive_test`. Print it for a summary.

    Attributes
    ----------
    method : str
        The law's name, or "adaptive".
    statistic, pvalue : float
    null_distribution : array
        The statistic under each random relabelling, or under every split if `exact`.
    exact : bool
        Whether all splits were enumerated, so that the p-value has no Monte Carlo error.
    components : dict of str to Component
    directions : array of shape (n_directions, n_points)
        Rows of unit norm, component after component. The adaptive test keeps only the strongest
        direction of each of its five families.
    distances : array of shape (n_directions,)
        The Kolmogorov-Smirnov distance between the groups along each row of `directions`.
    diagnostics : Diagnostics or None
        None unless the test drew both Haar and Fourier directions.
    localization : Localization or None
        From the adaptive test only.
    design : str
        "independent", "paired" or "stratified".
    centered : bool
        Whether each pair's or stratum's mean curve was subtracted first.
    seed : int or None
        Pass it as `rng` to repeat the test. None only if you passed something other than an
        integer or None as `rng`.
    grid : array of shape (n_points,)
        The points' labels if they were numbers, else 0, 1, 2, ...
    groups : tuple of two GroupSummary
    """

    method: str
    statistic: float
    pvalue: float
    null_distribution: Floats
    exact: bool
    components: dict[str, Component]
    directions: Floats
    distances: Floats
    diagnostics: Diagnostics | None
    localization: Localization | None
    design: str
    centered: bool
    seed: int | None
    grid: Floats
    groups: tuple[GroupSummary, GroupSummary]

    @property
    def n_x(self) -> int:
        """The number of curves in the first group."""
        return len(self.groups[0].projections)

    @property
    def n_y(self) -> int:
        """The number of curves in the second group."""
        return len(self.groups[1].projections)

    @property
    def n_points(self) -> int:
        """The number of points on each curve."""
        return len(self.grid)

    @property
    def n_permutations(self) -> int:
        """The number of relabellings that were scored."""
        return len(self.null_distribution)

    @property
    def best_direction(self) -> Floats:
        """The row of `directions` with the largest distance. Chosen after seeing the labels."""
        return self.directions[self.distances.argmax()]

    @property
    def pvalue_interval(self) -> tuple[float, float]:
        """A 95% Clopper-Pearson interval for the p-value that all splits would give."""
        from .._intervals import binomial_interval

        if self.exact:
            return self.pvalue, self.pvalue
        as_large = round(self.pvalue * (self.n_permutations + 1)) - 1
        return binomial_interval(as_large, self.n_permutations)

    def with_names(self, x: str, y: str) -> "Result":
        """The same result, with the two groups named for its summary and plot."""
        first, second = self.groups
        return replace(self, groups=(replace(first, name=str(x)), replace(second, name=str(y))))

    def summary(self) -> str:
        """A short report in plain text."""
        from .summary import as_text

        return as_text(self)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from .summary import as_html

        return as_html(self)

    def plot(self) -> "Figure":
        """Draw the group means, the null distribution, and the best direction with its CDFs."""
        from ..plots.result import plot_result

        return plot_result(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to a JSON file. A failure leaves an earlier file whole."""
        from .storage import save_result

        save_result(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a file that `save` wrote, in this or any earlier release."""
        from .storage import load_result

        return load_result(path)
