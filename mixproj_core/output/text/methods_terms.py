"""What a run of `anova` did, as a paragraph for a paper."""

from collections.abc import Iterator

from mixproj_core.output.view.terms import TermsView

from .facts_terms import exactness, hypothesis, resamples
from .methods_shared import STANDARDIZED, curves_and_software, with_seed
from .phrases import lower_first
from .references import cite
from .skew import methods_on_skew


def methods_paragraph(view: TermsView) -> str:
    """Return the methods of an analysis of variance: the model, the tests and what followed."""
    return " ".join(
        [*_model(view), *_tests(view), *_regions_and_bands(view), *methods_on_skew(view)]
    )


def _model(view: TermsView) -> Iterator[str]:
    result = view.result
    yield f"We fitted the model {result.model!r} to {curves_and_software(view)}."
    yield f"There were {result.description}"
    yield from result.preparation
    subject = "The null hypothesis" if view.is_one_sample else "The null hypothesis of each test"
    yield f"{subject} was this: {lower_first(hypothesis(view))}"


def _tests(view: TermsView) -> Iterator[str]:
    units = "of independent curves" if view.unit == "curve" else f"with the {view.unit} as the unit"
    yield (
        "We used mixproj's test of means, which builds on Gaussian random projections "
        f"{cite('najman')}, but is not the test by Najman and Svarc. The curves were projected on "
        "windows, hats, cosines, bells and Gaussian random directions. Along each, the term's sum "
        "of squares was divided by a heteroscedasticity-consistent (HC2) estimate "
        f"{cite('mackinnon1985')} {units}, and the evidence was fused by a soft maximum."
    )
    if view.has_items:
        yield (
            "The same estimate with the item as the unit was added to it, as in the min F' "
            f"statistic {cite('clark1973')}, and the signs of items were resampled too."
        )
    if view.channels.are_several:
        yield STANDARDIZED
    yield (
        f"P-values came from a wild bootstrap {cite('davidson2008')} of the residuals under the "
        f"null hypothesis, with {resamples(view)}{with_seed(view)}. "
        f"They are {lower_first(exactness(view))}"
    )
    if view.has_several_terms:
        yield "They were not adjusted for the number of terms."


def _regions_and_bands(view: TermsView) -> Iterator[str]:
    yield (
        "Regions were sought for each term by a single-step max-T procedure "
        f"{cite('westfall1993')} on the same bootstrap, at a family-wise error of about "
        f"{view.alpha:g}. Their edges are estimates."
    )
    has_simple_effects = any(term.simple_effects for term in view.terms)
    has_several_bands = has_simple_effects or any(len(term.contrasts) > 1 for term in view.terms)
    contrasts = "contrasts and simple effects" if has_simple_effects else "contrasts"
    sharing = ", shared among them by Bonferroni's rule" if has_several_bands else ""
    yield (
        f"A term's {contrasts} are given with approximate bands whose confidence of "
        f"{view.confidence} covers all points at once{sharing}."
    )
