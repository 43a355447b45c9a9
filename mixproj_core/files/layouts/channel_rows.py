"""Join rows that are really channels of one curve, by a label that names the channel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.keys import count, crossed, first_rows
from mixproj_core.files.table import Table
from mixproj_core.study.names import label_key
from mixproj_core.study.study import codes_of

# A column that splits at least this share of curves unevenly describes channels, not curves.
_MOSTLY_UNEVEN = 0.5


def with_channels_joined(table: Table, titles: Sequence[str]) -> tuple[Table, Integers]:
    """Join the rows of a table into curves, whose channels the columns with these `titles` name.

    Rows make up one curve if they agree in every label that channels share. Where that leaves a
    choice, the first row of each channel makes one curve, the second another, and so on.

    Return the new table, and the rows that it was made of, as curves x channels.
    """
    curves = table.curves
    keys = {name: codes_of(list(map(label_key, labels))) for name, labels in curves.table.items()}
    channel_of_row = codes_of(*(keys.pop(title).tolist() for title in titles))
    names = [
        " ".join(curves.table[title][row] for title in titles) for row in first_rows(channel_of_row)
    ]
    curve_of_row, shared_columns = _curves_by_shared_labels(table, keys, channel_of_row, names)
    if np.ptp(np.bincount(channel_of_row)) > 0:
        raise ValueError(f"{curves.name}: its rows do not make up curves of {len(names)} channels")

    # The sort is stable, so rows with the same channel and labels keep their order.
    rows = np.lexsort((curve_of_row, channel_of_row)).reshape(len(names), -1).T
    rows = rows[np.argsort(rows[:, 0])]  # the curves in the order of the file
    leading_rows = rows[:, 0]

    _, n_points, n_channels_a_row = curves.values.shape
    values = curves.values[rows].transpose(0, 2, 1, 3).reshape(len(rows), n_points, -1)
    if n_channels_a_row > 1:
        names = [f"{outer} {inner}" for outer in names for inner in curves.channels or ()]
    labels: dict[str, Sequence[Any]] = {
        name: [column[row] for row in leading_rows]
        for name, column in curves.table.items()
        if name in shared_columns
    }
    joined = replace(curves, values=values, channels=tuple(names), table=labels)
    origins = [table.origins[row] for row in leading_rows]
    return replace(table, curves=joined, origins=origins), rows


def _curves_by_shared_labels(
    table: Table, keys: dict[str, Integers], channel_of_row: Integers, channel_names: list[str]
) -> tuple[Integers, list[str]]:
    """Split the rows by each column in turn, if every part then has each channel equally often.

    Return the part that each row ends in, and the columns that were used. A column with a role,
    such as the group, must split them so.
    """
    with_role = {name for names in table.roles.values() for name in names}
    with_role -= set(table.roles["ignore"])
    curve_of_row: Integers = np.zeros(len(channel_of_row), int)
    shared_columns = []
    for name in sorted(keys, key=lambda name: name not in with_role):  # those with a role first
        finer = crossed(curve_of_row, keys[name])
        n_rows = np.zeros((count(finer), len(channel_names)), dtype=int)
        np.add.at(n_rows, (finer, channel_of_row), 1)
        is_uneven = np.ptp(n_rows, axis=1) > 0
        if not is_uneven.any():
            curve_of_row = finer
            shared_columns.append(name)
        elif name in with_role or is_uneven.mean() < _MOSTLY_UNEVEN:
            row = first_rows(finer)[is_uneven.argmax()]
            raise ValueError(
                f"{table.origins[row]}: {quoted(table.curves.table[name][row])} does not have "
                f"each of the channels {listed_names(channel_names)}"
            )
    return curve_of_row, shared_columns
