"""Patterns in numbers alone: grids, tables that are sideways, and curves that come in bunches."""

import numpy as np

from mixproj_core._common.types import Floats, Mask

_SAMPLE = 400  # rows or columns that stand for a table
# Roughness is near 1 for rows in no order, and near 0 if each is like the one before.
SMOOTH = 0.35
_SMOOTH_BUT_FOR_LEVELS, _ROUGH = 0.45, 0.6
_TIGHT = 0.4  # of the upper quartile of the distances between curves
_SHARE_OF_TIGHT_STEPS = 0.45


def some_rows(values: Floats) -> Floats:
    return values[:: 1 + len(values) // _SAMPLE]


def monotone_rows(rows: Floats) -> Mask:
    steps = np.diff(rows, axis=-1)
    return np.asarray((steps > 0).all(axis=-1) | (steps < 0).all(axis=-1))


def runs_of(chosen: Mask) -> list[list[int]]:
    """The start and stop of each run of chosen points."""
    return np.flatnonzero(np.diff(np.r_[0, chosen, 0])).reshape(-1, 2).tolist()


def is_even(values: Floats) -> bool:
    """Evenly spaced, up to the rounding that a saved grid suffers."""
    if len(values) < 3 or not monotone_rows(values):
        return False
    line = np.linspace(values[0], values[-1], len(values))
    tolerance = 0.15 if len(values) >= 8 else 0.01
    return bool(np.abs(values - line).max() <= tolerance * abs(line[1] - line[0]))


def roughness(values: Floats) -> float:
    spread = values.var(axis=0).mean()
    return float(np.mean(np.diff(values, axis=0) ** 2) / (2 * spread)) if spread else 1.0


def is_sideways(values: Floats) -> bool:
    """Neighbouring rows are alike and neighbouring columns are not: curves stand in columns."""
    values = values[:1000, :_SAMPLE]
    values = values[:, np.isnan(values).mean(axis=0) < 0.5] if values.size else values
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < 7 or values.shape[1] < 3:
        return False
    # Few rows may be in order by chance, but then hardly so once each has lost its level.
    down, level = roughness(values), values.mean(axis=1, keepdims=True)
    is_smooth = down < min(SMOOTH, len(values) / 34) or (
        down < 0.5 and roughness(values - level) < min(_SMOOTH_BUT_FOR_LEVELS, len(values) / 22)
    )
    return is_smooth and roughness(values.T) > _ROUGH


def _distances(values: Floats) -> Floats:
    centred = values[:_SAMPLE, :: 1 + values.shape[1] // 128]
    centred = centred - centred.mean(axis=0)
    products = centred @ centred.T
    return np.sqrt(np.maximum(np.diag(products)[:, None] + np.diag(products) - 2 * products, 0))


def count_bunches(groups: list[Floats]) -> int:
    """Into how many tight runs of neighbouring rows the curves fall, or 0 if they do not."""
    close = steps = bunches = 0
    expected = 0.0
    for values in groups:
        if len(values) >= 4:
            distances = _distances(values)
            pairs = distances[np.triu_indices(len(distances), 1)]
            near = _TIGHT * np.quantile(pairs, 0.75)
            tight = np.diag(distances, 1) < near
            close, steps = close + int(tight.sum()), steps + len(tight)
            expected += len(tight) * np.mean(pairs < near)
            bunches += 1 + int(np.count_nonzero(~tight))
    surprising = close - expected > 4 * np.sqrt(expected * (1 - expected / max(steps, 1)))
    is_common = close >= _SHARE_OF_TIGHT_STEPS * steps and bunches >= 2 * len(groups)
    return bunches if surprising and is_common else 0
