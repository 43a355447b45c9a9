"""In a sheet with one curve a row, guess which columns are labels, and which are points."""

from collections import Counter
from itertools import takewhile

import numpy as np

from mixproj_core._common.wording import flag, listed, listed_names
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle, title
from mixproj_core.files.layouts.wide import named_span, with_blocks_numbered
from mixproj_core.files.options import Doubt
from mixproj_core.study.checks.misreads import unlike_the_others
from mixproj_core.study.checks.odd_columns import EDGE, judge_columns, named_unlike_points
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import NOT_POINTS, role_of
from mixproj_core.study.patterns import is_sideways
from mixproj_core.study.point_labels import in_series, kind_of

from .guess import Guess, is_text
from .layout import ask_for_layout
from .long_form import repeats_like_times

_FEWEST_ROWS_SIDEWAYS = 12


def _outside_a_series(columns: Columns, column: int, name: str, heads_curves: bool) -> str | None:
    """What kind of label a column is, whose name is not among those of the points."""
    role, is_corner = role_of(name), column == 0 and columns.sheet.is_turned
    if (heads_curves and column == 0) or (is_corner and role in ("time", "calendar")):
        return "id"
    if role in NOT_POINTS and (name or column == 0):
        return role if role in ("index", "id") else "fact"
    return "text" if (heads_curves and not name) or is_text(columns, column) else None


def label_columns(columns: Columns, kept: set[int]) -> dict[int, str]:
    """Text is a label, and so is a column that is called one. The kind of each."""
    sheet, free, kinds = columns.sheet, columns.free(), dict[int, str]()
    headings = [(sheet.headings or ())[column] for column in free]
    if not any(headings):  # then text counts only at either end of the row
        sides = (
            takewhile(lambda c: c not in kept and is_text(columns, c), s)
            for s in (free, free[::-1])
        )
        return {column: "text" for side in sides for column in side}
    series = in_series(headings) or [False] * len(free)
    # A turned file has its corner, and any rows that head its curves, before the first point.
    n_heading = series.index(True) if any(series) and sheet.is_turned else 0
    for index, (column, name) in enumerate(zip(free, headings, strict=True)):
        if column in kept or isinstance(name, tuple):
            continue
        if series[index]:  # under headers such as V1, V2, a label may stand at either end
            is_last = index == len(free) - 1 or not series[index + 1]
            if (is_last or len(kinds) == index <= EDGE) and is_text(columns, column):
                kinds[column] = "text"
        elif kind := _outside_a_series(columns, column, name, index < n_heading):
            kinds[column] = kind
        elif any(series) and sheet.empty(slice(None), column).all():
            kinds[column] = "empty"
        elif not name:
            place = sheet.place(int(sheet.empty(slice(None), column).argmin()), column)
            cure = handle(sheet, column)
            raise Doubt(
                f"{place}: a value with no label in the header; pass {flag('ignore', cure)} to set "
                f"that {sheet.words[1]} aside",
                ignore=[cure],
            )
    return kinds


def question_direction(columns: Columns, guess: Guess, is_labelled: bool) -> None:
    """Without labels, or before any gap is blamed, ask if the table may be sideways."""
    sheet, free = columns.sheet, columns.free()
    values = sheet.numbers[:1000, free]
    has_gaps = np.isnan(values).any() and not (columns.options.fill or columns.options.regrid)
    is_open = guess.given.layout is None and not any(
        isinstance(h, tuple) for h in sheet.headings or ()
    )
    matters = (not is_labelled and len(sheet) >= _FEWEST_ROWS_SIDEWAYS) or (
        has_gaps and not columns.roles["subject"]
    )
    if (
        is_open
        and matters
        and not split_channels(columns.names(free) or [""])
        and is_sideways(values)
    ):
        down, along = sheet.words[::-1]
        raise ask_for_layout(
            sheet, f"the values change smoothly down the {down}s, not along the {along}s"
        )


def _doubt(columns: Columns, guess: Guess, odd: list[int], reason: str) -> Doubt:
    sheet, handles = columns.sheet, [handle(columns.sheet, column) for column in odd]
    roles = [role for role in ("id", "group") if len(odd) == 1 and not columns.roles[role]]
    cures = " or ".join(flag(name, *handles) for name in (*roles, "ignore"))
    may_be_sideways = guess.given.layout is None and not columns.roles["group"]
    aside = "; see also --layout" * may_be_sideways
    return Doubt(
        f"{sheet.source}: {listed(list(map(sheet.column_name, odd)), 20)} {reason}; pass {cures} "
        f"if not part of the curves, or {flag('keep', *handles)} if so{aside}",
        ignore=handles,
    )


