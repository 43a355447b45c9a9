"""From one source to its table: open it, guess, and then read by the options alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core.study.names import label_key

from .formats.text import HEAD_LINES
from .formats.unsupported import BY_PANDAS
from .guessing.guess import Decision, Guess
from .guessing.reading import Setting, guess_reading
from .guessing.rows import guess_end
from .layouts.columns import Columns
from .layouts.headings import with_headings
from .layouts.long import read_long
from .layouts.preparing import oriented, prepared
from .layouts.values_as_levels import check_value_as, with_channels_as_levels
from .layouts.wide import read_wide
from .opening import open_sheet
from .options import WIDE_LAYOUTS, Doubt, NothingLeft, ReadOptions
from .sheet import Sheet
from .table import Table

_ALL_COLUMN_NUMBERS = range(1, 1000)  # more than a table of labels will have
_ROWS_TO_SAMPLE = 1000


@dataclass
class Collected:
    """What has been read so far, from all the sources of one study."""

    tables: list[Table] = field(default_factory=list)
    decisions: dict[str, list[Decision]] = field(default_factory=dict)  # by the table's source
    files: list[Path] = field(default_factory=list)
    emptied: list[NothingLeft] = field(default_factory=list)  # why some sources gave no table


def as_source(given: Any) -> Any:
    """Return a `Path` for whatever names a file, and any other source as it is."""
    if isinstance(given, str) or hasattr(given, "__fspath__"):
        return Path(given)
    return given


def open_label_table(source: Any, options: ReadOptions) -> Sheet:
    """Open a manifest or a joined table, to which the options for the curves do not apply."""
    plain = ReadOptions(encoding=options.encoding, sheet=options.sheet)
    guess = Guess(plain, plain)
    try:
        sheet = open_sheet(source, guess, spelled=_ALL_COLUMN_NUMBERS)
    except Doubt as doubt:
        if "decimal" not in doubt.cure:
            raise
        # Labels keep their text, so the mark is asked for only if their numbers are used.
        plain = replace(plain, decimal=".")
        guess = Guess(plain, plain)
        sheet = open_sheet(source, guess, spelled=_ALL_COLUMN_NUMBERS)
    guess_end(sheet, guess)
    return oriented(sheet, guess.options)


def open_joined(options: ReadOptions, collected: Collected) -> Sheet | None:
    """Open the table that `--join` gives, if any, and record its file."""
    if options.join is None:
        return None
    source = as_source(options.join)
    if isinstance(source, Path):
        collected.files.append(source)
    sheet = open_label_table(source, replace(options, sheet=None))
    return with_headings(sheet, ReadOptions(header=True))


def read_source(
    source: Any,
    name: str | None,
    options: ReadOptions,
    setting: Setting,
    joined: Sheet | None,
    collected: Collected,
) -> None:
    """Add the table of a source that is no manifest to `collected`.

    A source among several has a `name`, which becomes a label of all its curves.
    """
    guess = Guess(options, options)
    sheet = open_sheet(source, guess)
    facts = {} if name is None else {_heading_for_file_name(sheet): name}
    collect_table(source, replace(sheet, facts=facts, joined=joined), guess, setting, collected)


def _heading_for_file_name(sheet: Sheet) -> str:
    """Return "file", unless the sheet may have a column of that name, in either layout."""
    names = sheet.headings or (*sheet.row_text(0), *sheet.column_text(0, slice(HEAD_LINES)))
    return "source file" if "file" in map(label_key, names) else "file"


def collect_table(
    source: Any, sheet: Sheet, guess: Guess, setting: Setting, collected: Collected
) -> Table | None:
    """Complete the options for an opened source, read its table, and add that to `collected`.

    Return the table, or None if the user's choice of rows leaves nothing of it.
    """
    _refuse_without_numbers(sheet)
    factor = guess.options.value_as
    if factor is not None:
        check_value_as(guess.options, chooses_groups=setting.classes is not None)
    try:
        guess_reading(sheet, guess, setting)
        table = _read_with_exact_labels(source, sheet, guess.options, setting.classes)
    except NothingLeft as error:
        collected.emptied.append(error)
        return None
    if factor is not None:
        table = with_channels_as_levels(table, factor)
    table.notes = [*dict.fromkeys(guess.notes), *table.notes]
    table.warnings = [*table.warnings, *dict.fromkeys(guess.warnings)]
    collected.tables.append(table)
    collected.decisions[table.curves.name] = guess.decisions
    return table


def _refuse_without_numbers(sheet: Sheet) -> None:
    if sheet.headings is not None:
        return
    sample = sheet.numbers[:: 1 + len(sheet) // _ROWS_TO_SAMPLE]  # nearly always settles it
    if np.isnan(sample).all() and np.isnan(sheet.numbers).all():
        raise ValueError(
            f"{sheet.source}: no table of numbers found; if it describes the subjects, give it "
            f"with --join; {BY_PANDAS}"
        )


def read_sheet(sheet: Sheet, options: ReadOptions, classes: Sequence[Any] | None) -> Table:
    """Make the table of a sheet, by following options that are complete."""
    columns = Columns(prepared(sheet, options), options)
    if options.layout in WIDE_LAYOUTS:
        return read_wide(columns, classes)
    return read_long(columns, classes)


def _read_with_exact_labels(
    source: Any, sheet: Sheet, options: ReadOptions, classes: Sequence[Any] | None
) -> Table:
    """Read the sheet, and open its source again if some labels were kept only as numbers."""
    table = read_sheet(sheet, options, classes)
    lost = _columns_with_lost_labels(sheet, options, table)
    if not lost:
        return table
    already_spelled = set(sheet.column_numbers.tolist()) - sheet.unspelled
    reopened = open_sheet(source, Guess(options, options), spelled=lost | already_spelled)
    reopened = replace(reopened, facts=sheet.facts, joined=sheet.joined)
    return read_sheet(reopened, options, classes)


def _columns_with_lost_labels(sheet: Sheet, options: ReadOptions, table: Table) -> set[int]:
    """Return the numbers of the columns of a large file in which labels lost their text."""
    if options.layout != "columns":
        return set(sheet.unspelled & table.label_column_numbers)
    # The labels are rows of the file, and only those of its head are sure to keep their text.
    last_label_row = max(table.label_column_numbers, default=0)
    if last_label_row > options.skip_rows + HEAD_LINES:
        return set(sheet.unspelled)
    return set()
