"""The answer of `anova` in words, and the facts behind it."""

from collections.abc import Iterator

from mixproj_core._common.intervals import pvalue_interval
from mixproj_core._common.wording import listed
from mixproj_core.design.cautions import ANOTHER_SEED
from mixproj_core.design.formula import ONE_SAMPLE
from mixproj_core.output.aspect_words import ruled_out
from mixproj_core.output.layout import Statement, Summary
from mixproj_core.output.summary import components_in_words, seed_in_words
from mixproj_core.output.view import count_channels
from mixproj_core.output.words import in_a_row, signs_in_words
from mixproj_core.results.anova import Anova, Term

from . import words
from .view import TermView, views_of

_MOST_CONTRASTS, _MOST_SIMPLE_EFFECTS, _MOST_CELLS = 4, 4, 12
_SKEW = (
    "In a small sample of skewed curves, or of skewed changes, the test can reject several times "
    "too often, and the skew need not show."
)
# Within this factor of the level, the random directions can decide a verdict.
_BORDERLINE = 1.3


def _names(terms: list[Term]) -> str:
    return in_a_row([repr(term.name) for term in terms])


def _verdict(result: Anova) -> str:
    shown = [term for term in result.terms.values() if term.pvalue <= result.alpha]
    if shown:
        return (
            f"Of the {len(result.terms)} terms, {_names(shown)} "
            f"{'have' if shown[1:] else 'has'} an effect."
        )
    return (
        f"No term is shown to have an effect at level {result.alpha:g}. "
        "That does not show that there is none."
    )


def _heading(view: TermView) -> str:
    name, pvalue = view.term.name, f"p = {view.term.pvalue:.3g}"
    if name == ONE_SAMPLE:
        return (
            f"The mean curve {'differs' if view.is_shown else 'is not shown to differ'} from "
            f"zero ({pvalue})."
        )
    return f"{name!r} {'has an' if view.is_shown else 'is not shown to have an'} effect ({pvalue})."


def _interactions(view: TermView) -> list[Term]:
    own, terms = set(view.term.variables), view.result.terms.values()
    return [t for t in terms if own < set(t.variables) and t.pvalue <= view.result.alpha]


def _lines(view: TermView, detail: bool) -> Iterator[str]:
    if larger := _interactions(view):
        shows, has = ("show", "have") if larger[1:] else ("shows", "has")
        yield (
            f"This is an average, and {_names(larger)} {shows} that it varies."
            if view.is_shown
            else f"This tests only its average; see {_names(larger)}, which {has} an effect."
        )
    if not view.is_shown:
        if view.findings:
            yield f"But the separate search for regions finds one. {words.regions(view)}"
        elif bound := ruled_out(
            view.contrasts, "slope" if view.term.contrasts[0].slopes else "contrast"
        ):
            yield bound
        return
    yield words.regions(view)
    contrasts = words.follow_up(view.contrasts, None if detail else _MOST_CONTRASTS)
    yield from contrasts or [words.largest_contrast(view)]
    yield from words.follow_up(view.simple_effects, None if detail else _MOST_SIMPLE_EFFECTS)


def answer(result: Anova, detail: bool) -> list[Statement]:
    terms = [(_heading(view), list(_lines(view, detail))) for view in views_of(result)]
    return [(_verdict(result), []), *terms] if terms[1:] else terms


def hypothesis(result: Anova) -> str:
    if ONE_SAMPLE in result.terms:
        return "The mean curve is zero at every point."
    has_slopes = any(term.contrasts[0].slopes for term in result.terms.values())
    return (
        "A term adds nothing to the mean curve at any point, whatever the other terms do."
        + " Cells weigh equally." * (len(result.factors) > 1)
        + " Slopes are straight, and other terms are taken at their mean." * has_slopes
        + " The spread may differ between cells."
    )


def calibration(result: Anova) -> str:
    exact = [term for term in result.terms.values() if term.exact]
    if not exact:
        return "Approximate: the level is measured by simulation, and not proved."
    what = "subject's contrasts are" if result.within else f"{result.units[:-1]} is"
    condition = f"if each {what} symmetric about the mean"
    if len(exact) == len(result.terms):
        return f"Exact {condition}, and otherwise approximate."
    return f"Exact for {_names(exact)} {condition}, and otherwise approximate."


def resamples(result: Anova) -> str:
    whole = [term for term in result.terms.values() if term.enumerated]
    if len(whole) == len(result.terms):
        return signs_in_words(len(whole[0].null_distribution), True)
    random = signs_in_words(result.n_permutations, False)
    return f"{random}, or all patterns of signs for {_names(whole)}" if whole else random


def _is_borderline(term: Term, alpha: float) -> bool:
    count = len(term.null_distribution)
    low, high = (term.pvalue,) * 2 if term.enumerated else pvalue_interval(term.pvalue, count)
    return low / _BORDERLINE <= alpha < high * _BORDERLINE


def _errors(result: Anova) -> str:
    count = len(result.terms)
    several = f"Each term has its own error rate, with no adjustment for the {count} terms. "
    return several * (count > 1) + (
        "A term's regions each contain an effect, with a family-wise error of about "
        f"{result.alpha:g} from a search of their own; their edges are estimates. The approximate "
        f"{100 * (1 - result.alpha):g}% bands, in brackets, hold for all its points and contrasts "
        "at once, and a sign is given only where they exclude zero."
    )


def _facts(result: Anova, detail: bool) -> Iterator[tuple[str, str]]:
    n_channels, terms = count_channels(result), list(result.terms.values())
    sizes = [f"{len(cell.projections):,} in {cell.name!r}" for cell in result.groups]
    channels = f"; {n_channels:,} channels" * (n_channels > 1)
    cells = f"{listed(sizes, _MOST_CELLS)}; " * bool(result.factors)
    yield "Model", result.model
    yield "Design", result.description
    yield (
        result.units.capitalize() if cells else "Grid",
        f"{cells}{len(result.axis.positions):,} points{channels}",
    )
    yield "Hypothesis", hypothesis(result)
    yield (
        "p-values",
        f"From the projection test of means, with {resamples(result)}. {calibration(result)} "
        f"{_SKEW}",
    )
    yield "Errors", _errors(result)
    for term in terms if detail else ():
        yield "Components", f"{term.name!r}: {components_in_words(term.components)}"
    if close := [term for term in terms if _is_borderline(term, result.alpha)]:
        doubt = f"{ANOTHER_SEED} on {_names(close)} at {result.alpha:g}."
        yield "Note", f"{doubt} Report it as borderline, and do not pick a seed."
    yield from (("Note", note) for note in result.notes)
    yield "Seed", seed_in_words(result.seed)


def summarize_terms(result: Anova, detail: bool) -> Summary:
    return Summary(answer(result, detail), list(_facts(result, detail)), result.warnings)
