"""The adjusted p-values of pairs, against statsmodels and Shaffer's table."""

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from mixproj_core import compare

N = 14


def pvalues_of_pairs(rng, n_groups, **options):
    """Return the overall p-value, and the pairs' own and adjusted ones."""
    group = np.repeat(np.arange(n_groups), N)
    curves = rng.normal(size=(len(group), 6)) + 0.4 * group[:, None]
    result = compare(curves, group, n_permutations=999, rng=0, **options)
    own, adjusted = np.array([(p.unadjusted_pvalue, p.pvalue) for p in result.pairs.values()]).T
    return result.pvalue, own, adjusted


@pytest.mark.parametrize("control", [None, 0])
@pytest.mark.parametrize("blocks", ["subjects", "strata"])
def test_pairs_within_subjects_or_strata_follow_holm(blocks, control, rng):
    labels = np.arange(4 * N) % (N if blocks == "subjects" else 2)
    overall, own, adjusted = pvalues_of_pairs(rng, 4, control=control, **{blocks: labels})
    holm = multipletests(own, method="holm")[1]
    np.testing.assert_allclose(adjusted, np.maximum(holm, overall))


@pytest.mark.parametrize(
    ("n_groups", "control", "most_still_alike"),
    [(3, None, [1, 1, 1]), (4, None, [3, 3, 3, 3, 2, 1]), (4, 0, [2, 2, 1])],
)
def test_pairs_of_independent_groups_follow_shaffer(n_groups, control, most_still_alike, rng):
    overall, own, adjusted = pvalues_of_pairs(rng, n_groups, control=control)
    shaffer = np.maximum.accumulate(np.sort(own) * most_still_alike)
    np.testing.assert_allclose(adjusted[np.argsort(own)], np.clip(shaffer, overall, 1))
