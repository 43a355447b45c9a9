import itertools
import pickle
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from cases.study_nulls import drifting_visits
from scipy import stats
from support import unpack

from mixproj_core import (
    Comparison,
    LowResolutionWarning,
    Result,
    adaptive_test,
    compare,
    projection_test,
)
from mixproj_core.design.trials import equalize
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.setup import set_up
from mixproj_core.engine.threads import Workers, single_threaded
from mixproj_core.inference.analysis.multiplicity import multipliers, step_down
from mixproj_core.inference.projection import projection
from mixproj_core.research.simulations.whole_studies import overall_pvalue

pytestmark = pytest.mark.filterwarnings("ignore::mixproj_core.LowResolutionWarning")
QUICK = {"n_permutations": 199, "rng": 3}


def text(result):
    return " ".join(str(result).split())


def allowed(groups, strata):
    """Every labelling that keeps each stratum's counts."""
    cells = sorted(zip(strata, groups, strict=True))
    return [
        g
        for g in set(itertools.permutations(groups))
        if sorted(zip(strata, g, strict=True)) == cells
    ]


SMALL = [([0, 0, 1, 1, 2, 2, 2], [0] * 7), ([0, 1, 2, 0, 1, 2, 1, 2], [0, 0, 0, 1, 1, 1, 2, 2])]


@pytest.mark.parametrize(("groups", "strata"), SMALL)
@pytest.mark.parametrize("n_channels", [1, 2])
def test_the_papers_test_on_three_groups_equals_brute_force(groups, strata, n_channels, rng):
    curves, groups, strata = (
        rng.normal(size=(len(groups), 5, n_channels)),
        np.array(groups),
        np.array(strata),
    )
    options = {"center": False, "n_permutations": 999, "rng": rng, "workers": Workers()}
    order = np.argsort(groups, kind="stable")
    outcome = projection("haar-fourier", 4)(
        set_up([curves[groups == g] for g in range(3)], strata[order], **options)
    )
    scaled = curves / np.sqrt(curves.var(axis=0).mean(axis=0))
    projections = outcome.directions @ scaled.reshape(len(curves), -1).T

    def statistic(labels):
        members = [np.array(labels) == g for g in range(3)]
        distances = [
            np.mean([stats.ks_2samp(p[m], p[~m]).statistic for p in projections]) for m in members
        ]
        return np.average(distances, weights=[m.sum() * (~m).sum() for m in members])

    everything = np.array([statistic(labels) for labels in allowed(groups.tolist(), strata)])
    np.testing.assert_allclose(np.sort(outcome.statistics[1:]), np.sort(everything))
    assert outcome.pvalue == np.mean(everything >= statistic(groups) - 1e-12)


@pytest.mark.filterwarnings("ignore:compared only in the conditions")
@pytest.mark.parametrize(
    ("groups", "strata", "n_channels"), [([0, 0, 1, 1, 2, 2], [0] * 6, 1), (*SMALL[1], 2)]
)
def test_the_adaptive_pvalue_is_the_rank_among_all_labellings(groups, strata, n_channels, rng):
    curves = rng.normal(size=(len(groups), 4, n_channels))
    design = {"subjects": strata} if any(strata) else {}
    results = [
        compare(curves, labels, **design, rng=0, n_permutations=299)
        for labels in allowed(groups, strata)
    ]
    statistics = np.array([result.statistic for result in results])
    for result in results:
        assert result.exact
        assert result.pvalue == np.mean(statistics >= result.statistic - 1e-9)


