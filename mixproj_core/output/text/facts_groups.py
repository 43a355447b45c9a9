"""The facts behind the answer on groups: the hypothesis, the test and its error rates."""

from collections.abc import Iterator

from mixproj_core._common.intervals import pvalue_interval
from mixproj_core.design.cautions import ANOTHER_SEED, scope_in_words
from mixproj_core.output.seed_caveat import seed_caveat
from mixproj_core.output.view.base import Fact
from mixproj_core.output.view.groups import GroupsView
from mixproj_core.results.diagnostics import Diagnostics

from .components import components_in_words
from .findings import excludes_one
from .numbers import significant_digits
from .phrases import sign_flips_in_words
from .skew import facts_on_skew

TWO_CHANCES = (
    "This search and the overall test each have that error, so the chance that either claims "
    "something false is up to twice as large."
)
_NOT_SOUGHT = "not sought; the adaptive test says where the groups differ"
_NOTICEABLE_TAIL_CONTRAST = 0.03


def facts_on_groups(view: GroupsView, is_brief: bool, detail: bool) -> Iterator[Fact]:
    """Yield the rows of the summary's table that describe the test."""
    yield from _brief_facts(view) if is_brief else _full_facts(view, detail)
    yield from facts_on_skew(view)
    notes_mention_seed = any(note.startswith(ANOTHER_SEED) for note in view.notes)
    if not notes_mention_seed and (caveat := seed_caveat(view)):
        yield Fact("Note", caveat)


def _brief_facts(view: GroupsView) -> Iterator[Fact]:
    if view.tests_means:
        sees = f"It is approximate, and compares the {view.scale.mean}s alone."
    elif view.is_within_subjects and view.result.centered:
        sees = "It sees mainly the means, and hardly the spread."
    else:
        sees = "Any difference counts, not only one of means."
    yield Fact("Test", f"{_test(view)}, {_resamples(view)}{_remark_on_resolution(view)}. {sees}")
    if view.differing and not view.sought_regions:
        yield Fact("Regions", _NOT_SOUGHT)
    if view.has_bands:
        band = f"An approximate 95% band, for {_covered(view)} at once."
        ratios = (
            " A ratio of spreads has a rough interval of its own."
            if _has_clear_spread_ratio(view)
            else ""
        )
        yield Fact("Brackets", band + ratios)


def _full_facts(view: GroupsView, detail: bool) -> Iterator[Fact]:
    yield Fact("Hypothesis", hypothesis(view))
    yield Fact("Test", _test(view))
    yield Fact("p-value", _pvalue(view))
    if view.adjustment:
        yield Fact("Pairs", _pairs(view))
    if any(contrast.findings for contrast in view.contrasts):
        yield Fact("Regions", _guarantee_on_regions(view))
    elif view.differing and not view.sought_regions:
        yield Fact("Regions", _NOT_SOUGHT)
    if view.has_bands:
        yield Fact("Sizes", _note_on_sizes(view))
    if detail:
        yield Fact("Statistic", f"{view.result.statistic:.4g}")
        if view.components:
            yield Fact("Components", components_in_words(view.components))
        if view.diagnostics is not None:
            yield Fact("Diagnostics", _diagnostics(view.diagnostics))


def hypothesis(view: GroupsView) -> str:
    """Return the null hypothesis in words."""
    curves = "changes from baseline" if view.is_change_from_baseline else "curves"
    if view.units == "clusters":
        curves = f"mean {curves}" if view.is_within_subjects else f"clusters' mean {curves}"
    scope = scope_in_words(view.design, f"{view.holder}s")
    if view.tests_means:
        groups = "conditions" if view.is_within_subjects else "groups"
        return (
            f"At equal covariates, the {curves} have the same {view.scale.mean} in all {groups}. "
            "Their spread may differ."
        )
    if view.is_within_subjects:
        text = (
            f"A {view.holder}'s {curves} have the same distribution whichever way its conditions "
            "are swapped."
        )
        if view.result.centered:
            text += " This test sees mainly the means, and hardly the spread."
        return text
    return (
        f"The {curves} have the same distribution in all groups{scope}. Any "
        "difference counts: in mean, in spread, in roughness, or in how they were recorded."
    )


