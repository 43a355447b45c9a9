"""What `--json` prints of a result: its main numbers, without the long arrays."""

from dataclasses import asdict
from typing import Any

import numpy as np

from mixproj_core._common.rounding import index_of_peak
from mixproj_core.results.places import of_channel
from mixproj_core.study.axis import grid_of

from .view import AnyView
from .view.base import size_of
from .view.contrast import Contrast, Tested
from .view.groups import GroupsView, PairContrast
from .view.terms import TermsView, TestedTerm

Record = dict[str, Any]


def main_numbers_of(view: AnyView) -> Record:
    """Return a value for each of the view's JSON keys: derived here, or the result's own field."""
    derived = _of_terms(view) if isinstance(view, TermsView) else _of_groups(view)
    derived["n_points"] = view.n_points
    derived["log"] = view.scale.is_log
    return {
        key: derived[key] if key in derived else getattr(view.result, key) for key in view.json_keys
    }


def _of_groups(view: GroupsView) -> Record:
    pairs = [_of_contrast(contrast) for contrast in view.contrasts]
    return {
        "groups": view.labels,
        "sizes": view.group_sizes,
        "pairs": pairs,
        # A two-sample test prints these of its only pair at the top level.
        "findings": pairs[0]["findings"],
        "largest_difference": pairs[0]["largest_difference"],
    }


def _of_terms(view: TermsView) -> Record:
    return {
        "cells": {cell.name: size_of(cell) for cell in view.result.groups},
        "terms": {term.title: _of_term(term) for term in view.terms},
    }


def _of_term(tested: TestedTerm) -> Record:
    term = tested.term
    return {
        "pvalue": term.pvalue,
        "sign_flip_pvalue": term.sign_flip_pvalue,
        "exact": term.exact,
        "enumerated": term.enumerated,
        "n_subjects": term.n_subjects,
        "among": term.among,
        "adjusted_for": term.adjusted_for,
        "statistic": term.statistic,
        "components": term.components,
        "findings": _findings(tested),
        "contrasts": [_of_contrast(contrast) for contrast in tested.contrasts],
        "simple_effects": [_of_contrast(contrast) for contrast in tested.simple_effects],
    }


def _of_contrast(contrast: Contrast) -> Record:
    record = contrast.json_fields()
    record["findings"] = _findings(contrast) if contrast.was_searched else None
    if isinstance(contrast, PairContrast):
        record["aspects"] = contrast.pair.aspects
    record["largest_difference"] = _largest_differences(contrast)
    record["allows_for_skew"] = contrast.difference and contrast.difference.allows_for_skew
    return record


def _findings(tested: Tested) -> list[Record]:
    """Return the fields of each finding, and for a region its ends on the axis."""
    grid = grid_of(tested.axis)
    records = []
    for finding in tested.findings:
        record = asdict(finding)
        if finding.domain == "time":
            record["interval"] = grid[[finding.first, finding.last]]
        records.append(record | _as_ratio(tested, finding.size, finding.low, finding.high))
    return records


def _largest_differences(contrast: Contrast) -> list[Record] | None:
    """Return the contrast's largest value in each channel, whether or not its sign is clear."""
    if contrast.difference is None:
        return None
    records = []
    for channel in range(contrast.channels.count):
        estimate, low, high = contrast.band(channel)
        effect_size = of_channel(contrast.difference.effect_size, channel)
        peak = index_of_peak(np.abs(estimate), low, high)
        records.append(
            {
                "channel": contrast.channels.key(channel),
                "peak": peak,
                "size": _finite_or_none(estimate[peak]),
                "low": _finite_or_none(low[peak]),
                "high": _finite_or_none(high[peak]),
                "effect_size": _finite_or_none(effect_size[peak]),
                **_as_ratio(contrast, estimate[peak], low[peak], high[peak]),
            }
        )
    return records


def _as_ratio(tested: Tested, *size_and_band: float | None) -> Record:
    """Return a difference of logarithms, and the ends of its band, as ratios too."""
    if not tested.scale.is_log:
        return {}
    ratios = tested.scale.shown(np.array(size_and_band, float))
    return {"mean_ratio": [_finite_or_none(ratio) for ratio in ratios]}


def _finite_or_none(number: float) -> float | None:
    return float(number) if np.isfinite(number) else None
