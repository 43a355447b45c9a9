"""The .ts and .arff files of the UCR and UEA time series archives."""

import re
from dataclasses import replace

import numpy as np

from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Heading, Sheet
from mixproj_core.study.names import role_of

from .arrays import point_headings
from .rows import Row, SheetBuilder

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)

Record = tuple[int, list[list[str]], list[str]]  # line number, channels and labels


def _sections(path: str, content: bytes) -> tuple[list[str], list[tuple[int, str]]]:
    """The declarations, and the numbered lines after @data."""
    lines = content.decode().split("\n")
    filled = [
        (number, line.strip())
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith(("#", "%"))
    ]
    for position, (_, line) in enumerate(filled[:-1]):
        if _without_comment(line).lower() == "@data":
            declarations = [" ".join(text.split()) for _, text in filled[:position]]
            return declarations, filled[position + 1 :]
    raise ValueError(f"{path}: no @data line with curves after it")


def _sheet(path: str, rows: list[Row], headings: list[Heading], label: int | None) -> Sheet:
    padded = [(number, [cell.strip() or "?" for cell in cells]) for number, cells in rows]
    sheet = SheetBuilder(path, ReadOptions()).add_rows(padded).finish()
    if sheet.numbers.shape != (len(rows), len(headings)):
        raise ValueError(f"{path}: some of its rows are not curves")
    return replace(
        sheet, headings=headings, stated={} if label is None else {"group": f"#{label + 1}"}
    )


def _channels_sheet(path: str, records: list[Record], names: list[str]) -> Sheet:
    """Curves of unequal length end in gaps."""
    n_channels = len(records[0][1])
    length = max(len(channel) for _, channels, _ in records for channel in channels)
    rows = []
    for number, channels, labels in records:
        if len(channels) != n_channels or len(labels) != len(names):
            raise ValueError(
                f"{path}, row {number}: expected {n_channels} channels, as in the first"
            )
        cells = [cell for values in channels for cell in values + [""] * (length - len(values))]
        rows.append((number, cells + labels))
    headings = [*point_headings(range(length), n_channels), *names]
    return _sheet(path, rows, headings, len(headings) - 1 if names else None)


def ts_sheet(path: str, content: bytes) -> Sheet:
    declarations, data = _sections(path, content)
    declared = [line.lower() for line in declarations]
    if "@timestamps true" in declared:
        raise ValueError(f"{path}: .ts files with time stamps are not supported; use long form")
    labelled = any(line.startswith(("@classlabel true", "@targetlabel true")) for line in declared)
    records = []
    for number, line in data:
        parts = line.split(":")
        if labelled and len(parts) < 2:
            raise ValueError(f"{path}, row {number}: expected a class label after ':'")
        channels = [part.split(",") for part in parts[: len(parts) - labelled]]
        records.append((number, channels, parts[-1:] * labelled))
    return _channels_sheet(path, records, ["class"] * labelled)


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return text
    return re.sub(r"\\(.)", lambda escape: "\n" if escape[1] == "n" else escape[1], text[1:-1])


def _without_comment(line: str) -> str:
    """Outside quotes, a percent sign starts one."""
    return (
        re.sub(rf"({_QUOTED})|\s*%.*", lambda found: found[1] or "", line) if "%" in line else line
    )


def _arff_cells(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return line.split(",")
    return [
        _unquoted(cell.strip()) for cell in re.findall(rf"\s*({_QUOTED}|[^,]*)\s*,", line + ",")
    ]


def arff_sheet(path: str, content: bytes) -> Sheet:
    declarations, data = _sections(path, content)
    attributes = [
        found for line in declarations if (found := _ATTRIBUTE.fullmatch(_without_comment(line)))
    ]
    names = [_unquoted(found[1]) for found in attributes]
    rows = [(number, _arff_cells(_without_comment(line))) for number, line in data]
    if attributes and attributes[0][2].lower() == "relational":  # one line of text a channel
        records = [
            (n, [c.split(",") for c in cells[0].split("\n")], cells[1:]) for n, cells in rows
        ]
        return _channels_sheet(path, records, names[len(names) - len(records[0][2]) :])
    for number, cells in rows:
        if len(cells) != len(names) or cells[0].startswith("{"):
            raise ValueError(
                f"{path}, row {number}: expected {len(names)} values, one for each attribute"
            )
    is_nominal = np.array([found[2].startswith("{") for found in attributes])
    is_named = np.array([role_of(name) == "group" for name in names])
    classes = np.flatnonzero(is_named if is_named.any() else is_nominal)
    return _sheet(path, rows, [*names], int(classes[-1]) if len(classes) else None)
