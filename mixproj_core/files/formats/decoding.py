"""From the bytes of a text file to UTF-8."""

import gzip
import zlib
from pathlib import Path

from mixproj_core.limits import MAX_FILE_BYTES

_ARCHIVE_SIGNATURES = (b"\xd0\xcf\x11\xe0", b"PK\x03\x04")  # of .xls, and of .zip or .xlsx
_BYTE_ORDER_MARK = "\ufeff"
_ZERO_WIDTH_SPACE = "\u200b"
_DOS_END_OF_FILE = b"\x1a"


def check_bytes(path: Path, size: int) -> None:
    """Refuse a file whose size, in bytes, is over the limit."""
    if size > MAX_FILE_BYTES:
        raise ValueError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB")


def read_bytes(path: Path) -> bytes:
    """Return the content of a file or a pipe, unpacked if its name ends in .gz."""
    if path.suffix.lower() == ".gz":
        return _unpacked(path)
    with path.open("rb") as file:
        # A pipe has no size to check beforehand, and may never end.
        content = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    check_bytes(path, len(content))
    return content


def _unpacked(path: Path) -> bytes:
    try:
        with gzip.open(path) as archive:
            check_bytes(path, archive.seek(MAX_FILE_BYTES + 1))  # measures without keeping
            archive.rewind()
            return archive.read()
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise ValueError(f"{path}: not a whole gzip file ({error})") from error


def as_utf8(path: Path, content: bytes, encoding: str | None) -> bytes:
    """Return text as UTF-8 with plain line ends and no invisible marks. No encoding means ASCII."""
    if content.startswith(_ARCHIVE_SIGNATURES):
        raise ValueError(f"{path}: a workbook or archive, not text; save it as .xlsx or .csv")
    if encoding is not None:
        text = _decoded(path, content, encoding)
        text = text.replace(_BYTE_ORDER_MARK, "").replace(_ZERO_WIDTH_SPACE, "")
        content = text.encode(errors="backslashreplace")
    if b"\0" in content:
        raise ValueError(f"{path}: not a text file, nor in another format that can be read")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(_DOS_END_OF_FILE)


def _decoded(path: Path, content: bytes, encoding: str) -> str:
    # Windows leaves some bytes undefined. Escapes keep such letters distinct.
    errors = "backslashreplace" if encoding == "cp1252" else "strict"
    try:
        return content.decode(encoding, errors)
    except LookupError as error:
        raise ValueError(f"unknown encoding {encoding!r}") from error
    except UnicodeError as error:
        raise ValueError(f"{path}: not valid {encoding} text; see --encoding") from error
