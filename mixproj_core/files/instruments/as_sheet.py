"""An instrument's recordings as a sheet in long form."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.advice import suggest
from mixproj_core._common.flags import several
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.options import Doubt, ReadOptions, matching
from mixproj_core.files.sheet import Sheet, sheet_of_numbers
from mixproj_core.limits import check_size
from mixproj_core.study.names import Role, label_key, role_of

from .recording import Export, Recording

_USUAL_SECTION = "Model Outputs"  # Vicon's joint angles, moments and powers


def export_sheet(source: str, kind: str, export: Export, options: ReadOptions) -> Sheet:
    """Return one section of an export as a sheet: a row for each time, a column for each channel.

    `kind` is what the notes call the format.
    """
    recordings = _chosen_section(source, export, options)
    file_columns: dict[str, int] = {}  # by channel, in the first recording that has it
    units: dict[str, str] = {}
    for recording in recordings:
        for channel, column, unit in zip(
            recording.channels, recording.columns, recording.units, strict=True
        ):
            file_columns.setdefault(channel, column)
            if unit:
                units.setdefault(channel, unit)
    if time_unit := recordings[0].time_unit:
        units["time"] = time_unit
    channels = list(file_columns)

    lengths = [len(recording.times) for recording in recordings]
    check_size(1, sum(lengths) * len(channels), source)
    recording_of_row = np.arange(len(recordings)).repeat(lengths)
    numbers = np.full((sum(lengths), 1 + len(channels)), np.nan)
    numbers[:, 0] = np.concatenate([recording.times for recording in recordings])
    for index, recording in enumerate(recordings):
        columns = np.array([1 + channels.index(channel) for channel in recording.channels])
        numbers[np.ix_(recording_of_row == index, columns)] = recording.values

    labels = _labels(recordings)
    sheet = sheet_of_numbers(
        source,
        numbers,
        headings=["time", *channels],
        row_numbers=np.concatenate([recording.rows for recording in recordings]),
        column_numbers=np.array([1, *file_columns.values()]),
        notes=(f"recognised: {kind}", *(f"left out: {note}" for note in export.notes)),
        warnings=tuple(export.warnings),
        units=units,
    ).with_labels(labels, recording_of_row)
    stated: dict[str, Any] = {"time": "time", "layout": "trial"}
    if "trial" in labels or len(recordings) > 1:
        stated |= {
            "layout": "long",
            "labels": [name for name in labels if role_of(name) != Role.GROUP],
        }
    return replace(sheet, stated=stated, is_export=True)


def _chosen_section(source: str, export: Export, options: ReadOptions) -> list[Recording]:
    """Return the section that --sheet names, or the only one with the channels of --value."""

    def has_wanted_channels(title: str) -> bool:
        recordings = export.sections[title]
        channels = [channel for recording in recordings for channel in recording.channels]
        return all(matching(channels, wanted) for wanted in several(options.value))

    titles = list(export.sections)
    if options.sheet is not None:
        candidates = [title for title in titles if label_key(title) == label_key(options.sheet)]
    else:
        candidates = [title for title in titles if has_wanted_channels(title)]
        if not candidates:  # reading one then fails with a list of its channels
            candidates = [_likeliest(titles)]
    if len(candidates) == 1:
        return export.sections[candidates[0]]
    likeliest = _likeliest(candidates or titles)
    section = suggest(sheet=likeliest, instead_of=["sheet"])
    raise Doubt(
        f"{source}: its sections are {listed_names(titles)}; pass {section} to read "
        f"{quoted(likeliest)}, or name another",
        section,
    )


def _likeliest(titles: list[str]) -> str:
    return _USUAL_SECTION if _USUAL_SECTION in titles else titles[0]


def _labels(recordings: list[Recording]) -> dict[str, list[str]]:
    """Return the recordings' facts, and a number of the cycle if some have the same facts."""
    labels = {
        name: [recording.facts[name] for recording in recordings] for name in recordings[0].facts
    }
    times_seen: Counter[tuple[str, ...]] = Counter()
    cycles = []
    for recording in recordings:
        facts = tuple(recording.facts.values())
        times_seen[facts] += 1
        cycles.append(str(times_seen[facts]))
    if len(times_seen) < len(recordings):
        labels["cycle"] = cycles
    return labels
