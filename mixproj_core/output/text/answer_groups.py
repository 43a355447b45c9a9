"""The answer on groups: whether they differ, and which pairs, in what and where."""

from mixproj_core._common.wording import listed
from mixproj_core.output.view.groups import GroupsView, PairContrast

from .aspects import aspects_in_words, speaks_of_means
from .claims import Claim, ClaimType, Sentence, as_sentence
from .findings import NO_REGION, ONLY_THE_SEARCH_FINDS_ONE, findings_in_words
from .layout import Statement
from .sizes import POOLED_EVIDENCE, largest_gap, ruled_out

# Without `detail`:
_MOST_FINDINGS = 8  # shared among the pairs that differ
_FEWEST_FINDINGS_A_PAIR = 3
_MOST_PAIRS_NOT_SHOWN_TO_DIFFER = 6


def answer_on_groups(view: GroupsView, detail: bool) -> list[Statement]:
    """Return the overall verdict, and among three or more groups the verdicts on the pairs."""
    if view.n_groups > 2:
        return _answer_on_many(view, detail)
    (contrast,) = view.contrasts
    bullets = _bullets(view, contrast, None if detail else _MOST_FINDINGS)
    return [Statement(_verdict(view, f"between {contrast.both_names}"), bullets)]


def _answer_on_many(view: GroupsView, detail: bool) -> list[Statement]:
    groups_differ = view.result.pvalue <= view.alpha
    differing = view.differing
    others = [contrast for contrast in view.contrasts if not view.is_significant(contrast)]
    on_others = [*_bound_on(others), *_on_stray_bands(others)]
    among = f"the {view.n_groups} groups" + (f" of {view.factor!r}" if view.factor else "")
    statements = [Statement(_verdict(view, f"among {among}"), [] if groups_differ else on_others)]
    for contrast in differing:
        most = None if detail else max(_FEWEST_FINDINGS_A_PAIR, _MOST_FINDINGS // len(differing))
        clause = Sentence(
            f"{contrast.both_names} differ (adjusted p = {contrast.pvalue:.3g})",
            Claim(ClaimType.DIFFERENCE, contrast),
        )
        statements.append(Statement(as_sentence(clause, []), _bullets(view, contrast, most)))
    if groups_differ and others:
        statements.append(Statement(_not_shown_to_differ(view, others, detail), on_others))
    return statements


def _verdict(view: GroupsView, among_whom: str) -> str:
    pvalue = view.result.pvalue
    curves = "changes from baseline" if view.is_change_from_baseline else "curves"
    if pvalue <= view.alpha:
        text = f"The {curves} differ {among_whom} (p = {pvalue:.3g})."
        return Sentence(text, Claim(ClaimType.DIFFERENCE, None))
    return (
        f"The test finds no difference {among_whom} at level {view.alpha:g} (p = {pvalue:.3g}). "
        f"That does not show that the {curves} are alike."
    )


def _bullets(view: GroupsView, contrast: PairContrast, most_findings: int | None) -> list[str]:
    """Say in what a pair differs, where, and how far its means may lie apart."""
    differs = view.is_significant(contrast)
    bullets = list(aspects_in_words(contrast))
    if contrast.findings:
        if not differs:
            bullets.append(f"{ONLY_THE_SEARCH_FINDS_ONE}:")
        bullets += findings_in_words([contrast], most_findings)
    elif view.sought_regions and differs:
        bullets.append(NO_REGION)

    if contrast.difference is None:
        return bullets
    if not speaks_of_means(contrast):
        bound = _bound_on([contrast])
        return bullets + (bound if not differs else [_no_means_shown(view, *bound)])
    if any(finding.sign for finding in contrast.findings):
        return bullets
    gap = largest_gap(contrast)
    if differs and not contrast.has_clear_sign:
        gap = Sentence(f"{gap} {POOLED_EVIDENCE}", gap)
    is_unexplained = not differs and not contrast.findings
    return [*bullets, gap, *(_on_stray_bands([contrast]) if is_unexplained else [])]


def _no_means_shown(view: GroupsView, bound: str = "") -> Sentence:
    return Sentence(f"No difference in the {view.scale.mean}s is shown. {bound}".strip(), bound)


def _bound_on(contrasts: list[PairContrast]) -> list[str]:
    """Return the sentence on what the bands of these pairs rule out, if that tells anything."""
    with_bands = [contrast for contrast in contrasts if contrast.difference is not None]
    if not with_bands:
        return []
    sentence = ruled_out(with_bands, f"a difference of {with_bands[0].scale.mean}s")
    return [sentence] if sentence else []


def _on_stray_bands(not_shown_to_differ: list[PairContrast]) -> list[str]:
    """Explain a band that excludes zero although the test does not reject."""
    stray = [contrast for contrast in not_shown_to_differ if contrast.has_clear_sign]
    if not stray:
        return []
    return [
        f"The band of {listed([contrast.quoted_title for contrast in stray])} excludes "
        f"{stray[0].scale.no_difference} somewhere. It is approximate, and can differ from the "
        "test when the evidence is borderline; go by the p-value."
    ]


def _not_shown_to_differ(view: GroupsView, contrasts: list[PairContrast], detail: bool) -> str:
    if view.differing:
        opening = "No difference is shown between"
    else:
        opening = "No one pair is shown to differ:"
    pairs = [
        f"{contrast.both_names} (adjusted p = {contrast.pvalue:.2g})"
        for contrast in sorted(contrasts, key=lambda contrast: contrast.pvalue)
    ]
    most = len(pairs) if detail else _MOST_PAIRS_NOT_SHOWN_TO_DIFFER
    return f"{opening} {listed(pairs, most)}."
