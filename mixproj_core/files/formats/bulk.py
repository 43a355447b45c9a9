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
_SMALLEST_PIECE = 2**17  # bytes; a smaller piece that is not plain goes to Python whole
# A block of pyarrow's must hold whole lines, however wide.
_FEWEST_BLOCK_BYTES = 2**20
_BLOCK_BYTES_A_COLUMN = 2000


def add_plain_lines(
    builder: SheetBuilder, piece: bytes, separator: str, first_line: int, spelled: Collection[int]
) -> Iterator[tuple[int, bytes]]:
    """Add the lines that pyarrow can read, and yield each other stretch with its line number.

    A piece that is not plain is halved, so that little is left to Python. The caller must add
    each stretch before asking for the next, which keeps the rows in order.
    """
    block = _parsed(builder, piece, separator, first_line, spelled)
    if block is not None:
        builder.add_block(block)
        return
    middle = piece.find(b"\n", len(piece) // 2) + 1
    is_outside_quotes = piece.count(b'"', 0, middle) % 2 == 0
    can_be_halved = 0 < middle < len(piece) and is_outside_quotes
    if len(piece) < _SMALLEST_PIECE or not can_be_halved:
        yield first_line, piece
        return
    middle_line = first_line + piece.count(b"\n", 0, middle)
    yield from add_plain_lines(builder, piece[:middle], separator, first_line, spelled)
    yield from add_plain_lines(builder, piece[middle:], separator, middle_line, spelled)


def _parsed(
    builder: SheetBuilder, piece: bytes, separator: str, first_line: int, spelled: Collection[int]
) -> Block | None:
    decimal = builder.options.decimal or "."
    table = _arrow_table(piece, separator, decimal, spelled)
    if table is None:
        return None
    numbers = np.empty((table.num_columns, len(table)))
    codes = np.full(numbers.shape, NO_TEXT, np.int32)
    for index, column in enumerate(table.columns):
        if index + 1 in spelled:
            numbers[index], codes[index] = _text_column(column, decimal, builder.vocabulary)
        else:
            numbers[index] = column.to_numpy()
    if np.isinf(numbers).any():  # Python keeps the text of such a cell, to report it
        return None
    row_numbers = np.arange(first_line, first_line + len(table), dtype=np.int32)
    return _without_blank_lines(Block(numbers.T, codes.T, row_numbers), piece, separator)


def _arrow_table(piece: bytes, separator: str, decimal: str, spelled: Collection[int]) -> Any:
    """Return the lines as a table, or None unless all are plain and as wide as the first."""
    has_quotes = b'"' in piece
    if has_quotes and (separator == " " or b' "' in piece):  # pyarrow skips no space before a quote
        return None
    if separator == " ":
        piece = b"\n".join(b" ".join(line.split()) for line in piece.split(b"\n"))
    width = _width_of_first_line(piece, separator)
    if width == 0:
        return None

    types = {
        str(number): _TEXT if number in spelled else pa.float64() for number in range(1, width + 1)
    }
    block_size = max(_FEWEST_BLOCK_BYTES, _BLOCK_BYTES_A_COLUMN * width)
    reading = csv.ReadOptions(column_names=list(types), block_size=block_size, use_threads=False)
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
    if has_quotes and len(table) != _count_lines(piece):
        return None  # a line end within a cell would shift the row numbers
    return table


def _width_of_first_line(piece: bytes, separator: str) -> int:
    first_filled_line = re.search(rb"[^\n]+", piece)
    if first_filled_line is None:
        return 0
    return len(next(split_csv([first_filled_line[0].decode()], delimiter=separator)))


def _count_lines(piece: bytes) -> int:
    n_line_ends = piece.count(b"\n")
    return n_line_ends if piece.endswith(b"\n") else n_line_ends + 1


def _text_column(column: Any, decimal: str, vocabulary: Vocabulary) -> tuple[Floats, Integers]:
    """Return the numbers and the codes of a column, parsing each different text once."""
    column = column.unify_dictionaries().combine_chunks()
    texts = [text.strip() for text in column.dictionary.to_pylist()]
    indices = column.indices.to_numpy()
    return parse_texts(texts, decimal).take(indices), vocabulary.codes(texts).take(indices)


def _without_blank_lines(block: Block, piece: bytes, separator: str) -> Block:
    """Drop the blank lines, but not a line of gap marks, which is a curve to report."""

    def are_empty(rows: Any, columns: Any) -> Any:
        return (block.codes[rows, columns] == NO_TEXT) & np.isnan(block.numbers[rows, columns])

    starting_empty = np.flatnonzero(are_empty(slice(None), 0))  # a quick first sieve
    empty_rows = starting_empty[are_empty(starting_empty, slice(None)).all(axis=1)]
    if len(empty_rows) == 0:
        return block
    lines = piece.split(b"\n")
    padding = f"{separator} ".encode()
    is_kept = np.ones(len(block.numbers), bool)
    is_kept[empty_rows] = [bool(lines[row].strip(padding)) for row in empty_rows]
    return Block(block.numbers[is_kept], block.codes[is_kept], block.row_numbers[is_kept])
