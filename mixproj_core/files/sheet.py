"""A file as a rectangle of cells that remember where they came from."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isnan
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import quoted
from mixproj_core.limits import MAX_FILE_CELLS
from mixproj_core.study.columns.column import level_key
from mixproj_core.study.names import MISSING
from mixproj_core.study.numbers import parse_label

from .keys import ranks

NO_TEXT = -1  # the code of a cell that is empty, or holds only a number
ADDED = 0  # the number of a column that the file does not have
SOURCES = ("file", "source file", "struct", "array")  # added columns that say where a curve stood
UNCOMPUTED = "=formula without a value"  # the text of such a cell in a workbook

Heading = str | tuple[Any, ...]  # a name, or the channel and label of what is surely a point


def number_text(number: float) -> str:
    """Return a number as a cell would show it: 3.0 as "3", and NaN as nothing."""
    return "" if isnan(number) else repr(number).removesuffix(".0")


@dataclass(frozen=True)
class Sheet:
    """The cells of one source, whatever its format, before anything is known of their meaning.

    A sheet is the first of the reader's three forms::

        source --opening--> Sheet --layouts--> Table --assembly--> Study

    Text, workbooks, arrays, frames and instruments' exports all open as a sheet, so the later
    steps are written once. `guessing` looks at the sheet to complete the user's options. `layouts`
    then follows the options: it drops rows and columns, turns the sheet if the curves are in
    columns, moves the header to `headings`, adds columns of labels, and reads off a `Table`.

    Each of those steps returns a new sheet, in which every row and column keeps the number that
    it had in the file. So a message can always name a cell as the user sees it. Methods take the
    *index* of a row or column, from 0 in this sheet. Its *number* counts from 1 in the file.

    A cell has a number, a text, both ("1.50") or neither (it is empty). Cells are held in two
    arrays, and not as objects, because a file may have millions.

    Attributes
    ----------
    source : str
        What messages call the file.
    numbers : array of shape (rows, columns)
        Each cell's number, or NaN.
    codes : array of shape (rows, columns)
        The index of each cell's text in `texts`, or NO_TEXT.
    texts : list of str
        The different texts of the cells.
    row_numbers, column_numbers : array of int
        As the file numbers them. A column that the reader added has the number ADDED.
    notes, warnings : tuple of str
        What was done so far, and what may have been misread. The table takes them over.
    words : pair of str
        What the file calls this sheet's rows and columns. Turning the sheet swaps them.
    headings : sequence of Heading, or None
        One for each column, "" if it has none. None while any header is still among the rows.
    unspelled : frozenset of int
        The numbers of the columns in which, to read a large file quickly, numbers did not keep
        their text. If one proves to hold labels, where 1.1 is not 1.10, the file is opened again.
    stated : mapping
        Options that the format itself settles, such as the column of classes in a .ts file.
    facts : mapping of str to str
        Labels that hold for all its curves: the name of the file, or its row of a manifest. They
        become added columns.
    units : mapping of str to str
        The units that the file states, by heading.
    joined : Sheet or None
        The table about the subjects that `--join` gives. Its columns are added too.
    shared : tuple of str
        In a file of several arrays, the vectors of labels that serve more than one.
    is_export : bool
        Whether an instrument wrote it, which leaves nothing to guess about its layout.
    categories : mapping of str to tuple of str
        By heading, the levels that the format declares, as in `Study.categories`.
    levels : mapping of str to tuple of str
        By title, the levels that `--levels` declares. They decide which labels are the same.
    """

    source: str
    numbers: Floats
    codes: Integers
    texts: list[str]
    row_numbers: Integers
    column_numbers: Integers
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    words: tuple[str, str] = ("row", "column")
    headings: Sequence[Heading] | None = None
    unspelled: frozenset[int] = frozenset()
    stated: Mapping[str, Any] = field(default_factory=dict)
    facts: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    joined: "Sheet | None" = None
    shared: tuple[str, ...] = ()
    is_export: bool = False
    categories: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    _cached_keys: dict[int, Integers] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def width(self) -> int:
        return self.numbers.shape[1]

    @property
    def row_word(self) -> str:
        """What a message calls a row of this sheet: "column" if the sheet is turned."""
        return self.words[0]

    @property
    def column_word(self) -> str:
        """What a message calls a column of this sheet: "row" if the sheet is turned."""
        return self.words[1]

    @property
    def is_turned(self) -> bool:
        """Whether the rows of this sheet are the columns of the file."""
        return self.row_word == "column"

    def heading(self, column: int) -> Heading:
        """Return the heading of a column. The header must have been taken out of the rows."""
        assert self.headings is not None
        return self.headings[column]

    def is_added(self, column: int) -> bool:
        """Return whether the reader added this column to those of the file."""
        return bool(self.column_numbers[column] == ADDED)

    # The contents of cells. `rows` and `columns` are anything that NumPy takes as an index.

    def text(self, row: int, column: int) -> str:
        """Return the text of a cell, or else its number as text. An empty cell gives ""."""
        code = self.codes[row, column]
        if code == NO_TEXT:
            return number_text(float(self.numbers[row, column]))
        return self.texts[code]

    def _texts(self, cells: Any) -> list[str]:
        codes = self.codes[cells].tolist()
        numbers = self.numbers[cells].tolist()
        return [
            number_text(number) if code == NO_TEXT else self.texts[code]
            for code, number in zip(codes, numbers, strict=True)
        ]

    def row_text(self, row: int) -> list[str]:
        """Return the text of each cell in a row."""
        return self._texts(row)

    def column_text(self, column: int, rows: Any = slice(None)) -> list[str]:
        """Return the text of each cell in a column, or in some rows of it."""
        return self._texts((rows, column))

    def row_labels(self, row: int) -> Floats:
        """Return the number that each cell of a row gives when read as a label, or NaN."""
        return np.array([parse_label(cell) for cell in self.row_text(row)])

    def empty(self, rows: Any, columns: Any) -> Mask:
        """Return which of these cells have neither a number nor a text."""
        return (self.codes[rows, columns] == NO_TEXT) & np.isnan(self.numbers[rows, columns])

    def worded(self, rows: Any, columns: Any, gaps: frozenset[str] = MISSING) -> Mask:
        """Return which of these cells hold words: neither a number nor one of the `gaps` marks."""
        codes = self.codes[rows, columns]
        has_words = np.isnan(self.numbers[rows, columns]) & (codes != NO_TEXT)
        if has_words.any():
            used_codes = np.flatnonzero(np.bincount(codes[has_words])).tolist()
            gap_codes = [code for code in used_codes if self.texts[code].casefold() in gaps]
            has_words &= ~np.isin(codes, gap_codes)
        return has_words

    def declared(self, column: int) -> tuple[str, ...]:
        """Return the levels that `--levels` declares for a column, if any."""
        if not self.levels:
            return ()
        numbered = f"{self.column_word} {self.column_numbers[column]}"
        return self.levels.get(numbered) or self.levels.get(name_in(self.heading(column)), ())

    def level_key(self, column: int, label: Any) -> Hashable:
        """Return what a label shares with the other spellings of its level in a column."""
        return level_key(self.declared(column), label)

    def keys(self, column: int) -> Integers:
        """Return a key for each row, which numbers the different labels of a column from 0.

        Labels that differ only in case or spacing share a key, unless both are declared. 1.1 and
        1.10 do not, if the cells have kept their text.
        """
        if column not in self._cached_keys:
            numbers = self.numbers[:, column]
            codes = self.codes[:, column]
            if _has_numbers_without_text(numbers, codes):
                self._cached_keys[column] = _keys_by_number(numbers, codes)
            else:
                self._cached_keys[column] = _keys_by_text(codes, self.texts, self.declared(column))
        return self._cached_keys[column]

    # New sheets from this one.

    def transposed(self) -> "Sheet":
        """Return the sheet turned, so that the columns of the file are its rows."""
        return replace(
            self,
            numbers=self.numbers.T,
            codes=self.codes.T,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            words=(self.column_word, self.row_word),
        )

    def only_rows(self, rows: Any) -> "Sheet":
        """Return a sheet of these rows."""
        return replace(
            self,
            numbers=self.numbers.T[:, rows].T,
            codes=self.codes.T[:, rows].T,
            row_numbers=self.row_numbers[rows],
        )

    def only_columns(self, columns: Any) -> "Sheet":
        """Return a sheet of these columns."""
        headings = self.headings
        if headings:
            headings = [headings[column] for column in np.arange(self.width)[columns].tolist()]
        return replace(
            self,
            numbers=self.numbers[:, columns],
            codes=self.codes[:, columns],
            column_numbers=self.column_numbers[columns],
            headings=headings,
        )

    def with_labels(self, labels: Mapping[str, Sequence[str]], keys: Integers) -> "Sheet":
        """Return the sheet with a column added for each named list of labels.

        Each row takes the entry of the list that stands at its key.
        """
        vocabulary = Vocabulary(self.texts)
        new_numbers = []
        new_codes = []
        for texts in labels.values():
            new_numbers.append(np.array([parse_label(text) for text in texts])[keys])
            new_codes.append(vocabulary.codes(texts)[keys])
        old_headings = self.headings or [""] * self.width
        return replace(
            self,
            numbers=np.vstack([self.numbers.T, *new_numbers]).T,
            codes=np.vstack([self.codes.T, *new_codes]).T,
            texts=vocabulary.texts,
            column_numbers=np.r_[self.column_numbers, np.full(len(labels), ADDED)],
            headings=[*old_headings, *labels],
        )

    # Words for messages, in the terms of the file.

    def row_name(self, row: int) -> str:
        """Return a name such as "row 3"."""
        return f"{self.row_word} {self.row_numbers[row]}"

    def column_name(self, column: int) -> str:
        """Return a name such as "column 2 ('age')". An added column has only its heading."""
        name = name_in(self.headings[column]) if self.headings else ""
        if self.is_added(column):
            return quoted(name)
        numbered = f"{self.column_word} {self.column_numbers[column]}"
        return f"{numbered} ({quoted(name)})" if name else numbered

    def place(self, row: int, column: int) -> str:
        """Return the place of a cell, such as "a.csv, row 3, column 2 ('age')"."""
        if self.is_turned:  # the file's row still comes first
            return f"{self.source}, {self.column_name(column)}, {self.row_name(row)}"
        return f"{self.source}, {self.row_name(row)}, {self.column_name(column)}"

    def fault(self, row: int, column: int) -> str:
        """Return the place of a cell, and why it holds no usable number or label."""
        text = self.text(row, column)
        is_number = not np.isnan(self.numbers[row, column])  # then --missing must have named it
        if not text:
            problem = "the cell is empty"
        elif text == UNCOMPUTED:
            problem = "a formula was never computed; open the workbook and save it again"
        elif is_number or text.casefold() in MISSING:
            problem = f"{quoted(text)} marks a missing value"
        else:
            problem = f"{quoted(text)} is not a number"
        return f"{self.place(row, column)}: {problem}"


def _has_numbers_without_text(numbers: Floats, codes: Integers) -> bool:
    if codes.min() != NO_TEXT:  # the common case, quickly
        return False
    return bool((~np.isnan(numbers) & (codes == NO_TEXT)).any())


def _keys_by_number(numbers: Floats, codes: Integers) -> Integers:
    """Key the cells by their numbers, and those that have none by their texts, after the rest."""
    keys = ranks(numbers)
    lacks_number = np.isnan(numbers)
    if not lacks_number.any():
        return keys
    past_all_keys = len(numbers) + 1
    return ranks(np.where(lacks_number, past_all_keys + codes, keys))


def _keys_by_text(codes: Integers, texts: list[str], declared: Sequence[str]) -> Integers:
    """Key the cells by their texts, looking at each different text only once."""
    slots = codes + 1  # NO_TEXT takes slot 0
    used_slots = np.flatnonzero(np.bincount(slots))
    used_texts = ("" if slot == 0 else texts[slot - 1] for slot in used_slots.tolist())
    known: dict[Hashable, int] = {}
    key_of_slot = np.zeros(used_slots[-1] + 1, np.int32)
    key_of_slot[used_slots] = [
        known.setdefault(level_key(declared, text), len(known)) for text in used_texts
    ]
    return key_of_slot.take(slots)


def name_in(heading: Heading) -> str:
    """Return a heading as one text, such as "hip 3" for ("hip", 3)."""
    return heading if isinstance(heading, str) else " ".join(map(str, heading)).strip()


def sheet_of_numbers(source: str, numbers: Floats, **known: Any) -> Sheet:
    """Make a sheet of a matrix, which must have no infinite value. `known` sets other fields."""
    n_rows, n_columns = numbers.shape
    bare = Sheet(
        source,
        numbers,
        codes=np.broadcast_to(np.int32(NO_TEXT), numbers.shape),
        texts=[],
        row_numbers=np.arange(1, n_rows + 1),
        column_numbers=np.arange(1, n_columns + 1),
    )
    sheet = replace(bare, **known)
    if np.isinf(numbers).any():
        row, column = np.argwhere(np.isinf(numbers))[0]
        raise ValueError(f"{sheet.place(row, column)}: the value is infinite")
    return sheet


def check_cells(source: str, count: int) -> None:
    """Refuse a file that has too many cells."""
    if count > MAX_FILE_CELLS:
        raise ValueError(f"{source}: more than the limit of {MAX_FILE_CELLS:,} cells")


class Vocabulary:
    """The different texts of a file, each with the code that a `Sheet` holds in its place."""

    def __init__(self, texts: Sequence[str] = ()) -> None:
        self._codes = {text: code for code, text in enumerate(texts)}

    def codes(self, texts: Sequence[str]) -> Integers:
        """Return the code of each text, giving new ones the next codes. "" has NO_TEXT."""
        known = self._codes
        codes = [known.setdefault(text, len(known)) if text else NO_TEXT for text in texts]
        return np.array(codes, np.int32)

    @property
    def texts(self) -> list[str]:
        """All texts so far, in the order of their codes."""
        return list(self._codes)
