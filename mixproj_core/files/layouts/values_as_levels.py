"""Follow `--value-as`: the channels are the levels of a factor, so each is a curve of its own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.advice import suggest
from mixproj_core._common.wording import quoted
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.files.table import RaggedCurve, Table
from mixproj_core.study.names import label_key


def check_value_as(options: ReadOptions, chooses_groups: bool) -> None:
    """Refuse to choose or order rows by the factor, which no row of the file has."""
    name = label_key(options.value_as)
    is_the_group = name in map(label_key, options.columns_of("group") or [name])
    is_named = name in map(label_key, options.columns_of("where", "levels"))
    if is_named or (chooses_groups and is_the_group):
        raise ValueError(
            f"the levels of {quoted(options.value_as)} are the values that --value names, in that "
            "order; choose them there"
        )


def with_channels_as_levels(table: Table, name: str) -> Table:
    """Return a table of one channel, whose column `name` says which each curve was."""
    curves = table.curves
    levels = curves.channels or ()
    if len(levels) < 2:
        raise ValueError(f"{curves.name}: --value-as needs several columns of values, or channels")
    if not table.roles["subject"]:
        raise _ask_for_subjects(table)
    units = {curves.units[level] for level in levels if level in curves.units}
    if len(units) > 1:
        raise ValueError(f"{curves.name}: the levels of {quoted(name)} are in different units")

    rows = np.repeat(np.arange(table.n_curves), len(levels)).tolist()
    labels: dict[str, Sequence[Any]] = {
        title: [column[row] for row in rows] for title, column in curves.table.items()
    }
    labels[name] = list(levels) * table.n_curves
    ragged = None
    if table.ragged is not None:
        ragged = [
            RaggedCurve(curve.points, channel[:, None])
            for curve in table.ragged
            for channel in curve.values.T
        ]
    n_points = curves.values.shape[1]
    values = curves.values.transpose(0, 2, 1).reshape(len(rows), n_points, 1)
    return replace(
        table,
        curves=replace(
            curves,
            values=values,
            channels=None,
            table=labels,
            units={"": units.pop()} if units else {},
        ),
        origins=[table.origins[row] for row in rows],
        ragged=ragged,
        levels=table.levels | {name: tuple(levels)},
    )


def _ask_for_subjects(table: Table) -> Doubt:
    problem = f"{table.curves.name}: say whom the curves belong to, so that they can be paired"
    columns = table.roles["id"] or [title for title in table.curves.table if title == "file"]
    if not columns:
        return Doubt(f"{problem}, with --subject")
    subject = suggest(subject=columns)
    return Doubt(f"{problem}; pass {subject}", subject)
