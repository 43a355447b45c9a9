"""From one source to its tables: open it, guess, and then read by the options alone."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed_names
from mixproj_core.engine.progress import counted
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.names import label_key, names_a_file

from .formats.decoding import read_bytes
from .formats.text import HEAD_LINES
from .formats.unsupported import BY_PANDAS, ending
from .guessing.guess import Guess
from .guessing.labels import guess_join, guess_split
from .guessing.manifest import column_of_files, guess_manifest, located
from .guessing.reading import Setting, guess_reading
from .guessing.rows import guess_end
from .layouts.columns import Columns
from .layouts.headings import with_headings
from .layouts.long import read_long
from .layouts.naming import find, handle, look_up, title
from .layouts.preparing import oriented, prepared, with_all_labels
from .layouts.wide import read_wide
from .opening import open_sheet
from .options import ROLES, Column, NothingLeft, ReadOptions, condition_words, conditions_of
from .sheet import Sheet
from .table import Table

_LARGEST_MANIFEST = 2**22  # bytes


@dataclass
class Found:
    tables: list[Table] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)  # one for each table
    files: list[Path] = field(default_factory=list)
    emptied: list[NothingLeft] = field(default_factory=list)


def read_sheet(sheet: Sheet, options: ReadOptions, classes: Sequence[Any] | None) -> Table:
    """Follow options that are complete."""
    columns = Columns(prepared(sheet, options), options)
    return (read_wide if options.layout in ("rows", "columns") else read_long)(columns, classes)


def _open_plainly(source: Any, options: ReadOptions) -> Sheet:
    """A table about curves, to which the options for the curves' own files do not apply."""
    own = ReadOptions(encoding=options.encoding, sheet=options.sheet)
    guess = Guess(own, own)
    sheet = open_sheet(source, guess, range(1, 1000))
    guess_end(sheet, guess)
    return oriented(sheet, guess.options)


def open_joined(options: ReadOptions, found: Found) -> Sheet | None:
    if options.join is None:
        return None
    source = as_source(options.join)
    found.files += [source] if isinstance(source, Path) else []
    return with_headings(
        _open_plainly(source, replace(options, sheet=None)), ReadOptions(header=True)
    )


def as_source(given: Any) -> Any:
    return Path(given) if isinstance(given, str) or hasattr(given, "__fspath__") else given


def _lost_labels(sheet: Sheet, options: ReadOptions, table: Table) -> set[int]:
    """The columns of a large file in which labels were parsed as numbers."""
    if options.layout != "columns":
        return set(sheet.unspelled & table.label_places)
    in_body = max(table.label_places, default=0) > options.skip_rows + HEAD_LINES
    return set(sheet.unspelled) if in_body else set()


