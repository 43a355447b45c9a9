"""Show the command line inside a chapter, on any system and without a shell."""

import atexit
import os
import shlex
import shutil
import sys
import tempfile
from contextlib import redirect_stderr

from ..cli import main


def work_in_scratch_folder() -> None:
    """Keep the files that a chapter writes out of the reader's checkout."""
    folder = tempfile.mkdtemp(prefix="mixproj-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.chdir(folder)


def shell(line: str, *, fails: bool = False) -> None:
    """Run a `mixproj` command and print what a terminal would show."""
    with redirect_stderr(sys.stdout):
        status = main(shlex.split(line)[1:])
    if bool(status) != fails:
        raise RuntimeError(f"{line!r} ended with status {status}")
