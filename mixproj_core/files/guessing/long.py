"""Guess the times, the values and the curves of long form, or of one trial."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import flag
from mixproj_core.files.keys import count, crossed, first_rows, turns
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.long import curves_of_rows, is_constant, points_of_rows
from mixproj_core.files.layouts.naming import handle, look_up, title
from mixproj_core.files.options import Doubt, flags, several
from mixproj_core.study.patterns import is_even

from .guess import Guess, called, is_text, is_xyz, sample
from .long_form import ROWS_TO_JUDGE_BY, could_be_time
from .rows import guess_summaries

# Shares of the rows that repeat the curve and time of another:
_STRAY_REPEATS, _REPEATED_TRIALS = 0.05, 0.3
_MOST_LEVELS_OF_A_DOSE = 20
_CELLS_A_ROW = 10  # bounds the memory, if the curves have times of their own


def _ask_for(columns: Columns, purpose: str, found: Sequence[int]) -> Doubt:
    handles = [handle(columns.sheet, column) for column in found]
    choices = (
        " or ".join(flag(purpose, each) for each in handles[:6])
        or f"--{purpose} with a name or number"
    )
    cure: Any = {purpose: handles if purpose == "value" else handles[0]} if handles else {}
    return Doubt(
        f"{columns.sheet.source}: the long form needs to know its {purpose} column; pass {choices}"
        + "; give several to read them as channels" * (purpose == "value" and len(found) > 1),
        **cure,
    )


def _times(columns: Columns) -> list[int]:
    """By name if possible, but always a column that changes within a subject and crosses groups."""
    head = columns.sheet.only_rows(slice(ROWS_TO_JUDGE_BY))
    labels = called(columns, "index", "id", "group", "other", "value")
    others = [c for c in columns.free() if c not in labels]
    ids = columns.of("id", "subject") or called(columns, "id")

    def varies(column: int, within: int) -> bool:
        keys = head.keys(within)
        return count(keys) == len(head) or count(crossed(keys, head.keys(column))) > count(keys)

    found = called(columns, "time", among=others)
    if not found:
        is_whole = len(head) == len(columns.sheet)  # the first rows of many may all have one time
        others = [c for c in others if not is_whole or all(varies(c, column) for column in ids)]
        possible = [column for column in others if could_be_time(head, column)]
        found = called(columns, "calendar", among=others) or [
            c for c in possible if not is_text(columns, c)
        ]
        found = found or possible or [column for column in others if is_text(columns, column)]
    for group in columns.roles["group"] if len(found) > 1 else ():
        found = [column for column in found if varies(group, column)] or found
    return found


def guess_time_and_value(columns: Columns, guess: Guess) -> None:
    free, options = columns.free(), guess.options
    if not options.header and len(free) == 3 and not (options.time or options.value):
        for column, option in zip(free, ("id", "time", "value"), strict=True):
            guess.adopt(
                columns, [column], option, "three bare columns are an id, a time and a value"
            )
    for wanted in several(options.value):
        columns.claim_all(wanted, "value")
    if not columns.roles["time"]:
        if len(found := _times(columns)) != 1:
            raise _ask_for(columns, "time", found)
        guess.adopt(columns, found, "time", "it changes along each curve, and repeats between them")
    named = called(columns, "value")
    names = {name.casefold() for name in columns.names(columns.free())}
    is_coordinate = {"x", "y"} <= names  # the y of x, y, z is no value
    if not columns.roles["value"] and len(named) == 1 and not is_coordinate:
        guess.adopt(columns, named, "value", "it is called so")


def guess_long_rows(columns: Columns, guess: Guess) -> None:
    sheet, (time,) = columns.sheet, columns.roles["time"]

    def as_curves() -> tuple[Integers, Floats]:
        texts = [c for c in (*columns.free(), *columns.roles["channel"]) if is_text(columns, c)]
        curves, points = crossed(curves_of_rows(columns), *map(sheet.keys, texts)), sheet.keys(time)
        value = columns.roles["value"] or [max(columns.free(), key=lambda c: count(sheet.keys(c)))]
        shared = points < _CELLS_A_ROW * len(sheet) / count(curves)
        values = np.full((count(curves), count(points[shared])), np.nan)
        values[curves[shared], points[shared]] = sheet.numbers[shared, value[0]]
        return curves, values

    naming = [0, time, *columns.of("group", "id", "subject", "strata"), *called(columns, "id")]
    worded = [column for column in naming if np.isnan(sheet.numbers[:, column]).any()]
    guess_summaries(columns, guess, worded, as_curves)


def _count_repeats(curves: Integers, slots: Integers) -> int:
    return len(slots) - count(crossed(curves, slots))


def _best_label(columns: Columns, curves: Integers, slots: Integers, is_named: bool) -> int | None:
    """The free column that leaves the fewest rows with the same curve and time."""
    sheet, repeats, ranked = columns.sheet, _count_repeats(curves, slots), []
    numeric = [column for column in columns.free() if not is_text(columns, column)]
    for column in columns.free():
        numbers = sample(sheet, [column])
        is_measured = (numbers % 1 > 0).any() and len(np.unique(numbers)) > _MOST_LEVELS_OF_A_DOSE
        if column in numeric and (
            is_measured or (numeric == [column] and not columns.roles["value"])
        ):
            continue
        finer = crossed(curves, sheet.keys(column))
        left = _count_repeats(finer, slots)
        helps = left < repeats or (not is_named and not left and count(finer) > count(curves))
        if helps and 2 * count(finer) <= len(slots):
            ranked.append((left, column in numeric, count(finer), column))
    return min(ranked)[-1] if ranked else None


def _guess_order(columns: Columns, guess: Guess, curves: Integers, slots: Integers) -> None:
    """No label is left to tell the curves apart."""
    repeats, in_turn = _count_repeats(curves, slots), crossed(curves, turns(crossed(curves, slots)))
    if repeats and not columns.of("id", "subject"):
        raise Doubt(
            f"{columns.sheet.source}: no column says which rows belong to one curve. Rows from "
            "different individuals at each time are not curves. If the first row at each time is "
            f"one curve, the second another and so on, pass {flags(in_order=True)}",
            in_order=True,
        )
    if repeats >= _REPEATED_TRIALS * len(slots) and np.bincount(in_turn).min() >= 2:
        guess.decide("no column tells trials apart", in_order=True)


def _guess_curves(columns: Columns, guess: Guess, points: Integers) -> None:
    """A curve is what its labels together leave unrepeated.

    Subjects are often numbered from 1 in each group or site, and trials from 1 in each subject.
    """
    sheet = columns.sheet
    if not columns.of("id", "subject"):  # an id that never repeats numbers the rows
        repeating = [c for c in called(columns, "id") if count(sheet.keys(c)) < len(sheet)]
        guess.adopt(columns, repeating[:1], "id", "it is called so")
    while not guess.options.in_order:
        curves, is_named = curves_of_rows(columns), bool(columns.of("id", "subject"))
        slots = crossed(points, *map(sheet.keys, columns.roles["channel"]))
        if is_named and _count_repeats(curves, slots) <= _STRAY_REPEATS * len(slots):
            return
        if (column := _best_label(columns, curves, slots, is_named)) is None:
            _guess_order(columns, guess, curves, slots)
            return
        if is_xyz(columns, column) or column in called(columns, "channel"):
            guess.adopt(columns, [column], "channel", "its labels name channels")
        else:
            guess.adopt(columns, [column], "labels" if is_named else "id", "it tells curves apart")


def _guess_values(columns: Columns, guess: Guess, points: Integers) -> None:
    """The numeric columns that change along a curve, and not merely with the time."""
    sheet, curves = columns.sheet, curves_of_rows(columns)
    labels = called(columns, "index", "id", "group", "other", "time", "channel")
    leaders = first_rows(curves)[curves]
    found = [
        c
        for c in columns.free()
        if c not in labels and not is_text(columns, c) and not is_constant(sheet, c, leaders)
    ]
    if len(found) > 1:
        found = [c for c in found if not is_constant(sheet, c, first_rows(points)[points])]
    if len(found) != 1:
        raise _ask_for(columns, "value", found)
    guess.adopt(columns, found, "value", "no other number changes along a curve")


def guess_long(columns: Columns, guess: Guess, classes: Sequence[Any] | None) -> None:
    columns.apply_where()
    columns.keep_classes(classes)
    points = points_of_rows(columns)[0]
    _guess_curves(columns, guess, points)
    if not columns.roles["value"]:
        _guess_values(columns, guess, points)


def guess_trial(columns: Columns, guess: Guess) -> None:
    """Time runs down the sheet, and each other column of numbers is a channel."""
    sheet, options = columns.sheet, guess.options
    values = [look_up(sheet, wanted, "value") for wanted in several(options.value)]
    free = [column for column in columns.free() if column not in values]
    clocks = called(columns, "time", among=free) or called(columns, "calendar", among=free)[:1]
    if (
        not clocks
        and len(columns.free()) > 1
        and 0 in free
        and (is_even(sheet.numbers[:, 0]) or is_text(columns, 0))
    ):
        clocks = [0]
    if options.time is None:  # of a frame number and a time, take the time
        clocks.sort(key=lambda column: "frame" in title(sheet, column).lower())
        guess.adopt(columns, clocks[:1], "time", "it is called so, or runs evenly")
    others = {
        *(clocks if options.time is None else ()),
        *called(columns, "index", "id", "group", "other"),
    }
    labels = [c for c in columns.free() if c not in values and (c in others or is_text(columns, c))]
    guess.adopt(columns, labels, "labels", "text, or called like a label")
