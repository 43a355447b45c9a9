"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..limits import MAX_FILE_BYTES
from .numbers import is_number

Row = tuple[int, list[str]]  # line number and cells

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_bytes(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB")


def _read_bytes(path: Path) -> bytes:
    if path.suffix.lower() != ".gz":
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
        check_bytes(path, len(content))
        return content
    try:
        with gzip.open(path) as archive:
            check_bytes(path, archive.seek(MAX_FILE_BYTES + 1))  # measures without keeping
            archive.rewind()
            return archive.read()
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise ValueError(f"{path}: not a whole gzip file ({error})") from error


def _guess_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def read_lines(path: Path, encoding: str | None, notes: list[str]) -> list[str]:
    content = _read_bytes(path)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        raise ValueError(f"{path}: a workbook or archive, not text; save it as .xlsx or .csv")
    chosen = encoding or _guess_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError as error:
        raise ValueError(f"unknown encoding {encoding!r}") from error
    except UnicodeError as error:
        if encoding or chosen != "utf-8":
            raise ValueError(f"{path}: not valid {chosen} text; pass --encoding") from error
        # Digits are the same in every code page. Escapes keep unknown letters distinct.
        text = content.decode("cp1252", errors="backslashreplace")
        notes.append("not UTF-8, so labels were read as Windows-1252 (see --encoding)")
    if "\0" in text:
        raise ValueError(f"{path}: not a text file; the formats are text, .xlsx and .npy")
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\u200b", "")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _split_on_spaces(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]


def find_separator(lines: list[str]) -> str:
    """Judge by the later lines of a sample, which a title does not reach. ' ' is any spacing."""
    filled = [line for line in lines[:400] if line.strip() and not line.startswith("#")]
    if filled and (declared := re.fullmatch(r'"?sep=(.)"?', filled[0])):
        return declared[1]
    sample = [re.sub(r'"[^"]*"', "q", line[:2000]).strip(" ") for line in filled[-20:]]
    for separator in "\t;|":
        if 2 * sum(separator in line for line in sample) > len(sample):
            return separator

    def share_of_numbers(separator: str | None) -> float:
        cells = [cell.strip() for line in sample for cell in line.split(separator) if cell]
        return sum(map(is_number, cells)) / len(cells) if len(cells) > len(sample) else -1

    return "," if share_of_numbers(",") >= share_of_numbers(None) else " "


def split_lines(lines: list[str], separator: str, skip: int, source: str) -> Iterator[Row]:
    if separator == " ":
        yield from enumerate(map(_split_on_spaces, lines[skip:]), skip + 1)
        return
    reader = csv.reader(lines[skip:], delimiter=separator, skipinitialspace=True)
    line = skip + 1
    try:
        for cells in reader:
            yield line, cells
            line = skip + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{source}, row {line}: {error}; is a quote left open?") from error
