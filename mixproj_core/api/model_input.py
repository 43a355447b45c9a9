"""A study with the columns of a model, checked in the light of that model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.problems import emit
from mixproj_core._common.wording import listed_names
from mixproj_core.design.factorial import Factorial, factorial_of
from mixproj_core.design.formula import Formula
from mixproj_core.engine.threads import inside_replication
from mixproj_core.study.angles import UNWRAPPED, check_angles
from mixproj_core.study.checks.idle_labels import Judge, LabelWarning
from mixproj_core.study.containers.building import Labelled, account_for_model, doubts_of, labelled
from mixproj_core.study.containers.curves import LongForm, is_instance
from mixproj_core.study.names import label_key, role_of
from mixproj_core.study.study import PerCurve, Study

from .any_input import are_names, read_long


def _categories(*frames: Any) -> dict[str, PerCurve]:
    """pandas sorts the categories that it is not told the order of, and that means nothing."""
    found: dict[str, PerCurve] = {}
    for frame in (each for each in frames if hasattr(each, "items")):
        for name, column in frame.items():
            if is_instance(kind := getattr(column, "dtype", column), "pandas", "CategoricalDtype"):
                is_meant = kind.ordered or not kind.categories.is_monotonic_increasing
                found[str(name)] = tuple(kind.categories) if is_meant else ()
    return found


def _with_columns(curves: Any, formula: Formula, table: Any, subjects: Any) -> Labelled:
    columns = list(formula.marks)
    try:
        found = labelled(curves, {"subjects": subjects}, columns=columns, table=table)
    except LongForm:
        if table is not None or not are_names(subjects):
            raise
        study = read_long(curves, subject=subjects, labels=columns)
        found = Labelled(replace(study, warnings=()), True, list(study.warnings))
    study = replace(found.study, account=account_for_model(found.study, columns))
    groups = {} if study.groups is None else {"group": study.groups}
    known = {**study.covariates, **(groups if "group" in columns else {})}
    added = {n: tuple(c) for n, c in known.items() if n in study.covariates or n not in study.table}
    categories = {**study.categories, **_categories(curves, table)}
    return found._replace(
        study=replace(study, table={**study.table, **added}, categories=categories)
    )


def _in_cells(study: Study, design: Factorial, factors: Sequence[str]) -> Study:
    """The study as the checks should see it: grouped by these factors, with the model's roles."""
    cells, used = design.cells(factors)[design.row_of_curve], set(map(label_key, design.variables))
    names = {
        cell: design.levels_at(row, factors)
        for cell, row in zip(cells, design.row_of_curve, strict=True)
    }
    return replace(
        study,
        groups=tuple(" / ".join(map(str, names[cell])) for cell in cells),
        group_columns=tuple(design.factors),
        covariates={},
        strata=None,
        ignored=(*study.ignored, *(name for name in study.table if label_key(name) in used)),
    )


def _is_about_pairs(warning: str) -> bool:
    return isinstance(warning, LabelWarning) and warning.about[1] == "strangers"


def _numbered_afresh(study: Study, design: Factorial) -> Iterator[str]:
    """A factor passes for one within subjects if each of its groups numbers its own from 1."""
    for name in (name for name in design.factors if name in design.within):
        if role_of(name) == "group" or len(set(np.bincount(design.variables[name].values))) > 1:
            grouped = replace(_in_cells(study, design, [name]), ignored=())
            yield from filter(_is_about_pairs, Judge(grouped, study.source is not None).warnings())


def _unused_roles(study: Study, design: Factorial) -> Iterator[str]:
    if unused := [name for name in study.covariates if name not in design.variables]:
        yield f"the covariates {listed_names(unused)} are not in the model, and go unused"
    cells = design.cells(design.factors)[design.row_of_curve].tolist()
    if study.strata is not None and len(set(zip(study.strata, cells, strict=True))) > len(
        set(cells)
    ):
        yield "the strata go unused; add their column to the model"


def modelled_study(
    curves: Any, formula: Formula, table: Any, subjects: Any, unwrap: bool
) -> tuple[Study, Factorial]:
    """The study, checked with the model's roles, and its design."""
    found = _with_columns(curves, formula, table, subjects)
    study, of_angles = check_angles(found.study, unwrap)
    if study is not found.study:
        study = replace(study, preparation=(*study.preparation, UNWRAPPED))
    design = factorial_of(study, formula)
    kept, new = doubts_of(found._replace(study=_in_cells(study, design, design.factors)))
    kept, new = ([w for w in each if not _is_about_pairs(w)] for each in (kept, new))
    if not inside_replication.get():
        new += [*_numbered_afresh(study, design), *of_angles]
    new += _unused_roles(study, design)
    emit(new)
    return replace(study, warnings=(*kept, *new)), design
