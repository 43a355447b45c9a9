"""Open any source as a sheet, by choosing the reader of its format."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from mixproj_core.study.containers.curves import is_frame, unpack

from .formats import unsupported
from .formats.arrays import arrays_sheet, curves_sheet, npy_sheet
from .formats.decoding import as_utf8, check_bytes, read_bytes
from .formats.text import text_sheet
from .formats.ucr import arff_sheet, ts_sheet
from .formats.workbook import open_worksheet
from .guessing.dialect import guess_encoding, guess_text, guess_worksheet
from .guessing.guess import Guess
from .instruments import READERS
from .instruments.as_sheet import export_sheet
from .options import WIDE_LAYOUTS, ReadOptions
from .sheet import Sheet

_HEAD_BYTES = 2**16  # enough to recognise a format by
_OPENSIM_ENDINGS = (".mot", ".sto")  # their times are in seconds


def open_sheet(source: Any, guess: Guess, spelled: Collection[int] = ()) -> Sheet:
    """Open a path, a DataFrame or another container of curves as a sheet.

    What must be guessed to find the cells, such as the encoding and the separator, is added to
    `guess`. In a large text file, only the columns with the numbers in `spelled` are sure to keep
    the text of their numbers.
    """
    if is_frame(source):
        from .formats.frames import frame_sheet

        return frame_sheet("the DataFrame", source)
    if isinstance(source, Path):
        return _open_file(source, guess, spelled)
    return curves_sheet(unpack(source, "the curves"))


def _open_file(path: Path, guess: Guess, spelled: Collection[int]) -> Sheet:
    unsupported.refuse_by_name(path)
    ending = unsupported.ending(path)
    n_bytes = path.stat().st_size
    if ending == ".npy":
        return npy_sheet(path, guess.options)
    check_bytes(path, n_bytes)
    if ending in (".mat", ".npz"):
        return arrays_sheet(path, guess.options)
    if ending in (".parquet", ".pq"):
        from .formats.frames import parquet_sheet

        return parquet_sheet(path)
    if ending in (".xlsx", ".xlsm"):
        worksheet = open_worksheet(path, guess.options)
        guess_worksheet(worksheet, guess)
        return worksheet.sheet(guess.options)
    return _open_text(path, guess, spelled)


def _open_text(path: Path, guess: Guess, spelled: Collection[int]) -> Sheet:
    source = str(path)
    ending = unsupported.ending(path)
    content = read_bytes(path)
    guess_encoding(content, guess)
    content = as_utf8(path, content, guess.options.encoding)
    if ending == ".ts":
        return ts_sheet(source, content)
    if ending == ".arff":
        return arff_sheet(source, content)
    unsupported.refuse_by_signature(path, content[:_HEAD_BYTES])
    if guess.given.layout not in WIDE_LAYOUTS:  # to give one of those is to ask for plain text
        export = _open_export(source, content, guess.options)
        if export is not None:
            return export
    likely_labels = guess_text(source, content, guess)
    sheet = text_sheet(source, content, guess.options, {*likely_labels, *spelled})
    if ending in _OPENSIM_ENDINGS:
        return replace(sheet, units={"time": "s"})
    return sheet


def _open_export(source: str, content: bytes, options: ReadOptions) -> Sheet | None:
    """Open the text as an instrument's export, if the reader of some instrument recognises it."""
    first_lines = content[:_HEAD_BYTES].decode(errors="ignore").split("\n")
    for reader in READERS:
        if reader.recognises(first_lines):
            export = reader.read(content.decode().split("\n"), source)
            return export_sheet(source, reader.NAME, export, options)
    return None
