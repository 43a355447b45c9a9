"""The limits that the book warns of are real."""

import warnings

import numpy as np
import pytest

from mixproj_core import laws, projection_test
from mixproj_core.research.scenarios import all_scenarios, smooth_curves


def test_the_centred_paired_test_sees_asymmetry_and_not_only_a_shift(rng):
    def rate(noise):
        pvalues = [
            projection_test(noise(), 3 * noise(), paired=True, center=True, rng=rng).pvalue
            for _ in range(200)
        ]
        return np.mean(np.array(pvalues) <= 0.05)

    assert rate(lambda: smooth_curves(rng, 30)) < 0.1
    assert rate(lambda: np.exp(smooth_curves(rng, 30)) - np.exp(0.5)) > 0.2


@pytest.mark.parametrize("law", ["fpca", "haar-fourier-fpca", laws.RegularizedFPCA()])
def test_fpca_warns_when_the_units_change_its_result(law, rng):
    x, y = all_scenarios()["Amplitude"](rng)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        usual, large = (projection_test(x * unit, y * unit, law, rng=0) for unit in (1, 1e6))
    with pytest.warns(UserWarning, match="depends on the curves' units") as caught:
        small = projection_test(x * 1e-6, y * 1e-6, law, rng=0)
    assert caught[0].filename == __file__
    assert large.statistic == pytest.approx(usual.statistic, abs=2e-4)
    assert small.statistic != pytest.approx(usual.statistic, abs=2e-4)
