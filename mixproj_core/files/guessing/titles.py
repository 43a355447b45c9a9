"""Find where a table starts among the first lines of a file."""

import re
from collections import Counter

import numpy as np

from mixproj_core.files.formats.rows import Row
from mixproj_core.study.names import MISSING, names_a_file
from mixproj_core.study.numbers import is_number, parse_label

from .guess import Guess

_EXCEL_ERRORS = ("#N/A", "#VALUE!", "#DIV/0!", "#REF!")


def _is_datum(cell: str) -> bool:
    return is_number(cell) or names_a_file(cell)  # a manifest may hold no number


def has_data(cells: list[str]) -> bool:
    return any(map(_is_datum, cells))


def _count_text(cells: list[str]) -> int:
    return sum(cell.casefold() not in MISSING and not _is_datum(cell) for cell in cells)


def is_remark(cells: list[str], width: int) -> bool:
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
    return is_header and are_names and len(set(names)) == len(names) and has_data(below[0][1])


def _spans_blocks(cells: list[str], below: list[str], width: int) -> bool:
    """Names that each stand above several columns, which makes the row look short."""
    if sum(map(bool, cells)) < 2 or "" not in cells:
        return False
    labels_repeat = len(set(below)) < 0.7 * len(below)
    shape = "".join("n" if cell else " " for cell in cells).ljust(width)
    return labels_repeat or (not _count_text(below) and bool(re.fullmatch("n(n +){2,}", shape)))


def _usual_width(top: list[Row]) -> int:
    rows = [cells for _, cells in top]
    rows = [cells for cells in rows if has_data(cells[-3:])] or list(filter(has_data, rows)) or rows
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _is_commented_header(cells: list[str], below: list[str], width: int) -> bool:
    n_names = len(cells) - (len(cells) > width and not cells[0].lstrip("# "))
    return (
        n_names == width and not below[0].startswith("#") and 2 * _count_text(below) <= len(below)
    )


def guess_titles(top: list[Row], guess: Guess) -> list[Row]:
    """Drop what stands above the table, and return the rest."""
    width, start = _usual_width(top), 0
    for start, (_, cells) in enumerate(top):
        below = top[start + 1][1] if top[start + 1 :] else ["#"]
        if cells[0].startswith("#") and cells[0] not in _EXCEL_ERRORS:
            if _is_commented_header(cells, below, width):
                if guess.given.header is None and guess.given.layout != "columns":
                    guess.decide("the last comment names every column", header=True)
                break
            if below[0].startswith("#") and len(cells) == width and has_data(cells[-2:]):
                break  # ids such as #1, #2
        elif _lacks_corner(cells, top[start + 1 :], width):
            guess.decide("the header is one cell short of the rows", row_names=True)
            break
        elif not is_remark(cells, width) or _spans_blocks(cells, below, width):
            break
    guess.drop("row", [number for number, _ in top[:start]], "a title or remark")
    return top[start:]
