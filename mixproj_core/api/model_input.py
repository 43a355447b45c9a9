"""From the data arguments of `anova` to a checked, prepared study and its design.

The checks on a study know groups, and not models. So they are shown the model's cells as groups.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.wording import listed_names
from mixproj_core.design.factorial import Factorial, factorial_of
from mixproj_core.design.formula import Formula
from mixproj_core.engine.threads import inside_replication
from mixproj_core.study.checks.idle_labels import LabelJudge, LabelWarning
from mixproj_core.study.containers.building import (
    UncheckedStudy,
    account_for_model,
    run_checks,
    with_roles,
)
from mixproj_core.study.containers.curves import LongForm
from mixproj_core.study.names import Role, label_key, role_of
from mixproj_core.study.preparation import prepare
from mixproj_core.study.study import PerCurve, Study

from .long_frames import names_columns, read_long_frame


def _table_with_roles(study: Study, model_columns: Sequence[str]) -> dict[str, PerCurve]:
    """Return the study's table, with its covariates and groups as columns that a model can name."""
    table = dict(study.table)
    table |= {name: tuple(column) for name, column in study.covariates.items()}
    if study.groups is not None and "group" in model_columns:
        table.setdefault("group", tuple(study.groups))
    return table


def _with_model_columns(curves: Any, formula: Formula, table: Any, subjects: Any) -> UncheckedStudy:
    columns = list(formula.marks)
    try:
        unchecked = with_roles(curves, {"subjects": subjects}, columns=columns, table=table)
    except LongForm:
        if table is not None or not names_columns(subjects):
            raise
        read = read_long_frame(curves, subject=subjects, labels=columns)
        unchecked = UncheckedStudy(replace(read, warnings=()), True, list(read.warnings))
    study = unchecked.study
    study = replace(
        study,
        account=account_for_model(study, columns),
        table=_table_with_roles(study, columns),
    )
    return unchecked._replace(study=study)


def _grouped_by(study: Study, design: Factorial, factors: Sequence[str]) -> Study:
    """Return the study with these factors' cells as groups, and the model's columns as used."""
    cell_of_curve = design.cells(factors)[design.row_of_curve]
    row_of_cell = dict(zip(cell_of_curve, design.row_of_curve, strict=True))
    name_of_cell = {
        cell: " / ".join(map(str, design.levels_at(row, factors)))
        for cell, row in row_of_cell.items()
    }
    in_model = set(map(label_key, design.variables))
    return replace(
        study,
        groups=tuple(name_of_cell[cell] for cell in cell_of_curve),
        group_columns=tuple(design.factors),
        covariates={},
        strata=None,
        ignored=(*study.ignored, *(name for name in study.table if label_key(name) in in_model)),
    )


def _says_pairs_are_strangers(warning: str) -> bool:
    return isinstance(warning, LabelWarning) and warning.about[1] == "strangers"


def _warnings_on_reused_ids(study: Study, design: Factorial) -> Iterator[str]:
    """A factor passes for one within subjects if each of its groups numbers its own from 1."""
    for name in design.factors:
        if name not in design.within:
            continue
        levels_are_unequal = len(set(np.bincount(design.variables[name].values))) > 1
        if role_of(name) == Role.GROUP or levels_are_unequal:
            grouped = replace(_grouped_by(study, design, [name]), ignored=())
            warnings = LabelJudge(grouped, study.source is not None).warnings()
            yield from filter(_says_pairs_are_strangers, warnings)


def _warnings_on_unused_roles(study: Study, design: Factorial) -> Iterator[str]:
    if unused := [name for name in study.covariates if name not in design.variables]:
        yield f"the covariates {listed_names(unused)} are not in the model, and go unused"
    if study.strata is not None:
        cells = design.cells(design.factors)[design.row_of_curve].tolist()
        strata_divide_a_cell = len(set(zip(study.strata, cells, strict=True))) > len(set(cells))
        if strata_divide_a_cell:
            yield "the strata go unused; add their column to the model"


def modelled_study(
    curves: Any,
    formula: Formula,
    *,
    table: Any = None,
    subjects: Any = None,
    preparation: frozenset[str] = frozenset(),
) -> tuple[Study, Factorial]:
    """Return the prepared study, checked with the model's roles, and its design."""
    unchecked = _with_model_columns(curves, formula, table, subjects)
    prepared = prepare(unchecked.study, preparation)
    sentences = [PREPARATION_STEPS[step].sentence for step in prepared.steps]
    study = replace(prepared.study, preparation=(*prepared.study.preparation, *sentences))
    design = factorial_of(study, formula)

    in_cells = _grouped_by(study, design, design.factors)
    earlier, new = run_checks(unchecked._replace(study=in_cells))
    # Whether pairs are strangers is judged below, for one factor at a time.
    earlier = [warning for warning in earlier if not _says_pairs_are_strangers(warning)]
    new = [warning for warning in new if not _says_pairs_are_strangers(warning)]
    if not inside_replication.get():
        new += [*_warnings_on_reused_ids(study, design), *prepared.warnings]
    new += _warnings_on_unused_roles(study, design)
    warn_caller(new)
    return replace(study, warnings=(*earlier, *new)), design
