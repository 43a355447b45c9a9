"""The summary of any result: the answer, and a table of the facts behind it."""

from mixproj_core.output.view import AnyView
from mixproj_core.output.view.base import Fact
from mixproj_core.output.view.terms import TermsView

from .answer_groups import answer_on_groups
from .answer_terms import answer_on_terms
from .facts_groups import facts_on_groups
from .facts_terms import facts_on_terms
from .layout import Summary
from .scope import facts_on_columns


def summarize(view: AnyView, detail: bool) -> Summary:
    """Return a result in words. `detail` adds every finding, and what went into the test."""
    if isinstance(view, TermsView):
        answer = answer_on_terms(view, detail)
        test_facts = facts_on_terms(view, detail)
    else:
        answer = answer_on_groups(view, detail)
        test_facts = facts_on_groups(view, detail)
    seed = view.result.seed
    facts = [
        *view.design_facts,
        *facts_on_columns(view.columns),
        *test_facts,
        *(Fact("Note", note) for note in view.notes),
        Fact("Seed", "not known: a generator was passed in" if seed is None else str(seed)),
    ]
    return Summary(answer, facts, view.result.warnings)
