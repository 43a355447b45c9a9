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
_HEADER_ROWS = 5


def recognises(head: list[str]) -> bool:
    return bool(head) and head[0].lstrip('" ').startswith("PathFileType")


def read(lines: list[str], source: str) -> Export:
    separator = separator_of("".join(lines[3:4]))
    labels, _ = header_rows(lines, range(3, _HEADER_ROWS), separator, source)
    if [label.lower() for label in labels[1:2]] != ["time"]:
        raise fault(source, 4, 2, "the row should start with Frame# and Time")
    keys, settings = (cells_of(line, separator_of(line)) for line in lines[1:3])
    declared = dict(zip(keys, settings, strict=False))

    def count(key: str) -> int:
        if key not in declared:
            raise fault(source, 2, 1, f"the header gives no {key}")
        number = parse_number(declared[key], ".")
        if not number.is_integer():
            cause = f"{key} is {quoted(declared[key])}, which is not a count"
            raise fault(source, 3, keys.index(key) + 1, cause)
        return int(number)

    markers = [label for label in labels[2:] if label]
    if len(markers) != count("NumMarkers"):
        cause = f"{len(markers)} markers are named, but NumMarkers is {count('NumMarkers')}"
        raise fault(source, 4, 3, cause)
    width = 2 + 3 * len(markers)
    body = range(_HEADER_ROWS, len(lines))
    rows, values = parse_body(lines, body, separator, width, source, early_ends=range(2, width, 3))
    require_row_count(rows, count("NumFrames"), "NumFrames", len(lines), source)
    recording = Recording(
        times=require_filled(values, rows, 2, "time", source),
        time_unit="s",
        values=values[:, 2:],
        channels=tuple(f"{marker} {axis}" for marker in distinct(markers) for axis in "XYZ"),
        units=(unit_of(declared.get("Units", "")),) * (width - 2),
        rows=rows,
        columns=tuple(range(3, width + 1)),
        facts={},
    )
    return export_of({"Markers": [recording]}, [], len(lines), source)
