"""From the bytes of a text file to UTF-8."""

import gzip
import zlib
from pathlib import Path

from mixproj_core.limits import MAX_FILE_BYTES


def check_bytes(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB")


def read_bytes(path: Path) -> bytes:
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


def as_utf8(path: Path, content: bytes, encoding: str | None) -> bytes:
    """With plain line ends, and without invisible marks. None is ASCII."""
    if content.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        raise ValueError(f"{path}: a workbook or archive, not text; save it as .xlsx or .csv")
    if encoding is not None:
        try:
            # Windows leaves some bytes undefined. Escapes keep such letters distinct.
            text = content.decode(
                encoding, "backslashreplace" if encoding == "cp1252" else "strict"
            )
        except LookupError as error:
            raise ValueError(f"unknown encoding {encoding!r}") from error
        except UnicodeError as error:
            raise ValueError(f"{path}: not valid {encoding} text; pass --encoding") from error
        content = text.replace("\ufeff", "").replace("\u200b", "").encode(errors="backslashreplace")
    if b"\0" in content:
        raise ValueError(f"{path}: not a text file, nor in another format that can be read")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(b"\x1a")
