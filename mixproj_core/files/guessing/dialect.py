"""Guess how a text file or a workbook is written: encoding, separator and decimal mark."""

import codecs
import re
from itertools import islice

from mixproj_core.files.formats.rows import Row, as_header, trimmed
from mixproj_core.files.formats.text import SEPARATORS, head_of, split_lines
from mixproj_core.files.formats.workbook import Worksheet
from mixproj_core.files.options import ReadOptions
from mixproj_core.study.names import NOT_POINTS, label_key, role_of
from mixproj_core.study.numbers import is_number

from .decimal_mark import choose_decimal_mark, needs_one_mark, probed_cells, sampled_cells
from .guess import Guess
from .signs import HALF
from .titles import guess_titles

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_TO_JUDGE_ENCODING = 4096
_SHARE_OF_ZEROS_IN_UTF16 = 0.25  # half of the bytes are zero if all the letters are Latin

# The separator is judged by the last lines of the head, which a title does not reach.
_LINES_IN_THE_HEAD = 400
_LINES_TO_JUDGE_SEPARATOR = 20
_CHARACTERS_TO_JUDGE_A_LINE = 1000

_ROWS_TO_JUDGE_TITLES = 200
_TYPED_CELLS_TO_JUDGE_MARK = 4000

_WIDEST_NARROW_TABLE = 20  # any of so few columns may hold labels
_MOST_DISTINCT_SHARE_OF_LABELS = 0.9  # measurements repeat less than this
_CELLS_TO_SEE_A_NUMBER = 3


def guess_encoding(content: bytes, guess: Guess) -> None:
    """Guess the encoding, unless it was given or the content is plain ASCII."""
    if guess.given.encoding is not None:
        return
    if content.isascii() and b"\0" not in content:
        return
    encoding, reason = _encoding_and_reason(content)
    guess.decide(reason, encoding=encoding)
    if encoding == "cp1252":
        guess.notes.append("not UTF-8, so labels were read as Windows-1252 (see --encoding)")


