"""Warn where a study may have been misread. The numbers decide, and names are hints."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mixproj_core._common.wording import flag, listed, quoted
from mixproj_core.study import patterns
from mixproj_core.study.study import PerCurve, Study, codes_of, curve_name, rows_by_label

from . import odd_rows
from .gap_codes import missing_codes
from .idle_labels import Judge
from .likeness import comparable
from .odd_columns import judge_columns, labelling_edges

_FEWEST_CHANNELS_AS_POINTS = 12


class TrialsWarning(str):
    """Its text is a warning that naming the subjects settles."""


@dataclass(frozen=True)
class Context:
    """What the checks cannot see in the study itself."""

    in_files: bool = False  # cures are flags, not Python
    layout_known: bool = False
    columns_judged: bool = False
    interpolated: bool = False
    id_column: str | None = None
    before: PerCurve | None = None

    def cure(self, in_files: str, in_python: str) -> str:
        return in_files if self.in_files else in_python


def check(study: Study, context: Context) -> list[str]:
    """Everything about the study that looks wrong."""
    members = list(rows_by_label(study.groups, len(study.values)).values())
    of_labels = Judge(study, context.in_files, context.id_column, context.before).warnings()
    if codes := list(_missing_codes(study, context)):  # they would trip every other check
        return [*codes, *of_labels]
    # Trials, too, make each row like the one before.
    are_trials = study.subjects is not None or any(w.about[1] != "factor" for w in of_labels)
    bunches = [] if are_trials else list(_bunches(study, context))
    if sideways := list(_sideways(study, members, context, are_trials)):
        return [*sideways, *bunches]
    odd = [*_odd_columns(study, members, context), *_odd_rows(study, members, context)]
    return [*odd, *of_labels, *bunches]


def _missing_codes(study: Study, context: Context) -> Iterator[str]:
    channels = map(np.ascontiguousarray, np.moveaxis(study.values, 2, 0))
    if codes := sorted({code for channel in channels for code in missing_codes(channel)}):
        cells = np.argwhere(np.isin(study.values, codes))
        written = [f"{code:.15g}" for code in codes]
        flags = " ".join(flag("missing", code) for code in written)
        yield (
            f"{' and '.join(written)} looks like a code for a missing value, but counts as a "
            f"measurement in {len(cells):,} cell{'s' * (len(cells) > 1)}, first in "
            f"{curve_name(study, cells[0, 0])} at {study.axis.label(cells[0, 1])}; if it is one, "
        ) + context.cure(
            f"pass {flags} --fill",
            "replace it by NaN and fill the gaps with to_common_grid()",
        )


def _sideways(
    study: Study, members: list[list[int]], context: Context, are_trials: bool
) -> Iterator[str]:
    if context.layout_known:
        return
    values = patterns.some_rows(study.values)
    if values.shape[2] >= max(values.shape[1] + 1, _FEWEST_CHANNELS_AS_POINTS):
        across = values.transpose(2, 0, 1).reshape(values.shape[2], -1)
        if patterns.roughness(across) < patterns.SMOOTH:
            yield (
                f"the {values.shape[2]:,} channels change smoothly from one to the next, as points "
                "do; the order must be curves x points x channels"
            )
    elif not are_trials and all(
        patterns.is_sideways(study.values[rows[:1000], :, 0]) for rows in members
    ):
        yield (
            "the values change smoothly from curve to curve and not from point to point, so the "
            "table may be sideways; if its curves stand in columns, "
        ) + context.cure("pass --layout columns", "transpose it")


def _odd_columns(study: Study, members: list[list[int]], context: Context) -> Iterator[str]:
    if context.columns_judged or study.values.shape[2] > 1:
        return
    values, labels = study.values[:, :, 0], study.axis.labels
    odd = judge_columns(values, () if context.in_files else labels or ())
    points = sorted({*odd.apart, *odd.named, *odd.far, *labelling_edges(values, members)})
    if names := [quoted(labels[p]) if labels else study.axis.label(p) for p in points]:
        cure = context.cure("--ignore sets", "drop")
        yield (
            f"{unlike_the_others(names)}; {cure} any that is a label or a covariate"
            + " aside" * context.in_files
        )


def unlike_the_others(names: list[str]) -> str:
    if len(names) == 1:
        return f"column {names[0]} counts as a point, but is unlike the others"
    return f"columns {listed(names, 20)} count as points, but are unlike the others"


def _odd_rows(study: Study, members: list[list[int]], context: Context) -> Iterator[str]:
    far, straight, summaries, stride = set(), set(), set(), 1 + study.values.shape[1] // 32
    for rows in members:
        values = study.values[rows, ::stride, 0]
        far |= {rows[row] for row in odd_rows.far_rows(values)}
        summaries |= {rows[row] for row in odd_rows.unnamed_summaries(values)}
        if not context.interpolated:
            straight |= {
                rows[row] for row in odd_rows.straight_rows(study.values[rows[:400], :, 0])
            }
    summaries |= set(odd_rows.unnamed_summaries(study.values[:, ::stride, 0]))
    for found, reason in (
        (summaries, "equal to the mean, sum or deviation of the curves above"),
        (straight - far, "a straight line, unlike the other curves"),
        (far - summaries, "far from all the other curves, like an axis or another unit"),
    ):
        if found:
            names = listed([curve_name(study, row) for row in sorted(found)])
            yield f"{names}: {reason}; {_leave_out(study, sorted(found), context)} if not measured"


def _leave_out(study: Study, rows: list[int], context: Context) -> str:
    for name, column in study.table.items() if context.in_files else ():
        labels = {column[row] for row in rows}
        if len(labels) <= 6 and sum(label in labels for label in column) == len(rows):
            return "pass " + " ".join(flag("where", f"{name}!={each}") for each in sorted(labels))
    return "leave it out"


def _bunches(study: Study, context: Context) -> Iterator[str]:
    none = [None] * len(study.values)  # a stratum may be a bunch
    cells = codes_of(study.groups or none, study.strata or none)
    rows = comparable(study.values)
    if count := patterns.count_bunches(
        [rows[each] for each in rows_by_label(cells.tolist(), 0).values()]
    ):
        cure = context.cure(
            "subjects in a column for --subject", "subjects= in compare() or anova()"
        )
        yield TrialsWarning(
            f"neighbouring curves come in about {count} tight bunches, as repeated trials do, and "
            f"the p-value holds only for independent curves; if they are trials, name their {cure}"
        )
