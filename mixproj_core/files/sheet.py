"""A file as a rectangle of cells that remember where they came from."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers
from ..inputs.names import MISSING, listed, quoted
from ..limits import MAX_FILE_CELLS
from .numbers import decimal_mark, is_number, parse_cells, parse_label
from .text import Row

_TEXT = np.dtypes.StringDType()
_ROWS_TO_JUDGE_BY = 200


@dataclass(frozen=True)
class Sheet:
    source: str
    numbers: Floats  # NaN where a cell is not a number
    cells: NDArray[Any] | None  # None for a binary array, which has only numbers
    row_numbers: Integers
    column_numbers: Integers
    notes: list[str] = field(default_factory=list)
    words: tuple[str, str] = ("row", "column")  # what the file calls this sheet's two axes
    has_header: bool | None = None  # if the format says so
    label_column: int | None = None  # likewise

    def text(self, row: int, column: int) -> str:
        if self.cells is None:
            return repr(float(self.numbers[row, column])).removesuffix(".0")
        return str(self.cells[row, column])

    def row_text(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(self.numbers.shape[1])]

    def row_labels(self, row: int) -> Floats:
        return np.array([parse_label(cell) for cell in self.row_text(row)])

    def transposed(self) -> "Sheet":
        return replace(
            self,
            numbers=self.numbers.T,
            cells=None if self.cells is None else self.cells.T,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            words=self.words[::-1],
            has_header=None,
        )

    def row_name(self, row: int) -> str:
        return f"{self.words[0]} {self.row_numbers[row]}"

    def column_name(self, column: int, names: list[str] | None = None) -> str:
        name = f" ({quoted(names[column])})" if names and names[column] else ""
        return f"{self.words[1]} {self.column_numbers[column]}{name}"

    def place(self, row: int, column: int, names: list[str] | None = None) -> str:
        parts = [self.row_name(row), self.column_name(column, names)]
        return ", ".join([self.source, *(parts if self.words[0] == "row" else parts[::-1])])

    def is_gap(self, row: int, column: int) -> bool:
        return self.text(row, column).casefold() in MISSING

    def bad_cell(self, row: int, column: int, names: list[str] | None, hint: str = "") -> Exception:
        text = self.text(row, column)
        problem = f"{quoted(text)} is not a number" if text else "the cell is empty"
        return ValueError(f"{self.place(row, column, names)}: {problem}{hint}")


def check_cells(source: str, count: int) -> None:
    if count > MAX_FILE_CELLS:
        raise ValueError(f"{source}: more than the limit of {MAX_FILE_CELLS:,} cells")


def _trimmed(rows: Iterable[Row]) -> Iterable[Row]:
    """Drop padding, trailing separators and empty rows."""
    for number, raw in rows:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _count_text(cells: list[str]) -> int:
    return sum(cell.casefold() not in MISSING and not is_number(cell) for cell in cells)


def _is_remark(cells: list[str], width: int) -> bool:
    """A title or a note: words that stop short of the table's width."""
    filled = [cell for cell in cells if cell]
    return len(cells) < width and 2 * _count_text(filled) >= len(filled)


def _lacks_corner(cells: list[str], below: list[Row], width: int) -> bool:
    """R and pandas can write a header with no cell above the row names."""
    if len(cells) != width - 1 or len(cells) < 2 or not below:
        return False
    names = [row[0] for _, row in below]
    are_names = all(name.isdigit() or not is_number(name) for name in names)
    labels = np.array([parse_label(cell) for cell in cells])
    is_header = 2 * _count_text(cells) > len(cells) or bool((np.diff(labels) > 0).all())
    return is_header and are_names and len(set(names)) == len(names) and _has_numbers(below[0][1])


