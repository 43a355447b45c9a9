"""Guess which rows sum up the others, as a spreadsheet's rows of Mean and SD do."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.keys import count
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.options import DESIGN_ROLES
from mixproj_core.files.sheet import NO_TEXT
from mixproj_core.study.checks.odd_rows import SUMMARY_NAME, judge_named_summary
from mixproj_core.study.names import Role, label_key, role_of

from .guess import Guess
from .signs import HALF

_ALSO_SURNAMES = ("sum", "total")
_MOST_LEVELS = 12  # of a label, each of which may have its own summary
_FEWEST_IDS_IN_LONG_FORM = 4


class CurvesOfRows(NamedTuple):
    """The curves of a sheet, to compare a supposed summary with."""

    curve_of_row: Integers
    values: Floats  # curves x points


class _Suspects(NamedTuple):
    """The rows that are called like summaries."""

    named: Mask  # any such name, in a run of rows that has a clear one
    clearly_named: Mask  # Mean or Total, as against SD or n


def guess_summaries(
    columns: Columns,
    guess: Guess,
    naming_columns: Sequence[int],
    make_curves: Callable[[], CurvesOfRows],
) -> None:
    """Set aside the rows that one of the naming columns calls summaries.

    No name decides alone: the numbers are checked too. `make_curves` may be slow, and is called
    only if some row has such a name.
    """
    sheet = columns.sheet
    for column in dict.fromkeys(naming_columns):
        suspects = _suspects(columns, column)
        if suspects is None:
            continue
        curves = make_curves()
        verdicts = _verdicts(columns, column, suspects, curves)
        names = sorted({sheet.text(row, column) for row in verdicts})
        has_one_plain_name = len(names) == 1 and names[0].isalpha()
        all_are_curves = has_one_plain_name and set(verdicts.values()) == {"curve"}

        is_summary = suspects.named.copy()
        for row, verdict in verdicts.items():
            name = sheet.text(row, column)
            is_surname = name.casefold() in _ALSO_SURNAMES
            if all_are_curves or (is_surname and verdict == "curve"):
                is_summary &= curves.curve_of_row != curves.curve_of_row[row]
                messages = guess.notes if is_surname else guess.warnings
                messages.append(
                    f"{quoted(name)} is called like a summary, but sums up nothing, so it counts "
                    "as a curve"
                )
        if all_are_curves:
            continue
        if "summary" not in verdicts.values() and is_summary.any():
            keep = suggest(keep=names)
            warning = (
                f"{sheet.source}: {listed_names(names)} was set aside as a summary, though its "
                f"numbers fit none exactly; pass {keep} if it is a curve"
            )
            guess.warnings.append(Message(warning, keep))
        guess.drop_rows(sheet, is_summary, "a summary")
        return


def _suspects(columns: Columns, column: int) -> _Suspects | None:
    """Return the rows that this column calls Mean, SD or the like, or None if there are none."""
    sheet = columns.sheet
    is_long = columns.options.layout == "long"
    codes = sheet.codes[:, column]
    rows_per_code = np.bincount(codes + 1)[1:]  # shifted to leave out NO_TEXT
    used_codes = np.flatnonzero(rows_per_code).tolist()
    summary_codes, clear_codes = _codes_of_summary_names(columns, used_codes)
    if not summary_codes:
        return None

    named = np.isin(codes, summary_codes)
    clearly_named = np.isin(codes, clear_codes)
    if named[-1] and not is_long and role_of(sheet.text(-1, column)) == Role.SUMMARY:
        clearly_named[-1] = True
    run_of_row = np.cumsum(~named)  # neighbouring named rows share a number
    named &= np.isin(run_of_row, run_of_row[clearly_named])
    if named.all() or not named.any():
        return None

    # A group may well be called Average, so the column must name curves or the names be unique.
    has_cells_without_text = (codes == NO_TEXT).any()
    n_other_names = len(codes) if has_cells_without_text else len(used_codes) - len(summary_codes)
    fewest_ids = _FEWEST_IDS_IN_LONG_FORM if is_long else HALF * named.sum()
    names_curves = column not in columns.roles["group"] and n_other_names >= fewest_ids
    each_name_occurs_once = all(rows_per_code[code] == 1 for code in summary_codes)
    return _Suspects(named, clearly_named) if names_curves or each_name_occurs_once else None


def _codes_of_summary_names(columns: Columns, codes: list[int]) -> tuple[list[int], list[int]]:
    """Return the codes of the texts that name a summary, and those of them that do so clearly."""
    texts = columns.sheet.texts
    kept = set(map(label_key, columns.options.keep))
    summary_codes = []
    clear_codes = []
    for code in codes:
        match = SUMMARY_NAME.fullmatch(texts[code].casefold())
        if match and label_key(texts[code]) not in kept:
            summary_codes.append(code)
            names_mean_or_total = match[1] is not None
            if names_mean_or_total:
                clear_codes.append(code)
    return summary_codes, clear_codes


def _verdicts(
    columns: Columns, column: int, suspects: _Suspects, curves: CurvesOfRows
) -> dict[int, str]:
    """Return what each clearly named curve is by `judge_named_summary`, under its first row."""
    sheet = columns.sheet
    named, clearly_named = suspects
    curve_of_row, values = curves
    required_labels = columns.of(*DESIGN_ROLES, "time")
    lacks_labels: Any = sheet.empty(slice(None), required_labels).any(axis=1)
    subsets = _subsets_to_sum_up(columns, ~named)
    block_of_row = np.cumsum(named)  # the ordinary rows between two summaries share a number
    _, first_of_each_curve = np.unique(curve_of_row[clearly_named], return_index=True)

    verdicts = {}
    for row in np.flatnonzero(clearly_named)[first_of_each_curve].tolist():
        if lacks_labels[row]:
            verdicts[row] = "summary"
            continue
        last_ordinary_row = np.flatnonzero(~named[:row]).max(initial=0)
        block_above = ~named & (block_of_row == block_of_row[last_ordinary_row])
        candidates = [values[np.unique(curve_of_row[rows])] for rows in (*subsets, block_above)]
        name = sheet.text(row, column)
        verdicts[row] = judge_named_summary(name, values[curve_of_row[row]], candidates)
    return verdicts


def _subsets_to_sum_up(columns: Columns, is_ordinary: Mask) -> list[Mask]:
    """Return all the ordinary rows, and then those of each level of each label with few levels."""
    subsets = [is_ordinary]
    for column in columns.purposes:
        keys = columns.sheet.keys(column)
        if 1 < count(keys) <= _MOST_LEVELS:
            subsets += [is_ordinary & (keys == key) for key in range(count(keys))]
    return subsets
