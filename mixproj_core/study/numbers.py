"""Numbers as people write them: decimal commas, grouped thousands, typographic minus signs."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.types import Floats

_MOST_CELLS_PARSED_SINGLY = 256
_DECIMAL_MARKS = (".", ",")
_TO_ASCII = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    }
)
# For each decimal mark: numbers such as -1234.5e3, and such as 1,234.5 or 1 234.5 or 1'234.5.
_PLAIN = {
    mark: re.compile(rf"[+-]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII)
    for mark in _DECIMAL_MARKS
}
_WITH_THOUSANDS = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{separator} ']\d{{3}})+([{mark}]\d*)?", re.ASCII)
    for mark, separator in {".": ",", ",": "."}.items()
}


def parse_number(cell: str, decimal: str) -> float:
    """Return the cell's value under this decimal mark, or NaN if it is not a finite number."""
    if cell[:1].isalpha():
        return math.nan
    text = cell.translate(_TO_ASCII)
    if _WITH_THOUSANDS[decimal].fullmatch(text):
        text = re.sub(rf"[^\d+\-{decimal}]", "", text)
    if not _PLAIN[decimal].fullmatch(text):
        return math.nan
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else math.nan


def parse_label(cell: str) -> float:
    """Return a point's label as a number, or NaN.

    Either decimal mark will do, since headers often keep another one than the values.
    """
    may_have_decimal_comma = _PLAIN[","].fullmatch(cell.translate(_TO_ASCII))
    return parse_number(cell, "," if may_have_decimal_comma else ".")


def is_number(cell: str) -> bool:
    """Return whether the cell is a finite number under either decimal mark."""
    return any(not math.isnan(parse_number(cell, mark)) for mark in _DECIMAL_MARKS)


def parse_cells(cells: NDArray[Any], decimal: str) -> Floats:
    """Parse a 1-D array of cells, with NaN for any that is not a finite number.

    NumPy converts them at once if all are plain numbers. Otherwise each half is tried alone, so
    that a few odd cells do not slow down all the others.
    """
    # Python's float() also takes 1_000, and would take a point where the mark is a comma.
    would_be_misread = np.strings.find(cells, "_") >= 0
    with_points = cells
    if decimal == ",":
        would_be_misread |= np.strings.find(cells, ".") >= 0
        with_points = np.strings.replace(cells, ",", ".")
    if not would_be_misread.any():
        with suppress(ValueError), np.errstate(over="ignore"):
            numbers = with_points.astype(float)
            return np.where(np.isfinite(numbers), numbers, np.nan)
    if len(cells) <= _MOST_CELLS_PARSED_SINGLY:
        return np.array([parse_number(cell, decimal) for cell in cells.tolist()], dtype=float)
    middle = len(cells) // 2
    return np.concatenate([parse_cells(half, decimal) for half in (cells[:middle], cells[middle:])])


def parse_texts(texts: Sequence[str], decimal: str) -> Floats:
    """Parse texts that are mostly words, such as labels, with NaN for any that is no number."""
    numbers = np.full(len(texts), np.nan)
    candidates = [index for index, text in enumerate(texts) if text and not text[0].isalpha()]
    if candidates:
        cells = np.array([texts[index] for index in candidates], np.dtypes.StringDType())
        numbers[candidates] = parse_cells(cells, decimal)
    return numbers
