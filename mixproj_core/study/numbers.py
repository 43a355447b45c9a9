"""Numbers as people write them: decimal commas, grouped thousands, typographic minus signs."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.types import Floats

_TIDY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
)
_PLAIN = {
    mark: re.compile(rf"[+-]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII)
    for mark in ".,"
}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} ']\d{{3}})+([{mark}]\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}


def parse_number(cell: str, decimal: str) -> float:
    """The cell's value, or NaN if it is not a finite number."""
    if cell[:1].isalpha():
        return math.nan
    text = cell.translate(_TIDY)
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^\d+\-{decimal}]", "", text)
    if not _PLAIN[decimal].fullmatch(text):
        return math.nan
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else math.nan


def parse_label(cell: str) -> float:
    """A point's label as a number. Headers often keep another decimal mark than the values."""
    tidy = cell.translate(_TIDY)
    return parse_number(cell, "," if _PLAIN[","].fullmatch(tidy) else ".")


def is_number(cell: str) -> bool:
    return any(not math.isnan(parse_number(cell, mark)) for mark in ".,")


def parse_cells(cells: NDArray[Any], decimal: str) -> Floats:
    """Parse a 1-D array of cells: at once if all are plain numbers, else in halves."""
    # Python's float() also takes 1_000, and would take a point where the mark is a comma.
    foreign = np.strings.find(cells, "_") >= 0
    plain = cells
    if decimal == ",":
        foreign |= np.strings.find(cells, ".") >= 0
        plain = np.strings.replace(cells, ",", ".")
    if not foreign.any():
        try:
            with np.errstate(over="ignore"):
                numbers = plain.astype(float)
            return np.where(np.isfinite(numbers), numbers, np.nan)
        except ValueError:
            pass
    if len(cells) <= 256:
        return np.array([parse_number(cell, decimal) for cell in cells.tolist()], dtype=float)
    middle = len(cells) // 2
    return np.concatenate([parse_cells(half, decimal) for half in (cells[:middle], cells[middle:])])


def parse_texts(texts: Sequence[str], decimal: str) -> Floats:
    """For labels, which are mostly words."""
    numbers = np.full(len(texts), np.nan)
    if maybe := [index for index, text in enumerate(texts) if text and not text[0].isalpha()]:
        numbers[maybe] = parse_cells(
            np.array([texts[i] for i in maybe], np.dtypes.StringDType()), decimal
        )
    return numbers
