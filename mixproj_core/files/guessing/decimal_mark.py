"""Guess whether numbers are written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Collection, Iterable, Iterator

from mixproj_core._common.advice import any_of, suggest
from mixproj_core._common.wording import quoted
from mixproj_core.files.formats.rows import Row
from mixproj_core.files.options import Doubt
from mixproj_core.study.numbers import parse_number

_CELLS_IN_A_SAMPLE = 500
# The body of a large file is probed at even distances.
_MOST_PROBES = 20
_BYTES_IN_A_PROBE = 300
_FEWEST_BYTES_BETWEEN_PROBES = 1000


def needs_one_mark(cell: str) -> bool:
    """Return whether a cell is a number with one of the two marks, but not with the other."""
    return math.isnan(parse_number(cell, ".")) != math.isnan(parse_number(cell, ","))


def choose_decimal_mark(cells: Iterable[str], source: str, *, has_semicolons: bool) -> str:
    """Return the mark that more cells need. Ask if only cells such as 1,234 could tell."""
    votes = {".": 0, ",": 0}
    ambiguous: dict[str, str] = {}  # for each mark, the first cell in which it could group digits
    has_whole_numbers = False
    for cell in cells:
        with_point = parse_number(cell, ".")
        with_comma = parse_number(cell, ",")
        if needs_one_mark(cell):
            votes["," if math.isnan(with_point) else "."] += 1
        elif with_point == with_comma:
            has_whole_numbers = True
        elif not math.isnan(with_point):
            ambiguous.setdefault("," if "," in cell else ".", cell)

    if votes["."] != votes[","]:
        return "." if votes["."] > votes[","] else ","
    if not ambiguous:
        return "."
    usual, unusual = (",", ".") if has_semicolons else (".", ",")
    if unusual not in ambiguous:
        return usual
    if has_semicolons and not has_whole_numbers and usual not in ambiguous:
        return "."  # every value has three decimals, which grouping would not give
    marks = any_of([suggest(decimal=usual), suggest(decimal=unusual)])
    raise Doubt(
        f"{source}: {quoted(ambiguous[unusual])} could have a decimal mark or a thousands "
        f"separator; to say which is the decimal mark, pass {marks}",
        marks,
    )


def sampled_cells(rows: list[Row], skipped_columns: Collection[int] = ()) -> list[str]:
    """Return cells with digits from all over the rows, and as many again that have a mark."""
    cells = [
        cell for _, row in rows for column, cell in enumerate(row) if column not in skipped_columns
    ]
    marked = [cell for cell in cells if "," in cell or "." in cell]
    return [cell for cell in _thinned(cells) + _thinned(marked) if re.search(r"\d", cell)]


def _thinned(cells: list[str]) -> list[str]:
    odd_step = math.ceil(len(cells) / _CELLS_IN_A_SAMPLE) | 1
    return cells[::odd_step]


def probed_cells(content: bytes, start: int, separator: str) -> Iterator[str]:
    """Yield cells from all over the body of a file, in case its head shows no decimal mark."""
    step = max(_FEWEST_BYTES_BETWEEN_PROBES, len(content) // _MOST_PROBES)
    for offset in range(start, len(content), step):
        text = content[offset : offset + _BYTES_IN_A_PROBE].decode(errors="ignore")
        if '"' not in text:
            cells = text.replace(separator, " ").split()
            yield from cells[1:-1]  # the first and the last may be cut