@pytest.mark.parametrize(("groups", "strata"), SMALL)
def test_random_labellings_of_three_groups_are_uniform(groups, strata, rng):
    samples = [rng.normal(size=(groups.count(g), 2)) for g in range(3)]
    scheme = scheme_of(pool_groups(samples, np.array(strata)[np.argsort(groups, kind="stable")]))
    marks = unpack(Labellings(scheme, 20, 5).words(1, 400))
    assert (marks.sum(axis=0) == 1).all()
    counts = np.unique(marks.argmax(axis=0), axis=1, return_counts=True)[1]
    assert len(counts) == len(allowed(groups, strata))
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("shape", [(12, 16), (12, 8, 3)])
@pytest.mark.parametrize("method", ["adaptive", "haar-fourier", "fpca"])
def test_two_groups_give_the_two_sample_pvalue(shape, method, rng):
    x, y = rng.normal(size=(2, *shape))
    pairs, sites = np.tile(np.arange(12), 2), np.arange(24) % 3
    law = {} if method == "adaptive" else {"n_directions": 30}
    for ours, theirs in [
        ({}, {}),
        ({"strata": sites}, {"strata": sites}),
        ({"strata": sites, "center": True},) * 2,
        ({"subjects": pairs}, {"paired": True, "center": True}),
        ({"subjects": pairs, "center": False}, {"paired": True}),
    ]:
        found = compare(np.r_[x, y], ["x"] * 12 + ["y"] * 12, method=method, **ours, **law, **QUICK)
        expected = (
            projection_test(x, y, method, **theirs, **law, **QUICK)
            if law
            else adaptive_test(x, y, **theirs, **QUICK)
        )
        assert found.pvalue == found.pairs["x", "y"].pvalue == expected.pvalue
        np.testing.assert_allclose(found.pairs["x", "y"].difference.high, expected.difference.high)


