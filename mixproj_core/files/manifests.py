"""Read a manifest: a table that lists files, each with the labels that its curves take on."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.wording import listed_names
from mixproj_core.engine.progress import counted
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.names import names_a_file

from .formats.decoding import read_bytes
from .formats.unsupported import ending
from .guessing.guess import Guess
from .guessing.labels import guess_join, guess_split
from .guessing.manifest import column_of_files, guess_manifest, located
from .guessing.reading import Setting
from .layouts.columns import Columns
from .layouts.headings import with_headings
from .layouts.labelling import labelled_table
from .layouts.naming import find, handle, look_up, title
from .layouts.preparing import with_all_labels, with_declared_levels
from .opening import open_sheet
from .options import ROLES, Column, ReadOptions, condition_words, conditions_of, declared_levels
from .sheet import Sheet
from .sources import Collected, collect_table, open_label_table

_LARGEST_MANIFEST = 2**22  # bytes
_FILE_ENDING = re.compile(rb"\.\0*[A-Za-z]")  # a dot and a letter; UTF-16 puts zeros between


class Manifest(NamedTuple):
    """An opened manifest, whose header is still among its rows."""

    path: Path
    sheet: Sheet
    file_column: int


def open_manifest(path: Path, options: ReadOptions) -> Manifest | None:
    """Open a file as a manifest, or return None if it is not one."""
    if options.file_column is not None:
        sheet = open_label_table(path, options)
        headed = replace(sheet, headings=sheet.row_text(0))
        return Manifest(path, sheet, find(headed, options.file_column, "file-column"))
    if not path.is_file() or path.stat().st_size > _LARGEST_MANIFEST:
        return None
    is_text = ending(path) in (".csv", ".tsv", ".txt")
    try:
        if is_text and not _FILE_ENDING.search(read_bytes(path)):
            return None  # it names no file, so it need not be parsed
        sheet = open_label_table(path, options)
    except ValueError:
        return None  # reading it as curves will say what is wrong
    column = column_of_files(path, sheet, options)
    return None if column is None else Manifest(path, sheet, column)


def read_manifest(
    manifest: Manifest,
    options: ReadOptions,
    classes: Sequence[Any] | None,
    joined: Sheet | None,
    collected: Collected,
) -> None:
    """Add a table to `collected` for each listed file that the options leave in."""
    guess = Guess(options, options)
    headed = _headed(manifest, joined)
    guess.decide(
        "it names files", file_column=options.file_column or handle(headed, manifest.file_column)
    )
    split = _column_to_split(headed, manifest.file_column, guess)
    columns = _guess_columns(headed, manifest.file_column, split, guess)
    file_options = _options_for_listed_files(columns.sheet, guess.options, split)

    columns.apply_where()
    has_all_group_columns = len(columns.roles["group"]) == len(file_options.columns_of("group"))
    if has_all_group_columns:  # otherwise a group is known only once its file is read
        columns.keep_classes(classes)

    sheet = columns.sheet
    paths = _listed_paths(manifest.path, sheet, manifest.file_column)
    no_curves = Curves(sheet.source, np.empty(0))
    listing = labelled_table(columns, no_curves, np.arange(len(paths)), range(sheet.width))
    collected.files += paths
    setting = Setting(classes, is_listed=True)
    for row, path in enumerate(counted(paths, len(paths))):
        facts = {name: labels[row] for name, labels in listing.curves.table.items()}
        file_guess = Guess(file_options, file_options, list(guess.decisions))
        file_sheet = replace(open_sheet(path, file_guess), facts=facts)
        table = collect_table(path, file_sheet, file_guess, setting, collected)
        if table is not None:
            of_file = [Message(f"in {path.name}, {note}", note) for note in table.notes]
            table.notes = listing.notes + of_file
            table.roles["channel"] = [title(sheet, column) for column in columns.roles["channel"]]
            table.manifest = str(manifest.path)


def _headed(manifest: Manifest, joined: Sheet | None) -> Sheet:
    has_header = not names_a_file(manifest.sheet.text(0, manifest.file_column))
    return with_headings(replace(manifest.sheet, joined=joined), ReadOptions(header=has_header))


def _column_to_split(sheet: Sheet, file_column: int, guess: Guess) -> Column | None:
    """Return the column that `--split` names, given or guessed, if the manifest itself has it."""
    guess_split(sheet, guess, file_column)
    split = guess.options.split
    if split is None or look_up(sheet, split, "split") is None:
        return None
    return split


def _guess_columns(sheet: Sheet, file_column: int, split: Column | None, guess: Guess) -> Columns:
    """Add the parts of names and any joined table, and settle what each column is for."""
    labelling = ReadOptions(split=split, where=guess.given.where)
    guess_join(with_all_labels(sheet, labelling), guess)
    sheet = with_all_labels(sheet, replace(labelling, join_on=guess.options.join_on))
    options = _options_for_manifest(sheet, guess.given)
    columns = Columns(with_declared_levels(sheet, options), options)
    columns.purposes.setdefault(file_column, "file")
    guess_manifest(columns, guess)
    return columns


def _title_in(sheet: Sheet, wanted: Column) -> str | None:
    column = look_up(sheet, wanted, "group")
    return None if column is None else title(sheet, column)


def _has_column(sheet: Sheet, wanted: Column) -> bool:
    return _title_in(sheet, wanted) is not None


def _channel_columns(sheet: Sheet, options: ReadOptions) -> list[Column]:
    """Return the entries of `--channel` that the manifest has. A number means a listed file's."""
    return [
        wanted
        for wanted in options.columns_of("channel")
        if not str(wanted).lstrip("#").isdigit() and _has_column(sheet, wanted)
    ]


