"""What several channels show only together. All of it is blind to the labels."""

import numpy as np

from mixproj_core._common.types import Floats

_RIDGE = 1e-3
_FARTHEST_PARTNER = 16  # keeps the cost linear in the channels


def partial_mixes(values: Floats) -> Floats:
    """A column for each channel: that channel less what the others predict of it."""
    deviations = (values - values.mean(axis=0)).reshape(-1, values.shape[2])
    covariance = deviations.T @ deviations
    ridge = _RIDGE * np.trace(covariance) / len(covariance) or 1
    return np.linalg.inv(covariance + ridge * np.eye(len(covariance)))


def couplings(scores: Floats) -> Floats:
    """Each curve's correlation between two channels, with a row for each pair of channels.

    `scores` are centred ranks in shape (channels, directions, curves).
    """
    scores = scores.astype(float)
    norms = np.sqrt(np.einsum("cdn,cdn->cn", scores, scores))
    norms[norms == 0] = 1
    return np.concatenate(
        [
            np.einsum("cdn,cdn->cn", scores[:-gap], scores[gap:]) / (norms[:-gap] * norms[gap:])
            for gap in range(1, min(len(scores), _FARTHEST_PARTNER + 1))
        ]
    )


def partners(n_channels: int) -> list[tuple[int, int]]:
    """The two channels of each row of `couplings`."""
    gaps = range(1, min(n_channels, _FARTHEST_PARTNER + 1))
    return [(first, first + gap) for gap in gaps for first in range(n_channels - gap)]
