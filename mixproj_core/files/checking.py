"""Look for signs that the files were misread, which only all of them together can show.

Each check returns its warnings. It raises a `Doubt` instead where a misreading is all but sure.
"""

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.wording import listed_names
from mixproj_core.study.checks.context import Context
from mixproj_core.study.checks.misreads import check
from mixproj_core.study.checks.odd_columns import FEWEST_CURVES, labelling_edges
from mixproj_core.study.patterns import monotone_rows
from mixproj_core.study.point_labels import in_series
from mixproj_core.study.study import Study, rows_by_label

from .options import Doubt, ReadOptions, ask_about_header
from .table import Table


def check_tables(tables: list[Table], options: ReadOptions) -> list[str]:
    """Compare several wide files, for a misreading that each of them alone would hide."""
    if len(tables) < 2 or any(table.manifest or not table.is_wide for table in tables):
        return []
    return [*_check_first_curves(tables, options), *_check_column_names(tables, options)]


def _first_two_files(tables: list[Table]) -> str:
    return f"{tables[0].curves.name} and {tables[1].curves.name}"


def _check_first_curves(tables: list[Table], options: ReadOptions) -> list[str]:
    """Look for a header that passes for data: a first curve that is the same in every file."""
    heads = [table.curves.values[:2, :, 0] for table in tables]  # two curves of each
    first_curve = heads[0][0]
    if not all(np.array_equal(head[0], first_curve) for head in heads):
        return []
    are_copies = np.array_equal(heads[0], heads[1])
    could_label_points = monotone_rows(np.sort(first_curve))  # no value repeats
    if are_copies or not could_label_points:
        return []

    both = _first_two_files(tables)
    if tables[0].curves.points is not None:
        return [f"{both} start with the same curve; remove it if it is a second axis"]
    if options.header is None:
        raise ask_about_header(f"{both} start with the same numbers")
    return []


def _check_column_names(tables: list[Table], options: ReadOptions) -> list[str]:
    """Look for channels that pass for curves: columns with the same names in two files."""
    if tables[0].layout != "columns" or options.id is not None:
        return []
    first_ids, second_ids = (
        [table.curves.table[name] for name in table.roles["id"]] for table in tables[:2]
    )
    if not first_ids or first_ids != second_ids:
        return []
    names = first_ids[0]
    if in_series(names):  # s1, s2, ... may well be numbered afresh in each group
        return []
    as_trials = suggest(layout="trial")
    warning = (
        f"{_first_two_files(tables)} have the same columns, {listed_names(names)}, and each "
        "counts as a curve; if they are channels of one trial, list all the trials in a manifest. "
        f"To see one, pass {as_trials}"
    )
    return [Message(warning, as_trials)]


def check_study(
    study: Study, tables: list[Table], options: ReadOptions, is_reordered: bool
) -> list[str]:
    """Run the checks of any study, less those that the options or the guesses have settled."""
    first = tables[0]
    user_chose_points = bool(options.keep or options.points)
    # With enough curves, guessing has already asked of each column whether it is a point.
    have_enough_curves = all(table.n_curves >= FEWEST_CURVES for table in tables)
    baseline_columns = first.roles["baseline"]
    context = Context(
        in_files=True,
        layout_known=options.layout is not None or first.layout != "rows",
        columns_judged=not first.is_wide or user_chose_points or have_enough_curves,
        interpolated=options.regrid is not None,
        id_column=_column_naming_subjects(first, options),
        baselines=study.column(baseline_columns[0]) if baseline_columns else None,
    )

    warnings = []
    edges_are_as_in_file = first.is_wide and options.regrid is None and not is_reordered
    if edges_are_as_in_file and have_enough_curves and not user_chose_points:
        warnings += _check_edges(study, tables)
    return warnings + check(study, context)


def _column_naming_subjects(table: Table, options: ReadOptions) -> str | None:
    """Return the one column of ids, if it can be taken to name subjects."""
    id_columns = table.roles["id"]
    is_guessed_in_rows = options.id is None and table.layout == "rows"
    if len(id_columns) != 1 or id_columns == ["trial"] or is_guessed_in_rows:
        return None
    return id_columns[0]


def _check_edges(study: Study, tables: list[Table]) -> list[str]:
    """Look for a label that passes for a point: a first or last value that is fixed by the group.

    With a file for each group, it is surely their label.
    """
    n_curves, _, n_channels = study.values.shape
    groups = list(rows_by_label(study.groups, n_curves).values())
    if n_channels != 1 or any(len(rows) < 2 for rows in groups):
        return []
    edges = labelling_edges(study.values[:, :, 0], groups)
    if not edges:
        return []

    first_handle, last_handle = tables[0].edge_handles
    which, handle = ("first", first_handle) if edges[0] == 0 else ("last", last_handle)
    ignore, keep = suggest(ignore=[handle]), suggest(keep=[handle])
    problem = Message(
        f"the {which} value of every curve is the same within each group, like a group label; "
        f"pass {ignore} if it is one, or {keep} if it is a point",
        ignore,
        keep,
    )
    if len(tables) > 1:
        raise Doubt(problem)
    return [problem]