def _options_for_manifest(sheet: Sheet, options: ReadOptions) -> ReadOptions:
    """Return the part of the options that names columns of the manifest."""
    channels = _channel_columns(sheet, options)
    roles: dict[str, Any] = {}
    for role in ROLES:
        roles[role] = [wanted for wanted in options.columns_of(role) if _has_column(sheet, wanted)]
    conditions = [
        condition
        for condition in conditions_of(options.where)
        if _has_column(sheet, condition.column)
    ]
    levels = {
        column: labels
        for column, labels in declared_levels(options.levels).items()
        if _has_column(sheet, column)
    }
    return ReadOptions(
        layout="rows", channel=channels, where=condition_words(conditions), levels=levels, **roles
    )


def _options_for_listed_files(
    sheet: Sheet, options: ReadOptions, split_in_manifest: Column | None
) -> ReadOptions:
    """Return the options, less those that the manifest has dealt with.

    A listed file gets the manifest's columns under their titles, so roles name them that way.
    """
    manifest_channels = _channel_columns(sheet, options)
    channels = [
        wanted for wanted in options.columns_of("channel") if wanted not in manifest_channels
    ]
    roles: dict[str, Any] = {}
    for role in ROLES:
        titles = [_title_in(sheet, wanted) or wanted for wanted in options.columns_of(role)]
        roles[role] = titles or None
    conditions = [
        condition
        for condition in conditions_of(options.where)
        if not _has_column(sheet, condition.column)
    ]
    return replace(
        options,
        channel=channels or None,
        where=condition_words(conditions),
        split=options.split if split_in_manifest is None else None,
        join_on=None,
        **roles,
    )


def _listed_paths(manifest_path: Path, sheet: Sheet, file_column: int) -> list[Path]:
    """Return the path in each row. All must exist, and none may be listed twice."""
    paths = [located(manifest_path, name) for name in sheet.column_text(file_column)]
    if absent := [path.name for path in paths if not path.is_file()]:
        raise ValueError(
            f"{manifest_path} lists files that do not exist: {listed_names(absent)}; "
            "a path starts from the manifest's own folder"
        )
    seen = set()
    for row, path in enumerate(paths):
        resolved = path.resolve()
        if resolved in seen:
            raise ValueError(f"{sheet.place(row, file_column)}: {path.name} is listed twice")
        seen.add(resolved)
    return paths
