"""Visual3D's ASCII export.

Five header rows give each column's c3d file, signal, type, folder and component. The first
column is blank down to ITEM, and then counts the rows. A column that repeats an earlier one's
header is a further cycle of that trial. Short columns end in blank cells.
"""

import re
from collections import Counter, defaultdict
from statistics import median
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed

from .recording import (
    Export,
    Recording,
    cells_of,
    distinct,
    export_of,
    fault,
    header_rows,
    is_blank,
    parse_body,
    require_filled,
    separator_of,
)

NAME = "Visual3D export"
_HEADER_ROWS = ("c3d file", "signal", "type", "folder", "component")
_FIRST_COLUMN = ["", "", "", "", "ITEM"]
_ITEM = re.compile(r'\s*"?ITEM\b')
_LINES_TO_FIND_THE_HEADER = 30
_CLOCK_TYPE = "FRAME_NUMBERS"
_DATA_NOT_FOUND = -999999
_SOLE_COMPONENTS = ({"0"}, {"X"}, {"x"})  # of a scalar signal, whose name needs no component
# Rates differ by a factor of 2 or more, and a trial's left and right cycles by a few percent.
_LENGTH_RATIO_OF_ANOTHER_AXIS = 1.5


class _Signal(NamedTuple):
    name: str
    kind: str  # Visual3D's type
    folder: str


class _Heading(NamedTuple):
    """What the header says of one column."""

    trial: str  # the c3d file
    signal: _Signal
    component: str


class _Cycle(NamedTuple):
    trial: str
    repeat: int  # from 1


class _Column(NamedTuple):
    position: int  # from 0
    cycle: _Cycle
    signal: _Signal
    component: str
    length: int  # up to its last value


def recognises(head: list[str]) -> bool:
    """Return whether the header's first column is blank down to ITEM."""
    header = [head[index] for index in _header_lines(head) if index < len(head)]
    if not header:
        return False
    separator = separator_of(header[-1])
    rows = [cells_of(line, separator) for line in header]
    if not all(rows):
        return False
    first_column = [cells[0] for cells in rows]
    if len(header) < len(_HEADER_ROWS):  # the first rows of a wide export can fill the head
        return not any(first_column) and ".c3d" in header[0].lower()
    return first_column == _FIRST_COLUMN


def read(lines: list[str], source: str) -> Export:
    """Return a recording for each cycle of each trial, in a section for each length of signal."""
    header_lines = _header_lines(lines)
    item_line = min(header_lines[-1], len(lines) - 1)  # the file may end before it
    separator = separator_of(lines[item_line])
    headings = _headings(lines, header_lines, separator, source)
    signal_starts = {
        position
        for position in range(1, len(headings))
        if _starts_a_signal(headings[position], headings[position - 1])
    }
    body = range(item_line + 1, len(lines))
    width = len(headings)
    rows, values = parse_body(lines, body, separator, width, source, early_ends=signal_starts)
    values[values == _DATA_NOT_FOUND] = np.nan
    items = require_filled(values, rows, 1, "ITEM number", source)

    columns, clocks = _columns_and_clocks(headings, values)
    sections = {
        title: _recordings(section, items, values, rows)
        for title, section in _sections(columns).items()
    }
    notes = [f"time and frame signals {listed(sorted(clocks))}"] if clocks else []
    return export_of(sections, notes, len(lines), source)


def _header_lines(lines: list[str]) -> list[int]:
    """Return the indices of the header's rows, below any title and apart from blank lines."""
    depth = len(_HEADER_ROWS)
    filled = []
    for index, line in enumerate(lines[:_LINES_TO_FIND_THE_HEADER]):
        if not is_blank(line):
            filled.append(index)
        if _ITEM.match(line):
            if len(filled) >= depth:
                return filled[-depth:]
            break
    return list(range(depth))


def _headings(
    lines: list[str], header_lines: list[int], separator: str, source: str
) -> list[_Heading]:
    """Return the heading of every column, that of ITEM included."""
    header = header_rows(lines, header_lines, separator, source)
    headings = []
    for position, cells in enumerate(zip(*header, strict=True)):
        if position > 0 and "" in cells:
            row = cells.index("")
            cause = f"the header names no {_HEADER_ROWS[row]}"
            raise fault(source, header_lines[row] + 1, position + 1, cause)
        trial, name, kind, folder, component = cells
        headings.append(_Heading(trial, _Signal(name, kind, folder), component))
    return headings


