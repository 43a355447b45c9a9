"""Open one sheet of an .xlsx workbook, as the person who made it sees it."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from mixproj_core._common.advice import suggest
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

MIDNIGHT = " 00:00:00"  # what a date without a time ends in, as text

Cells = list[list[Any]]  # row by row; None is an empty cell

_parse: ContextVar[Callable[[Path, str | None], "Worksheet"]] = ContextVar("parse_worksheet")


def duration_text(duration: timedelta) -> str:
    """Return a duration as the time on a clock that runs on past 24 hours."""
    total_seconds = duration.total_seconds()
    total_minutes, seconds = divmod(round(abs(total_seconds), 6), 60)
    hours, minutes = divmod(total_minutes, 60)
    clock = f"{hours:02.0f}:{minutes:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
    return f"-{clock}" if total_seconds < 0 else clock


@dataclass(frozen=True)
class Worksheet:
    """The cells of one sheet of a workbook, and what there is to say about them."""

    source: str
    cells: Cells
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def rows(self, decimal: str) -> Iterator[Row]:
        """Yield the rows as a text file with this decimal mark would have them."""

        def text(cell: Any) -> str:
            if isinstance(cell, float):
                return repr(cell).replace(".", decimal)
            if isinstance(cell, timedelta):
                return duration_text(cell)
            return "" if cell is None else str(cell).removesuffix(MIDNIGHT)

        for number, row in enumerate(self.cells, 1):
            yield number, list(map(text, row))

    def sheet(self, options: ReadOptions) -> Sheet:
        """Return the cells as a sheet, by the same steps as those of a text file."""
        builder = SheetBuilder(self.source, options)
        builder.add_rows(self.rows(options.decimal or "."))
        return replace(builder.finish(), notes=self.notes, warnings=self.warnings)


@contextmanager
def remembering_worksheets() -> Iterator[None]:
    """Keep the last worksheet while a study is read, which may open it several times."""
    token = _parse.set(lru_cache(maxsize=1)(_parsed_worksheet))
    try:
        yield
    finally:
        _parse.reset(token)


def open_worksheet(path: Path, options: ReadOptions) -> Worksheet:
    """Return the worksheet that --sheet names, or else the only one with any content."""
    return _parse.get(_parsed_worksheet)(path, options.sheet)


def _parsed_worksheet(path: Path, title: str | None) -> Worksheet:
    cells, markup = _cells_and_markup(path, title)
    for reference in _UNCOMPUTED.findall(markup):
        _fill(cells, reference.decode(), UNCOMPUTED)
    merged = []
    for reference in map(bytes.decode, _MERGED.findall(markup)):
        if _spread_merged_cell(cells, reference):
            merged.append(reference)

    notes = []
    if merged:
        notes.append(f"merged cells count for each cell they cover: {listed(merged)}")
    messages = []
    if hidden := _hidden_rows_and_columns(markup, cells):
        messages.append(
            f"{path} hides {listed(hidden)}, but hidden cells are read like the others; "
            "delete them if they should not count"
        )
    return Worksheet(str(path), cells, notes=tuple(notes), warnings=tuple(messages))


def _cells_and_markup(path: Path, title: str | None) -> tuple[Cells, bytes]:
    """Return the values of a worksheet, and its XML."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive, warnings.catch_warnings():
            check_bytes(path, sum(member.file_size for member in archive.infolist()))
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            workbook = load_workbook(path, read_only=True, data_only=True)
            try:
                worksheet = _choose_worksheet(path, workbook.worksheets, title)
                return _cells(path, worksheet), archive.read(worksheet._worksheet_path)
            finally:
                workbook.close()
    except (zipfile.BadZipFile, KeyError, SyntaxError, IndexError) as error:
        raise ValueError(f"{path}: not a readable .xlsx workbook ({error})") from error


def _choose_worksheet(path: Path, worksheets: list[Any], title: str | None) -> Any:
    titles = listed_names(worksheet.title for worksheet in worksheets)
    if title is not None:
        for worksheet in worksheets:
            if label_key(worksheet.title) == label_key(title):
                return worksheet
        raise Doubt(f"{path}: choose one of its sheets with --sheet: {titles}")
    with_content = [worksheet for worksheet in worksheets if _has_content(worksheet)]
    if len(with_content) > 1:
        largest = suggest(sheet=max(with_content, key=partial(_size, path)).title)
        raise Doubt(
            f"{path}: its sheets are {titles}; pass {largest} to read the largest, or name another",
            largest,
        )
    return with_content[0] if with_content else worksheets[0]


def _has_content(worksheet: Any) -> bool:
    worksheet.reset_dimensions()
    return any(value is not None for row in worksheet.iter_rows(values_only=True) for value in row)


def _size(path: Path, worksheet: Any) -> int:
    """Return the bytes of a worksheet's XML, which takes no parsing."""
    with zipfile.ZipFile(path) as archive:
        return archive.getinfo(worksheet._worksheet_path).file_size


def _cells(path: Path, worksheet: Any) -> Cells:
    worksheet.reset_dimensions()  # some programs record a wrong size
    cells = []
    n_cells = 0
    for values in worksheet.iter_rows(values_only=True):
        cells.append(list(values))
        n_cells += len(values)
        check_cells(str(path), n_cells)
    return cells


def _fill(cells: Cells, reference: str, value: Any) -> None:
    """Give a value to every cell of a range such as A1:C2."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    for row in cells[top - 1 : bottom]:
        row.extend([None] * (right - len(row)))
        row[left - 1 : right] = [value] * (right - left + 1)


def _spread_merged_cell(cells: Cells, reference: str) -> bool:
    """Give a merged range its first value, unless it is a title. Return whether that was done."""
    from openpyxl.utils import range_boundaries

    left, top, right, _ = range_boundaries(reference)
    top_row = cells[top - 1] if top <= len(cells) else []
    is_alone_in_its_row = len([cell for cell in top_row if cell is not None]) <= 1
    is_title = right > left and is_alone_in_its_row
    if is_title or left > len(top_row):
        return False
    _fill(cells, reference, top_row[left - 1])
    return True


def _hidden_rows_and_columns(markup: bytes, cells: Cells) -> list[str]:
    """Return the names of the hidden columns within the table, and hidden rows with content."""
    hidden = []
    width = max(map(len, cells), default=0)
    for kind, attributes in _HIDDEN.findall(markup):
        # A row has its number in r, and a run of columns has theirs in min and max.
        numbers = list(map(int, re.findall(rb'\b(?:r|min|max)="(\d+)"', attributes))) or [0]
        if kind == b"col":
            last = min(max(numbers), width)
            hidden += [f"column {number}" for number in range(min(numbers), last + 1)]
        else:
            number = numbers[0]
            if number <= len(cells) and any(cell is not None for cell in cells[number - 1]):
                hidden.append(f"row {number}")
    return hidden
