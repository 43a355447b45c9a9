"""The answer on a model: which terms have an effect, where, and in which direction."""

from collections import defaultdict

from mixproj_core._common.wording import listed
from mixproj_core.design.formula import ONE_SAMPLE
from mixproj_core.output.view.terms import TermsView, TestedTerm

from .claims import Claim, ClaimType, Sentence
from .findings import NO_REGION, ONLY_THE_SEARCH_FINDS_ONE, claim_of_place, findings_in_words
from .layout import Statement
from .phrases import in_channel, joined_with_and, term_names
from .places import place, somewhere
from .sizes import clearest_contrast, ruled_out

_MOST_FINDINGS = 4  # without `detail`: of a term's contrasts, and again of its simple effects
_MOST_CHANNELS_WITH_PLACES = 4


def answer_on_terms(view: TermsView, detail: bool) -> list[Statement]:
    """Return the verdict on each term, after a verdict on them all if there are several."""
    statements = [
        Statement(_verdict_on_term(view, term), _bullets(view, term, detail)) for term in view.terms
    ]
    if view.has_several_terms:
        statements.insert(0, Statement(_verdict(view), []))
    return statements


def _verdict(view: TermsView) -> str:
    significant = view.significant_terms
    if not significant:
        return (
            f"No term is shown to have an effect at level {view.alpha:g}. "
            "That does not show that there is none."
        )
    verb = "have" if len(significant) > 1 else "has"
    return Sentence(
        f"Of the {len(view.terms)} terms, {term_names(significant)} {verb} an effect.",
        *(Claim(ClaimType.DIFFERENCE, term) for term in significant),
    )


def _verdict_on_term(view: TermsView, term: TestedTerm) -> str:
    is_significant = view.is_significant(term)
    if term.title == ONE_SAMPLE:
        verb = "differs" if is_significant else "is not shown to differ"
        scale = view.scale
        text = f"The {scale.mean} curve {verb} from {scale.no_difference} (p = {term.pvalue:.3g})."
    else:
        verb = "has" if is_significant else "is not shown to have"
        text = f"{term.title!r}{term.qualifier} {verb} an effect (p = {term.pvalue:.3g})."
    return Sentence(text, Claim(ClaimType.DIFFERENCE, term)) if is_significant else text


def _bullets(view: TermsView, term: TestedTerm, detail: bool) -> list[str]:
    bullets = []
    if caveat := _caveat_on_interactions(view, term):
        bullets.append(caveat)
    if not view.is_significant(term):
        return bullets + _on_term_without_effect(term)
    most = None if detail else _MOST_FINDINGS
    on_contrasts = findings_in_words(term.contrasts, most)
    if detail or not on_contrasts or _regions_add_to_the_bands(term):
        bullets.append(_regions(term))
    bullets += on_contrasts or [clearest_contrast(term)]
    return bullets + findings_in_words(term.simple_effects, most)


def _regions_add_to_the_bands(term: TestedTerm) -> bool:
    """Return whether the search finds the term over much more than its bands show."""
    in_bands = {
        (finding.channel, point)
        for contrast in term.contrasts
        for finding in contrast.findings
        for point in range(finding.first, finding.last + 1)
    }
    for region in term.findings:
        points = {(region.channel, point) for point in range(region.first, region.last + 1)}
        is_whole_curve = len(points) == len(term.axis.positions)  # which says nothing of where
        is_much_wider = len(points & in_bands) < len(points) / 2 and not is_whole_curve
        if region.domain != "time" or is_much_wider:
            return True
    return False


def _on_term_without_effect(term: TestedTerm) -> list[str]:
    if term.findings:
        regions = _regions(term)
        return [Sentence(f"{ONLY_THE_SEARCH_FINDS_ONE}. {regions}", regions)]
    if any(contrast.has_clear_sign for contrast in term.contrasts):
        return [
            f"One of its bands excludes {term.scale.no_difference} somewhere. A band can differ "
            "from the test when the evidence is borderline; go by the p-value."
        ]
    bound = ruled_out(term.contrasts, _what_is_bounded(term), are_slopes=term.has_slopes)
    return [bound] if bound else []


def _what_is_bounded(term: TestedTerm) -> str:
    n_variables = len(term.term.variables)
    if term.has_slopes:
        return f"a slope{term.qualifier}" if n_variables == 1 else "a difference of slopes"
    if n_variables == 0:
        return "a departure from 1" if term.scale.is_log else "a mean"
    return f"a difference of {term.scale.mean}s" if n_variables == 1 else "an interaction"


def _caveat_on_interactions(view: TermsView, term: TestedTerm) -> str | None:
    """Point to the significant interactions that contain a term, if there are any."""
    variables = set(term.term.variables)
    interactions = [
        other for other in view.significant_terms if variables < set(other.term.variables)
    ]
    if not interactions:
        return None
    names = term_names(interactions)
    if view.is_significant(term):
        verb = "show" if len(interactions) > 1 else "shows"
        return f"This is an average, and {names} {verb} that it varies."
    verb = "have" if len(interactions) > 1 else "has"
    return f"This tests only its average; see {names}, which {verb} an effect."


def _regions(term: TestedTerm) -> str:
    """Say where a term is not zero."""
    if not term.findings:
        return NO_REGION
    claims = [claim_of_place(term, finding) for finding in term.findings]
    places_by_channel = defaultdict(list)
    for finding in term.findings:
        if finding.domain == "time":
            where = somewhere(term.axis, finding.first, finding.last)
        else:
            where = f"in a rhythm at {place(term.axis, finding)}"
        places_by_channel[term.channels.index_of(finding)].append(where)
    if len(places_by_channel) > _MOST_CHANNELS_WITH_PLACES:
        names = [term.channels.name(channel) for channel in places_by_channel]
        return Sentence(f"It has regions in {len(names)} channels: {listed(names)}.", *claims)
    parts = [
        joined_with_and(places) + in_channel(term.channels, channel)
        for channel, places in places_by_channel.items()
    ]
    return Sentence(f"It lies {'; '.join(parts)}.", *claims)