def _read(
    source: Any,
    sheet: Sheet,
    guess: Guess,
    setting: Setting,
    outer: Mapping[str, Any],
    found: Found,
) -> None:
    if (
        sheet.headings is None
        and np.isnan(sheet.numbers[:: 1 + len(sheet) // 1000]).all()
        and np.isnan(sheet.numbers).all()
    ):
        raise ValueError(
            f"{sheet.source}: no table of numbers found; if it describes the subjects, pass it "
            f"with --join; {BY_PANDAS}"
        )
    sheet = replace(sheet, **outer)
    try:
        guess_reading(sheet, guess, setting)
        table = read_sheet(sheet, guess.options, setting.classes)
        if lost := _lost_labels(sheet, guess.options, table):
            spelled = lost | (set(sheet.column_numbers.tolist()) - sheet.unspelled)
            sheet = open_sheet(source, Guess(guess.options, guess.options), spelled)
            table = read_sheet(replace(sheet, **outer), guess.options, setting.classes)
    except NothingLeft as error:
        found.emptied.append(error)
        return
    table.notes = [*dict.fromkeys(guess.notes), *table.notes]
    table.warnings += dict.fromkeys(guess.warnings)
    found.tables.append(table)
    found.guesses.append(guess)


def _as_titles(sheet: Sheet, options: ReadOptions) -> tuple[ReadOptions, ReadOptions]:
    """The options that name columns of a manifest, and all of them as its files will know those."""

    def own(wanted: Column) -> str | None:
        column = look_up(sheet, wanted, "group")
        return None if column is None else title(sheet, column)

    named = {name: options.columns_of(name) for name in (*ROLES, "channel")}
    conditions = conditions_of(options.where).items()
    channels = [w for w in named.pop("channel") if not str(w).lstrip("#").isdigit() and own(w)]
    of_manifest: Any = {name: [w for w in wanted if own(w)] for name, wanted in named.items()}
    of_files: Any = {name: [own(w) or w for w in wanted] or None for name, wanted in named.items()}
    of_manifest["where"] = condition_words({key: v for key, v in conditions if own(key[0])})
    of_files["where"] = condition_words({key: v for key, v in conditions if not own(key[0])})
    of_files["channel"] = [w for w in options.columns_of("channel") if w not in channels] or None
    return ReadOptions(layout="rows", channel=channels, **of_manifest), replace(options, **of_files)


def _listed_paths(path: Path, sheet: Sheet, column: int) -> list[Path]:
    paths, seen = [located(path, name) for name in sheet.column_text(column)], set()
    if absent := [each.name for each in paths if not each.is_file()]:
        raise ValueError(
            f"{path} lists files that do not exist: {listed_names(absent)}; "
            "a path starts from the manifest's own folder"
        )
    for row, each in enumerate(paths):
        if each.resolve() in seen:
            raise ValueError(f"{sheet.place(row, column)}: {each.name} is listed twice")
        seen.add(each.resolve())
    return paths


def _read_manifest(
    path: Path,
    sheet: Sheet,
    column: int,
    options: ReadOptions,
    classes: Sequence[Any] | None,
    found: Found,
) -> None:
    """Each listed file's curves take on the labels in its row."""
    sheet = with_headings(sheet, ReadOptions(header=not names_a_file(sheet.text(0, column))))
    guess = Guess(options, options)
    guess.decide("it names files", file_column=options.file_column or handle(sheet, column))
    guess_split(sheet, guess, column)
    splits_here = (
        guess.options.split is not None and look_up(sheet, guess.options.split, "split") is not None
    )
    own = ReadOptions(split=guess.options.split if splits_here else None, where=options.where)
    guess_join(with_all_labels(sheet, own), guess)
    sheet = with_all_labels(sheet, replace(own, join_on=guess.options.join_on))
    columns = Columns(sheet, _as_titles(sheet, options)[0])
    columns.purposes.setdefault(column, "file")
    guess_manifest(columns, guess)
    of_files = _as_titles(sheet, guess.options)[1]
    of_files = replace(of_files, split=None if splits_here else of_files.split, join_on=None)
    columns.apply_where()
    columns.keep_classes(
        classes if len(columns.roles["group"]) == len(of_files.columns_of("group")) else None
    )
    paths = _listed_paths(path, columns.sheet, column)
    about = columns.table(
        Curves(sheet.source, np.empty(0)), np.arange(len(paths)), range(sheet.width)
    )
    found.files += paths
    for row, listed in enumerate(counted(paths, len(paths))):
        facts = {name: labels[row] for name, labels in about.curves.table.items()}
        n_tables = len(found.tables)
        own_guess = Guess(of_files, of_files, list(guess.decisions))
        _read(
            listed,
            open_sheet(listed, own_guess),
            own_guess,
            Setting(classes, is_listed=True),
            {"facts": facts},
            found,
        )
        for table in found.tables[n_tables:]:
            table.notes = about.notes + [f"in {listed.name}, {note}" for note in table.notes]
            table.roles["channel"] = [title(sheet, each) for each in columns.roles["channel"]]
            table.manifest = str(path)


def _as_manifest(path: Path, options: ReadOptions) -> tuple[Sheet, int] | None:
    """The sheet and its column of files, if it is one."""
    if options.file_column is not None:
        sheet = _open_plainly(path, options)
        return sheet, find(
            replace(sheet, headings=sheet.row_text(0)), options.file_column, "file-column"
        )
    if not path.is_file() or path.stat().st_size > _LARGEST_MANIFEST:
        return None
    is_text = ending(path) in (".csv", ".tsv", ".txt")
    try:
        if is_text and not re.search(rb"\.\0*[A-Za-z]", read_bytes(path)):
            return None  # it names no file
        sheet = _open_plainly(path, options)
    except ValueError:
        return None
    column = column_of_files(path, sheet, options)
    return None if column is None else (sheet, column)


def read_source(
    source: Any,
    options: ReadOptions,
    setting: Setting,
    name: str | None,
    joined: Sheet | None,
    found: Found,
) -> None:
    """`name` is that of a file among several."""
    if isinstance(source, Path):
        found.files.append(source)
        if manifest := _as_manifest(source, options):
            _read_manifest(
                source,
                replace(manifest[0], joined=joined),
                manifest[1],
                options,
                setting.classes,
                found,
            )
            return
    guess = Guess(options, options)
    sheet = open_sheet(source, guess)
    names = sheet.headings or (*sheet.row_text(0), *sheet.column_text(0, slice(HEAD_LINES)))
    facts = (
        {} if name is None else {"source file" if "file" in map(label_key, names) else "file": name}
    )
    _read(source, sheet, guess, setting, {"facts": facts, "joined": joined}, found)
