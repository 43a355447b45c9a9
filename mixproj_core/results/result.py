"""The result of a test."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from mixproj_core._common.intervals import pvalue_interval
from mixproj_core._common.types import Floats
from mixproj_core.study.axis import Axis

from .base import Component, GroupSummary, Verdict, output, versions_in_use
from .diagnostics import Diagnostics
from .places import Aspect, Difference, Finding, Localization

__all__ = ["Component", "Finding", "GroupSummary", "Localization", "Result"]

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _OnFirstUse:
    """A field that may be given as a function, which is called when the field is first read."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return None
        if callable(value := instance.__dict__[self.name]):
            value = instance.__dict__[self.name] = value()
        return value

    def __set__(self, instance: object, value: Any) -> None:
        instance.__dict__[self.name] = value


@dataclass(frozen=True, eq=False, repr=False)
class Result(Verdict):
    """The outcome of `projection_test` or `adaptive_test`. Print it for a summary.

    Attributes
    ----------
    method : str
        The law's name, or "adaptive".
    statistic : float
        For a law, the mean Kolmogorov-Smirnov distance over the directions. For the adaptive test,
        the fusion of its components. Larger is stronger evidence.
    pvalue : float
        The share of labellings, the observed one included, whose statistic is at least as large.
    null_distribution : array
        The statistic under each random relabelling, or under every split if `exact`.
    exact : bool
        Whether all splits were enumerated, so that only the directions were random.
    components : dict of str to Component
        The parts of the statistic, each with a p-value of its own.
    directions : array of shape (n_directions, n_points)
        Rows of unit norm, component after component. The adaptive test keeps only the strongest
        direction of each of its five families. With channels there is a third axis, and each
        channel is first divided by its pooled standard deviation.
    distances : array of shape (n_directions,)
        The Kolmogorov-Smirnov distance between the groups along each row of `directions`.
    diagnostics : Diagnostics or None
        Which basis separates the groups better. None unless the test drew both Haar and Fourier
        directions.
    localization : Localization or None
        Where the groups differ, from the adaptive test only. Like `difference`, it is computed
        when first read, and until then the result holds a copy of the curves.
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
        The mean, the spread and some curves of `x` and of `y`.
    difference : Difference or None
        The difference of the means, y - x, with its band. None only for a result that release
        0.1.0 saved.
    axis : Axis
        The points as they were labelled, with their unit.
    channels : tuple of str, or None
        The channels' names, if they have any.
    warnings : tuple of str
        What may be wrong with the data or the design.
    balanced : bool
        Whether every stratum holds the two groups in the same proportion.
    steps : tuple of str
        Holds "average" if `mixproj test` averaged each subject's trials.
    preparation, account : tuple of str
        For a run of `mixproj test`: what was done to the data, and how they were read.
    command : str or None
        The shell command that repeats the run, with its seed. None for a call from Python.
    versions : dict of str to str
        The versions of the software that computed the result.
    aspects : tuple of Aspect, or None
        In what the groups differ, the clearest first. None unless they are shown to differ. It is
        computed when first read.
    """

    _FORMAT = "mixproj-result"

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
    difference: Difference | None = None
    axis: Axis = None  # type: ignore[assignment]
    channels: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()
    balanced: bool = False
    steps: tuple[str, ...] = ()
    account: tuple[str, ...] = ()
    command: str | None = None
    versions: dict[str, str] = field(default_factory=versions_in_use)
    preparation: tuple[str, ...] = ()
    aspects: tuple[Aspect, ...] | None = None

    def __post_init__(self) -> None:
        if self.axis is None:
            object.__setattr__(self, "axis", Axis(self.grid))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Add the fields that a pickle of an earlier release lacks."""
        versions = {"mixproj": "0.2.0" if "difference" in state else "0.1.0"}
        defaults = {
            "difference": None,
            "aspects": None,
            "axis": Axis(state["grid"]),
            "versions": versions,
        }
        vars(self).update(defaults | state)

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
    def best_direction(self) -> Floats:
        """The row of `directions` with the largest distance. Chosen after seeing the labels."""
        return self.directions[self.distances.argmax()]

    @property
    def pvalue_interval(self) -> tuple[float, float]:
        """A 95% Clopper-Pearson interval for the p-value of all splits, given the directions."""
        if self.exact:
            return self.pvalue, self.pvalue
        return pvalue_interval(self.pvalue, self.n_permutations)

    def with_names(self, x: str, y: str) -> "Result":
        """Name the two groups, for the summary, the figures and the report.

        Parameters
        ----------
        x, y : str
            The names of the first group and the second.

        Returns
        -------
        Result
            A copy with those names. This result is not changed.
        """
        first, second = self.groups
        return replace(self, groups=(replace(first, name=str(x)), replace(second, name=str(y))))

    def plot(self, *, detail: bool = False) -> "Figure":
        """Draw the groups, and their difference with its band and the regions.

        Parameters
        ----------
        detail : bool
            Add the null distribution, and the best direction with the groups' CDFs along it.

        Returns
        -------
        matplotlib.figure.Figure
            Save it with `savefig`, or leave it as a notebook cell's last value.
        """
        return output().figure(self, detail)


# Set only now, since the dataclass would take a descriptor in the class's body for a default.
for _name in "diagnostics", "localization", "difference", "aspects":
    setattr(Result, _name, _OnFirstUse(_name))
