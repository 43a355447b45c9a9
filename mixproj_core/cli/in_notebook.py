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
    """Change the working directory to a new, empty folder, which is deleted when Python exits.

    This keeps the files that a chapter writes out of the reader's checkout. Copy elsewhere any
    that you want to keep: `os.getcwd()` says where they are.

    See Also
    --------
    shell : Run a `mixproj` command there.
    """
    folder = tempfile.mkdtemp(prefix="mixproj-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.chdir(folder)


def shell(line: str, *, fails: bool = False) -> None:
    """Run a `mixproj` command in this Python process, and print what a terminal would show.

    Parameters
    ----------
    line : str
        The whole command, such as "mixproj compare gait.csv --group arm". Quotes work as in a
        POSIX shell, but wildcards, variables, pipes and redirection do not.
    fails : bool
        Whether the command is meant to end in an error, as when a chapter shows a refusal.

    Raises
    ------
    RuntimeError
        If the command fails although `fails` is false, or succeeds although it is true.
    SystemExit
        If the flags cannot be parsed, or ask for ``--help``. Nothing is printed then.

    See Also
    --------
    work_in_scratch_folder : Keep the files that commands write out of your own folder.
    """
    arguments = shlex.split(line)[1:]  # all but "mixproj"
    # Printed in one piece, since a page drops the blank lines between the pieces of an output.
    output = io.StringIO()
    with redirect_stdout(output), redirect_stderr(output):
        status = main(arguments)
    print(output.getvalue(), end="")
    has_failed = status != 0
    if has_failed != fails:
        raise RuntimeError(f"{line!r} ended with status {status}")
