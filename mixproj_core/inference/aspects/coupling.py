"""Whether two channels move together differently in the two groups."""

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats
from mixproj_core.inference.adaptive.channels import channel_correlations, channel_pairs
from mixproj_core.inference.means.scaling import standardized
from mixproj_core.results.places import Aspect

from .strength import Candidate, Grouping, best_feature


def _correlations(deviations: Floats) -> Floats:
    """Return a row for each curve, with its correlation between each pair of channels."""
    scores = standardized(deviations.reshape(len(deviations), -1)).reshape(deviations.shape)
    return channel_correlations(scores.T).T


def coupling_candidate(values: Floats, grouping: Grouping) -> Candidate:
    """Return the pair of channels whose correlation, over points or frequencies, differs most.

    `values` has the shape (curves, points, channels).
    """
    deviations = grouping.deviations(values.reshape(len(values), -1)).reshape(values.shape)
    over_points = _correlations(deviations)
    over_frequencies = _correlations(fft.dct(deviations, norm="ortho", axis=1))
    differences, z = grouping.differences_and_z(np.column_stack([over_points, over_frequencies]))
    best = best_feature(z)
    pairs = channel_pairs(values.shape[2])
    pair = pairs[best.column % len(pairs)]
    return Candidate(best.strength, Aspect("coupling", pair, float(differences[best.column])))
