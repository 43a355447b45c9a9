"""Find the subjects that lack a cell of a term within subjects."""

from itertools import product
from typing import Any

from mixproj_core._common.wording import listed

from .cells import cell_in_words, n_levels
from .factorial import Factorial

_MAX_CELLS_LISTED = 3  # for one subject


def lacking_cells(design: Factorial) -> list[tuple[Any, str]]:
    """Return the name of each subject that lacks a cell of some term, with those cells in words.

    Only factors within subjects count. The list is sorted by name.
    """
    missing: dict[int, list[str]] = {}
    for names in _largest_within_crossings(design):
        factors = [design.variables[name] for name in names]
        levels_of_rows = [factor.values.tolist() for factor in factors]
        observed = set(zip(design.subject.tolist(), *levels_of_rows, strict=True))
        all_levels = [range(n_levels(factor)) for factor in factors]
        for subject, *cell in product(range(design.n_subjects), *all_levels):
            if (subject, *cell) not in observed:
                missing.setdefault(subject, []).append(cell_in_words(factors, cell))

    subject_names = design.names or ()
    cells_by_name = {
        subject_names[subject]: listed(cells, _MAX_CELLS_LISTED)
        for subject, cells in missing.items()
    }
    return [(name, cells_by_name[name]) for name in sorted(cells_by_name, key=str)]


def _largest_within_crossings(design: Factorial) -> list[tuple[str, ...]]:
    """Return the sets of factors within subjects that terms cross, less those inside another."""
    crossings = {design.factors_within_subjects(term) for term in design.formula.terms.values()}
    crossings.discard(())

    def is_inside_another(crossing: tuple[str, ...]) -> bool:
        return any(set(crossing) < set(other) for other in crossings)

    return sorted(crossing for crossing in crossings if not is_inside_another(crossing))
