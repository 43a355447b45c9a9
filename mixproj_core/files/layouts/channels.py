"""Join curves that are really channels of one curve, by a label that names the channel."""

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


def with_channels_joined(table: Table, titles: Sequence[str]) -> tuple[Table, Integers]:
    """A curve is told by every label that its channels share, and then by its turn.

    Also returns the rows that each curve was made of.
    """
    curves, roles = table.curves, {name for names in table.roles.values() for name in names}
    keys = {name: codes_of(list(map(label_key, labels))) for name, labels in curves.table.items()}
    channels = codes_of(*(keys.pop(name).tolist() for name in titles))
    names = [" ".join(curves.table[name][row] for name in titles) for row in first_rows(channels)]
    roles -= set(table.roles["ignore"])
    curve, shared = np.zeros(len(channels), int), list[str]()
    for name in sorted(keys, key=lambda name: name not in roles):
        finer = crossed(curve, keys[name])
        counts = np.zeros((count(finer), len(names)), dtype=int)
        np.add.at(counts, (finer, channels), 1)
        if not (uneven := np.ptp(counts, axis=1) > 0).any():
            curve, shared = finer, [*shared, name]
        elif name in roles or uneven.mean() < 0.5:
            row = first_rows(finer)[uneven.argmax()]
            raise ValueError(
                f"{table.origins[row]}: {quoted(curves.table[name][row])} does not have each of "
                f"the channels {listed_names(names)}"
            )
    if np.ptp(np.bincount(channels)):
        raise ValueError(f"{curves.name}: its rows do not make up curves of {len(names)} channels")
    order = np.lexsort((curve, channels)).reshape(len(names), -1).T
    order = order[np.argsort(order[:, 0])]
    values = (
        curves.values[order].transpose(0, 2, 1, 3).reshape(len(order), curves.values.shape[1], -1)
    )
    if curves.values.shape[2] > 1:
        names = [f"{name} {own}" for name in names for own in curves.channels or ()]
    labels: dict[str, Sequence[Any]] = {
        name: [c[row] for row in order[:, 0]] for name, c in curves.table.items() if name in shared
    }
    curves = replace(curves, values=values, channels=tuple(names), table=labels)
    return replace(table, curves=curves, origins=[table.origins[row] for row in order[:, 0]]), order
