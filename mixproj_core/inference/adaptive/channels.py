"""Features that several channels show only together. None of them looks at the labels."""

import numpy as np

from mixproj_core._common.types import Floats

_RIDGE = 1e-3  # as a share of the channels' mean variance
_LARGEST_OFFSET = 16  # between two channels that are correlated; keeps the cost linear in channels


def partial_mixes(values: Floats) -> Floats:
    """Return weights that take from each channel what the others predict of it, a channel a column.

    They are the channels' precision matrix, with a ridge. `values` has the shape (curves, points,
    channels).
    """
    n_channels = values.shape[2]
    deviations = (values - values.mean(axis=0)).reshape(-1, n_channels)
    scatter = deviations.T @ deviations
    ridge = _RIDGE * np.trace(scatter) / n_channels
    if ridge == 0:  # all curves are the same
        ridge = 1
    return np.linalg.inv(scatter + ridge * np.eye(n_channels))


def _offsets(n_channels: int) -> range:
    return range(1, min(n_channels, _LARGEST_OFFSET + 1))


def channel_correlations(scores: Floats) -> Floats:
    """Return each curve's correlation between two channels, with a row for each pair of channels.

    `scores` are centred, such as centred ranks, and have the shape (channels, directions, curves).
    """
    scores = scores.astype(float)
    norms = np.sqrt(np.einsum("cdn,cdn->cn", scores, scores))
    norms[norms == 0] = 1
    correlations = []
    for offset in _offsets(len(scores)):
        products = np.einsum("cdn,cdn->cn", scores[:-offset], scores[offset:])
        correlations.append(products / (norms[:-offset] * norms[offset:]))
    return np.concatenate(correlations)


def channel_pairs(n_channels: int) -> list[tuple[int, int]]:
    """Return the two channels of each row of `channel_correlations`."""
    return [
        (first, first + offset)
        for offset in _offsets(n_channels)
        for first in range(n_channels - offset)
    ]
