"""The test of means, against a textbook wild bootstrap over every pattern of signs.

The curves are one shape times a height, so that every direction sees the heights' t statistic.
The two arms mirror each other, so that the weighted fit of the null model is the ordinary one.
"""

from itertools import product

import numpy as np
import pytest

from mixproj_core import anova, compare

SHAPE = np.array([1.0, 2.0, 1.5, 0.5])
N_FLIPS = 49_999

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # about such artificial curves


def leverages(model):
    return np.diag(model @ np.linalg.pinv(model))


def squared_hc2_t(samples, model):
    """Return that of the model's first column, for each row of samples."""
    estimators = np.linalg.pinv(model)
    residuals = samples - samples @ (model @ estimators)
    variances = residuals**2 / (1 - leverages(model)) @ estimators[0] ** 2
    return (samples @ estimators[0]) ** 2 / variances


def wild_bootstrap_pvalue(heights, tested, null):
    """Flip the null model's residuals over sqrt(1 - leverage), as Davidson and Flachaire do."""
    model = np.c_[tested, null]
    residuals = heights - null @ np.linalg.lstsq(null, heights)[0]
    signs = np.array(list(product([1, -1], repeat=len(heights))))
    resampled = squared_hc2_t(signs * residuals / np.sqrt(1 - leverages(null)), model)
    observed = squared_hc2_t(heights, model)
    resampled[[0, -1]] = observed  # signs that all agree stand for the data themselves
    return np.mean(resampled >= observed * (1 - 1e-9))


def by_anova(curves, arm, name, column):
    table = {"arm": arm, name: column}
    result = anova(curves, f"arm + {name}", table=table, n_permutations=N_FLIPS, rng=0)
    return result.terms["arm"].pvalue


def by_compare(curves, arm, name, column):
    return compare(curves, arm, covariates={name: column}, n_permutations=N_FLIPS, rng=0).pvalue


@pytest.mark.parametrize("pvalue_of", [by_anova, by_compare])
@pytest.mark.parametrize("name", ["age", "site"])
def test_the_pvalue_is_that_of_a_wild_bootstrap_scaled_for_leverage(pvalue_of, name):
    # The last two of each arm have a high leverage, and the largest residuals.
    half = np.array([0.3, -0.2, 0.5, 0.1, 0.8, -1.1, 2.9])
    heights, arm = np.r_[-half, half], np.repeat([0, 1], 7)
    if name == "age":
        column = np.tile([40.5, 41.0, 39.2, 40.1, 38.7, 33.0, 61.3], 2)
        null = np.c_[np.ones(14), column]
    else:
        column = np.tile(list("aaaaabc"), 2)
        null = 1.0 * (column[:, None] == np.unique(column))

    expected = wild_bootstrap_pvalue(heights, arm, null)
    standard_error = np.sqrt(expected * (1 - expected) / N_FLIPS)
    pvalue = pvalue_of(np.outer(heights, SHAPE), arm, name, column)
    assert pvalue == pytest.approx(expected, abs=4 * standard_error)


@pytest.mark.parametrize("shift", [0.3, 10])
def test_the_data_count_as_one_of_the_random_flips(shift, rng):
    """Otherwise a p-value could be 0, and the level would be too high."""
    arm = np.arange(40) % 2
    curves = rng.normal(size=(40, 8)) + shift * arm[:, None]
    term = anova(curves, "arm", table={"arm": arm}, n_permutations=99, rng=0).terms["arm"]

    assert len(term.null_distribution) == 99
    as_large = np.count_nonzero(term.null_distribution >= term.statistic)
    assert term.pvalue == pytest.approx((1 + as_large) / 100)
