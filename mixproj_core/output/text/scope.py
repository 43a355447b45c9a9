"""Among which units each term is compared, and how each column entered."""

from collections.abc import Iterator, Mapping

from mixproj_core._common.wording import listed_names
from mixproj_core.output.view.base import Fact
from mixproj_core.results.anova import Term
from mixproj_core.results.base import Among

from .phrases import joined_with_and

_MOST_COLUMNS_LISTED = 12


def _counted(among: Among) -> str:
    if among.count == among.total:
        return f"{among.total:,} {among.units}"
    return f"{among.count:,} of the {among.total:,} {among.units}"


def _between_or_within(among: Among) -> str:
    return f"{'within' if among.within else 'between'} {_counted(among)}"


def among_in_words(term: Term) -> str:
    """Return words such as "within 32 subjects, in 8 clusters"."""
    by_units = {among.units: among for among in term.among}
    items = by_units.pop("items", None)
    clusters = by_units.pop("clusters", None)
    (subjects,) = by_units.values()
    if not term.variables:  # a mean is no comparison
        return "among " + joined_with_and([_counted(among) for among in term.among])
    if clusters is None:
        words = _between_or_within(subjects)
    elif subjects.within:
        words = f"{_between_or_within(subjects)}, in {_counted(clusters)}"
    else:
        words = f"{_between_or_within(clusters)}, which hold {_counted(subjects)}"
    return words if items is None else f"{words}, and {_between_or_within(items)}"


def adjustment_in_words(term: Term) -> str:
    """Return the other variables that a term is adjusted for, or words for none."""
    return joined_with_and([repr(name) for name in term.adjusted_for]) or "no other variable"


def facts_on_scope(terms: list[Term]) -> Iterator[Fact]:
    """Yield a row for each set of terms that are compared alike. Earlier releases saved none."""
    names_by_scope: dict[str, list[str]] = {}
    for term in terms:
        if term.among:
            scope = among_in_words(term)
            if term.adjusted_for or len(terms) > 1:
                scope += f", adjusted for {adjustment_in_words(term)}"
            names_by_scope.setdefault(scope, []).append(repr(term.name))
    for scope, names in names_by_scope.items():
        yield Fact("Compared", f"{joined_with_and(names)} {scope}")


def facts_on_columns(columns: Mapping[str, str]) -> Iterator[Fact]:
    """Yield a row that says how every column entered, if there are any."""
    names_by_use: dict[str, list[str]] = {}
    for name, use in columns.items():
        names_by_use.setdefault(use, []).append(name)
    if names_by_use:
        phrases = [
            f"{listed_names(names, _MOST_COLUMNS_LISTED)}: {use}"
            for use, names in names_by_use.items()
        ]
        yield Fact("Columns", "; ".join(phrases))
