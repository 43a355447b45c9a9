"""Open any source as a sheet. For text, each guess at its dialect is followed in turn."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from mixproj_core.study.containers.curves import is_frame, unpack

from .formats import unsupported
from .formats.arrays import arrays_sheet, curves_sheet, npy_sheet
from .formats.decoding import as_utf8, check_bytes, read_bytes
from .formats.exports import export_sheet
from .formats.text import text_sheet
from .formats.ucr import arff_sheet, ts_sheet
from .formats.workbook import open_worksheet
from .guessing.dialect import guess_encoding, guess_text, guess_worksheet
from .guessing.guess import Guess
from .instruments import READERS
from .sheet import Sheet

_HEAD_BYTES = 2**16


def _open_text(path: Path, guess: Guess, spelled: Collection[int]) -> Sheet:
    content, source, ending = read_bytes(path), str(path), unsupported.ending(path)
    guess_encoding(content, guess)
    content = as_utf8(path, content, guess.options.encoding)
    if ending in (".ts", ".arff"):
        return (ts_sheet if ending == ".ts" else arff_sheet)(source, content)
    unsupported.refuse_by_signature(path, content[:_HEAD_BYTES])
    head = content[:_HEAD_BYTES].decode(errors="ignore").split("\n")
    for reader in READERS if guess.given.layout not in ("rows", "columns") else ():
        if reader.recognises(head):
            export = reader.read(content.decode().split("\n"), source)
            return export_sheet(source, reader.NAME, export, guess.options)
    likely = guess_text(source, content, guess)
    sheet = text_sheet(source, content, guess.options, {*likely, *spelled})
    return replace(sheet, units={"time": "s"}) if ending in (".mot", ".sto") else sheet


def open_sheet(source: Any, guess: Guess, spelled: Collection[int] = ()) -> Sheet:
    """In a large text file, the numbers of the `spelled` columns are sure to keep their text."""
    if is_frame(source):
        from .formats.frames import frame_sheet

        return frame_sheet("the DataFrame", source)
    if not isinstance(source, Path):
        return curves_sheet(unpack(source, "the curves"))
    unsupported.refuse_by_name(source)
    ending, size = unsupported.ending(source), source.stat().st_size
    if ending == ".npy":
        return npy_sheet(source, guess.options)
    check_bytes(source, size)
    if ending in (".mat", ".npz"):
        return arrays_sheet(source, guess.options)
    if ending in (".parquet", ".pq"):
        from .formats.frames import parquet_sheet

        return parquet_sheet(source)
    if ending in (".xlsx", ".xlsm"):
        worksheet = open_worksheet(source, guess.options)
        guess_worksheet(worksheet, guess)
        return worksheet.sheet(guess.options)
    return _open_text(source, guess, spelled)
