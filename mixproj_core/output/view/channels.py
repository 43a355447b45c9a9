"""The channels of a result's curves: how many there are, and what they are called."""

from dataclasses import dataclass
from typing import Self

from mixproj_core.results.base import Answer
from mixproj_core.results.places import Finding


@dataclass(frozen=True)
class Channels:
    """The channels of a result. Plain curves count as one channel."""

    count: int
    names: tuple[str, ...] | None
    is_plain: bool  # the curves have no axis of channels, not even of length 1

    @classmethod
    def of(cls, result: Answer) -> Self:
        curve = result.groups[0].mean
        return cls(curve.size // len(result.axis.positions), result.channels, curve.ndim == 1)

    @property
    def are_several(self) -> bool:
        return self.count > 1

    def index_of(self, finding: Finding) -> int:
        """Return the number of a finding's channel."""
        if isinstance(finding.channel, str) and self.names:
            return self.names.index(finding.channel)
        return int(finding.channel or 0)

    def name(self, channel: int) -> str:
        """Return what a sentence or a figure calls a channel."""
        return self.names[channel] if self.names else f"channel {channel}"

    def key(self, channel: int) -> str | int | None:
        """Return what a table calls a channel: its name or number, or None for plain curves."""
        if self.is_plain:
            return None
        return self.names[channel] if self.names else channel
