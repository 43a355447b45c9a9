"""Curves of unequal length in a .mat file: an array of structs, or a cell array."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.formats.named_arrays import ArrayName, Ragged, label_text
from mixproj_core.study.names import Role, role_of

from .recording import Export, Recording


def ragged_export(
    source: str, ragged: Mapping[ArrayName, Ragged], vectors: Mapping[ArrayName, Any]
) -> Export:
    """Return a recording for each element, labelled by the vectors that have an entry for each.

    The fields of one struct whose lengths agree are its channels, and make one section.
    """
    fields_by_section: dict[tuple[str, tuple[int, ...]], dict[ArrayName, list[Floats]]] = {}
    for name, array in ragged.items():
        curves = _as_points_by_channels(source, name, array)
        lengths = tuple(map(len, curves))
        fields_by_section.setdefault((name.struct, lengths), {})[name] = curves
    sections = {
        next(iter(fields)).dotted: _recordings(fields, vectors)
        for fields in fields_by_section.values()
    }
    return Export(sections, notes=[])


def _as_points_by_channels(source: str, name: ArrayName, array: Ragged) -> list[Floats]:
    """Return each entry with its points along the one dimension in which the entries differ."""
    entries = [np.atleast_2d(entry).astype(float) for entry in array.entries]
    n_rows, n_columns = ({entry.shape[axis] for entry in entries} for axis in (0, 1))
    if len(n_rows) > 1 and len(n_columns) > 1:
        raise ValueError(
            f"{source}: the entries of {quoted(name.dotted)} differ in both their dimensions, so "
            "it is not clear which holds the points"
        )
    return entries if len(n_rows) > 1 else [entry.T for entry in entries]


def _recordings(
    fields: Mapping[ArrayName, list[Floats]], vectors: Mapping[ArrayName, Any]
) -> list[Recording]:
    clocks = [name for name in fields if role_of(name.array) == Role.TIME]
    signals = [name for name in fields if name not in clocks]
    if not signals:
        raise ValueError(f"{listed_names(name.dotted for name in clocks)} holds only times")
    first = signals[0]
    n_curves = len(fields[first])
    labels = {
        name.array: vector
        for name, vector in vectors.items()
        if len(vector) == n_curves and name.struct in (first.struct, "")
    }
    channels = [
        channel for name in signals for channel in _channel_names(name, fields[name][0].shape[1])
    ]
    recordings = []
    for element in range(n_curves):
        values = np.hstack([fields[name][element] for name in signals])
        samples = np.arange(1, len(values) + 1)
        facts = {title: label_text(vector[element]) for title, vector in labels.items()}
        recordings.append(
            Recording(
                times=fields[clocks[0]][element][:, 0] if clocks else samples.astype(float),
                time_unit=None,
                values=values,
                channels=tuple(channels),
                units=(None,) * len(channels),
                rows=np.full(len(values), element + 1),
                columns=tuple(range(2, len(channels) + 2)),
                facts={"element": str(element + 1), **facts},
            )
        )
    return recordings


def _channel_names(name: ArrayName, n_channels: int) -> list[str]:
    if n_channels == 1:
        return [name.array]
    return [f"{name.array} {number}" for number in range(1, n_channels + 1)]
