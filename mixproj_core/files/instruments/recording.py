"""What every instrument reader returns, and the steps that they share."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, quoted
from mixproj_core.files.formats.rows import without_padding
from mixproj_core.files.formats.text import split_line
from mixproj_core.study.names import MISSING
from mixproj_core.study.numbers import is_number, parse_cells

_GAPS = MISSING | {"-nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind"}  # as C libraries print
_SPELLINGS = {
    "deg": ("°", "degs", "degree", "degrees"),
    "rad": ("rads", "radian", "radians"),
    "mm": ("millimeter", "millimeters", "millimetre", "millimetres"),
    "cm": ("centimeter", "centimeters", "centimetre", "centimetres"),
    "m": ("meter", "meters", "metre", "metres"),
}
_UNITS = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit, *others)}


@dataclass(frozen=True)
class Recording:
    """One trial. If the file has channels in rows, `rows` and `columns` swap their meanings."""

    times: Floats
    time_unit: str | None
    values: Floats  # points x channels, NaN for a gap
    channels: tuple[str, ...]  # distinct
    units: tuple[str | None, ...]
    rows: Integers  # the file's line of each point, from 1
    columns: tuple[int, ...]  # the file's column of each channel, from 1
    facts: dict[str, str]  # labels, such as the name of the trial


@dataclass(frozen=True)
class Export:
    """All that a file holds: the recordings of each section, by its title."""

    sections: dict[str, list[Recording]]
    notes: list[str]  # what was left out
    warnings: list[str] = field(default_factory=list)


def fault(source: str, row: int, column: int, cause: str) -> ValueError:
    """Return the error for one cell, whose row and column are counted from 1."""
    return ValueError(f"{source}, row {row}, column {column}: {cause}")


def separator_of(line: str) -> str:
    """Return the separator of a line of labels. A space stands for any run of white space."""
    return next((mark for mark in "\t;," if mark in line), " ")


def cells_of(line: str, separator: str) -> list[str]:
    """Return a line's cells, without the empty ones at its end."""
    return without_padding(split_line(line, separator))


def is_blank(line: str) -> bool:
    """Return whether a line has nothing but separators, spaces and quotes."""
    return not line.strip(' \t;,"')


def header_rows(
    lines: list[str], span: Sequence[int], separator: str, source: str
) -> list[list[str]]:
    """Return the cells of the lines at these indices, padded to one width."""
    if len(lines) <= span[-1]:
        raise fault(source, len(lines), 1, "the file ends inside a header")
    header = [cells_of(lines[index], separator) for index in span]
    width = max(map(len, header))
    return [cells + [""] * (width - len(cells)) for cells in header]


def parse_body(
    lines: list[str],
    span: range,
    separator: str,
    width: int,
    source: str,
    *,
    early_ends: Collection[int] = (),
    label_columns: int = 0,
) -> tuple[Integers, Floats]:
    """Return the line numbers and the values of the lines in `span` that are not blank.

    Each row has `width` cells, of which the first `label_columns` are left out.

    Some programs leave out the empty cells that end a row. Such a row passes only if its number
    of cells is in `early_ends`, because a cell lost elsewhere would shift the rest.
    """
    rows = [index + 1 for index in span if not is_blank(lines[index])]
    cells: list[str] = []
    has_short_rows = False
    for row in rows:
        line = lines[row - 1]
        row_cells = _cells_of_body_row(line, separator, width)
        for column in range(width, len(row_cells)):
            if row_cells[column]:
                raise fault(source, row, column + 1, f"the header names only {width} columns")
        if len(row_cells) < width:
            is_cut_off = row == rows[-1] and not has_short_rows
            may_end_here = separator != " " and len(cells_of(line, separator)) in early_ends
            if is_cut_off or not may_end_here:
                cause = f"the row ends early: the header names {width} columns"
                raise fault(source, row, len(row_cells) + 1, cause)
            has_short_rows = True
            row_cells += [""] * (width - len(row_cells))
        cells += row_cells[label_columns:width]
    values = _numbers(cells, rows, range(label_columns + 1, width + 1), source)
    return np.array(rows, dtype=np.int64), values


def _cells_of_body_row(line: str, separator: str, width: int) -> list[str]:
    if separator == "\t" and '"' not in line:
        # A full row needs no tabs to place its values, and some writers mix in spaces.
        cells = line.split()
        if len(cells) == width:
            return cells
    return [cell.strip() for cell in split_line(line, separator)]


