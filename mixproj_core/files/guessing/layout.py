"""Guess whether a sheet's curves stand in rows, in columns or in long form."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from mixproj_core._common.wording import quoted
from mixproj_core.files.layouts.naming import look_up
from mixproj_core.files.options import Doubt, ReadOptions, matching, several
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.axis import Axis
from mixproj_core.study.names import label_key, names_a_curve, role_of
from mixproj_core.study.patterns import is_even, is_sideways, monotone_rows
from mixproj_core.study.point_labels import in_series, kind_of, parse_axis, unit_in

from .guess import Guess
from .long_form import is_long

_MOST_LABEL_ROWS = 8


def ask_for_layout(sheet: Sheet, doubt: str) -> Doubt:
    return Doubt(
        f"{sheet.source}: {doubt}; pass --layout columns if each column is a curve, "
        "or --layout rows if each row is",
        layout="rows" if sheet.is_turned else "columns",
    )


def _axis_down(sheet: Sheet, column: int) -> Axis | None:
    """The axis that a column spells out, apart from a few rows of labels above or below it."""
    cells = sheet.column_text(column, slice(500))
    kinds = [kind_of(cell) for cell in cells]
    usual = Counter(kinds).most_common(1)[0][0]
    labels = [cell for cell, kind in zip(cells, kinds, strict=True) if kind and kind == usual]
    axis = parse_axis(labels) if len(labels) >= max(2, len(cells) - _MOST_LABEL_ROWS) else None
    return axis if axis and len(np.unique(axis.positions)) == len(labels) else None


def _has_unit(axis: Axis) -> bool:
    first = axis.label(0)
    is_clock = ":" in first[:3] and is_even(axis.positions)
    return is_clock or bool(kind_of(first) != "date" and first[0].isdigit() and unit_in(axis.unit))


def _counts_rows(axis: Axis) -> bool:
    at = axis.positions
    return bool((at == at.round()).all()) and not (is_even(at) and abs(at[1] - at[0]) > 2)


def _why_axis_runs_down(sheet: Sheet, column: int, options: ReadOptions) -> str | None:
    name, *others = sheet.row_text(0)[column:]
    role, values = role_of(name), sheet.numbers[:1000, column + 1 :]
    n_headers = int(np.isnan(values[:_MOST_LABEL_ROWS]).all(axis=1).argmin())
    across = parse_axis(others) if n_headers or role else None
    has_axis_above = across is not None and (across.labels is None or across.unit is not None)
    if has_axis_above or (axis := _axis_down(sheet, column)) is None:
        return None
    if role == "time":
        return f"a column is called {quoted(name)}"
    if not monotone_rows(axis.positions):
        return None
    is_plain = axis.labels is None and axis.unit is None
    spans_blocks = re.fullmatch("(n +){2,}", "".join("n" if each else " " for each in others))
    if (is_plain and n_headers > 1) or (spans_blocks and n_headers):
        return "an axis runs down beside the headers of the curves"
    if _has_unit(axis) and not (n_headers and in_series(others)):
        return "the first column runs in order, with a unit"
    has_words = sheet.worded(slice(n_headers + 1, 1000), slice(column + 1, None)).any()
    is_smooth = options.group is None and not has_words and is_sideways(values[n_headers + 1 :])
    if is_smooth and role != "index" and (n_headers or not is_plain):
        return "the first column runs in order, and the others change smoothly downwards"
    if _has_unit(axis) or (role == "index" and is_plain and not _counts_rows(axis)):
        raise ask_for_layout(sheet, "the row names run like an axis")
    return None


def _why_columns(sheet: Sheet, options: ReadOptions) -> str | None:
    names = sheet.row_text(0)
    column = int([role_of(name) for name in names[:2]] == ["index", "time"])
    keys, ignored = list(map(label_key, names)), set(map(label_key, options.ignore))
    if (set(map(label_key, options.named_columns)) - (ignored - {keys[column]})) & set(keys):
        return None
    try:
        if reason := _why_axis_runs_down(sheet, column, options):
            return reason
        if role_of(names[column]) in ("time", "calendar"):
            name = replace(sheet, headings=names).column_name(column)
            raise ask_for_layout(sheet, f"{name} could be the axis or a fact about each curve")
        if options.group is None and 2 * sum(map(names_a_curve, names)) > len(names):
            raise ask_for_layout(
                sheet, f"headers such as {quoted(names[-1])} look like names of curves"
            )
    except Doubt:
        if not ignored & set(keys):  # who ignores a column takes it for no curve
            raise
    return None


def _names_values(sheet: Sheet, options: ReadOptions) -> bool:
    """Whether --value names a column, and not a channel of some other layout."""
    names = sheet.row_text(0)
    headed = replace(sheet, headings=names)
    found = [look_up(headed, wanted, "value") is not None for wanted in several(options.value)]
    by_pattern = [names[i] for wanted in several(options.value) for i in matching(names, wanted)]
    return any(found) or (bool(by_pattern) and not any(map(kind_of, by_pattern)))


def _starts_with_classes(sheet: Sheet) -> bool:
    """A name such as PRE_TEST is only a hint: the first column must be unlike the second."""
    first, others = sheet.numbers[:, 0], sheet.numbers[:200, 1:]
    is_named = re.search(r"_(TRAIN|TEST)(\.tsv|\.txt)?(\.gz)?$", sheet.source)
    if not is_named or others.size == 0 or not (first % 1 == 0).all():
        return False
    return bool((others % 1 > 0).any()) or 2 * len(np.unique(first)) <= len(
        np.unique(others[:, -1])
    )


def _of_listed_file(sheet: Sheet, guess: Guess) -> bool:
    """One trial, unless it is seen to hold several curves."""
    corner, *names = sheet.row_text(0)
    labels = sheet.column_text(0, slice(1, 500))
    if 2 * sum(map(names_a_curve, names)) > 1 + len(names):
        return False
    across = parse_axis(names) if len(names) >= 3 else None
    # Electrodes such as E1, E2 pass for an axis too, but not beside times that do more than count.
    is_timed = across and across.labels is None and not np.isin(np.diff(across.positions), 1).all()
    is_timed = is_timed and role_of(corner) == "time" and "".join(labels)[:1].isalpha()
    if not across or (parse_axis(labels) and not is_timed) or not sheet.worded(-1, slice(1)).any():
        guess.decide("a manifest lists it", layout="trial")
        return True
    guess.decide("its header is an axis", layout="rows", header=True)
    if role_of(corner) == "time" and not any(map(names_a_curve, labels)):
        guess.decide("a manifest lists it as one trial", channel="#1")
    return True


def guess_layout(sheet: Sheet, guess: Guess, is_listed: bool) -> Sheet:
    """The sheet comes back with what its name says of it."""
    options = guess.options
    if sheet.headings is None and options.layout in (None, "rows") and _starts_with_classes(sheet):
        sheet = replace(sheet, stated={"group": "#1"})
        guess.decide(
            "it is named and written as the UCR archive's files are",
            layout="rows",
            header=bool(options.header),
        )
    if guess.options.layout is not None or (
        is_listed and sheet.headings is None and _of_listed_file(sheet, guess)
    ):
        return sheet
    if sheet.headings is not None:
        guess.decide("its format has a curve a row", layout="rows")
    elif re.search(r"\.(mot|sto)(\.gz)?$", sheet.source.lower()):
        guess.decide("it is named like a file of OpenSim", layout="trial")
    elif options.time is not None or _names_values(sheet, options):
        guess.decide("a column of times or values was named", layout="long")
    elif len(sheet) >= 3 and is_long(sheet, options):
        guess.decide("times repeat down a column", layout="long")
    elif len(sheet) >= 3 and (reason := _why_columns(sheet, options)):
        guess.decide(reason, layout="columns")
    else:
        guess.decide("nothing speaks for another", layout="rows")
    return sheet
