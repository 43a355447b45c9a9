"""What the reader did to the curves, as sentences for a paper's methods."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.axis import Axis

from .combining import Combined
from .options import ReadOptions, conditions_of


def _choice(options: ReadOptions, classes: Sequence[Any] | None, axis: Axis) -> Iterator[str]:
    if classes is not None:
        yield f"The groups used were {listed_names(classes, len(classes))}."
    for (column, equal), values in conditions_of(options.where).items():
        which = f"whose {quoted(column)} was {' or '.join(map(quoted, values))}"
        yield f"Only curves {which} were used." if equal else f"Curves {which} were left out."
    if options.points is not None:
        yield f"Only the points from {axis.span(0, -1)} were used."
    if options.missing:
        yield f"The values {listed_names(options.missing)} were taken for gaps."


def _interpolation(options: ReadOptions, combined: Combined) -> Iterator[str]:
    if options.from_start:
        yield "Time was counted from each curve's own start."
    if short := np.count_nonzero(~combined.kept):
        yield f"Of {len(combined.kept):,} curves, {short:,} were left out as too short."
    if with_gaps := np.count_nonzero(combined.recording.get("gaps", 0)):
        yield f"Gaps in {with_gaps:,} of the curves were filled by linear interpolation."
    if options.stretch:
        yield "Each curve was stretched in time to run from 0 to 1."
    if options.regrid is not None:
        yield (
            f"The curves were interpolated linearly onto {options.regrid:,} evenly spaced points"
            f"{' over the range that they share' * (not options.stretch)}."
        )


def preparation(
    options: ReadOptions,
    classes: Sequence[Any] | None,
    combined: Combined,
    axis: Axis,
    converted: list[str],
) -> tuple[str, ...]:
    units = [f"We converted {what}." for what in converted]
    return *_choice(options, classes, axis), *units, *_interpolation(options, combined)
