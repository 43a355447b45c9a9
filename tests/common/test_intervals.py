import pytest
from scipy import stats

from mixproj_core._common.intervals import binomial_interval


@pytest.mark.parametrize("trials", [1, 2, 19, 999, 20_000, 10**7])
@pytest.mark.parametrize("confidence", [0.5, 0.95, 1 - 1e-6])
def test_the_interval_equals_scipys_beta_quantiles(trials, confidence):
    tail = (1 - confidence) / 2
    for hits in {0, 1, trials // 20, trials // 2, trials - 1, trials}:
        low = stats.beta.ppf(tail, hits, trials - hits + 1) if hits else 0
        high = stats.beta.isf(tail, hits + 1, trials - hits) if hits < trials else 1
        interval = binomial_interval(hits, trials, confidence)
        assert interval == pytest.approx((low, high), rel=1e-7, abs=0)
