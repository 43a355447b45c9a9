"""Marker files (.trc), as Motion Analysis defined them and OpenSim reads them.

Row 1 starts with PathFileType. Row 2 has keys such as NumFrames, NumMarkers and Units, and row 3
their values. Row 4 has Frame#, Time and the markers, and row 5 numbers their X, Y and Z. Then
each frame has a row, with blank cells for a hidden marker.
"""

from mixproj_core._common.wording import quoted
from mixproj_core.study.numbers import parse_number

from .recording import (
    Export,
    Recording,
    cells_of,
    distinct,
    export_of,
    fault,
    header_rows,
    parse_body,
    require_filled,
    require_row_count,
    separator_of,
    unit_of,
)

NAME = "TRC marker file"
# The rows of the header, counted from 1:
_KEY_ROW = 2
_VALUE_ROW = 3
_LABEL_ROW = 4
_LAST_HEADER_ROW = 5
_TIME_COLUMN = 2  # from 1; the markers follow it
_AXES = "XYZ"


def recognises(head: list[str]) -> bool:
    """Return whether the file starts with PathFileType."""
    return bool(head) and head[0].lstrip('" ').startswith("PathFileType")


def read(lines: list[str], source: str) -> Export:
    """Return the one recording of a file, with three channels for each marker."""
    separator = separator_of(lines[_LABEL_ROW - 1] if len(lines) >= _LABEL_ROW else "")
    labels, _ = header_rows(lines, range(_LABEL_ROW - 1, _LAST_HEADER_ROW), separator, source)
    if len(labels) < _TIME_COLUMN or labels[_TIME_COLUMN - 1].lower() != "time":
        raise fault(source, _LABEL_ROW, _TIME_COLUMN, "the row should start with Frame# and Time")
    keys = _cells_of_row(lines, _KEY_ROW)
    settings = dict(zip(keys, _cells_of_row(lines, _VALUE_ROW), strict=False))

    def declared_count(key: str) -> int:
        if key not in settings:
            raise fault(source, _KEY_ROW, 1, f"the header gives no {key}")
        number = parse_number(settings[key], ".")
        if not number.is_integer():
            cause = f"{key} is {quoted(settings[key])}, which is not a count"
            raise fault(source, _VALUE_ROW, keys.index(key) + 1, cause)
        return int(number)

    markers = [label for label in labels[_TIME_COLUMN:] if label]
    n_declared_markers = declared_count("NumMarkers")
    if len(markers) != n_declared_markers:
        cause = f"{len(markers)} markers are named, but NumMarkers is {n_declared_markers}"
        raise fault(source, _LABEL_ROW, _TIME_COLUMN + 1, cause)

    channels = tuple(f"{marker} {axis}" for marker in distinct(markers) for axis in _AXES)
    width = _TIME_COLUMN + len(channels)
    body = range(_LAST_HEADER_ROW, len(lines))
    between_markers = range(_TIME_COLUMN, width, len(_AXES))
    rows, values = parse_body(lines, body, separator, width, source, early_ends=between_markers)
    require_row_count(rows, declared_count("NumFrames"), "NumFrames", len(lines), source)
    recording = Recording(
        times=require_filled(values, rows, _TIME_COLUMN, "time", source),
        time_unit="s",
        values=values[:, _TIME_COLUMN:],
        channels=channels,
        units=(unit_of(settings.get("Units", "")),) * len(channels),
        rows=rows,
        columns=tuple(range(_TIME_COLUMN + 1, width + 1)),
        facts={},
    )
    return export_of({"Markers": [recording]}, [], len(lines), source)


def _cells_of_row(lines: list[str], row: int) -> list[str]:
    line = lines[row - 1]
    return cells_of(line, separator_of(line))
