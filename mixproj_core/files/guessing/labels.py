"""Guess at the labels of any layout: ditto marks, parts of names, a shared id, groups, channels."""

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names
from mixproj_core.files.keys import count, crossed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle, levels, look_up, title
from mixproj_core.files.layouts.preparing import DITTO_MARKS, dittos, name_parts
from mixproj_core.files.options import ReadOptions, several
from mixproj_core.files.sheet import ADDED, SOURCES, Sheet, name_in
from mixproj_core.study.names import label_key, name_channels, role_of
from mixproj_core.study.point_labels import kind_of

from .guess import Guess, called, some_rows

_FEWEST_NAMES, _MOST_NAMES, _MOST_PARTS = 4, 100_000, 4


def _text_columns(sheet: Sheet) -> list[int]:
    rows = some_rows(sheet)
    is_wordy = np.isnan(sheet.numbers[rows]).mean(axis=0) > 0.5
    return [c for c in np.flatnonzero(is_wordy).tolist() if sheet.worded(slice(2000), c).any()]


def guess_dittos(sheet: Sheet, guess: Guess) -> None:
    """A label that is written once, at the head of its block."""
    is_long = guess.options.layout == "long"
    for column in _text_columns(sheet) if is_long or sheet.is_turned else ():
        if len(sheet) < 2 or sheet.text(1, column) not in DITTO_MARKS:
            continue
        marks = dittos(sheet, column)
        starts = np.flatnonzero(~marks)
        heads_blocks = (
            len(starts) > 1 and starts[0] == 0 and marks[-1] and (np.diff(starts) > 1).all()
        )
        if heads_blocks and (not is_long or _times_start_again(sheet, starts)):
            guess.decide("each of its labels heads a block", ditto=[handle(sheet, column)])


def _times_start_again(sheet: Sheet, starts: Integers) -> bool:
    steps = sheet.numbers[starts[1:]] - sheet.numbers[starts[1:] - 1]
    rises = sheet.numbers[starts + 1] > sheet.numbers[starts]
    return bool(((steps < 0).all(axis=0) & rises.all(axis=0)).any()) or bool(
        np.ptp(np.diff(np.r_[starts, len(sheet)])) == 0
    )


def guess_split(sheet: Sheet, guess: Guess, first: int = 0) -> None:
    """Names such as wt_3_left hold several labels."""
    if guess.options.split is not None or "part 1" in sheet.facts or not any(sheet.headings or ()):
        return
    ids = [
        c for c, h in enumerate(sheet.headings or ()) if isinstance(h, str) and role_of(h) == "id"
    ]
    for column in dict.fromkeys([first, *ids]):
        if (
            sheet.worded(some_rows(sheet), column).all()
            and _FEWEST_NAMES <= count(sheet.keys(column)) <= _MOST_NAMES
        ):
            names = levels(sheet, column)[1]
            if kind_of(names[0]) != "date" and len(name_parts(names[:1])[0]) > 1:
                sizes = set(map(len, name_parts(names)))
                if len(sizes) == 1 and 1 < sizes.pop() <= _MOST_PARTS:
                    guess.decide("its names all have the same parts", split=handle(sheet, column))
                    return


def guess_join(sheet: Sheet, guess: Guess) -> None:
    """The id names each row of the second table once, and most of the curves."""
    if (other := sheet.joined) is None or guess.options.join_on is not None:
        return
    ranked = []
    shared = set(map(label_key, map(name_in, sheet.headings or ())))
    for key in range(other.width):
        is_shared_id = label_key(title(other, key)) in shared and role_of(title(other, key)) == "id"
        if count(other.keys(key)) < len(other) and not is_shared_id:  # the join names the repeat
            continue
        known, name = set(map(label_key, other.column_text(key))), title(other, key)
        for column, heading in enumerate(sheet.headings or ()):
            is_namesake = label_key(name_in(heading)) == label_key(name)
            if (
                is_namesake
                or role_of(name_in(heading)) == "id"
                or sheet.worded(slice(1), column).any()
            ):
                share = np.mean([label_key(label) in known for label in levels(sheet, column)[1]])
                on = handle(sheet, column) + f"={handle(other, key)}" * (not is_namesake)
                ranked += [(is_namesake, share, on)] * bool(share > 0.5)
    ranked.sort(reverse=True)
    if not ranked or (len(ranked) > 1 and ranked[0][:2] == ranked[1][:2]):
        choices = f"it could be {listed_names(on for *_, on in ranked)}" if ranked else "none fits"
        raise ValueError(
            f"name the id that {sheet.source} and {other.source} share with --join-on; {choices}"
        )
    guess.decide("both tables have these ids", join_on=ranked[0][2])


def without_group_word(sheet: Sheet, options: ReadOptions) -> list[str | int]:
    """In some files the groups have no name, so a word such as "class" stands for them."""
    may_be_unnamed = "group" in sheet.stated or sheet.is_turned or bool(_sources(sheet, "struct"))
    return [
        wanted
        for wanted in several(options.group)
        if not may_be_unnamed
        or role_of(str(wanted)) != "group"
        or look_up(sheet, wanted, "group") is not None
    ]


def _sources(sheet: Sheet, outermost: str) -> list[int]:
    """The added columns that say where a curve stood, from this one inwards."""
    added = np.flatnonzero(sheet.column_numbers == ADDED).tolist()
    found = {name_in((sheet.headings or ())[column]): column for column in added}
    return [found[name] for name in SOURCES[SOURCES.index(outermost) :] if name in found]


def unclaimed(columns: Columns) -> list[int]:
    return [column for column in range(columns.sheet.width) if column not in columns.purposes]


def guess_group_by_name(columns: Columns, guess: Guess, by_label: bool) -> None:
    sheet = columns.sheet
    if (stated := look_up(sheet, sheet.stated.get("group", ""), "group")) is not None:
        if stated not in columns.purposes or columns.purposes[stated] == "where":
            role = "group" if by_label and not columns.roles["group"] else "labels"
            guess.adopt(columns, [stated], role, "its format has the class there")
    elif by_label and not columns.roles["group"]:
        among = [c for c in range(sheet.width) if columns.purposes.get(c, "where") == "where"]
        named = called(columns, "group", among=among)
        guess.adopt(columns, named if len(named) == 1 else [], "group", "it is called so")


def guess_arrays_as_channels(columns: Columns, guess: Guess) -> None:
    sheet = columns.sheet
    for column in _sources(sheet, "array"):
        if column in columns.purposes or columns.roles["channel"]:
            continue
        shares_groups = any(title(sheet, group) in sheet.shared for group in columns.roles["group"])
        others = [sheet.keys(c) for c in _sources(sheet, "struct") if c != column]
        is_in_each_struct = others and count(crossed(others[0], sheet.keys(column))) > count(
            others[0]
        )
        is_even = np.ptp(np.bincount(sheet.keys(column))) == 0
        if is_even and (
            shares_groups or is_in_each_struct or name_channels(levels(sheet, column)[1])
        ):
            guess.adopt(columns, [column], "channel", "the arrays describe the same curves")
            guess.notes.append(
                "its arrays are read as channels; if they hold different curves, pass --labels "
                "array"
            )


def guess_group_by_source(columns: Columns, guess: Guess, with_file: bool) -> None:
    """Failing a label, each file, struct or array is a group."""
    sources = [
        c
        for c in _sources(columns.sheet, "file" if with_file else "struct")
        if columns.purposes.get(c, "labels") in ("labels", "where")
    ]
    if not columns.roles["group"]:
        guess.adopt(columns, sources, "group", "no label gives the groups")
