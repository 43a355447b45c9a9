"""Power for two samples, from a pilot or from a function that draws them."""

import numpy as np
import pytest
from scipy import stats

from mixproj_core import power_curve
from mixproj_core.design.subsampling import subsample
from mixproj_core.study.containers.two_samples import as_two_samples


def test_power_curve_agrees_with_the_known_power_of_one_ks_test(rng):
    def flat(n, rng):  # every direction sees the same one-dimensional samples
        return np.outer(rng.normal(size=n), [1, 1]), np.outer(rng.normal(1, size=n), [1, 1])

    curve = power_curve(flat, sizes=[6], n_permutations=999, n_replications=1500, rng=0)
    x, y = rng.normal(size=(2, 4000, 6))
    expected = np.mean(stats.ks_2samp(x, y + 1, axis=1, method="exact").pvalue <= 0.05)
    assert curve.power[0] == pytest.approx(expected, abs=0.035)  # three standard errors
    assert curve.smallest_n is None


def test_power_curve_finds_the_first_size_that_reaches_the_target(rng):
    x, y = rng.normal(size=(2, 50, 8))
    curve = power_curve(x, y + 3, sizes=[30, 3, 8], n_replications=20, rng=0)
    assert (curve.power.tolist(), curve.smallest_n) == ([0, 1, 1], 8)
    assert "up to 0.39" in str(curve)
    assert curve.plot().axes[0].lines[0].get_ydata().tolist() == [0, 1, 1]
    with pytest.raises(ValueError, match="pilot group has 50"):
        power_curve(x, y, sizes=[51])


def test_subsamples_keep_pairs_and_strata_with_their_curves(rng):
    x = np.outer(np.arange(20.0), [1, 1])
    a, b, _ = subsample(as_two_samples(x, x + 100, paired=True), 8, rng)
    np.testing.assert_array_equal(a + 100, b)
    a, b, strata = subsample(as_two_samples(x, x, strata=np.arange(40) % 20 // 5), 8, rng)
    np.testing.assert_array_equal(strata, [a[:, 0] // 5, b[:, 0] // 5])
    assert len(np.unique(a)) == 8
