"""Bands, their p-values and effect sizes, in the cases that have a textbook answer.

Most curves here are one fixed shape times a random height. A band for the whole curve is then
Student's interval for the height, and what is left to check is how the error is shared out.
"""

from itertools import combinations

import numpy as np
import pytest
from scipy import special, stats
from statsmodels.regression.linear_model import OLS

from mixproj_core import anova, compare

SHAPE = np.array([1.0, 2.0, 3.0, 2.5, 1.5, 0.5])
QUICK = {"n_permutations": 199, "rng": 0}
# A band's quantile is rounded up to a grid whose steps are 0.15% apart. Student's tail is then
# short by at most that times its elasticity, which is below the degrees of freedom.
QUANTILE_STEP = 0.0016

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # about such artificial curves


def with_unit_variance(rng, means, n):
    """Return a row of n heights for each mean. Equal variances make Welch's t Student's."""
    return stats.zscore(rng.normal(size=(len(means), n)), axis=1, ddof=1) + np.c_[means]


def curves_of(heights):
    return np.outer(heights, SHAPE)


def assert_band_is(band, estimate, half_width):
    np.testing.assert_allclose(band.estimate, estimate, atol=1e-10)
    np.testing.assert_allclose(band.high - band.estimate, half_width, rtol=QUANTILE_STEP)
    np.testing.assert_allclose(band.estimate - band.low, half_width, rtol=QUANTILE_STEP)


def hedges_factor(freedom):
    return special.gamma(freedom / 2) / special.gamma((freedom - 1) / 2) / np.sqrt(freedom / 2)


@pytest.mark.parametrize(
    ("n_groups", "control", "n_pairs"), [(2, None, 1), (3, None, 3), (4, None, 6), (4, 0, 3)]
)
@pytest.mark.parametrize("is_within", [False, True])
def test_the_bands_of_pairs_are_bonferronis_t_intervals(n_groups, control, n_pairs, is_within, rng):
    n = 7
    heights = with_unit_variance(rng, np.arange(n_groups) / 2, n)
    group, person = np.divmod(np.arange(heights.size), n)
    subjects = person if is_within else None
    result = compare(curves_of(heights), group, subjects=subjects, control=control, **QUICK)

    assert len(result.pairs) == n_pairs
    t_test = stats.ttest_rel if is_within else stats.ttest_ind
    for (x, y), pair in result.pairs.items():
        low, high = t_test(heights[y], heights[x]).confidence_interval(1 - 0.05 / n_pairs)
        assert_band_is(pair.difference, SHAPE * (low + high) / 2, SHAPE * (high - low) / 2)


@pytest.mark.parametrize("n_channels", [2, 5])
def test_channels_share_the_error_of_a_band(n_channels, rng):
    heights = rng.normal(size=(9, n_channels))
    curves = SHAPE[:, None] * heights[:, None, :]
    (mean,) = next(iter(anova(curves, "1", **QUICK).terms.values())).contrasts

    low, high = stats.ttest_1samp(heights, 0).confidence_interval(1 - 0.05 / n_channels)
    estimate, half_width = np.outer(SHAPE, (low + high) / 2), np.outer(SHAPE, (high - low) / 2)
    assert_band_is(mean.difference, estimate, half_width)


@pytest.mark.parametrize("arc", [0.5, 2.5])
def test_the_band_of_a_smooth_curve_follows_hotellings_tube_formula(arc, rng):
    """The residuals of a cos(s) + b sin(s) run along a great circle, where the formula is exact."""
    n, freedom, angles = 10, 9, np.linspace(0, arc, 60)
    noise = rng.normal(size=(n, 2))
    orthonormal = np.linalg.qr(noise - noise.mean(axis=0))[0]
    changes = 0.3 + orthonormal @ [np.cos(angles), np.sin(angles)]
    before = rng.normal(size=changes.shape)
    visit, person = np.divmod(np.arange(2 * n), n)
    result = compare(np.vstack([before, before + changes]), visit, subjects=person, **QUICK)

    band = result.pairs[0, 1].difference
    quantile = (band.high - band.estimate) / stats.sem(changes)
    crossings = arc / np.pi * (1 + quantile**2 / freedom) ** ((1 - freedom) / 2)
    miss = 2 * stats.t.sf(quantile, freedom) + crossings
    np.testing.assert_allclose(miss, 0.05, rtol=freedom * QUANTILE_STEP)


@pytest.mark.parametrize(("n_levels", "alpha"), [(3, 0.05), (4, 0.1)])
def test_the_contrasts_of_a_factor_are_bonferronis_t_tests(n_levels, alpha, rng):
    n = 8
    heights = with_unit_variance(rng, [0, 1.3, 9, 2.1][:n_levels], n)
    table = {"dose": np.repeat(list("abcd")[:n_levels], n)}
    term = anova(curves_of(heights), "dose", table=table, alpha=alpha, **QUICK).terms["dose"]

    pairs = list(combinations(heights, 2))
    for (x, y), contrast in zip(pairs, term.contrasts, strict=True):
        t_test = stats.ttest_ind(y, x)
        low, high = t_test.confidence_interval(1 - alpha / len(pairs))
        assert_band_is(contrast.difference, SHAPE * (low + high) / 2, SHAPE * (high - low) / 2)
        adjusted = np.clip(len(pairs) * t_test.pvalue, term.pvalue, 1)
        assert contrast.pvalue == pytest.approx(adjusted, rel=1e-4)


