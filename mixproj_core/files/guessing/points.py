"""In a sheet with one curve a row, guess which columns are labels, and which are points."""

from collections import Counter
from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.wording import listed, listed_names
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle, title
from mixproj_core.files.layouts.wide import named_span, with_blocks_numbered
from mixproj_core.files.options import Doubt
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.checks.misreads import unlike_the_others
from mixproj_core.study.checks.odd_columns import EDGE, judge_columns, named_unlike_points
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import AXIS_ROLES, NOT_POINTS, Role, role_of
from mixproj_core.study.patterns import is_sideways
from mixproj_core.study.point_labels import in_series, kind_of

from .guess import Guess
from .layout import ask_for_layout, offer_layout
from .long_form import repeats_like_times
from .signs import headings_of, is_text

# The kind of each column of labels that no option named. It is "id", "index" or "fact" (or
# another role) by its name, "text" by its cells, "empty", or "part" if it was split from a name.
LabelKinds = dict[int, str]

_ROWS_TO_JUDGE_DIRECTION = 1000
_FEWEST_ROWS_SIDEWAYS = 12
_FEWEST_POINTS_TO_JUDGE = 2
_FEWEST_POINTS_IN_A_SERIES = 3
_MOST_COLUMNS_TO_LIST = 20


def label_columns(columns: Columns, kept: set[int]) -> LabelKinds:
    """Return the kind of each free column that holds text or is called like a label.

    The user has said that the columns in `kept` are points.
    """
    sheet = columns.sheet
    free = columns.free()
    headings = [headings_of(sheet)[column] for column in free]
    if not any(headings):
        return _text_at_either_end(columns, kept)

    is_in_series = in_series(headings) or [False] * len(free)
    has_series = any(is_in_series)
    # A turned file has its corner, and any rows that head its curves, before the first point.
    n_heading_curves = is_in_series.index(True) if has_series and sheet.is_turned else 0
    kinds: LabelKinds = {}
    for index, (column, name) in enumerate(zip(free, headings, strict=True)):
        if column in kept or isinstance(name, tuple):
            continue
        if is_in_series[index]:  # under headers such as V1, V2, a label may stand at either end
            follows_only_labels = len(kinds) == index
            is_at_start = follows_only_labels and index <= EDGE
            is_at_end = index == len(free) - 1 or not is_in_series[index + 1]
            if (is_at_start or is_at_end) and is_text(columns, column):
                kinds[column] = "text"
        elif kind := _kind_outside_series(columns, column, name, index < n_heading_curves):
            kinds[column] = kind
        elif has_series and sheet.empty(slice(None), column).all():
            kinds[column] = "empty"
        elif not name:
            raise _ask_about_unnamed_column(sheet, column)
    return kinds


def _text_at_either_end(columns: Columns, kept: set[int]) -> LabelKinds:
    def is_label(column: int) -> bool:
        return column not in kept and is_text(columns, column)

    free = columns.free()
    labels = [*takewhile(is_label, free), *takewhile(is_label, reversed(free))]
    return dict.fromkeys(labels, "text")


def _kind_outside_series(
    columns: Columns, column: int, name: str, heads_curves: bool
) -> str | None:
    """Return the kind of label, if any, of a column that is not named like the points."""
    role = role_of(name)
    is_first = column == 0
    is_corner_of_axis = is_first and columns.sheet.is_turned and role in AXIS_ROLES
    if is_corner_of_axis or (is_first and heads_curves):
        return "id"
    if role in NOT_POINTS and (name or is_first):
        return role if role in (Role.INDEX, Role.ID) else "fact"
    if (heads_curves and not name) or is_text(columns, column):
        return "text"
    if name in columns.sheet.categories:
        return "fact"
    return None


def _ask_about_unnamed_column(sheet: Sheet, column: int) -> Doubt:
    first_filled_row = int(sheet.empty(slice(None), column).argmin())
    ignore = suggest(ignore=[handle(sheet, column)])
    return Doubt(
        f"{sheet.place(first_filled_row, column)}: a value with no label in the header; pass "
        f"{ignore} to set that {sheet.column_word} aside",
        ignore,
    )


def check_direction(columns: Columns, guess: Guess, is_labelled: bool) -> None:
    """Ask whether the table is sideways, if it has no labels or a gap is about to be blamed."""
    sheet = columns.sheet
    declares_points = any(isinstance(heading, tuple) for heading in headings_of(sheet))
    if guess.given.layout is not None or declares_points:
        return
    free = columns.free()
    values = sheet.numbers[:_ROWS_TO_JUDGE_DIRECTION, free]
    allows_gaps = columns.options.fill or columns.options.regrid
    gaps_are_suspect = np.isnan(values).any() and not allows_gaps and not columns.roles["subject"]
    is_tall_and_unlabelled = not is_labelled and len(sheet) >= _FEWEST_ROWS_SIDEWAYS
    if not (is_tall_and_unlabelled or gaps_are_suspect):
        return
    headers_name_channels = split_channels(columns.names(free) or [""])
    if not headers_name_channels and is_sideways(values):
        row_word, column_word = sheet.words
        problem = f"the values change smoothly down the {column_word}s, not along the {row_word}s"
        raise ask_for_layout(sheet, problem)


def guess_points(columns: Columns, guess: Guess, kept: set[int]) -> None:
    """Leave only the points free, and ask about any column that may not be one."""
    free = columns.free()
    headings = headings_of(columns.sheet)
    declared = {column for column in free if isinstance(headings[column], tuple)}
    if declared:
        labels = [column for column in free if column not in declared and column not in kept]
        guess.assign(columns, labels, "labels", "the header does not give them as points")
    elif columns.options.points is not None:
        spared = {*kept, *_chosen_points(columns)}
        names = columns.names(free)
        if any(names):
            oddly_named = [free[index] for index in named_unlike_points(names)]
            labels = [column for column in oddly_named if column not in spared]
            guess.assign(columns, labels, "labels", "named unlike the points")
    elif len(free) >= _FEWEST_POINTS_TO_JUDGE:
        _check_numeric_columns(columns, guess, kept)


