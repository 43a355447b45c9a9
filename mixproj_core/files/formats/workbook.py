"""Open one sheet of an .xlsx workbook, as the person who made it sees it."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from mixproj_core._common.wording import listed, listed_names
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.files.sheet import UNCOMPUTED, Sheet, check_cells
from mixproj_core.study.names import label_key

from .decoding import check_bytes
from .rows import Row, SheetBuilder

# In its quick, read-only mode, openpyxl reports none of these.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)

Cells = list[list[Any]]


def _cells(path: Path, worksheet: Any) -> Cells:
    worksheet.reset_dimensions()  # some programs record a wrong size
    rows, count = [], 0
    for values in worksheet.iter_rows(values_only=True):
        rows.append(list(values))
        check_cells(str(path), count := count + len(values))
    return rows


def _has_content(worksheet: Any) -> bool:
    worksheet.reset_dimensions()
    return any(value is not None for row in worksheet.iter_rows(values_only=True) for value in row)


def _choose_worksheet(path: Path, worksheets: list[Any], wanted: str | None) -> Any:
    if wanted is None:
        found = list(filter(_has_content, worksheets))
        if len(found) <= 1:
            return (found or worksheets)[0]
    elif found := [w for w in worksheets if label_key(w.title) == label_key(wanted)]:
        return found[0]
    message = (
        f"{path}: choose one of its sheets with --sheet: "
        f"{listed_names(w.title for w in worksheets)}"
    )
    raise Doubt(message, **({"sheet": found[0].title} if found else {}))


def _fill(rows: Cells, reference: bytes, value: Any = None) -> bool:
    """Give a range a value, by default its first. A title across the table is left alone."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference.decode())
    first = rows[top - 1] if top <= len(rows) else []
    is_title = right > left and sum(cell is not None for cell in first) < 2
    if value is None and (is_title or left > len(first)):
        return False
    for row in rows[top - 1 : bottom]:
        row += [None] * (right - len(row))
        row[left - 1 : right] = [value or first[left - 1]] * (right - left + 1)
    return True


def _hidden(markup: bytes, rows: Cells) -> list[str]:
    found = []
    width = max(map(len, rows), default=0)
    for kind, attributes in _HIDDEN.findall(markup):
        numbers = [int(n) for n in re.findall(rb'\b(?:r|min|max)="(\d+)"', attributes)] or [0]
        if kind == b"col":
            found += [f"column {n}" for n in range(min(numbers), min(max(numbers), width) + 1)]
        elif numbers[0] <= len(rows) and any(cell is not None for cell in rows[numbers[0] - 1]):
            found.append(f"row {numbers[0]}")
    return found


def duration_text(duration: timedelta) -> str:
    """As a clock that runs on past 24 hours."""
    minutes, seconds = divmod(round(abs(duration.total_seconds()), 6), 60)
    clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
    return "-" * (duration.total_seconds() < 0) + clock


@dataclass(frozen=True)
class Worksheet:
    source: str
    cells: Cells
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def rows(self, decimal: str) -> Iterator[Row]:
        def text(cell: Any) -> str:
            if isinstance(cell, float):
                return repr(cell).replace(".", decimal)
            if isinstance(cell, timedelta):
                return duration_text(cell)
            return "" if cell is None else str(cell).removesuffix(" 00:00:00")

        return ((number, list(map(text, row))) for number, row in enumerate(self.cells, 1))

    def sheet(self, options: ReadOptions) -> Sheet:
        sheet = (
            SheetBuilder(self.source, options).add_rows(self.rows(options.decimal or ".")).finish()
        )
        return replace(sheet, notes=self.notes, warnings=self.warnings)


def open_worksheet(path: Path, options: ReadOptions) -> Worksheet:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive, warnings.catch_warnings():
            check_bytes(path, sum(member.file_size for member in archive.infolist()))
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            workbook = load_workbook(path, read_only=True, data_only=True)
            try:
                worksheet = _choose_worksheet(path, workbook.worksheets, options.sheet)
                rows, markup = _cells(path, worksheet), archive.read(worksheet._worksheet_path)
            finally:
                workbook.close()
    except (zipfile.BadZipFile, KeyError, SyntaxError, IndexError) as error:
        raise ValueError(f"{path}: not a readable .xlsx workbook ({error})") from error

    for reference in _UNCOMPUTED.findall(markup):
        _fill(rows, reference, UNCOMPUTED)
    merged = [reference.decode() for reference in _MERGED.findall(markup) if _fill(rows, reference)]
    note = f"merged cells count for each cell they cover: {listed(merged)}"
    hidden = _hidden(markup, rows)
    warning = (
        f"{path} hides {listed(hidden)}, but hidden cells are read like the others; "
        "delete them if they should not count"
    )
    return Worksheet(str(path), rows, (note,) * bool(merged), (warning,) * bool(hidden))
