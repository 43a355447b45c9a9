"""The curves of one sheet, before they are put on a grid with those of the others."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.study import shape_in_words

from .options import WIDE_LAYOUTS

_LAYOUTS_IN_WORDS = {"long": "long form", "trial": "one trial"}


class RaggedCurve(NamedTuple):
    """A curve that has only some of its table's points."""

    points: Integers  # indices into the table's `curves.points`
    values: Floats  # points x channels


@dataclass
class Table:
    """The curves of one source, with their labels and what the reader has to say about them.

    A table is the second of the reader's three forms::

        source --opening--> Sheet --layouts--> Table --assembly--> Study

    A `Sheet` knows only cells. In a table it is settled which cells are values, which name points
    and which describe curves, so that later steps need hardly care for the layout of the file.
    Each file gives one table, and a manifest gives one for each file that it lists.

    What takes all the tables to settle is left to `assembly`. So a table may still have gaps, its
    points are as the file labels and orders them, its channels are in the file's units, and each
    label is spelled as it was typed. `assembly` converts the units, brings the curves onto one
    grid, stacks them, turns the columns in `roles` into groups, subjects and so on, and runs the
    checks.

    Attributes
    ----------
    curves : Curves
        The values as curves x points x channels, with NaN for a gap; the labels of the points and
        channels; and in `curves.table` each column that describes whole curves, by its title.
    layout : str
        The layout that the sheet was read in, as in `ReadOptions`.
    origins : list of str
        Where each curve stands in its file, such as "a.csv row 3".
    roles : dict
        For each option such as "group", the titles of its columns in `curves.table`.
    notes, warnings : list of str
        What was done in reading, and what may have been misread. They end in the study's
        `account` and `warnings`.
    first_gap : str or None
        The first missing value, as a message that gives its place. It opens the error if no
        option says how to deal with gaps.
    ragged : list of RaggedCurve, or None
        The values, if curves in long form have points of their own. `curves.values` then has no
        points, and serves only to count the curves and channels.
    unmatched : set
        The entries of `--ignore` that name no column here. Some other table must have them.
    label_column_numbers : set of int
        The columns that were read as labels, as the file numbers them. See `Sheet.unspelled`.
    edge_handles : pair of str
        What a flag would call the columns of the first and last point.
    takes_points_last : bool
        Whether `--points` is still to be applied, on the common grid.
    manifest : str or None
        The file that lists this one.
    levels : dict
        By title, the levels that `--levels` declares.
    columns_as_written : set of str
        The columns of `curves.table` that hold the file's own text, and so its decimal mark.
    decimal : str or None
        That mark, if it was given or guessed.
    is_export : bool
        Whether it holds the recordings of an instrument, as in `Sheet`.
    """

    curves: Curves
    layout: str
    origins: list[str]
    roles: dict[str, list[str]]
    notes: list[str]
    warnings: list[str]
    first_gap: str | None = None
    ragged: list[RaggedCurve] | None = None
    unmatched: set[str | int] = field(default_factory=set)
    label_column_numbers: set[int] = field(default_factory=set)
    edge_handles: tuple[str, str] = ("1", "last")
    takes_points_last: bool = False
    manifest: str | None = None
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    columns_as_written: set[str] = field(default_factory=set)
    decimal: str | None = None
    is_export: bool = False

    @property
    def n_curves(self) -> int:
        return len(self.origins)

    @property
    def is_wide(self) -> bool:
        """Whether each curve took one row, or one column, of the file."""
        return self.layout in WIDE_LAYOUTS

    def channel_values(self, name: str) -> list[Floats]:
        """Return views that together hold all the values of one channel."""
        channel = (self.curves.channels or ()).index(name)
        if self.ragged is None:
            return [self.curves.values[..., channel]]
        return [curve.values[..., channel] for curve in self.ragged]

    def summary(self) -> str:
        """Return a line such as "a.csv: 12 curves of 10 points, in rows"."""
        shape = shape_in_words(self.curves.values.shape)
        if self.ragged is not None:
            lengths = [len(curve.points) for curve in self.ragged]
            fewest, most = min(lengths), max(lengths)
            n_points = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
            shape = shape.replace(" of 0 ", f" of {n_points} ")
        layout = _LAYOUTS_IN_WORDS.get(self.layout, self.layout)
        return f"{self.curves.name}: {shape}, in {layout}"
