"""Guess how a text file or a workbook is written: encoding, separator and decimal mark."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from mixproj_core._common.wording import quoted
from mixproj_core.files.formats.rows import Row, as_header, trimmed
from mixproj_core.files.formats.text import SEPARATORS, head_of, split_lines
from mixproj_core.files.formats.workbook import Worksheet
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.study.names import NOT_POINTS, label_key, role_of
from mixproj_core.study.numbers import is_number, parse_number

from .guess import Guess
from .titles import guess_titles

_ROWS_TO_JUDGE_BY = 200
_NARROW = 20  # columns; any of so few may hold labels
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(content: bytes) -> tuple[str, str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding, "its first bytes say so"
    start = content[:4096]
    if start.count(0) > len(start) // 4:
        order = "le" if start[1::2].count(0) > start[::2].count(0) else "be"
        return f"utf-16-{order}", "every other byte is zero"
    try:
        content.decode()
    except UnicodeError:
        return "cp1252", "it is not UTF-8"
    return "utf-8", "it is valid as that"


def guess_encoding(content: bytes, guess: Guess) -> None:
    if guess.given.encoding is None and (not content.isascii() or b"\0" in content):
        encoding, reason = _encoding(content)
        guess.decide(reason, encoding=encoding)
        if encoding == "cp1252":
            guess.notes.append("not UTF-8, so labels were read as Windows-1252 (see --encoding)")


def _separator(lines: list[str]) -> str:
    """Judge by the later lines of a sample, which a title does not reach. ' ' is any spacing."""
    filled = [line for line in lines[:400] if line.strip() and not line.startswith("#")]
    if filled and (declared := re.fullmatch(r'"?sep=(.)"?', filled[0])):
        return declared[1]
    sample = [re.sub(r'"[^"]*"', "q", line[:1000]).strip(" ") for line in filled[-20:]]

    def numbers(separator: str | None) -> list[bool]:
        return [is_number(c.strip()) for line in sample for c in line.split(separator) if c]

    def share_of_numbers(separator: str | None) -> float:
        cells = numbers(separator)
        return sum(cells) / len(cells) if len(cells) > len(sample) else -1

    for separator in "\t;|":
        is_common = 2 * sum(separator in line for line in sample) > len(sample)
        if is_common and sum(numbers(separator)) >= sum(numbers(",")):  # or it is in a label
            return separator

    return "," if share_of_numbers(",") >= share_of_numbers(None) else " "


def _needs_one_mark(cell: str) -> bool:
    return math.isnan(parse_number(cell, ".")) != math.isnan(parse_number(cell, ","))


def _decimal_mark(cells: Iterable[str], semicolons: bool, source: str) -> str:
    """Choose the mark that more cells need. Stop if only cells such as 1,234 could tell."""
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    has_whole_numbers = False
    for cell in cells:
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        if _needs_one_mark(cell):
            votes["," if math.isnan(point) else "."] += 1
        elif point == comma:
            has_whole_numbers = True
        elif not math.isnan(point):
            doubtful.setdefault("," if "," in cell else ".", cell)
    if votes["."] != votes[","]:
        return max(votes, key=votes.__getitem__)
    usual, unusual = ",." if semicolons else ".,"
    if unusual not in doubtful:
        return usual if doubtful else "."
    if semicolons and not has_whole_numbers and usual not in doubtful:
        return "."  # every value has three decimals, which grouping would not give
    raise Doubt(
        f"{source}: {quoted(doubtful[unusual])} could have a decimal mark or a thousands "
        "separator; pass --decimal ',' or --decimal '.'",
        decimal=usual,
    )


def _sample(rows: list[Row], labels: set[int]) -> list[str]:
    """Some thousands of cells from all over the rows, with those that have a mark among them."""
    cells = [cell for _, row in rows for at, cell in enumerate(row) if at not in labels]
    marked = [cell for cell in cells if "," in cell or "." in cell]
    chosen = [part[:: math.ceil(len(part) / 500) | 1] for part in (cells, marked)]
    return [cell for part in chosen for cell in part if re.search(r"\d", cell)]


def _probes(content: bytes, start: int, separator: str) -> Iterator[str]:
    """Cells from all over the body, in case the head shows no decimal mark."""
    for offset in range(start, len(content), max(1000, len(content) // 20)):
        text = content[offset : offset + 300].decode(errors="ignore")
        if '"' not in text:
            yield from text.replace(separator, " ").split()[1:-1]


def _named_labels(header: Row, options: ReadOptions) -> set[int]:
    """The columns that an option or their own name marks as labels, counted from 0."""
    measured = set(map(label_key, options.columns_of("value", "time", "covariates")))
    named = set(map(label_key, options.named_columns)) - measured
    return {
        column
        for column, name in enumerate(as_header(header[1], options))
        if {label_key(name), str(column + 1), f"#{column + 1}"} & named
        or role_of(name) in NOT_POINTS
    }


def _label_columns(rows: list[Row], options: ReadOptions) -> set[int]:
    """The columns whose numbers should keep their text, as far as the head of a file shows."""
    names, body = as_header(rows[0][1], options), [cells for _, cells in rows[len(rows) // 2 :]]
    found = _named_labels(rows[0], options)
    for column in range(max(map(len, body))):
        cells = [c[column] for c in body if column < len(c)]
        repeats = len(names) <= _NARROW and len(set(cells)) <= 0.9 * len(cells)
        is_first_of_many = column == 0 and len(names) > _NARROW
        if repeats or is_first_of_many or not any(map(is_number, cells[:3])):
            found.add(column)
    return {column + 1 for column in found}


def guess_text(source: str, content: bytes, guess: Guess) -> set[int]:
    """Also returns the columns that are likely to hold labels, in a large file."""
    start, stop = head_of(content, guess.options)
    if guess.given.separator is None:
        names = {character: name for name, character in SEPARATORS.items()}
        found = _separator(content[start:stop].decode().split("\n", 400)[:400])
        guess.decide("it parts the most numbers", separator=names.get(found, found))
    separator = SEPARATORS.get(str(guess.options.separator), str(guess.options.separator))
    rows = list(
        trimmed(
            split_lines(content[start:stop], separator, 1 + guess.options.skip_rows, source),
            guess.options,
        )
    )
    rows = [*guess_titles(rows[:_ROWS_TO_JUDGE_BY], guess), *rows[_ROWS_TO_JUDGE_BY:]]
    if guess.given.decimal is None:
        has_labels = rows and guess.options.layout != "columns"
        cells = _sample(rows[1:], _named_labels(rows[0], guess.options) if has_labels else set())
        if not any(map(_needs_one_mark, cells)):
            cells = [*_sample(rows[1:], set()), *_probes(content, stop, separator)]
        guess.decide(
            "more numbers need that mark", decimal=_decimal_mark(cells, separator == ";", source)
        )
    return _label_columns(rows, guess.options) if rows and stop < len(content) else set()


def guess_worksheet(worksheet: Worksheet, guess: Guess) -> None:
    """Only numbers that were typed as text can leave the decimal mark in doubt."""
    body = worksheet.cells[guess.options.skip_rows + 1 :]
    typed = [cell for row in body for cell in row if isinstance(cell, str)]
    if guess.given.decimal is None:
        mark = _decimal_mark(typed[:: 1 + len(typed) // 4000], False, worksheet.source)
        guess.decide(
            "numbers that were typed as text need it", **({"decimal": mark} if mark == "," else {})
        )
    rows = trimmed(worksheet.rows(guess.options.decimal or "."), guess.options)
    guess_titles(list(islice(rows, _ROWS_TO_JUDGE_BY)), guess)
