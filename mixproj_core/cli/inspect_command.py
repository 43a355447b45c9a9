"""`mixproj inspect`: show how files are read, and test nothing."""

import json
from argparse import Namespace
from collections import Counter
from functools import partial
from typing import Any

from mixproj_core._common.flags import flags
from mixproj_core._common.wording import listed
from mixproj_core.design.pairing import as_paired
from mixproj_core.files.loading import Reading
from mixproj_core.files.options import ReadOptions
from mixproj_core.study.study import Study

from .common import read_files, reading_options
from .outputs import Delivery, figure_writer

_MAX_FILES_LISTED = 3


def run(arguments: Namespace) -> Delivery:
    reading = read_files(arguments)
    study = reading.study
    if arguments.paired:  # shows how the curves are matched, or why they cannot be
        study = as_paired(study)
    guesses = _guesses_in_words(reading)
    all_flags = _flags_in_full(arguments, reading)
    if arguments.json:
        text = json.dumps(_facts_of(study) | {"flags": all_flags, "guesses": guesses})
    else:
        lines = [str(study), "", "Guessed:"]
        lines += [f"  {guess}" for guess in guesses]
        lines += ["Flags that state this reading in full:", f"  {all_flags}"]
        text = "\n".join(lines)
    writers = {arguments.plot: figure_writer(partial(_draw, study))} if arguments.plot else {}
    return Delivery(text, writers)


def _facts_of(study: Study) -> dict[str, Any]:
    return {
        "n_curves": len(study.values),
        "n_points": study.values.shape[1],
        "points": [study.axis.label(0), study.axis.label(-1)],
        "unit": study.axis.unit,
        "channels": study.channels,
        "groups": None if study.groups is None else Counter(study.groups),
        "n_subjects": None if study.subjects is None else len(set(study.subjects)),
        "columns": list(study.table),
        "account": study.account,
        "warnings": study.warnings,
    }


def _flags_in_full(arguments: Namespace, reading: Reading) -> str:
    """Return the flags that repeat this reading without a guess: those given and those guessed."""
    guessed = reading.guessed.beyond(ReadOptions())
    options = reading_options(arguments).adding(**guessed).beyond(ReadOptions())
    if arguments.baseline:
        options["baseline"] = arguments.baseline  # the reader's option has lost the =VALUE
    text = flags(**options)
    if arguments.classes:
        text += " " + flags(classes=arguments.classes)
    return text


def _guesses_in_words(reading: Reading) -> list[str]:
    """Return each guess with its reason, and with its files unless all files share it."""
    files_of_guess: dict[str, list[str]] = {}
    for file, decisions in reading.decisions.items():
        for options, reason in decisions:
            files_of_guess.setdefault(f"{flags(**options)}: {reason}", []).append(file)
    lines = []
    for guess, files in files_of_guess.items():
        if len(files) == len(reading.decisions):
            lines.append(guess)
        else:
            lines.append(f"{guess} (only {listed(files, _MAX_FILES_LISTED)})")
    return lines


def _draw(study: Study) -> Any:
    from mixproj_core.output.figures.study import plot_study  # Matplotlib is slow to import

    return plot_study(study)
