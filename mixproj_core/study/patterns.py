"""Patterns in numbers alone: grids, tables that are sideways, and curves that come in bunches."""

import numpy as np

from mixproj_core._common.types import Floats, Mask

SAMPLE_SIZE = 400  # this many rows or columns stand for a whole table

# An even grid may stray from a straight line by this share of a step. A short one must be nearly
# exact, as a few values are often roughly even by chance.
_FEWEST_EVEN_VALUES = 3
_LONG_GRID = 8
_LONG_GRID_TOLERANCE = 0.15
_SHORT_GRID_TOLERANCE = 0.01

# Bounds on `roughness`. Few rows may be smooth by chance, so they must be smoother: the bound is
# at most their number over the divisor.
SMOOTH = 0.35
_SMOOTH_DIVISOR = 34
_FAIRLY_SMOOTH = 0.5
_SMOOTH_WHEN_CENTRED = 0.45
_CENTRED_DIVISOR = 22
_ROUGH = 0.6

# A table is judged to be sideways by its first rows, and by its columns that are mostly filled.
MOST_SIDEWAYS_ROWS = 1000
_FEWEST_SIDEWAYS_ROWS = 7
_FEWEST_SIDEWAYS_COLUMNS = 3
_MOST_GAPS = 0.5  # as a share of a column

# A step from one curve to the next is tight if it is short, for a distance between two curves.
_TIGHT = 0.4  # of the upper quartile of those distances
_LEAST_TIGHT_SHARE = 0.45  # of all steps
_BEYOND_CHANCE = 4  # standard deviations
_FEWEST_BUNCHED_CURVES = 4  # in a group
_FEWEST_BUNCHES_A_GROUP = 2
_POINTS_FOR_DISTANCES = 128


def thinning_step(length: int, most: int) -> int:
    """Return the step of a slice that keeps at most `most` of `length` items."""
    return 1 + length // most


def some_rows(values: Floats) -> Floats:
    """Return evenly spaced rows, few enough to be judged quickly."""
    return values[:: thinning_step(len(values), SAMPLE_SIZE)]


def monotone_rows(rows: Floats) -> Mask:
    """Return whether each row, or a single 1-D row, strictly rises or strictly falls."""
    steps = np.diff(rows, axis=-1)
    return np.asarray((steps > 0).all(axis=-1) | (steps < 0).all(axis=-1))


def runs_of(chosen: Mask) -> list[list[int]]:
    """Return the start and the exclusive stop of each run of chosen points."""
    changes = np.flatnonzero(np.diff(np.r_[0, chosen, 0]))
    return changes.reshape(-1, 2).tolist()


def is_even(values: Floats) -> bool:
    """Return whether the values are evenly spaced, up to the rounding that a saved grid suffers."""
    if len(values) < _FEWEST_EVEN_VALUES or not monotone_rows(values):
        return False
    line = np.linspace(values[0], values[-1], len(values))
    tolerance = _LONG_GRID_TOLERANCE if len(values) >= _LONG_GRID else _SHORT_GRID_TOLERANCE
    return bool(np.abs(values - line).max() <= tolerance * abs(line[1] - line[0]))


def roughness(values: Floats) -> float:
    """Return the mean squared step from row to row, over twice the variance.

    This is half of von Neumann's ratio. It is near 1 for rows in no order, and near 0 if each is
    like the one before.
    """
    variance = values.var(axis=0).mean()
    if variance == 0:
        return 1.0
    return float(np.mean(np.diff(values, axis=0) ** 2) / (2 * variance))


def is_sideways(values: Floats) -> bool:
    """Return whether curves stand in columns: neighbouring rows are alike, and columns are not."""
    values = values[:MOST_SIDEWAYS_ROWS, :SAMPLE_SIZE]
    if values.size:
        values = values[:, np.isnan(values).mean(axis=0) < _MOST_GAPS]
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < _FEWEST_SIDEWAYS_ROWS or values.shape[1] < _FEWEST_SIDEWAYS_COLUMNS:
        return False
    return _is_smooth_downwards(values) and roughness(values.T) > _ROUGH


def _is_smooth_downwards(values: Floats) -> bool:
    n_rows = len(values)
    downwards = roughness(values)
    if downwards < min(SMOOTH, n_rows / _SMOOTH_DIVISOR):
        return True
    if downwards < _FAIRLY_SMOOTH:
        # Few rows may be in order by chance, but then hardly so once each has lost its level.
        centred = values - values.mean(axis=1, keepdims=True)
        return roughness(centred) < min(_SMOOTH_WHEN_CENTRED, n_rows / _CENTRED_DIVISOR)
    return False


def _distances(values: Floats) -> Floats:
    """Return the Euclidean distances between the first rows, on a sample of the columns."""
    sample = values[:SAMPLE_SIZE, :: thinning_step(values.shape[1], _POINTS_FOR_DISTANCES)]
    centred = sample - sample.mean(axis=0)
    products = centred @ centred.T
    squared_norms = np.diag(products)
    return np.sqrt(np.maximum(squared_norms[:, None] + squared_norms - 2 * products, 0))


def count_bunches(groups: list[Floats]) -> int:
    """Return into how many tight runs of neighbouring rows the curves fall, or 0 if they do not.

    Tight steps must be common, and far more so than if each group's rows were in random order.
    """
    n_steps = n_tight = n_bunches = 0
    n_expected = 0.0
    for values in groups:
        if len(values) < _FEWEST_BUNCHED_CURVES:
            continue
        distances = _distances(values)
        between_any_two = distances[np.triu_indices(len(distances), 1)]
        between_neighbours = np.diag(distances, 1)
        threshold = _TIGHT * np.quantile(between_any_two, 0.75)
        is_tight = between_neighbours < threshold
        n_steps += len(is_tight)
        n_tight += int(is_tight.sum())
        n_expected += len(is_tight) * np.mean(between_any_two < threshold)
        n_bunches += 1 + int(np.count_nonzero(~is_tight))

    binomial_sd = np.sqrt(n_expected * (1 - n_expected / max(n_steps, 1)))
    is_beyond_chance = n_tight - n_expected > _BEYOND_CHANCE * binomial_sd
    is_common = n_tight >= _LEAST_TIGHT_SHARE * n_steps
    are_several = n_bunches >= _FEWEST_BUNCHES_A_GROUP * len(groups)
    return n_bunches if is_beyond_chance and is_common and are_several else 0
