import numpy as np
import pytest
from cases.where_suite import DESIGN_CASES, FRESH_CASES, Case, score

from mixproj_core import adaptive_test
from mixproj_core.research.simulations import where_suite
from mixproj_core.research.simulations.where_checks import (
    altered,
    band,
    kinds_at,
    rhythms,
    searches,
)


def test_a_bump_follows_its_formula_and_the_spread_of_its_background():
    bump = Case("Real:1", 3, 3, False, 0.2, 0.5, 2.0).bump(np.arange(10.0))
    np.testing.assert_allclose(bump, [0, 0, 3, 6, 3, 0, 0, 0, 0, 0])


@pytest.mark.parametrize("paired", [False, True])
def test_a_case_differs_where_it_says_and_nowhere_else(paired, rng):
    case = Case("smooth", 4000, 4000, paired, 0.25, 0.75, 3.0, "twins")
    x, y, differs = case.draw(rng)
    bump = case.bump(np.ones(128))
    np.testing.assert_allclose(y.mean(axis=0) - x.mean(axis=0), bump, atol=0.1)
    assert np.flatnonzero(np.diff(differs)).tolist() == [31, 52, 74, 95]
    assert np.corrcoef(x[:, 0], y[:, 0])[0, 1] == pytest.approx(0.8 * paired, abs=0.06)


def test_smooth_curves_have_the_stated_covariance(rng):
    expected = np.exp(-0.5 * (np.arange(128) / 127 / 0.08) ** 2)
    np.testing.assert_allclose(np.cov(where_suite.smooth(rng, 20000).T)[0], expected, atol=0.04)


def test_fresh_cases_use_no_data_set_of_the_design():
    design, fresh = (
        {case.background.split(":")[0] for case in cases if ":" in case.background}
        for cases in (DESIGN_CASES, FRESH_CASES)
    )
    assert not fresh & {*design, "Adiac", "FaceFour", "CricketX", "Beef", "DistalPhalanxTW"}
    assert len({str(case) for case in (*DESIGN_CASES, *FRESH_CASES)}) == 32


@pytest.mark.parametrize(
    ("intervals", "expected"),
    [([], (False, 0, False)), ([(2, 5)], (True, 1, False)), ([(0, 1)], (False, 0, True))],
)
def test_scores(intervals, expected):
    assert score(intervals, np.isin(np.arange(10), [2, 3, 4, 5])) == expected


def test_the_shortcuts_give_what_the_test_reports(rng):
    """With 5 + 5 curves every split is scored, so the seeds play no part."""
    points = np.arange(128)
    x, y = altered(where_suite.white, 5, 5, shift=4 * (points > 99) + 3 * np.sin(points))(rng)
    result = adaptive_test(x, y, rng=0)
    (found,) = searches(lambda _: (x, y), 1, seed=1, n_permutations=999)
    assert found.findings == result.localization.findings
    assert rhythms(found) == [(20, 21)]
    assert kinds_at([found], 110, 110) == ["location"]
    np.testing.assert_array_equal(band(x, y).low, result.difference.low)
