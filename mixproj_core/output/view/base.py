"""What the view of any result has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

from mixproj_core._common.wording import listed
from mixproj_core.results.base import Answer, GroupSummary

from .channels import Channels
from .contrast import Contrast, Tested
from .scale import Scale, scale_of

_MOST_EQUAL_GROUPS_LISTED = 3


class Fact(NamedTuple):
    """A row of the table under a summary."""

    label: str
    text: str


@dataclass(frozen=True, eq=False, kw_only=True)
class View(ABC):
    """A result as the output reads it.

    Attributes
    ----------
    result : Answer
        For the fields that all kinds of result share.
    alpha : float
    contrasts : sequence of Contrast
        All of them, in the order of the tables.
    units : str
        "curves", "subjects" or "clusters".
    design_facts : list of Fact
        The first rows of the table under the summary.
    columns : mapping of str to str
        How each column entered.
    notes : tuple of str
    json_keys : sequence of str
        What `--json` prints, in order. Each is a field of the result, unless `main_numbers`
        derives it. A released key never goes.
    python_call : str
        The code that repeats the run.
    """

    HAS_SPREAD_RATIOS: ClassVar[bool] = False  # whether a finding can compare standard deviations

    result: Answer
    alpha: float
    contrasts: Sequence[Contrast]
    units: str
    design_facts: list[Fact]
    notes: tuple[str, ...]
    json_keys: Sequence[str]
    python_call: str
    columns: Mapping[str, str] = field(default_factory=dict)

    @property
    @abstractmethod
    def tested(self) -> Sequence[Tested]:
        """Everything that can have findings, in the order of the table of regions."""

    @cached_property
    def channels(self) -> Channels:
        return Channels.of(self.result)

    @property
    def scale(self) -> Scale:
        return scale_of(self.result)

    @property
    def unit(self) -> str:
        """What one of `units` is called."""
        return self.units.removesuffix("s")

    @property
    def holder(self) -> str:
        """What has the conditions of a design within subjects: a subject, or a cluster."""
        return "cluster" if self.units == "clusters" else "subject"

    @property
    def n_points(self) -> int:
        return len(self.result.axis.positions)

    @property
    def group_sizes(self) -> list[int]:
        return [size_of(group) for group in self.result.groups]

    def is_significant(self, tested: Tested) -> bool:
        return tested.pvalue <= self.alpha


def size_of(group: GroupSummary) -> int:
    """Return the number of curves or subjects in a group."""
    return len(group.projections)


def grid_in_words(result: Answer) -> str:
    """Return the shape of a curve, such as "40 points; 3 channels"."""
    points = f"{len(result.axis.positions):,} points"
    channels = Channels.of(result)
    return f"{points}; {channels.count:,} channels" if channels.are_several else points


def sizes_in_words(result: Answer, most_groups: int | None = None, noun: str = "groups") -> str:
    """Return the sizes of the groups and of a curve, such as "9 in 'a', 8 in 'b'; 40 points"."""
    sizes = [f"{size_of(group):,} in {group.name!r}" for group in result.groups]
    distinct_sizes = set(map(size_of, result.groups))
    if len(distinct_sizes) == 1 and len(sizes) > _MOST_EQUAL_GROUPS_LISTED:
        return f"{distinct_sizes.pop():,} in each of {len(sizes):,} {noun}; {grid_in_words(result)}"
    return f"{listed(sizes, most_groups or len(sizes))}; {grid_in_words(result)}"
