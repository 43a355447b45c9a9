"""Work out the rows of a linear model from a study's table, subjects, clusters and items."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.engine.pool import stratum_means, stratum_sums
from mixproj_core.study.columns.policies import SLOPE_MARK
from mixproj_core.study.structure import Structure, crossed, first_rows, labels_in_each
from mixproj_core.study.study import PerCurve, Study, codes_of
from mixproj_core.study.variables import Variable, variable_of

from .cells import check_cell_sizes, check_model_size
from .factorial import Depth, Factorial
from .formula import Formula
from .model_refusals import check_variables
from .numbering import curve_ranks, order_by_curves
from .slopes import split, with_slope_placed

# A factor that varies within a smaller share of the subjects is taken for a mistake in the labels.
_MIN_SHARE_OF_MIXED_SUBJECTS = 0.2
# One that varies within fewer of the clusters or items is compared across them, so that all count.
_MIN_SHARE_OF_MIXED_SETS = 0.5


def _model_marking(formula: Formula, variable: str, mark: str) -> Message:
    marked = formula.written(variable, mark)
    return Message(f"write {marked}", suggest(model=formula.text_replacing(variable, marked)))


def factorial_of(study: Study, formula: Formula) -> Factorial:
    """Return the design of this model for a study.

    Raises
    ------
    CannotTest
        If a variable is constant or nested in another, a factor is neither between nor within
        subjects, or a cell of a term has too few units.
    ValueError
        If a column is absent or unusable, the roles do not nest, or the model is too large.
    """
    structure = Structure(study)
    structure.check_roles()
    # Until they are averaged into rows, the variables have an entry for each curve.
    variables = {}
    for name, mark in formula.marks.items():
        marking = partial(_model_marking, formula, name)
        variable = variable_of(study, formula.columns[name], mark, structure.units, marking)
        variables[name] = replace(variable, name=name)
    check_variables(structure, formula, variables)

    within = [
        name for name in _factors(variables) if _is_within_subjects(variables[name], structure)
    ]
    noun = "curve" if study.subjects is None else "subject"
    design = _in_rows(study.values, formula, variables, structure.subjects, study.subjects, noun)
    design = replace(design, depths=dict.fromkeys(within, Depth.WITHIN_SUBJECTS))
    if study.clusters is not None:
        design = _in_clusters(design, structure.units)
    design = _checked_and_with_slopes(design)
    if study.items is not None:
        design = replace(design, by_item=_by_item(design, study.values, study.items))
    return design


def _factors(variables: Mapping[str, Variable]) -> list[str]:
    return [name for name, variable in variables.items() if variable.levels]


def _is_mixed(factor: Variable, owner: Integers) -> Mask:
    """Return, for each subject, cluster or item, whether it has several levels of a factor."""
    return labels_in_each(owner, factor.values) > 1


def _is_within_subjects(factor: Variable, structure: Structure) -> bool:
    """Return whether a factor varies within subjects, and refuse one that does in only a few."""
    is_mixed = _is_mixed(factor, structure.subjects)
    if 0 < is_mixed.mean() < _MIN_SHARE_OF_MIXED_SUBJECTS:
        labels = np.array(structure.study.subjects, object)
        names = dict.fromkeys(labels[is_mixed[structure.subjects]])
        raise CannotTest(
            f"{quoted(factor.name)} is neither between nor within subjects: only "
            f"{listed_names(names)} of the {len(is_mixed):,} have several of its levels. "
            "Mend their labels, or give different people different names"
        )
    return bool(is_mixed.any())


def _mostly_mixed_factors(design: Factorial, owner: Integers) -> list[str]:
    return [
        name
        for name in design.factors
        if _is_mixed(design.variables[name], owner).mean() >= _MIN_SHARE_OF_MIXED_SETS
    ]


def _in_rows(
    values: Floats,
    formula: Formula,
    variables: Mapping[str, Variable],
    subject: Integers,
    labels: PerCurve | None,
    noun: str,
) -> Factorial:
    """Average the curves of a subject that agree in every variable, and number the subjects."""
    subject_order = order_by_curves(curve_ranks(values), subject)
    subject = np.argsort(subject_order)[subject]  # numbered in that order
    keys = np.column_stack([subject, *(variable.values for variable in variables.values())])
    _, first_curves, row_of_curve = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    row_of_curve = row_of_curve.ravel()

    subject_cell = crossed(subject, *(variables[name].values for name in _factors(variables)))
    trials_in_cell = np.bincount(subject_cell)[subject_cell]
    weights = np.bincount(row_of_curve) / trials_in_cell[first_curves]
    has_trials = len(first_curves) < len(row_of_curve)
    return Factorial(
        formula=formula,
        variables=_taken(variables, first_curves),
        depths={},
        values=stratum_means(values, row_of_curve) if has_trials else values[first_curves],
        subject=subject[first_curves],
        unit=subject[first_curves],
        weights=weights,
        trial_shares=weights,
        adjustments={},
        names=None if labels is None else tuple(labels[curve] for curve in first_rows(subject)),
        row_of_curve=row_of_curve,
        subject_noun=noun,
    )


def _taken(
    variables: Mapping[str, Variable], rows: Sequence[int] | Integers
) -> dict[str, Variable]:
    return {name: replace(each, values=each.values[rows]) for name, each in variables.items()}


def _in_clusters(design: Factorial, cluster_of_curve: Integers) -> Factorial:
    """Make the clusters the units, with each weighing alike in each of its cells.

    They are numbered by their cells' mean curves, as subjects with those curves would be. So a
    seed gives the same p-value as it does for the means.
    """
    cluster = cluster_of_curve[first_rows(design.row_of_curve)]
    cluster_cell = crossed(cluster, design.cells(design.factors))
    weights = design.weights / labels_in_each(cluster_cell, design.subject)[cluster_cell]
    means = stratum_sums(design.values * weights[:, None, None], cluster_cell)
    cluster_order = order_by_curves(curve_ranks(means), cluster[first_rows(cluster_cell)])
    cluster = np.argsort(cluster_order)[cluster]

    rows = np.argsort(cluster, kind="stable")
    subject = crossed(design.subject[rows])
    old_numbers = design.subject[rows][first_rows(subject)]
    within_clusters = dict.fromkeys(_mostly_mixed_factors(design, cluster), Depth.WITHIN_CLUSTERS)
    return replace(
        design,
        variables=_taken(design.variables, rows),
        depths=within_clusters | design.depths,
        values=design.values[rows],
        subject=subject,
        unit=cluster[rows],
        weights=weights[rows],
        trial_shares=design.trial_shares[rows],
        names=design.names and tuple(design.names[number] for number in old_numbers),
        row_of_curve=np.argsort(rows)[design.row_of_curve],
        has_clusters=True,
    )


def _checked_and_with_slopes(design: Factorial) -> Factorial:
    check_model_size(design.formula, design.variables)
    check_cell_sizes(design.formula, design.variables, design.unit, design.noun)
    for name in design.slopes:
        design = with_slope_placed(design, name)
    return design


def _by_item(design: Factorial, values: Floats, items: PerCurve) -> Factorial:
    """Return the same model with the items in the place of the subjects."""
    variables = dict(design.variables)
    for name in design.slopes:  # each is the very part that the subjects' design tests
        if depth := design.depth_of(name):
            _, changes = split(variables[name].values, design.owner(depth), design.weights)
            variables[name] = replace(variables[name], values=changes)
    marks = {**design.formula.marks, **dict.fromkeys(design.slopes, SLOPE_MARK)}
    formula = replace(design.formula, marks=marks)
    of_curves = _taken(variables, design.row_of_curve)
    by_item = _in_rows(values, formula, of_curves, codes_of(items), items, "item")
    within = _mostly_mixed_factors(by_item, by_item.subject)
    return _checked_and_with_slopes(
        replace(by_item, depths=dict.fromkeys(within, Depth.WITHIN_SUBJECTS))
    )
