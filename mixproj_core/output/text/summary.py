"""The summary of any result: the answer, and a table of the facts behind it."""

from mixproj_core.output.view import AnyView
from mixproj_core.output.view.base import Fact
from mixproj_core.output.view.cases import CasesView
from mixproj_core.output.view.terms import TermsView

from .answer_cases import answer_on_cases
from .answer_groups import answer_on_groups
from .answer_terms import answer_on_terms
from .facts_cases import facts_on_cases
from .facts_groups import facts_on_groups
from .facts_terms import facts_on_terms
from .layout import Summary
from .scope import facts_on_columns

_ON_LOGARITHMS = (
    "Logarithms. Sizes are ratios of geometric means, which need not be those of the plain means."
)


def summarize(view: AnyView, detail: bool, all_facts: bool = False) -> Summary:
    """Return a result in words: the answer, and what a reader needs in order to trust it.

    `all_facts` gives the hypothesis and the error rates in full. `detail` does too, and adds every
    finding and what went into the test.
    """
    is_brief = not (detail or all_facts)
    if isinstance(view, TermsView):
        answer = answer_on_terms(view, detail)
        test_facts = facts_on_terms(view, is_brief, detail)
    elif isinstance(view, CasesView):
        answer = answer_on_cases(view, detail)
        test_facts = facts_on_cases(view, is_brief, detail)
    else:
        answer = answer_on_groups(view, detail)
        test_facts = facts_on_groups(view, is_brief, detail)
    seed = view.result.seed
    facts = [
        *view.design_facts,
        *([Fact("Scale", _ON_LOGARITHMS)] if view.scale.is_log else []),
        *facts_on_columns(view.columns),
        *test_facts,
        *(Fact("Note", note) for note in view.notes),
        Fact("Seed", "not known: a generator was passed in" if seed is None else str(seed)),
    ]
    if is_brief:
        facts.append(Fact("More", "--detail, or summary(detail=True) in Python"))
    return Summary(answer, facts, view.result.warnings)
