from scipy import stats

from mixproj_core.research.simulations import suite
from mixproj_core.research.simulations.comparison import rejection_rates
from mixproj_core.research.simulations.training_split import learn_weights, split_pvalue


def test_learned_weights_favour_the_right_basis_and_keep_the_level(rng):
    x, y = suite.shifted_noise(2 * suite.perturbation("Frequency"), rng)
    haar, fourier = learn_weights(x, y, "haar-fourier", rng).weights
    assert fourier > 3 * haar
    null = {"null": suite.nulls()["White noise"]}
    rate = rejection_rates(null, {"split": split_pvalue}, 1000, seed=0)["null"]["split"]
    assert rate.rejections <= stats.binom.ppf(0.999, 1000, 0.05)
