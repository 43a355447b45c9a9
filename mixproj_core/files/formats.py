"""Open a file of any supported format as a sheet."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..inputs.names import label_key, listed, quoted
from ..limits import check_size
from .options import ReadOptions
from .sheet import Sheet, build_sheet, check_cells
from .text import Row, check_bytes, find_separator, read_lines, split_lines
from .ucr import arff_rows, ts_rows


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    name = Path(path.name.removesuffix(".gz"))
    suffix = name.suffix.lower()
    if suffix == ".npy":
        return _array_sheet(path, options.skip_rows)
    check_bytes(path, path.stat().st_size)
    if suffix in (".xlsx", ".xlsm"):
        return _workbook_sheet(path, options)

    notes: list[str] = []
    lines = read_lines(path, options.encoding, notes)
    if suffix in (".ts", ".arff"):
        rows, labelled = (ts_rows if suffix == ".ts" else arff_rows)(lines, str(path))
        sheet = build_sheet(str(path), rows, ".", notes)
        column = None if labelled is None else labelled % sheet.numbers.shape[1]
        return replace(sheet, has_header=False, label_column=column)
    separator = find_separator(lines[options.skip_rows :])
    if separator != " ":
        check_cells(str(path), sum(line.count(separator) for line in lines))
    cells = split_lines(lines, separator, options.skip_rows, str(path))
    sheet = build_sheet(str(path), cells, options.decimal, notes, separator == ";")
    in_archive_style = re.search(r"_(TRAIN|TEST)$", name.stem) and suffix in ("", ".tsv", ".txt")
    if in_archive_style and (sheet.numbers[:, 0] % 1 == 0).all():
        return replace(sheet, has_header=False, label_column=0)
    return sheet


def _array_sheet(path: Path, skip: int) -> Sheet:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(f"{path}: not a whole .npy file of plain numbers") from error
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf":
        raise ValueError(f"{path}: not an array of real numbers")
    if array.ndim != 2 or array[skip:].size == 0:
        raise ValueError(f"{path}: the array has shape {array.shape}, not (curves, points)")
    check_size(len(array), array.shape[1], str(path))
    numbers = np.array(array[skip:], dtype=float)
    sheet = Sheet(
        str(path), numbers, None, np.arange(skip, len(array)) + 1, np.arange(array.shape[1]) + 1
    )
    if np.isinf(numbers).any():
        row, column = np.argwhere(np.isinf(numbers))[0]
        raise sheet.bad_cell(row, column, None)
    return sheet


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.17e}" if re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(value)) else repr(value)
    return "" if value is None else str(value)


def _worksheet_rows(worksheet: Any, skip: int) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some programs record a wrong size
    for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        if number > skip:
            yield number, [_cell_text(value) for value in values]


def _choose_worksheet(path: Path, worksheets: list[Any], wanted: str | None) -> Any:
    if wanted is None:
        found = [w for w in worksheets if any(any(row) for _, row in _worksheet_rows(w, 0))]
        if len(found) <= 1:
            return (found or worksheets)[0]
    elif found := [w for w in worksheets if label_key(w.title) == label_key(wanted)]:
        return found[0]
    titles = listed([quoted(worksheet.title) for worksheet in worksheets])
    raise ValueError(f"{path}: choose one of its sheets with --sheet: {titles}")


def _workbook_sheet(path: Path, options: ReadOptions) -> Sheet:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            check_bytes(path, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            workbook = load_workbook(path, read_only=True, data_only=True)
            try:
                worksheet = _choose_worksheet(path, workbook.worksheets, options.sheet)
                rows = _worksheet_rows(worksheet, options.skip_rows)
                return build_sheet(str(path), rows, options.decimal, [])
            finally:
                workbook.close()
    except (zipfile.BadZipFile, KeyError, SyntaxError, IndexError) as error:
        raise ValueError(f"{path}: not a readable .xlsx workbook ({error})") from error
