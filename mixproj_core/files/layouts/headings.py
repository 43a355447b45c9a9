"""Turn the one or several rows of a header into a heading for each column."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from mixproj_core.files.options import WIDE_LAYOUTS, ReadOptions
from mixproj_core.files.sheet import Heading, Sheet, number_text
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import in_series, unit_in

# Anything in brackets, or a common unit, perhaps with a prefix and more factors, as in Nm/kg.
_UNIT = re.compile(r"[(\[].*[)\]]|deg(rees)?|rad|°|%|[kmcµμu]?(m|s|V|N|Nm|W|g|Hz)([/.*].*)?")
_NO_UNIT = ("", "-", "\N{EN DASH}", "(-)", "[-]", "()", "[]")


def with_headings(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Return the sheet with its header moved from the rows to `headings`, if it is not yet."""
    if sheet.headings is not None:
        return sheet
    n_header_rows = options.header_rows or (1 if options.header else 0)
    if options.axis is not None and (n_header_rows > 1 or options.layout not in WIDE_LAYOUTS):
        raise ValueError("--axis needs curves in rows or in columns, and a header of one line")
    if n_header_rows >= len(sheet):
        raise ValueError(f"{sheet.source}: has a header but no curves")
    header = [sheet.row_text(row) for row in range(n_header_rows)]
    body = sheet.only_rows(slice(n_header_rows, None))
    if n_header_rows <= 1:
        headed = replace(body, headings=header[0] if header else [""] * sheet.width)
        return headed if options.axis is None else _with_axis_as_headings(headed, options)
    if options.layout in WIDE_LAYOUTS:
        return replace(body, headings=stacked_headings(header))
    names, units = _names_and_units(header)
    return replace(body, headings=names, units={**sheet.units, **units})


def _with_axis_as_headings(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Label the points by the row that `--axis` names. Other columns keep their headings."""
    is_axis = sheet.row_numbers == options.axis
    if not is_axis.any():
        raise ValueError(f"{sheet.source}: no {sheet.row_word} {options.axis} is left for --axis")
    row = int(is_axis.argmax())
    headings = list(sheet.headings or ())
    is_in_series = in_series(headings) or [True] * sheet.width
    named = set(map(label_key, options.named_columns))
    for column in np.flatnonzero(~np.isnan(sheet.numbers[row]) & is_in_series).tolist():
        if label_key(headings[column]) not in named:
            headings[column] = number_text(float(sheet.numbers[row, column]))
    return replace(
        sheet.only_rows(~is_axis),
        headings=headings,
        units={**sheet.units, "": unit} if (unit := unit_in(sheet.text(row, 0))) else sheet.units,
        notes=(*sheet.notes, f"the points are labelled by {sheet.row_name(row)}"),
    )


def stacked_headings(rows: list[list[str]]) -> list[Heading]:
    """Return the headings of a wide sheet whose header has several rows.

    A column whose cells all recur in their rows is a point under a channel, and its heading is
    the tuple of them. Any other column has one name: its lowest cell that is not empty.

    >>> stacked_headings([["", "hip", "", "knee", ""], ["id", "1", "2", "1", "2"]])
    ['id', ('hip', '1'), ('hip', '2'), ('knee', '1'), ('knee', '2')]
    """
    if _ends_with_index_names(rows):
        *rows, index_names = rows
    else:
        index_names = [""] * len(rows[0])
    *upper_rows, lowest_row = rows
    levels = [*map(_filled_rightwards, upper_rows), lowest_row]
    counts_by_level = [Counter(filter(None, level)) for level in levels]

    headings: list[Heading] = []
    for index_name, cells in zip(index_names, zip(*levels, strict=True), strict=True):
        if all(counts[cell] > 1 for counts, cell in zip(counts_by_level, cells, strict=True)):
            headings.append(cells)
        else:
            lowest_name = next((cell for cell in reversed(cells) if cell), "")
            headings.append(index_name or lowest_name)
    return headings


def _ends_with_index_names(rows: list[list[str]]) -> bool:
    """Return whether the last row names only the columns of labels, as pandas writes it."""
    filled = [cell for cell in rows[-1] if cell]
    return len(rows) > 2 and len(filled) < len(rows[-1]) / 2


def _filled_rightwards(cells: list[str]) -> list[str]:
    """Repeat each name in the empty cells after it, since a name may span its block."""
    filled = list(cells)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return filled


def _names_and_units(rows: list[list[str]]) -> tuple[list[str], dict[str, str]]:
    """Return the names of the columns of long form, and their units by name.

    Further rows are joined to the first only as long as some names are missing or repeat.
    """
    names, *further_rows = rows
    units = [""] * len(names)
    for row in further_rows:
        if _is_row_of_units(row):
            units = ["" if cell in _NO_UNIT else cell.strip("()[]") for cell in row]
        elif not _tell_columns_apart(names):
            above = _filled_rightwards(names)
            names = [f"{name} {cell}".strip() for name, cell in zip(above, row, strict=True)]
    return names, {name: unit for name, unit in zip(names, units, strict=True) if unit}


def _is_row_of_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell not in _NO_UNIT]
    units = [cell for cell in filled if _UNIT.fullmatch(cell)]
    return len(units) > len(filled) / 2


def _tell_columns_apart(names: list[str]) -> bool:
    """Return whether each column has a name of its own. The first may go without."""
    needed = names if names[0] else names[1:]
    return all(needed) and len(set(needed)) == len(needed)
