"""The view of a result of `anova`."""

from mixproj_core.results.anova import Anova, Term

from .base import Fact, grid_in_words, sizes_in_words
from .python_call import preparation_arguments, python_call, role_arguments
from .terms import TermContrast, TermsView, TestedTerm

_JSON_KEYS = (
    "model",
    "description",
    "units",
    "factors",
    "within",
    "alpha",
    "n_permutations",
    "channels",
    "seed",
    "warnings",
    "notes",
    "preparation",
    "command",
    "cells",
    "n_points",
    "terms",
    "columns",
    "log",
)
_MOST_CELLS_LISTED = 12


def view_of_anova(result: Anova) -> TermsView:
    """Return the view of an analysis of variance."""
    terms = [_tested_term(result, term) for term in result.terms.values()]
    contrasts = []
    for term in terms:
        contrasts += term.contrasts + term.simple_effects
    return TermsView(
        result=result,
        alpha=result.alpha,
        contrasts=contrasts,
        units=result.units,
        design_facts=[
            Fact("Model", result.model),
            Fact("Design", result.description),
            _sizes(result),
        ],
        notes=result.notes,
        columns=result.columns or {},
        json_keys=_JSON_KEYS,
        python_call=_call(result),
        terms=terms,
    )


def _tested_term(result: Anova, term: Term) -> TestedTerm:
    contrasts = [TermContrast(result, term, effect, "contrast") for effect in term.contrasts]
    simple_effects = [
        TermContrast(result, term, effect, "simple effect") for effect in term.simple_effects
    ]
    return TestedTerm(result, term, contrasts, simple_effects)


def _sizes(result: Anova) -> Fact:
    if not result.factors:
        return Fact("Grid", grid_in_words(result))
    return Fact(result.units.capitalize(), sizes_in_words(result, _MOST_CELLS_LISTED, "cells"))


def _call(result: Anova) -> str:
    arguments = ["curves", repr(result.model)]
    if any(term.variables for term in result.terms.values()):
        arguments.append("table=table")
    arguments += role_arguments(result.units, next(iter(result.terms.values())).among)
    arguments += preparation_arguments(result)
    arguments.append(f"n_permutations={result.n_permutations}")
    arguments.append(f"alpha={result.alpha}")
    return python_call("anova", arguments, result.seed)
