"""Show the command line inside a chapter, on any system and without a shell."""

import atexit
import io
import os
import shlex
import shutil
import tempfile
from contextlib import redirect_stderr, redirect_stdout

from . import main


def work_in_scratch_folder() -> None:
    """Keep the files that a chapter writes out of the reader's checkout."""
    folder = tempfile.mkdtemp(prefix="mixproj-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.chdir(folder)


def shell(line: str, *, fails: bool = False) -> None:
    """Run a `mixproj` command and print what a terminal would show."""
    # In one piece, since a page drops the blank lines between the pieces of an output.
    with redirect_stdout(io.StringIO()) as shown, redirect_stderr(shown):
        status = main(shlex.split(line)[1:])
    print(shown.getvalue(), end="")
    if bool(status) != fails:
        raise RuntimeError(f"{line!r} ended with status {status}")
