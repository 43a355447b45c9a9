"""Say what the reader did to the curves, in sentences for the methods of a paper."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.axis import Axis

from .grids import Gridded
from .options import ReadOptions, conditions_of


def methods_sentences(
    options: ReadOptions,
    classes: Sequence[Any] | None,
    gridded: Gridded,
    axis: Axis,
    conversions: list[str],
) -> tuple[str, ...]:
    """Return the sentences of `Study.preparation`. `axis` is that of the finished study."""
    return (
        *_on_selection(options, classes, axis),
        *(f"We converted {conversion}." for conversion in conversions),
        *_on_interpolation(options, gridded),
    )


def _on_selection(options: ReadOptions, classes: Sequence[Any] | None, axis: Axis) -> Iterator[str]:
    if classes is not None:
        yield f"The groups used were {listed_names(classes, len(classes))}."
    for condition in conditions_of(options.where):
        which = f"whose {quoted(condition.column)} was {' or '.join(map(quoted, condition.values))}"
        if condition.must_match:
            yield f"Only curves {which} were used."
        else:
            yield f"Curves {which} were left out."
    if options.points is not None:
        yield f"Only the points from {axis.span(0, -1)} were used."
    if options.missing:
        yield f"The values {listed_names(options.missing)} were taken for gaps."


def _on_interpolation(options: ReadOptions, gridded: Gridded) -> Iterator[str]:
    if options.from_start:
        yield "Time was counted from each curve's own start."
    if n_short := np.count_nonzero(~gridded.kept):
        yield f"Of {len(gridded.kept):,} curves, {n_short:,} were left out as too short."
    if n_with_gaps := np.count_nonzero(gridded.recording.get("gaps", 0)):
        yield f"Gaps in {n_with_gaps:,} of the curves were filled by linear interpolation."
    if options.stretch:
        yield "Each curve was stretched in time to run from 0 to 1."
    if options.regrid is not None:
        extent = "" if options.stretch else " over the range that they share"
        yield (
            f"The curves were interpolated linearly onto {options.regrid:,} evenly spaced points"
            f"{extent}."
        )
