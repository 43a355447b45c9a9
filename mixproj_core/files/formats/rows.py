"""From rows of text to a sheet."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import NO_TEXT, Sheet, Vocabulary, check_cells
from mixproj_core.study.numbers import parse_cells

Row = tuple[int, list[str]]  # line number and cells

_MOST_CELLS_IN_A_BLOCK = 2**18  # Python's strings take several times the memory of a block


class Block(NamedTuple):
    """Some rows of a sheet, with the fields of the same names in `Sheet`."""

    numbers: Floats
    codes: Integers
    row_numbers: Integers


def without_padding(raw: Iterable[str]) -> list[str]:
    """Return a row's cells without the spaces around each, and without empty ones at its end."""
    cells = [cell.strip() for cell in raw]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def trimmed(rows: Iterable[Row], options: ReadOptions) -> Iterator[Row]:
    """Drop padding, trailing separators, empty rows and the rows that the options leave out."""
    dropped = set(options.drop_rows)
    for number, raw in rows:
        cells = without_padding(raw)
        if cells and number > options.skip_rows and number not in dropped:
            yield number, cells


def as_header(cells: list[str], options: ReadOptions) -> list[str]:
    """Return a first row without its comment mark, and with any corner cell that it lacks."""
    is_comment = cells[0].startswith("#") and len(cells) > 1  # as numpy.savetxt writes a header
    if options.header and is_comment:
        first_name = cells[0].lstrip("# ")
        mark_is_extra_cell = not first_name and options.separator == "space"
        cells = cells[1:] if mark_is_extra_cell else [first_name, *cells[1:]]
    return ["", *cells] if options.row_names else cells


class SheetBuilder:
    """Gathers the rows of a file in blocks, and then stacks them into a sheet."""

    def __init__(self, source: str, options: ReadOptions) -> None:
        self.source = source
        self.options = options
        self.vocabulary = Vocabulary()
        self.blocks: list[Block] = []
        self.width = 0
        self.n_rows = 0

    def add_rows(self, rows: Iterable[Row]) -> "SheetBuilder":
        """Parse and add rows of text, and return this builder."""
        pending: list[Row] = []
        for number, cells in trimmed(rows, self.options):
            is_first_row = not pending and not self.blocks
            if is_first_row:
                cells = as_header(cells, self.options)
            pending.append((number, cells))
            self.width = max(self.width, len(cells))
            if len(pending) * self.width > _MOST_CELLS_IN_A_BLOCK:
                self.add_block(self._parsed(pending))
                pending = []
        if pending:
            self.add_block(self._parsed(pending))
        return self

    def add_block(self, block: Block) -> None:
        """Add rows that are parsed already."""
        n_rows, width = block.numbers.shape
        self.blocks.append(block)
        self.n_rows += n_rows
        self.width = max(self.width, width)
        check_cells(self.source, self.n_rows * self.width)

    def _parsed(self, rows: list[Row]) -> Block:
        check_cells(self.source, len(rows) * self.width)
        padded = [cells + [""] * (self.width - len(cells)) for _, cells in rows]
        cells = np.array(padded, dtype=np.dtypes.StringDType())
        numbers = np.empty(cells.shape)
        for part in slice(1), slice(1, None):  # keeps a header's words out of columns of numbers
            by_column = parse_cells(cells[part].T.ravel(), self.options.decimal or ".")
            numbers[part] = by_column.reshape(self.width, -1).T
        codes = self.vocabulary.codes(cells.ravel().tolist()).reshape(cells.shape)
        return Block(numbers, codes, np.array([number for number, _ in rows], dtype=np.int32))

    def finish(self) -> Sheet:
        """Return the sheet. Each block is let go on the way, so memory is not needed twice."""
        if not self.blocks:
            raise ValueError(f"{self.source}: no table of numbers found")
        row_numbers = np.concatenate([block.row_numbers for block in self.blocks])
        numbers = np.empty((self.n_rows, self.width), order="F")
        codes = np.empty(numbers.shape, np.int32, order="F")
        stop = self.n_rows
        while self.blocks:
            block = self.blocks.pop()
            n_rows, width = block.numbers.shape
            rows = slice(stop - n_rows, stop)
            numbers[rows, :width] = block.numbers
            numbers[rows, width:] = np.nan
            codes[rows, :width] = block.codes
            codes[rows, width:] = NO_TEXT
            stop -= n_rows
        column_numbers = np.arange(self.width) + 1
        return Sheet(
            self.source, numbers, codes, self.vocabulary.texts, row_numbers, column_numbers
        )
