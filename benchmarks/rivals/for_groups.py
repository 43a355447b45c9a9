"""Other tests for several groups or channels. Each takes the groups and a generator."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.spatial.distance import pdist, squareform

from mixproj_core._common.types import Floats
from mixproj_core.research.simulations.rivals import Rng, permutation_pvalue
from mixproj_core.research.simulations.whole_studies import N_PERMUTATIONS, overall_pvalue, study_of


def _memberships(groups: Sequence[Floats], rng: Rng) -> Floats:
    """Indicators over the root of each size, as (labellings, groups, curves). The first is true."""
    sizes = np.array([len(group) for group in groups])
    observed = np.repeat(np.arange(len(groups)), sizes)
    labels = np.vstack([observed, rng.permuted(np.tile(observed, (N_PERMUTATIONS, 1)), axis=1)])
    return (labels[:, None] == np.arange(len(groups))[:, None]) / np.sqrt(sizes)[:, None]


def _scaled(groups: Sequence[Floats]) -> Floats:
    """The pooled curves with their channels at unit variance, laid end to end."""
    pooled = np.concatenate(groups)
    return (pooled / pooled.std(axis=(0, 1))).swapaxes(1, 2).reshape(len(pooled), -1)


def energy(groups: Sequence[Floats], rng: Rng) -> float:
    """The k-sample energy test, as distance components: small distances within groups reject."""
    members, distances = _memberships(groups, rng), squareform(pdist(_scaled(groups)))
    return permutation_pvalue(-((members @ distances) * members).sum(axis=(1, 2)))


def max_f(groups: Sequence[Floats], rng: Rng) -> float:
    """The largest F over points and channels. F rises with the share of variance between groups."""
    pooled = _scaled(groups)
    pooled = pooled[:, np.ptp(pooled, axis=0) > 0]
    sums = _memberships(groups, rng) @ ((pooled - pooled.mean(axis=0)) / pooled.std(axis=0))
    return permutation_pvalue((sums**2).sum(axis=1).max(axis=1))


def bonferroni(groups: Sequence[Floats], rng: Rng) -> float:
    """The adaptive test on every pair of groups in every channel, times the number of tests."""
    parts = [
        [group[:, :, [channel]] for group in pair]
        for pair in combinations(groups, 2)
        for channel in range(groups[0].shape[2])
    ]
    # With fewer permutations than this, the product could never reach 0.05.
    count = max(N_PERMUTATIONS, 40 * len(parts) - 1)
    return min(1, len(parts) * min(overall_pvalue(study_of(part), rng, count) for part in parts))


GROUP_RIVALS = {"Energy": energy, "Max-F": max_f, "Bonferroni": bonferroni}
