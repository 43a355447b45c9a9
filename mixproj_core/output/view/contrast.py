"""The one view of a contrast, which a pair of groups and a contrast of a term both give."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from mixproj_core._common.types import Floats
from mixproj_core.results.base import Answer
from mixproj_core.results.places import Difference, Finding, of_channel
from mixproj_core.study.axis import Axis

from .channels import Channels
from .scale import Scale, scale_of


class Band(NamedTuple):
    """One channel of an estimated curve, with the ends of its simultaneous confidence band."""

    estimate: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Tested(ABC):
    """Anything with a title, a p-value and findings: a contrast, or a whole term of a model."""

    result: Answer

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def pvalue(self) -> float: ...

    @property
    @abstractmethod
    def findings(self) -> tuple[Finding, ...]: ...

    @property
    @abstractmethod
    def difference(self) -> Difference | None:
        """The estimated curve with its band, if there is one."""

    @property
    @abstractmethod
    def row_labels(self) -> dict[str, str | None]:
        """The first cells of each of its rows in a table, by column."""

    @property
    def axis(self) -> Axis:
        return self.result.axis

    @property
    def scale(self) -> Scale:
        return scale_of(self.result)

    @cached_property
    def channels(self) -> Channels:
        return Channels.of(self.result)

    def findings_in(self, channel: int) -> list[Finding]:
        return [finding for finding in self.findings if self.channels.index_of(finding) == channel]

    def regions_in(self, channel: int) -> list[Finding]:
        """Return the findings in a channel that are stretches of the axis, and not rhythms."""
        return [finding for finding in self.findings_in(channel) if finding.domain == "time"]

    def label_of_peak(self, finding: Finding) -> str | None:
        """Return the point at which a finding is largest, or None if it has no such point."""
        if finding.peak is None or self.difference is None:
            return None
        return self.axis.label(finding.peak)

    def effect_size_at_peak(self, finding: Finding) -> float | None:
        """Return the effect size at a finding's peak, or None if it has no peak."""
        if finding.peak is None or self.difference is None:
            return None
        effect_sizes = of_channel(self.difference.effect_size, self.channels.index_of(finding))
        return effect_sizes[finding.peak].item()


class Contrast(Tested):
    """A difference of mean curves, or a curve of slopes, with its band and its findings."""

    @property
    @abstractmethod
    def quoted_title(self) -> str:
        """Its title as a reader needs it, with the names of the factors."""

    @property
    @abstractmethod
    def rank(self) -> tuple[float, float]:
        """A sort key that puts the clearest contrast first: its p-value, then a tie-break."""

    @abstractmethod
    def findings_clearest_first(self) -> list[Finding]:
        """Return its findings in the order in which a short summary should choose them."""

    @abstractmethod
    def pointwise(self) -> dict[str, Floats]:
        """Return its columns of the pointwise table, each in the shape of one curve."""

    @abstractmethod
    def json_fields(self) -> dict[str, Any]:
        """Return what `--json` prints of it before its findings."""

    @property
    def estimate(self) -> Floats:
        """The contrast itself, in the shape of one curve."""
        assert self.difference is not None
        return self.difference.estimate

    @property
    def compares_two_means(self) -> bool:
        """Whether it is one mean less another, and not a slope or a difference of differences."""
        return True

    @property
    def was_searched(self) -> bool:
        """Whether findings were looked for."""
        return True

    @property
    def has_clear_sign(self) -> bool:
        """Whether it has a band that excludes zero anywhere."""
        band = self.difference
        return band is not None and bool(((band.low > 0) | (band.high < 0)).any())

    def names_channel_of(self, finding: Finding) -> bool:
        """Return whether a sentence or a row of the page says which channel a finding is in."""
        return self.channels.are_several

    def band(self, channel: int) -> Band:
        """Return one channel of the contrast with its band, which it must have."""
        difference = self.difference
        assert difference is not None
        return Band(
            estimate=of_channel(difference.estimate, channel),
            low=of_channel(difference.low, channel),
            high=of_channel(difference.high, channel),
        )


AnyContrast = TypeVar("AnyContrast", bound=Contrast)


def clearest_first(contrasts: Sequence[AnyContrast]) -> list[AnyContrast]:
    return sorted(contrasts, key=lambda contrast: contrast.rank)


def clearest(contrasts: Sequence[AnyContrast], most: int | None) -> list[AnyContrast]:
    """Return the `most` clearest contrasts in their original order, or all if `most` is None."""
    if most is None or len(contrasts) <= most:
        return list(contrasts)
    chosen = set(clearest_first(contrasts)[:most])
    return [contrast for contrast in contrasts if contrast in chosen]


def higher_or_lower(sign: float) -> str:
    return "higher" if sign > 0 else "lower"
