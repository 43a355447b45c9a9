"""Bring a sheet into the form that the layouts read: turned, headed, and with every label."""

import re
from dataclasses import replace

import numpy as np

from mixproj_core._common.types import Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.keys import first_rows
from mixproj_core.files.options import Doubt, ReadOptions, conditions_of
from mixproj_core.files.sheet import Sheet, name_in
from mixproj_core.study.names import label_key, names_a_file

from .headings import with_headings
from .naming import find, holds, levels, title

DITTO_MARKS = ("", "-", '"', "''", "〃")
_BETWEEN_PARTS = (r"\s*(?:[_:/|]|(?<!\d)\.|\.(?!\d))\s*", r"[_ -]+", r"_")


def oriented(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Without the rows and columns that are dropped or empty, and turned if curves are columns."""
    if options.drop_rows and (dropped := np.isin(sheet.row_numbers, options.drop_rows)).any():
        sheet = sheet.only_rows(~dropped)
    if not len(sheet):
        raise ValueError(f"{sheet.source}: no row is left")
    dropped = np.isin(sheet.column_numbers, options.drop_columns)
    if sheet.headings is None:
        empty = sheet.empty(0, slice(None))
        empty[empty] = sheet.empty(slice(None), empty).all(axis=0)
        if shown := listed(list(map(str, sheet.column_numbers[empty]))):
            sheet = replace(sheet, notes=(*sheet.notes, f"set aside as empty: column {shown}"))
        dropped |= empty
    sheet = sheet.only_columns(~dropped) if dropped.any() else sheet
    return sheet.transposed() if options.layout == "columns" and sheet.headings is None else sheet


def dittos(sheet: Sheet, column: int) -> Mask:
    keys, labels = levels(sheet, column)
    return np.isin(labels, DITTO_MARKS)[keys]


def _with_dittos_filled(sheet: Sheet, column: int) -> Sheet:
    above = np.maximum.accumulate(np.where(dittos(sheet, column), 0, np.arange(len(sheet))))
    numbers, codes = sheet.numbers.copy("K"), sheet.codes.copy("K")
    numbers[:, column], codes[:, column] = numbers[above, column], codes[above, column]
    return replace(sheet, numbers=numbers, codes=codes)


def name_parts(names: list[str]) -> list[list[str]]:
    """Split at the first kind of separator that gives every name equally many parts."""
    if all(map(names_a_file, names)):
        names = [re.sub(r".*[/\\]|\.\w+(\.gz)?$", "", name) for name in names]
    has_marks = re.search(r"[.:/|]", names[0]) and not re.search(r"\.[a-z]\w\w$", names[0])
    for pattern in map(re.compile, _BETWEEN_PARTS[not has_marks :]):
        parts = [pattern.split(name) for name in names] if pattern.search(names[0]) else []
        if len(set(map(len, parts))) == 1:
            return parts
    return [re.split(_BETWEEN_PARTS[1], name) for name in names]


def _with_name_parts(sheet: Sheet, column: int) -> Sheet:
    keys, names = levels(sheet, column)
    parts = name_parts(names)
    numbers = range(max(map(len, parts)))
    labels = {
        f"part {n + 1}": [each[n] if n < len(each) else "" for each in parts] for n in numbers
    }
    return sheet.with_labels(labels, keys)


def _with_joined(sheet: Sheet, other: Sheet, on: str) -> Sheet:
    own, _, theirs = on.partition("=")
    column, key = find(sheet, own, "join-on"), find(other, theirs or own, "join-on")
    rows = {label_key(label): row for row, label in enumerate(other.column_text(key))}
    if len(rows) < len(other):
        row = np.setdiff1d(np.arange(len(other)), first_rows(other.keys(key)))[0]
        raise ValueError(
            f"{other.place(row, key)}: {quoted(other.text(row, key))} has several rows"
        )
    keys, ids = levels(sheet, column)
    if absent := [label for label in ids if label_key(label) not in rows]:
        cure = [f"{own}!={label}" for label in absent]
        raise Doubt(
            f"{other.source} has no row for {listed_names(absent)}; add them, or leave each out "
            f"as with --where {quoted(cure[0])}",
            **({"where": cure} if len(absent) < len(ids) / 2 else {}),
        )
    taken = {label_key(name_in(heading)) for heading in sheet.headings or ()}
    found, labels = [rows[label_key(label)] for label in ids], {}
    for each in (c for c in range(other.width) if c != key):
        name = title(other, each)
        labels[f"{name} (joined)" if label_key(name) in taken else name] = other.column_text(
            each, found
        )
    return sheet.with_labels(labels, keys)


def with_all_labels(sheet: Sheet, options: ReadOptions) -> Sheet:
    for wanted in options.ditto:
        sheet = _with_dittos_filled(sheet, find(sheet, wanted, "ditto"))
    if sheet.facts:
        sheet = sheet.with_labels(
            {name: [text] for name, text in sheet.facts.items()}, np.zeros(len(sheet), int)
        )
    if options.split is not None:
        sheet = _with_name_parts(sheet, find(sheet, options.split, "split"))
    if (other := sheet.joined) is not None and options.join_on is not None:
        own = str(options.join_on).partition("=")[0]
        for (column, equal), values in conditions_of(options.where).items():
            if label_key(column) == label_key(own):  # those who are left out need no row
                sheet = sheet.only_rows(holds(sheet, find(sheet, own, "join-on"), values) == equal)
        sheet = _with_joined(sheet, other, str(options.join_on))
    return sheet


def prepared(sheet: Sheet, options: ReadOptions) -> Sheet:
    return with_all_labels(with_headings(oriented(sheet, options), options), options)
