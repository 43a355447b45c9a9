"""One case against controls, against relabelling by hand and SciPy's t."""

import json
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cases.factor_suite import lognormal, noisy
from scipy import stats
from statsmodels.stats.multitest import multipletests

from mixproj_core import Comparison, LowResolutionWarning, compare
from mixproj_core.cli import main
from mixproj_core.inference.means.one_case import evidence_of_each
from mixproj_core.inference.means.unskewing import best_power, unskewed
from mixproj_core.inference.where.corridor import corridor_of


def labels(n_controls, n_cases=1):
    return ["patient"] * n_cases + ["control"] * n_controls


def quietly(curves, groups, **options):
    with warnings.catch_warnings(action="ignore"):
        return compare(curves, groups, **{"case": "patient", "rng": 0} | options)


def text_of(result):
    return " ".join(result.summary(detail=True).split())


@pytest.fixture
def limping(rng):
    """A patient and 30 controls. The patient is 7 lower at points 40 to 69."""
    curves = 50 + noisy(rng, 31)
    curves[0, 40:70] -= 7
    return curves


@pytest.mark.parametrize("shape", [(7, 2), (9, 16), (6, 12, 3)])
def test_the_pvalue_is_the_rank_among_all_relabellings(shape, rng):
    curves = rng.lognormal(size=shape)
    n = len(curves)
    results = [quietly(curves, np.roll(labels(n - 1), row)) for row in range(n)]
    statistics = np.array([result.statistic for result in results])
    for result in results:
        assert result.pvalue == np.mean(statistics >= result.statistic - 1e-9)
        np.testing.assert_allclose(
            np.sort(result.null_distribution), np.sort(statistics), atol=1e-9
        )
    assert sorted(result.pvalue for result in results) == pytest.approx(np.arange(1, n + 1) / n)
    assert results[0].exact


def test_the_evidence_is_that_of_the_t_of_one_case(rng):
    half = rng.normal(size=(6, 5))
    columns = np.vstack([half, -half])  # symmetric, so that no power is taken
    for row, evidence in enumerate(evidence_of_each(columns)):
        t = stats.ttest_ind(columns[[row]], np.delete(columns, row, axis=0)).statistic
        np.testing.assert_allclose(evidence, 11 * np.log1p(t**2 / 10))


@pytest.mark.parametrize("power", [0, 0.5, 1, 1.5, 2])
def test_the_powers_are_yeo_and_johnsons(power, rng):
    numbers = rng.normal(size=2000)
    np.testing.assert_allclose(unskewed(numbers, power), stats.yeojohnson(numbers, power))
    grid = np.linspace(-60, 60, 100_001)
    skewed = np.interp(numbers, stats.yeojohnson(grid, power), grid)
    assert best_power(skewed[:, None]) == power


@pytest.mark.parametrize("draw", [noisy, lambda rng, count: lognormal(1, rng, count)])
def test_the_corridor_holds_a_new_control(draw, rng):
    shares = []
    for _ in range(60):
        corridor = corridor_of(np.zeros((128, 1)), draw(rng, 25)[:, :, None], (128,))
        new = draw(rng, 100)
        shares.append(((corridor.low <= new) & (new <= corridor.high)).all(axis=1).mean())
    assert 0.93 < np.mean(shares) < 0.98


def test_the_corridor_of_skewed_controls_is_lopsided(rng):
    corridor = quietly(lognormal(1, rng, 41), labels(40)).pairs["control", "patient"].corridor
    assert (corridor.high - corridor.mean > 2 * (corridor.mean - corridor.low)).all()


def test_one_wild_channel_does_not_blow_up_the_corridor_of_another(rng):
    curves = np.stack([noisy(rng, 27), lognormal(1, rng, 27)], axis=2)
    curves[5, 60:70, 0] += 8
    corridor = quietly(curves, labels(26)).pairs["control", "patient"].corridor
    assert ((corridor.high - corridor.mean) / corridor.std).max() < 40


def test_the_answer_says_where_which_way_and_how_far(limping):
    result = compare(limping, labels(30), case="patient")
    pair = result.pairs["control", "patient"]
    (region,) = pair.localization.findings
    gaps = limping[0] - limping[1:].mean(axis=0)
    in_sds = gaps / limping[1:].std(axis=0, ddof=1)
    point = gaps.argmin()
    assert (result.pvalue, result.warnings, region.sign) == (1 / 31, (), -1)
    assert 34 <= region.first <= 40 < 69 <= region.last <= 75
    np.testing.assert_allclose(pair.difference.effect_size, in_sds)
    assert (
        f"It is below the controls' corridor from 40 to 69. It is furthest at {point}: "
        f"{-gaps[point]:.3g} below the controls' mean ({-in_sds[point]:.1f} SDs)."
    ) in text_of(result)
    assert "not a diagnosis" in result.summary()


