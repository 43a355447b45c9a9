"""Make a study of what a user passes in Python."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from operator import length_hint
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.problems import emit
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.engine.threads import inside_replication
from mixproj_core.study.checks.idle_labels import Judge, LabelWarning
from mixproj_core.study.checks.misreads import Context, TrialsWarning, check
from mixproj_core.study.names import MISSING_LABELS, crossed_labels, is_missing, label_key
from mixproj_core.study.study import PerCurve, Study, curve_name, describe, shape_in_words

from .alignment import line_up
from .curves import Curves, as_series, check_finite, is_frame, is_instance, unpack

_CLOSING = ("Points:", "Channels:", "Groups:", "Subjects:", "Strata:", "Covariates:")
_CURVES_A_LABEL = 3


class _Names(tuple[str, ...]):
    """Names of columns, and not a label for each curve."""


class _Rows:
    """Turns arguments into one entry a curve, matching any pandas index to the curves' own."""

    def __init__(self, study: Study, index: Sequence[Any] | None) -> None:
        self.study, self.index = study, index

    def listed(self, given: Any, argument: str) -> PerCurve:
        if isinstance(given, str):
            entries = list(self.study.column(given))
        elif isinstance(given, _Names):
            entries = list(crossed_labels([self.entries(name, argument) for name in given]))
        elif is_instance(series := as_series(given), "pandas", "Series"):
            entries = self._aligned(series, argument)
        elif isinstance(given, Mapping | set) or not hasattr(given, "__len__"):
            raise ValueError(f"{argument} must hold one entry a curve, not {quoted(given)}")
        else:
            entries = list(given.to_numpy() if hasattr(given, "to_numpy") else given)
        if len(entries) != len(self.study.values):
            raise ValueError(
                f"{argument} has {len(entries):,} entries for {len(self.study.values):,} curves"
            )
        plain = np.number | np.str_ | np.bool_
        return tuple(entry.item() if isinstance(entry, plain) else entry for entry in entries)

    def entries(self, given: Any, argument: str) -> PerCurve:
        """None of them may be missing."""
        entries = self.listed(given, argument)
        for row, entry in enumerate(entries):
            if is_missing(entry) or isinstance(entry, list | np.ndarray):
                raise ValueError(
                    f"{argument} needs one entry for {curve_name(self.study, row)}, "
                    f"but has {quoted(entry)}"
                )
        return entries

    def add_table(self, table: Any) -> None:
        if not is_frame(table) and not isinstance(table, Mapping):
            raise ValueError(
                "table must be a DataFrame or a dict of columns, with a row for each curve"
            )
        names = table.columns if is_frame(table) else table
        added = {str(n): self.listed(table[n], f"column {quoted(n)} of table") for n in names}
        plain = {n: c for n, c in added.items() if all(isinstance(e, Hashable) for e in c)}
        self.study = replace(self.study, table={**self.study.table, **plain})

    def covariate(self, name: str, given: Any, curves: Any) -> Any:
        """Categories stay so, and so does text that repeats, unless it was read from a file."""
        entries = self.entries(given, f"covariate {quoted(name)}")
        is_column = isinstance(given, str) and is_frame(curves) and given in curves.columns
        kind = str(getattr(curves[given] if is_column else given, "dtype", "")).casefold()
        is_text = (is_column or not isinstance(given, str)) and isinstance(entries[0], str)
        repeats = len(set(entries)) * _CURVES_A_LABEL <= len(entries)
        return as_covariate(
            name, entries, self.study, kind.startswith("categor") or (is_text and repeats)
        )

    def _aligned(self, series: Any, argument: str) -> list[Any]:
        index, ids = series.index.tolist(), self.study.ids
        if self.index is None:  # the first Series says what the rows are called
            by_id = ids is not None and series.index.is_unique and set(ids) <= set(index)
            self.index = list(ids) if ids is not None and by_id else index
        if index == list(self.index):
            return list(series.tolist())
        if not series.index.is_unique or not set(self.index) <= set(index):
            raise ValueError(
                f"the index of {argument} does not match that of the other arguments; "
                "to match them by position, pass its .to_numpy()"
            )
        return list(series.loc[list(self.index)].tolist())


