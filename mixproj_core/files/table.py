"""The curves of one sheet, before they are put on a grid with those of the others."""

from dataclasses import dataclass, field

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.study import shape_in_words

_LAYOUTS = {"long": "long form", "trial": "one trial"}


@dataclass
class Table:
    curves: Curves  # NaN marks a gap
    layout: str
    origins: list[str]
    roles: dict[str, list[str]]  # for each option such as "group", its columns in `curves.table`
    notes: list[str]
    warnings: list[str]
    first_gap: str | None = None  # its place, in words
    # For curves on grids of their own: which of the points each has, and its values.
    samples: list[tuple[Integers, Floats]] | None = None
    unmatched: set[str | int] = field(default_factory=set)  # columns to ignore that it lacks
    label_places: set[int] = field(default_factory=set)  # as the file numbers them
    edge_handles: tuple[str, str] = ("1", "last")  # for the first and last point, in a flag
    takes_points_last: bool = False  # --points counts on the axis that results
    manifest: str | None = None  # the file that lists this one

    def all_values(self) -> list[Floats]:
        """Arrays whose last axis holds the channels."""
        return (
            [self.curves.values] if self.samples is None else [values for _, values in self.samples]
        )

    def heading(self) -> str:
        shape = shape_in_words(self.curves.values.shape)
        if self.samples is not None:
            lengths = sorted({len(points) for points, _ in self.samples})
            counts = f"{lengths[0]:,}" + (f" to {lengths[-1]:,}" if len(lengths) > 1 else "")
            shape = shape.replace(" of 0 ", f" of {counts} ")
        return f"{self.curves.name}: {shape}, in {_LAYOUTS.get(self.layout, self.layout)}"
