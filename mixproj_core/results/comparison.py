"""The result of comparing the groups of a study."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from mixproj_core._common.types import Floats
from mixproj_core.study.axis import Axis
from mixproj_core.study.names import find_label

from .base import Among, Component, GroupSummary, Verdict, output, versions_in_use
from .places import Aspect, Corridor, Difference, Finding, Localization

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _negated(value: float | None) -> float | None:
    return None if value is None else -value


def _inverted(ratio: tuple[float, ...] | None) -> tuple[float, ...] | None:
    """Return the reciprocal of a ratio and of its interval, whose ends change places."""
    if ratio is None:
        return None
    value, low, high = ratio
    return 1 / value, 1 / high, 1 / low


def _reversed_finding(finding: Finding) -> Finding:
    return replace(
        finding,
        sign=-finding.sign,
        size=_negated(finding.size),
        low=_negated(finding.high),
        high=_negated(finding.low),
        ratio=_inverted(finding.ratio),
    )


def _reversed_band(band: Difference) -> Difference:
    return replace(
        band, estimate=-band.estimate, low=-band.high, high=-band.low, effect_size=-band.effect_size
    )


def _reversed_aspect(aspect: Aspect) -> Aspect:
    return replace(aspect, size=_negated(aspect.size), ratio=_inverted(aspect.ratio))


@dataclass(frozen=True, eq=False)
class Pair:
    """Two groups of a `Comparison`. Differences are the second less the first.

    Attributes
    ----------
    labels : tuple
        The labels of the first group and the second.
    sizes : tuple of two int
        The curves or subjects that were compared.
    pvalue : float
        Adjusted for all pairs, and never below the overall p-value.
    unadjusted_pvalue : float
        From the test of these two groups alone.
    localization : Localization or None
        Where the two differ. Its error rate covers all pairs. Among three or more groups, a pair
        has findings only if its p-value is at most `alpha`. None if the two share no stratum.
    difference : Difference or None
        The difference of their means, with its band. None if the two share no stratum.
    aspects : tuple of Aspect, or None
        In what the two differ, the clearest first. None unless they are shown to differ.
    sign_flip_pvalue : float or None
        As in `Comparison`, for `unadjusted_pvalue`.
    corridor : Corridor or None
        If one of the two is a case: its curve, and the prediction band of the controls. The
        band of `difference` then holds the case less a new control, and is NaN if the controls are
        too few. Its effect size is in the controls' standard deviations.
    """

    labels: tuple[Any, Any]
    sizes: tuple[int, int]
    pvalue: float
    unadjusted_pvalue: float
    localization: Localization | None
    difference: Difference | None
    aspects: tuple[Aspect, ...] | None = None
    sign_flip_pvalue: float | None = None
    corridor: Corridor | None = None

    def _reversed(self) -> "Pair":
        """Return the same pair, as the first group less the second."""
        where, band, aspects = self.localization, self.difference, self.aspects
        if where is not None:
            where = replace(where, findings=tuple(map(_reversed_finding, where.findings)))
        if band is not None:
            band = _reversed_band(band)
        if aspects is not None:
            aspects = tuple(map(_reversed_aspect, aspects))
        return replace(
            self,
            labels=self.labels[::-1],
            sizes=self.sizes[::-1],
            localization=where,
            difference=band,
            aspects=aspects,
        )


class Pairs(Mapping[tuple[Any, Any], Pair]):
    """A comparison's pairs, by their labels in sorted order. The other order reverses the pair."""

    _STORED_AS_LIST_OF = Pair

    def __init__(self, pairs: Iterable[Pair]) -> None:
        self._pairs = {pair.labels: pair for pair in pairs}
        self._labels = list(dict.fromkeys(label for labels in self._pairs for label in labels))

    def __getitem__(self, labels: tuple[Any, Any]) -> Pair:
        if not isinstance(labels, tuple) or len(labels) != 2:
            raise KeyError(f"give two labels, such as {next(iter(self))}, not {labels!r}")
        x, y = (find_label(self._labels, label, KeyError) for label in labels)
        if (y, x) in self._pairs:
            return self._pairs[y, x]._reversed()
        return self._pairs[x, y]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter(self._pairs)

    def __len__(self) -> int:
        return len(self._pairs)

    def __repr__(self) -> str:
        return "\n".join(f"{labels}: adjusted p = {p.pvalue:.3g}" for labels, p in self.items())


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Verdict):
    """The outcome of `compare`. Print it for a summary.

    Attributes
    ----------
    pvalue : float
        Whether any groups differ.
    pairs : mapping from two labels to Pair
        `pairs["a", "b"]` holds b less a, in whichever order you name them.
    labels : tuple
        The groups' labels: sorted, or as the reader's option `levels` orders them.
    groups : tuple of GroupSummary
        In that order, of the subjects' mean curves or changes. Not adjusted for covariates.
    control : label or None
        The one group with which the others were compared, if any.
    adjustment : str or None
        "Shaffer" or "Holm", if there are several pairs.
    design : str
        "independent", "stratified" or "within".
    description : str
        The design in words.
    units : str
        What was taken to be independent: "curves", "subjects" or "clusters".
    covariates : tuple of str
        The names of those that were adjusted for.
    steps : tuple of str
        What was done before testing: any of "unwrap", "log", "average", "equalize" (use equally
        many trials, and subjects of a cluster) and "baseline". After "log", every mean, difference
        and band in the result is of natural logarithms.
    alpha : float
        The family-wise error rate of the pairs, and of the regions.
    account : tuple of str
        How the data were read.
    warnings : tuple of str
        What may be wrong with the data or the design.
    notes : tuple of str
        What the analysis assumes.
    method : str
        "adaptive", or the name of the law.
    statistic : float
        The observed value of the overall test's statistic. Larger is stronger evidence.
    null_distribution : array
        The statistic under each relabelling, or with covariates under each pattern of signs.
    exact : bool
        Whether those are all that the design allows, and not a random sample of them.
    components : dict of str to Component
        The parts of the statistic, each with a p-value of its own.
    distances : array
        The Kolmogorov-Smirnov distance between the groups along each direction that was kept.
    centered : bool
        Whether each subject's or stratum's mean curve was subtracted first.
    seed : int or None
        Pass it as `rng` to repeat the run. None only if `rng` was neither an integer nor None.
    axis : Axis
        The points as they were labelled, with their unit.
    channels : tuple of str, or None
        The channels' names, if they have any.
    command : str or None
        The shell command that repeats the run, with its seed. None for a call from Python.
    versions : dict of str to str
        The versions of the software that computed the result.
    hypothesis : str
        What the groups are tested to share: "distributions", or with covariates "means". In a
        test of means, `distances` holds the evidence along each random direction.
    preparation : tuple of str
        A sentence on each thing that was done to the data, other than `steps`.
    among : tuple of Among
        The units that the groups are compared among: any clusters, and the subjects or curves.
        Empty in a result saved before release 0.4.
    columns : dict of str to str, or None
        How each column of the study's table entered, such as "subjects" or "not used". None in a
        result saved before release 0.4.
    sign_flip_pvalue : float or None
        With covariates, if the curves are skewed in a way that matters: the p-value by sign flips
        alone, which `null_distribution` and `components` describe. `pvalue` is then the larger of
        it and that of a bootstrap-t. Otherwise None.
    case : label or None
        The group that was tested as a case. `labels` then holds that of the controls first. If the
        group has several subjects, each follows under its own name, and `pvalue` is the smallest
        of their adjusted ones.
    """

    _FORMAT = "mixproj-comparison"

    method: str
    statistic: float
    pvalue: float
    null_distribution: Floats
    exact: bool
    components: dict[str, Component]
    distances: Floats
    labels: tuple[Any, ...]
    groups: tuple[GroupSummary, ...]
    pairs: Pairs
    control: Any
    adjustment: str | None
    design: str
    description: str
    units: str
    covariates: tuple[str, ...]
    steps: tuple[str, ...]
    centered: bool
    alpha: float
    seed: int | None
    axis: Axis
    channels: tuple[str, ...] | None
    account: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    command: str | None = None
    versions: dict[str, str] = field(default_factory=versions_in_use)
    hypothesis: str = "distributions"
    preparation: tuple[str, ...] = ()
    among: tuple[Among, ...] = ()
    columns: dict[str, str] | None = None
    sign_flip_pvalue: float | None = None
    case: Any = None

    def plot(self, pair: tuple[Any, Any] | None = None, *, detail: bool = False) -> "Figure":
        """Draw the groups' means, and where each pair is higher, lower or otherwise different.

        For two groups, or for one pair, draw their difference with its band and regions. A case is
        drawn over the corridor of its controls.

        Parameters
        ----------
        pair : tuple of two labels, optional
            Draw only these two groups.
        detail : bool
            Add the null distribution of the overall test.

        Returns
        -------
        matplotlib.figure.Figure
            Save it with `savefig`, or leave it as a notebook cell's last value.
        """
        return output().figure(self, detail, pair)
