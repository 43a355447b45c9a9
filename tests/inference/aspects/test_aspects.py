"""The answer says in what the groups differ, and what may mislead."""

import numpy as np
import pandas as pd
import pytest
from cases.pure_changes import CASES, draw, one_peak

from mixproj_core import Comparison, adaptive_test, compare, read_groups, read_study
from mixproj_core.engine.pool import pool_groups
from mixproj_core.inference.aspects.naming import aspects_of
from mixproj_core.inference.where.spread import deviations, spread_ratio
from mixproj_core.output.text.methods_groups import methods_paragraph
from mixproj_core.output.view import view_of

GROUPS, QUICK = np.repeat(["a", "b"], 20), {"n_permutations": 199, "rng": 0}


def changed(change, size, rng):
    return np.r_[draw("", one_peak, 32, 20, 0, rng), draw(change, one_peak, 32, 20, size, rng)]


def words(result):
    return " ".join(result.summary().split())


@pytest.mark.parametrize("case", CASES)
def test_a_clear_change_is_named(case, rng):
    kind, group = CASES[case]
    size = {"means": 2.5, "spread": 3, "roughness": 1, "timing": 0.8}[kind]
    result = adaptive_test(group(30, 0, rng), group(30, size, rng), **QUICK)
    assert result.aspects[0].kind == kind
    assert f"seems to lie in the {kind}" in words(result)


@pytest.mark.parametrize("lag", [-2, 0.7, 2])
def test_the_lag_is_in_the_units_of_the_axis(lag, rng):
    frame = pd.DataFrame(changed("lag", lag, rng), columns=[f"{10 * n} ms" for n in range(32)])
    result = compare(frame, GROUPS, **QUICK)
    points = result.pairs["a", "b"].aspects[0].size
    assert points == pytest.approx(3.1 * lag, rel=0.25)
    assert result.pairs["b", "a"].aspects[0].size == -points
    assert (
        f"'b' is {'later' if lag > 0 else 'earlier'} by about {abs(10 * points):.0f} ms"
        in words(result)
    )


def test_spread_has_a_sign_and_a_size_and_the_means_a_bound(rng):
    result = compare(changed("scale", 2, rng)[::-1], GROUPS, **QUICK)
    pair, band = result.pairs["b", "a"], result.pairs["a", "b"].difference
    (_, low, high), bound = pair.localization.findings[0].ratio, words(result).split("than ")[1]
    assert low < 3 < high
    assert "where group 'a' varies" in words(result)
    assert "No difference in the means is shown" in words(result)
    assert 1 <= float(bound.split(". ")[0]) / np.abs([band.low, band.high]).max() < 1.1


@pytest.mark.parametrize("sizes", [(20, 20), (6, 30)])
def test_the_interval_of_a_ratio_covers(sizes, rng):
    in_y, covered = np.repeat([False, True], sizes), 0
    for _ in range(300):
        curves = draw("", one_peak, 32, len(in_y), 0, rng) - one_peak(np.linspace(0, 1, 32))
        squares = np.square(deviations(curves * (1 + in_y[:, None]), in_y)).mean(axis=1)
        _, low, high = spread_ratio(squares, in_y, None)
        covered += low < 2 < high
    assert 0.9 < covered / 300 < 0.995


def test_a_test_of_means_that_rejects_names_the_means(rng):
    alike = pool_groups([rng.normal(size=(20, 12))] * 2)
    assert aspects_of(alike, only_means=False) == ()
    assert [aspect.kind for aspect in aspects_of(alike, only_means=True)] == ["means"]


def test_channels_that_move_together(rng):
    curves = rng.normal(size=(40, 30, 3))
    curves[20:, :, 2] = 0.6 * curves[20:, :, 0] + 0.8 * curves[20:, :, 2]
    (aspect,) = compare(curves, GROUPS, **QUICK).pairs["a", "b"].aspects
    assert (aspect.kind, aspect.channels) == ("coupling", (0, 2))
    assert aspect.size == pytest.approx(0.6, abs=0.15)


def test_the_strength_of_a_rhythm(rng):
    curves, phases = rng.normal(size=(40, 100)), rng.uniform(0, 7, (20, 1))
    curves[20:] += np.sin(np.arange(100) + phases)
    assert compare(curves, GROUPS, **QUICK).pairs["a", "b"].aspects[0].kind == "rhythm"


def test_fewer_decimals_are_named_and_called_small(rng):
    smooth = np.sin(np.linspace(0, np.pi, 60)) ** 2 * rng.normal(size=(40, 1))
    x, y = smooth[:20].round(2), smooth[20:].round(4)
    for test in (
        (lambda: adaptive_test(x, y, **QUICK)),
        lambda: compare(np.r_[x, y], GROUPS, **QUICK),
    ):
        with pytest.warns(UserWarning, match="number of decimals is 2 in '[xa]' and 4 in"):
            assert "small beside the curves' own variation" in words(test())


def in_long_form(curves):
    rows = [(n, GROUPS[n], t, v) for n, curve in enumerate(curves) for t, v in enumerate(curve)]
    return pd.DataFrame(rows, columns=["id", "arm", "time", "value"])