def _question_time(columns: Columns, guess: Guess, column: int) -> None:
    """Beside several named measurements, a time of an unknown name passes for a point."""
    sheet, names = columns.sheet, columns.names(columns.free())
    is_open = guess.given.layout is None and not sheet.is_turned
    if is_open and all(names) and not in_series(names) and repeats_like_times(sheet, column):
        cure = handle(sheet, column)
        raise Doubt(
            f"{sheet.source}: {sheet.column_name(column)} repeats as the times of long form do; "
            f"pass {flag('time', cure)} if it holds them, or --layout rows if each row is a curve",
            time=cure,
        )


def _question_numbers(columns: Columns, guess: Guess, kept: set[int]) -> None:
    sheet, free = columns.sheet, columns.free()
    names = columns.names(free) if any(columns.names(free)) else []
    odd = judge_columns(sheet.numbers[:, free], names, [i for i, c in enumerate(free) if c in kept])
    apart, named, assigned, far = ([free[i] for i in sorted(each)] for each in vars(odd).values())
    if named:
        raise _doubt(
            columns, guess, named, f"{'are' if named[1:] else 'is'} named unlike the points"
        )
    if assigned and "group" not in sheet.stated:
        _question_time(columns, guess, assigned[0])
        reason = (
            "look like labels, not measurements"
            if assigned[1:]
            else next(iter(odd.assigned.values()))
        )
        raise _doubt(columns, guess, assigned, reason)
    if handles := [handle(sheet, column) for column in apart]:
        guess.adopt(columns, apart, "labels", "unlike the points, both in name and in value")
        guess.warnings.append(
            "set aside as unlike the points, both in name and in value: "
            f"{listed_names((title(sheet, column) for column in apart), 20)}; pass "
            f"{flag('ignore', *handles)} to agree, or {flag('keep', *handles)} to disagree"
        )
    if far and not split_channels(with_blocks_numbered(columns.names(columns.free()))):
        shown = [sheet.column_name(column).partition(" ")[2] for column in far]
        cure = flag("ignore", *(handle(sheet, column) for column in far))
        guess.warnings.append(f"{unlike_the_others(shown)}; if no point, pass {cure}")


def guess_points(columns: Columns, guess: Guess, kept: set[int]) -> None:
    """Leave only points free, or stop at the doubtful."""
    free, headings = columns.free(), columns.sheet.headings or ()
    if declared := {column for column in free if isinstance(headings[column], tuple)}:
        odd = [column for column in free if column not in declared | kept]
        guess.adopt(columns, odd, "labels", "the header does not give them as points")
    elif columns.options.points is not None:
        spared = {*kept, *(named_span(columns)[0] or ())}
        odd = [free[i] for i in named_unlike_points(columns.names(free)) if free[i] not in spared]
        guess.adopt(
            columns, odd if any(columns.names(free)) else [], "labels", "named unlike the points"
        )
    elif len(free) >= 2:
        _question_numbers(columns, guess, kept)


def guess_header_channels(columns: Columns, guess: Guess) -> None:
    points = named_span(columns)[0] or columns.free()
    labels = [(columns.sheet.headings or ())[column] for column in points]
    if guess.options.header_channels is not None or not any(labels) or isinstance(labels[0], tuple):
        return
    kinds = Counter(map(kind_of, labels))
    if split_channels(with_blocks_numbered(labels)):
        guess.decide("the headers give the same points several times", header_channels=True)
    elif len(kinds) > 1 and min(kinds.values()) >= 3 and None not in kinds and not guess.given.keep:
        # hip_1 to hip_5 beside knee_1 to knee_4 are neither one curve nor two channels.
        first = [label for label in labels if kind_of(label) == kind_of(labels[0])]
        guess.warnings.append(
            f"the headers of {columns.sheet.source} form {len(kinds)} series with different "
            "points, which were joined into one curve; to take one, pass "
            f"{flag('points', f'{first[0]}:{first[-1]}')}"
        )
