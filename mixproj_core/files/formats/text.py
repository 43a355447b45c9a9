"""From delimited text to a sheet. Python reads the head, and a compiled parser a large body."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Sheet, check_cells
from mixproj_core.limits import MAX_FILE_CELLS

from .rows import Row, SheetBuilder

_SMALL_BYTES = 2**19  # Python parses this much in about the time it takes to import pyarrow
# The head of a large file has at least this many bytes and this many lines.
_HEAD_BYTES = 2**15
HEAD_LINES = 12
_PIECE_BYTES = 2**24  # the body is parsed in pieces of about this size
_MOST_LINES_IN_QUOTES = 100
SEPARATORS = {"tab": "\t", "space": " "}  # those that the options call by name


def _split_on_spaces(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]


def _csv_reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of a line that is a whole row. A space stands for any run of spaces."""
    if separator == " ":
        return _split_on_spaces(line)
    if '"' in line:
        with suppress(csv.Error):  # the quotes then stay in the cells, and are reported with them
            return list(next(_csv_reader([line], separator)))
    return line.split(separator)


def split_lines(text: bytes, separator: str, first_line: int, source: str) -> Iterator[Row]:
    """Yield each row's line number and cells. A quoted cell may run over several lines."""
    lines = text.decode().split("\n")
    if separator == " ":
        yield from enumerate(map(_split_on_spaces, lines), first_line)
        return
    reader = _csv_reader((f"{line}\n" for line in lines), separator)
    line_number = first_line
    try:
        for cells in reader:
            yield line_number, cells
            line_number = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(f"{source}, row {line_number}: {error}; is a quote left open?") from error


def _after_lines(content: bytes, start: int, n_lines: int) -> int:
    """Return the offset after so many line ends from `start`, or the end of the content."""
    for _ in range(n_lines):
        line_end = content.find(b"\n", start)
        if line_end < 0:
            return len(content)
        start = line_end + 1
    return start


def _end_of_piece(content: bytes, start: int, earliest: int) -> int:
    """Return the first line end from `earliest` on that is outside quotes, if one comes soon."""
    stop = _after_lines(content, earliest, 1)
    has_quotes = content.find(b'"', start, stop) >= 0  # far quicker than counting none
    n_quotes = content.count(b'"', start, stop) if has_quotes else 0
    for _ in range(_MOST_LINES_IN_QUOTES):
        if n_quotes % 2 == 0:
            break
        next_stop = _after_lines(content, stop, 1)
        n_quotes += content.count(b'"', stop, next_stop)
        stop = next_stop
    return stop


def head_of(content: bytes, options: ReadOptions) -> tuple[int, int]:
    """Return the offsets at which the head starts and stops. A small file is all head."""
    start = _after_lines(content, 0, options.skip_rows)
    if len(content) <= _SMALL_BYTES:
        return start, len(content)
    earliest = max(start + _HEAD_BYTES, _after_lines(content, start, HEAD_LINES))
    return start, _end_of_piece(content, start, earliest)


def text_sheet(
    source: str, content: bytes, options: ReadOptions, spelled: Collection[int]
) -> Sheet:
    """Return delimited text, in UTF-8, as a sheet.

    In the body of a large file, numbers keep their text only in the `spelled` columns, which are
    counted from 1.
    """
    separator = options.separator or ","
    separator = SEPARATORS.get(separator, separator)
    if separator != " " and len(content) > MAX_FILE_CELLS:
        check_cells(source, content.count(separator.encode()))
    start, stop = head_of(content, options)
    first_line = 1 + options.skip_rows
    builder = SheetBuilder(source, options)
    builder.add_rows(split_lines(content[start:stop], separator, first_line, source))
    if stop == len(content):
        return builder.finish()

    from .bulk import add_plain_lines

    while stop < len(content):
        first_line += content.count(b"\n", start, stop)
        start = stop
        stop = _end_of_piece(content, start, start + _PIECE_BYTES)
        leftovers = add_plain_lines(builder, content[start:stop], separator, first_line, spelled)
        for line_number, text in leftovers:
            builder.add_rows(split_lines(text, separator, line_number, source))
    sheet = builder.finish()
    return replace(sheet, unspelled=frozenset(sheet.column_numbers.tolist()) - set(spelled))
