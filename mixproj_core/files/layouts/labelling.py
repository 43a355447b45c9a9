"""Give the curves of a sheet their labels, origins and notes, which makes them a `Table`."""

from collections.abc import Sequence

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.options import DESIGN_ROLES, ROLES
from mixproj_core.files.sheet import Sheet, number_text
from mixproj_core.files.table import Table
from mixproj_core.study.containers.curves import Curves

from .columns import OUTSIDE, Columns
from .naming import handle, title

_MOST_COLUMNS_TO_LIST = 12


def labelled_table(
    columns: Columns, curves: Curves, rows: Integers, label_columns: Sequence[int]
) -> Table:
    """Return the table of these curves, and fill in their labels.

    `rows` has one row of the sheet for each curve, and `label_columns` has the columns that
    describe whole curves.
    """
    sheet = columns.sheet
    layout = columns.options.layout or "rows"
    required_roles = [*DESIGN_ROLES, "baseline"]
    if layout == "long":  # only there does it take an id to make a curve
        required_roles.append("id")
    for column in columns.of(*required_roles):
        columns.require_labels(column, rows)

    titles = {column: title(sheet, column) for column in sorted(label_columns)}
    curves.table = {name: _labels(columns, column, rows) for column, name in titles.items()}
    curves.categories = {
        name: levels for name, levels in sheet.categories.items() if name in curves.table
    }
    roles = {}
    for role in (*ROLES, "ignore"):
        roles[role] = [titles[column] for column in columns.roles[role] if column in titles]

    notes = [*sheet.notes, *columns.notes]
    if purposes := _purposes_in_words(columns):
        opening = "read" if layout == "long" else "not curve values"
        notes.append(f"{opening}: {listed(purposes, _MOST_COLUMNS_TO_LIST)}")
    place = f"{sheet.source} {sheet.row_word}"
    read_as_labels = [*titles, *columns.roles["channel"]]
    return Table(
        curves,
        layout,
        origins=[f"{place} {number}" for number in sheet.row_numbers[rows].tolist()],
        roles=roles,
        notes=notes,
        warnings=list(sheet.warnings),
        first_gap=columns.first_gap,
        unmatched=columns.unmatched,
        label_column_numbers=set(sheet.column_numbers[read_as_labels].tolist()),
        levels=dict(sheet.levels),
        columns_as_written={
            name for column, name in titles.items() if _is_as_written(columns, column)
        },
        decimal=columns.options.decimal,
        is_export=sheet.is_export,
    )


def _is_as_written(columns: Columns, column: int) -> bool:
    return not columns.sheet.is_added(column) and column not in columns.roles["covariates"]


def _labels(columns: Columns, column: int, rows: Integers) -> list[str]:
    if columns.sheet.declared(column):
        return _declared_texts(columns, column, rows)
    if column in columns.roles["covariates"]:
        return _covariate_texts(columns, column, rows)
    return columns.sheet.column_text(column, rows)


def _declared_texts(columns: Columns, column: int, rows: Integers) -> list[str]:
    """Return the cells of a column that `--levels` names, and refuse any that it does not list."""
    sheet = columns.sheet
    texts = sheet.column_text(column, rows)
    for label in dict.fromkeys(texts):
        if not columns.is_declared(column, label) and label.casefold() not in columns.gaps:
            leave_out = _flag_to_leave_out(sheet, column, label)
            problem = (
                f"{sheet.place(rows[texts.index(label)], column)}: {quoted(label)} is not among "
                f"the levels that --levels lists, {listed_names(sheet.declared(column))}; add it, "
                f"or pass {leave_out}"
            )
            raise ValueError(Message(problem, leave_out))
    return texts


def _flag_to_leave_out(sheet: Sheet, column: int, label: str) -> Message:
    return suggest(where=f"{handle(sheet, column)}!={label}")


def _covariate_texts(columns: Columns, column: int, rows: Integers) -> list[str]:
    """Return a covariate's cells, with numbers as Python writes them, whatever the decimal mark."""
    sheet = columns.sheet
    as_written = sheet.column_text(column, rows)
    numbers = sheet.numbers[rows, column].tolist()
    texts = [number_text(number) or text for text, number in zip(as_written, numbers, strict=True)]
    gaps = columns.gaps - {"-"}  # a dash may be a level, as + and - are
    for row, text in zip(rows, texts, strict=True):
        if text.casefold() in gaps:
            problem = f"{sheet.fault(row, column)}, in a covariate"
            n_lacking = texts.count(text)
            if n_lacking > len(texts) / 2:
                raise ValueError(f"{problem} that most curves lack; fill it in, or do without it")
            leave_out = _flag_to_leave_out(sheet, column, text)
            cure = f"pass {leave_out} to leave out those curves ({n_lacking:,} of {len(texts):,})"
            raise ValueError(Message(f"{problem}; fill it in, or {cure}", leave_out))
    return texts


def _purposes_in_words(columns: Columns) -> list[str]:
    """Return phrases such as "column 1 ('arm'): group"."""
    phrases = []
    for column, purpose in sorted(columns.purposes.items()):
        if _is_worth_telling(columns, column, purpose):
            noun = "label" if purpose == "labels" else purpose
            phrases.append(f"{columns.sheet.column_name(column)}: {noun}")
    return phrases


def _is_worth_telling(columns: Columns, column: int, purpose: str) -> bool:
    sheet = columns.sheet
    if purpose == OUTSIDE:
        return False
    is_listed_as_channel = purpose == "value" and len(columns.roles["value"]) > 1
    is_from_outside_the_file = bool(sheet.facts) and sheet.is_added(column)
    is_fixed_by_format = sheet.is_export and purpose in ("time", "value")
    return not (is_listed_as_channel or is_from_outside_the_file or is_fixed_by_format)
