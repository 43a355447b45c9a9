"""Clusters in `anova`, `compare` and `power_curve`, against their means and statsmodels."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from cases.structure_suite import EQUAL, IN_CAGES, UNEQUAL, cages, litters, visits_in_cages
from scipy import stats

from mixproj_core import Anova, Comparison, anova, compare, power_curve
from mixproj_core.design.samples import sample_of
from mixproj_core.design.units import design_of
from mixproj_core.study.containers.building import as_study

QUICK = {"n_permutations": 199, "rng": 0}
IN_LITTERS = {"subjects": "mouse", "clusters": "litter"}
pytestmark = pytest.mark.filterwarnings("ignore:a group has fewer", "ignore:.*at baseline")


def wide(curves, table):
    return pd.concat([table, pd.DataFrame(curves).add_prefix("t")], axis=1)


def means_of(curves, table, *keys):
    """Average each mouse's trials, and then the mice that agree in these columns."""
    by_mouse = wide(curves, table[["mouse", *keys]]).groupby(["mouse", *keys]).mean()
    return by_mouse.groupby(list(keys)).mean()


@pytest.mark.parametrize(
    ("draw", "model", "cluster"),
    [
        (lambda rng: cages(*EQUAL, rng, 1), "arm", "cage"),
        (lambda rng: cages(*UNEQUAL, rng, 1, most_trials=4), "arm", "cage"),
        (lambda rng: litters(rng, 0.5), "arm", "litter"),
        (lambda rng: visits_in_cages("visit", rng, 0.5), "arm * visit", "cage"),
    ],
)
def test_anova_of_clusters_is_that_of_their_means(draw, model, cluster, rng):
    curves, table = draw(rng)
    result = anova(curves, model, table=table, subjects="mouse", clusters=cluster, **QUICK)
    means = means_of(curves, table, cluster, *model.split(" * "))
    expected = anova(means, model, subjects=cluster, **QUICK)
    for name, term in result.terms.items():
        assert term.pvalue == expected.terms[name].pvalue
        ours, theirs = (each.contrasts[0].difference for each in (term, expected.terms[name]))
        np.testing.assert_allclose([ours.low, ours.high], [theirs.low, theirs.high], atol=1e-8)
    np.testing.assert_allclose(result.groups[0].std, expected.groups[0].std)


def test_errors_are_welchs_on_the_cages_and_the_effect_size_is_by_the_mice(rng):
    curves, table = cages(*UNEQUAL, rng, 1)
    (effect,) = anova(curves, "arm", table=table, **IN_CAGES, **QUICK).terms["arm"].contrasts
    means = means_of(curves, table, "arm", "cage")
    welch = stats.ttest_ind(means.loc["treated"], means.loc["control"], equal_var=False)
    np.testing.assert_allclose(effect.difference.estimate / effect.error, welch.statistic)
    spread = np.sqrt(smf.ols("y ~ arm", table.assign(y=curves[:, 7])).fit().scale)
    hedges = 1 - 3 / (4 * (len(table) - 2) - 1)
    size = effect.difference.estimate[7] / spread * hedges
    assert effect.difference.effect_size[7] == pytest.approx(size, rel=1e-3)


def test_a_factor_within_litters_is_a_paired_test_of_the_litters(rng):
    curves, table = litters(rng, 1)
    term = anova(curves, "arm", table=table, **IN_LITTERS, **QUICK).terms["arm"]
    means = means_of(curves, table, "arm", "litter")
    paired = stats.ttest_rel(means.loc["treated"], means.loc["control"])
    (effect,) = term.contrasts
    np.testing.assert_allclose(effect.difference.estimate / effect.error, paired.statistic)
    assert [(each.units, each.within) for each in term.among] == [
        ("clusters", True),
        ("subjects", False),
    ]


def test_a_factor_that_few_clusters_mix_is_compared_across_all(rng):
    curves, table = cages(*EQUAL, rng, 0)
    table.loc[0, "arm"] = "treated"
    term = anova(curves, "arm", table=table, **IN_CAGES, **QUICK).terms["arm"]
    assert (term.among[0].count, term.among[0].within) == (8, False)
    means = means_of(curves, table, "arm", "cage")
    expected = means.loc["treated"].mean() - means.loc["control"].mean()
    np.testing.assert_allclose(term.contrasts[0].difference.estimate, expected)


@pytest.mark.filterwarnings("ignore:'weight' ranges")
def test_the_slopes_between_and_within_clusters_are_those_of_least_squares(rng):
    curves, table = cages(*UNEQUAL, rng, 0)
    table["weight"] = rng.normal(25, 3, len(table))
    model = "between(weight) + within(weight)"
    terms = anova(curves, model, table=table, **IN_CAGES, **QUICK).terms
    data = table.assign(y=curves[:, 5], share=1 / table.groupby("cage").arm.transform("size"))
    within = smf.wls("y ~ cage + weight", data, weights=data.share).fit().params["weight"]
    between = smf.ols("y ~ weight", data.groupby("cage")[["y", "weight"]].mean()).fit()
    assert terms["within(weight)"].contrasts[0].difference.estimate[5] == pytest.approx(within)
    estimate = terms["between(weight)"].contrasts[0].difference.estimate[5]
    assert estimate == pytest.approx(between.params["weight"])


