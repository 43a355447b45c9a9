"""What the commands share: reading the input, and saying each thing once."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core.design.formula import parse_formula
from mixproj_core.design.pairing import as_paired, noting_shared_ids
from mixproj_core.design.two_groups import Halves, halves_of
from mixproj_core.engine.progress import make_room, step
from mixproj_core.files.loading import Reading, read_sources
from mixproj_core.files.options import ReadOptions
from mixproj_core.study.containers.building import account_for_model, baseline_column
from mixproj_core.study.names import label_key, role_of
from mixproj_core.study.study import Study

from .outputs import check_outputs

_SHARE_OF_READING = 0.1  # of the progress bar


def check_several(classes: Sequence[str] | None) -> None:
    if classes and not 2 <= len(set(map(label_key, classes))) == len(classes):
        raise ValueError(f"--classes needs two or more different labels, not {classes!r}")


def reading_options(arguments: Namespace) -> ReadOptions:
    names = {field.name for field in fields(ReadOptions)} & vars(arguments).keys()
    given = {name: getattr(arguments, name) for name in names}
    given["baseline"] = baseline_column(given.get("baseline"))
    return ReadOptions(**given)


def read_arguments(arguments: Namespace, labels: Sequence[str] = ()) -> Reading:
    """Read the study that the flags of `add_reading_flags` describe, and guard the outputs."""
    check_outputs(arguments, arguments.files)
    options = reading_options(arguments).adding(labels=labels)
    needs_groups = arguments.command != "inspect" and not getattr(arguments, "model", None)
    with step(1 if arguments.command == "inspect" else _SHARE_OF_READING):
        reading = read_sources(arguments.files, options, arguments.classes, needs_groups)
    check_outputs(arguments, reading.files)  # a manifest lists more of them
    return reading


def read_for_model(arguments: Namespace) -> tuple[Reading, Study]:
    """Warnings wait for the model, which settles some of them."""
    columns = parse_formula(arguments.model).marks
    # A word such as "group" also stands for the files, or for a column without a name.
    reading = read_arguments(arguments, [name for name in columns if role_of(name) != "group"])
    account = account_for_model(reading.study, columns)
    show_account(arguments, replace(reading.study, account=account, warnings=()))
    return reading, reading.study


def show_account(arguments: Namespace, account: object) -> None:
    make_room()
    print(account, end="\n\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)


def as_samples(arguments: Namespace, reading: Reading) -> Halves:
    data = halves_of(reading.study, str(arguments.files[0]), reading.order, arguments.paired)
    show_account(arguments, data.x)
    return data


def as_whole_study(arguments: Namespace, reading: Reading) -> Study:
    study = as_paired(reading.study) if arguments.paired else reading.study
    study = noting_shared_ids(study)
    show_account(arguments, study)
    return study


def preparation_options(arguments: Namespace) -> dict[str, bool]:
    return {step: getattr(arguments, step) for step in PREPARATION_STEPS}


def shared_options(arguments: Namespace) -> dict[str, Any]:
    return {
        "method": arguments.method,
        "n_directions": arguments.directions,
        "n_permutations": arguments.permutations,
        "center": arguments.center,
        "rng": arguments.seed,
        "n_jobs": arguments.jobs,
    }
