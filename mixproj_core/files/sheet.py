"""A file as a rectangle of cells that remember where they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import quoted
from mixproj_core.limits import MAX_FILE_CELLS
from mixproj_core.study.names import MISSING, label_key
from mixproj_core.study.numbers import parse_label

from .keys import ranks

NO_TEXT = -1
ADDED = 0  # the number of a column that the file does not have
SOURCES = ("file", "source file", "struct", "array")  # added columns that say where a curve stood
UNCOMPUTED = "=formula without a value"

Heading = str | tuple[Any, ...]  # a name, or the channel and label of what is surely a point


def number_text(number: float) -> str:
    return "" if number != number else repr(number).removesuffix(".0")


@dataclass(frozen=True)
class Sheet:
    """Each cell is a number, a text, or both."""

    source: str
    numbers: Floats  # NaN where a cell is not a number
    codes: Integers  # where each cell's text stands in `texts`, or NO_TEXT
    texts: list[str]
    row_numbers: Integers
    column_numbers: Integers
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    words: tuple[str, str] = ("row", "column")  # what the file calls this sheet's two axes
    headings: Sequence[Heading] | None = None  # once the header is no longer among the rows
    unspelled: frozenset[int] = frozenset()  # columns of a large file whose numbers lost their text
    # What is known beside the cells:
    stated: Mapping[str, Any] = field(default_factory=dict)  # options that the format settles
    facts: Mapping[str, str] = field(default_factory=dict)  # labels of all its curves
    units: Mapping[str, str] = field(default_factory=dict)  # by heading
    joined: "Sheet | None" = None  # a table about the subjects
    shared: tuple[str, ...] = ()  # vectors of labels that serve several arrays
    is_export: bool = False  # of an instrument, which leaves nothing to guess
    _keys: dict[int, Integers] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def width(self) -> int:
        return self.numbers.shape[1]

    @property
    def is_turned(self) -> bool:
        return self.words[0] == "column"

    def text(self, row: int, column: int) -> str:
        code = self.codes[row, column]
        return (
            number_text(float(self.numbers[row, column])) if code == NO_TEXT else self.texts[code]
        )

    def _texts(self, cells: Any) -> list[str]:
        pairs = zip(self.codes[cells].tolist(), self.numbers[cells].tolist(), strict=True)
        return [number_text(n) if code == NO_TEXT else self.texts[code] for code, n in pairs]

    def row_text(self, row: int) -> list[str]:
        return self._texts(row)

    def column_text(self, column: int, rows: Any = slice(None)) -> list[str]:
        return self._texts((rows, column))

    def row_labels(self, row: int) -> Floats:
        return np.array([parse_label(cell) for cell in self.row_text(row)])

    def empty(self, rows: Any, columns: Any) -> Mask:
        return (self.codes[rows, columns] == NO_TEXT) & np.isnan(self.numbers[rows, columns])

    def worded(self, rows: Any, columns: Any, gaps: frozenset[str] = MISSING) -> Mask:
        """Which of these cells hold words: neither a number nor a mark for a missing one."""
        codes = self.codes[rows, columns]
        found = np.isnan(self.numbers[rows, columns]) & (codes != NO_TEXT)
        if found.any():
            used = np.flatnonzero(np.bincount(codes[found])).tolist()
            found &= ~np.isin(codes, [c for c in used if self.texts[c].casefold() in gaps])
        return found

    def keys(self, column: int) -> Integers:
        """Labels that differ only in case or spacing share a key. 1.1 and 1.10 do not."""
        if column not in self._keys:
            numbers, codes, known = self.numbers[:, column], self.codes[:, column], dict[str, int]()
            if (
                codes.min() == NO_TEXT
                and (~(unread := np.isnan(numbers)) & (codes == NO_TEXT)).any()
            ):
                keys = ranks(numbers)  # some have no text
                keys = (
                    ranks(np.where(unread, len(self) + 1 + codes, keys)) if unread.any() else keys
                )
            else:
                used = np.flatnonzero(np.bincount(codes + 1))
                lookup = np.zeros(used[-1] + 1, np.int32)
                texts = ("" if code == 0 else self.texts[code - 1] for code in used.tolist())
                lookup[used] = [known.setdefault(label_key(text), len(known)) for text in texts]
                keys = lookup.take(codes + 1)
            self._keys[column] = keys
        return self._keys[column]

    def transposed(self) -> "Sheet":
        return replace(
            self,
            numbers=self.numbers.T,
            codes=self.codes.T,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            words=self.words[::-1],
        )

    def only_rows(self, rows: Any) -> "Sheet":
        numbers, codes = self.numbers.T[:, rows].T, self.codes.T[:, rows].T
        return replace(self, numbers=numbers, codes=codes, row_numbers=self.row_numbers[rows])

    def only_columns(self, columns: Any) -> "Sheet":
        chosen = np.arange(self.width)[columns].tolist()
        return replace(
            self,
            numbers=self.numbers[:, columns],
            codes=self.codes[:, columns],
            column_numbers=self.column_numbers[columns],
            headings=self.headings and [self.headings[column] for column in chosen],
        )

    def with_labels(self, labels: Mapping[str, Sequence[str]], keys: Integers) -> "Sheet":
        """Add a column for each list of labels. Each row takes the entry at its key."""
        vocabulary = Vocabulary(self.texts)
        numbers = [np.array([parse_label(text) for text in each])[keys] for each in labels.values()]
        codes = [vocabulary.codes(each)[keys] for each in labels.values()]
        return replace(
            self,
            numbers=np.vstack([self.numbers.T, *numbers]).T,
            codes=np.vstack([self.codes.T, *codes]).T,
            texts=vocabulary.texts,
            column_numbers=np.r_[self.column_numbers, np.full(len(labels), ADDED)],
            headings=[*(self.headings or [""] * self.width), *labels],
        )

    def row_name(self, row: int) -> str:
        return f"{self.words[0]} {self.row_numbers[row]}"

    def column_name(self, column: int) -> str:
        name = name_in(self.headings[column]) if self.headings else ""
        if self.column_numbers[column] == ADDED:
            return quoted(name)
        return f"{self.words[1]} {self.column_numbers[column]}" + f" ({quoted(name)})" * bool(name)

    def place(self, row: int, column: int) -> str:
        parts = [self.row_name(row), self.column_name(column)]
        return ", ".join([self.source, *(parts[::-1] if self.is_turned else parts)])

    def fault(self, row: int, column: int) -> str:
        """Why a cell holds no usable number or label."""
        text = self.text(row, column)
        problem = f"{quoted(text)} is not a number" if text else "the cell is empty"
        if text == UNCOMPUTED:
            problem = "a formula was never computed; open the workbook and save it again"
        elif text and (text.casefold() in MISSING or not np.isnan(self.numbers[row, column])):
            problem = f"{quoted(text)} marks a missing value"
        return f"{self.place(row, column)}: {problem}"


def name_in(heading: Heading) -> str:
    return heading if isinstance(heading, str) else " ".join(map(str, heading)).strip()


def sheet_of_numbers(source: str, numbers: Floats, **known: Any) -> Sheet:
    codes = np.broadcast_to(np.int32(NO_TEXT), numbers.shape)
    rows, columns = (np.arange(size) + 1 for size in numbers.shape)
    sheet = replace(Sheet(source, numbers, codes, [], rows, columns), **known)
    if np.isinf(numbers).any():
        raise ValueError(
            f"{sheet.place(*np.argwhere(np.isinf(numbers))[0])}: the value is infinite"
        )
    return sheet


def check_cells(source: str, count: int) -> None:
    if count > MAX_FILE_CELLS:
        raise ValueError(f"{source}: more than the limit of {MAX_FILE_CELLS:,} cells")


class Vocabulary:
    """Gives each different text of a file one code."""

    def __init__(self, texts: Sequence[str] = ()) -> None:
        self._codes = {text: code for code, text in enumerate(texts)}

    def codes(self, texts: Sequence[str]) -> Integers:
        known = self._codes
        return np.array(
            [known.setdefault(t, len(known)) if t else NO_TEXT for t in texts], np.int32
        )

    @property
    def texts(self) -> list[str]:
        return list(self._codes)