def _named_covariates(covariates: Any) -> dict[str, Any]:
    if covariates is None:
        return {}
    if isinstance(covariates, str | _Names):
        return {
            name: name for name in ([covariates] if isinstance(covariates, str) else covariates)
        }
    if isinstance(covariates, Mapping):
        return {str(name): column for name, column in covariates.items()}
    if is_frame(covariates):
        return {str(name): covariates[name] for name in covariates.columns}
    if hasattr(covariates, "to_numpy") and len(covariates.shape) == 1:
        return {str(covariates.name or "covariate"): covariates}
    if np.ndim(covariates) == 2:
        columns = np.asarray(covariates, dtype=object).T
        return {f"covariate {number}": column for number, column in enumerate(columns, 1)}
    return {"covariate": covariates} if np.size(covariates) else {}


def as_covariate(name: str, entries: PerCurve, study: Study, are_labels: bool = False) -> Any:
    """Numbers as an array, and anything else as labels. A mixture is a mistake."""

    def number(entry: Any) -> float:
        try:
            return float(entry) if isinstance(entry, Real | str) else np.nan
        except ValueError:
            return np.nan

    numbers = np.array([number(entry) for entry in entries])
    unread = ~np.isfinite(numbers)
    if are_labels or 2 * unread.sum() > len(entries):
        unread = np.array([str(entry).casefold() in MISSING_LABELS for entry in entries])
        numbers = tuple(entries)  # type: ignore[assignment]
    if unread.any():
        row = int(unread.argmax())
        raise ValueError(
            f"covariate {quoted(name)} has no usable value for {curve_name(study, row)}: "
            f"{quoted(entries[row])}"
        )
    return numbers


def _spelling_doubts(argument: str, labels: PerCurve) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        spellings.setdefault(label_key(label), []).append(repr(label))
    return [
        f"{argument} {listed(found)} count as different, though they differ only in spelling"
        for found in spellings.values()
        if len(found) > 1
    ][:3]


def _as_names_if_so(given: Any, curves: Any, usually: bool = False) -> Any:
    """A list of words may name columns, or hold a label for each curve."""
    if (
        not isinstance(given, list | tuple)
        or not given
        or not all(isinstance(e, str) for e in given)
    ):
        return given
    columns = curves.table if isinstance(curves, Study) else getattr(curves, "columns", ())
    columns = curves if isinstance(curves, Mapping) else columns
    is_known = given[0] in columns and len(set(given)) == len(given)
    fits_curves = len(given) == length_hint(curves.values if isinstance(curves, Study) else curves)
    are_names = (is_known or not fits_curves) if usually else (is_known and not fits_curves)
    return _Names(given) if are_names else given


def _unpacked(curves: Any, arguments: list[Any]) -> tuple[Study, Curves]:
    # A Series taken from the frame stands for that column, which is then no point.
    singles = [a for each in arguments for a in (each if isinstance(each, _Names) else [each])]
    names = [a if isinstance(a, str) else getattr(a, "name", None) for a in singles]
    part = unpack(curves, "curves", [name for name in names if isinstance(name, str)])
    check_finite(part)
    lined = line_up([part])
    notes = [f"not curve values: {listed_names(part.table, 12)}"] * bool(part.table) + part.notes
    study = Study(
        np.ascontiguousarray(lined.values[0]),
        lined.axis,
        lined.channels,
        part.table,
        part.ids,
        account=(
            f"Given {shape_in_words(part.values.shape)}",
            *(f"  {n}" for n in notes),
            *lined.notes,
        ),
        warnings=part.warnings or (),
    )
    return study, part


def _baseline_marks(study: Study, baseline: Any) -> PerCurve | None:
    """As far as they can be told here. The design says what is wrong with them."""
    if isinstance(baseline, str):
        return study.column(baseline_column(baseline) or "") if "=" in baseline else None
    return np.asarray(baseline).tolist() if np.shape(baseline) == (len(study.values),) else None


