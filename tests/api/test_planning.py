"""Power for the designs that `compare` takes."""

from dataclasses import replace

import numpy as np
import pytest

from mixproj_core import compare, power_curve
from mixproj_core.api.planning import GroupPlan
from mixproj_core.api.replication import generator_for
from mixproj_core.design.subsampling import draw_subjects
from mixproj_core.study.containers.building import as_study

QUICK = {"method": "haar", "n_directions": 10, "n_permutations": 39}
PLAN = GroupPlan(**QUICK)


def design_of(data):
    return PLAN.design(data)[0]


def pvalue_of(design, rng):
    return PLAN.test(design, rng).pvalue


def model(name, shift=0.4):
    """Three groups and two channels. Subjects have a level of their own, and 2 or 4 trials."""

    def draw(n, rng):
        trials = np.tile([2, 4], 3 * n)[: 3 * n]
        unit = np.repeat(np.arange(3 * n), trials)
        groups, subjects = unit // n, unit % n if name == "within" else unit
        curves = rng.normal(size=(len(unit), 6, 2)) + rng.normal(size=(3 * n, 1, 1))[subjects]
        data = {"groups": groups, "subjects": subjects}
        effect = shift * groups
        if name == "covariate":
            data["covariates"] = {"age": rng.normal(size=3 * n)[unit]}
        if name == "strata":
            data["strata"] = unit % 2
        if name == "baseline":
            data["baseline"] = np.arange(len(unit)) % 2 == 0
            effect = effect * ~data["baseline"]
        return data | {"curves": curves + effect[:, None, None]}

    return draw


DESIGNS = ["between", "within", "covariate", "strata", "baseline"]


@pytest.mark.parametrize("name", DESIGNS)
def test_a_replication_is_the_overall_test_of_compare(name):
    draw = model(name, 0.1)
    for seed in range(3):
        data = draw(8, np.random.default_rng(seed))
        found = pvalue_of(design_of(data), np.random.default_rng(seed))
        with pytest.warns(UserWarning, match="pairs to adjust for"):
            assert found == compare(**data, **QUICK, rng=seed).pvalue


@pytest.mark.filterwarnings("ignore::mixproj_core.LowResolutionWarning")
def test_power_from_a_generator_is_the_share_of_comparisons_that_reject():
    draw, rejected = model("within", 0.2), []
    for replication in range(20):
        rng = generator_for(1, "power/8", replication)
        rejected.append(compare(**draw(8, rng), **QUICK, rng=rng).pvalue <= 0.05)
    curve = power_curve(draw, sizes=[8], n_replications=20, rng=1, **QUICK)
    assert 0 < curve.power[0] == np.mean(rejected) < 1
    assert "n counts subjects in all" in str(curve)
    assert "3 conditions, centred" in curve.design

    def as_a_study(n, rng):
        return as_study(**draw(n, rng))

    assert (
        power_curve(as_a_study, sizes=[8], n_replications=20, rng=1, **QUICK).power == curve.power
    )


@pytest.mark.parametrize("name", DESIGNS)
def test_subjects_are_drawn_whole(name, rng):
    data = model(name)(10, rng)
    data["curves"][:, 0, 0] = tags = np.sin(data["subjects"])
    pilot = design_of(data)
    drawn = draw_subjects(pilot, 6, rng)
    subjects = np.unique(drawn.values[:, 0, 0])
    assert len(subjects) == (6 if name == "within" else 18)
    kept = np.isin(tags, subjects)
    np.testing.assert_array_equal(drawn.values, data["curves"][kept])
    ages = {"age": data["covariates"]["age"][kept]} if name == "covariate" else None
    by_hand = {key: value[kept] for key, value in data.items() if key != "covariates"}
    expected = design_of(by_hand | {"covariates": ages})
    assert pvalue_of(drawn, np.random.default_rng(1)) == pvalue_of(
        expected, np.random.default_rng(1)
    )


def test_a_pilot_study_says_what_n_counts(rng):
    data = model("between", 1.0)(16, rng)
    settings = {"sizes": [3, 12], "n_replications": 30, "rng": 1} | QUICK
    curve = power_curve(as_study(**data), **settings)
    assert curve.pilot_sizes == (16, 16, 16)
    assert curve.power[0] < curve.power[1]
    assert "12 subjects in each group" in str(curve)
    assert curve.plot().axes[0].get_xlabel() == "Subjects in each group"
    assert (power_curve(data.pop("curves"), **data, **settings).power == curve.power).all()


def test_a_draw_that_compare_would_refuse_finds_nothing(rng):
    pilot = design_of(model("covariate", 5)(10, rng))
    assert pvalue_of(pilot, rng) <= 0.05
    assert pvalue_of(draw_subjects(pilot, 2, rng), rng) == 1
    assert pvalue_of(replace(pilot, kind="stratified", strata=pilot.group), rng) == 1


def test_mistakes_are_named(rng):
    data = model("within")(6, rng)
    curves = data.pop("curves")
    with pytest.raises(ValueError, match="the pilot has 6 subjects"):
        power_curve(curves, **data, sizes=[7])
    with pytest.raises(ValueError, match="with groups=, give all curves as x"):
        power_curve(curves, curves, **data)
    with pytest.raises(ValueError, match="needs a study"):
        power_curve(curves, curves + 1, baseline="visit=0", sizes=[4])
    with pytest.raises(ValueError, match="this one has curves, labels"):
        power_curve(lambda n, rng: {"curves": curves, "labels": data["groups"]}, sizes=[4])
