"""Read a command's files, and print the account of how they were read."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields, replace

from mixproj_core.design.formula import parse_formula
from mixproj_core.design.pairing import as_paired, noting_shared_ids
from mixproj_core.design.two_groups import SplitStudy, split_in_two
from mixproj_core.engine.progress import clear_bar, step
from mixproj_core.files.loading import Reading, read_sources
from mixproj_core.files.options import ReadOptions, all_declared
from mixproj_core.study.columns.column import level_key
from mixproj_core.study.containers.building import account_for_model, baseline_column
from mixproj_core.study.names import Role, role_of
from mixproj_core.study.study import Study

from .outputs import check_outputs

_SHARE_OF_READING = 0.1  # of the progress bar, for a command that goes on to test


def check_several_classes(arguments: Namespace) -> None:
    """Raise `ValueError` if --classes is given with one label, or with a label twice."""
    classes = arguments.classes
    if not classes:
        return
    declared = all_declared(arguments.levels)
    has_repeats = len({level_key(declared, label) for label in classes}) < len(classes)
    if len(classes) < 2 or has_repeats:
        raise ValueError(f"--classes needs two or more different labels, not {classes!r}")


def reading_options(arguments: Namespace) -> ReadOptions:
    """Return the options that the command's flags give. Those that it lacks keep their defaults."""
    given = {
        field.name: getattr(arguments, field.name)
        for field in fields(ReadOptions)
        if hasattr(arguments, field.name)
    }
    # The flag is COLUMN=VALUE, and the reader needs only the column.
    given["baseline"] = baseline_column(given.get("baseline"))
    return ReadOptions(**given)


def read_files(arguments: Namespace, labels: Sequence[str] = ()) -> Reading:
    """Read the study that the flags describe, and refuse outputs that would harm its files.

    `labels` names further columns that describe whole curves, as --labels does.
    """
    check_outputs(arguments, arguments.files)
    options = reading_options(arguments).adding(labels=labels)
    only_reads = arguments.command == "inspect"
    has_model = bool(getattr(arguments, "model", None))
    may_name_a_subject = bool(getattr(arguments, "case", None) and arguments.subject)
    needs_groups = not (only_reads or has_model or may_name_a_subject)
    with step(1 if only_reads else _SHARE_OF_READING):
        reading = read_sources(arguments.files, options, arguments.classes, needs_groups)
    check_outputs(arguments, reading.files)  # a manifest lists more of them
    return reading


def read_for_model(arguments: Namespace) -> Reading:
    """Read a study with the columns of --model, and print its account.

    Its warnings are not printed yet, since the model settles some of them.
    """
    columns = parse_formula(arguments.model).column_names
    # A word such as "group" also stands for the files, or for a column without a name.
    reading = read_files(arguments, [name for name in columns if role_of(name) != Role.GROUP])
    account = account_for_model(reading.study, columns)
    show_account(arguments, replace(reading.study, account=account, warnings=()))
    return reading


def as_two_groups(arguments: Namespace, reading: Reading) -> SplitStudy:
    """Split the study for a two-sample test, and print its account and warnings."""
    split = split_in_two(reading.study, str(arguments.files[0]), reading.order, arguments.paired)
    show_account(arguments, split.x)  # each group carries the whole account
    return split


def as_whole_study(arguments: Namespace, reading: Reading) -> Study:
    """Return the study for `compare`, paired if asked, and print its account and warnings."""
    study = as_paired(reading.study) if arguments.paired else reading.study
    study = noting_shared_ids(study)
    show_account(arguments, study)
    return study


def show_account(arguments: Namespace, account: Study | str) -> None:
    """Print a study's account, or a line that continues it. With --json, it goes to stderr."""
    clear_bar()
    print(account, end="\n\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)
