"""The facts behind the answer on a model: the hypothesis, the tests and their error rates."""

from collections.abc import Iterator

from mixproj_core.design.cautions import ANOTHER_SEED
from mixproj_core.output.seed_caveat import term_is_borderline
from mixproj_core.output.view.base import Fact
from mixproj_core.output.view.terms import TermsView

from .components import components_in_words
from .phrases import sign_flips_in_words, term_names
from .scope import facts_on_scope
from .skew import facts_on_skew


def facts_on_terms(view: TermsView, is_brief: bool, detail: bool) -> Iterator[Fact]:
    """Yield the rows of the summary's table that describe the tests."""
    yield from facts_on_scope([tested.term for tested in view.terms])
    yield from _brief_facts(view) if is_brief else _full_facts(view, detail)
    yield from facts_on_skew(view)
    n_resamples = view.result.n_permutations
    borderline = [
        term for term in view.terms if term_is_borderline(term.term, view.alpha, n_resamples)
    ]
    if borderline:
        yield Fact(
            "Note",
            f"{ANOTHER_SEED} on {term_names(borderline)} at {view.alpha:g}. "
            "Report it as borderline, and do not pick a seed.",
        )


def _brief_facts(view: TermsView) -> Iterator[Fact]:
    sentences = [f"Of the {view.scale.mean}s alone, with {resamples(view)}."]
    if view.has_several_terms:
        sentences.append(f"No adjustment for the {len(view.terms)} terms.")
    if len(view.result.factors) > 1 and not _are_all_crossed(view):
        sentences.append(_weights_of_cells(view))
    level = (
        exactness(view)
        if view.has_items or any(t.term.exact for t in view.terms)
        else "Approximate."
    )
    yield Fact("Test", " ".join([*sentences, level]))
    yield Fact("Brackets", f"Approximate {view.confidence} bands, for {_covered(view)} at once.")


def _covered(view: TermsView) -> str:
    if any(term.simple_effects for term in view.terms):
        return "all of a term's points, contrasts and simple effects"
    return "all of a term's points and contrasts"


def _full_facts(view: TermsView, detail: bool) -> Iterator[Fact]:
    yield Fact("Hypothesis", hypothesis(view))
    yield Fact(
        "p-values",
        f"From the projection test of means, with {resamples(view)}. {exactness(view)}",
    )
    yield Fact("Errors", _error_rates(view))
    if detail:
        for term in view.terms:
            yield Fact("Components", f"{term.title!r}: {components_in_words(term.term.components)}")


def hypothesis(view: TermsView) -> str:
    """Return the null hypothesis of each term in words."""
    if view.is_one_sample:
        return f"The {view.scale.mean} curve is {view.scale.no_difference} at every point."
    mean = "mean of the logarithms" if view.scale.is_log else "mean curve"
    sentences = [f"A term adds nothing to the {mean} at any point, whatever the other terms do."]
    if len(view.result.factors) > 1:
        sentences.append(_weights_of_cells(view))
    if any(term.has_slopes for term in view.terms):
        sentences.append("Slopes are straight, and other terms are taken at their mean.")
    if owners := {term.slope_is_within for term in view.terms if term.weighs_by_range}:
        sentences.append(
            f"In a slope within them, {' or '.join(sorted(owners))} with a wider range weigh more."
        )
    sentences.append("The spread may differ between cells.")
    return " ".join(sentences)


def _are_all_crossed(view: TermsView) -> bool:
    factors = set(view.result.factors)
    return any(factors <= set(term.term.variables) for term in view.terms)


def _weights_of_cells(view: TermsView) -> str:
    if _are_all_crossed(view):
        return "Cells weigh equally."
    return "Where factors are added and not crossed, larger cells weigh more."


def exactness(view: TermsView) -> str:
    """Say for which terms the level is exact, and on what condition."""
    if view.has_items:
        return (
            "Approximate, and on the safe side: the variance among the items is added to that "
            f"among the {view.units}."
        )
    exact = [term for term in view.terms if term.term.exact]
    if not exact:
        return "Approximate: the level is measured by simulation, and not proved."
    if any(term.is_within for term in view.terms):
        condition = f"each {view.unit}'s contrasts are symmetric about the mean"
    else:
        condition = f"each {view.unit} is symmetric about the mean"
    if len(exact) == len(view.terms):
        return f"Exact if {condition}, and otherwise approximate."
    return f"Exact for {term_names(exact)} if {condition}, and otherwise approximate."


def resamples(view: TermsView) -> str:
    """Say which sign flips gave the p-values: random ones, or every pattern of signs."""
    enumerated = [term for term in view.terms if term.term.enumerated]
    if len(enumerated) == len(view.terms):
        return sign_flips_in_words(len(enumerated[0].term.null_distribution), are_all=True)
    random_flips = sign_flips_in_words(view.result.n_permutations, are_all=False)
    if enumerated:
        return f"{random_flips}, or all patterns of signs for {term_names(enumerated)}"
    return random_flips


def _error_rates(view: TermsView) -> str:
    within_term = (
        "A term's regions each contain an effect, with a family-wise error of about "
        f"{view.alpha:g} from a search of their own; their edges are estimates. The approximate "
        f"{view.confidence} bands, in brackets, hold for all its points and contrasts at once, "
        f"and a sign is given only where they exclude {view.scale.no_difference}."
    )
    if any(term.simple_effects for term in view.terms):
        within_term += (
            " An interaction's simple effects share a fifth of that error, and its contrasts the "
            "rest."
        )
    if not view.has_several_terms:
        return within_term
    return (
        f"Each term has its own error rate, with no adjustment for the {len(view.terms)} terms. "
        f"{within_term}"
    )
