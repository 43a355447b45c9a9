"""A result in words: the answer, and a table of the facts behind it."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.intervals import pvalue_interval
from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.wording import listed
from mixproj_core.design.cautions import ANOTHER_SEED
from mixproj_core.results.base import Component
from mixproj_core.results.diagnostics import Diagnostics

from . import words
from .aspect_words import evidence, ruled_out, shows_means
from .layout import Statement, Summary
from .seed_caveat import seed_caveat
from .view import Contrast, View

_FINDINGS_A_PAIR = 3
_MOST_PAIRS_NOT_SHOWN_TO_DIFFER = 6
_MOST_FINDINGS = 8
_MOST_COMPONENTS = 4
_NOTICEABLE_CONTRAST = 0.03


def _plain(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def _verdict(pvalue: float, alpha: float, n_regions: int) -> str:
    if pvalue <= alpha:
        return f"The groups differ (p = {pvalue:.3g})."
    opening = f"The test finds no difference at level {alpha:g} (p = {pvalue:.3g})"
    if n_regions:
        return f"{opening}, but the separate search for regions does:"
    return f"{opening}. That does not show that the groups are alike."


def _pvalue_in_words(view: View) -> str:
    pvalue, n_permutations, alpha = view.result.pvalue, view.result.n_permutations, view.alpha
    count = f"{n_permutations:,}"
    if view.result.exact:
        every = (
            words.signs_in_words(n_permutations, True) if view.of_means else f"all {count} splits"
        )
        return f"{pvalue:.4g} over {every}, given the directions drawn"
    draws = "sign flips" if view.of_means else "permutations"
    low, high = pvalue_interval(pvalue, n_permutations)
    floor = f", the smallest possible with {count}" if low == 0 else f" from {count}"
    text = (
        f"{pvalue:.4g}{floor} {draws} (95% Monte Carlo interval {_plain(low)} to "
        f"{_plain(high)}, given the directions drawn)"
    )
    return f"{text}; use more to tell it from {alpha:g}" if low < alpha < high else text


def _method_in_words(view: View) -> str:
    method, of = view.result.method, " of means" * view.of_means
    if method == "adaptive":
        return f"adaptive projection test{of}"
    return f"projection test{of} ({method}), {len(view.result.distances):,} directions"


def seed_in_words(seed: int | None) -> str:
    return "not known: a generator was passed in" if seed is None else str(seed)


def components_in_words(components: dict[str, Component]) -> str:
    parts, opening = list(components.items()), ""
    if len(parts) > _MOST_COMPONENTS:
        opening = f"strongest of {len(parts)}: "
        parts.sort(key=lambda item: (item[1].pvalue, -without_rounding_error(item[1].statistic)))
    shown = [
        f"{name} {c.statistic:.3g} (p = {c.pvalue:.3g})" for name, c in parts[:_MOST_COMPONENTS]
    ]
    return f"{opening}{', '.join(shown)}; not adjusted"


def _diagnostics_in_words(diagnostics: Diagnostics) -> str:
    contrast = diagnostics.upper_tail_contrast
    if contrast > _NOTICEABLE_CONTRAST:
        reading = "the best Haar (localized) directions separate more than the best Fourier ones"
    elif contrast < -_NOTICEABLE_CONTRAST:
        reading = "the best Fourier (oscillatory) directions separate more than the best Haar ones"
    else:
        reading = "the best Haar and Fourier directions separate about equally"
    return (
        f"descriptive, not tested: {reading} (upper-tail contrast {contrast:+.3f}, mean contrast "
        f"{diagnostics.mean_contrast:+.3f}, top-Haar share {diagnostics.top_haar_share:.2f})"
    )


def _lines(view: View, contrast: Contrast, most: int | None) -> list[str]:
    """In what a pair differs, where, and how far its means may lie apart."""
    regions = words.sentences(contrast, most)
    if not regions and view.sought_regions and contrast.pair.pvalue <= view.alpha:
        regions = [words.NO_REGION]
    lines = [*evidence(contrast), *regions]
    if not shows_means(contrast):
        lines.append(f"No difference in the means is shown. {ruled_out([contrast]) or ''}".strip())
    elif not contrast.findings and (gap := words.largest_gap(contrast)):
        lines.append(gap)
    return lines


def _answer_for_two(view: View, detail: bool) -> Statement:
    (contrast,) = view.contrasts
    verdict = _verdict(view.result.pvalue, view.alpha, len(contrast.findings))
    return verdict, _lines(view, contrast, None if detail else _MOST_FINDINGS)


def _named(contrast: Contrast) -> str:
    return " and ".join(map(repr, contrast.names))


def _answer_for_many(view: View, detail: bool) -> Iterator[Statement]:
    differing = view.differing
    others = [contrast for contrast in view.contrasts if contrast.pair.pvalue > view.alpha]
    banded = [contrast for contrast in others if contrast.difference is not None]
    bound = [text] if banded and (text := ruled_out(banded)) else []
    yield _verdict(view.result.pvalue, view.alpha, 0), bound * (view.result.pvalue > view.alpha)
    most = None if detail else max(_FINDINGS_A_PAIR, _MOST_FINDINGS // max(len(differing), 1))
    for contrast in differing:
        statement = f"{_named(contrast)} differ (adjusted p = {contrast.pair.pvalue:.3g})."
        yield statement, _lines(view, contrast, most)
    others.sort(key=lambda contrast: contrast.pair.pvalue)
    if others and view.result.pvalue <= view.alpha:
        opening = (
            "No difference is shown between" if differing else "No one pair is shown to differ:"
        )
        rest = [f"{_named(each)} (adjusted p = {each.pair.pvalue:.2g})" for each in others]
        shown = len(rest) if detail else _MOST_PAIRS_NOT_SHOWN_TO_DIFFER
        yield f"{opening} {listed(rest, shown)}.", bound


def _follow_up(view: View) -> Iterator[tuple[str, str]]:
    n_pairs = len(view.contrasts)
    if view.adjustment:
        against = "" if view.control is None else f" against {str(view.control)!r}"
        how = f"each tested on its own, with {view.adjustment}'s step-down adjustment"
        yield "Pairs", f"{n_pairs}{against}, {how}"
    if any(contrast.findings for contrast in view.contrasts):
        yield "Regions", words.guarantee(view)
    elif view.differing and not view.sought_regions:
        yield "Regions", "not sought; the adaptive test says where the groups differ"
    if any(contrast.difference for contrast in view.contrasts):
        yield "Sizes", words.band_note(view)


def _details(view: View) -> Iterator[tuple[str, str]]:
    yield "Statistic", f"{view.result.statistic:.4g}"
    if view.components:
        yield "Components", components_in_words(view.components)
    if view.diagnostics is not None:
        yield "Diagnostics", _diagnostics_in_words(view.diagnostics)


def _notes(view: View) -> tuple[str, ...]:
    is_said = any(note.startswith(ANOTHER_SEED) for note in view.notes)
    caveat = None if is_said else seed_caveat(view)
    return (caveat, *view.notes) if caveat else view.notes


def summarize(view: View, detail: bool) -> Summary:
    result = view.result
    facts = [
        *view.design_facts,
        ("Hypothesis", words.hypothesis(view)),
        ("Test", _method_in_words(view)),
        ("p-value", _pvalue_in_words(view)),
        *_follow_up(view),
        *(_details(view) if detail else ()),
        *(("Note", note) for note in _notes(view)),
        ("Seed", seed_in_words(result.seed)),
    ]
    if view.n_groups == 2:
        return Summary([_answer_for_two(view, detail)], facts, result.warnings)
    return Summary(list(_answer_for_many(view, detail)), facts, result.warnings)
