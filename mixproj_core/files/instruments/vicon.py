"""Vicon Nexus's ASCII export, with commas, tabs or semicolons.

A section has a title, a rate in Hz, a row of names such as Subject:LKneeAngles over their first
columns, a row of Frame, Sub Frame and the components, a row of units, and then the values.
Sections of another shape, such as Events, hold no curves.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mixproj_core._common.types import Floats, Integers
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
# The lines of a section, counted from its title:
_RATE_LINE = 1
_NAME_LINE = 2
_LABEL_LINE = 3
_UNIT_LINE = 4
_FIRST_BODY_LINE = 5
_N_FRAME_COLUMNS = 2  # Frame and Sub Frame; the channels follow them


def recognises(head: list[str]) -> bool:
    """Return whether some section has its title and labels, whatever was typed above them."""
    for start, title in _titles(head).items():
        labels = _EVENT_LABELS if title in _OTHER_TITLES else _FRAME_LABELS
        if any(labels.match(line) for line in head[start + 1 : start + _LABEL_LINE + 1]):
            return True
    return False


def read(lines: list[str], source: str) -> Export:
    """Return a recording for each section of curves, and notes of the other sections."""
    title_of_line = _titles(lines)
    titles = []
    recordings = []
    notes = []
    subjects: set[str] = set()
    for start, stop in pairwise([*title_of_line, len(lines)]):
        title = title_of_line[start]
        label_line = start + _LABEL_LINE
        if label_line < stop and _FRAME_LABELS.match(lines[label_line]):
            recording, section_subjects = _read_section(lines, range(start, stop), title, source)
            titles.append(title)
            recordings.append(recording)
            subjects |= section_subjects
        elif title in _CURVE_TITLES:
            cause = f"{title} lacks its row of Frame and Sub Frame"
            raise fault(source, min(label_line + 1, stop), 1, cause)
        else:
            notes.append(f"the section {title}")
    facts = {"Vicon subject": subjects.pop()} if len(subjects) == 1 else {}
    sections = {
        title: [replace(recording, facts=facts)]
        for title, recording in zip(distinct(titles), recordings, strict=True)
    }
    return export_of(sections, notes, len(lines), source)


def _titles(lines: list[str]) -> dict[int, str]:
    """Return each section's title, by the index of its line."""
    titles = {}
    for index, line in enumerate(lines):
        if match := _TITLE.fullmatch(line):
            title = match[1].strip()
            starts_a_paragraph = index == 0 or is_blank(lines[index - 1])
            if title in _CURVE_TITLES + _OTHER_TITLES or starts_a_paragraph:
                titles[index] = title
    return titles


def _read_section(
    lines: list[str], span: range, title: str, source: str
) -> tuple[Recording, set[str]]:
    """Return the recording in these lines, and the subjects that its names mention."""
    start = span.start
    title_row = start + 1  # as errors count them
    separator = separator_of(lines[start + _LABEL_LINE][: len('"Frame",')])
    header = range(start + _RATE_LINE, start + _FIRST_BODY_LINE)
    (rate_text, *_), names, components, units = header_rows(lines, header, separator, source)
    rate = parse_number(rate_text.replace(",", "."), ".")
    if np.isnan(rate) or rate <= 0:
        raise fault(source, title_row + _RATE_LINE, 1, f"{quoted(rate_text)} is not a rate in Hz")
    if units[0]:  # Frame has no unit, so this is a row of values
        raise fault(source, title_row + _UNIT_LINE, 1, "the row of units is missing")
    width = len(names)
    if width > _N_FRAME_COLUMNS and not names[_N_FRAME_COLUMNS]:
        raise fault(source, title_row + _NAME_LINE, _N_FRAME_COLUMNS + 1, "the column has no name")

    signal_starts = {column for column, name in enumerate(names) if name}
    body = span[_FIRST_BODY_LINE:]
    rows, values = parse_body(lines, body, separator, width, source, early_ends=signal_starts)
    samples = _sample_numbers(values, rows, title, source)
    signals, subjects = _signals_and_subjects(names[_N_FRAME_COLUMNS:], title)
    channels = [
        f"{signal} {component}".strip()
        for signal, component in zip(signals, components[_N_FRAME_COLUMNS:], strict=True)
    ]
    recording = Recording(
        times=samples / rate,
        time_unit="s",
        values=values[:, _N_FRAME_COLUMNS:],
        channels=distinct(channels),
        units=tuple(map(unit_of, units[_N_FRAME_COLUMNS:])),
        rows=rows,
        columns=tuple(range(_N_FRAME_COLUMNS + 1, width + 1)),
        facts={},
    )
    return recording, subjects


def _sample_numbers(values: Floats, rows: Integers, title: str, source: str) -> Floats:
    """Return each row's sample, counted from 0. Frames count from 1, and sub-frames from 0."""
    frames = require_filled(values, rows, 1, "frame", source)
    sub_frames = np.nan_to_num(values[:, 1])
    samples_per_frame = sub_frames.max(initial=0) + 1
    if len(rows) > 0 and sub_frames[-1] + 1 != samples_per_frame:
        raise fault(source, int(rows[-1]), 2, f"{title} is cut short in the middle of a frame")
    return (frames - 1) * samples_per_frame + sub_frames


def _signals_and_subjects(names: list[str], title: str) -> tuple[list[str], set[str]]:
    """Return each column's signal, and the subjects in names such as Subject:LKneeAngles.

    The signals keep their subjects only if that is needed to tell them apart.
    """
    full_names: list[str] = []
    for name in names:
        full_names.append(name or full_names[-1])
    if title == "Devices":  # a colon in the name of a device marks no subject
        return full_names, set()
    signals = []
    subjects = set()
    for full_name in full_names:
        subject, _, signal = full_name.rpartition(":")
        signals.append(signal)
        if subject:
            subjects.add(subject)
    stay_distinct = len(set(signals)) == len(set(full_names))
    return (signals if stay_distinct else full_names), subjects
