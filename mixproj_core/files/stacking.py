"""Stack the tables of all sources into one: on one grid, with every column of labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import quoted
from mixproj_core.study.axis import Axis
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import points_within

from .combining import on_one_grid
from .common_channels import check_same_channels, drop_subjects_from_channels, to_common_units
from .layouts.channel_rows import with_channels_joined
from .methods_text import methods_sentences
from .options import DESIGN_ROLES, ReadOptions
from .table import Table

_HIDDEN = "\0"  # starts the name of a column for our own use, as no file's heading does
_MOST_NOTES = 5
_NOTES_AT_EITHER_END = 2  # are kept of more than that

_Labels = dict[str, Sequence[Any]]  # columns by name, with an entry for each curve


@dataclass(frozen=True)
class Stack:
    """All the curves as one table, and what the study must know about their grid."""

    table: Table
    axis: Axis
    preparation: tuple[str, ...]  # as in a `Study`
    recording: dict[str, Floats]  # as in a `Study`
    is_reordered: bool  # whether the points of some table were sorted

    def columns_of(self, role: str) -> list[Sequence[Any]]:
        """Return the columns of labels that have a role, such as "group"."""
        return [self.table.curves.table[name] for name in self.table.roles.get(role, ())]

    def named_columns(self) -> dict[str, tuple[Any, ...]]:
        """Return the columns of labels under the names that the files give them."""
        columns = self.table.curves.table
        return {name: tuple(columns[name]) for name in columns if not name.startswith(_HIDDEN)}


def stacked(tables: list[Table], options: ReadOptions, classes: Sequence[Any] | None) -> Stack:
    """Stack the tables in their order. This converts their units in place, and adds columns."""
    roles = _add_role_columns(tables)
    labels = _stacked_labels(tables)
    origins = [origin for table in tables for origin in table.origins]

    drop_subjects_from_channels(tables)
    check_same_channels(tables)
    units, conversions = to_common_units(tables)
    gridded = on_one_grid(tables, options, _curve_names(origins, labels, roles, options))
    values = gridded.values
    axis = gridded.axis
    if options.points is not None and all(table.takes_points_last for table in tables):
        chosen = points_within(axis, options.points)
        values = np.ascontiguousarray(values[:, chosen])
        axis = axis.take(chosen)
    if not gridded.kept.all():
        kept_rows = np.flatnonzero(gridded.kept).tolist()
        labels = {name: tuple(column[row] for row in kept_rows) for name, column in labels.items()}
        origins = [origins[row] for row in kept_rows]

    channels = next((table.curves.channels for table in tables if table.curves.channels), None)
    notes = [f"Converted {conversion}" for conversion in conversions] + gridded.notes
    whole = Table(
        Curves(tables[0].manifest or "", values, channels=channels, table=labels, units=units),
        layout="rows",
        origins=origins,
        roles=roles | {"ignore": []},
        notes=_abridged(notes),
        warnings=gridded.warnings,
    )
    preparation = methods_sentences(options, classes, gridded, axis, conversions)
    recording = gridded.recording
    if channel_titles := tables[0].roles.get("channel"):  # each listed file held one channel
        whole, rows = with_channels_joined(whole, channel_titles)
        recording = {name: facts[rows].mean(axis=1) for name, facts in recording.items()}
    return Stack(whole, axis, preparation, recording, gridded.is_reordered)


def _add_role_columns(tables: list[Table]) -> dict[str, list[str]]:
    """Copy the columns of each role to hidden ones, and return the names of those by role.

    Files may call a role's column differently, but its copy has one name in all of them. A role
    is left out if the tables differ in how many columns it has.
    """
    roles = {}
    for role in (*DESIGN_ROLES, "id", "baseline"):
        n_columns = len(tables[0].roles[role])
        if any(len(table.roles[role]) != n_columns for table in tables):
            continue
        roles[role] = [f"{_HIDDEN}{role} {index}" for index in range(n_columns)]
        for table in tables:
            for hidden_name, name in zip(roles[role], table.roles[role], strict=True):
                table.curves.table[hidden_name] = table.curves.table[name]
    return roles


def _stacked_labels(tables: list[Table]) -> _Labels:
    """Return every column of any table. Curves whose file lacks one have an empty label there.

    Columns whose names differ only in case or spacing are one, named as in the first table that
    has it.
    """
    name_of_key: dict[str, str] = {}
    columns_by_table = []
    for table in tables:
        names = {label_key(name): name for name in table.curves.table}
        columns_by_table.append({key: table.curves.table[name] for key, name in names.items()})
        for key, name in names.items():
            name_of_key.setdefault(key, name)

    labels: _Labels = {}
    for key, name in name_of_key.items():
        column: list[Any] = []
        for table, columns in zip(tables, columns_by_table, strict=True):
            column += columns[key] if key in columns else [""] * table.n_curves
        labels[name] = tuple(column)
    return labels


def _curve_names(
    origins: list[str], labels: _Labels, roles: dict[str, list[str]], options: ReadOptions
) -> list[str]:
    """Return what messages about interpolation call each curve, such as "'s3' (a.csv row 4)"."""
    naming_columns = roles.get("id") or roles.get("subject")
    will_interpolate = options.regrid is not None or options.fill
    if not naming_columns or not will_interpolate:
        return origins
    return [
        f"{quoted(name)} ({origin})" if name else origin
        for name, origin in zip(labels[naming_columns[-1]], origins, strict=True)
    ]


def _abridged(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_NOTES:
        return notes
    return [*notes[:_NOTES_AT_EITHER_END], "...", *notes[-_NOTES_AT_EITHER_END:]]
