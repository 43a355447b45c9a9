"""Models that miss their user's meaning: each is warned of, with a cure that mends it."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from cases import structure_suite as suite
from cases.factor_suite import NULLS, SUITE

from mixproj_core import anova, power_curve
from mixproj_core.output.presenting import main_numbers
from mixproj_core.results.storage import to_json

QUICK = {"n_permutations": 199, "rng": 0}
PEOPLE = {"subjects": "person"}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def estimate(term, point=20):
    return term.contrasts[0].difference.estimate[point]


def printed(result):
    return " ".join(result.summary().split())


@pytest.mark.parametrize("name", suite.MISTAKES)
def test_the_warning_names_a_cure_which_silences_it(name, rng):
    case = suite.MISTAKES[name]
    curves, table = case.draw(rng)
    with pytest.warns(UserWarning, match=case.words):
        typed = anova(curves, case.model, table=table, **case.roles, **QUICK)
    assert any(map(case.is_named_in, typed.warnings))

    if case.cured_draw is not None:
        curves, table = case.cured_draw(rng)
    roles = case.roles | case.cured_roles
    cured = anova(curves, case.cured_model or case.model, table=table, **roles, **QUICK)
    is_silenced = not any(case.words in warning for warning in cured.warnings)
    assert is_silenced or name == "Groups split at baseline"  # such groups differ at it anyway


def test_only_a_crossed_covariate_adjusts_a_change(rng):
    curves, table = suite.age_moves_the_change(rng)
    added, crossed = (
        anova(curves, model, table=table, **PEOPLE, **QUICK).terms
        for model in ("arm * visit + age", "arm * visit + age * visit")
    )
    people = table[::2].assign(change=curves[1::2, 20] - curves[::2, 20])
    for terms, formula in ((added, "change ~ arm"), (crossed, "change ~ arm + age")):
        expected = smf.ols(formula, people).fit().params["arm[T.treated]"]
        assert estimate(terms["arm:visit"]) == pytest.approx(expected)
    assert (added["arm"].adjusted_for, added["arm:visit"].adjusted_for) == (("age",), ())
    assert crossed["arm:visit"].adjusted_for == ("age",)


def test_a_site_is_warned_of_only_if_it_goes_with_the_arms(rng):
    curves, table = suite.age_moves_the_change(rng)
    for sites, is_warned in (
        (table.person % 2, False),
        (table.person % 7 > table.person // 10, True),
    ):
        table["site"] = np.where(sites, "north", "south")
        result = anova(curves, "arm * visit + site", table=table, **PEOPLE, **QUICK)
        assert any("site * visit" in warning for warning in result.warnings) == is_warned


def test_the_two_slopes_of_a_number_are_those_of_least_squares(rng):
    curves, table = suite.speed_acts_between(rng)
    result = anova(curves, "between(speed) + within(speed)", table=table, **PEOPLE, **QUICK)
    data = table.assign(y=curves[:, 20])
    between = smf.ols("y ~ speed", data.groupby("person").mean()).fit(cov_type="HC2")
    within = smf.ols("y ~ speed + C(person)", data).fit()
    terms = result.terms
    assert estimate(terms["between(speed)"]) == pytest.approx(between.params["speed"])
    assert terms["between(speed)"].contrasts[0].error[20] == pytest.approx(between.bse["speed"])
    assert estimate(terms["within(speed)"]) == pytest.approx(within.params["speed"])
    bare = anova(curves, "speed", table=table, **PEOPLE, **QUICK)
    assert bare.terms["speed"].pvalue == terms["within(speed)"].pvalue
    assert "'speed' within subjects is not shown" in printed(bare)
    assert "rules out a slope within subjects" in printed(bare)


def test_the_mean_slope_is_the_mean_of_the_subjects_own(rng):
    curves, table = suite.steeper_with_a_wider_range(rng)
    table.loc[table.person == 0, "load"] = 1.0  # this one has no slope
    term = anova(curves, "mean_slope(load)", table=table, **PEOPLE, **QUICK).terms[
        "mean_slope(load)"
    ]
    own = [
        np.polyfit(rows.load, curves[rows.index, 20], 1)[0]
        for _, rows in table[table.person > 0].groupby("person")
    ]
    assert estimate(term) == pytest.approx(np.mean(own))
    assert term.contrasts[0].error[20] == pytest.approx(np.std(own, ddof=1) / len(own) ** 0.5)
    assert (term.among[0].count, term.among[0].total) == (23, 24)


def test_a_slope_within_needs_something_that_varies_there(rng):
    curves, table = suite.age_moves_the_change(rng)
    with pytest.raises(ValueError, match="'age' does not vary within any subject"):
        anova(curves, "within(age)", table=table, **PEOPLE, **QUICK)
    with pytest.raises(ValueError, match="no subjects are named"):
        anova(curves, "within(age)", table=table, **QUICK)


def test_cells_are_said_to_weigh_equally_only_if_they_do(rng):
    curves, table = suite.sum_hides_an_interaction(rng)
    added, crossed = (anova(curves, model, table=table, **QUICK) for model in ("a + b", "a * b"))
    means = table.assign(y=curves[:, 20]).groupby(["a", "b"]).y.mean()
    assert estimate(crossed.terms["a"]) == pytest.approx((means["a2"] - means["a1"]).mean())
    assert "Cells weigh equally" in " ".join(crossed.summary(detail=True).split())
    assert "larger cells weigh more" in printed(added)
    assert "Cells weigh equally" not in " ".join(added.summary(detail=True).split())


def test_counts_are_of_those_who_bear_on_the_term(rng, tmp_path):
    person = [*range(6), *range(6), *range(6, 30)]
    table = {"person": person, "task": ["easy"] * 6 + ["hard"] * 6 + ["easy", "hard"] * 12}
    result = anova(suite.noise(rng, 36), "task", table=table, **PEOPLE, **QUICK)
    assert "'task' within 6 of the 30 subjects" in printed(result)
    assert "'task' rests on 6 of the 30" in printed(result)
    result.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<td>within 6 of the 30 subjects</td>" in page
    assert "served" not in page
    numbers = json.loads(to_json(main_numbers(result)))
    among = {"units": "subjects", "count": 6, "total": 30, "within": True}
    assert numbers["terms"]["task"]["among"] == [among]
    assert numbers["columns"] == {"task": "factor", "person": "subjects"}


def test_power_says_how_many_that_makes_for_each_arm(rng):
    table = pd.DataFrame({"arm": np.repeat(["a", "b"], 30), "site": np.tile(list("xyz"), 20)})
    curves = suite.noise(rng, 60) + 3 * suite.sign(table.arm, "b")
    curve = power_curve(
        curves, model="arm + site", term="arm", table=table, sizes=[7], n_replications=10, rng=0
    )
    assert "That is 21 for each level of 'arm' and 42 in all." in curve.summary()


def test_a_covariate_that_nearly_determines_a_factor_is_warned_of(rng):
    table = {"arm": np.repeat(["a", "b"], 15), "age": rng.normal(np.repeat([30, 60], 15), 5)}
    result = anova(suite.noise(rng, 30), "arm + age", table=table, **QUICK)
    r_squared = np.corrcoef(table["arm"] == "b", table["age"])[0, 1] ** 2
    assert f"nearly determined by 'age' (R² = {r_squared:.2f})" in printed(result)


@pytest.mark.parametrize(
    "name", [name for name, c in (SUITE | NULLS).items() if ":" not in c.background]
)
def test_a_well_specified_study_draws_no_warning_on_its_structure(name, rng):
    case = (SUITE | NULLS)[name]
    drawn = case.draw(rng)
    table = drawn.table | {"subject": drawn.subjects}
    with warnings.catch_warnings(action="ignore"):
        result = anova(drawn.curves, case.model, table=table, subjects="subject", n_permutations=19)
    on_the_data = ("lack a cell", "lacks a cell", "far from all")
    assert [
        each for each in result.warnings if not any(words in each for words in on_the_data)
    ] == []
