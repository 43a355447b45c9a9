"""`mixproj inspect`."""

import json
from argparse import Namespace
from collections import Counter
from functools import partial
from typing import Any

from mixproj_core._common.wording import flag, listed
from mixproj_core.design.pairing import as_paired
from mixproj_core.files.loading import Reading
from mixproj_core.files.options import ReadOptions, flags
from mixproj_core.study.study import Study

from .common import read_arguments, reading_options
from .outputs import Delivery, figure_writer


def _in_full(arguments: Namespace, reading: Reading) -> str:
    options = reading_options(arguments).adding(**reading.guessed.beyond(ReadOptions()))
    stated = options.beyond(ReadOptions()) | (
        {"baseline": arguments.baseline} if arguments.baseline else {}
    )
    return " ".join(
        [flags(**stated), *[flag("classes", *arguments.classes or ())] * bool(arguments.classes)]
    )


def _guesses(reading: Reading) -> list[str]:
    """Each with its reason, and with its file unless all files share it."""
    files: dict[str, list[str]] = {}
    for source, decisions in reading.decisions.items():
        for options, reason in decisions:
            files.setdefault(f"{flags(**options)}: {reason}", []).append(source)
    return [
        line if len(sources) == len(reading.decisions) else f"{line} (only {listed(sources, 3)})"
        for line, sources in files.items()
    ]


def _figure(study: Study) -> Any:
    from mixproj_core.output.figures.study import plot_study

    return plot_study(study)


def run(arguments: Namespace) -> Delivery:
    reading = read_arguments(arguments)
    study = reading.study
    if arguments.paired:  # shows how the curves are matched, or why they cannot be
        study = as_paired(study)
    writers = {arguments.plot: figure_writer(partial(_figure, study))} if arguments.plot else {}
    guesses = _guesses(reading)
    summary = {
        "n_curves": len(study.values),
        "n_points": study.values.shape[1],
        "points": [study.axis.label(0), study.axis.label(-1)],
        "unit": study.axis.unit,
        "channels": study.channels,
        "groups": study.groups and Counter(study.groups),
        "n_subjects": study.subjects and len(set(study.subjects)),
        "columns": list(study.table),
        "account": study.account,
        "warnings": study.warnings,
        "flags": _in_full(arguments, reading),
        "guesses": guesses,
    }
    if arguments.json:
        return json.dumps(summary), writers
    lines = [str(study), "\nGuessed:", *(f"  {line}" for line in guesses)]
    lines.append(f"Flags that state this reading in full:\n  {summary['flags']}")
    return "\n".join(lines), writers
