"""From delimited text to a sheet. Python reads the head, and a compiled parser a large body."""

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Sheet, check_cells
from mixproj_core.limits import MAX_FILE_CELLS

from .rows import Row, SheetBuilder

_SMALL_BYTES = 2**19  # Python parses this much in about the time it takes to import pyarrow
_HEAD_BYTES = 2**15
HEAD_LINES = 12
_PIECE_BYTES = 2**24
_MOST_LINES_IN_QUOTES = 100
SEPARATORS = {"tab": "\t", "space": " "}


def _split_on_spaces(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]


def split_lines(text: bytes, separator: str, first: int, source: str) -> Iterator[Row]:
    lines, line = text.decode().split("\n"), first
    if separator == " ":
        yield from enumerate(map(_split_on_spaces, lines), first)
        return
    reader = csv.reader((f"{each}\n" for each in lines), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        raise ValueError(f"{source}, row {line}: {error}; is a quote left open?") from error


def _after_lines(content: bytes, start: int, count: int) -> int:
    for _ in range(count):
        start = content.find(b"\n", start) + 1
        if start == 0:
            return len(content)
    return start


def _end_of_piece(content: bytes, start: int, least: int) -> int:
    """The first line end from `least` on that is not inside quotes, if one comes soon."""
    stop = _after_lines(content, least, 1)
    quotes = content.count(b'"', start, stop) if content.find(b'"', start, stop) >= 0 else 0
    for _ in range(_MOST_LINES_IN_QUOTES):
        if quotes % 2 == 0:
            break
        start, stop = stop, _after_lines(content, stop, 1)
        quotes += content.count(b'"', start, stop)
    return stop


def head_of(content: bytes, options: ReadOptions) -> tuple[int, int]:
    """Where the lines to read start, and where those that Python reads stop."""
    start = _after_lines(content, 0, options.skip_rows)
    if len(content) <= _SMALL_BYTES:
        return start, len(content)
    least = max(start + _HEAD_BYTES, _after_lines(content, start, HEAD_LINES))
    return start, _end_of_piece(content, start, least)


def text_sheet(
    source: str, content: bytes, options: ReadOptions, spelled: Collection[int]
) -> Sheet:
    """In the body of a large file, numbers keep their text only in the `spelled` columns."""
    separator = SEPARATORS.get(options.separator or "", options.separator or ",")
    if separator != " " and len(content) > MAX_FILE_CELLS:
        check_cells(source, content.count(separator.encode()))
    (start, stop), line = head_of(content, options), 1 + options.skip_rows
    builder = SheetBuilder(source, options)
    builder.add_rows(split_lines(content[start:stop], separator, line, source))
    if stop == len(content):
        return builder.finish()
    from .bulk import add_plain_lines

    while stop < len(content):
        line += content.count(b"\n", start, stop)
        start, stop = stop, _end_of_piece(content, stop, stop + _PIECE_BYTES)
        for first, untidy in add_plain_lines(
            builder, content[start:stop], separator, line, spelled
        ):
            builder.add_rows(split_lines(untidy, separator, first, source))
    sheet = builder.finish()
    return replace(sheet, unspelled=frozenset(sheet.column_numbers.tolist()) - set(spelled))
