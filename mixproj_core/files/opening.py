"""Open any source as a sheet, by choosing the reader of its format."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from mixproj_core.study.containers.curves import is_frame, unpack
from mixproj_core.study.names import label_key

from .formats import unsupported
from .formats.arrays import arrays_sheet, curves_sheet, npy_sheet, sorted_arrays
from .formats.decoding import as_utf8, check_bytes, read_bytes
from .formats.named_arrays import Ragged, named_arrays
from .formats.text import text_sheet
from .formats.ucr import arff_sheet, ts_sheet
from .formats.workbook import open_worksheet
from .guessing.dialect import guess_encoding, guess_text, guess_worksheet
from .guessing.guess import Guess
from .instruments import READERS
from .instruments.as_sheet import export_sheet
from .instruments.ragged_arrays import ragged_export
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
        return _open_arrays(path, guess.options)
    if ending in (".parquet", ".pq"):
        from .formats.frames import parquet_sheet

        return parquet_sheet(path)
    if ending in (".xlsx", ".xlsm"):
        worksheet = open_worksheet(path, guess.options)
        guess_worksheet(worksheet, guess)
        return worksheet.sheet(guess.options)
    return _open_text(path, guess, spelled)


def _open_arrays(path: Path, options: ReadOptions) -> Sheet:
    """Open a file's matrices, or its curves of unequal length if it has none or those are named."""
    variables = named_arrays(path)
    vectors, matrices, _ = sorted_arrays(variables)
    ragged = {name: array for name, array in variables.items() if isinstance(array, Ragged)}
    is_named = label_key(options.sheet) in {label_key(name.dotted) for name in ragged}
    if not ragged or (matrices and not is_named):
        return arrays_sheet(path, variables, options)
    export = ragged_export(str(path), ragged, vectors)
    return export_sheet(str(path), "curves of unequal length", export, options)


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
