"""OpenSim's motion and storage files (.mot, .sto).

A title, settings such as nRows=51 or inDegrees=yes, and free text run to the line endheader.
Then come a row of labels, with time among them, and the values. The file does not say which
columns are angles, so units go by the usual names of coordinates. Any other column may be an
angle, and gets "deg?" or "rad?".
"""

import re
from dataclasses import replace

from mixproj_core._common.wording import quoted
from mixproj_core.study.names import Role, role_of

from .recording import (
    Export,
    Recording,
    cells_of,
    distinct,
    export_of,
    fault,
    is_blank,
    parse_body,
    require_filled,
    separator_of,
)

NAME = "OpenSim file"
_END = re.compile(r'[\s"]*endheader[\s,;"]*', re.IGNORECASE)
_SETTING = re.compile(r'[\s"]*(\w+)(?:\s*=\s*|[\s,;]+)(\w+)[\s,;"]*')  # SIMM writes no equals sign
_ANGLE_SENTENCE = re.compile(r"angles are in (deg|rad)", re.IGNORECASE)
_ROTATION = re.compile(
    r"(.*_)?(angle|flex(ion)?|ext(ension)?|a[bd]d(uction)?|rot(ation)?|bending|tilt|list|obliquity"
    r"|dev(iation)?|elv|ele(v|vation)?|pro_sup|rot[xyz]|(?<=_)r[xyz123])(_[lr])?"
)
_TRANSLATION = re.compile(r".*_(t|trans)[xyz](_[lr])?")
# Tables of speeds, loads and controls label their columns with the names of coordinates too.
_OTHER_QUANTITY = re.compile(
    r"speed|velocit|accelerat|force|moment|torque|power|control|activation|excitation|actuat"
    r"|inverse ?dynamics|optimi[sz]ation|reserve|residual|emg"
)


def recognises(head: list[str]) -> bool:
    """Return whether a line says endheader, and the labels after it, if in sight, hold time."""
    end = _end_of_header(head)
    if end is None:
        return False
    label_line = _next_filled_line(head, end)
    return label_line is None or "time" in head[label_line].lower()


def read(lines: list[str], source: str) -> Export:
    """Return the one recording of a file, with a warning if it has not the rows it announces."""
    end = _end_of_header(lines)
    label_line = None if end is None else _next_filled_line(lines, end)
    if label_line is None:
        raise fault(source, len(lines), 1, "the file ends before the labels of its columns")
    label_row = label_line + 1  # as errors count them
    header = lines[:end]
    settings = _settings(header)
    data_type = settings.get("datatype", "double")
    if data_type != "double":
        cause = f"each cell holds a {quoted(data_type)}; flatten the table in OpenSim first"
        raise fault(source, label_row + 1, 2, cause)

    separator = separator_of(lines[label_line])
    labels = _labels(lines[label_line], separator, _count(settings, "ncolumns", "datacolumns"))
    if "" in labels:
        raise fault(source, label_row, labels.index("") + 1, "the column has no name")
    roles = [role_of(label) for label in labels]
    if Role.TIME not in roles:
        raise fault(source, label_row, 1, "no column is called time")
    time_column = roles.index(Role.TIME)

    body = range(label_line + 1, len(lines))
    rows, values = parse_body(lines, body, separator, len(labels), source)
    channels = [column for column in range(len(labels)) if column != time_column]
    title = next((line for line in header if "=" not in line or line.startswith("name")), "")
    angle_unit = _angle_unit(settings, header)
    recording = Recording(
        times=require_filled(values, rows, time_column + 1, "time", source),
        time_unit="s",
        values=values[:, channels],
        channels=distinct(labels[column] for column in channels),
        units=tuple(_unit(labels[column], title, angle_unit) for column in channels),
        rows=rows,
        columns=tuple(column + 1 for column in channels),
        facts={},
    )
    export = export_of({"Table": [recording]}, [], len(lines), source)

    n_declared = _count(settings, "nrows", "datarows")
    if n_declared is None or n_declared == len(rows):
        return export
    # This is no error, because people trim rows by hand and leave the header.
    warning = (
        f"{source} has {len(rows):,} rows of values, but announces {n_declared:,}; is it cut short?"
    )
    return replace(export, warnings=[warning])


def _end_of_header(lines: list[str]) -> int | None:
    return next((index for index, line in enumerate(lines) if _END.fullmatch(line)), None)


def _next_filled_line(lines: list[str], after: int) -> int | None:
    later = range(after + 1, len(lines))
    return next((index for index in later if not is_blank(lines[index])), None)


def _settings(header: list[str]) -> dict[str, str]:
    settings = {}
    for line in header:
        if match := _SETTING.fullmatch(line):
            name, value = match.groups()
            settings[name.lower()] = value
    return settings


def _count(settings: dict[str, str], *names: str) -> int | None:
    """Return the first of these settings that is a whole number, if any is."""
    for name in names:
        if settings.get(name, "").isdecimal():
            return int(settings[name])
    return None


def _labels(line: str, separator: str, declared_width: int | None) -> list[str]:
    labels = cells_of(line, separator)
    mixes_tabs_and_spaces = len(labels) != declared_width and len(line.split()) == declared_width
    return line.split() if mixes_tabs_and_spaces else labels


def _angle_unit(settings: dict[str, str], header: list[str]) -> str | None:
    if "indegrees" in settings:
        return {"yes": "deg", "no": "rad"}.get(settings["indegrees"].lower())
    sentence = _ANGLE_SENTENCE.search("\n".join(header))
    return sentence[1].lower() if sentence else None


def _unit(label: str, title: str, angle_unit: str | None) -> str | None:
    """Return a column's unit as its name suggests, with a question mark if it may be an angle."""
    name = label.lower()
    if name.endswith("/value"):  # a state such as /jointset/knee_r/knee_angle_r/value
        name = name.split("/")[-2]
    elif "/" in name or _OTHER_QUANTITY.search(f"{title.lower()} {name}"):
        return None
    if _TRANSLATION.fullmatch(name):
        return "m"
    if angle_unit is None:
        return None
    return angle_unit if _ROTATION.fullmatch(name) else f"{angle_unit}?"
