"""The terms and their contrasts, as tables and as what `--json` prints."""

from collections.abc import Iterator
from typing import Any

from mixproj_core.output.headline import findings_of, largest_difference
from mixproj_core.output.tables import FINDING, Columns, columns_of, finding_cells, pointwise_rows
from mixproj_core.results.anova import Anova

from .view import TermView, views_of

_POINT = "term role contrast channel point position difference error low high effect_size"
_KEYS = "model description units factors within alpha n_permutations channels seed warnings notes"
_KEYS += " preparation command"


def _contrasts(term: TermView) -> Iterator[tuple[str, TermView]]:
    yield from (("contrast", view) for view in term.contrasts)
    yield from (("simple effect", view) for view in term.simple_effects)


def region_columns(result: Anova) -> Columns:
    """A term's own regions, and then the stretches on which each contrast's band excludes zero."""
    rows = [
        (term.title, role, view.title if view.effect else None, *finding_cells(view, finding))
        for term in views_of(result)
        for role, view in [("region", term), *_contrasts(term)]
        for finding in view.findings
    ]
    return columns_of(f"term role contrast {FINDING}", rows)


def pointwise_columns(result: Anova) -> Columns:
    rows: list[tuple[Any, ...]] = []
    for term in views_of(result):
        for role, view in _contrasts(term):
            assert view.effect is not None
            band = view.effect.difference
            arrays = [band.estimate, view.effect.error, band.low, band.high, band.effect_size]
            rows += [(term.title, role, view.title, *row) for row in pointwise_rows(view, arrays)]
    return columns_of(_POINT, rows)


TABLES = {"regions": region_columns, "pointwise": pointwise_columns}


def _of_contrast(view: TermView) -> dict[str, Any]:
    own = {key: getattr(view.effect, key) for key in ("pairs", "slopes", "at", "pvalue")}
    found = {"findings": findings_of(view), "largest_difference": largest_difference(view)}
    return {"name": view.title} | own | found


def _of_term(view: TermView) -> dict[str, Any]:
    keys = "pvalue", "exact", "enumerated", "n_subjects", "statistic", "components"
    return {key: getattr(view.term, key) for key in keys} | {
        "findings": findings_of(view),
        "contrasts": list(map(_of_contrast, view.contrasts)),
        "simple_effects": list(map(_of_contrast, view.simple_effects)),
    }


def headline_of_terms(result: Anova) -> dict[str, Any]:
    return {key: getattr(result, key) for key in _KEYS.split()} | {
        "cells": {cell.name: len(cell.projections) for cell in result.groups},
        "n_points": len(result.axis.positions),
        "terms": {view.title: _of_term(view) for view in views_of(result)},
    }