@pytest.mark.parametrize("n_doses", [2, 3])
def test_an_interactions_contrasts_and_simple_effects_spend_alpha_between_them(n_doses, rng):
    n = 5
    heights = with_unit_variance(rng, rng.normal(size=2 * n_doses), n)
    dose, sex = np.divmod(np.arange(heights.size) // n, 2)
    table = {"dose": dose, "sex": sex}
    result = anova(curves_of(heights), "C(dose) * C(sex)", table=table, **QUICK)
    term = result.terms["dose:sex"]

    def chance_to_miss(effect, n_cells):
        half_width = effect.difference.high[0] - effect.difference.estimate[0]
        return 2 * stats.t.sf(half_width / np.sqrt(n_cells / n), n_cells * (n - 1))

    spent = sum(chance_to_miss(effect, n_cells=4) for effect in term.contrasts)
    spent += sum(chance_to_miss(effect, n_cells=2) for effect in term.simple_effects)
    assert spent == pytest.approx(0.05, rel=4 * (n - 1) * QUANTILE_STEP)


def test_a_contrasts_findings_are_exactly_where_its_band_excludes_zero(rng):
    shift = np.zeros(40)
    shift[5:9], shift[30:40] = 20, -20
    noise = rng.normal(size=(10, 40))  # the same in both arms, so that nothing else differs
    table = {"arm": np.repeat(["a", "b"], 10)}
    term = anova(np.vstack([noise, noise + shift]), "arm", table=table, **QUICK).terms["arm"]

    findings = term.contrasts[0].findings
    assert [(f.first, f.last, f.sign) for f in findings] == [(5, 8, 1), (30, 39, -1)]


@pytest.mark.parametrize("n_covariates", [0, 1, 3])
def test_effect_sizes_are_hedges_g_about_the_fitted_model(n_covariates, rng):
    arm = np.repeat([0, 1], [5, 8])
    curves, numbers = rng.normal(size=(13, 6)), rng.normal(size=(13, n_covariates))
    covariates = dict(zip("uvw", numbers.T, strict=False))
    fits = [OLS(point, np.c_[arm, np.ones(13), numbers]).fit() for point in curves.T]
    expected = [fit.params[0] / fit.mse_resid**0.5 * hedges_factor(fit.df_resid) for fit in fits]

    pair = compare(curves, arm, covariates=covariates or None, **QUICK).pairs[0, 1]
    np.testing.assert_allclose(pair.difference.effect_size, expected)

    model = " + ".join(["arm", *covariates])
    term = anova(curves, model, table={"arm": arm, **covariates}, **QUICK).terms["arm"]
    np.testing.assert_allclose(term.contrasts[0].difference.effect_size, expected)


def test_the_effect_size_of_one_sample_or_of_pairs_is_that_of_the_changes(rng):
    before, after = rng.normal(size=(2, 8, 6))
    changes = after - before
    expected = changes.mean(axis=0) / changes.std(axis=0, ddof=1) * hedges_factor(7)

    visit, person = np.divmod(np.arange(16), 8)
    pair = compare(np.vstack([before, after]), visit, subjects=person, **QUICK).pairs[0, 1]
    np.testing.assert_allclose(pair.difference.effect_size, expected)

    (mean,) = next(iter(anova(changes, "1", **QUICK).terms.values())).contrasts
    np.testing.assert_allclose(mean.difference.effect_size, expected)


def test_the_band_of_a_slope_covers_when_a_few_subjects_decide_it(rng):
    """Those few leave far fewer degrees of freedom than the number of subjects suggests."""
    n, n_runs = 20, 1000
    dose = stats.lognorm(1).ppf((np.arange(n) + 0.5) / n)
    result = anova(curves_of(rng.normal(size=n)), "dose", table={"dose": dose}, **QUICK)
    (slope,) = result.terms["dose"].contrasts
    quantile = (slope.difference.high[0] - slope.difference.estimate[0]) / slope.error[0]

    model = np.c_[dose, np.ones(n)]
    fits = [OLS(noise, model).fit() for noise in rng.normal(size=(n_runs, n))]
    n_covered = sum(abs(fit.params[0]) <= quantile * fit.HC2_se[0] for fit in fits)
    assert n_covered >= stats.binom.ppf(0.001, n_runs, 0.95)


def test_a_pair_in_the_other_order_is_that_of_the_swapped_labels(rng):
    curves = rng.normal(size=(15, 6))
    group = np.repeat([0, 1], [6, 9])
    reversed_band = compare(curves, group, **QUICK).pairs[1, 0].difference
    swapped_band = compare(curves, 1 - group, **QUICK).pairs[0, 1].difference
    for name in ("estimate", "low", "high", "effect_size"):
        np.testing.assert_allclose(getattr(reversed_band, name), getattr(swapped_band, name))
