"""Write files so that a failure leaves what was there before."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_UNCHANGED = -1  # to `os.chown`
_OWNER_ONLY = 0o600
_ALL_BUT_THE_GROUP = 0o707


def _copy_permissions(target: Path, scratch: Path) -> None:
    """Give the scratch file the target's owner and rights, as far as the system allows.

    What fails leaves the file more private.
    """
    old = target.stat()
    if sys.platform != "win32":
        # Apart, because a user may be allowed to change the group but not the owner.
        with suppress(OSError):
            os.chown(scratch, _UNCHANGED, old.st_gid)
        with suppress(OSError):
            os.chown(scratch, old.st_uid, _UNCHANGED)
    with suppress(OSError):
        if scratch.stat().st_gid == old.st_gid:
            shutil.copystat(target, scratch)  # unlike chmod, this carries Linux's access lists
            os.utime(scratch)  # it also carried the old dates
        else:  # one group's rights must not pass to another
            scratch.chmod(old.st_mode & _ALL_BUT_THE_GROUP)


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
            scratch.touch(_OWNER_ONLY, exist_ok=False)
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
