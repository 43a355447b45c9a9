"""The answer on a model: which terms have an effect, where, and in which direction."""

from collections import defaultdict

from mixproj_core._common.wording import listed
from mixproj_core.design.formula import ONE_SAMPLE
from mixproj_core.output.view.terms import TermsView, TestedTerm

from .findings import NO_REGION, findings_in_words
from .layout import Statement
from .phrases import in_channel, joined_with_and, term_names
from .places import at_or_from, place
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
    return f"Of the {len(view.terms)} terms, {term_names(significant)} {verb} an effect."


def _verdict_on_term(view: TermsView, term: TestedTerm) -> str:
    if term.title == ONE_SAMPLE:
        verb = "differs" if view.is_significant(term) else "is not shown to differ"
        return f"The mean curve {verb} from zero (p = {term.pvalue:.3g})."
    verb = "has" if view.is_significant(term) else "is not shown to have"
    return f"{term.title!r}{term.qualifier} {verb} an effect (p = {term.pvalue:.3g})."


def _bullets(view: TermsView, term: TestedTerm, detail: bool) -> list[str]:
    bullets = []
    if caveat := _caveat_on_interactions(view, term):
        bullets.append(caveat)
    if view.is_significant(term):
        most = None if detail else _MOST_FINDINGS
        bullets.append(_regions(term))
        bullets += findings_in_words(term.contrasts, most) or [clearest_contrast(term)]
        bullets += findings_in_words(term.simple_effects, most)
    elif term.findings:
        bullets.append(f"But the separate search for regions finds one. {_regions(term)}")
    elif bound := ruled_out(
        term.contrasts, f"slope{term.qualifier}" if term.has_slopes else "contrast"
    ):
        bullets.append(bound)
    return bullets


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
    places_by_channel = defaultdict(list)
    for finding in term.findings:
        if finding.domain == "time":
            where = at_or_from(term.axis, finding.first, finding.last)
        else:
            where = f"in a rhythm at {place(term.axis, finding)}"
        places_by_channel[term.channels.index_of(finding)].append(where)
    if len(places_by_channel) > _MOST_CHANNELS_WITH_PLACES:
        names = [term.channels.name(channel) for channel in places_by_channel]
        return f"It has regions in {len(names)} channels: {listed(names)}."
    parts = [
        joined_with_and(places) + in_channel(term.channels, channel)
        for channel, places in places_by_channel.items()
    ]
    return f"It lies {'; '.join(parts)}."
