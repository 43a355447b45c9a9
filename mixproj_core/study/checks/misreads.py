"""Warn where a study may have been misread. The numbers decide, and names are hints."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.advice import FILLING_ASSUMES, Message, suggest
from mixproj_core._common.wording import listed, quoted
from mixproj_core.study import patterns
from mixproj_core.study.study import Study, codes_of, curve_name, rows_by_label

from . import odd_rows
from .context import Context
from .gap_codes import missing_codes
from .idle_labels import LIKE_A_FACTOR, LabelJudge
from .likeness import comparable
from .odd_columns import judge_columns, labelling_edges

_FEWEST_CHANNELS_AS_POINTS = 12
_POINTS_FOR_ODD_ROWS = 32  # that stand for a curve
_MOST_COLUMNS_LISTED = 20
_MOST_WHERE_FLAGS = 6


class TrialsWarning(Message):
    """The text of a warning that curves look like repeated trials. Naming subjects settles it."""


def check(study: Study, context: Context) -> list[str]:
    """Return a warning for everything about the study that looks wrong."""
    members = list(rows_by_label(study.groups, len(study.values)).values())
    on_labels = LabelJudge(study, context).warnings()
    if on_codes := list(_missing_codes(study, context)):  # they would trip every other check
        return [*on_codes, *on_labels]

    # Trials and channels, too, make each row like the one before.
    has_sets = study.subjects is not None or study.clusters is not None
    rows_are_related = has_sets or any(warning.verdict != LIKE_A_FACTOR for warning in on_labels)
    on_bunches = [] if rows_are_related else list(_bunches(study, context))
    if on_layout := list(_sideways(study, members, context, rows_are_related)):
        return [*on_layout, *on_bunches]
    return [
        *_odd_columns(study, members, context),
        *_odd_rows(study, members, context),
        *on_labels,
        *on_bunches,
    ]


def _missing_codes(study: Study, context: Context) -> Iterator[str]:
    channels = map(np.ascontiguousarray, np.moveaxis(study.values, 2, 0))
    codes = sorted({code for channel in channels for code in missing_codes(channel)})
    if not codes:
        return
    cells = np.argwhere(np.isin(study.values, codes))
    first_row, first_point, _ = cells[0]
    noun = "cells" if len(cells) > 1 else "cell"
    written = [f"{code:.15g}" for code in codes]
    fill = suggest(missing=written, fill=True)
    cure = context.cure(
        Message(f"{fill}, {FILLING_ASSUMES}", fill),
        "replace it by NaN and fill the gaps with to_common_grid()",
    )
    yield Message(
        f"{' and '.join(written)} looks like a code for a missing value, but counts as a "
        f"measurement in {len(cells):,} {noun}, first in {curve_name(study, first_row)} at "
        f"{study.axis.label(first_point)}; if it is one, {cure}",
        cure,
    )


def _sideways(
    study: Study, members: list[list[int]], context: Context, rows_are_related: bool
) -> Iterator[str]:
    """Warn if the points seem to have changed places with the channels, or with the curves."""
    if context.layout_known:
        return
    _, n_points, n_channels = study.values.shape
    if n_channels > n_points and n_channels >= _FEWEST_CHANNELS_AS_POINTS:
        by_channel = patterns.some_rows(study.values).transpose(2, 0, 1).reshape(n_channels, -1)
        if patterns.roughness(by_channel) < patterns.SMOOTH:
            yield (
                f"the {n_channels:,} channels change smoothly from one to the next, as points "
                "do; the order must be curves x points x channels"
            )
    elif not rows_are_related:
        groups = (study.values[rows[: patterns.MOST_SIDEWAYS_ROWS], :, 0] for rows in members)
        if all(map(patterns.is_sideways, groups)):
            cure = context.cure(suggest(layout="columns"), "transpose it")
            yield Message(
                "the values change smoothly from curve to curve and not from point to point, so "
                f"the table may be sideways; if its curves stand in columns, {cure}",
                cure,
            )


def _odd_columns(study: Study, members: list[list[int]], context: Context) -> Iterator[str]:
    if context.columns_judged or study.values.shape[2] > 1:
        return
    values = study.values[:, :, 0]
    labels = study.axis.labels or ()
    odd = judge_columns(values, names=() if context.in_files else labels)
    points = sorted({*odd.apart, *odd.named, *odd.far, *labelling_edges(values, members)})
    if not points:
        return
    names = [quoted(labels[point]) if labels else study.axis.label(point) for point in points]
    if context.in_files:
        cure = "set any that is a label or a covariate aside with --ignore"
    else:
        cure = (
            "drop any that is a label or a covariate, or pass the frame to read_study(), which "
            "sets such columns aside"
        )
    yield f"{unlike_the_others(names)}; {cure}"


def unlike_the_others(names: list[str]) -> str:
    """Return the opening of a warning that these columns may be no points."""
    if len(names) == 1:
        return f"column {names[0]} counts as a point, but is unlike the others"
    columns = listed(names, _MOST_COLUMNS_LISTED)
    return f"columns {columns} count as points, but are unlike the others"


def _odd_rows(study: Study, members: list[list[int]], context: Context) -> Iterator[str]:
    """Warn of summaries, straight lines and outliers, to judge by the first channel."""
    curves = study.values[:, :, 0]
    thinned = curves[:, :: patterns.thinning_step(curves.shape[1], _POINTS_FOR_ODD_ROWS)]
    far: set[int] = set()
    straight: set[int] = set()
    summaries = set(odd_rows.unnamed_summaries(thinned))
    for rows in members:
        group = thinned[rows]
        far.update(rows[index] for index in odd_rows.far_rows(group))
        summaries.update(rows[index] for index in odd_rows.unnamed_summaries(group))
        if not context.interpolated:
            first_curves = curves[rows[: patterns.SAMPLE_SIZE]]
            straight.update(rows[index] for index in odd_rows.straight_rows(first_curves))

    for odd, reason in (
        (summaries, "equal to the mean, sum or deviation of the curves above"),
        (straight - far, "a straight line, unlike the other curves"),
        (far - summaries, "far from all the other curves, like an axis or another unit"),
    ):
        if odd:
            names = listed([curve_name(study, row) for row in sorted(odd)])
            flags = _flags_that_leave_out(study, odd) if context.in_files else None
            cure = f"pass {flags}" if flags else "leave it out"
            yield Message(f"{names}: {reason}; {cure} if not measured", flags or "")


def _flags_that_leave_out(study: Study, rows: set[int]) -> str | None:
    """Return a few --where flags that leave out these rows and no others, if a column allows."""
    for name, column in study.table.items():
        labels = {column[row] for row in rows}
        if len(labels) > _MOST_WHERE_FLAGS:
            continue
        n_left_out = sum(1 for label in column if label in labels)
        if n_left_out == len(rows):
            return suggest(where=[f"{name}!={label}" for label in sorted(labels)])
    return None


def _bunches(study: Study, context: Context) -> Iterator[str]:
    # A stratum may well be a bunch, so each is searched alone.
    unlabelled = [None] * len(study.values)
    cells = codes_of(study.groups or unlabelled, study.strata or unlabelled)
    curves = comparable(study.values)
    curves_by_cell = [curves[rows] for rows in rows_by_label(cells.tolist()).values()]
    if n_bunches := patterns.count_bunches(curves_by_cell):
        in_python = "subjects= in compare() or anova()"
        cure = "subjects in a column for --subject" if context.in_files else in_python
        yield TrialsWarning(
            f"neighbouring curves come in about {n_bunches} tight bunches, as repeated trials do, "
            "and the p-value holds only for independent curves; if they are trials, name their "
            f"{cure}"
        )