def _chosen_points(columns: Columns) -> list[int]:
    """Return the columns that --points picks by their names, or none if it does not."""
    span, *_ = named_span(columns)
    return list(span or ())


def _check_numeric_columns(columns: Columns, guess: Guess, kept: set[int]) -> None:
    """Ask about, set aside or warn of the columns of numbers that are unlike the points."""
    sheet = columns.sheet
    free = columns.free()
    names = columns.names(free)
    kept_positions = [index for index, column in enumerate(free) if column in kept]
    odd = judge_columns(sheet.numbers[:, free], names if any(names) else [], kept_positions)

    def columns_at(positions: Iterable[int]) -> list[int]:
        return [free[index] for index in sorted(positions)]

    if oddly_named := columns_at(odd.named):
        verb = "are" if len(oddly_named) > 1 else "is"
        raise _ask_if_points(columns, guess, oddly_named, f"{verb} named unlike the points")

    like_labels = columns_at(odd.assigned)
    if like_labels and "group" not in sheet.stated:
        _check_for_unnamed_time(columns, guess, like_labels[0])
        if len(like_labels) > 1:
            reason = "look like labels, not measurements"
        else:
            (reason,) = odd.assigned.values()
        raise _ask_if_points(columns, guess, like_labels, reason)

    if apart := columns_at(odd.apart):
        _set_aside_as_labels(columns, guess, apart)

    far = columns_at(odd.far)
    if far and not split_channels(with_blocks_numbered(columns.names(columns.free()))):
        _, column_word = sheet.words
        shown = [sheet.column_name(column).removeprefix(f"{column_word} ") for column in far]
        ignore = suggest(ignore=[handle(sheet, column) for column in far])
        warning = f"{unlike_the_others(shown)}; if no point, pass {ignore}"
        guess.warnings.append(Message(warning, ignore))


def _set_aside_as_labels(columns: Columns, guess: Guess, apart: list[int]) -> None:
    sheet = columns.sheet
    reason = "unlike the points, both in name and in value"
    guess.assign(columns, apart, "labels", reason)
    handles = [handle(sheet, column) for column in apart]
    shown = listed_names((title(sheet, column) for column in apart), _MOST_COLUMNS_TO_LIST)
    ignore, keep = suggest(ignore=handles), suggest(keep=handles)
    warning = f"set aside as {reason}: {shown}; pass {ignore} to agree, or {keep} to disagree"
    guess.warnings.append(Message(warning, ignore, keep))


def _ask_if_points(columns: Columns, guess: Guess, odd: list[int], reason: str) -> Doubt:
    sheet = columns.sheet
    handles = [handle(sheet, column) for column in odd]
    open_roles = []
    if len(odd) == 1:
        open_roles = [role for role in ("id", "group") if not columns.roles[role]]
    choices = any_of([suggest(**{option: handles}) for option in ("labels", *open_roles, "ignore")])
    keep = suggest(keep=handles)
    shown = listed([sheet.column_name(column) for column in odd], _MOST_COLUMNS_TO_LIST)
    message = (
        f"{sheet.source}: {shown} {reason}; pass {choices} if not part of the curves, or "
        f"{keep} if so"
    )
    may_be_sideways = guess.given.layout is None and not columns.roles["group"]
    if may_be_sideways:
        message += "; see also --layout"
    return Doubt(message, choices, keep)


def _check_for_unnamed_time(columns: Columns, guess: Guess, column: int) -> None:
    """Ask whether a column is the time of long form, which beside measurements looks a point."""
    sheet = columns.sheet
    if guess.given.layout is not None or sheet.is_turned:
        return
    names = columns.names(columns.free())
    are_named_measurements = all(names) and not in_series(names)
    if are_named_measurements and repeats_like_times(sheet, column):
        time, rows = suggest(time=handle(sheet, column)), offer_layout("rows")
        raise Doubt(
            f"{sheet.source}: {sheet.column_name(column)} repeats as the times of long form do; "
            f"pass {time} if it holds them, or {rows}",
            time,
            rows,
        )


def guess_header_channels(columns: Columns, guess: Guess) -> None:
    """Guess whether the headers give the same points once for each of several channels."""
    points = _chosen_points(columns) or columns.free()
    labels = [headings_of(columns.sheet)[column] for column in points]
    if guess.options.header_channels is not None or not any(labels) or isinstance(labels[0], tuple):
        return
    if split_channels(with_blocks_numbered(labels)):
        guess.decide("the headers give the same points several times", header_channels=True)
        return

    # hip_1 to hip_5 beside knee_1 to knee_4 are neither one curve nor two channels.
    series_lengths = Counter(map(kind_of, labels))
    has_several_series = (
        len(series_lengths) > 1
        and None not in series_lengths
        and min(series_lengths.values()) >= _FEWEST_POINTS_IN_A_SERIES
    )
    if has_several_series and not guess.given.keep:
        first_series = [label for label in labels if kind_of(label) == kind_of(labels[0])]
        keep = suggest(keep=[handle(columns.sheet, points[0])])
        only_first = suggest(points=f"{first_series[0]}:{first_series[-1]}")
        warning = (
            f"the headers of {columns.sheet.source} form {len(series_lengths)} series with "
            f"different points, which were joined into one curve; pass {keep} to agree, or "
            f"{only_first} to take one series"
        )
        guess.warnings.append(Message(warning, keep, only_first))
