"""Write files so that a failure leaves what was there before."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def _copy_permissions(target: Path, scratch: Path) -> None:
    """As far as the user and the file system allow. What fails leaves the file more private."""
    old = target.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(scratch, owner, group)
    with suppress(OSError):
        if scratch.stat().st_gid == old.st_gid:
            shutil.copystat(target, scratch)  # unlike chmod, this carries Linux's access lists
            os.utime(scratch)
        else:  # one group's rights must not pass to another
            scratch.chmod(old.st_mode & 0o707)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces `path`, with its permissions, if the block succeeds."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {target.parent} does not exist")
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {path}: it is not an ordinary file")
    scratch = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        if target.exists():
            scratch.touch(0o600, exist_ok=False)
        yield scratch
        if target.exists():
            _copy_permissions(target, scratch)
        scratch.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, scratch, str(scratch)):
            error.filename = os.fspath(path)  # a full disk names no file, or only the scratch
        raise
    finally:
        scratch.unlink(missing_ok=True)
