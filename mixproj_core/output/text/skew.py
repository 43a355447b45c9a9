"""What the check for skew found in the study at hand, and what was done about it."""

from collections.abc import Iterator, Sequence

from mixproj_core.output.view import AnyView
from mixproj_core.output.view.base import Fact
from mixproj_core.output.view.contrast import Contrast
from mixproj_core.output.view.terms import TermsView

from .phrases import joined_with_and, term_names
from .references import cite

_FEW_UNITS = 25  # in a group; book/skew.md measures what fails with fewer


def facts_on_skew(view: AnyView) -> Iterator[Fact]:
    """Yield the row on skew, if the result has anything that skew could mislead."""
    verdicts = [each.difference.allows_for_skew for each in view.contrasts if each.difference]
    if not verdicts:
        return
    n_fewest = min(view.group_sizes)
    has_few_units = n_fewest < _FEW_UNITS
    small_group = f"a group as small as {n_fewest}"
    if done := [*_on_pvalues(view), *_on_bands(view)]:
        sentences = [f"The {'logarithms' if view.scale.is_log else 'curves'} are skewed.", *done]
        if has_few_units:
            sentences.append(
                f"In {small_group}, a few odd {view.units} can still cause errors several times "
                "too often."
            )
        if not _tests_means(view):
            sentences.append("None of this affects the p-value.")
    elif None in verdicts:
        approximate = "the test and the bands" if _tests_means(view) else "the band"
        sentences = [
            f"Not checked. In a small sample of skewed curves, {approximate} can err several "
            "times too often."
        ]
    elif has_few_units:
        sentences = [f"None was found that matters, but some can hide in {small_group}."]
    else:
        sentences = ["None was found that matters."]
    yield Fact("Skew", " ".join(sentences))


def methods_on_skew(view: AnyView) -> Iterator[str]:
    """Yield the sentences on skew for a paper's methods."""
    if not any(map(_was_checked, view.contrasts)):
        return
    yield "The residuals were checked for skew by flipping their signs."
    bootstrap = f"a bootstrap-t {cite('efron1993')}"
    if tested := _recalibrated(view):
        yield (
            f"As they were skewed, the p-value of {tested} is the larger of those by sign flips "
            f"and by {bootstrap} within cells, and a region had to pass both."
        )
    if any(map(_is_lopsided, view.contrasts)):
        yield f"Where the skew mattered to a band, {bootstrap} set each of its sides."
    elif not tested:
        yield "None was found that mattered."


def _tests_means(view: AnyView) -> bool:
    return isinstance(view, TermsView) or view.tests_means


def _was_checked(contrast: Contrast) -> bool:
    return contrast.difference is not None and contrast.difference.allows_for_skew is not None


def _is_lopsided(contrast: Contrast) -> bool:
    return contrast.difference is not None and bool(contrast.difference.allows_for_skew)


def _recalibrated(view: AnyView) -> str:
    """Name the tests that a bootstrap-t calibrated as well, or return nothing."""
    if isinstance(view, TermsView):
        terms = [term for term in view.terms if term.term.sign_flip_pvalue is not None]
        return "the test" if terms and not view.has_several_terms else term_names(terms)
    tests = []
    if view.sign_flip_pvalue is not None:
        tests.append("the overall test" if view.n_groups > 2 else "the test")
    n_pairs = sum(each.pair.sign_flip_pvalue is not None for each in view.contrasts)
    if n_pairs and view.n_groups > 2:
        tests.append(f"{n_pairs} of the {len(view.contrasts)} pairs")
    return joined_with_and(tests)


def _on_pvalues(view: AnyView) -> Iterator[str]:
    tested = _recalibrated(view)
    if not tested:
        return
    by_flips: Sequence[float | None]
    if isinstance(view, TermsView):
        by_flips = [term.term.sign_flip_pvalue for term in view.terms]
    else:
        by_flips = [view.sign_flip_pvalue]
    numbers = joined_with_and([f"{pvalue:.3g}" for pvalue in by_flips if pvalue is not None])
    alone = f" Sign flips alone, which skew misleads, gave {numbers}." if numbers else ""
    yield f"So {tested} had to pass a bootstrap-t as well, and p is the larger of the two.{alone}"


def _on_bands(view: AnyView) -> Iterator[str]:
    n_lopsided = sum(map(_is_lopsided, view.contrasts))
    n_bands = len(view.contrasts)
    if n_lopsided == 0:
        return
    if n_bands == 1:
        yield "The band allows for it, and may be lopsided."
    elif n_lopsided == n_bands:
        yield "The bands allow for it, and may be lopsided."
    else:
        yield f"It matters to {n_lopsided} of the {n_bands} bands, which may be lopsided."
