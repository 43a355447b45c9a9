"""`anova`, against statsmodels, SciPy and brute force."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from cases.factor_suite import A2, NULLS, SUITE, Case
from scipy import stats
from support import trial_study

from mixproj_core import LowResolutionWarning, anova, read_study
from mixproj_core.api.planning import TermPlan

QUICK = {"n_permutations": 199, "rng": 0}
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def pvalues(result):
    return {frozenset(term.variables): term.pvalue for term in result.terms.values()}


def assert_fits(effect, fit, weights, point=3):
    expected = fit.t_test(weights)
    assert effect.difference.estimate[point] == pytest.approx(expected.effect.item())
    assert effect.error[point] == pytest.approx(expected.sd.item())


def test_unequal_cells_and_a_slope_equal_least_squares_with_hc2_errors(rng):
    warnings.filterwarnings("ignore", ".*nearly determined")
    cells = np.repeat(range(6), [5, 9, 7, 12, 6, 8])
    table = pd.DataFrame({"a": cells // 3, "b": cells % 3, "x": rng.normal(cells)})
    curves = rng.normal(size=(len(cells), 8)) * (1 + cells[:, None] % 2)
    terms = anova(curves, "a * b + x", table=table, **QUICK).terms
    data = table.assign(y=curves[:, 3], x=table.x - table.x.mean(), cell=cells)
    fit = smf.ols("y ~ 0 + C(cell) + x", data).fit(cov_type="HC2")
    assert_fits(terms["a"].contrasts[0], fit, np.r_[-1, -1, -1, 1, 1, 1, 0] / 3)
    assert_fits(terms["b"].contrasts[1], fit, np.r_[-1, 0, 1, -1, 0, 1, 0] / 2)
    assert_fits(terms["a:b"].contrasts[0], fit, np.r_[1, -1, 0, -1, 1, 0, 0])
    assert_fits(terms["x"].contrasts[0], fit, np.r_[0, 0, 0, 0, 0, 0, 1])
    (simple,) = (effect for effect in terms["a:b"].simple_effects if effect.at == {"b": 2})
    assert_fits(simple, fit, np.r_[0, 0, -1, 0, 0, 1, 0])


def test_a_mixed_design_equals_regressions_on_each_subjects_mean_and_change(rng):
    curves, table = trial_study(rng)
    terms = anova(curves, "arm * visit", table=table, subjects="person", **QUICK).terms
    means = table.assign(y=curves[:, 3]).pivot_table("y", ["arm", "person"], "visit").reset_index()

    def fit(y):
        return smf.ols("y ~ 0 + arm", means.assign(y=y)).fit(cov_type="HC2")

    assert_fits(terms["arm"].contrasts[0], fit(means[["pre", "mid", "post"]].mean(axis=1)), [-1, 1])
    assert terms["visit"].contrasts[1].pairs == {"visit": ("pre", "post")}
    assert_fits(terms["visit"].contrasts[1], fit(means.post - means.pre), [0.5, 0.5])
    assert_fits(terms["arm:visit"].contrasts[1], fit(means.post - means.pre), [-1, 1])


def test_slopes_that_differ_between_groups(rng):
    table = pd.DataFrame({"g": np.repeat(["u", "v"], [11, 17]), "x": rng.normal(size=28)})
    curves = rng.normal(size=(28, 8))
    term = anova(curves, "g * x", table=table, **QUICK).terms["g:x"]
    fit = smf.ols("y ~ 0 + g + g:x", table.assign(y=curves[:, 3])).fit(cov_type="HC2")
    assert_fits(term.contrasts[0], fit, [0, 0, -1, 1])
    assert_fits(term.simple_effects[1], fit, [0, 0, 0, 1])


@pytest.mark.parametrize("n", [6, 9])
def test_a_small_sample_equals_the_enumeration_of_students_t(n, rng):
    levels = rng.normal(0.5, size=n)
    term = anova(np.outer(levels, np.ones(6)), "1", rng=0).terms["1"]
    signs = np.array(list(itertools.product([1, -1], repeat=n)))
    t = np.abs(stats.ttest_1samp(signs * levels, 0, axis=1).statistic)
    assert term.exact
    assert term.enumerated
    assert term.pvalue == np.mean(t >= t[0] - 1e-12)


def test_over_all_patterns_of_signs_the_pvalues_are_uniform(rng):
    curves, found = rng.normal(size=(6, 12)).cumsum(axis=1), []
    for signs in itertools.product([1, -1], repeat=5):
        found.append(anova(curves * np.c_[[1, *signs]], "1", rng=0).terms["1"].pvalue)
    assert sorted(found) == [rank / 32 for rank in range(1, 33)]


def test_no_order_name_or_unit_changes_a_pvalue(rng):
    warnings.filterwarnings("ignore", ".*not adjusted for")
    curves, table = trial_study(rng, channels=2)
    first = anova(curves, "arm * visit + age", table=table, subjects="person", **QUICK)
    rows = rng.permutation(len(table))
    other = table.replace({"placebo": "z", "pre": "y"}).assign(age=table.age / 7.3 + 1000)
    other = other.assign(person=other.person.str[::-1]).iloc[rows]
    scaled = curves[rows] * [1e-9, 1e9]
    second = anova(scaled, "age + visit * arm", table=other, subjects="person", **QUICK)
    assert pvalues(first) == pvalues(second)
    assert first.terms["visit:arm"] is first.terms["arm:visit"]


def test_large_effects_of_other_terms_change_nothing(rng):
    warnings.filterwarnings("ignore", ".*not adjusted for")
    curves, table = trial_study(rng)
    others = 50 * ((table.arm == "treated") + 2.0 * (table.visit == "mid") + table.age).to_numpy()
    found = [
        anova(each, "arm * visit + age", table=table, subjects="person", **QUICK).terms["arm:visit"]
        for each in (curves, curves + np.outer(others, np.arange(curves.shape[1])))
    ]
    assert found[0].statistic == pytest.approx(found[1].statistic)


def test_an_interaction_is_found_located_and_sized(rng):
    curves, table = trial_study(rng, effect=6)
    term = anova(curves, "arm * visit", table=table, subjects="person", **QUICK).terms["arm:visit"]
    assert term.pvalue == 1 / 200
    (region,), (finding,) = term.localization.findings, term.contrasts[1].findings
    assert abs(region.first - 8) + abs(region.last - 13) <= 2
    assert (finding.first, finding.last, finding.sign) == (8, 13, 1)
    assert finding.low < 6 < finding.high
    assert not term.contrasts[0].findings


def test_a_subject_who_lacks_cells_is_named_and_serves_where_it_can(rng):
    curves, table = trial_study(rng)
    kept, without = (table.person != "Pc") | (table.visit == "pre"), table.person != "Pc"
    options = {"model": "arm * visit", "subjects": "person", **QUICK}
    with pytest.warns(UserWarning, match="subject 'Pc' .no visit 'mid', visit 'post'. lacks a"):
        terms = anova(curves[kept], table=table[kept], **options).terms
    assert [term.n_subjects for term in terms.values()] == [21, 20, 20]
    dropped = anova(curves[without], table=table[without], **options).terms
    for own, other in zip(terms["visit"].contrasts, dropped["visit"].contrasts, strict=True):
        np.testing.assert_allclose(own.difference.estimate, other.difference.estimate)


def test_losing_the_late_visits_of_one_arm_makes_no_effect_of_the_arm(rng):
    curves, table = trial_study(rng)
    curves = curves + 100.0 * (table.visit == "post").to_numpy()[:, None]
    kept = ~(table.person.isin(["Pa", "Pb", "Pc", "Pd"]) & (table.visit == "post"))
    with pytest.warns(UserWarning, match="lack a cell"):
        result = anova(curves[kept], "arm * visit", table=table[kept], subjects="person", **QUICK)
    assert np.abs(result.terms["arm"].contrasts[0].difference.estimate).max() < 3


def test_a_slope_within_subjects_is_not_one_between_them(rng):
    warnings.filterwarnings("ignore", "the slope on")
    person, level = np.arange(72) // 6, rng.normal(size=12).repeat(6)
    speed = 3 * level + rng.normal(size=72)
    curves = rng.normal(size=(72, 10)) + (2 * speed - 20 * level)[:, None]
    result = anova(curves, "speed", table={"speed": speed}, subjects=person, **QUICK)
    band = result.terms["speed"].contrasts[0].difference
    assert result.within == ("speed",)
    assert ((band.low < 2) & (band.high > 2) & (band.low > 1)).all()


@pytest.mark.parametrize("older", [lambda t: t.person == "Pa", lambda t: t.person != ""])
def test_birthdays_leave_age_between_subjects(older, rng):
    warnings.filterwarnings("ignore", ".*not adjusted for")
    curves, table = trial_study(rng)
    table["age"] += older(table) & (table.visit == "post")
    result = anova(curves, "arm * visit + age", table=table, subjects="person", **QUICK)
    assert result.within == ("visit",)
    assert result.terms["age"].n_subjects == 21


@pytest.mark.parametrize(
    ("column", "model", "levels", "note"),
    [
        (np.arange(36) % 3 + 1, "v", (1, 2, 3), "write slope(v)"),
        ((np.arange(36) % 3 * 4 + 2).astype(str), "v", ("2", "6", "10"), "write slope(v)"),
        (np.arange(36) % 3 + 1, "slope(v)", None, None),
        (np.arange(36) % 3 / 2, "v", None, "write C(v)"),
        (np.arange(36) % 3 / 2, "C(v)", (0, 0.5, 1), None),
        (np.arange(36) + 20, "v", None, None),
        ([f"{n},5" for n in range(36)], "v", None, None),
        (pd.Categorical(list("cab") * 12, list("cab")), "v", ("c", "a", "b"), None),
        (["high", "low", "placebo"] * 12, "v", ("placebo", "low", "high"), None),
        (pd.Categorical(["post", "pre"] * 18), "v", ("pre", "post"), None),
        (["week 10", "Week 2", "week 2"] * 12, "v", ("Week 2", "week 10"), "read as one"),
    ],
)
def test_how_a_column_enters(column, model, levels, note, rng):
    result = anova(rng.normal(size=(36, 6)), model, table=pd.DataFrame({"v": column}), **QUICK)
    assert result.factors.get("v") == levels
    assert ("'v' as a slope" in result.description) == (levels is None)
    assert [note in each for each in result.notes] == [True] * bool(note)
    assert result.terms["v"] is result.terms[model]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("a * hole", "cell is empty: no curve has a '1' and hole 'y'"),
        ("a + lone", "only one curve has lone 'y'"),
        ("a + twin", "'a' is confounded with 'twin'"),
        ("x + double", "'x' is confounded with 'double'"),
        ("a + a:b", "has 'a:b' without 'b'"),
        ("a / b", "Nested factors"),
        ("0 + a", "always has a mean"),
        ("y ~ a", "only what follows ~"),
        ("a + (1 | b)", "no random effects"),
        ("np.log(x)", "never run as code"),
        ("a +", "is no formula"),
        ("", "must be a formula"),
        ("(a + b + x)**99", "too large"),
        ("a + C(a)", "in two ways"),
        ("nothing", "no column 'nothing'"),
        ("same", "for every curve"),
        ("gap", "no usable value for row 2"),
        ("typo", "no usable value for row 0: '1.2.3'"),
        ("thousands", "decimal commas or separators of thousands"),
    ],
)
def test_a_model_that_cannot_be_tested_names_the_cause(model, message, rng):
    row, x = np.arange(24), rng.normal(size=24)
    table = {"a": row % 2, "b": row // 12, "x": x, "double": 2 * x + 1, "same": [1] * 24}
    table |= {"hole": np.where(row % 4, "x", "y"), "lone": np.where(row, "x", "y")}
    table |= {"twin": np.where(row % 2, "p", "q"), "gap": np.where(row == 2, np.nan, x)}
    table |= {"typo": ["1.2.3", *map(str, x[1:])], "thousands": [f"1,{n + 200}" for n in row]}
    with pytest.raises(ValueError, match=message):
        anova(rng.normal(size=(24, 6)), model, table=table, **QUICK)


@pytest.mark.parametrize(
    "model", ["a + body-mass", "mass + body-mass", "body-mass * a", "a + slope(body-mass)"]
)
def test_a_hyphen_in_a_name_never_subtracts_a_term(model, rng):
    table = dict(zip(["a", "body", "mass", "body-mass"], rng.normal(size=(4, 24)), strict=True))
    curves = rng.normal(size=(24, 6))
    with pytest.raises(ValueError, match="between backticks, as in `body-mass`"):
        anova(curves, model, table=table, **QUICK)
    quoted = anova(curves, model.replace("body-mass", "`body-mass`"), table=table, **QUICK)
    assert ("body-mass",) in [term.variables for term in quoted.terms.values()]


def test_a_minus_between_spaces_subtracts_a_term(rng):
    table = {"a": np.arange(24) % 2, "b": np.arange(24) // 12}
    result = anova(rng.normal(size=(24, 6)), "a * b - a:b", table=table, **QUICK)
    assert list(result.terms) == ["a", "b"]


@pytest.mark.parametrize("name", ["class", "in", "None", "dose.mg", "`my class`", "`a+b`"])
@pytest.mark.parametrize("mark", ["C", "slope"])
def test_any_column_can_be_marked(mark, name, rng):
    curves, values = rng.normal(size=(36, 6)), np.arange(36) % 3
    table = {name.strip("`"): values, "b": np.arange(36) // 18}
    found = anova(curves, f"{mark}({name}) * b", table=table, **QUICK)
    plain = anova(curves, f"{mark}(v) * b", table={"v": values, "b": table["b"]}, **QUICK)
    assert list(pvalues(found).values()) == list(pvalues(plain).values())
    assert list(found.terms) == [f"{mark}({name})", "b", f"{mark}({name}):b"]


@pytest.mark.parametrize("code", ["open('{}', 'w')", "C(open('{}', 'w'))", "{{open('{}', 'w')}}"])
def test_a_formula_is_never_run(code, tmp_path, rng):
    with pytest.raises(ValueError, match="never run as code"):
        anova(rng.normal(size=(9, 6)), code.format(tmp_path / "made"))
    assert not list(tmp_path.iterdir())


def test_every_container_gives_the_same_answer(rng, tmp_path):
    warnings.filterwarnings("ignore", ".*not adjusted for")
    curves, table = trial_study(rng)
    table = table.rename(columns={"arm": "study arm"})
    model, wide = "`study arm` * visit + age", table.join(pd.DataFrame(curves).add_prefix("t"))
    long = wide.melt(list(table), var_name="time").replace({"time": {"^t": ""}}, regex=True)
    wide.to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    expected = pvalues(anova(curves, model, table=table, subjects="person", **QUICK))
    study = read_study(tmp_path / "a.csv", subject="person", labels=["age"])
    assert pvalues(anova(study, model, **QUICK)) == expected
    for frame in wide, long.astype({"time": int}):
        assert pvalues(anova(frame, model, subjects="person", **QUICK)) == expected
    shuffled = table.sample(frac=1, random_state=0)
    by_index = anova(pd.DataFrame(curves), model, table=shuffled, subjects="person", **QUICK)
    assert pvalues(by_index) == expected


def warnings_of(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        return " ".join(anova(*arguments, **options, **QUICK).warnings)


def test_subjects_that_were_not_declared_or_were_numbered_afresh(rng):
    curves, table = trial_study(rng)
    assert "subjects='person'" in warnings_of(curves, "arm * visit", table=table)
    table["person"] = table.groupby("arm").person.transform(lambda own: pd.factorize(own)[0])
    assert "than strangers" in warnings_of(curves, "arm * visit", table=table, subjects="person")
    assert not warnings_of(curves, "arm * visit", table=table, subjects=["arm", "person"])


def test_a_label_that_the_model_uses_no_longer_looks_like_a_subject(rng):
    curves, table = trial_study(rng)
    frame = table[["person", "arm"]].join(pd.DataFrame(curves).add_prefix("t"))
    with pytest.warns(UserWarning, match="looks like a subject"):
        study = read_study(frame)
    assert "looks like a subject" not in warnings_of(study, "person")


def test_a_factor_that_the_model_leaves_out_is_named(rng):
    curves, table = trial_study(rng, effect=6)
    found = warnings_of(curves, "arm", table=table, subjects="person")
    assert "'visit' ('pre', 'mid', 'post') looks like a factor" in found
    assert "'arm * visit'" in found


def test_a_term_that_cannot_be_significant_says_so(rng):
    with pytest.warns(LowResolutionWarning, match="smallest p-value is 0.0625"):
        assert anova(rng.normal(9, size=(5, 8)), "1", rng=0).terms["1"].pvalue == 1 / 16


def test_points_and_channels_at_which_all_curves_agree(rng):
    warnings.filterwarnings("ignore", ".*differ at baseline")
    curves, table = trial_study(rng, effect=6, channels=2)
    curves[:, :4], curves[:, :, 1] = 0.1, 7.3
    result = anova(curves, "arm * visit", table=table, subjects="person", **QUICK)
    for term in result.terms.values():
        for each in term.localization, *term.contrasts, *term.simple_effects:
            assert all(f.channel == 0 and f.first >= 4 for f in each.findings if f.domain == "time")
    flat = anova(curves[:, :4, 0], "arm * visit", table=table, subjects="person", **QUICK)
    assert set(pvalues(flat).values()) == {1}


def rate(case, count, rng, alpha=0.05):
    plan = TermPlan.of(case.model, case.term, 99, frozenset())

    def draw(_, rng):
        drawn = case.draw(rng)
        return {"curves": drawn.curves[:, ::8], "table": drawn.table, "subjects": drawn.subjects}

    return np.mean([plan.replicate(draw, 0, rng).pvalue <= alpha for _ in range(count)])


def test_level_and_power(rng):
    assert rate(NULLS["8 variable patients + 30"], 200, rng) < 0.1  # pooled variances give 0.4
    assert rate(SUITE["Crossed within"], 40, rng) > 0.6
    # A least-squares fit of the null model gives 0.09 here.
    assert rate(Case(A2, (4, 20), (3, 1), {}, "A"), 200, rng, alpha=0.01) < 0.03
