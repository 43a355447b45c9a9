"""Regions and pointwise curves as tables."""

import csv
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mixproj_core._common.atomic_files import replacing
from mixproj_core._common.types import Floats
from mixproj_core.results.places import Finding

from .view import Banded, Contrast
from .words import frequency_scale, place

Columns = dict[str, list[Any]]
FINDING = "channel domain where start end unit kind sign size low high at effect_size pvalue"
_POINT = "x y channel point position mean_x sd_x mean_y sd_y difference low high effect_size"


def columns_of(names: str, rows: list[tuple[Any, ...]]) -> Columns:
    return {name: [row[index] for row in rows] for index, name in enumerate(names.split())}


def finding_cells(curve: Banded, f: Finding) -> tuple[Any, ...]:
    """Under the headings of `FINDING`."""
    axis, difference = curve.axis, curve.difference
    scale, frequency_unit = frequency_scale(axis)
    extent: tuple[Any, ...] = (f.first * scale, f.last * scale, frequency_unit)
    if f.domain == "time":
        extent = (*axis.positions[[f.first, f.last]].tolist(), axis.unit)
    peak: tuple[Any, ...] = (None, None)
    if f.peak is not None and difference is not None:
        effects = difference.effect_size.reshape(len(axis.positions), -1)
        peak = axis.label(f.peak), effects[f.peak, curve.index(f)].item()
    where = f.channel, f.domain, place(axis, f), *extent
    return *where, f.kind, f.sign, f.size, f.low, f.high, *peak, f.pvalue


def region_columns(contrasts: Sequence[Contrast]) -> Columns:
    rows = [
        (*contrast.names, *finding_cells(contrast, f), *(f.ratio or [None] * 3))
        for contrast in contrasts
        for f in contrast.findings
    ]
    return columns_of(f"x y {FINDING} sd_ratio sd_ratio_low sd_ratio_high", rows)


def pointwise_rows(curve: Banded, arrays: list[Floats]) -> Iterator[tuple[Any, ...]]:
    """The channel, point and position, and then a value of each array."""
    axis = curve.axis
    values = np.stack(arrays, axis=-1).reshape(len(axis.positions), -1, len(arrays))
    for channel in range(values.shape[1]):
        name = curve.channels[channel] if curve.channels else channel
        for point, numbers in enumerate(values[:, channel].tolist()):
            where = name if arrays[0].ndim > 1 else None, axis.label(point)
            yield *where, axis.positions[point].item(), *numbers


def pointwise_columns(contrasts: Sequence[Contrast]) -> Columns:
    rows: list[tuple[Any, ...]] = []
    for contrast in contrasts:
        (x, y), band = contrast.groups, contrast.difference
        arrays = [x.mean, x.std, y.mean, y.std]
        if band is None:
            arrays += [y.mean - x.mean, *[np.full_like(x.mean, np.nan)] * 3]
        else:
            arrays += [band.estimate, band.low, band.high, band.effect_size]
        rows += [(*contrast.names, *row) for row in pointwise_rows(contrast, arrays)]
    return columns_of(_POINT, rows)


TABLES = {"regions": region_columns, "pointwise": pointwise_columns}


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        try:
            float(value)
        except ValueError:
            return f"'{value}"
    return None if value != value else value


def write_csv(columns: Columns, path: str | os.PathLike[str]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
