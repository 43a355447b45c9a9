import dcor
import numpy as np
import pytest
from rivals import general
from scipy import stats

from mixproj_core.research.simulations import suite
from mixproj_core.research.simulations.comparison import rejection_rates


def test_rivals_agree_with_independent_implementations(groups, rng):
    x, y = groups
    pooled = np.vstack(groups)

    def by_scipy(statistic):
        indices = np.arange(12), np.arange(12, 26)
        return stats.permutation_test(
            indices,
            lambda a, b: statistic(pooled[a], pooled[b]),
            n_resamples=3999,
            alternative="greater",
            random_state=rng,  # SciPy before 1.15 has no rng=
        ).pvalue

    def gaussian_mmd(a, b):
        from scipy.spatial.distance import cdist, pdist

        width = np.median(pdist(pooled))
        k = [np.exp(-0.5 * (cdist(u, v) / width) ** 2).mean() for u, v in ((a, a), (b, b), (a, b))]
        return k[0] + k[1] - 2 * k[2]

    expected = {
        general.energy: by_scipy(dcor.energy_distance),
        general.mmd: by_scipy(gaussian_mmd),
        general.l2_mean: by_scipy(lambda a, b: ((a.mean(0) - b.mean(0)) ** 2).sum()),
        general.max_t: by_scipy(lambda a, b: np.abs(stats.ttest_ind(a, b).statistic).max()),
    }
    for rival, pvalue in expected.items():
        assert rival(x, y, rng, 19_999) == pytest.approx(pvalue, abs=0.03)


def test_fused_mmd_has_the_power_measured_with_its_authors_code():
    scenario = {"Amplitude": suite.alternatives()["Amplitude"]}
    rate = rejection_rates(scenario, {"fused": general.fused_mmd}, 300, seed=0)["Amplitude"][
        "fused"
    ]
    assert rate.value == pytest.approx(0.623, abs=0.12)  # three standard errors of a difference
