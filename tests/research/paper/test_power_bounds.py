import math

import numpy as np
import pytest
from scipy import stats

from mixproj_core import laws, projection_test
from mixproj_core.research.paper import bounds


@pytest.mark.parametrize(("n", "m"), [(40, 40), (20, 100), (100, 20)])
@pytest.mark.parametrize("kind", ["flat", "two clusters", "noise"])
def test_the_threshold_bounds_the_permutation_law(n, m, kind, rng):
    pool = {
        "flat": rng.normal(size=(n + m, 1)) * np.ones(4),
        "two clusters": np.arange(n + m)[:, None] % 2 * np.ones(4),
        "noise": rng.normal(size=(n + m, 4)),
    }[kind]
    result = projection_test(pool[:n], pool[n:], n_directions=4, n_permutations=9999, rng=0)
    for tail in (0.9, 0.5, 0.05, 0.01):
        threshold = bounds.permutation_threshold(n, m, tail)
        assert threshold < 1
        assert np.mean(result.null_distribution >= threshold) <= tail


@pytest.mark.parametrize(("n", "m"), [(200, 200), (50, 1000), (1000, 50)])
@pytest.mark.parametrize("tail", [0.05, 1e-4])
def test_the_threshold_is_above_the_ks_quantile_but_within_thrice_it(n, m, tail):
    # One direction without ties gives the classical two-sample law.
    quantile = stats.kstwobign.isf(tail) * math.sqrt(1 / n + 1 / m)
    assert quantile < bounds.permutation_threshold(n, m, tail) < 3 * quantile


def test_the_statistic_is_rarely_far_below_the_distance(rng):
    law, shift = laws.BasisLaw(np.eye(2), np.ones(2)), np.array([3.0, 0.0])
    distance, n, count = bounds.integrated_distance(law, shift, 0), 200, 2
    found = np.array(
        [
            projection_test(
                *(0.65 * rng.normal(size=(2, n, 2)) + [[0 * shift], [shift]]),
                law,
                n_directions=count,
                n_permutations=19,
                rng=rng,
            ).statistic
            for _ in range(1000)
        ]
    )
    for gap in (0.1, 0.3, 0.5):
        assert np.mean(found <= distance - gap) <= math.exp(-2 * gap**2 / (2 / n + 1 / count))


@pytest.mark.parametrize(("n_directions", "n_permutations"), [(4, 19), (100, 999)])
def test_the_sufficient_size_has_the_promised_power(n_directions, n_permutations, rng):
    options = {"n_directions": n_directions, "n_permutations": n_permutations}
    law, shift = laws.BasisLaw(np.eye(2), np.ones(2)), np.array([2.0, 0.0])
    distance = bounds.integrated_distance(law, shift, 0)
    n = bounds.sufficient_size(distance, **options)
    assert bounds.power_bound(distance, n - 1, n - 1, **options) < 0.8
    assert bounds.power_bound(distance, n, n, **options) >= 0.8
    samples = (0.65 * rng.normal(size=(2, n, 2)) for _ in range(50))
    pvalues = [projection_test(x, y + shift, law, rng=rng, **options).pvalue for x, y in samples]
    assert np.mean(np.array(pvalues) <= 0.05) >= 0.8


@pytest.mark.parametrize("distance", [0.12, 0.3, 0.9])
@pytest.mark.parametrize("n_permutations", [19, 999])
def test_the_books_closed_form_is_sufficient(distance, n_permutations):
    miss, k = 0.2, (n_permutations + 1) // 20
    log, tail = math.log(2 / miss), miss * k / (2 * n_permutations)
    top = math.sqrt(2 * math.pi) + math.sqrt(2 * math.log(1 / tail)) + math.sqrt(log)
    closed_form = (top / (distance - math.sqrt(log / 200))) ** 2
    assert bounds.sufficient_size(distance, n_permutations=n_permutations) <= closed_form


def test_no_size_makes_up_for_too_few_directions_or_permutations():
    assert bounds.sufficient_size(0.05) is None
    assert bounds.sufficient_size(0.05, n_directions=4000) is not None
    assert bounds.sufficient_size(0.9, n_permutations=18) is None
