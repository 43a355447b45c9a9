import numpy as np
import pandas as pd
import pytest

from mixproj_core import compare
from mixproj_core.design.cautions import UNBALANCED_STRATA, UNEVEN_CONDITIONS


@pytest.mark.parametrize("subjects", [None, np.arange(36) // 3], ids=["between", "within"])
def test_row_order_units_and_names_leave_an_adjusted_pvalue_unchanged(subjects):
    rng = np.random.default_rng(0)
    curves, groups = rng.normal(size=(36, 12, 2)), np.arange(36) % 3
    speed, site, order = rng.normal(size=36), rng.integers(3, size=36), rng.permutation(36)

    def pvalues(rows, scale, names):
        result = compare(
            curves[rows] * [1, scale],
            groups[rows],
            subjects=None if subjects is None else subjects[rows],
            covariates={"speed": scale * speed[rows], "site": np.array([*names])[site[rows]]},
            n_permutations=199,
            rng=1,
        )
        return result.pvalue, [pair.pvalue for pair in result.pairs.values()]

    assert pvalues(order, 1000, "cab") == pvalues(np.arange(36), 1, "abc")


@pytest.mark.parametrize("n_conditions", [2, 3])
def test_three_conditions_are_told_what_the_overall_test_asks(n_conditions):
    rows, curves = np.arange(24), np.random.default_rng(0).normal(size=(24, 8))
    result = compare(curves, rows % n_conditions, subjects=rows // n_conditions, rng=0)
    assert (UNEVEN_CONDITIONS in result.notes) == (n_conditions == 3)


@pytest.mark.parametrize(("in_first_site", "noted"), [((5, 5), False), ((7, 3), True)])
def test_only_unbalanced_strata_draw_their_note(in_first_site, noted, rng):
    sites = np.concatenate([np.arange(10) < count for count in in_first_site])
    result = compare(rng.normal(size=(20, 8)), np.arange(20) // 10, strata=sites, rng=0)
    assert (UNBALANCED_STRATA in result.notes) == noted


GROUPS, QUICK = np.arange(40) // 20, {"n_permutations": 199, "rng": 0}


@pytest.mark.parametrize(
    ("name", "column", "how"),
    [
        ("z", np.arange(40) % 3 + 1, "as 3 categories"),
        ("z", np.arange(40) % 12, "as a slope"),
        ("z", (np.arange(40) % 12).astype(str), "as 12 categories"),
        ("z", pd.Categorical(np.arange(40) % 12), "as 12 categories"),
        ("site_no", np.arange(40) % 12, "as 12 categories"),
        ("z", np.arange(40) % 3 + 0.5, "as a slope"),
    ],
)
def test_categories_stay_categories(name, column, how, rng):
    frame = pd.DataFrame(rng.normal(size=(40, 8))).add_prefix("t")
    direct = compare(frame, GROUPS, covariates={name: column}, **QUICK)
    by_name = compare(frame.assign(**{name: column}), GROUPS, covariates=name, **QUICK)
    assert f"Adjusted for {name!r} {how}." in direct.description
    assert (by_name.description, by_name.pvalue) == (direct.description, direct.pvalue)


def test_whole_numbers_adjust_as_their_names_would(rng):
    code, curves = rng.integers(3, size=40), rng.normal(size=(40, 8))
    shifted = curves + 50 * (code == 1)[:, None]
    named = compare(curves, GROUPS, covariates=np.array([*"abc"])[code], **QUICK)
    coded = compare(shifted, GROUPS, covariates=code, **QUICK)
    np.testing.assert_allclose(coded.distances, named.distances)


@pytest.mark.parametrize(
    ("birthdays", "how"), [(1, "baseline."), (9, "baseline and in its change.")]
)
def test_a_birthday_does_not_cancel_the_adjustment(birthdays, how, rng):
    age, visits = rng.normal(40 + 10 * GROUPS, 10), rng.normal(size=(80, 8))

    def result(effect):
        return compare(
            visits + effect * np.r_[0 * age, age][:, None],
            np.tile(GROUPS, 2),
            subjects=np.arange(80) % 40,
            baseline=np.arange(80) < 40,
            covariates={"age": np.r_[age, age + (np.arange(40) * 7 % 40 < birthdays)]},
            **QUICK,
        )

    np.testing.assert_allclose(result(3).distances, result(0).distances)
    assert result(0).description.endswith(f"'age' as a slope at {how}")


def test_unequal_spread_is_no_difference_of_means(rng):
    def result(**covariates):
        curves = rng.normal(size=(40, 12)) * (1 + 3 * GROUPS[:, None])
        return compare(curves, GROUPS, **covariates, n_permutations=99, rng=rng)

    adjusted = [result(covariates=rng.normal(size=40)) for _ in range(60)]
    assert result().pvalue == 0.01
    assert sum(each.pvalue <= 0.05 for each in adjusted) <= 8  # 3 are expected
    assert {f.kind for each in adjusted for f in each.pairs[0, 1].localization.findings} <= {
        "location"
    }
    assert (adjusted[0].hypothesis, adjusted[0].exact) == ("means", False)


@pytest.mark.parametrize("method", ["adaptive", "haar"])
def test_a_shift_is_found_and_placed(method, rng):
    speed, curves = rng.normal(GROUPS), rng.normal(size=(40, 30))
    curves[20:, 10:20] += 3
    result = compare(curves + 5 * speed[:, None], GROUPS, covariates=speed, method=method, **QUICK)
    (region,) = result.pairs[0, 1].localization.findings
    assert (result.pvalue, region.sign) == (0.005, 1)
    assert 8 <= region.first <= 10 < 19 <= region.last <= 21
    assert "measured and not proved" in " ".join(result.summary(detail=True).split())


def test_five_subjects_cannot_give_a_tiny_pvalue(rng):
    subjects, groups = np.divmod(np.arange(10), 2)
    for _ in range(10):
        curves = rng.normal(size=(10, 8)) + 9 * groups[:, None]
        with pytest.warns(UserWarning, match="cannot reach"):
            result = compare(
                curves, groups, subjects=subjects, covariates=rng.normal(size=10), rng=0
            )
        assert result.pvalue > 0.05  # 2 of the 32 patterns of signs tie
        assert not result.pairs[0, 1].localization.findings