def _judged_again(study: Study, before: PerCurve | None) -> tuple[list[str], list[str]]:
    """The warnings that still hold now that the roles have changed, and those that are new."""
    found = {w.about: w for w in Judge(study, study.source is not None, before=before).warnings()}
    kept: list[str] = []
    for warning in study.warnings:
        if isinstance(warning, LabelWarning):
            name, verdict = warning.about
            is_open = verdict == "subject" and study.subjects is None and name not in study.ignored
            kept += [warning] if found.pop(warning.about, None) or is_open else []
        elif study.subjects is None or not isinstance(warning, TrialsWarning):
            kept.append(warning)
    return kept, list(found.values())


class Labelled(NamedTuple):
    """A study with its roles, which the checks have yet to see."""

    study: Study
    was_checked: bool  # with other roles
    doubts: list[str]


def _column_names(given: Any) -> tuple[str, ...]:
    names = given if isinstance(given, _Names) else [getattr(given, "name", given)]
    return tuple(name for name in names if isinstance(name, str))


def _renewed_account(study: Study) -> tuple[str, ...]:
    """With closing lines for the roles that the study has now."""
    return (*(line for line in study.account if not line.startswith(_CLOSING)), *describe(study))


def account_for_model(study: Study, columns: Collection[str]) -> tuple[str, ...]:
    """The model decides what is compared, so the reader's groups show only if it names them."""
    if study.groups is None or "group" in columns:
        return study.account
    return _renewed_account(replace(study, groups=None))


def labelled(
    curves: Any,
    roles: Mapping[str, Any],
    covariates: Any = None,
    columns: Sequence[str | None] = (),
    table: Any = None,
) -> Labelled:
    """`roles` are fields of the study. The `columns` of a frame are labels too, and no points."""
    holder = curves if table is None else table
    given = {r: _as_names_if_so(each, holder) for r, each in roles.items() if each is not None}
    named = _named_covariates(_as_names_if_so(covariates, curves, usually=True))
    if isinstance(curves, Study):
        rows, was_checked = _Rows(curves, None), True
    else:
        study, part = _unpacked(curves, [*given.values(), *named.values(), *columns])
        is_indexed = is_instance(curves, "pandas", "DataFrame") or is_instance(
            roles.get("groups"), "xarray", "DataArray"
        )
        rows, was_checked = (
            _Rows(study, part.ids if is_indexed else None),
            part.warnings is not None,
        )
    if table is not None:
        rows.add_table(table)
    labels: dict[str, Any] = {role: rows.entries(each, role) for role, each in given.items()}
    doubts = [doubt for role in given for doubt in _spelling_doubts(role, labels[role])]
    if covariates is not None:
        labels["covariates"] = {n: rows.covariate(n, each, curves) for n, each in named.items()}
    if "groups" in given:
        labels["group_columns"] = _column_names(given["groups"])
    study = replace(rows.study, **labels)
    if labels:
        study = replace(study, account=_renewed_account(study))
    return Labelled(study, was_checked, doubts)


def doubts_of(found: Labelled, before: PerCurve | None = None) -> tuple[list[str], list[str]]:
    """The study's warnings that still hold, and those that are new."""
    if inside_replication.get():
        return list(found.study.warnings), []
    if not found.was_checked:
        return [], [*check(found.study, Context(before=before)), *found.doubts]
    kept, new = _judged_again(found.study, before)
    return kept, [*new, *found.doubts]


def as_study(
    curves: Any,
    groups: Any = None,
    *,
    subjects: Any = None,
    strata: Any = None,
    covariates: Any = None,
    baseline: Any = None,
) -> Study:
    """A checked study of any container of curves. New warnings are also Python warnings.

    With a frame or a `Study`, the other arguments may name its columns.
    """
    roles = {"groups": groups, "subjects": subjects, "strata": strata}
    if isinstance(curves, Study) and all(
        e is None for e in (*roles.values(), covariates, baseline)
    ):
        return curves
    found = labelled(curves, roles, covariates, [baseline_column(baseline)])
    kept, new = doubts_of(found, _baseline_marks(found.study, baseline))
    emit(new)
    return replace(found.study, warnings=(*kept, *new))


def baseline_column(baseline: Any) -> str | None:
    return baseline.partition("=")[0].strip() if isinstance(baseline, str) else None
