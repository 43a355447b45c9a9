"""The files that a command writes: guarded before any work, and each tried whatever else fails."""

import os
from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

from mixproj_core.output import presenting
from mixproj_core.results.base import Answer

Writers = Mapping[Path, Callable[[Path], object]]
Delivery = tuple[str, Writers]  # what a command prints, and the files that it then writes

# By flag, with the endings that it allows if it matters.
_OUTPUTS = {
    "plot": (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff"),
    "save": (),
    "report": (".html", ".htm"),
    "regions": (".csv",),
    "pointwise": (".csv",),
}


def _asked_for(arguments: Namespace) -> dict[str, Path]:
    return {name: path for name in _OUTPUTS if (path := getattr(arguments, name, None))}


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def check_outputs(arguments: Namespace, inputs: list[Path]) -> None:
    """Refuse an output that could not be written, or would replace an input or another output."""
    outputs = _asked_for(arguments)
    for name, path in outputs.items():
        if any(_same_file(path, source) for source in inputs):
            raise ValueError(f"--{name} {path} would overwrite an input file")
        folder = path.resolve().parent
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise ValueError(
                f"--{name} {path} must be a file in a folder that exists and is writable"
            )
    for first, second in combinations(outputs, 2):
        if _same_file(outputs[first], outputs[second]):
            raise ValueError(f"--{first} and --{second} name the same file")
    for name, path in outputs.items():
        if (endings := _OUTPUTS[name]) and path.suffix.lower() not in endings:
            choice = "one of " * (len(endings) > 1) + " ".join(endings)
            raise ValueError(f"--{name} {path} must end in {choice}")


def deliver(text: str, writers: Writers) -> None:
    """Print the answer first. No failure, not even a closed pipe, stops the files after it."""
    failures = []
    try:
        print(text, flush=True)
    finally:
        for path, write in writers.items():
            try:
                write(path)
            except (OSError, MemoryError) as error:
                cause = getattr(error, "strerror", None) or str(error) or "not enough memory"
                failures.append(f"could not write {path}: {cause}")
        if failures:
            raise OSError("; ".join(failures))


def figure_writer(draw: Callable[[], Any]) -> Callable[[Path], None]:
    def write(path: Path) -> None:
        from mixproj_core.output.figures.style import save_figure

        save_figure(draw(), path)

    return write


def writers_of(arguments: Namespace, result: Answer) -> Writers:
    """The saved result comes first, since every other output can be made from it."""
    writers: dict[str, Callable[[Path], object]] = {
        "save": result.save,
        "plot": figure_writer(partial(presenting.figure, result, arguments.detail)),
        "report": result.report,
        "regions": partial(presenting.write_table, result, "regions"),
        "pointwise": partial(presenting.write_table, result, "pointwise"),
    }
    asked_for = _asked_for(arguments)
    return {asked_for[name]: write for name, write in writers.items() if name in asked_for}