def test_a_region_that_the_corridor_hardly_shows_is_told_too(rng):
    curves = rng.normal(size=(41, 128))
    curves[0, 20:100] += 2
    curves[0, 60] += 8
    assert "although most of that lies inside" in text_of(quietly(curves, labels(40)))
    curves = noisy(rng, 41)
    curves[0] = curves[1:].mean(axis=0)
    curves[0, 60:63] += 2
    text = text_of(quietly(curves, labels(40)))
    assert re.search(r"somewhere from [56]\d to 6\d, although no point there leaves", text)


def test_no_seed_order_or_unit_changes_the_answer(rng):
    curves = np.stack([noisy(rng, 25), lognormal(1, rng, 25)], axis=2)
    order = rng.permutation(25)
    first = quietly(curves, labels(24))
    second = quietly(curves[order] * [1e-140, 1e140], np.array(labels(24))[order], rng=1)
    assert first.pvalue == second.pvalue
    high, scaled = (each.pairs["control", "patient"].corridor.high for each in (first, second))
    np.testing.assert_allclose(scaled, high * [1e-140, 1e140], rtol=1e-6)


def test_a_case_of_one_noisy_trial_is_not_unusual_among_means_of_many(rng):
    subjects = np.r_[0, np.arange(1, 20).repeat(6)]
    pvalues = [
        quietly(rng.normal(size=(115, 12)), labels(114), subjects=subjects, rng=seed).pvalue
        for seed in range(30)
    ]
    assert sum(pvalue <= 0.05 for pvalue in pvalues) <= 6
    result = quietly(rng.normal(size=(115, 12)), labels(114), subjects=subjects)
    assert "leaves 95 curves out" in text_of(result)


def test_equally_many_trials_are_averaged(limping):
    trials = np.stack([limping + 1, limping - 1], axis=1).reshape(62, -1)
    result = quietly(trials, np.repeat(labels(30), 2), subjects=np.arange(31).repeat(2))
    assert result.statistic == pytest.approx(quietly(limping, labels(30)).statistic)


def test_too_few_controls_are_counted_and_their_range_is_shown(limping):
    with pytest.warns(LowResolutionWarning, match="That takes 19 controls"):
        result = compare(limping[:11], labels(10), case="patient")
    pair = result.pairs["control", "patient"]
    np.testing.assert_array_equal(pair.corridor.low, limping[1:11].min(axis=0))
    n_outside = sum(
        ((row < others.min(axis=0)) | (row > others.max(axis=0))).any()
        for index, row in enumerate(limping[1:11])
        for others in [np.delete(limping[1:11], index, axis=0)]
    )
    assert (result.pvalue, pair.corridor.coverage) == (1 / 11, None)
    assert np.isnan(pair.difference.low).all()
    assert "cannot be judged at level 0.05 with only 10 controls" in text_of(result)
    assert f"{n_outside} of the 10 controls also leave" in text_of(result)


def test_several_subjects_meet_the_same_controls_and_share_the_error(rng):
    curves = noisy(rng, 73)
    curves[1, 40:70] += 8
    people = ["ann", "bob", "cy", *range(70)]
    result = compare(curves, labels(70, 3), subjects=list(map(str, people)), case="patient")
    alone = [quietly(curves[[row, *range(3, 73)]], labels(70)).pvalue for row in range(3)]
    pairs = [result.pairs["control", name] for name in people[:3]]
    assert [pair.unadjusted_pvalue for pair in pairs] == alone
    assert [pair.pvalue for pair in pairs] == pytest.approx(multipletests(alone, method="holm")[1])
    assert result.pvalue == pytest.approx(3 / 71)
    assert "Of the 3 cases of 'patient', 'bob' departs" in text_of(result)
    assert "share an error rate of 0.05, by Holm's method" in text_of(result)


@pytest.mark.parametrize("kind", [bool, int])
def test_a_subject_whose_number_equals_the_controls_label_stays_a_case(kind, rng):
    groups = (np.arange(12) < 2).astype(kind)
    result = quietly(noisy(rng, 12), groups, subjects=np.arange(12), case=kind(1))
    assert [pair.sizes for pair in result.pairs.values()] == [(10, 1), (10, 1)]


def test_the_controls_are_all_the_rest_or_one_group_or_one_stratum(limping):
    groups = ["patient"] + ["young"] * 20 + ["old"] * 10
    pooled = quietly(limping, groups).pairs["controls", "patient"]
    named = quietly(limping, groups, control="young").pairs["young", "patient"]
    matched = quietly(limping, labels(30), strata=[0] * 21 + [1] * 10).pairs["control", "patient"]
    assert [pair.pvalue for pair in (pooled, named, matched)] == [1 / 31, 1 / 21, 1 / 21]
    np.testing.assert_array_equal(named.corridor.low, matched.corridor.low)


