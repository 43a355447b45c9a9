"""The check for skew and the bootstrap-t, against SciPy and against resampling done by hand."""

import warnings

import numpy as np
import pytest
from cases import skew_suite as suite
from cases.factor_suite import lognormal, noisy
from scipy import stats

from mixproj_core import Anova, Comparison, anova, compare
from mixproj_core.inference.means.skew import Skew
from mixproj_core.inference.means.studentized import ErrorTerms, cells_to_resample, draw_counts

QUICK = {"n_permutations": 199, "rng": 0}


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        yield


def skew_of(curves, cells=None):
    cells = np.zeros(len(curves), int) if cells is None else cells
    means = np.array([curves[cells == cell].mean(axis=0) for cell in range(cells.max() + 1)])
    residuals = (curves - means[cells]).reshape(len(curves), curves.shape[1], -1)
    return Skew(residuals, np.arange(len(curves)), np.zeros_like(cells), cells)


def text_of(result):
    return " ".join(result.summary().split())


def test_the_skewness_of_a_mean_is_that_of_a_curve_over_root_n(rng):
    curves = rng.gamma(2, size=(40, 1))
    expected = stats.skew(curves[:, 0]) / np.sqrt(40)
    assert skew_of(curves).skewness_of(np.ones((40, 1))) == pytest.approx(expected)


def test_skew_cancels_between_like_groups_and_not_between_unlike_ones(rng):
    first = lognormal(1, rng, 12)
    cells = np.repeat([0, 1], 12)
    weights = np.where(cells == 0, -1.0, 1.0)[:, None]
    assert skew_of(np.vstack([first, first + 1]), cells).matters_to(weights) is False
    assert skew_of(np.vstack([first, 3 * first]), cells).matters_to(weights) is True


@pytest.mark.parametrize("sizes", [(10,), (5, 12), (4, 4, 8)])
def test_the_check_keeps_its_level_on_rough_gaussian_curves_in_small_cells(sizes, rng):
    cells = np.repeat(range(len(sizes)), sizes)
    pvalues = [skew_of(rng.normal(size=(len(cells), 60)), cells).pvalue for _ in range(300)]
    n_fired = int(np.sum(np.array(pvalues) <= 0.05))
    assert stats.binomtest(n_fired, 300, 0.06, alternative="greater").pvalue > 0.001


@pytest.mark.parametrize("channel", range(4))
def test_one_skewed_channel_is_found_wherever_it_stands(channel, rng):
    curves = np.stack([noisy(rng, 25) for _ in range(4)], axis=2)
    curves[:, :, channel] = lognormal(1, rng, 25)
    assert skew_of(curves).matters_to(np.ones((25, 1)))


def test_a_resample_gives_welchs_t_of_the_resampled_residuals(rng):
    x, y = rng.gamma(1, size=(5, 3)), rng.gamma(1, size=(8, 3))
    x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    cells = cells_to_resample(np.repeat([0, 1], [5, 8]))
    counts = draw_counts(cells, 6, rng)
    terms = np.vstack([-x / 5, y / 8])[:, None]
    (errors,), variance = ErrorTerms(terms, cells, steadying=0).resampled(counts)
    for row, t in zip(counts.astype(int), errors / np.sqrt(variance), strict=True):
        resampled = y.repeat(row[5:], axis=0), x.repeat(row[:5], axis=0)
        assert [len(group) for group in resampled] == [8, 5]
        np.testing.assert_allclose(t, stats.ttest_ind(*resampled, equal_var=False).statistic)


def test_the_level_and_the_band_hold_where_sign_flips_fail(rng):
    terms = [anova(lognormal(1, rng, 15), "1", **QUICK).terms["1"] for _ in range(60)]
    bands = [term.contrasts[0].difference for term in terms]
    n_missed = sum(((band.low > 0) | (band.high < 0)).any() for band in bands)
    assert sum((term.sign_flip_pvalue or term.pvalue) <= 0.05 for term in terms) >= 12
    assert sum(term.pvalue <= 0.05 for term in terms) <= 7
    assert n_missed <= 9
    assert all(term.pvalue >= (term.sign_flip_pvalue or 0) for term in terms)


def test_a_band_reaches_further_on_the_side_of_the_long_tail(rng):
    curves = np.vstack([lognormal(1, rng, 30), 4 * lognormal(1, rng, 12)])
    pairs = compare(curves, ["a"] * 30 + ["b"] * 12, **QUICK).pairs
    band, reversed_band = pairs["a", "b"].difference, pairs["b", "a"].difference
    assert band.allows_for_skew
    assert reversed_band.allows_for_skew
    assert (band.high - band.estimate > 1.5 * (band.estimate - band.low)).all()
    np.testing.assert_array_equal(reversed_band.low, -band.high)


@pytest.mark.parametrize("name", [name for name in suite.STRUCTURED_NULLS if "burst" not in name])
def test_every_approximate_test_is_recalibrated_and_says_so(name, rng, tmp_path):
    curves, model, options = suite.STRUCTURED_NULLS[name](rng)
    if model is None:
        result = tested = compare(curves, **options, **QUICK)
    else:
        result = anova(curves, model, **options, **QUICK)
        tested = result.terms[model]
    assert tested.sign_flip_pvalue <= tested.pvalue
    assert f"which skew misleads, gave {tested.sign_flip_pvalue:.3g}." in text_of(result)
    result.save(tmp_path / "r.json")
    loaded = (Comparison if model is None else Anova).load(tmp_path / "r.json")
    assert loaded.summary() == result.summary()


def test_order_sign_and_units_change_nothing_on_skewed_curves(rng):
    drawn = suite.NULLS["12 variable patients + 24"].draw(rng)
    order = rng.permutation(len(drawn.curves))
    first = anova(drawn.curves, "C(A)", table=drawn.table, **QUICK).terms["A"]
    table = {"A": 1 - drawn.table["A"][order]}
    second = anova(1e6 * drawn.curves[order] + 5, "C(A)", table=table, **QUICK).terms["A"]
    assert first.sign_flip_pvalue is not None
    assert (first.pvalue, first.sign_flip_pvalue) == (second.pvalue, second.sign_flip_pvalue)
    high = first.contrasts[0].difference.high
    np.testing.assert_allclose(-second.contrasts[0].difference.low, 1e6 * high, rtol=1e-6)


@pytest.mark.parametrize(
    ("n", "said", "allows"),
    [
        (6, "Skew Not checked.", None),
        (12, "None was found that matters, but some can hide in a group as small as 12.", False),
        (60, "None was found that matters. ", False),
    ],
)
def test_symmetric_curves_keep_their_sign_flips_and_say_what_was_checked(n, said, allows, rng):
    half = noisy(rng, n // 2)
    result = anova(np.vstack([half, -half]) + 0.3, "1", **QUICK)
    term = result.terms["1"]
    band = term.contrasts[0].difference
    assert term.sign_flip_pvalue is None
    assert band.allows_for_skew is allows
    np.testing.assert_allclose(band.high - band.estimate, band.estimate - band.low)
    assert said in text_of(result)
