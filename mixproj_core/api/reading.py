"""Read a study, or the curves or two groups in it."""

import os
from collections.abc import Sequence
from typing import Any

from mixproj_core._common.problems import warn_caller
from mixproj_core.design.two_groups import check_classes, split_in_two
from mixproj_core.files.as_frames import CurveFile, TwoGroups, as_frame
from mixproj_core.files.loading import read_sources
from mixproj_core.files.options import ReadOptions, all_declared
from mixproj_core.study.checks.idle_labels import awaits_analysis
from mixproj_core.study.study import Study

PathLike = str | os.PathLike[str]


def _reading_options(options: dict[str, Any]) -> ReadOptions:
    if "baseline" in options:  # a study does not carry it, so both visits would be averaged
        raise ValueError(
            "give baseline='COLUMN=VALUE' to compare(), and not to the reader. If that column is "
            "taken for a point of the curves, name it in ignore="
        )
    return ReadOptions(**options)


def read_study(*paths: Any, classes: Sequence[Any] | None = None, **options: Any) -> Study:
    """Read curves, with their groups, subjects, channels and axis, as `mixproj inspect` does.

    Parameters
    ----------
    *paths : str, path, DataFrame, Epochs or list of Evoked
        A file with a group column, one file for each group, or a manifest that lists a file for
        each trial. Several files are pooled and split by their labels if `group` or `classes`
        is given. A DataFrame, wide or long, is read as its CSV would be.
    classes : sequence of labels, optional
        Take only these groups. Case and spacing do not matter.
    **options
        The fields of `ReadOptions`, each of which is also a flag of the command. Most often
        needed are `group`, `subject` and `strata`, which name columns. What is not given is
        guessed, and the account says how.

    Returns
    -------
    Study
        The curves with all that is known about them, for `compare`, `anova` or `power_curve`.
        Print it for the account of how it was read, and for its warnings.

    Raises
    ------
    ValueError
        If a cell is not a number, or a file can be read in two ways. The message names the
        cell, or the flag that settles the matter: `--no-header` is `header=False` here.
    OSError
        If a file cannot be opened.

    Warns
    -----
    UserWarning
        For each reading that is suspect. A column that looks like a factor is only listed in
        `Study.warnings`: `compare` and `anova` warn of it if they leave it out.

    See Also
    --------
    read_curves : The curves of one file as a DataFrame.
    read_groups : Two groups, for the two-sample tests.

    Examples
    --------
    >>> from mixproj_core.api.datasets import data_folder
    >>> study = read_study(data_folder() / "ECG5000_TRAIN.tsv.gz", points="100:139")
    >>> study.values.shape, study.axis.span(0, -1), sorted(set(study.groups))
    ((500, 40, 1), '100 to 139', ['1', '2', '3', '4', '5'])
    """
    study = read_sources(paths, _reading_options(options), classes).study
    warn_caller(warning for warning in study.warnings if not awaits_analysis(warning))
    return study


def read_curves(path: PathLike, **options: Any) -> CurveFile:
    """Read the curves in one file as a DataFrame: a view of `read_study`.

    Parameters
    ----------
    path : str or path
        A file of curves, in any format and layout that `mixproj inspect` reads.
    **options
        The fields of `ReadOptions`, each of which is also a flag of the command. Most often
        needed are `group`, `subject` and `strata`, which name columns. What is not given is
        guessed, and the account says how.

    Returns
    -------
    CurveFile
        The curves as a DataFrame with one a row, their groups and strata if the file has any, and
        the account of how it was read.

    Raises
    ------
    ValueError
        If a cell is not a number, or a file can be read in two ways. The message names the
        cell, or the flag that settles the matter: `--no-header` is `header=False` here.
    OSError
        If a file cannot be opened.

    Warns
    -----
    UserWarning
        For each reading that is suspect.

    See Also
    --------
    read_study : Keeps subjects, covariates and every other column too.
    """
    study = read_study(path, **options)
    warn_caller(filter(awaits_analysis, study.warnings))
    groups = None if study.groups is None else list(study.groups)
    strata = None if study.strata is None else list(study.strata)
    return CurveFile(as_frame(study, study.ids), groups, strata, str(study))


def read_groups(
    path: PathLike,
    other: PathLike | None = None,
    *,
    classes: Sequence[Any] | None = None,
    paired: bool = False,
    **options: Any,
) -> TwoGroups:
    """Read two groups of curves, exactly as `mixproj test` does.

    Parameters
    ----------
    path, other : str or path
        One file for each group, or one file with a group column. Two files are pooled and then
        split by their labels if `group` or `classes` is given.
    classes : pair of labels, optional
        Which two groups to take. Case and spacing do not matter.
    paired : bool
        Match the curves of the two groups by id, or by order if there are no ids.
    **options
        The fields of `ReadOptions`, each of which is also a flag of the command. Most often
        needed are `group`, `subject` and `strata`, which name columns. What is not given is
        guessed, and the account says how. With `subject`, each subject's trials are averaged.

    Returns
    -------
    TwoGroups
        The DataFrames `x` and `y` with one curve a row, in matching order if `paired`; the groups'
        names; any strata; and the account of how they were read.

    Raises
    ------
    ValueError
        If a cell is not a number, or a file can be read in two ways. The message names the
        cell, or the flag that settles the matter: `--no-header` is `header=False` here. Also if
        there are not two groups, or a curve has no partner.
    OSError
        If a file cannot be opened.

    Warns
    -----
    UserWarning
        For each reading that is suspect.

    See Also
    --------
    read_study : Any number of groups, with every column kept.
    projection_test, adaptive_test : Test the two groups.

    Examples
    --------
    >>> from mixproj_core.api.datasets import data_folder
    >>> data = read_groups(data_folder() / "ECG5000_TRAIN.tsv.gz", classes=(3, 4))
    >>> data.x.shape, data.y.shape, data.names
    ((10, 140), (19, 140), ('3', '4'))
    """
    check_classes(classes, all_declared(options.get("levels", ())))
    paths = [path] if other is None else [path, other]
    reading = read_sources(paths, _reading_options(options), classes, needs_groups=True)
    data = split_in_two(reading.study, str(path), reading.order, paired)
    warn_caller(data.x.warnings)
    return TwoGroups(as_frame(data.x), as_frame(data.y), data.names, data.strata, str(data.x))
