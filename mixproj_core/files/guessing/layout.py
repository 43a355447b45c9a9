"""Guess whether a sheet's curves stand in rows, in columns or in long form."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.flags import several
from mixproj_core._common.wording import quoted
from mixproj_core.files.layouts.naming import look_up
from mixproj_core.files.options import Doubt, ReadOptions, matching
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.axis import Axis
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import AXIS_ROLES, Role, label_key, names_a_curve, role_of
from mixproj_core.study.patterns import is_even, is_sideways, monotone_rows
from mixproj_core.study.point_labels import in_series, kind_of, parse_axis, unit_in

from .guess import Guess
from .long_form import is_long
from .signs import HALF, filled_pattern, starts_with_index_and_time

_ROWS_TO_JUDGE_AN_AXIS = 500
_ROWS_TO_JUDGE_VALUES = 1000
_ROWS_TO_JUDGE_CLASSES = 200
_FEWEST_ROWS_FOR_ANOTHER_LAYOUT = 3  # than a curve a row
_FEWEST_POINTS_DOWN = 2
_FEWEST_POINTS_ACROSS = 3
_MOST_LABEL_ROWS = 8  # above or below curves in columns
_LONGEST_STEP_OF_AN_INDEX = 2  # as when every other row was kept
_CLOCK = re.compile(r".{0,2}:", re.DOTALL)  # the start of a time such as 9:30 or 09:30
_BLOCKS = re.compile("(n +){2,}")  # a `filled_pattern`: names that each head several columns
_UCR_NAME = re.compile(r"_(TRAIN|TEST)(\.tsv|\.txt)?(\.gz)?$")
_OPENSIM_NAME = re.compile(r"\.(mot|sto)(\.gz)?$")


def guess_layout(sheet: Sheet, guess: Guess, is_listed: bool) -> Sheet:
    """Guess the layout, and return the sheet with any column of classes that its name implies.

    `is_listed` says whether a manifest lists the file.
    """
    options = guess.options
    is_plain_table = sheet.headings is None
    if is_plain_table and options.layout in (None, "rows") and _is_ucr_table(sheet):
        guess.decide(
            "it is named and written as the UCR archive's files are",
            layout="rows",
            header=bool(options.header),
        )
        return replace(sheet, stated={"group": "#1"})
    if options.layout is not None:
        return sheet

    if not is_plain_table:
        guess.decide("its format has a curve a row", layout="rows")
    elif is_listed and not _headers_name_curves(sheet):
        _guess_layout_of_listed_file(sheet, guess)
    else:
        _guess_layout_of_table(sheet, guess)
    return sheet


def ask_for_layout(sheet: Sheet, problem: str) -> Doubt:
    """Return the error that asks whether the curves stand in rows or in columns."""
    offers = [offer_layout("columns"), offer_layout("rows")]
    if sheet.is_turned:
        offers.reverse()
    layouts = any_of(offers, ", or ")
    return Doubt(f"{sheet.source}: {problem}; pass {layouts}", layouts)


def offer_layout(layout: str) -> Message:
    """Return the flag of curves in "rows" or in "columns", with what it means."""
    suggestion = suggest(layout=layout)
    return Message(f"{suggestion} if each {layout.removesuffix('s')} is a curve", suggestion)


def _guess_layout_of_table(sheet: Sheet, guess: Guess) -> None:
    options = guess.options
    has_enough_rows = len(sheet) >= _FEWEST_ROWS_FOR_ANOTHER_LAYOUT
    if _OPENSIM_NAME.search(sheet.source.lower()):
        guess.decide("it is named like a file of OpenSim", layout="trial")
    elif options.time is not None or _value_names_a_column(sheet, options):
        guess.decide("a column of times or values was named", layout="long")
    elif has_enough_rows and is_long(sheet, options):
        guess.decide("times repeat down a column", layout="long")
    elif has_enough_rows and (reason := _reason_for_columns(sheet, options)):
        guess.decide(reason, layout="columns")
    else:
        guess.decide("nothing speaks for another", layout="rows")


def _is_ucr_table(sheet: Sheet) -> bool:
    """Return whether a file is named as in the UCR archive, and starts with a column of classes.

    A name such as PRE_TEST is only a hint, so the first column must be unlike the others.
    """
    first = sheet.numbers[:, 0]
    others = sheet.numbers[:_ROWS_TO_JUDGE_CLASSES, 1:]
    if not _UCR_NAME.search(sheet.source) or others.size == 0 or not (first % 1 == 0).all():
        return False
    others_have_fractions = bool((others % 1 > 0).any())
    first_is_less_varied = len(np.unique(first)) <= HALF * len(np.unique(others[:, -1]))
    return others_have_fractions or first_is_less_varied


def _value_names_a_column(sheet: Sheet, options: ReadOptions) -> bool:
    """Return whether --value names a column, and not a channel of some other layout."""
    names = sheet.row_text(0)
    headed = replace(sheet, headings=names)
    wanted = several(options.value)
    named_outright = [name for name in wanted if look_up(headed, name, "value") is not None]
    by_pattern = [names[column] for pattern in wanted for column in matching(names, pattern)]
    if named_outright:
        return True
    are_labels_of_points = any(map(kind_of, by_pattern))
    return bool(by_pattern) and not are_labels_of_points


def _most_name_curves(names: list[str], n_columns: int) -> bool:
    return sum(map(names_a_curve, names)) > HALF * n_columns


def _headers_name_curves(sheet: Sheet) -> bool:
    _corner, *names = sheet.row_text(0)
    return _most_name_curves(names, sheet.width)


def _guess_layout_of_listed_file(sheet: Sheet, guess: Guess) -> None:
    """Take a file that a manifest lists for one trial, with time running down or across it."""
    corner, *names = sheet.row_text(0)
    row_names = sheet.column_text(0, slice(1, _ROWS_TO_JUDGE_AN_AXIS))
    if not _has_axis_above_named_rows(sheet, corner, names, row_names):
        guess.decide("a manifest lists it", layout="trial")
        return
    guess.decide("its header is an axis", layout="rows", header=True)
    if role_of(corner) == Role.TIME and not any(map(names_a_curve, row_names)):
        guess.decide("a manifest lists it as one trial", channel="#1")


def _has_axis_above_named_rows(
    sheet: Sheet, corner: str, names: list[str], row_names: list[str]
) -> bool:
    across = parse_axis(names) if len(names) >= _FEWEST_POINTS_ACROSS else None
    if not across:
        return False
    # Electrodes such as E1, E2 pass for an axis too, but not beside times that do more than count.
    has_times_across = (
        across.labels is None
        and not (np.diff(across.positions) == 1).all()
        and role_of(corner) == Role.TIME
        and "".join(row_names)[:1].isalpha()
    )
    if parse_axis(row_names) and not has_times_across:
        return False
    last_row_has_name = sheet.worded(-1, slice(1)).any()
    return bool(last_row_has_name)


def _repeats_a_few_words(sheet: Sheet, column: int) -> bool:
    """Return whether a column holds only labels such as weekday and weekend, and so is no axis."""
    entries = sheet.column_text(column, slice(1, _ROWS_TO_JUDGE_AN_AXIS))
    distinct = set(entries)
    are_words = all(entry.replace(" ", "").isalpha() for entry in distinct)
    return (
        are_words and len(distinct) < _FEWEST_POINTS_ACROSS and len(distinct) <= HALF * len(entries)
    )


def _reason_for_columns(sheet: Sheet, options: ReadOptions) -> str | None:
    """Return why each column is a curve, or None if it is not. Ask if the signs are weak."""
    names = sheet.row_text(0)
    axis_column = 1 if starts_with_index_and_time(names) else 0
    keys = set(map(label_key, names))
    ignored = set(map(label_key, options.ignore))
    # An option that names a header takes that column for a label, unless it ignores a curve.
    may_be_ignored_curves = ignored - {label_key(names[axis_column])}
    named_as_labels = set(map(label_key, options.named_columns)) - may_be_ignored_curves
    if named_as_labels & keys:
        return None

    try:
        if reason := _reason_axis_runs_down(sheet, axis_column, options):
            return reason
        if role_of(names[axis_column]) in AXIS_ROLES and not _repeats_a_few_words(
            sheet, axis_column
        ):
            name = replace(sheet, headings=names).column_name(axis_column)
            raise ask_for_layout(sheet, f"{name} could be the axis or a fact about each curve")
        if options.group is None and _most_name_curves(names, len(names)):
            problem = f"headers such as {quoted(names[-1])} look like names of curves"
            raise ask_for_layout(sheet, problem)
    except Doubt:
        if not ignored & keys:  # someone who ignores a column does not take it for a curve
            raise
    return None


def _reason_axis_runs_down(sheet: Sheet, column: int, options: ReadOptions) -> str | None:
    """Return why this column is the axis, or None if it is not. Ask if the signs are weak."""
    name, *headers = sheet.row_text(0)[column:]
    role = role_of(name)
    values = sheet.numbers[:_ROWS_TO_JUDGE_VALUES, column + 1 :]
    has_no_number = np.isnan(values[:_MOST_LABEL_ROWS]).all(axis=1)
    n_header_rows = int(has_no_number.argmin())
    has_header = n_header_rows > 0

    if (has_header or role) and _spell_an_axis(headers):
        return None
    axis = _axis_down(sheet, column)
    if axis is None:
        return None
    if role == Role.TIME:
        return f"a column is called {quoted(name)}"
    if not monotone_rows(axis.positions):
        return None

    is_bare_numbers = axis.labels is None and axis.unit is None
    headers_are_stacked = is_bare_numbers and n_header_rows > 1
    headers_span_blocks = has_header and _span_blocks(sheet, column)
    if headers_are_stacked or headers_span_blocks:
        return "an axis runs down beside the headers of the curves"

    has_unit = _has_unit(axis)
    if has_unit and not (has_header and in_series(headers)):
        return "the first column runs in order, with a unit"

    body = slice(n_header_rows + 1, _ROWS_TO_JUDGE_VALUES)
    has_words = sheet.worded(body, slice(column + 1, None)).any()
    is_smooth_downwards = options.group is None and not has_words and is_sideways(values[body])
    may_be_row_numbers = role == Role.INDEX or (is_bare_numbers and not has_header)
    if is_smooth_downwards and not may_be_row_numbers:
        return "the first column runs in order, and the others change smoothly downwards"

    is_unusual_index = role == Role.INDEX and is_bare_numbers and not _counts_rows(axis)
    if has_unit or is_unusual_index:
        raise ask_for_layout(sheet, "the row names run like an axis")
    return None


def _span_blocks(sheet: Sheet, axis_column: int) -> bool:
    """Return whether each name heads several curves: once, or in each, as merged cells do."""
    corner, *names = sheet.row_text(0)[axis_column:]
    _, *below = sheet.row_text(1)[axis_column:]
    # A name that repeats may also be a channel's, beside ids or above its points.
    are_channels = role_of(corner) in (Role.ID, Role.GROUP, Role.OTHER) or (
        all(names) and split_channels(list(zip(names, below, strict=True))) is not None
    )
    if not are_channels:
        names = [name if name != before else "" for before, name in pairwise(["", *names])]
    return bool(_BLOCKS.fullmatch(filled_pattern(names)))


def _spell_an_axis(headers: list[str]) -> bool:
    """Return whether headers are numbers, bare or with a unit, and not merely numbered names."""
    axis = parse_axis(headers)
    return axis is not None and (axis.labels is None or axis.unit is not None)


def _axis_down(sheet: Sheet, column: int) -> Axis | None:
    """Return the axis that a column spells out, apart from a few labels above or below it."""
    cells = sheet.column_text(column, slice(_ROWS_TO_JUDGE_AN_AXIS))
    kinds = [kind_of(cell) for cell in cells]
    [(usual_kind, _)] = Counter(kinds).most_common(1)
    labels = [cell for cell, kind in zip(cells, kinds, strict=True) if kind and kind == usual_kind]
    if len(labels) < max(_FEWEST_POINTS_DOWN, len(cells) - _MOST_LABEL_ROWS):
        return None
    axis = parse_axis(labels)
    if not axis or len(np.unique(axis.positions)) != len(labels):
        return None
    return axis


def _has_unit(axis: Axis) -> bool:
    first = axis.label(0)
    is_even_clock = _CLOCK.match(first) and is_even(axis.positions)
    if is_even_clock:
        return True
    return bool(kind_of(first) != "date" and first[0].isdigit() and unit_in(axis.unit))


def _counts_rows(axis: Axis) -> bool:
    """Return whether the positions could be a row index: whole, and not in long even steps."""
    positions = axis.positions
    if not (positions == positions.round()).all():
        return False
    has_long_even_steps = (
        is_even(positions) and abs(positions[1] - positions[0]) > _LONGEST_STEP_OF_AN_INDEX
    )
    return not has_long_even_steps
