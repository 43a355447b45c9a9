"""The `mixproj` command.

`arguments` parses the command line. Each command then has a module, such as `compare_command`,
whose `run` returns the text to print and the files to write, and `outputs` delivers both.
"""

import atexit
import gc
import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .arguments import build_parser

_SUCCESS = 0
_FAILURE = 1
_INTERRUPTED = 130  # as a shell reports Ctrl-C
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run a `mixproj` command and return its exit status.

    Errors and warnings are printed to stderr as one line each, without a traceback.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after "mixproj", such as ``["compare", "gait.csv", "--group", "arm"]``. By
        default, those of the command line.

    Returns
    -------
    int
        0 on success, 1 after an error, and 130 after an interruption.

    Raises
    ------
    SystemExit
        With status 2 if the flags cannot be parsed, and 0 after ``--help`` or ``--version``.
    """
    arguments = build_parser().parse_args(argv)
    arguments.argv = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # the process is ours, and not a notebook's
        _collect_garbage_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # labels that a console cannot show
    os.environ.setdefault("MPLBACKEND", "agg")  # figures go to files, and need no display
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            _run_command(arguments)
    except ValueError as error:
        return _fail(error)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python's last flush of stdout must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILURE
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        return _fail("not enough memory for this input")
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    return _SUCCESS


def _run_command(arguments: Namespace) -> None:
    # Imported late, so that `--help` does not wait for NumPy.
    from mixproj_core.engine.progress import progress_bar

    from .outputs import deliver

    command = import_module(f".{arguments.command}_command", __name__)
    with progress_bar(None, "reading"):
        delivery = command.run(arguments)
    deliver(delivery.text, delivery.writers)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"mixproj: warning: {message}", file=sys.stderr)


def _fail(message: object, status: int = _FAILURE) -> int:
    print(f"mixproj: error: {message}", file=sys.stderr)
    return status


def _collect_garbage_rarely() -> None:
    """Spare Python from searching for cycles among the many objects of imports and the compiler."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nor need it search them on the way out
