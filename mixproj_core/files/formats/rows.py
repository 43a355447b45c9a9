"""From rows of text to a sheet."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import NO_TEXT, Sheet, Vocabulary, check_cells
from mixproj_core.study.numbers import parse_cells

Row = tuple[int, list[str]]  # line number and cells

_CELLS_A_BLOCK = 2**18  # Python's strings take several times the memory of a block


class Block(NamedTuple):
    """Some rows of a sheet."""

    numbers: Floats
    codes: Integers
    row_numbers: Integers


def trimmed(rows: Iterable[Row], options: ReadOptions) -> Iterator[Row]:
    """Drop padding, trailing separators, empty rows and the rows that the options leave out."""
    dropped = set(options.drop_rows)
    for number, raw in rows:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and number > options.skip_rows and number not in dropped:
            yield number, cells


def as_header(cells: list[str], options: ReadOptions) -> list[str]:
    if options.header and cells[0].startswith("#") and len(cells) > 1:  # as numpy.savetxt writes it
        first = cells[0].lstrip("# ")
        cells = [first, *cells[1:]] if first or options.separator != "space" else cells[1:]
    return ["", *cells] if options.row_names else cells


class SheetBuilder:
    def __init__(self, source: str, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.vocabulary = Vocabulary()
        self.blocks: list[Block] = []
        self.width = self.n_rows = 0

    def add_rows(self, rows: Iterable[Row]) -> "SheetBuilder":
        pending: list[Row] = []
        for number, cells in trimmed(rows, self.options):
            pending.append(
                (number, cells if pending or self.blocks else as_header(cells, self.options))
            )
            self.width = max(self.width, len(pending[-1][1]))
            if len(pending) * self.width > _CELLS_A_BLOCK:
                self.add_block(self._parsed(pending))
                pending = []
        if pending:
            self.add_block(self._parsed(pending))
        return self

    def add_block(self, block: Block) -> None:
        self.blocks.append(block)
        self.n_rows += len(block.numbers)
        self.width = max(self.width, block.numbers.shape[1])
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
        """Stack the blocks, letting each go on the way so that memory is not needed twice."""
        if not self.blocks:
            raise ValueError(f"{self.source}: no table of numbers found")
        lines = np.concatenate([block.row_numbers for block in self.blocks])
        numbers = np.empty((self.n_rows, self.width), order="F")
        codes, stop = np.empty(numbers.shape, np.int32, order="F"), self.n_rows
        while self.blocks:
            block = self.blocks.pop()
            rows, filled = slice(stop - len(block.numbers), stop), block.numbers.shape[1]
            numbers[rows, :filled], numbers[rows, filled:] = block.numbers, np.nan
            codes[rows, :filled], codes[rows, filled:] = block.codes, NO_TEXT
            stop = rows.start
        return Sheet(
            self.source, numbers, codes, self.vocabulary.texts, lines, np.arange(self.width) + 1
        )
