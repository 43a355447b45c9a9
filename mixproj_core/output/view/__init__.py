"""Every kind of result, in the form that the rest of the output reads.

To add a kind of result, write a function that returns its `GroupsView` or `TermsView`, as
`view_of_comparison` does, and list it in `_VIEW_MAKERS`. The result then has a summary, tables,
JSON, a figure and a page.
"""

from collections.abc import Callable
from typing import Any

from mixproj_core.results.anova import Anova
from mixproj_core.results.base import Answer
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.result import Result

from .groups import GroupsView
from .of_anova import view_of_anova
from .of_comparison import view_of_comparison
from .of_two_samples import view_of_two_samples
from .terms import TermsView

AnyView = GroupsView | TermsView

_VIEW_MAKERS: dict[type[Answer], Callable[[Any], AnyView]] = {
    Result: view_of_two_samples,
    Comparison: view_of_comparison,
    Anova: view_of_anova,
}


def view_of(result: Answer) -> AnyView:
    """Return the view of a result of any kind."""
    for kind, make_view in _VIEW_MAKERS.items():
        if isinstance(result, kind):
            return make_view(result)
    raise TypeError(f"no view is registered for a {type(result).__name__}")
