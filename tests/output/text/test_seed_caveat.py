import subprocess
import sys

import numpy as np
import pytest

from mixproj_core import Result, adaptive_test, compare, projection_test
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.output.seed_caveat import _direction_error, seed_caveat
from mixproj_core.output.view import view_of
from mixproj_core.research.scenarios import mean_shift


def caveat_on(result):
    return seed_caveat(view_of(result))


def six_against_six(rng):
    """Short waves of random phase, with a shift that is found about half the time."""
    t = np.linspace(0, 2 * np.pi, 10)
    x, y = np.sin(t + rng.uniform(0, 2 * np.pi, (2, 6, 1))) + rng.normal(0, 0.4, (2, 6, 10))
    return x, y + 0.4


@pytest.mark.parametrize("scenario", [mean_shift("Frequency"), six_against_six])
def test_most_runs_that_another_seed_contradicts_are_flagged(scenario, rng):
    flagged = []
    for _ in range(150):
        x, y = scenario(rng)
        runs = [projection_test(x, y, rng=rng) for _ in range(2)]
        if (runs[0].pvalue <= 0.05) != (runs[1].pvalue <= 0.05):
            flagged += [caveat_on(run) is not None for run in runs]
    assert len(flagged) >= 20
    assert np.mean(flagged) > 0.8


@pytest.mark.parametrize("law", ["haar-fourier", "haar-fourier-fpca"])
def test_one_run_estimates_the_spread_of_the_statistic_over_seeds(law, rng):
    x, y = mean_shift("Frequency")(rng)
    runs = [projection_test(x, y, law, n_permutations=19, rng=rng) for _ in range(200)]
    spread = np.std([run.statistic for run in runs])
    assert np.mean([_direction_error(view_of(run)) for run in runs]) == pytest.approx(
        spread, rel=0.2
    )


@pytest.mark.parametrize("test", [projection_test, adaptive_test])
def test_clear_cases_are_not_flagged(test, rng):
    x, y = mean_shift("Null")(rng)
    assert caveat_on(test(x, y + 1, rng=0)) is None
    assert caveat_on(test(x[:6], y[:6] + 3, rng=0)) is None
    assert caveat_on(test(x, x[::-1], rng=0)) is None


def test_a_design_that_cannot_reject_is_not_flagged(rng):
    x, y = rng.normal(size=(2, 3, 10))
    with pytest.warns(LowResolutionWarning):
        assert caveat_on(projection_test(x, y + 2, rng=0)) is None


@pytest.mark.parametrize(
    ("test", "options", "advice"),
    [
        (projection_test, {}, "n_directions=4000 or --directions 4000"),
        (projection_test, {"n_directions": 4000}, "even with 4,000 directions"),
        (adaptive_test, {}, "number of directions is fixed"),
    ],
)
def test_an_exact_borderline_result_gets_advice_that_can_be_followed(
    test, options, advice, rng, tmp_path
):
    results = (test(*six_against_six(rng), rng=0, **options) for _ in range(2000))
    result = next(each for each in results if 0.047 < each.pvalue < 0.053)
    assert result.exact
    assert advice in caveat_on(result)
    result.save(tmp_path / "result.json")
    assert caveat_on(Result.load(tmp_path / "result.json")) == caveat_on(result)


@pytest.mark.filterwarnings("ignore")
def test_a_close_call_among_few_patterns_of_signs_is_flagged(rng):
    subjects, visits = np.divmod(np.arange(12), 2)
    options = {"subjects": subjects, "covariates": {"age": 1.5 * subjects}, "rng": 0}
    studies = (rng.normal(size=(12, 8)) + 0.6 * visits[:, None] for _ in range(200))
    results = (compare(curves, visits, **options) for curves in studies)
    result = next(
        each
        for each in results
        if each.pvalue == 1 / 32
        and np.ptp(np.sort(each.null_distribution)[-2:]) < 0.3 * each.null_distribution.std()
    )
    assert "Another seed" in caveat_on(result)


def test_the_caveat_does_not_load_scipy_stats():
    code = "import sys, mixproj_core.output.seed_caveat; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
