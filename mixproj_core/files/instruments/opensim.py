"""OpenSim's motion and storage files (.mot, .sto).

A title, settings such as nRows=51 or inDegrees=yes, and free text run to the line endheader.
Then come a row of labels, with time among them, and the values. The file does not say which
columns are angles, so units go by the usual names of coordinates. Any other column may be an
angle, and gets "deg?" or "rad?".
"""

import re
from dataclasses import replace

from mixproj_core._common.wording import quoted
from mixproj_core.study.names import role_of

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
    end = next((at for at, line in enumerate(head) if _END.fullmatch(line)), None)
    labels = (line for line in head[(end or 0) + 1 :] if not is_blank(line))
    return end is not None and "time" in next(labels, "time").lower()


def read(lines: list[str], source: str) -> Export:
    end = next((at for at, line in enumerate(lines) if _END.fullmatch(line)), len(lines))
    start = next((at for at in range(end + 1, len(lines)) if not is_blank(lines[at])), None)
    if start is None:
        raise fault(source, len(lines), 1, "the file ends before the labels of its columns")
    header = lines[:end]
    settings = {found[1].lower(): found[2] for found in map(_SETTING.fullmatch, header) if found}
    if (kind := settings.get("datatype", "double")) != "double":
        cause = f"each cell holds a {quoted(kind)}; flatten the table in OpenSim first"
        raise fault(source, start + 2, 2, cause)

    separator = separator_of(lines[start])
    labels = cells_of(lines[start], separator)
    width = _count(settings, "ncolumns", "datacolumns")
    if width != len(labels) and width == len(lines[start].split()):  # tabs and spaces mixed
        labels = lines[start].split()
    if "" in labels:
        raise fault(source, start + 1, labels.index("") + 1, "the column has no name")
    time = next((at for at, label in enumerate(labels) if role_of(label) == "time"), None)
    if time is None:
        raise fault(source, start + 1, 1, "no column is called time")

    rows, values = parse_body(lines, range(start + 1, len(lines)), separator, len(labels), source)
    declared, warnings = _count(settings, "nrows", "datarows"), []
    if declared not in (None, len(rows)):  # people trim rows by hand, and leave the header
        warnings.append(
            f"{source} has {len(rows):,} rows of values, but announces {declared:,}; is it cut "
            "short?"
        )
    others = [at for at in range(len(labels)) if at != time]
    title = next((line for line in header if "=" not in line or line.startswith("name")), "")
    angle_unit = _angle_unit(settings, header)
    recording = Recording(
        times=require_filled(values, rows, time + 1, "time", source),
        time_unit="s",
        values=values[:, others],
        channels=distinct(labels[at] for at in others),
        units=tuple(_unit(labels[at], title, angle_unit) for at in others),
        rows=rows,
        columns=tuple(at + 1 for at in others),
        facts={},
    )
    return replace(export_of({"Table": [recording]}, [], len(lines), source), warnings=warnings)


def _count(settings: dict[str, str], *keys: str) -> int | None:
    return next((int(settings[key]) for key in keys if settings.get(key, "").isdecimal()), None)


def _angle_unit(settings: dict[str, str], header: list[str]) -> str | None:
    if "indegrees" in settings:
        return {"yes": "deg", "no": "rad"}.get(settings["indegrees"].lower())
    sentence = _ANGLE_SENTENCE.search("\n".join(header))
    return sentence[1].lower() if sentence else None


def _unit(label: str, title: str, angle_unit: str | None) -> str | None:
    name = label.lower()
    if name.endswith("/value"):  # a state such as /jointset/knee_r/knee_angle_r/value
        name = name.split("/")[-2]
    elif "/" in name or _OTHER_QUANTITY.search(f"{title.lower()} {name}"):
        return None
    if _TRANSLATION.fullmatch(name):
        return "m"
    return angle_unit if _ROTATION.fullmatch(name) or not angle_unit else f"{angle_unit}?"
