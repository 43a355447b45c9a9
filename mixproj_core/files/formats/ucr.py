"""The .ts and .arff files of the UCR and UEA time series archives."""

import re
from dataclasses import replace
from typing import NamedTuple

from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Heading, Sheet
from mixproj_core.study.names import Role, role_of

from .arrays import point_headings
from .rows import Row, SheetBuilder

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)


class _Curve(NamedTuple):
    line_number: int
    channels: list[list[str]]  # the cells of each
    labels: list[str]


class _Attribute(NamedTuple):
    name: str
    kind: str  # such as numeric, relational, or the levels in braces


def ts_sheet(path: str, content: bytes) -> Sheet:
    """Return a .ts file as a sheet. A line has its channels, then any class, between colons."""
    declarations, lines = _declarations_and_data(path, content)
    declarations = [line.lower() for line in declarations]
    if "@timestamps true" in declarations:
        raise ValueError(f"{path}: .ts files with time stamps are not supported; use long form")
    is_labelled = any(
        line.startswith(("@classlabel true", "@targetlabel true")) for line in declarations
    )
    curves = []
    for number, line in lines:
        channels = line.split(":")
        labels = [channels.pop()] if is_labelled else []
        if not channels:
            raise ValueError(f"{path}, row {number}: expected a class label after ':'")
        curves.append(_Curve(number, [channel.split(",") for channel in channels], labels))
    return _channels_sheet(path, curves, ["class"] if is_labelled else [])


def arff_sheet(path: str, content: bytes) -> Sheet:
    """Return an .arff file as a sheet, with its class attribute stated as the group."""
    declarations, lines = _declarations_and_data(path, content)
    attributes = [
        _Attribute(name=_unquoted(match[1]), kind=match[2])
        for line in declarations
        if (match := _ATTRIBUTE.fullmatch(_without_comment(line)))
    ]
    names = [attribute.name for attribute in attributes]
    rows = [(number, _arff_cells(_without_comment(line))) for number, line in lines]
    if attributes and attributes[0].kind.lower() == "relational":
        curves = [_relational_curve(number, cells) for number, cells in rows]
        n_labels = len(curves[0].labels)
        return _channels_sheet(path, curves, names[len(names) - n_labels :])
    for number, cells in rows:
        if len(cells) != len(names) or cells[0].startswith("{"):  # a brace starts a sparse row
            raise ValueError(
                f"{path}, row {number}: expected {len(names)} values, one for each attribute"
            )
    return _sheet(path, rows, [*names], _class_column(attributes))


def _declarations_and_data(path: str, content: bytes) -> tuple[list[str], list[tuple[int, str]]]:
    """Return the lines before @data, and the lines after it with their numbers."""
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


def _relational_curve(line_number: int, cells: list[str]) -> _Curve:
    """Return a row whose first cell holds a line of text for each channel."""
    channels, *labels = cells
    return _Curve(line_number, [channel.split(",") for channel in channels.split("\n")], labels)


def _class_column(attributes: list[_Attribute]) -> int | None:
    """Return the last attribute that is called like a group, or else the last nominal one."""
    named = [column for column, (name, _) in enumerate(attributes) if role_of(name) == Role.GROUP]
    nominal = [column for column, (_, kind) in enumerate(attributes) if kind.startswith("{")]
    return max(named or nominal, default=None)


def _channels_sheet(path: str, curves: list[_Curve], label_names: list[str]) -> Sheet:
    """Return a row for each curve, its channels side by side. Short channels end in gaps."""
    n_channels = len(curves[0].channels)
    length = max(len(channel) for curve in curves for channel in curve.channels)
    rows = []
    for number, channels, labels in curves:
        if len(channels) != n_channels or len(labels) != len(label_names):
            raise ValueError(
                f"{path}, row {number}: expected {n_channels} channels, as in the first"
            )
        cells = []
        for channel in channels:
            cells += channel + [""] * (length - len(channel))
        rows.append((number, cells + labels))
    headings = [*point_headings(range(length), n_channels), *label_names]
    class_column = len(headings) - 1 if label_names else None
    return _sheet(path, rows, headings, class_column)


def _sheet(path: str, rows: list[Row], headings: list[Heading], class_column: int | None) -> Sheet:
    # Empty cells are marked as gaps, since the builder would trim them from the end of a row.
    marked = [(number, [cell.strip() or "?" for cell in cells]) for number, cells in rows]
    sheet = SheetBuilder(path, ReadOptions()).add_rows(marked).finish()
    if sheet.numbers.shape != (len(rows), len(headings)):
        raise ValueError(f"{path}: some of its rows are not curves")
    stated = {} if class_column is None else {"group": f"#{class_column + 1}"}
    return replace(sheet, headings=headings, stated=stated)


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return text
    return re.sub(r"\\(.)", lambda escape: "\n" if escape[1] == "n" else escape[1], text[1:-1])


def _without_comment(line: str) -> str:
    """Return a line up to its first percent sign outside quotes."""
    if "%" not in line:
        return line
    return re.sub(rf"(?P<quoted>{_QUOTED})|\s*%.*", lambda match: match["quoted"] or "", line)


def _arff_cells(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return line.split(",")
    cells = re.findall(rf"\s*({_QUOTED}|[^,]*)\s*,", line + ",")
    return [_unquoted(cell.strip()) for cell in cells]
