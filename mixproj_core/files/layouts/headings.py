"""The headings that one or several header rows give."""

import re
from collections import Counter
from dataclasses import replace

from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Heading, Sheet

_UNIT = re.compile(r"[(\[].*[)\]]|deg(rees)?|rad|°|%|[kmcµμu]?(m|s|V|N|Nm|W|g|Hz)([/.*].*)?")


def _spread(cells: list[str]) -> list[str]:
    """A name may span its block."""
    filled = list(cells)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return filled


def stacked_headings(rows: list[list[str]]) -> list[Heading]:
    """A column whose cells all recur is a point, under a channel. Any other has one name."""
    names_index = len(rows) > 2 and 2 * sum(map(bool, rows[-1])) < len(rows[-1])  # as pandas does
    own = rows[-1] if names_index else [""] * len(rows[0])
    *upper, lowest = rows[: len(rows) - names_index]
    levels = [*map(_spread, upper), lowest]
    counts = [Counter(filter(None, row)) for row in levels]
    return [
        cells
        if all(count[cell] > 1 for count, cell in zip(counts, cells, strict=True))
        else name or next(filter(None, cells[::-1]), "")
        for name, cells in zip(own, zip(*levels, strict=True), strict=True)
    ]


def _names_and_units(rows: list[list[str]]) -> tuple[list[str], dict[str, str]]:
    """Further rows are joined to the first only as far as its names are missing or repeat."""
    names, of_units = rows[0], [""] * len(rows[0])
    for row in rows[1:]:
        filled = [cell for cell in row if cell]
        if 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled):
            of_units = [cell.strip("()[]") for cell in row]
        elif len(set(names) | {""}) <= len(names) - (not names[0]):
            names = [
                f"{above} {cell}".strip() for above, cell in zip(_spread(names), row, strict=True)
            ]
    return names, {name: unit for name, unit in zip(names, of_units, strict=True) if unit}


def with_headings(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Take the header out of the rows."""
    if sheet.headings is not None:
        return sheet
    depth = options.header_rows or int(bool(options.header))
    if depth >= len(sheet):
        raise ValueError(f"{sheet.source}: has a header but no curves")
    rows, body = [sheet.row_text(row) for row in range(depth)], sheet.only_rows(slice(depth, None))
    if depth < 2:
        return replace(body, headings=rows[0] if rows else [""] * sheet.width)
    if options.layout in ("rows", "columns"):
        return replace(body, headings=stacked_headings(rows))
    names, units = _names_and_units(rows)
    return replace(body, headings=names, units={**sheet.units, **units})