def test_a_subject_can_be_named_as_the_case(limping, tmp_path, capsys):
    people = [f"P{number}" for number in range(31)]
    alone = quietly(limping, None, subjects=people, case="P0").pairs["controls", "P0"]
    one_of_three = quietly(limping, labels(28, 3), subjects=people, case="P0")
    a_control = quietly(limping, labels(28, 3), subjects=people, case="P9", control="control")
    assert alone.sizes == (30, 1)
    assert one_of_three.pairs["control", "P0"].sizes == (28, 1)
    assert "The other subjects of 'patient' were left out." in text_of(one_of_three)
    assert a_control.pairs["control", "P9"].sizes == (27, 1)

    pd.DataFrame(limping).assign(person=people).to_csv(tmp_path / "d.csv", index=False)
    assert main(["compare", str(tmp_path / "d.csv"), "--subject", "person", "--case", "P0"]) == 0
    assert "'P0' departs from the 30 controls" in capsys.readouterr().out


def test_a_baseline_compares_the_changes(limping, rng):
    before = 10 * noisy(rng, 31)
    options = {"subjects": [*range(31)] * 2, "baseline": np.arange(62) < 31}
    result = quietly(np.vstack([before, before + limping]), labels(30) * 2, **options)
    np.testing.assert_allclose(result.pairs["control", "patient"].corridor.case, limping[0])


def test_curves_that_may_be_trials_draw_a_warning(rng):
    with pytest.warns(UserWarning, match="If those are people, the p-value is wrong"):
        compare(noisy(rng, 42), np.arange(21).repeat(2), case=0)
    with pytest.warns(UserWarning, match="each of the 2 curves of 'patient' counts as a case"):
        compare(noisy(rng, 42), labels(40, 2), case="patient")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"case": None}, "needs at least 2 curves, but has 1.* pass --case patient, or case="),
        ({"case": "nobody"}, "there is no group 'nobody'"),
        ({"control": "patient"}, "needs controls in another group"),
        ({"covariates": np.arange(31.0)}, "cannot be adjusted for covariates"),
        ({"method": "haar"}, "adaptive test only"),
        ({"subjects": [0, *range(30)]}, "is both a case and a control"),
        ({"strata": [0, 0] + [1] * 29}, "at least 2 controls in its stratum, but has 1"),
    ],
)
def test_what_cannot_be_tested_is_refused(options, message, limping):
    with pytest.raises(ValueError, match=message):
        quietly(limping, labels(30), **options)


def test_points_at_which_the_controls_agree(limping):
    limping[:, 100:] = 0
    limping[0, 120] = 3
    assert "at 120: 3 above the controls' mean (where they all agree)" in text_of(
        quietly(limping, labels(30))
    )
    assert quietly(np.ones((21, 5)), labels(20)).pvalue == 1


def test_the_figure_has_the_case_over_the_corridor_in_each_channel(limping):
    curves = np.stack([limping, 2 * limping, limping[::-1]], axis=2)
    figure = quietly(curves, labels(30), log=True).plot()
    for channel, axes in enumerate(figure.axes):
        mean, case = (line.get_ydata() for line in axes.lines[:2])
        np.testing.assert_allclose(case, curves[0, :, channel])
        np.testing.assert_allclose(mean, stats.gmean(curves[1:, :, channel]))
    assert len(figure.axes) == 3
    plt.close(figure)


@pytest.mark.parametrize("n_controls", [10, 30])
def test_the_command_writes_every_output(n_controls, limping, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame(limping[: n_controls + 1])
    frame.assign(group=["<b>me"] + ["control"] * n_controls).to_csv("d.csv", index=False)
    outputs = "--report r.html --plot r.png --regions a.csv --pointwise b.csv --save r.json --json"
    assert main(["compare", "d.csv", "--case", "<b>me", *outputs.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    page = (tmp_path / "r.html").read_text("utf-8")
    corridor = Comparison.load("r.json").pairs["control", "<b>me"].corridor
    assert (printed["case"], printed["pvalue"]) == ("<b>me", 1 / (n_controls + 1))
    assert any(
        each["first"] <= 40 and each["last"] >= 69 for each in printed["pairs"][0]["outside"]
    )
    np.testing.assert_allclose(pd.read_csv("b.csv").corridor_low, corridor.low)
    assert "<b>" not in page
    assert re.search("not a diagnosis.*<figure>", page, re.DOTALL)
