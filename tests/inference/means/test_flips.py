"""The wild bootstrap's shortcut, against fitting every resample from scratch."""

import numpy as np
import pytest
from scipy import linalg, stats
from statsmodels.regression.linear_model import OLS

from mixproj_core.engine.threads import Workers
from mixproj_core.inference.means.blocks import Blocks
from mixproj_core.inference.means.flips import Resampling, SignFlips
from mixproj_core.inference.means.hypothesis import Hypothesis

N = 24
SINGLES, ONES = Blocks.of(np.arange(N), False), np.ones((N, 1))


def ratios(hypothesis, values, signs=None):
    signs = np.ones(hypothesis.blocks.count) if signs is None else signs
    return hypothesis.robust_f(hypothesis.null_residuals(values))(signs[None])[0]


def test_two_groups_give_welchs_t(rng):
    values, in_y = rng.normal(size=(N, 5)), np.arange(N) < 7
    hypothesis = Hypothesis(SINGLES, 1.0 * in_y[:, None], ONES)
    welch = stats.ttest_ind(values[in_y], values[~in_y], equal_var=False).statistic
    np.testing.assert_allclose(ratios(hypothesis, values), welch**2)


def test_pairs_give_the_paired_t(rng):
    values, (subjects, in_y) = rng.normal(size=(N, 5)), np.divmod(np.arange(N), 2)
    hypothesis = Hypothesis(Blocks.of(subjects, True), 1.0 * in_y[:, None], ONES)
    paired = stats.ttest_rel(values[::2], values[1::2]).statistic
    np.testing.assert_allclose(ratios(hypothesis, values), paired**2)


def test_every_resample_is_a_least_squares_fit_with_hc2_errors(rng):
    values, covariates = rng.normal(size=(N, 5)), rng.normal(size=(N, 2))
    member, strata = 1.0 * (np.arange(N)[:, None] < 9), np.arange(N) % 3
    null = np.c_[np.eye(3)[strata], covariates]
    hypothesis = Hypothesis(SINGLES, member, null)
    model, residuals = np.c_[member, null], values - null @ np.linalg.lstsq(null, values)[0]
    inverse = np.linalg.pinv(model)
    for signs in np.ones(N), *rng.choice([-1.0, 1], (3, N)):
        drawn = signs[:, None] * residuals
        squares = (drawn - model @ inverse @ drawn) ** 2 / (1 - np.diag(model @ inverse))[:, None]
        expected = (inverse[0] @ drawn) ** 2 / (inverse[0] ** 2 @ squares)
        np.testing.assert_allclose(ratios(hypothesis, values, signs), expected)


@pytest.mark.parametrize("by_stratum", [False, True])
def test_neither_the_order_of_groups_nor_threads_matter(by_stratum, rng):
    values, (strata, group) = rng.normal(size=(N, 300)), np.divmod(np.arange(N), 3)
    covariates, found = rng.normal(size=(N, 1)), []
    for order, n_jobs in ([0, 1, 2], 1), ([2, 0, 1], 2):
        blocks = Blocks.of(strata, True) if by_stratum else SINGLES
        hypothesis = Hypothesis(blocks, np.eye(3)[order][group], np.c_[ONES, covariates])
        flips = SignFlips(hypothesis, np.ones(N), Resampling(9999, 5, Workers(n_jobs)))
        found.append(flips.evidence(hypothesis.null_residuals(values)).soft_maximum)
    np.testing.assert_allclose(*found)


def test_the_evidence_is_twice_the_log_of_the_gaussian_likelihood_ratio(rng):
    """In equal groups, the robust F is the classical one."""
    values = rng.normal(size=(N, 5))
    member = (np.arange(N)[:, None] % 2).astype(float)
    hypothesis = Hypothesis(SINGLES, member, ONES)
    flips = SignFlips(hypothesis, np.ones(N), Resampling(9, 0, Workers(1)))
    evidence = flips.evidence(hypothesis.null_residuals(values)).observed

    without_mean = linalg.helmert(N)  # N - 1 orthonormal contrasts
    fits = [OLS(without_mean @ point, without_mean @ member).fit() for point in values.T]
    log_ratios = [
        fit.llf - stats.norm.logpdf(fit.model.endog, scale=np.mean(fit.model.endog**2) ** 0.5).sum()
        for fit in fits
    ]
    np.testing.assert_allclose(evidence, 2 * np.array(log_ratios))
