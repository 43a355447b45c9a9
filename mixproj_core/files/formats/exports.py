"""An instrument's recordings as a sheet in long form."""

from collections import Counter
from dataclasses import replace

import numpy as np

from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.instruments.recording import Export, Recording
from mixproj_core.files.options import Doubt, ReadOptions, flags, matching, several
from mixproj_core.files.sheet import Sheet, sheet_of_numbers
from mixproj_core.limits import check_size
from mixproj_core.study.names import label_key


def _section(source: str, export: Export, options: ReadOptions) -> list[Recording]:
    def has_values(name: str) -> bool:
        channels = [c for recording in export.sections[name] for c in recording.channels]
        return all(matching(channels, wanted) for wanted in several(options.value))

    names = list(export.sections)
    if options.sheet is not None:
        found = [name for name in names if label_key(name) == label_key(options.sheet)]
    else:
        found = list(filter(has_values, names)) or names
    if found == names and options.sheet is None and not any(map(has_values, names)):
        found = sorted(names, key=lambda name: name != "Model Outputs")[:1]  # it lists its channels
    if len(found) == 1:
        return export.sections[found[0]]
    likeliest = min(found or names, key=lambda name: name != "Model Outputs")
    raise Doubt(
        f"{source}: its sections are {listed_names(names)}; pass {flags(sheet=likeliest)} to read "
        f"{quoted(likeliest)}, or name another",
        sheet=likeliest,
    )


def _labels(recordings: list[Recording]) -> dict[str, list[str]]:
    labels = {name: [each.facts[name] for each in recordings] for name in recordings[0].facts}
    seen, cycles = Counter[tuple[str, ...]](), []
    for recording in recordings:
        seen[key := tuple(recording.facts.values())] += 1
        cycles.append(str(seen[key]))
    return labels | ({"cycle": cycles} if len(seen) < len(recordings) else {})


def export_sheet(source: str, kind: str, export: Export, options: ReadOptions) -> Sheet:
    recordings = _section(source, export, options)
    last_first, lengths = recordings[::-1], [len(each.times) for each in recordings]
    channels = list(dict.fromkeys(name for each in recordings for name in each.channels))
    places = {name: n for r in last_first for name, n in zip(r.channels, r.columns, strict=True)}
    units = {name: u for r in last_first for name, u in zip(r.channels, r.units, strict=True) if u}
    check_size(1, sum(lengths) * len(channels), source)
    numbers = np.full((sum(lengths), 1 + len(channels)), np.nan)
    owner = np.arange(len(lengths)).repeat(lengths)
    for index, recording in enumerate(recordings):
        columns = [0, *(1 + channels.index(name) for name in recording.channels)]
        numbers[np.ix_(owner == index, np.array(columns))] = np.c_[
            recording.times, recording.values
        ]
    labels = _labels(recordings)
    sheet = sheet_of_numbers(
        source,
        numbers,
        headings=["time", *channels],
        row_numbers=np.concatenate([each.rows for each in recordings]),
        column_numbers=np.array([1, *(places[name] for name in channels)]),
        notes=(f"recognised: {kind}", *(f"left out: {note}" for note in export.notes)),
        warnings=tuple(export.warnings),
        units=units | ({"time": unit} if (unit := recordings[0].time_unit) else {}),
    ).with_labels(labels, owner)
    several_curves = (
        {"layout": "long", "labels": list(labels)} if "trial" in labels else {"layout": "trial"}
    )
    return replace(sheet, stated={"time": "time"} | several_curves, is_export=True)
