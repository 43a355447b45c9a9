"""A formula is fitted as it is printed, or refused with what to write."""

import re

import formulaic
import numpy as np
import pytest
from cases.structure_suite import EQUAL, cages, words
from hypothesis import given
from hypothesis import strategies as st

from mixproj_core import anova
from mixproj_core.design.formula import parse_formula
from mixproj_core.design.formula_limits import _most_products

QUICK = {"n_permutations": 39, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FORMULAS = st.recursive(
    st.sampled_from("abcde"),
    lambda parts: st.builds("({} {} {})".format, parts, st.sampled_from("+*:/"), parts),
    max_leaves=6,
)


@given(FORMULAS, st.sampled_from(["", "^2"]))
def test_the_size_is_never_underestimated(text, power):
    assert _most_products(text + power) >= len(formulaic.Formula(text + power)) - 1


def test_a_huge_formula_is_refused_without_being_expanded(monkeypatch):
    monkeypatch.delattr(formulaic, "Formula")
    huge = ":".join(f"(a{n} + b{n} + c{n} + d{n})" for n in range(11))
    with pytest.raises(ValueError, match="too large"):
        parse_formula(huge)


@pytest.mark.parametrize(
    "model",
    [
        "age + age^2",
        "age**2",
        "(age)^2",
        "age:age",
        "age*age",
        "arm * age * age",
        "`age`^3",
        "slope(age)^2",
    ],
)
def test_a_square_is_refused(model, rng):
    table = {"age": rng.uniform(20, 70, 24), "arm": ["a", "b"] * 12}
    with pytest.raises(ValueError, match="cannot square 'age'"):
        anova(rng.normal(size=(24, 6)), model, table=table, **QUICK)


@pytest.mark.parametrize("model", ["(arm + age)^2", "arm * (arm + age)", "arm + age + arm:age"])
def test_a_repeated_name_is_no_square(model, rng):
    table = {"age": rng.uniform(20, 70, 24), "arm": ["a", "b"] * 12}
    result = anova(rng.normal(size=(24, 6)), model, table=table, **QUICK)
    assert set(result.terms) == {"arm", "age", "arm:age"}


@pytest.mark.parametrize(
    "model", ["arm * C(class) + `body mass`", "a * b * c", "within(x) * a + between(x)", "1"]
)
def test_a_model_written_for_advice_has_the_same_terms(model):
    formula = parse_formula(model)
    again = parse_formula(formula.text_with())
    assert set(map(frozenset, again.terms.values())) == set(map(frozenset, formula.terms.values()))
    assert again.marks == formula.marks


@pytest.mark.parametrize(
    "model",
    [
        "arm / cage",
        "cage %in% arm + arm",
        "arm + (1 | cage)",
        "y ~ arm + (1|cage/mouse)",
        "arm + Error(cage)",
        "arm + cage",
        "arm * cage",
    ],
)
def test_a_cage_in_the_model_is_sent_to_the_clusters(model, rng):
    curves, table = cages(*EQUAL, rng, 0)
    with pytest.raises(ValueError, match="clusters='cage'") as refusal:
        anova(curves, model, table=table, subjects="mouse", **QUICK)
    assert re.search("(write|the model) 'arm',? with", str(refusal.value))
    assert "leave" not in str(refusal.value)


@pytest.mark.parametrize("model", ["condition * word", "condition + (1 | person) + (1 | word)"])
def test_a_word_in_the_model_is_sent_to_the_items(model, rng):
    curves, table = words("nested", rng, 0)
    with pytest.raises(ValueError, match="items='word'"):
        anova(curves, model, table=table, subjects="person", **QUICK)


def test_numbered_cages_do_not_pass_for_a_slope_in_silence(rng):
    curves, table = cages((2,) * 8, (2,) * 8, rng, 0)
    table["cage"] = np.repeat(rng.permutation(16), 2)
    result = anova(curves, "arm + cage", table=table, subjects="mouse", **QUICK)
    assert any("the model 'arm' with clusters='cage'" in each for each in result.warnings)
