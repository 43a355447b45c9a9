import itertools

import numpy as np
import pytest
from rivals.for_curves import (
    CURVE_RIVALS,
    anderson_darling,
    curve_kernel,
    global_envelope,
)
from rivals.general import unbiased_mmd
from scipy import stats

from mixproj_core.research.simulations import suite
from mixproj_core.research.simulations.comparison import rejection_rates
from mixproj_core.research.simulations.rivals import contrast_rows


@pytest.mark.filterwarnings("ignore::UserWarning")  # SciPy caps a p-value that we do not use
@pytest.mark.parametrize("digits", [0, 8], ids=["ties", "no ties"])
def test_anderson_darling_is_scipys_before_standardizing(digits, rng):
    values = rng.normal(size=(19, 1)).round(digits)
    in_x = contrast_rows(7, 12, rng, 20) > 0
    ours = anderson_darling(values, 1.0 * in_x)[:, 0]
    scipys = [
        stats.anderson_ksamp([values[row, 0], values[~row, 0]], midrank=False).statistic
        for row in in_x
    ]
    ratios = (ours - 1) / scipys  # one standard deviation, the same for every labelling
    np.testing.assert_allclose(ratios, ratios[0])
    assert 0.6 < ratios[0] < 0.8


@pytest.mark.parametrize("name", ["SQR", "CEXP", "COV"])
def test_kernel_statistics_match_their_definitions(name, rng):
    curves, t = rng.normal(size=(9, 50)), np.linspace(0, 1, 50)
    lag = t[:, None] - t
    operator = np.exp(-(lag**2) / 20) * sum(np.cos(2 * np.pi * k * lag) for k in range(20))
    maps = {"SQR": [curves, curves**2], "CEXP": [curves @ operator]}

    def k(i, j):
        if name == "COV":
            return (curves[i] @ curves[j]) ** 2
        exponent = 0
        for image in maps[name]:
            width = np.median([np.linalg.norm(a - b) for a, b in itertools.combinations(image, 2)])
            exponent += np.sum((image[i] - image[j]) ** 2) / (2 * width**2)
        return np.exp(-exponent)

    def mean(rows, columns):
        return np.mean([k(i, j) for i in rows for j in columns if i != j])

    a, b = range(4), range(4, 9)
    ours = unbiased_mmd(curve_kernel(name, curves), contrast_rows(4, 5, rng, 1))[0]
    assert ours == pytest.approx(mean(a, a) + mean(b, b) - 2 * mean(a, b))


def test_the_envelope_orders_labellings_as_sorted_ranks_do(rng):
    x, y = rng.normal(size=(2, 12, 7))
    differences = contrast_rows(12, 12, np.random.default_rng(0), 99) @ np.vstack([x, y])
    keys = [
        sorted(np.minimum((differences <= row).sum(0), (differences >= row).sum(0)))
        for row in differences
    ]
    expected = np.mean([key <= keys[0] for key in keys])
    assert global_envelope(x, y, np.random.default_rng(0), 99) == expected


def test_the_envelope_rejects_small_separated_groups_although_labellings_repeat(rng):
    samples = (rng.normal(size=(2, 5, 100)) for _ in range(40))
    shift = np.repeat([10, 0], 50)
    assert np.mean([global_envelope(x, y + shift, rng) <= 0.05 for x, y in samples]) > 0.9


def test_each_holds_its_level_on_awkward_data():
    rates = rejection_rates(suite.nulls(), CURVE_RIVALS, 100, seed=0, n_jobs=1)
    for name in CURVE_RIVALS:
        counts = [row[name].rejections for row in rates.values()]
        assert max(counts) <= stats.binom.isf(0.01 / 36, 100, 0.05)
        assert stats.binom.ppf(0.001, 600, 0.04) <= sum(counts) <= stats.binom.isf(0.001, 600, 0.05)


@pytest.mark.parametrize("name", CURVE_RIVALS)
def test_each_finds_a_large_shift(name, rng):
    assert CURVE_RIVALS[name](*suite.noisy_process(2.0, 0.2, rng), rng) <= 0.01
