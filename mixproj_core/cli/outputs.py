"""The files that a command writes: checked before any work, and each tried whatever else fails."""

import os
from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from mixproj_core.output import presenting
from mixproj_core.results.base import Answer

Writer = Callable[[Path], object]  # writes one file to the path that it is given
Writers = Mapping[Path, Writer]

# Each flag that names an output, with the endings that it allows. None listed means any.
_ENDINGS = {
    "plot": (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff"),
    "save": (),
    "report": (".html", ".htm"),
    "regions": (".csv",),
    "pointwise": (".csv",),
}


class Delivery(NamedTuple):
    """What a command prints, and the files that it then writes."""

    text: str
    writers: Writers


def check_outputs(arguments: Namespace, inputs: list[Path]) -> None:
    """Refuse an output that could not be written, or would replace an input or another output."""
    outputs = _requested_outputs(arguments)
    for flag, path in outputs.items():
        if any(_same_file(path, source) for source in inputs):
            raise ValueError(f"--{flag} {path} would overwrite an input file")
        _check_writable(flag, path)
    for first, second in combinations(outputs, 2):
        if _same_file(outputs[first], outputs[second]):
            raise ValueError(f"--{first} and --{second} name the same file")
    for flag, path in outputs.items():
        _check_ending(flag, path)


def _requested_outputs(arguments: Namespace) -> dict[str, Path]:
    paths = {flag: getattr(arguments, flag, None) for flag in _ENDINGS}
    return {flag: path for flag, path in paths.items() if path is not None}


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def _check_writable(flag: str, path: Path) -> None:
    folder = path.resolve().parent
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"--{flag} {path} must be a file in a folder that exists and is writable")


def _check_ending(flag: str, path: Path) -> None:
    endings = _ENDINGS[flag]
    if endings and path.suffix.lower() not in endings:
        choice = endings[0] if len(endings) == 1 else f"one of {' '.join(endings)}"
        raise ValueError(f"--{flag} {path} must end in {choice}")


def deliver(text: str, writers: Writers) -> None:
    """Print the text, and then write the files. No failure, not even a closed pipe, stops them."""
    try:
        print(text, flush=True)
    finally:
        _write_all(writers)


def _write_all(writers: Writers) -> None:
    """Try every file, and then raise one `OSError` that names all those that failed."""
    failures = []
    for path, write in writers.items():
        try:
            write(path)
        except (OSError, MemoryError) as error:
            # A MemoryError has no `strerror`, and often no message either.
            cause = getattr(error, "strerror", None) or str(error) or "not enough memory"
            failures.append(f"could not write {path}: {cause}")
    if failures:
        raise OSError("; ".join(failures))


def figure_writer(draw: Callable[[], Any]) -> Writer:
    """Return a writer that calls `draw` for a figure, and saves it."""

    def write(path: Path) -> None:
        from mixproj_core.output.figures.style import save_figure  # Matplotlib is slow to import

        save_figure(draw(), path)

    return write


def writers_of(arguments: Namespace, result: Answer) -> Writers:
    """Return a writer for each output of a result that the flags ask for.

    The saved result comes first, since every other output can be made from it.
    """
    writer_of_flag: dict[str, Writer] = {
        "save": result.save,
        "plot": figure_writer(partial(presenting.figure, result, arguments.detail)),
        "report": result.report,
        "regions": partial(presenting.write_table, result, "regions"),
        "pointwise": partial(presenting.write_table, result, "pointwise"),
    }
    paths = _requested_outputs(arguments)
    return {paths[flag]: write for flag, write in writer_of_flag.items() if flag in paths}
