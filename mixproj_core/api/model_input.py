"""From the data arguments of `anova` to a checked, prepared study and its design.

The checks on a study know groups, and not models. So they are shown the model's cells as groups.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.wording import listed_names
from mixproj_core.design.factorial import Depth, Factorial
from mixproj_core.design.factorial_setup import factorial_of
from mixproj_core.design.formula import Formula
from mixproj_core.design.reused_ids import could_be_between
from mixproj_core.engine.threads import inside_replication
from mixproj_core.study.anova_hint import as_factor
from mixproj_core.study.checks.context import Context
from mixproj_core.study.checks.idle_labels import (
    PAIRS_STRANGERS,
    LabelJudge,
    LabelWarning,
)
from mixproj_core.study.checks.recording import stretching_warnings
from mixproj_core.study.containers.building import (
    UncheckedStudy,
    account_for_model,
    run_checks,
    with_roles,
)
from mixproj_core.study.containers.curves import LongForm
from mixproj_core.study.names import label_key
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


def _with_model_columns(
    curves: Any, formula: Formula, table: Any, roles: Mapping[str, Any]
) -> UncheckedStudy:
    columns = formula.column_names
    try:
        unchecked = with_roles(curves, roles, columns=columns, table=table)
    except LongForm:
        if table is not None or not all(map(names_columns, roles.values())):
            raise
        options = {role.removesuffix("s"): given for role, given in roles.items()}
        read = read_long_frame(curves, labels=columns, **options)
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
    in_model = set(map(label_key, design.formula.column_names))
    return replace(
        study,
        groups=tuple(name_of_cell[cell] for cell in cell_of_curve),
        group_columns=tuple(design.factors),
        covariates={},
        strata=None,
        ignored=(*study.ignored, *(name for name in study.table if label_key(name) in in_model)),
    )


def _says_pairs_are_strangers(warning: str) -> bool:
    return isinstance(warning, LabelWarning) and warning.verdict == PAIRS_STRANGERS


def _warnings_on_reused_ids(study: Study, design: Factorial) -> Iterator[str]:
    """Judge whether pairs are strangers, for one factor within subjects or clusters at a time."""
    for name in design.within_factors(design.factors):
        if could_be_between(study, design, name):
            grouped = replace(_grouped_by(study, design, [name]), ignored=())
            if design.depth_of(name) == Depth.WITHIN_SUBJECTS:
                grouped = replace(grouped, clusters=None)
            context = Context(in_files=study.source is not None)
            yield from LabelJudge(grouped, context).warnings_of_strangers()


def _warnings_on_unused_roles(study: Study, design: Factorial) -> Iterator[str]:
    if unused := [name for name in study.covariates if name not in design.formula.column_names]:
        yield f"the covariates {listed_names(unused)} are not in the model, and go unused"
    if study.strata is not None:
        cells = design.cells(design.factors)[design.row_of_curve].tolist()
        strata_divide_a_cell = len(set(zip(study.strata, cells, strict=True))) > len(set(cells))
        if strata_divide_a_cell:
            yield "the strata go unused; add their column to the model"


def _model_with(study: Study, design: Factorial, column: str, is_crossed: bool) -> str:
    return design.formula.text_adding(
        as_factor(study, column), design.factors if is_crossed else ()
    )


def modelled_study(
    curves: Any,
    formula: Formula,
    *,
    table: Any = None,
    subjects: Any = None,
    clusters: Any = None,
    items: Any = None,
    preparation: frozenset[str] = frozenset(),
) -> tuple[Study, Factorial]:
    """Return the prepared study, checked with the model's roles, and its design."""
    roles = {"subjects": subjects, "clusters": clusters, "items": items}
    unchecked = _with_model_columns(curves, formula, table, roles)
    prepared = prepare(unchecked.study, preparation)
    sentences = [PREPARATION_STEPS[step].sentence for step in prepared.steps]
    study = replace(prepared.study, preparation=(*prepared.study.preparation, *sentences))
    design = factorial_of(study, formula)

    in_cells = _grouped_by(study, design, design.factors)
    context = Context(
        model_with=partial(_model_with, study, design),
        slopes=tuple(formula.columns[name] for name in design.slopes),
    )
    earlier, new = run_checks(unchecked._replace(study=in_cells), context)
    # Whether pairs are strangers is judged below, for one factor at a time.
    earlier = [warning for warning in earlier if not _says_pairs_are_strangers(warning)]
    new = [warning for warning in new if not _says_pairs_are_strangers(warning)]
    if not inside_replication.get():
        new += [*_warnings_on_reused_ids(study, design), *prepared.warnings]
        new += stretching_warnings(in_cells)
    new += _warnings_on_unused_roles(study, design)
    warn_caller(new)
    return replace(study, warnings=(*earlier, *new)), design