def _numbers(cells: list[str], rows: list[int], columns: range, source: str) -> Floats:
    filled = np.flatnonzero([cell.lower() not in _GAPS for cell in cells])
    text = np.array(cells, dtype=np.dtypes.StringDType())[filled]
    values = np.full(len(cells), np.nan)
    has_comma, has_point = (np.strings.find(text, mark) >= 0 for mark in ",.")
    decimal = "," if has_comma.sum() > has_point.sum() else "."
    values[filled] = parse_cells(text, decimal)
    # No instrument groups thousands, so the other mark means that a spreadsheet spoilt the cell.
    wrong = np.isnan(values[filled]) | (has_point if decimal == "," else has_comma)
    if wrong.any():
        first = int(filled[wrong.argmax()])
        row, column = divmod(first, len(columns))
        cause = f"{quoted(cells[first])} is not a number"
        if is_number(cells[first]):
            cause += f" with the decimal mark {decimal!r} of the other cells"
        raise fault(source, rows[row], columns[column], cause)
    return values.reshape(len(rows), len(columns))


def require_filled(values: Floats, rows: Integers, column: int, what: str, source: str) -> Floats:
    """Return the column of this number, from 1, and refuse it if it has a gap."""
    is_gap = np.isnan(values[:, column - 1])
    if is_gap.any():
        raise fault(source, int(rows[is_gap.argmax()]), column, f"the {what} is missing")
    return values[:, column - 1]


def require_row_count(rows: Integers, declared: int, key: str, last_line: int, source: str) -> None:
    """Refuse a file whose rows are not as many as its header declares under `key`."""
    if len(rows) != declared:
        advice = "it is cut short, or " if len(rows) < declared else ""
        cause = f"the file has {len(rows)} rows of values, but {key} is {declared}"
        raise fault(source, last_line, 1, f"{cause}; {advice}{key} needs correcting")


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names, with (2), (3) and so on after those that came before."""
    copies: Counter[str] = Counter()
    taken: dict[str, None] = {}
    for name in names:
        unique = name
        while unique in taken:
            copies[name] += 1
            unique = f"{name} ({copies[name] + 1})"
        taken[unique] = None
    return tuple(taken)


def unit_of(text: str) -> str | None:
    """Return a unit in its usual short spelling, or None for an empty cell."""
    return _UNITS.get(text.lower(), text or None)


def _without_blanks(recording: Recording) -> tuple[Recording, list[str]]:
    """Return a recording without empty channels and empty last rows, and those channels' names."""
    is_filled = ~np.isnan(recording.values)
    has_values = is_filled.any(axis=0)
    kept = np.flatnonzero(has_values)
    n_points = int(np.flatnonzero(is_filled.any(axis=1)).max(initial=-1)) + 1
    trimmed = replace(
        recording,
        times=recording.times[:n_points],
        values=recording.values[:n_points, kept],
        channels=tuple(recording.channels[index] for index in kept),
        units=tuple(recording.units[index] for index in kept),
        rows=recording.rows[:n_points],
        columns=tuple(recording.columns[index] for index in kept),
    )
    return trimmed, [recording.channels[index] for index in np.flatnonzero(~has_values)]


def export_of(
    sections: dict[str, list[Recording]], notes: list[str], last_line: int, source: str
) -> Export:
    """Return the sections as an export, without whatever has no values, and with notes of that."""
    kept: dict[str, list[Recording]] = {}
    empty: dict[str, list[str]] = {"sections": [], "trials": [], "channels": []}
    for title, recordings in sections.items():
        for recording, blank_channels in map(_without_blanks, recordings):
            trial = recording.facts.get("trial")
            if recording.channels:
                kept.setdefault(title, []).append(recording)
                owner = trial
                if not trial and len(sections) > 1:
                    owner = title
                for channel in blank_channels:
                    empty["channels"].append(f"{channel} of {owner}" if owner else channel)
            elif trial:
                empty["trials"].append(trial)
            else:
                empty["sections"].append(title)
    if not kept:
        raise fault(source, last_line, 1, "the file ends without any values of curves")
    left_out = [
        f"empty {kind} {listed(list(dict.fromkeys(names)))}"
        for kind, names in empty.items()
        if names
    ]
    return Export(kept, notes + left_out)
