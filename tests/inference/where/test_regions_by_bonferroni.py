"""The p-values of regions cover all pairs of groups, and all channels."""

import numpy as np
import pytest

from mixproj_core import compare

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # about such artificial curves


@pytest.mark.parametrize(
    ("n_groups", "control", "n_pairs"), [(3, None, 3), (4, None, 6), (4, 0, 3)]
)
@pytest.mark.parametrize("has_covariate", [False, True])
def test_a_plain_difference_has_the_least_pvalue_times_the_pairs(
    n_groups, control, n_pairs, has_covariate, rng
):
    """No resample comes near a gap of 10 standard deviations, so it ranks first of 200."""
    group = np.arange(20 * n_groups) % n_groups
    curves = rng.normal(size=(len(group), 12))
    curves[:, 4:8] += 10 * group[:, None]
    covariates = {"age": rng.normal(size=len(group))} if has_covariate else None
    result = compare(
        curves, group, covariates=covariates, control=control, n_permutations=199, rng=0
    )

    for pair in result.pairs.values():
        assert pair.localization.time_pvalues[0, 4:8] == pytest.approx(n_pairs / 200)
        assert min(f.pvalue for f in pair.localization.findings) == pytest.approx(n_pairs / 200)


def test_over_all_swaps_of_pairs_the_smallest_pvalue_of_any_channel_is_uniform(rng):
    """Under the null each way of swapping is as likely, so this is the exact family-wise error."""
    n = 5
    curves = rng.normal(size=(2 * n, 6, 3))
    person, visit = np.divmod(np.arange(2 * n), 2)
    smallest = []
    for pattern in range(2 ** (n - 1)):  # the rest are mirror images of these
        is_swapped = (pattern >> person) & 1
        result = compare(curves, visit ^ is_swapped, subjects=person, n_permutations=99, rng=0)
        where = result.pairs[0, 1].localization
        smallest.append(min(where.time_pvalues.min(), where.frequency_pvalues.min()))

    # The p-values of longer windows are not shown, so these may only be larger than uniform.
    uniform = np.arange(1, len(smallest) + 1) / len(smallest)
    assert (np.sort(smallest) >= uniform).all()