def test_lengths_and_gaps_are_remembered_and_reported(rng):
    curves = rng.normal(size=(40, 40))
    uneven = in_long_form([curve[: 32 if n < 20 else 40] for n, curve in enumerate(curves)])
    study = read_study(uneven, group="arm", regrid=20, stretch=True, where="id!=0")
    assert not compare(study, np.arange(39) % 2, **QUICK).warnings
    with pytest.warns(UserWarning, match="'b' lasted 26% longer than those of 'a'"):
        methods = methods_paragraph(view_of(compare(study, **QUICK)))
    for part in "'id' was '0' were left out", "stretched", "onto 20 evenly", "same distribution":
        assert part in methods
    twice_as_dense = in_long_form(curves[:, :39]).query("arm == 'b' or time % 2 == 0")
    with pytest.warns(UserWarning, match="before interpolation is 20 in 'a' and 39 in 'b'"):
        compare(read_study(twice_as_dense, group="arm", regrid=20), **QUICK)
    curves[20:, 5:9] = np.nan
    study = read_study(in_long_form(curves), group="arm", fill=True)
    assert study.preparation == ("Gaps in 20 of the curves were filled by linear interpolation.",)
    with pytest.warns(UserWarning, match="filled gaps is 0 in 'a' and 4 in 'b'"):
        read_groups(in_long_form(curves), group="arm", fill=True)


def test_groups_formed_by_their_baseline(rng):
    visits = rng.normal(size=(80, 1)) + rng.normal(0, 0.3, (80, 10))
    high = np.tile(visits[:40].mean(axis=1) > 0, 2)
    design = {"subjects": np.arange(80) % 40, "baseline": np.arange(80) < 40}
    with pytest.warns(UserWarning, match="regression to the mean"):
        compare(visits, high, **design, **QUICK)
    assert not compare(visits, np.tile(GROUPS, 2), **design, **QUICK).warnings


def test_no_region_runs_over_points_where_all_curves_agree(rng):
    stance = np.isin(np.arange(60) // 10, [0, 1, 3, 4])
    curves = (rng.normal(size=(40, 60)) + 1.0 * (GROUPS == "b")[:, None]) * stance
    found = compare(curves, GROUPS, **QUICK).pairs["a", "b"].localization.findings
    regions = [stance[f.first : f.last + 1] for f in found if f.domain == "time"]
    assert len(regions) == 2
    assert np.concatenate(regions).all()


def test_a_verdict_that_hangs_on_the_trials_drawn_is_flagged(rng):
    subjects = np.repeat(np.arange(24), [2] * 12 + [10] * 12)
    noise, in_y = rng.normal(size=(len(subjects), 8)), subjects >= 12

    def runs(shift):
        data = {"curves": noise + shift * in_y[:, None], "groups": in_y, "subjects": subjects}
        return [compare(**data, n_permutations=199, rng=seed) for seed in range(6)]

    borderline = next(
        each
        for each in map(runs, np.arange(0.1, 1, 0.1))
        if 2 <= sum(r.pvalue <= 0.05 for r in each) <= 4
    )
    assert sum("since it picks other trials" in words(run) for run in borderline) >= 4
    assert not any("Another seed" in words(run) for run in runs(3))
    assert "left out 96 of the 144 trials" in methods_paragraph(view_of(borderline[0]))


def test_the_methods_are_true_within_subjects(rng):
    subjects, groups = np.divmod(np.arange(31), 3)
    with pytest.warns(UserWarning, match="left out"):
        result = compare(rng.normal(size=(31, 8)), groups, subjects=subjects, **QUICK)
    methods = methods_paragraph(view_of(result))
    for part in "1 of the 11 subjects", "hardly the spread", "deviation of the differences":
        assert part in methods
    assert "location, spread" not in methods


def test_aspects_and_a_sample_of_curves_are_saved_and_shown(rng, tmp_path):
    curves = np.r_[changed("scale", 2, rng), rng.normal(size=(50, 32))]
    result = compare(curves, [*GROUPS, *"c" * 50], **QUICK)
    result.save(tmp_path / "r.json")
    loaded = Comparison.load(tmp_path / "r.json")
    assert loaded.pairs["a", "b"].aspects == result.pairs["a", "b"].aspects
    assert [len(group.curves) for group in loaded.groups] == [20, 20, 20]
    assert all((curves[40:] == curve).all(axis=1).any() for curve in loaded.groups[2].curves)
    loaded.report(tmp_path / "r.html")
    assert "The thin lines are up to 20 of its curves" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("kind", ["means", "spread", "roughness"])
def test_the_one_channel_of_many_that_differs_is_described(kind, rng):
    curves = rng.normal(size=(60, 40, 20)).cumsum(axis=1)
    own = curves[30:, :, 17]
    own += {"means": 9, "spread": 2 * own, "roughness": rng.normal(0, 1.5, own.shape)}[kind]
    (pair,) = compare(curves, np.arange(60) // 30, n_permutations=99, rng=0).pairs.values()
    assert (pair.aspects[0].kind, pair.aspects[0].channels) == (kind, (17,))
