"""The answer on groups: whether they differ, and which pairs, in what and where."""

from mixproj_core._common.wording import listed
from mixproj_core.output.view.groups import GroupsView, PairContrast

from .aspects import aspects_in_words, speaks_of_means
from .findings import NO_REGION, findings_in_words
from .layout import Statement
from .sizes import largest_gap, ruled_out

# Without `detail`:
_MOST_FINDINGS = 8  # shared among the pairs that differ
_FEWEST_FINDINGS_A_PAIR = 3
_MOST_PAIRS_NOT_SHOWN_TO_DIFFER = 6


def answer_on_groups(view: GroupsView, detail: bool) -> list[Statement]:
    """Return the overall verdict, and among three or more groups the verdicts on the pairs."""
    if view.n_groups > 2:
        return _answer_on_many(view, detail)
    (contrast,) = view.contrasts
    verdict = _verdict(view, has_regions=bool(contrast.findings))
    return [Statement(verdict, _bullets(view, contrast, None if detail else _MOST_FINDINGS))]


def _answer_on_many(view: GroupsView, detail: bool) -> list[Statement]:
    groups_differ = view.result.pvalue <= view.alpha
    differing = view.differing
    others = [contrast for contrast in view.contrasts if not view.is_significant(contrast)]
    bound = _bound_on(others)
    statements = [Statement(_verdict(view, has_regions=False), [] if groups_differ else bound)]
    for contrast in differing:
        most = None if detail else max(_FEWEST_FINDINGS_A_PAIR, _MOST_FINDINGS // len(differing))
        text = f"{_both_names(contrast)} differ (adjusted p = {contrast.pvalue:.3g})."
        statements.append(Statement(text, _bullets(view, contrast, most)))
    if groups_differ and others:
        statements.append(Statement(_not_shown_to_differ(view, others, detail), bound))
    return statements


def _verdict(view: GroupsView, has_regions: bool) -> str:
    pvalue = view.result.pvalue
    if pvalue <= view.alpha:
        return f"The groups differ (p = {pvalue:.3g})."
    opening = f"The test finds no difference at level {view.alpha:g} (p = {pvalue:.3g})"
    if has_regions:
        return f"{opening}, but the separate search for regions does:"
    return f"{opening}. That does not show that the groups are alike."


def _bullets(view: GroupsView, contrast: PairContrast, most_findings: int | None) -> list[str]:
    """Say in what a pair differs, where, and how far its means may lie apart."""
    bullets = list(aspects_in_words(contrast))
    if contrast.findings:
        bullets += findings_in_words([contrast], most_findings)
    elif view.sought_regions and view.is_significant(contrast):
        bullets.append(NO_REGION)
    if not speaks_of_means(contrast):
        bullets.append(" ".join(["No difference in the means is shown.", *_bound_on([contrast])]))
    elif not contrast.findings and (gap := largest_gap(contrast)):
        bullets.append(gap)
    return bullets


def _bound_on(contrasts: list[PairContrast]) -> list[str]:
    """Return the sentence on what the bands of these pairs rule out, if they rule out anything."""
    with_bands = [contrast for contrast in contrasts if contrast.difference is not None]
    sentence = ruled_out(with_bands) if with_bands else None
    return [sentence] if sentence else []


def _not_shown_to_differ(view: GroupsView, contrasts: list[PairContrast], detail: bool) -> str:
    if view.differing:
        opening = "No difference is shown between"
    else:
        opening = "No one pair is shown to differ:"
    pairs = [
        f"{_both_names(contrast)} (adjusted p = {contrast.pvalue:.2g})"
        for contrast in sorted(contrasts, key=lambda contrast: contrast.pvalue)
    ]
    most = len(pairs) if detail else _MOST_PAIRS_NOT_SHOWN_TO_DIFFER
    return f"{opening} {listed(pairs, most)}."


def _both_names(contrast: PairContrast) -> str:
    return f"{contrast.x.name!r} and {contrast.y.name!r}"
