"""Every comparison of groups in the one form that the rest of the output reads."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import singledispatch
from typing import Any

from mixproj_core._common.options import USUAL_ALPHA
from mixproj_core._common.types import Floats
from mixproj_core.design.cautions import CENTRED_PAIRS, UNBALANCED_STRATA
from mixproj_core.results.base import Answer, Component, GroupSummary, Verdict
from mixproj_core.results.comparison import Comparison, Pair
from mixproj_core.results.diagnostics import Diagnostics
from mixproj_core.results.places import Difference, Finding
from mixproj_core.results.result import Result
from mixproj_core.study.axis import Axis

_UNCENTRED_PAIRS = (
    "Large differences between subjects can hide a shift from this test. Centring "
    "(center=True or --center) removes them; choose it before you see the result."
)


def count_channels(result: Answer) -> int:
    return result.groups[0].mean.size // len(result.axis.positions)


@dataclass(frozen=True, eq=False)
class Banded(ABC):
    """A curve with its band and findings: the difference of two groups, or a model's contrast."""

    result: Answer

    @property
    def axis(self) -> Axis:
        return self.result.axis

    @property
    def channels(self) -> tuple[str, ...] | None:
        return self.result.channels

    @property
    def n_channels(self) -> int:
        return count_channels(self.result)

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def difference(self) -> Difference | None: ...

    @property
    @abstractmethod
    def findings(self) -> tuple[Finding, ...]: ...

    def index(self, finding: Finding) -> int:
        """The number of a finding's channel."""
        if isinstance(finding.channel, str) and self.channels:
            return self.channels.index(finding.channel)
        return int(finding.channel or 0)

    def band(self, channel: int) -> tuple[Floats, Floats, Floats]:
        """The estimate, low and high of one channel."""
        assert self.difference is not None
        arrays = self.difference.estimate, self.difference.low, self.difference.high
        estimate, low, high = (array.reshape(len(array), -1)[:, channel] for array in arrays)
        return estimate, low, high

    def channel_name(self, channel: int) -> str:
        return self.channels[channel] if self.channels else f"channel {channel}"


@dataclass(frozen=True, eq=False)
class Contrast(Banded):
    """What summaries, tables and plots need of two groups, whichever result they are part of."""

    pair: Pair
    groups: tuple[GroupSummary, GroupSummary]

    @property
    def title(self) -> str:
        return f"{self.names[1]} minus {self.names[0]}"

    @property
    def names(self) -> tuple[str, str]:
        return self.groups[0].name, self.groups[1].name

    @property
    def difference(self) -> Difference | None:
        return self.pair.difference

    @property
    def was_tested(self) -> bool:
        return any(self.pair.sizes)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.pair.localization.findings if self.pair.localization else ()


@dataclass(frozen=True, eq=False)
class View:
    """`result` serves for the fields that all kinds share. The others are as in `Comparison`."""

    result: Verdict
    alpha: float
    contrasts: list[Contrast]  # with any control first, so that differences are from it
    design: str
    units: str
    design_facts: list[tuple[str, str]]  # the first lines of a summary's table
    notes: tuple[str, ...]
    components: dict[str, Component]  # those worth showing
    covariates: tuple[str, ...] = ()
    control: Any = None
    adjustment: str | None = None
    diagnostics: Diagnostics | None = None
    best_direction: Floats | None = None
    of_means: bool = False  # is the hypothesis, and not of whole distributions

    @property
    def n_groups(self) -> int:
        return len(self.result.groups)

    @property
    def n_channels(self) -> int:
        return count_channels(self.result)

    @property
    def differing(self) -> list[Contrast]:
        return [contrast for contrast in self.contrasts if contrast.pair.pvalue <= self.alpha]

    @property
    def sought_regions(self) -> bool:
        return any(contrast.pair.localization for contrast in self.contrasts)


def _sizes_in_words(result: Verdict) -> str:
    mean = result.groups[0].mean
    sizes = ", ".join(f"{len(group.projections):,} in {group.name!r}" for group in result.groups)
    channels = f"; {mean.shape[1]:,} channels" if mean.size > len(mean) else ""
    return f"{sizes}; {len(mean):,} points{channels}"


@singledispatch
def view_of(result: Answer) -> View:
    raise TypeError(f"no view is registered for a {type(result).__name__}")


@view_of.register
def _of_two_samples(result: Result) -> View:
    where, (x, y) = result.localization, result.groups
    alpha, is_paired = where.alpha if where else USUAL_ALPHA, result.design == "paired"
    sizes, pvalue = (result.n_x, result.n_y), result.pvalue
    pair = Pair((x.name, y.name), sizes, pvalue, pvalue, where, result.difference, result.aspects)
    applies = {
        CENTRED_PAIRS: is_paired and result.centered,
        _UNCENTRED_PAIRS: is_paired and not result.centered and pvalue > alpha,
        UNBALANCED_STRATA: result.design == "stratified"
        and not (result.centered or result.balanced),
    }
    design = result.design + ", centred" * result.centered
    return View(
        result=result,
        alpha=alpha,
        contrasts=[Contrast(result, pair, (x, y))],
        design="within" if is_paired else result.design,
        units="subjects" if "average" in result.steps else "curves",
        design_facts=[("Curves", f"{_sizes_in_words(result)}; {design}")],
        notes=tuple(note for note in applies if applies[note]),
        components=result.components if len(result.components) > 1 else {},
        diagnostics=result.diagnostics,
        best_direction=result.best_direction,
    )


def contrast_of(result: Comparison, pair: Pair) -> Contrast:
    x, y = (result.groups[result.labels.index(label)] for label in pair.labels)
    return Contrast(result, pair, (x, y))


@view_of.register
def _of_comparison(result: Comparison) -> View:
    control = result.control
    pairs = [
        pair._reversed() if control is not None and pair.labels[1] == control else pair
        for pair in result.pairs.values()
    ]
    sizes = result.units.capitalize(), _sizes_in_words(result)
    return View(
        result=result,
        alpha=result.alpha,
        contrasts=[contrast_of(result, pair) for pair in pairs],
        design=result.design,
        units=result.units,
        design_facts=[("Design", result.description), sizes],
        notes=result.notes,
        components=result.components,
        covariates=result.covariates,
        control=control,
        adjustment=result.adjustment,
        of_means=result.hypothesis == "means",
    )