def _starts_a_signal(heading: _Heading, before: _Heading) -> bool:
    is_same_signal = heading.trial == before.trial and heading.signal == before.signal
    # Components ascend, so one that does not begins a repeat.
    return not is_same_signal or heading.component <= before.component


def _columns_and_clocks(headings: list[_Heading], values: Floats) -> tuple[list[_Column], set[str]]:
    """Return the columns of measurements, and the names of the signals that only count time."""
    row_numbers = np.arange(1, len(values) + 1)[:, None]
    lengths = np.where(np.isnan(values), 0, row_numbers).max(axis=0, initial=0)
    columns = []
    clocks = set()
    times_seen: Counter[_Heading] = Counter()
    for position, heading in enumerate(headings[1:], start=1):
        times_seen[heading] += 1
        if heading.signal.kind == _CLOCK_TYPE:
            clocks.add(heading.signal.name)
        else:
            cycle = _Cycle(heading.trial, times_seen[heading])
            length = int(lengths[position])
            columns.append(_Column(position, cycle, heading.signal, heading.component, length))
    return columns, clocks


def _sections(columns: list[_Column]) -> dict[str, list[_Column]]:
    """Return the signals of like length together, under the type of the first of them."""
    lengths: dict[_Signal, dict[_Cycle, int]] = defaultdict(dict)
    for column in columns:
        if column.length > 0:
            by_cycle = lengths[column.signal]
            by_cycle[column.cycle] = max(column.length, by_cycle.get(column.cycle, 0))

    leaders: list[_Signal] = []  # the first signal of each section
    section_of: dict[_Signal, int] = defaultdict(int)  # an empty signal goes in the first
    for signal in lengths:
        for section, leader in enumerate(leaders):
            if _share_an_axis(lengths[signal], lengths[leader]):
                section_of[signal] = section
                break
        else:
            section_of[signal] = len(leaders)
            leaders.append(signal)

    n_of_kind = Counter(leader.kind for leader in leaders)
    titles = distinct(
        leader.kind if n_of_kind[leader.kind] == 1 else f"{leader.kind} {leader.name}"
        for leader in leaders
    )
    return {
        title: [column for column in columns if section_of[column.signal] == section]
        for section, title in enumerate(titles)
    }


def _share_an_axis(first: dict[_Cycle, int], second: dict[_Cycle, int]) -> bool:
    """Return whether two signals, given their lengths in each cycle, were sampled at one rate."""
    # The median, so that a marker lost early in one trial is a gap and not another rate.
    ratios = [first[cycle] / second[cycle] for cycle in first.keys() & second.keys()]
    ratio = median(ratios) if ratios else median(first.values()) / median(second.values())
    return max(ratio, 1 / ratio) < _LENGTH_RATIO_OF_ANOTHER_AXIS


def _recordings(
    section: list[_Column], items: Floats, values: Floats, rows: Integers
) -> list[Recording]:
    """Return a recording for each cycle among the columns of a section."""
    names = _channel_names(section)
    columns_of_cycle: dict[_Cycle, list[_Column]] = defaultdict(list)
    for column in section:
        columns_of_cycle[column.cycle].append(column)
    return [
        Recording(
            times=items,
            time_unit=None,
            values=values[:, [column.position for column in columns]],
            channels=distinct(names[column.signal, column.component] for column in columns),
            units=(None,) * len(columns),
            rows=rows,
            columns=tuple(column.position + 1 for column in columns),
            facts={"trial": cycle.trial},
        )
        for cycle, columns in columns_of_cycle.items()
    ]


def _channel_names(columns: list[_Column]) -> dict[tuple[_Signal, str], str]:
    """Return the shortest name that tells each component of each signal from the others."""
    components_of: dict[_Signal, set[str]] = defaultdict(set)
    for column in columns:
        components_of[column.signal].add(column.component)
    namesakes: dict[str, list[tuple[_Signal, str]]] = defaultdict(list)
    for signal, components in components_of.items():
        for component in components:
            name = signal.name if components in _SOLE_COMPONENTS else f"{signal.name} {component}"
            namesakes[name].append((signal, component))

    names = {}
    for name, channels in namesakes.items():
        folders_differ = len({signal.folder for signal, _ in channels}) == len(channels)
        kinds_differ = len({signal.kind for signal, _ in channels}) == len(channels)
        for signal, component in channels:
            if len(channels) == 1:
                names[signal, component] = name
            elif folders_differ:
                names[signal, component] = f"{name} ({signal.folder})"
            elif kinds_differ:
                names[signal, component] = f"{name} ({signal.kind})"
            else:
                names[signal, component] = f"{name} ({signal.kind} {signal.folder})"
    return names