@pytest.mark.parametrize("door", ["anova", "compare"])
def test_neither_names_nor_the_order_of_rows_change_a_pvalue(door, rng):
    curves, table = cages(*UNEQUAL, rng, 1, most_trials=3)
    order = rng.permutation(len(table))
    renamed = table.assign(cage=table.cage.map(hash), mouse=table.mouse.map(hash))
    pvalues = []
    for frame in (wide(curves, table), wide(curves, renamed).iloc[order]):
        if door == "anova":
            pvalues.append(anova(frame, "arm", **IN_CAGES, **QUICK).terms["arm"].pvalue)
        else:
            pvalues.append(compare(frame, "arm", **IN_CAGES, **QUICK).pvalue)
    assert pvalues[0] == pvalues[1]


def test_compare_of_equal_cages_is_that_of_their_means(rng):
    curves, table = cages(*EQUAL, rng, 1)
    result = compare(wide(curves, table), "arm", **IN_CAGES, **QUICK)
    expected = compare(means_of(curves, table, "arm", "cage"), "arm", **QUICK)
    assert (result.pvalue, result.n_permutations) == (expected.pvalue, 70)
    assert [(each.units, each.count) for each in result.among] == [
        ("clusters", 8),
        ("subjects", 32),
    ]


def test_compare_tests_equally_many_mice_and_trials_and_describes_all(rng):
    _, table = cages((2, 3, 3, 2), (3, 4, 2, 4), rng, 0, most_trials=3)
    table = table.loc[table.index.repeat(2)].reset_index(drop=True)
    which_curve = np.eye(len(table))  # so that a mean shows each curve's weight in it
    study = as_study(which_curve, table.arm, subjects=table.mouse, clusters=table.cage)
    sample = sample_of(design_of(study), [0, 1], rng)
    for weights in np.concatenate(sample.tested)[:, :, 0]:
        used = table[weights > 0]
        assert used.cage.nunique() == 1
        assert used.groupby("mouse").size().tolist() == [2, 2]
    described = np.concatenate(sample.described)[:, :, 0].sum(axis=0)
    mice_in_cage = table.groupby("cage").mouse.transform("nunique")
    np.testing.assert_allclose(
        described, 1 / mice_in_cage / table.groupby("mouse").arm.transform("size")
    )


def test_compare_within_litters_swaps_whole_litters(rng):
    curves, table = litters(rng, 1)
    result = compare(wide(curves, table), "arm", **IN_LITTERS, n_permutations=9999, rng=0)
    assert result.exact
    assert result.n_permutations == len(list(itertools.product((0, 1), repeat=10)))
    means = means_of(curves, table, "arm", "litter")
    expected = (means.loc["treated"] - means.loc["control"]).mean()
    np.testing.assert_allclose(result.pairs["control", "treated"].difference.estimate, expected)
    assert "within a cluster" in result.description


def test_compare_adjusts_the_changes_of_cages_for_their_mices_mean(rng):
    curves, table = visits_in_cages("arm:visit", rng, 1)
    table["age"] = rng.normal(size=len(table) // 2).repeat(2)
    roles = IN_CAGES | {"baseline": "visit=pre", "covariates": ["age"]}
    result = compare(wide(curves, table), "arm", **roles, **QUICK)
    cage_means = table.assign(y=curves[:, 9]).groupby(["visit", "arm", "cage"])[["y", "age"]].mean()
    changes = cage_means.loc["post"].assign(y=lambda post: post.y - cage_means.loc["pre"].y)
    fit = smf.ols("y ~ arm + age", changes.reset_index()).fit()
    estimate = result.pairs["control", "treated"].difference.estimate[9]
    assert estimate == pytest.approx(fit.params["arm[T.treated]"])


@pytest.mark.parametrize("door", ["anova", "compare"])
def test_mice_numbered_afresh_in_each_cage_are_refused_with_a_cure_that_works(door, rng):
    curves, table = cages(*EQUAL, rng, 1)
    frame = wide(curves, table.assign(mouse=table.groupby("cage").cumcount()))
    test = anova if door == "anova" else compare
    with pytest.raises(ValueError, match=r"several clusters.*subjects=\['cage', 'mouse'\]"):
        test(frame, "arm", **IN_CAGES, **QUICK)
    cured = test(frame, "arm", subjects=["cage", "mouse"], clusters="cage", **QUICK)
    assert "4 subjects in a group" in cured.description or "32 subjects" in cured.description


@pytest.mark.parametrize("options", [{"groups": "arm"}, {"model": "arm"}])
def test_power_draws_whole_cages(options, rng):
    curves, table = cages((3,) * 8, (3,) * 8, rng, 6)
    curve = power_curve(
        wide(curves, table), **options, **IN_CAGES, sizes=[2, 7], n_replications=10, rng=0
    )
    assert curve.n_counts.startswith("clusters in each")
    assert curve.pilot_sizes == (8, 8)
    assert curve.power.tolist() == [0, 1]  # 2 + 2 cages cannot reach 0.05, though 6 + 6 mice can


def test_results_with_clusters_are_stored_whole_and_their_pages_repeat_them(rng, tmp_path):
    frame = wide(*cages(*UNEQUAL, rng, 3))
    for kind, test in ((Anova, anova), (Comparison, compare)):
        result = test(frame, "arm", **IN_CAGES, **QUICK)
        result.save(tmp_path / "result.json")
        assert kind.load(tmp_path / "result.json").summary() == result.summary()
        result.report(tmp_path / "page.html")
        page = (tmp_path / "page.html").read_text("utf-8")
        assert "clusters=clusters" in page
        assert "subjects=subjects" in page
