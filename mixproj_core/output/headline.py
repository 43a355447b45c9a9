"""What `--json` prints of a result: its main numbers, without the long arrays."""

from dataclasses import asdict
from typing import Any

import numpy as np

from mixproj_core._common.rounding import index_of_peak
from mixproj_core.results.base import Answer
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.result import Result
from mixproj_core.study.axis import grid_of

from .view import Banded, Contrast, View, view_of

# Released keys never go. Each is a field of the result, unless `_derived` gives it.
_KEYS: dict[type[Answer], str] = {
    Result: "method statistic pvalue pvalue_interval exact n_permutations n_x n_y n_points "
    "channels design centered seed warnings groups components diagnostics findings "
    "largest_difference aspects",
    Comparison: "method statistic pvalue exact n_permutations design description units centered "
    "covariates control adjustment alpha channels seed warnings notes command groups sizes "
    "n_points components pairs hypothesis preparation",
}


def findings_of(contrast: Banded) -> list[dict[str, Any]]:
    """The fields of each finding, and a region's ends on the axis."""
    grid = grid_of(contrast.axis)
    return [
        asdict(f) | ({"interval": grid[[f.first, f.last]]} if f.domain == "time" else {})
        for f in contrast.findings
    ]


def largest_difference(contrast: Banded) -> list[dict[str, Any]] | None:
    """Each channel's largest difference of means, y - x, whether or not it is clear."""
    if (band := contrast.difference) is None:
        return None
    table = np.stack([band.estimate, band.low, band.high, band.effect_size], axis=-1)
    found = []
    for index, rows in enumerate(table.reshape(len(table), -1, 4).swapaxes(0, 1)):
        peak = index_of_peak(np.abs(rows[:, 0]), rows[:, 1], rows[:, 2])
        name = contrast.channels[index] if contrast.channels else index
        numbers = [number if np.isfinite(number) else None for number in rows[peak].tolist()]
        found.append(
            {"channel": name if band.estimate.ndim > 1 else None, "peak": peak}
            | dict(zip(("size", "low", "high", "effect_size"), numbers, strict=True))
        )
    return found


def _of_pair(contrast: Contrast) -> dict[str, Any]:
    return {
        "groups": contrast.pair.labels,
        "sizes": contrast.pair.sizes,
        "pvalue": contrast.pair.pvalue,
        "unadjusted_pvalue": contrast.pair.unadjusted_pvalue,
        "findings": contrast.pair.localization and findings_of(contrast),
        "aspects": contrast.pair.aspects,
        "largest_difference": largest_difference(contrast),
    }


def _derived(view: View) -> dict[str, Any]:
    result, pairs = view.result, list(map(_of_pair, view.contrasts))
    return {
        "groups": getattr(result, "labels", pairs[0]["groups"]),
        "sizes": [len(group.projections) for group in result.groups],
        "n_points": len(result.axis.positions),
        "pairs": pairs,
        "findings": pairs[0]["findings"],
        "largest_difference": pairs[0]["largest_difference"],
    }


def headline(result: Answer) -> dict[str, Any]:
    derived, keys = _derived(view_of(result)), _KEYS[type(result)].split()
    return {key: derived[key] if key in derived else getattr(result, key) for key in keys}
