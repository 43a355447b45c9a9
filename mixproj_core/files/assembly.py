"""Make one checked study of the tables of all sources."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.flags import flags
from mixproj_core._common.wording import quoted
from mixproj_core.study.columns.column import Column
from mixproj_core.study.columns.policies import as_covariate, groups_in_order
from mixproj_core.study.containers.curves import LARGEST_VALUE
from mixproj_core.study.names import crossed_labels, label_key
from mixproj_core.study.study import Study, curve_name, describe

from .checking import check_study, check_tables
from .common_channels import warnings_of_plain_units
from .options import ReadOptions
from .sheet import SOURCES
from .spellings import in_one_spelling
from .stacking import Stack, stacked
from .table import Table

# Each option, the field of `Study` that it fills, and what a message calls one of its labels.
_ROLES_IN_A_STUDY = (
    ("group", "groups", "group"),
    ("subject", "subjects", "subject"),
    ("cluster", "clusters", "cluster"),
    ("item", "items", "item"),
    ("strata", "strata", "stratum"),
)


@dataclass
class _Remarks:
    """The study's account and warnings, as they grow."""

    account: list[str]
    warnings: list[str]


def assemble(
    tables: list[Table], options: ReadOptions, classes: Sequence[Any] | None, source: str | None
) -> Study:
    """Return the study of these tables, with its account and warnings.

    `source` has the files and the flags that read them, as words of a command.
    """
    first = tables[0]
    _refuse_unmatched_ignore(tables)
    of_each_file = dict.fromkeys(warning for table in tables for warning in table.warnings)
    remarks = _Remarks(_account_of_files(tables), [*of_each_file, *check_tables(tables, options)])
    remarks.warnings += warnings_of_plain_units(tables)

    stack = stacked(tables, options, classes)
    study = _unchecked_study(stack, first, remarks)
    _refuse_huge_values(study)
    study = replace(
        study,
        source=_choosing_classes(source, first, classes),
        gap_codes=tuple(map(str, options.missing)),
        decimal_marks=_decimal_marks(tables, options),
        categories=_common_categories(tables),
    )
    covariates = {name: as_covariate(Column.of(study, name)) for name in first.roles["covariates"]}
    study = replace(study, covariates=covariates)
    _refuse_absent_classes(study, first, classes)

    warnings = check_study(study, tables, options, stack.is_reordered)
    closing_lines = describe(study, group_order(study, first, classes))
    return replace(
        study, account=(*study.account, *closing_lines), warnings=(*study.warnings, *warnings)
    )


def _choosing_classes(
    source: str | None, first: Table, classes: Sequence[Any] | None
) -> str | None:
    """Add the choice of groups to the words that read the files, in flags that `anova` has too."""
    if source is None or classes is None or len(first.roles["group"]) != 1:
        return source
    (column,) = first.roles["group"]
    return f"{source} {flags(where=[f'{column}={label}' for label in classes])}"


def _decimal_marks(tables: list[Table], options: ReadOptions) -> dict[str, str]:
    """Return the mark of each column in which the user, or the files' own commas, settle it.

    A guessed point settles nothing: it is also the guess for a file that has no fractions.
    """
    have_commas = all(table.decimal == "," for table in tables)
    mark = options.decimal or ("," if have_commas else None)
    if mark is None:
        return {}
    names = set.intersection(*(table.columns_as_written for table in tables))
    if options.decimal is not None:  # the user speaks of a joined table or a manifest too
        names = set(tables[0].curves.table) - set(tables[0].roles["covariates"])
    return dict.fromkeys(sorted(names), mark)


def _common_categories(tables: list[Table]) -> dict[str, Sequence[Any]]:
    first, *others = (table.curves.categories for table in tables)
    return {
        name: levels
        for name, levels in first.items()
        if all(other.get(name) == levels for other in others)
    }


def group_order(study: Study, first: Table, classes: Sequence[Any] | None) -> Sequence[Any] | None:
    """Return the order of the groups, if the user gave one: by `classes`, files or `levels`."""
    if classes is not None:
        return classes
    groups_are_sources = set(first.roles["group"]) <= set(SOURCES) and not first.manifest
    if study.groups and groups_are_sources:
        return list(dict.fromkeys(study.groups))
    if len(study.group_columns) == 1 and study.group_columns[0] in study.levels:
        return groups_in_order(study)
    return None


