"""Hand the body of a large text file to pyarrow, and give back only what is not plain."""

import re
from collections.abc import Collection, Iterator
from csv import reader as split_csv
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from mixproj_core._common.types import Floats, Integers
from mixproj_core.files.sheet import NO_TEXT, Vocabulary
from mixproj_core.study.names import MISSING
from mixproj_core.study.numbers import parse_texts

from .rows import Block, SheetBuilder

_GAPS = sorted({spelling for gap in MISSING for spelling in (gap, gap.upper())} | {"NaN"})
_TEXT = pa.dictionary(pa.int32(), pa.string())
_SMALLEST_PIECE = 2**17


def _text_column(column: Any, decimal: str, vocabulary: Vocabulary) -> tuple[Floats, Integers]:
    column = column.unify_dictionaries().combine_chunks()
    texts = [text.strip() for text in column.dictionary.to_pylist()]
    indices = column.indices.to_numpy()
    return parse_texts(texts, decimal).take(indices), vocabulary.codes(texts).take(indices)


def _arrow_table(piece: bytes, separator: str, decimal: str, spelled: Collection[int]) -> Any:
    """None unless every line is plain, and has as many cells as the first."""
    has_quotes = b'"' in piece
    if has_quotes and (separator == " " or b' "' in piece):
        return None
    if separator == " ":
        piece = b"\n".join(b" ".join(text.split()) for text in piece.split(b"\n"))
    filled = re.search(rb"[^\n]+", piece)
    first_line = next(split_csv([filled[0].decode() if filled else ""], delimiter=separator))
    types = {str(n): _TEXT if n in spelled else pa.float64() for n in range(1, len(first_line) + 1)}
    reading = csv.ReadOptions(
        column_names=list(types), block_size=max(2**20, 2000 * len(types)), use_threads=False
    )
    parsing = csv.ParseOptions(
        delimiter=separator, ignore_empty_lines=False, newlines_in_values=has_quotes
    )
    converting = csv.ConvertOptions(
        check_utf8=False, column_types=types, null_values=_GAPS, decimal_point=decimal
    )
    try:
        table = csv.read_csv(pa.BufferReader(piece), reading, parsing, converting)
    except pa.ArrowInvalid:
        return None
    # A line end within a cell would shift the row numbers.
    is_shifted = has_quotes and len(table) != piece.count(b"\n") + (not piece.endswith(b"\n"))
    return None if is_shifted or not types else table


def _without_blank_lines(block: Block, piece: bytes, separator: str) -> Block:
    """A line of gap marks is a curve to report, and only a blank one may be dropped."""
    blank = (block.codes[:, 0] == NO_TEXT) & np.isnan(block.numbers[:, 0])
    blank[blank] = ((block.codes[blank] == NO_TEXT) & np.isnan(block.numbers[blank])).all(axis=1)
    if not blank.any():
        return block
    lines, padding = piece.split(b"\n"), f"{separator} ".encode()
    blank[blank] = [not lines[row].strip(padding) for row in np.flatnonzero(blank)]
    return Block(*(part[~blank] for part in block))


def _parsed(
    builder: SheetBuilder, piece: bytes, separator: str, line: int, spelled: Collection[int]
) -> Block | None:
    decimal = builder.options.decimal or "."
    if (table := _arrow_table(piece, separator, decimal, spelled)) is None:
        return None
    numbers = np.empty((table.num_columns, len(table)))
    codes = np.full(numbers.shape, NO_TEXT, np.int32)
    for index, column in enumerate(table.columns):
        if index + 1 in spelled:
            numbers[index], codes[index] = _text_column(column, decimal, builder.vocabulary)
        else:
            numbers[index] = column.to_numpy()
    if np.isinf(numbers).any():
        return None
    lines = np.arange(line, line + len(table), dtype=np.int32)
    return _without_blank_lines(Block(numbers.T, codes.T, lines), piece, separator)


def add_plain_lines(
    builder: SheetBuilder, piece: bytes, separator: str, line: int, spelled: Collection[int]
) -> Iterator[tuple[int, bytes]]:
    """Add the lines that pyarrow can read. Yield the others in turn, with their first number."""
    if block := _parsed(builder, piece, separator, line, spelled):
        builder.add_block(block)
        return
    middle = piece.find(b"\n", len(piece) // 2) + 1
    can_be_halved = 0 < middle < len(piece) and piece.count(b'"', 0, middle) % 2 == 0
    if len(piece) < _SMALLEST_PIECE or not can_be_halved:
        yield line, piece
        return
    for half, first in (
        (piece[:middle], line),
        (piece[middle:], line + piece.count(b"\n", 0, middle)),
    ):
        yield from add_plain_lines(builder, half, separator, first, spelled)
