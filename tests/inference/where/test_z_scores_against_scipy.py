"""The pointwise z-scores, which set the edges of regions and name the kind of a difference."""

import numpy as np
import pytest
from scipy import stats

from mixproj_core.inference.where.group_regression import fit_difference
from mixproj_core.inference.where.spread import levene_z

IN_Y = np.repeat([False, True], [8, 20])


def test_the_z_of_a_difference_has_the_tail_of_welchs_t(rng):
    """The formula for z is an approximation, whose relative error is below 1 / (4 df)."""
    heights = rng.normal(size=len(IN_Y)) * np.where(IN_Y, 1.6, 1) + 6 * IN_Y
    welch = stats.ttest_ind(heights[IN_Y], heights[~IN_Y], equal_var=False)
    z = fit_difference(heights[:, None, None], IN_Y, strata=None).z.item()
    assert z == pytest.approx(stats.norm.isf(welch.pvalue / 2), rel=1 / (4 * welch.df))


def test_the_z_of_spread_comes_from_levenes_statistic(rng):
    values = rng.normal(size=(len(IN_Y), 5)) * np.where(IN_Y, 3, 1)[:, None]
    df = len(IN_Y) - 2
    levene = [stats.levene(point[IN_Y], point[~IN_Y], center="mean") for point in values.T]
    t_squared = np.array([test.statistic for test in levene])
    np.testing.assert_allclose(levene_z(values, IN_Y), np.sqrt(df * np.log1p(t_squared / df)))