def _has_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _without_title(top: list[Row], set_aside: list[int]) -> tuple[list[Row], bool | None]:
    """Drop what stands above the table. Also say if a comment turned out to be its header."""
    widths = Counter(len(cells) for _, cells in top if _has_numbers(cells[-3:]))
    width = max(widths, key=lambda w: (widths[w], w), default=0)
    for start, (number, cells) in enumerate(top):
        below = top[start + 1 :]
        if cells[0].startswith("#") and cells[0] not in ("#N/A", "#VALUE!", "#DIV/0!", "#REF!"):
            names = [cells[0].lstrip("# "), *cells[1:]]
            names = names[1:] if len(names) > width and not names[0] else names
            follows = below[0][1] if below else ["#"]
            is_last = not follows[0].startswith("#") and 2 * _count_text(follows) <= len(follows)
            if len(names) == width and is_last:
                return [(number, names), *below], True  # as numpy.savetxt writes a header
            if follows[0].startswith("#") and len(cells) == width and _has_numbers(cells[-2:]):
                return top[start:], None  # ids such as #1, #2
        elif _lacks_corner(cells, below, width):
            return [(number, ["", *cells]), *below], None
        elif not _is_remark(cells, width):
            return top[start:], None
        set_aside.append(number)
    return [], None


def _is_footnote(cells: list[str], width: int) -> bool:
    starts_like_one = cells[0].startswith("#") or len(cells[0].split()) > 2 or ":" in cells[0]
    return starts_like_one and _is_remark(cells, width)


def _rectangle(rows: list[Row], width: int) -> NDArray[Any]:
    return np.array([cells + [""] * (width - len(cells)) for _, cells in rows], dtype=_TEXT)


def build_sheet(
    source: str,
    rows: Iterable[Row],
    decimal: str | None,
    notes: list[str],
    semicolons: bool = False,
) -> Sheet:
    remaining = iter(_trimmed(rows))
    remarks: list[int] = []
    top, has_header = _without_title(list(islice(remaining, _ROWS_TO_JUDGE_BY)), remarks)
    if not top or not any(_has_numbers(cells) for _, cells in top):
        raise ValueError(f"{source}: no table of numbers found")

    blocks: list[NDArray[Any]] = []
    row_numbers: list[int] = []
    pending: list[Row] = []
    width = 0
    for number, cells in chain(top, remaining):
        if len(cells) < width and _is_footnote(cells, width):
            remarks.append(number)
            continue
        width = max(width, len(cells))
        row_numbers.append(number)
        check_cells(source, len(row_numbers) * width)
        pending.append((number, cells))
        if len(pending) * width > 2**18:  # Python's strings take several times the memory
            blocks.append(_rectangle(pending, width))
            pending = []
    if pending:
        blocks.append(_rectangle(pending, width))
    grid = np.full((len(row_numbers), width), "", dtype=_TEXT)
    start = 0
    for block in blocks:
        grid[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    if remarks:
        notes.append(f"set aside as a title or remark: row {listed(list(map(str, remarks)))}")

    used = np.flatnonzero((grid != "").any(axis=0))
    if len(used) < width:
        grid = grid[:, used]
        empty = sorted(set(range(1, width + 1)) - set(used + 1))
        notes.append(f"set aside as empty: column {listed(list(map(str, empty)))}")
    if decimal is None:
        decimal = decimal_mark(_sample(grid[1:]), semicolons, source)
    numbers = np.column_stack([parse_cells(column, decimal) for column in grid.T])
    return Sheet(
        source, numbers, grid, np.array(row_numbers), used + 1, notes, has_header=has_header
    )


def _sample(cells: NDArray[Any]) -> list[str]:
    """Some thousands of cells from all over the table, with those that have a mark among them."""
    flat = cells.ravel()
    marked = flat[(np.strings.find(flat, ",") >= 0) | (np.strings.find(flat, ".") >= 0)]
    chosen = [part[:: math.ceil(len(part) / 2000) | 1].tolist() for part in (flat, marked)]
    return [cell for part in chosen for cell in part if re.search(r"\d", cell)]