def _account_of_files(tables: list[Table]) -> list[str]:
    """Return a line on each file, with its notes below. A manifest shows only its first file."""
    lines = []
    manifests_seen = set()
    for table in tables:
        if table.manifest is None:
            lines.append(f"Read {table.summary()}")
            lines += _indented(table.notes)
        elif table.manifest not in manifests_seen:
            manifests_seen.add(table.manifest)
            n_files = sum(other.manifest == table.manifest for other in tables)
            lines.append(f"Read {table.manifest}: a manifest of {n_files:,} files")
            lines += _indented([*table.notes, f"the first: {table.summary()}"])
    return lines


def _indented(notes: list[str]) -> list[str]:
    return [Message(f"  {note}", note) for note in notes]


def _unchecked_study(stack: Stack, first: Table, remarks: _Remarks) -> Study:
    design = _design_labels(stack, first, remarks)
    if _groups_are_arrays_of_files(first):
        design["groups"] = tuple(label.replace(" / ", " ") for label in design["groups"])
    id_columns = stack.columns_of("id")
    whole = stack.table
    return Study(
        np.ascontiguousarray(whole.curves.values),
        axis=stack.axis,
        channels=whole.curves.channels,
        table=stack.named_columns(),
        ids=crossed_labels(id_columns) if id_columns else None,
        origins=tuple(whole.origins),
        account=(*remarks.account, *whole.notes),
        warnings=(*remarks.warnings, *whole.warnings),
        units=whole.curves.units,
        ignored=(*first.roles["ignore"], *first.roles["baseline"]),
        recording=stack.recording,
        preparation=stack.preparation,
        group_columns=tuple(first.roles["group"]),
        role_columns={
            field: tuple(first.roles[role])
            for role, field, _ in _ROLES_IN_A_STUDY
            if role != "group"
        },
        levels=first.levels,
        **design,
    )


def _design_labels(stack: Stack, first: Table, remarks: _Remarks) -> dict[str, Any]:
    """Return those of the study's groups, subjects and so on that the files give, by field.

    Each is crossed from its columns, once their labels have one spelling each.
    """
    design = {}
    for role, field_name, noun in _ROLES_IN_A_STUDY:
        columns = []
        for name, column in zip(first.roles[role], stack.columns_of(role), strict=False):
            respelled = in_one_spelling(column, noun, name, _exact_levels(first, name))
            columns.append(respelled.labels)
            remarks.account += _indented(respelled.notes)
            remarks.warnings += respelled.warnings
        if columns:
            design[field_name] = crossed_labels(columns)
    return design


def _exact_levels(table: Table, name: str) -> Sequence[str]:
    return table.levels.get(name) or table.curves.categories.get(name, ())


def _groups_are_arrays_of_files(table: Table) -> bool:
    """Return whether a group is named by a file and an array in it, which make one name."""
    columns = table.roles["group"]
    return len(columns) == 2 and "file" in columns[0] and columns[1] == "array"


def _refuse_unmatched_ignore(tables: list[Table]) -> None:
    if in_no_file := set.intersection(*(table.unmatched for table in tables)):
        raise ValueError(f"no file has a column {quoted(next(iter(in_no_file)))} for --ignore")


def _refuse_huge_values(study: Study) -> None:
    if max(study.values.max(), -study.values.min()) > LARGEST_VALUE:
        curve, point, _ = np.argwhere(np.abs(study.values) > LARGEST_VALUE)[0]
        raise ValueError(
            f"{curve_name(study, curve)} at {study.axis.label(point)}: values must not exceed "
            f"{LARGEST_VALUE:g} in size; declare a code for a gap with --missing"
        )


def _refuse_absent_classes(study: Study, first: Table, classes: Sequence[Any] | None) -> None:
    present = {label_key(group) for group in set(study.groups or ())}
    for label in classes or ():
        if label_key(label) not in present:
            hint = "" if present else "; say which column holds the groups with --group"
            raise ValueError(f"{first.curves.name}: no curve is in group {quoted(label)}{hint}")
