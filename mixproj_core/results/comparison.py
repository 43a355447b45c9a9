"""The result of comparing the groups of a study."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from mixproj_core._common.types import Floats
from mixproj_core.study.axis import Axis
from mixproj_core.study.names import find_label

from .base import Component, GroupSummary, Verdict, output, versions_in_use
from .places import Aspect, Difference, Finding, Localization

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _negated(value: Any) -> Any:
    return None if value is None else -value


def _inverted(ratio: tuple[float, ...] | None) -> tuple[float, ...] | None:
    return ratio and (1 / ratio[0], 1 / ratio[2], 1 / ratio[1])


def _turned(f: Finding) -> Finding:
    band = {"size": _negated(f.size), "low": _negated(f.high), "high": _negated(f.low)}
    return replace(f, sign=-f.sign, ratio=_inverted(f.ratio), **band)


@dataclass(frozen=True, eq=False)
class Pair:
    """Two groups of a `Comparison`. Differences are the second less the first.

    Attributes
    ----------
    labels : tuple
    sizes : tuple of two int
        The curves or subjects that were compared.
    pvalue : float
        Adjusted for all pairs, and never below the overall p-value.
    unadjusted_pvalue : float
    localization : Localization
        Its error rate covers all pairs. Among three or more groups, a pair has findings only if
        its p-value is at most `alpha`.
    difference : Difference
        Both are None if the two groups share no stratum.
    aspects : tuple of Aspect, or None
        In what the two differ, the clearest first. None unless they are shown to differ.
    """

    labels: tuple[Any, Any]
    sizes: tuple[int, int]
    pvalue: float
    unadjusted_pvalue: float
    localization: Localization | None
    difference: Difference | None
    aspects: tuple[Aspect, ...] | None = None

    def _reversed(self) -> "Pair":
        where, band = self.localization, self.difference
        return replace(
            self,
            labels=self.labels[::-1],
            sizes=self.sizes[::-1],
            localization=where and replace(where, findings=tuple(map(_turned, where.findings))),
            difference=band
            and Difference(-band.estimate, -band.high, -band.low, -band.effect_size),
            aspects=self.aspects
            and tuple(
                replace(a, size=_negated(a.size), ratio=_inverted(a.ratio)) for a in self.aspects
            ),
        )


class Pairs(Mapping[tuple[Any, Any], Pair]):
    """Keyed by the labels in sorted order. The other order gives the pair turned round."""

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
        The groups' labels, sorted.
    groups : tuple of GroupSummary
        In that order, of the subjects' mean curves or changes. Not adjusted for covariates.
    control : label or None
    adjustment : str or None
        "Shaffer" or "Holm", if there are several pairs.
    design : str
        "independent", "stratified" or "within".
    description : str
        The design in words.
    units : str
        "curves" or "subjects".
    covariates : tuple of str
    steps : tuple of str
        What was done before testing: any of "unwrap", "average", "equalize" (use equally many
        trials) and "baseline".
    alpha : float
    account, warnings, notes : tuple of str
        How the data were read, what may be wrong, and what the analysis assumes.
    method, statistic, null_distribution, exact, components, distances, centered, seed
        As in `Result`.
    axis, channels
        As in `Study`.
    command : str or None
        The shell command that repeats the run, with its seed. None for a call from Python.
    versions : dict of str to str
        Of the software that computed the result.
    hypothesis : str
        What the groups are tested to share: "distributions", or with covariates "means". In a
        test of means, `distances` holds the evidence along each random direction.
    preparation : tuple of str
        A sentence on each thing that was done to the data, other than `steps`.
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

    def plot(self, pair: tuple[Any, Any] | None = None, *, detail: bool = False) -> "Figure":
        """Draw the groups' means, and where each pair is higher, lower or otherwise different.

        For two groups, or a `pair` of labels, draw their difference with its band and regions.
        `detail` adds the null distribution of the overall test.
        """
        return output().figure(self, detail, pair)
