"""Make a study of what a user passes in Python: first give the labels their roles, then check."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.problems import warn_caller
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.engine.threads import inside_replication
from mixproj_core.study.account import renewed_account
from mixproj_core.study.checks.context import Context
from mixproj_core.study.checks.idle_labels import awaits_analysis
from mixproj_core.study.checks.misreads import check
from mixproj_core.study.checks.rechecking import recheck
from mixproj_core.study.checks.spelling import spelling_warnings
from mixproj_core.study.columns.column import Column
from mixproj_core.study.columns.policies import as_covariate
from mixproj_core.study.names import MOST_NAMES_LISTED
from mixproj_core.study.study import PerCurve, Study, shape_in_words

from .alignment import line_up
from .covariates import covariates_by_name, holds_labels
from .curves import Curves, check_finite, is_instance, unpack
from .per_curve import RowMatcher, column_names_in, mark_column_names


class UncheckedStudy(NamedTuple):
    """A study with its roles, which the checks have yet to see."""

    study: Study
    was_checked: bool  # with other roles
    new_warnings: list[str]  # warnings that arose in giving it the roles


def as_study(
    curves: Any,
    groups: Any = None,
    *,
    subjects: Any = None,
    clusters: Any = None,
    strata: Any = None,
    covariates: Any = None,
    baseline: Any = None,
) -> Study:
    """Return a checked study of any container of curves. New warnings are also Python warnings.

    With a frame or a `Study`, the other arguments may name its columns.
    """
    changes_nothing = all(
        argument is None for argument in (groups, subjects, clusters, strata, covariates, baseline)
    )
    if isinstance(curves, Study) and changes_nothing:
        if not inside_replication.get():
            warn_caller(filter(awaits_analysis, curves.warnings))
        return curves
    roles = {"groups": groups, "subjects": subjects, "clusters": clusters, "strata": strata}
    unchecked = with_roles(curves, roles, covariates, columns=[baseline_column(baseline)])
    kept, new = run_checks(unchecked, Context(baselines=_baseline_marks(unchecked.study, baseline)))
    warn_caller(new)
    return replace(unchecked.study, warnings=(*kept, *new))


def with_roles(
    curves: Any,
    roles: Mapping[str, Any],
    covariates: Any = None,
    columns: Sequence[str | None] = (),
    table: Any = None,
) -> UncheckedStudy:
    """Return the curves as a study with these roles and covariates, without checking it.

    `roles` maps fields of the study, such as "groups", to the user's arguments. The `columns` of
    a frame are labels too, and no points. `table` holds further columns about the curves.
    """
    holder_of_columns = curves if table is None else table
    given_roles = {
        role: mark_column_names(given, holder_of_columns)
        for role, given in roles.items()
        if given is not None
    }
    given_covariates = covariates_by_name(covariates, curves)

    if isinstance(curves, Study):
        matcher = RowMatcher(curves, index=None)
        was_checked = True
    else:
        arguments = [*given_roles.values(), *given_covariates.values(), *columns]
        unpacked = unpack(curves, "curves", _columns_named_by(arguments))
        index = unpacked.ids if _ids_are_an_index(curves, roles.get("groups")) else None
        matcher = RowMatcher(_study_without_roles(unpacked), index)
        was_checked = unpacked.warnings is not None
    if table is not None:
        matcher.add_table(table)

    fields: dict[str, Any] = {}
    warnings = []
    for role, given in given_roles.items():
        fields[role] = matcher.entries(given, role)
        warnings += spelling_warnings(role, fields[role])
    if covariates is not None:
        fields["covariates"] = {
            name: _covariate(name, given, matcher, curves)
            for name, given in given_covariates.items()
        }
    names = {role: column_names_in(given) for role, given in given_roles.items()}
    if "groups" in names:
        fields["group_columns"] = names.pop("groups")
    if names:
        fields["role_columns"] = {**matcher.study.role_columns, **names}
    study = replace(matcher.study, **fields)
    if fields:
        study = replace(study, account=renewed_account(study))
    return UncheckedStudy(study, was_checked, warnings)


def run_checks(found: UncheckedStudy, context: Context) -> tuple[list[str], list[str]]:
    """Check a study, and return its earlier warnings that still hold, and those that are new.

    Inside a replication, nothing is checked.
    """
    if inside_replication.get():
        return list(found.study.warnings), []
    if not found.was_checked:
        return [], [*check(found.study, context), *found.new_warnings]
    kept, new = recheck(found.study, context)
    return kept, [*new, *found.new_warnings]


def _columns_named_by(arguments: list[Any]) -> list[str]:
    """Return the columns of a frame that these arguments use, and that are therefore no points."""
    names: list[str] = []
    for given in arguments:
        names += [given] if isinstance(given, str) else column_names_in(given)
    return names


def _ids_are_an_index(curves: Any, groups: Any) -> bool:
    """Return whether labels that have an index must match the ids that the curves came with."""
    return is_instance(curves, "pandas", "DataFrame") or is_instance(groups, "xarray", "DataArray")


def _study_without_roles(curves: Curves) -> Study:
    check_finite(curves)
    lined_up = line_up([curves])
    account = [f"Given {shape_in_words(curves.values.shape)}"]
    if curves.table:
        account.append(f"  not curve values: {listed_names(curves.table, MOST_NAMES_LISTED)}")
    account += [f"  {note}" for note in curves.notes]
    account += lined_up.notes
    return Study(
        values=np.ascontiguousarray(lined_up.values[0]),
        axis=lined_up.axis,
        channels=lined_up.channels,
        table=curves.table,
        categories=curves.categories,
        ids=curves.ids,
        account=tuple(account),
        warnings=curves.warnings or (),
    )


def _covariate(name: str, given: Any, matcher: RowMatcher, curves: Any) -> Any:
    entries = matcher.entries(given, f"covariate {quoted(name)}")
    column = Column(matcher.study, name, entries)
    return as_covariate(column, holds_labels(given, entries, curves))


def baseline_column(baseline: Any) -> str | None:
    """Return the column that a baseline such as "visit=pre" names, or None if it is no text."""
    if not isinstance(baseline, str):
        return None
    column, _, _ = baseline.partition("=")
    return column.strip()


def _baseline_marks(study: Study, baseline: Any) -> PerCurve | None:
    """Return labels that set the baselines apart, or None. The design refuses a bad `baseline`."""
    if isinstance(baseline, str):
        return study.column(baseline_column(baseline) or "") if "=" in baseline else None
    has_one_entry_a_curve = np.shape(baseline) == (len(study.values),)
    return np.asarray(baseline).tolist() if has_one_entry_a_curve else None


def account_for_model(study: Study, columns: Collection[str]) -> tuple[str, ...]:
    """Return the study's account as it should read under a model of these columns.

    The model decides what is compared, so the reader's groups show only if it names them.
    """
    if study.groups is None or "group" in columns:
        return study.account
    return renewed_account(replace(study, groups=None))
