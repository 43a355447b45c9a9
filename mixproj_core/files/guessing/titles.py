"""Find where a table starts among the first lines of a file."""

import re
from collections import Counter

import numpy as np

from mixproj_core.files.formats.rows import Row
from mixproj_core.study.names import MISSING, names_a_file
from mixproj_core.study.numbers import is_number, parse_label

from .guess import Guess
from .signs import HALF, filled_pattern

_EXCEL_ERRORS = ("#N/A", "#VALUE!", "#DIV/0!", "#REF!")  # these start no comment
_FEWEST_NAMES_IN_A_HEADER = 2
_MOST_DISTINCT_SHARE_OF_REPEATS = 0.7  # of the labels in a row such as X, Y, Z, X, Y, Z
_CORNER_AND_BLOCKS = re.compile("n(n +){2,}")  # a `filled_pattern`
# A row of the table ends in data, whereas a title may have a number near its start.
_LAST_CELLS_OF_A_ROW = 3
_LAST_CELLS_OF_A_COMMENT = 2


def guess_titles(top: list[Row], guess: Guess) -> list[Row]:
    """Drop what stands above the table, and return the rest of these first rows."""
    rows = [cells for _, cells in top]
    width = _usual_width(rows)
    start = 0
    for start, cells in enumerate(rows):
        if _guess_table_starts(cells, rows[start + 1 :], width, guess):
            break
    guess.drop("row", [number for number, _ in top[:start]], "a title or remark")
    return top[start:]


def is_remark(cells: list[str], width: int) -> bool:
    """Return whether a row is a title or a note: words that stop short of the table's width."""
    filled = [cell for cell in cells if cell]
    return len(cells) < width and _count_text(filled) >= HALF * len(filled)


def _guess_table_starts(cells: list[str], below: list[list[str]], width: int, guess: Guess) -> bool:
    """Return whether the table starts at this row, and record what that shows of its header."""
    next_row = below[0] if below else ["#"]  # the end counts as one more comment
    if cells[0].startswith("#") and cells[0] not in _EXCEL_ERRORS:
        if _is_commented_header(cells, next_row, width):
            if guess.given.header is None and guess.given.layout != "columns":
                guess.decide("the last comment names every column", header=True)
            return True
        return _starts_with_id(cells, next_row, width)
    if _lacks_corner(cells, below, width):
        guess.decide("the header is one cell short of the rows", row_names=True)
        return True
    return not is_remark(cells, width) or _spans_blocks(cells, next_row, width)


def _is_datum(cell: str) -> bool:
    return is_number(cell) or names_a_file(cell)  # a manifest may hold no number


def _has_data(cells: list[str]) -> bool:
    return any(map(_is_datum, cells))


def _count_text(cells: list[str]) -> int:
    return sum(cell.casefold() not in MISSING and not _is_datum(cell) for cell in cells)


def _is_mostly_text(cells: list[str]) -> bool:
    return _count_text(cells) > HALF * len(cells)


def _usual_width(rows: list[list[str]]) -> int:
    """Return the commonest width of the rows of data, and the greater one in a tie."""
    data_rows = [cells for cells in rows if _has_data(cells[-_LAST_CELLS_OF_A_ROW:])]
    if not data_rows:
        data_rows = [cells for cells in rows if _has_data(cells)]
    widths = Counter(map(len, data_rows or rows))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _is_commented_header(cells: list[str], next_row: list[str], width: int) -> bool:
    """Return whether a comment is the last one, and has a name for every column."""
    mark_is_extra_cell = len(cells) > width and not cells[0].lstrip("# ")
    n_names = len(cells) - 1 if mark_is_extra_cell else len(cells)
    is_last_comment = not next_row[0].startswith("#")
    return n_names == width and is_last_comment and not _is_mostly_text(next_row)


def _starts_with_id(cells: list[str], next_row: list[str], width: int) -> bool:
    """Return whether what looks like a comment is a row of data with an id such as #1."""
    return (
        next_row[0].startswith("#")
        and len(cells) == width
        and _has_data(cells[-_LAST_CELLS_OF_A_COMMENT:])
    )


def _lacks_corner(cells: list[str], below: list[list[str]], width: int) -> bool:
    """Return whether a row is a header with no cell above the row names, as R and pandas write."""
    is_one_short = len(cells) == width - 1
    if not is_one_short or len(cells) < _FEWEST_NAMES_IN_A_HEADER or not below:
        return False
    labels_rise = bool((np.diff([parse_label(cell) for cell in cells]) > 0).all())
    looks_like_header = _is_mostly_text(cells) or labels_rise
    row_names = [row[0] for row in below]
    are_names = all(name.isdigit() or not is_number(name) for name in row_names)
    are_distinct = len(set(row_names)) == len(row_names)
    return looks_like_header and are_names and are_distinct and _has_data(below[0])


def _spans_blocks(cells: list[str], next_row: list[str], width: int) -> bool:
    """Return whether names each stand above several columns, which makes their row look short."""
    names = [cell for cell in cells if cell]
    if len(names) < _FEWEST_NAMES_IN_A_HEADER or "" not in cells:
        return False
    labels_repeat_below = len(set(next_row)) < _MOST_DISTINCT_SHARE_OF_REPEATS * len(next_row)
    if labels_repeat_below:
        return True
    has_blocks = bool(_CORNER_AND_BLOCKS.fullmatch(filled_pattern(cells).ljust(width)))
    return has_blocks and _count_text(next_row) == 0
