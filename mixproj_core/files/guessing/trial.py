"""Guess the columns of one trial: time runs down it, and each column of numbers is a channel."""

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.flags import several
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import look_up, title
from mixproj_core.study.names import Role
from mixproj_core.study.patterns import is_even
from mixproj_core.study.point_labels import parse_axis

from .guess import Guess
from .signs import columns_called, is_text


def guess_trial(columns: Columns, guess: Guess) -> None:
    """Find the column of times and those of labels, so that only channels are left free."""
    sheet = columns.sheet
    values = [look_up(sheet, wanted, "value") for wanted in several(guess.options.value)]
    clocks = []
    if guess.options.time is None:
        clocks = _clocks(columns, [column for column in columns.free() if column not in values])
        # Of a frame number and a time, take the time.
        clocks.sort(key=lambda column: "frame" in title(sheet, column).lower())
        guess.assign(columns, clocks[:1], "time", "it is called so, or runs evenly")

    not_channels = {*clocks, *columns_called(columns, Role.INDEX, Role.ID, Role.GROUP, Role.OTHER)}
    labels = [
        column
        for column in columns.free()
        if column not in values and (column in not_channels or is_text(columns, column))
    ]
    guess.assign(columns, labels, "labels", "text, or called like a label")
    if guess.given.layout is None and _may_run_across(columns):
        across = suggest(layout="rows", header=True, channel=["#1"])
        as_read = suggest(layout="trial")
        warning = (
            "the files' headers run like an axis, and their first column only counts, but each "
            f"row was taken for a point; if each row is a channel, pass {across}, or else {as_read}"
        )
        guess.warnings.append(Message(warning, across, as_read))


def _may_run_across(columns: Columns) -> bool:
    """Return whether the channels are named by more numbers than there are rows, which count."""
    sheet = columns.sheet
    rows_count = np.array_equal(np.diff(sheet.numbers[:, 0]), np.ones(len(sheet) - 1))
    names = columns.names(columns.free())
    across = parse_axis(names) if rows_count and len(names) > len(sheet) else None
    return across is not None and across.labels is None


def _clocks(columns: Columns, candidates: list[int]) -> list[int]:
    """Return the columns that count time: by their names, or else the first if it looks so."""
    if times := columns_called(columns, Role.TIME, among=candidates):
        return times
    if dates := columns_called(columns, Role.CALENDAR, among=candidates):
        return dates[:1]
    can_spare_first = 0 in candidates and len(columns.free()) > 1
    if can_spare_first and (is_even(columns.sheet.numbers[:, 0]) or is_text(columns, 0)):
        return [0]
    return []