def _test(view: GroupsView) -> str:
    result = view.result
    test = "projection test of means" if view.tests_means else "projection test"
    if result.method == "adaptive":
        return f"adaptive {test}"
    return f"{test} ({result.method}), {len(result.distances):,} directions"


def _resamples(view: GroupsView) -> str:
    count = view.result.n_permutations
    if view.tests_means:
        return sign_flips_in_words(count, are_all=view.result.exact)
    return f"all {count:,} splits" if view.result.exact else f"{count:,} permutations"


def _remark_on_resolution(view: GroupsView) -> str:
    if view.result.exact:
        return ""
    low, high = pvalue_interval(view.result.pvalue, view.result.n_permutations)
    if low < view.alpha < high:
        return f" (use more to tell p from {view.alpha:g})"
    return " (p is the smallest possible with these)" if low == 0 else ""


def _pvalue(view: GroupsView) -> str:
    pvalue = view.result.pvalue
    count = view.result.n_permutations
    resamples = _resamples(view)
    if view.sign_flip_pvalue is not None:
        resamples += " and a bootstrap-t"
    if view.result.exact:
        return f"{pvalue:.4g} over {resamples}, given the directions drawn"

    low, high = pvalue_interval(pvalue, count)
    if low == 0:
        text = f"{pvalue:.4g}, the smallest possible with {resamples}"
    else:
        text = f"{pvalue:.4g} from {resamples}"
    interval = f"{significant_digits(low, 2)} to {significant_digits(high, 2)}"
    text += f" (95% Monte Carlo interval {interval}, given the directions drawn)"
    if low < view.alpha < high:
        text += f"; use more to tell it from {view.alpha:g}"
    return text


def _pairs(view: GroupsView) -> str:
    against = "" if view.control is None else f" against {str(view.control)!r}"
    return (
        f"{len(view.contrasts)}{against}, each tested on its own, with {view.adjustment}'s "
        "step-down adjustment"
    )


def _guarantee_on_regions(view: GroupsView) -> str:
    error = f"{view.alpha:g}"
    if view.has_several_pairs:
        error += " over all pairs"
    if view.tests_means:
        text = (
            f"Each contains a difference of means, with a family-wise error of about {error}, "
            "which is measured and not proved."
        )
    else:
        text = (
            f"Each contains a difference, with family-wise error {error}, provided that the "
            "places without a difference are also alike when taken together."
        )
    text += " Edges are estimates, and 'spread' and 'rhythm' are descriptions."
    if view.n_groups == 2:
        text += f" {TWO_CHANCES}"
    return text


def _covered(view: GroupsView) -> str:
    return "all points and pairs" if view.has_several_pairs else "all points"


def _note_on_sizes(view: GroupsView) -> str:
    scale = view.scale
    text = (
        f"{scale.difference.capitalize()}s of {scale.mean}s, with an approximate 95% band in "
        f"brackets that holds for {_covered(view)} at once. 'Higher' and 'lower' are said only "
        f"where it excludes {scale.no_difference}."
    )
    if _has_clear_spread_ratio(view):
        text += " 'Varies' compares standard deviations, with a rough 95% interval of its own."
    return text


def _has_clear_spread_ratio(view: GroupsView) -> bool:
    ratios = []
    for contrast in view.contrasts:
        ratios += [finding.ratio for finding in contrast.findings]
        ratios += [each.ratio for each in contrast.pair.aspects or () if each.kind == "spread"]
    return any(excludes_one(ratio) for ratio in ratios if ratio)


def _diagnostics(diagnostics: Diagnostics) -> str:
    tail_contrast = diagnostics.upper_tail_contrast
    if tail_contrast > _NOTICEABLE_TAIL_CONTRAST:
        reading = "the best Haar (localized) directions separate more than the best Fourier ones"
    elif tail_contrast < -_NOTICEABLE_TAIL_CONTRAST:
        reading = "the best Fourier (oscillatory) directions separate more than the best Haar ones"
    else:
        reading = "the best Haar and Fourier directions separate about equally"
    return (
        f"descriptive, not tested: {reading} (upper-tail contrast {tail_contrast:+.3f}, mean "
        f"contrast {diagnostics.mean_contrast:+.3f}, top-Haar share "
        f"{diagnostics.top_haar_share:.2f})"
    )