@pytest.mark.parametrize("method", ["adaptive", "haar-fourier-fpca"])
@pytest.mark.parametrize("design", ["free", "strata", "between", "within", "covariate"])
def test_row_order_names_and_units_change_nothing(method, design, rng):
    curves, groups = rng.normal(size=(72, 9, 3)).round(1), np.arange(72) % 3
    column = {
        "free": {},
        "strata": {"strata": rng.integers(3, size=72)},
        "between": {"subjects": 10 * groups + np.sort(rng.integers(6, size=72))},
        "within": {"subjects": np.sort(np.r_[np.arange(64) // 8, 0, 0, 0, 3, 3, 5, 5, 5])},
        "covariate": {"covariates": rng.normal(size=72)},
    }[design]
    options = QUICK | {"method": method, "n_directions": None if method == "adaptive" else 30}
    a = compare(curves, np.array(["a", "b", "c"])[groups], **column, **options)
    order = rng.permutation(72)
    shuffled = {name: entries[order] for name, entries in column.items()}
    b = compare(
        curves[order] * [1, 977.7, 1e-3], np.array([9, 2, 5])[groups[order]], **shuffled, **options
    )
    assert a.pvalue == b.pvalue
    for ours, theirs in (("a", "b"), (9, 2)), (("a", "c"), (9, 5)), (("b", "c"), (2, 5)):
        assert a.pairs[ours].unadjusted_pvalue == b.pairs[theirs].unadjusted_pvalue


def test_step_down_by_hand():
    raw = np.array([0.04, 0.001, 0.5, 0.02, 0.01, 0.3])
    holm, shaffer = (multipliers(4, against_control=False, independent=i) for i in (False, True))
    assert step_down(raw, holm, 0.002) == pytest.approx([0.12, 0.006, 0.6, 0.08, 0.05, 0.6])
    assert step_down(raw, shaffer, 0.004) == pytest.approx([0.12, 0.004, 0.6, 0.06, 0.03, 0.6])
    assert multipliers(4, against_control=True, independent=True).tolist() == [2, 2, 1]


def test_pairs_name_the_group_the_channel_and_the_way(rng, tmp_path):
    curves, groups = rng.normal(size=(40, 30, 3)), np.repeat(["a", "b", "sham", "z"], 10)
    curves[10:20, 10:20, 2] += 4
    result = compare(curves, groups, control="Sham", rng=0, n_permutations=999)
    assert list(result.pairs) == [("a", "sham"), ("b", "sham"), ("sham", "z")]
    assert [pair.pvalue <= 0.05 for pair in result.pairs.values()] == [False, True, False]
    (down,), (up,) = (
        result.pairs[key].localization.findings for key in (("b", "sham"), ("sham", "b"))
    )
    assert (down.channel, down.sign, up.sign, up.low) == (2, -1, 1, -down.high)
    assert "In channel 2, " in text(result)
    assert "'b' is higher" in text(result)
    assert result.regions()[["x", "y", "sign"]].to_numpy().tolist() == [["sham", "b", 1]]
    assert len(result.pointwise()) == 3 * 30 * 3

    result.save(tmp_path / "c.json")
    for copy in Comparison.load(tmp_path / "c.json"), pickle.loads(pickle.dumps(result)):
        np.testing.assert_equal(asdict(replace(copy, pairs={})), asdict(replace(result, pairs={})))
        np.testing.assert_equal(*([asdict(p) for p in r.pairs.values()] for r in (copy, result)))
    with pytest.raises(ValueError, match=r"Comparison\.load"):
        Result.load(tmp_path / "c.json")


@pytest.mark.parametrize("effect", ["one", "all", "contrast", "coupling"])
def test_each_kind_of_difference_between_channels_is_found(effect, rng):
    link = 3 if effect == "contrast" else 0
    x, y = rng.normal(size=(2, 15, 24, 6)) + link * rng.normal(size=(2, 15, 24, 1))
    bump = np.sin(np.linspace(0, np.pi, 24))[:, None]
    y += bump * {"one": [1.2, 0, 0, 0, 0, 0], "all": 0.4, "contrast": [1, -1, 0, 0, 0, 0]}.get(
        effect, 0
    )
    if effect == "coupling":
        y[..., 1] = 0.6 * y[..., 0] + 0.8 * y[..., 1]
    assert adaptive_test(x, y, rng=0).pvalue <= 0.01


def rejections(count, run):
    with single_threaded():
        return sum(run() for _ in range(count))


def test_unequal_trials_keep_the_level_that_plain_means_lose(rng):
    subjects = np.repeat(np.arange(16), [2] * 8 + [9] * 8)

    def run():
        curves = rng.normal(size=(16, 12))[subjects] + 2 * rng.normal(size=(len(subjects), 12))
        means = pd.DataFrame(curves).groupby(subjects).mean().to_numpy()
        ours = compare(curves, subjects // 8, subjects=subjects, n_permutations=39, rng=rng)
        return (
            np.array(
                [
                    ours.pvalue,
                    adaptive_test(means[:8], means[8:], n_permutations=39, rng=rng).pvalue,
                ]
            )
            <= 0.05
        )

    ours, plain = rejections(200, run)
    assert ours <= stats.binom.ppf(0.999, 200, 0.05) < plain


def test_one_subject_with_few_trials_does_not_cost_the_others_theirs():
    group, free = np.arange(12) // 6, np.zeros(12, int)
    used, strata = equalize(np.r_[1, [20] * 10, 19], group, free, True)
    assert (used.tolist(), strata.tolist()) == ([1] + [19] * 11, [0] + [1] * 11)
    used, strata = equalize(np.repeat([2, 9], 6), group, free, True)
    assert (set(used), set(strata)) == ({2}, {0})


def test_trials_are_averaged_and_the_design_is_said(rng):
    curves = rng.normal(size=(2, 6, 3, 10))
    groups, subjects = np.repeat([0, 1], 18), np.repeat(np.arange(12), 3)
    result = compare(curves.reshape(36, 10), groups, subjects=subjects, **QUICK)
    assert result.pvalue == adaptive_test(*curves.mean(axis=2), **QUICK).pvalue
    assert "Between subjects" in text(result)
    assert "its 3 trials are averaged" in text(result)
    result = compare(curves.reshape(36, 10), groups, subjects=subjects % 6, **QUICK)
    assert "6 subjects, each in both conditions" in text(result)


def test_subjects_who_lack_a_condition_are_named(rng):
    subjects, groups = np.repeat(list("pqrstuvw"), 3)[3:], np.tile(list("abc"), 7)
    kept = ~np.isin(np.arange(21), [0, 1, 5])
    with pytest.warns(UserWarning, match="subjects '[qr]'") as caught:
        result = compare(rng.normal(size=(18, 8)), groups[kept], subjects=subjects[kept], **QUICK)
    assert "left out, having only one condition: subjects 'q' (no 'a', 'b')" in text(result)
    assert "that they have: subjects 'r' (no 'c')" in text(result)
    assert {str(warning.message) for warning in caught} == set(result.warnings)
    assert [pair.sizes for pair in result.pairs.values()] == [(6, 6), (5, 5), (5, 5)]


def test_a_baseline_compares_changes(rng):
    before, change = 50 * rng.normal(size=(14, 8)), rng.normal(size=(14, 8))
    frame = pd.DataFrame(np.r_[before, before + change]).add_prefix("t")
    frame = frame.assign(who=[*range(14)] * 2, arm=[*"ab"] * 14, visit=["pre"] * 14 + ["post"] * 14)
    with pytest.warns(UserWarning, match="left out for lack of a baseline.*'13'"):
        result = compare(frame[:-1], "arm", subjects="who", baseline="visit=Pre", **QUICK)
    assert result.pvalue == adaptive_test(change[::2], change[1:13:2], **QUICK).pvalue
    assert "change from 'Pre'" in text(result)


def test_a_covariate_that_drives_the_curves_is_removed(rng):
    groups = np.repeat([0, 1], [8, 22])

    def run():
        speed = rng.normal(size=30) + groups
        curves = rng.normal(size=(30, 32)) + 2 * speed[:, None]
        given = ({"covariates": speed}, {})
        return (
            np.array(
                [compare(curves, groups, **g, n_permutations=39, rng=rng).pvalue for g in given]
            )
            <= 0.05
        )

    adjusted, plain = rejections(100, run)
    assert adjusted <= stats.binom.ppf(0.999, 100, 0.05) < plain


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("covariates", [np.arange(12) // 6, np.vander(np.linspace(-1, 1, 12), 12)])
def test_covariates_that_leave_nothing_to_test_are_refused_before_any_fit(covariates, rng):
    with pytest.raises(ValueError, match=r"determines groups|too few curves"):
        compare(rng.normal(size=(12, 6)), np.arange(12) // 6, covariates=covariates, **QUICK)


def test_the_adjusted_difference_is_the_regressions(rng):
    groups, sex = np.arange(24) // 12, [*"fm"] * 12
    speed = rng.normal(size=24) + 5 * groups
    curves = rng.normal(size=(24, 6)) + speed[:, None]
    with pytest.warns(UserWarning, match="covariate 'speed' nearly determines"):
        result = compare(curves, groups, covariates={"speed": speed, "sex": sex}, **QUICK)
    fitted = np.linalg.lstsq(np.c_[groups, speed, np.eye(2)[np.arange(24) % 2]], curves)[0]
    np.testing.assert_allclose(result.pairs[0, 1].difference.estimate, fitted[0])
    assert "of means alone, and its p-value is approximate" in text(result)


@pytest.mark.parametrize("start", [-180, 0])
def test_wrapped_angles_are_noticed_and_unwrapped(start, rng):
    angles = (
        start
        + 40 * np.sin(np.linspace(0, 6, 30))
        + 8 * rng.normal(size=(16, 1))
        + rng.normal(size=(16, 30))
    )
    wrapped, groups = (angles - start) % 360 + start, np.arange(16) % 2
    with pytest.warns(UserWarning, match="wrap at 360 degrees.*unwrap=True"):
        compare(wrapped, groups, **QUICK)
    found, expected = (
        compare(wrapped, groups, unwrap=True, **QUICK),
        compare(angles, groups, **QUICK),
    )
    assert found.pvalue == expected.pvalue
    assert not found.warnings + expected.warnings


def test_groups_too_small_for_so_many_pairs_are_told_so(rng):
    with pytest.warns(LowResolutionWarning, match="no pair can reach significance"):
        compare(rng.normal(size=(16, 8)), np.arange(16) % 4, **QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": None}, "which group"),
        ({"groups": [1] * 12}, "needs two"),
        ({"groups": [1] * 11 + [2]}, "'2' needs at least 2 curves"),
        ({"subjects": [0, 1, 2, 3, 4, 5, 0, 1, 6, 7, 8, 9]}, "neither between nor within"),
        ({"subjects": np.arange(12) // 2, "strata": [0, 1] * 6}, "in several strata"),
        ({"strata": np.arange(12) // 6}, "shares no stratum"),
        ({"covariates": np.arange(12) // 6}, "determines groups"),
        ({"covariates": np.eye(12)[:, :10]}, "too few curves"),
        ({"control": "c"}, "no group 'c'"),
        ({"baseline": [True, False] * 6}, "needs the subjects"),
        ({"center": True}, "center needs"),
        ({"method": "haar", "n_directions": 0}, "n_directions"),
        ({"method": "wavelet"}, "method must be"),
    ],
)
def test_impossible_designs_are_refused(options, message, rng):
    with pytest.raises(ValueError, match=message):
        compare(rng.normal(size=(12, 8)), **{"groups": ["a"] * 6 + ["b"] * 6} | options)


def test_correlation_between_visits_alone_is_seldom_taken_for_a_difference(rng):
    """Views of spread rejected nearly always here. The level is still not exact."""
    assert rejections(100, lambda: overall_pvalue(drifting_visits(rng), rng, 39) <= 0.05) <= 20
