"""Vicon Nexus's ASCII export, with commas, tabs or semicolons.

A section has a title, a rate in Hz, a row of names such as Subject:LKneeAngles over their first
columns, a row of Frame, Sub Frame and the components, a row of units, and then the values.
Sections of another shape, such as Events, hold no curves.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mixproj_core._common.wording import quoted
from mixproj_core.study.numbers import parse_number

from .recording import (
    Export,
    Recording,
    distinct,
    export_of,
    fault,
    header_rows,
    is_blank,
    parse_body,
    require_filled,
    separator_of,
    unit_of,
)

NAME = "Vicon Nexus export"
_CURVE_TITLES = ("Devices", "Joints", "Model Outputs", "Segments", "Trajectories")
_OTHER_TITLES = ("Events", "Gait Cycle Parameters")
_TITLE = re.compile(r'"?([A-Za-z][A-Za-z ]*+)[\s,;"]*')
_FRAME_LABELS = re.compile(r'"?Frame"?[\t,;]"?Sub Frame\b')
_EVENT_LABELS = re.compile(r'"?Subject"?[\t,;]"?Context\b')
_HEADER_ROWS = 5


def recognises(head: list[str]) -> bool:
    """By a section's title and labels, whatever was typed above them."""
    return any(
        (_EVENT_LABELS if title in _OTHER_TITLES else _FRAME_LABELS).match(line)
        for start, title in _titles(head).items()
        for line in head[start + 1 : start + 4]
    )


def read(lines: list[str], source: str) -> Export:
    titles = _titles(lines)
    found, notes, subjects = [], [], set()
    for start, stop in pairwise([*titles, len(lines)]):
        title = titles[start]
        if start + 3 < stop and _FRAME_LABELS.match(lines[start + 3]):
            recording, own_subjects = _section(lines, range(start, stop), title, source)
            found.append((title, recording))
            subjects |= own_subjects
        elif title in _CURVE_TITLES:
            cause = f"{title} lacks its row of Frame and Sub Frame"
            raise fault(source, min(start + 4, stop), 1, cause)
        else:
            notes.append(f"the section {title}")
    facts = {"Vicon subject": subjects.pop()} if len(subjects) == 1 else {}
    sections = {
        title: [replace(recording, facts=facts)]
        for title, (_, recording) in zip(distinct(t for t, _ in found), found, strict=True)
    }
    return export_of(sections, notes, len(lines), source)


def _titles(lines: list[str]) -> dict[int, str]:
    """Each section's title, by the index of its line."""
    titles = {}
    for at, line in enumerate(lines):
        if match := _TITLE.fullmatch(line):
            title = match[1].strip()
            if title in _CURVE_TITLES + _OTHER_TITLES or at == 0 or is_blank(lines[at - 1]):
                titles[at] = title
    return titles


def _section(lines: list[str], span: range, title: str, source: str) -> tuple[Recording, set[str]]:
    start = span.start
    separator = separator_of(lines[start + 3][: len('"Frame",')])
    header = header_rows(lines, range(start + 1, start + _HEADER_ROWS), separator, source)
    (rate_text, *_), names, components, units = header
    rate = parse_number(rate_text.replace(",", "."), ".")
    if not rate > 0:
        raise fault(source, start + 2, 1, f"{quoted(rate_text)} is not a rate in Hz")
    if units[0]:
        raise fault(source, start + 5, 1, "the row of units is missing")
    if len(names) > 2 and not names[2]:
        raise fault(source, start + 3, 3, "the column has no name")

    starts = {at for at, name in enumerate(names) if name}
    body = span[_HEADER_ROWS:]
    rows, values = parse_body(lines, body, separator, len(names), source, early_ends=starts)
    frames = require_filled(values, rows, 1, "frame", source)
    sub_frames = np.nan_to_num(values[:, 1])
    samples_per_frame = sub_frames.max(initial=0) + 1
    if len(rows) and sub_frames[-1] + 1 != samples_per_frame:
        raise fault(source, int(rows[-1]), 2, f"{title} is cut short in the middle of a frame")

    owners: list[str] = []
    for name in names[2:]:
        owners.append(name or owners[-1])
    # A colon in the name of a device is no subject's.
    parts = [("", "", name) if title == "Devices" else name.rpartition(":") for name in owners]
    bare = [name for _, _, name in parts]
    shown = bare if len(set(bare)) == len(set(owners)) else owners
    recording = Recording(
        times=((frames - 1) * samples_per_frame + sub_frames) / rate,
        time_unit="s",
        values=values[:, 2:],
        channels=distinct(f"{a} {b}".strip() for a, b in zip(shown, components[2:], strict=True)),
        units=tuple(map(unit_of, units[2:])),
        rows=rows,
        columns=tuple(range(3, len(names) + 1)),
        facts={},
    )
    return recording, {subject for subject, _, _ in parts if subject}