def _encoding_and_reason(content: bytes) -> tuple[str, str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding, "its first bytes say so"
    start = content[:_BYTES_TO_JUDGE_ENCODING]
    if start.count(0) > _SHARE_OF_ZEROS_IN_UTF16 * len(start):
        zeros_come_second = start[1::2].count(0) > start[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be", "every other byte is zero"
    try:
        content.decode()
    except UnicodeError:
        return "cp1252", "it is not UTF-8"
    return "utf-8", "it is valid as that"


def guess_text(source: str, content: bytes, guess: Guess) -> set[int]:
    """Guess the separator, the titles and the decimal mark of a text file.

    Return the numbers, from 1, of the columns that are likely to hold labels. Only a large file
    needs them, so for a small one the set is empty.
    """
    start, stop = head_of(content, guess.options)
    head = content[start:stop]
    if guess.given.separator is None:
        _guess_separator(head, guess)
    separator = SEPARATORS.get(str(guess.options.separator), str(guess.options.separator))

    first_line = 1 + guess.options.skip_rows
    rows = list(trimmed(split_lines(head, separator, first_line, source), guess.options))
    rows = guess_titles(rows[:_ROWS_TO_JUDGE_TITLES], guess) + rows[_ROWS_TO_JUDGE_TITLES:]

    if guess.given.decimal is None:
        cells = _sampled_values(rows, guess.options)
        if not any(map(needs_one_mark, cells)):
            cells = [*sampled_cells(rows[1:]), *probed_cells(content, stop, separator)]
        mark = choose_decimal_mark(cells, source, has_semicolons=separator == ";")
        guess.decide("more numbers need that mark", decimal=mark)

    is_large = stop < len(content)
    return _likely_label_columns(rows, guess.options) if rows and is_large else set()


def guess_worksheet(worksheet: Worksheet, guess: Guess) -> None:
    """Guess the titles of a worksheet, and the decimal mark of any numbers typed as text."""
    if guess.given.decimal is None:
        body = worksheet.cells[guess.options.skip_rows + 1 :]
        typed = [cell for row in body for cell in row if isinstance(cell, str)]
        step = 1 + len(typed) // _TYPED_CELLS_TO_JUDGE_MARK
        if choose_decimal_mark(typed[::step], worksheet.source, has_semicolons=False) == ",":
            guess.decide("numbers that were typed as text need it", decimal=",")
    rows = trimmed(worksheet.rows(guess.options.decimal or "."), guess.options)
    guess_titles(list(islice(rows, _ROWS_TO_JUDGE_TITLES)), guess)


def _guess_separator(head: bytes, guess: Guess) -> None:
    lines = head.decode().split("\n", _LINES_IN_THE_HEAD)[:_LINES_IN_THE_HEAD]
    separator = _likeliest_separator(lines)
    names = {character: name for name, character in SEPARATORS.items()}
    guess.decide("it parts the most numbers", separator=names.get(separator, separator))


def _likeliest_separator(lines: list[str]) -> str:
    """Return the separator that parts the most numbers. A space stands for any spacing."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    if filled and (declared := re.fullmatch(r'"?sep=(.)"?', filled[0])):
        return declared[1]
    sample = [
        _with_quotes_masked(line[:_CHARACTERS_TO_JUDGE_A_LINE]).strip(" ")
        for line in filled[-_LINES_TO_JUDGE_SEPARATOR:]
    ]
    for separator in "\t;|":
        lines_with_it = [line for line in sample if separator in line]
        if len(lines_with_it) <= HALF * len(sample):
            continue
        # If commas part more numbers, then this character only stands in a label.
        if _count_numbers(_split(sample, separator)) >= _count_numbers(_split(sample, ",")):
            return separator
    return "," if _share_of_numbers(sample, ",") >= _share_of_numbers(sample, None) else " "


def _with_quotes_masked(line: str) -> str:
    return re.sub(r'"[^"]*"', "q", line)


def _split(lines: list[str], separator: str | None) -> list[str]:
    return [cell for line in lines for cell in line.split(separator) if cell]


def _count_numbers(cells: list[str]) -> int:
    return sum(is_number(cell.strip()) for cell in cells)


def _share_of_numbers(lines: list[str], separator: str | None) -> float:
    """Return the share of the cells that are numbers, or -1 if the separator parts nothing."""
    cells = _split(lines, separator)
    return _count_numbers(cells) / len(cells) if len(cells) > len(lines) else -1


def _sampled_values(rows: list[Row], options: ReadOptions) -> list[str]:
    """Return a sample of the cells under the first row, apart from columns of labels."""
    if not rows or options.layout == "columns":
        return sampled_cells(rows[1:])
    _, header = rows[0]
    return sampled_cells(rows[1:], _named_label_columns(header, options))


def _named_label_columns(header: list[str], options: ReadOptions) -> set[int]:
    """Return the columns that an option or their own name marks as labels, counted from 0."""
    measured = set(map(label_key, options.columns_of("value", "time", "covariates")))
    named = set(map(label_key, options.named_columns)) - measured
    labels = set()
    for column, name in enumerate(as_header(header, options)):
        ways_to_name_it = {label_key(name), str(column + 1), f"#{column + 1}"}
        if ways_to_name_it & named or role_of(name) in NOT_POINTS:
            labels.add(column)
    return labels


def _likely_label_columns(rows: list[Row], options: ReadOptions) -> set[int]:
    """Return the columns whose numbers should keep their text, counted from 1."""
    _, header = rows[0]
    is_narrow = len(as_header(header, options)) <= _WIDEST_NARROW_TABLE
    later_rows = [cells for _, cells in rows[len(rows) // 2 :]]
    labels = _named_label_columns(header, options)
    for column in range(max(map(len, later_rows))):
        cells = [row[column] for row in later_rows if column < len(row)]
        repeats = is_narrow and len(set(cells)) <= _MOST_DISTINCT_SHARE_OF_LABELS * len(cells)
        is_first_of_many = column == 0 and not is_narrow
        has_numbers = any(map(is_number, cells[:_CELLS_TO_SEE_A_NUMBER]))
        if repeats or is_first_of_many or not has_numbers:
            labels.add(column)
    return {column + 1 for column in labels}
