"""What `mixproj test` and `mixproj power` share: reading the input and guarding the output."""

import os
import sys
from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..files.options import ReadOptions
from ..files.reader import TwoGroups, read_groups

_FIGURE_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff")


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def check_outputs(arguments: Namespace) -> None:
    """Refuse, before any work, an output that could not be written or would replace an input."""
    inputs = [path for path in (arguments.file, arguments.other) if path is not None]
    outputs = {"--plot": arguments.plot, "--save": getattr(arguments, "save", None)}
    for flag, path in outputs.items():
        if path is None:
            continue
        if any(_same_file(path, source) for source in inputs):
            raise ValueError(f"{flag} {path} would overwrite an input file")
        folder = path.resolve().parent
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise ValueError(
                f"{flag} {path} must be a file in a folder that exists and is writable"
            )
    if None not in outputs.values() and _same_file(*outputs.values()):
        raise ValueError("--plot and --save name the same file")
    if arguments.plot is not None and arguments.plot.suffix.lower() not in _FIGURE_FORMATS:
        raise ValueError(f"--plot {arguments.plot} must end in one of {' '.join(_FIGURE_FORMATS)}")


def read_input(arguments: Namespace) -> TwoGroups:
    options = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    data = read_groups(
        arguments.file,
        arguments.other,
        classes=arguments.classes,
        paired=arguments.paired,
        **options,
    )
    print(data.report, end="\n\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)
    return data


def shared_options(arguments: Namespace, data: TwoGroups) -> dict[str, Any]:
    return {
        "method": arguments.method,
        "n_directions": arguments.directions,
        "n_permutations": arguments.permutations,
        "paired": arguments.paired,
        "strata": data.strata,
        "center": arguments.center,
        "rng": arguments.seed,
        "n_jobs": arguments.jobs,
    }
