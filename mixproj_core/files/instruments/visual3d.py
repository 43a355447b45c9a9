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

from mixproj_core._common.types import Floats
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
_HEADER = ("c3d file", "signal", "type", "folder", "component")
_ITEM = re.compile(r'\s*"?ITEM\b')
_MOST_LINES_ABOVE = 30
_CLOCK_TYPE = "FRAME_NUMBERS"
_DATA_NOT_FOUND = -999999
_SOLE_COMPONENTS = ({"0"}, {"X"}, {"x"})
# Rates differ by a factor of 2 or more, and a trial's left and right cycles by a few percent.
_LENGTH_RATIO_OF_ANOTHER_AXIS = 1.5

_Cycle = tuple[str, int]  # a c3d file, and which repeat of it


class _Signal(NamedTuple):
    name: str
    kind: str
    folder: str


class _Column(NamedTuple):
    at: int
    cycle: _Cycle
    signal: _Signal
    component: str
    length: int


def _header_lines(lines: list[str]) -> list[int]:
    """The indices of the header's rows, below any title and apart from blank lines."""
    filled = [at for at, line in enumerate(lines[:_MOST_LINES_ABOVE]) if not is_blank(line)]
    last = next((n for n, at in enumerate(filled) if _ITEM.match(lines[at])), 0)
    return filled[last - 4 : last + 1] if last >= 4 else list(range(len(_HEADER)))


def recognises(head: list[str]) -> bool:
    if not (head := [head[at] for at in _header_lines(head) if at < len(head)]):
        return False
    corner = [cells_of(line, separator_of(head[-1]))[:1] for line in head]
    if len(head) < len(_HEADER):  # the first rows of a wide export can fill the head
        return corner == [[""]] * len(head) and ".c3d" in head[0].lower()
    return corner == [[""]] * 4 + [["ITEM"]]


def _columns(header: list[tuple[str, ...]], values: Floats) -> tuple[list[_Column], set[str]]:
    """The columns of measurements, and the names of the signals that only count time."""
    lengths = (~np.isnan(values) * np.arange(1, len(values) + 1)[:, None]).max(axis=0, initial=0)
    columns, clocks = [], set()
    repeats: Counter[tuple[str, ...]] = Counter()
    for at, (trial, name, kind, folder, component) in enumerate(header[1:], start=1):
        repeats[header[at]] += 1
        if kind == _CLOCK_TYPE:
            clocks.add(name)
        else:
            cycle, signal = (trial, repeats[header[at]]), _Signal(name, kind, folder)
            columns.append(_Column(at, cycle, signal, component, int(lengths[at])))
    return columns, clocks


def read(lines: list[str], source: str) -> Export:
    top = _header_lines(lines)
    separator = separator_of(lines[: top[-1] + 1][-1])
    header = list(zip(*header_rows(lines, top, separator, source), strict=True))
    for at, labels in enumerate(header[1:], start=2):
        if "" in labels:
            row = labels.index("")
            raise fault(source, top[row] + 1, at, f"the header names no {_HEADER[row]}")
    starts = {at for at in range(1, len(header)) if _starts_a_signal(header[at], header[at - 1])}
    body = range(top[-1] + 1, len(lines))
    rows, values = parse_body(lines, body, separator, len(header), source, early_ends=starts)
    values[values == _DATA_NOT_FOUND] = np.nan
    items = require_filled(values, rows, 1, "ITEM number", source)
    columns, clocks = _columns(header, values)
    sections: dict[str, list[Recording]] = {}
    for title, members in _sections(columns).items():
        names = _channel_names(members)
        cycles: dict[_Cycle, list[_Column]] = defaultdict(list)
        for column in members:
            cycles[column.cycle].append(column)
        sections[title] = [
            Recording(
                times=items,
                time_unit=None,
                values=values[:, [column.at for column in own]],
                channels=distinct(names[column.signal, column.component] for column in own),
                units=(None,) * len(own),
                rows=rows,
                columns=tuple(column.at + 1 for column in own),
                facts={"trial": trial},
            )
            for (trial, _), own in cycles.items()
        ]
    notes = [f"time and frame signals {listed(sorted(clocks))}"] if clocks else []
    return export_of(sections, notes, len(lines), source)


def _starts_a_signal(labels: tuple[str, ...], before: tuple[str, ...]) -> bool:
    """Components ascend, so one that does not begins a repeat."""
    return labels[:4] != before[:4] or labels[4] <= before[4]


def _sections(columns: list[_Column]) -> dict[str, list[_Column]]:
    """Signals of like length together, under the type of the first of them."""
    lengths: dict[_Signal, dict[_Cycle, int]] = defaultdict(dict)
    for _, cycle, signal, _, length in columns:
        if length:
            lengths[signal][cycle] = max(length, lengths[signal].get(cycle, 0))
    leaders: list[_Signal] = []
    section_of: dict[_Signal, int] = {}
    for signal, own in lengths.items():
        alike = (at for at, leader in enumerate(leaders) if _share_an_axis(own, lengths[leader]))
        section_of[signal] = next(alike, len(leaders))
        if section_of[signal] == len(leaders):
            leaders.append(signal)
    kinds = Counter(leader.kind for leader in leaders)
    titles = distinct(kind if kinds[kind] == 1 else f"{kind} {name}" for name, kind, _ in leaders)
    return {
        title: [column for column in columns if section_of.get(column.signal, 0) == at]
        for at, title in enumerate(titles)
    }


def _share_an_axis(first: dict[_Cycle, int], second: dict[_Cycle, int]) -> bool:
    # The median, so that a marker lost early in one trial is a gap and not another rate.
    ratios = [first[cycle] / second[cycle] for cycle in first.keys() & second.keys()]
    ratio = median(ratios) if ratios else median(first.values()) / median(second.values())
    return max(ratio, 1 / ratio) < _LENGTH_RATIO_OF_ANOTHER_AXIS


def _channel_names(columns: list[_Column]) -> dict[tuple[_Signal, str], str]:
    components: dict[_Signal, set[str]] = defaultdict(set)
    for column in columns:
        components[column.signal].add(column.component)
    namesakes: dict[str, list[tuple[_Signal, str]]] = defaultdict(list)
    for signal, own in components.items():
        for component in own:
            plain = signal.name if own in _SOLE_COMPONENTS else f"{signal.name} {component}"
            namesakes[plain].append((signal, component))
    names = {}
    for plain, keys in namesakes.items():
        folders, kinds = {key[0].folder for key in keys}, {key[0].kind for key in keys}
        for signal, component in keys:
            if len(keys) == 1:
                names[signal, component] = plain
            elif len(folders) == len(keys):
                names[signal, component] = f"{plain} ({signal.folder})"
            elif len(kinds) == len(keys):
                names[signal, component] = f"{plain} ({signal.kind})"
            else:
                names[signal, component] = f"{plain} ({signal.kind} {signal.folder})"
    return names
