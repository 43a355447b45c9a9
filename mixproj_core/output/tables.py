"""The table of regions and the pointwise table of any result, and how they are written to CSV."""

import csv
import math
import os
from collections import defaultdict
from typing import Any

import numpy as np

from mixproj_core._common.atomic_files import replacing
from mixproj_core.results.places import Finding, of_channel

from .text.places import frequency_scale, place
from .view.base import View
from .view.contrast import Tested

Columns = dict[str, list[Any]]

_FINDING_COLUMNS = (
    "channel",
    "domain",
    "where",
    "start",
    "end",
    "unit",
    "kind",
    "sign",
    "size",
    "low",
    "high",
    "at",
    "effect_size",
    "pvalue",
)
_RATIO_COLUMNS = ("sd_ratio", "sd_ratio_low", "sd_ratio_high")
_FORMULA_SIGNS = ("=", "+", "-", "@")


def region_columns(view: View) -> Columns:
    """Return a table with a row for each finding. Without findings it still has its columns."""
    names = [*view.contrasts[0].row_labels, *_FINDING_COLUMNS]
    if view.HAS_SPREAD_RATIOS:
        names += _RATIO_COLUMNS
    rows = []
    for tested in view.tested:
        labels = tested.row_labels
        rows += [labels | _finding_cells(tested, finding) for finding in tested.findings]
    return _with_mean_ratios(view, {name: [row[name] for row in rows] for name in names}, "size")


def _finding_cells(tested: Tested, finding: Finding) -> dict[str, Any]:
    axis = tested.axis
    if finding.domain == "time":
        start, end = axis.positions[[finding.first, finding.last]].tolist()
        unit = axis.unit
        where = axis.span(finding.first, finding.last)  # with all its digits
    else:
        scale, unit = frequency_scale(axis)
        start = finding.first * scale
        end = finding.last * scale
        where = place(axis, finding)
    ratio, ratio_low, ratio_high = finding.ratio or (None, None, None)
    return {
        "channel": finding.channel,
        "domain": finding.domain,
        "where": where,
        "start": start,
        "end": end,
        "unit": unit,
        "kind": finding.kind,
        "sign": finding.sign,
        "size": finding.size,
        "low": finding.low,
        "high": finding.high,
        "at": tested.label_of_peak(finding),
        "effect_size": tested.effect_size_at_peak(finding),
        "pvalue": finding.pvalue,
        "sd_ratio": ratio,
        "sd_ratio_low": ratio_low,
        "sd_ratio_high": ratio_high,
    }


def pointwise_columns(view: View) -> Columns:
    """Return a table with a row for each contrast, channel and point."""
    axis = view.result.axis
    points = [axis.label(point) for point in range(view.n_points)]
    positions = axis.positions.tolist()
    columns: Columns = defaultdict(list)
    for contrast in view.contrasts:
        labels = contrast.row_labels
        curves = contrast.pointwise()
        for channel in range(view.channels.count):
            for name, label in labels.items():
                columns[name] += [label] * view.n_points
            columns["channel"] += [view.channels.key(channel)] * view.n_points
            columns["point"] += points
            columns["position"] += positions
            for name, curve in curves.items():
                columns[name] += of_channel(curve, channel).tolist()
    return _with_mean_ratios(view, dict(columns), "difference")


def _with_mean_ratios(view: View, columns: Columns, difference: str) -> Columns:
    """If the column `difference` and its band are of logarithms, add them as ratios too."""
    if not view.scale.is_log:
        return columns
    sources = {"mean_ratio": difference, "mean_ratio_low": "low", "mean_ratio_high": "high"}
    return columns | {
        name: view.scale.shown(np.array(columns[source], float)).tolist()
        for name, source in sources.items()
    }


TABLES = {"regions": region_columns, "pointwise": pointwise_columns}


def write_csv(columns: Columns, path: str | os.PathLike[str]) -> None:
    """Write a table for a spreadsheet to open. A failure leaves an earlier file whole."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_csv_cell, row) for row in zip(*columns.values(), strict=True))


def _csv_cell(value: Any) -> Any:
    """Leave NaN empty, and put an apostrophe before text that a spreadsheet would run."""
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, str) and _looks_like_formula(value):
        return f"'{value}"
    return value


def _looks_like_formula(text: str) -> bool:
    if not text.lstrip().startswith(_FORMULA_SIGNS):
        return False
    try:
        float(text)
    except ValueError:
        return True
    return False
