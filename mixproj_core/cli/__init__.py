"""The `mixproj` command."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .arguments import build_parser


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"mixproj: warning: {message}", file=sys.stderr)


def _fail(message: object, status: int = 1) -> int:
    print(f"mixproj: error: {message}", file=sys.stderr)
    return status


def _collect_garbage_rarely() -> None:
    """Imports and the compiler make many objects, which Python would keep searching for cycles."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # nor need it search them on the way out


def _run(arguments: Any) -> None:
    from mixproj_core.engine.progress import whole_run

    from .outputs import deliver

    command = import_module(f".{arguments.command}_command", __name__)
    with whole_run(None, "reading"):
        delivery = command.run(arguments)
    deliver(*delivery)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = build_parser().parse_args(argv)
    arguments.argv = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # the process is ours, and not a notebook's
        _collect_garbage_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # labels that a console cannot show
    os.environ.setdefault("MPLBACKEND", "agg")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            _run(arguments)
    except ValueError as error:
        return _fail(error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        return _fail("not enough memory for this input")
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    return 0
