"""What every instrument reader returns, and the steps that they share."""

import csv
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, quoted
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
    facts: dict[str, str]


@dataclass(frozen=True)
class Export:
    sections: dict[str, list[Recording]]
    notes: list[str]  # what was left out
    warnings: list[str] = field(default_factory=list)


def fault(source: str, row: int, column: int, cause: str) -> ValueError:
    return ValueError(f"{source}, row {row}, column {column}: {cause}")


def separator_of(line: str) -> str:
    """The separator of a line of labels; a space stands for any run of white space."""
    return next((mark for mark in "\t;," if mark in line), " ")


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):  # the quotes then stay in the cells, and are reported with them
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def cells_of(line: str, separator: str) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    cells = _split(line, separator)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_blank(line: str) -> bool:
    return not line.strip(' \t;,"')


def header_rows(
    lines: list[str], span: Sequence[int], separator: str, source: str
) -> list[list[str]]:
    """The cells of these lines, padded to one width."""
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
    """The line numbers and values of the lines that are not blank, without their labels.

    Some programs leave out the empty cells that end a row. Such a row passes only if its number
    of cells is in `early_ends`, because a cell lost elsewhere would shift the rest.
    """
    rows = [index + 1 for index in span if not is_blank(lines[index])]
    cells: list[str] = []
    short_rows = 0
    for row in rows:
        line = lines[row - 1]
        # A full row needs no tabs to place its values, and some writers mix in spaces.
        found = line.split() if separator == "\t" and '"' not in line else []
        if len(found) != width:
            found = _split(line, separator)
        if any(found[width:]):
            column = next(at for at in range(width, len(found)) if found[at]) + 1
            raise fault(source, row, column, f"the header names only {width} columns")
        if len(found) < width:
            short_rows += 1
            cut_off = row == rows[-1] and short_rows == 1
            if cut_off or separator == " " or len(cells_of(line, separator)) not in early_ends:
                cause = f"the row ends early: the header names {width} columns"
                raise fault(source, row, len(found) + 1, cause)
            found += [""] * (width - len(found))
        cells += found[label_columns:width]
    values = _numbers(cells, rows, range(label_columns + 1, width + 1), source)
    return np.array(rows, dtype=np.int64), values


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
    """The column of this number, from 1, which may have no gaps."""
    gaps = np.isnan(values[:, column - 1])
    if gaps.any():
        raise fault(source, int(rows[gaps.argmax()]), column, f"the {what} is missing")
    return values[:, column - 1]


def require_row_count(rows: Integers, declared: int, key: str, end: int, source: str) -> None:
    if len(rows) != declared:
        advice = "it is cut short, or " if len(rows) < declared else ""
        cause = f"the file has {len(rows)} rows of values, but {key} is {declared}"
        raise fault(source, end, 1, f"{cause}; {advice}{key} needs correcting")


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """The names, with (2), (3) and so on after those that came before."""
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
    return _UNITS.get(text.lower(), text or None)


def without_blanks(recording: Recording) -> tuple[Recording, list[str]]:
    """The recording without empty channels and empty last rows, and those channels' names."""
    filled = ~np.isnan(recording.values)
    has_values = filled.any(axis=0)
    kept = np.flatnonzero(has_values)
    points = int(np.flatnonzero(filled.any(axis=1)).max(initial=-1)) + 1
    trimmed = replace(
        recording,
        times=recording.times[:points],
        values=recording.values[:points, kept],
        channels=tuple(recording.channels[at] for at in kept),
        units=tuple(recording.units[at] for at in kept),
        rows=recording.rows[:points],
        columns=tuple(recording.columns[at] for at in kept),
    )
    return trimmed, [recording.channels[at] for at in np.flatnonzero(~has_values)]


def export_of(
    sections: dict[str, list[Recording]], notes: list[str], end: int, source: str
) -> Export:
    """Leave out whatever has no values, and say so. `end` is the file's last line."""
    kept: dict[str, list[Recording]] = {}
    empty: dict[str, list[str]] = {"sections": [], "trials": [], "channels": []}
    for title, recordings in sections.items():
        for recording, blank_channels in map(without_blanks, recordings):
            trial = recording.facts.get("trial")
            if recording.channels:
                kept.setdefault(title, []).append(recording)
                owner = trial or title * (len(sections) > 1)
                empty["channels"] += [f"{c} of {owner}" if owner else c for c in blank_channels]
            elif trial:
                empty["trials"].append(trial)
            else:
                empty["sections"].append(title)
    if not kept:
        raise fault(source, end, 1, "the file ends without any values of curves")
    left_out = [
        f"empty {kind} {listed(list(dict.fromkeys(names)))}"
        for kind, names in empty.items()
        if names
    ]
    return Export(kept, notes + left_out)
