"""Refuse a model that has a column in the wrong place, and say where that column belongs."""

from collections.abc import Mapping
from itertools import permutations

from mixproj_core._common.advice import Message, all_of
from mixproj_core._common.problems import CannotTest
from mixproj_core._common.wording import quoted
from mixproj_core.limits import MAX_GROUPS
from mixproj_core.study.anova_hint import model_advice
from mixproj_core.study.name_hints import Hint, hint_of
from mixproj_core.study.structure import (
    FEWEST_UNITS_IN_A_CELL,
    Relation,
    Structure,
    labels_in_each,
    relation,
    role_advice,
)
from mixproj_core.study.variables import Variable

from .cells import n_levels
from .formula import Formula
from .formula_limits import no_squares


def check_variables(
    structure: Structure, formula: Formula, variables: Mapping[str, Variable]
) -> None:
    """Raise an error if a variable is squared, has a role, is nested in another, or is too large.

    The variables have an entry for each curve.
    """
    for name in formula.squared:
        if name in variables and not variables[name].levels:
            raise ValueError(no_squares(formula.columns[name]))
    factors = [variable for variable in variables.values() if variable.levels]
    for factor in factors:
        _refuse_units_as_factor(structure, formula, factor)
    for inner, outer in permutations(factors, 2):
        _refuse_nesting(structure, formula, inner, outer)
    for factor in factors:
        if n_levels(factor) > MAX_GROUPS:
            cure = _as_a_role(structure, formula, factor.name)
            problem = (
                f"{quoted(factor.name)} has {n_levels(factor):,} levels; the limit is "
                f"{MAX_GROUPS}. If they are not what is compared, {cure}"
            )
            raise ValueError(Message(problem, cure))


def _as_a_role(structure: Structure, formula: Formula, name: str) -> str:
    """Return how to move a column from the model to the role that suits it."""
    study = structure.study
    model = model_advice(study, formula.text_replacing(name))
    role = structure.role_for(name)
    if role is None:
        return Message(f"use {model}, since the subjects already allow for it", model)
    with_role = role_advice(study, role, name)
    return all_of(f"give it a role instead: use {model} with {with_role}", model, with_role)


def _refuse_units_as_factor(structure: Structure, formula: Formula, factor: Variable) -> None:
    study = structure.study
    for role in ("subjects", "clusters", "items"):
        if structure.columns_of(role) == [factor.name] and len(formula.marks) > 1:
            model = model_advice(study, formula.text_replacing(factor.name))
            problem = (
                f"{quoted(factor.name)} names the {role}, which are allowed for already and need "
                f"no term; keep that role, and use {model}"
            )
            raise CannotTest(Message(problem, model))


def _refuse_nesting(
    structure: Structure, formula: Formula, inner: Variable, outer: Variable
) -> None:
    standing = relation(inner.values, outer.values)
    groups_units = hint_of(inner.name) in (Hint.CLUSTER, Hint.SITE, Hint.SUBJECT, Hint.ITEM)
    if standing != Relation.NESTED and not (standing == Relation.SAME and groups_units):
        return
    problem = (
        f"{quoted(inner.name)} is nested in {quoted(outer.name)}, so the two are confounded as "
        "terms"
    )
    if labels_in_each(outer.values, inner.values).min() >= FEWEST_UNITS_IN_A_CELL:
        cure = _as_a_role(structure, formula, inner.name)
        raise CannotTest(Message(f"{problem}; {cure}", cure))
    if groups_units:
        raise CannotTest(
            f"{problem}. A level of {quoted(outer.name)} has only one, so no test can tell their "
            f"effects apart: that takes at least {FEWEST_UNITS_IN_A_CELL} in each"
        )
    finer_model = model_advice(structure.study, formula.text_replacing(outer.name))
    raise CannotTest(Message(f"{problem}; to compare its levels, use {finer_model}", finer_model))
