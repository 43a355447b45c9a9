"""Curves that are adjusted for covariates, against an analysis of covariance."""

import numpy as np
from statsmodels.regression.linear_model import OLS

from mixproj_core.design.covariates import at_mean_covariates


def test_the_slope_that_is_removed_is_that_within_the_groups(rng):
    group = np.repeat([0, 1, 2], [6, 9, 5])
    age = rng.normal(size=20) + group  # so a fit that ignored the groups would absorb their effect
    curves = rng.normal(size=(20, 4)) + (3 * group + age)[:, None]
    adjusted = at_mean_covariates(curves, age[:, None], group, strata=np.zeros(20, int))

    slopes = [OLS(point, np.c_[age, np.eye(3)[group]]).fit().params[0] for point in curves.T]
    np.testing.assert_allclose(adjusted, curves - np.outer(age - age.mean(), slopes))
