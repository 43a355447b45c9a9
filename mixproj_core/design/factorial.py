"""A study as the rows of one linear model: a row for each subject in each of its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.engine.pool import lexicographic_ranks, stratum_means
from mixproj_core.study.study import PerCurve, Study, codes_of
from mixproj_core.study.variables import Variable, variable_of

from .formula import Formula
from .samples import order_of_content

_MOST_COLUMNS = 1000
_FEWEST_CROSSING = 0.2  # the share of subjects with several levels, for a factor to be within
_LEAST_WITHIN = 0.02  # the share of its variance, for a slope to be taken within subjects
_FEWEST_UNUSUAL = 3  # subjects, for a column that only they move to be fitted


@dataclass(frozen=True)
class Factorial:
    """The arrays have an entry for each row. The curves alone decide the subjects' order."""

    formula: Formula
    variables: dict[str, Variable]
    within: frozenset[str]  # the variables that vary within subjects
    values: Floats  # means of trials
    subject: Integers
    weights: Floats  # which add up to 1 in each cell of a subject
    adjustments: dict[str, Floats]  # for a slope, the part of it that its term does not test
    names: PerCurve | None  # of the subjects
    row_of_curve: Integers

    @property
    def n_subjects(self) -> int:
        return int(self.subject.max()) + 1

    @property
    def factors(self) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.levels]

    @property
    def between(self) -> list[str]:
        return [name for name in self.factors if name not in self.within]

    @property
    def noun(self) -> str:
        """What its units are called."""
        return "subject" if self.names else "curve"

    def within_factors(self, term: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in self.factors if name in self.within and name in term)

    def cells(self, factors: Sequence[str]) -> Integers:
        """Each row's place among the combinations of these factors' levels that occur."""
        codes = [np.zeros(len(self.subject)), *(self.variables[name].values for name in factors)]
        return np.unique(np.column_stack(codes), axis=0, return_inverse=True)[1].ravel()

    def cells_of_subjects(self, between: Sequence[str]) -> Integers:
        return self.cells(between)[np.unique(self.subject, return_index=True)[1]]

    def levels_at(self, row: int, factors: Sequence[str]) -> tuple[Any, ...]:
        return tuple(self.variables[name].level_of(row) for name in factors)

    def columns(self, coded: Mapping[str, Floats] | None = None) -> dict[tuple[str, ...], Floats]:
        """For the mean and each term, the products of its codes: by default, of the rows'."""
        coded = coded or {name: variable.coded for name, variable in self.variables.items()}
        ones = np.ones((len(next(iter(coded.values()), self.subject)), 1))

        def crossed(left: Floats, right: Floats) -> Floats:
            return (left[:, :, None] * right[:, None]).reshape(len(ones), -1)

        terms = dict.fromkeys([(), *self.formula.terms.values()])
        return {term: reduce(crossed, [coded[name] for name in term], ones) for term in terms}


def _is_within(factor: Variable, subject: Integers, study: Study) -> bool:
    n_levels = np.bincount(np.unique(np.c_[subject, factor.values], axis=0)[:, 0])
    if 0 < np.mean(n_levels > 1) < _FEWEST_CROSSING:
        crossing = dict.fromkeys(np.array(study.subjects, object)[n_levels[subject] > 1])
        raise CannotTest(
            f"{quoted(factor.name)} is neither between nor within subjects: only "
            f"{listed_names(crossing)} of the {len(n_levels):,} have several of its levels. Mend "
            "their labels, or give different people different names"
        )
    return bool(n_levels.max() > 1)


def _cell_in_words(variables: Sequence[Variable], places: Sequence[int]) -> str:
    pairs = zip(variables, places, strict=True)
    return " and ".join(f"{v.name} {quoted((v.levels or ())[place])}" for v, place in pairs)


def _check_cells(design: Factorial) -> None:
    noun = design.noun
    sizes = [
        [len(design.variables[n].levels or (0, 1)) - 1 for n in t]
        for t in design.formula.terms.values()
    ]
    if (width := sum(int(np.prod(each, dtype=float)) for each in sizes)) > _MOST_COLUMNS:
        raise ValueError(f"the model has {width:,} coefficients; the limit is {_MOST_COLUMNS:,}")
    for name, term in design.formula.terms.items():
        factors = [design.variables[each] for each in term if each in design.factors]
        counts = np.zeros([len(factor.levels or ()) for factor in factors] or 1, int)
        met = np.unique(np.column_stack([design.subject, *(f.values for f in factors)]), axis=0)
        np.add.at(counts, tuple(met.T[1:]) or np.zeros(len(met), int), 1)
        if counts.min() >= 2:
            continue
        cell = _cell_in_words(
            factors, np.argwhere(counts == counts.min())[0][: len(factors)].tolist()
        )
        found = f"only one {noun} has" if counts.min() else f"the cell is empty: no {noun} has"
        cure = "leave that level out, or merge it with another"
        cure += ", or write + for * to drop the interaction" * (len(term) > 1)
        problem = f"{found} {cell}; {cure}" if factors else "there is only one"
        raise CannotTest(f"the term {quoted(name)} needs 2 {noun}s in each cell, but {problem}")


def _enough_differ(column: Floats, subject: Integers, scale: float) -> bool:
    is_unusual = np.abs(column - np.median(column)) > 1e-9 * scale
    return len(np.unique(subject[is_unusual])) >= _FEWEST_UNUSUAL


def _with_slope(design: Factorial, name: str) -> Factorial:
    """Part a number into the subjects' means and the rest, and settle which its term tests.

    The two parts may act differently. A birthday between two visits makes no slope within
    subjects, and nor does an age that rises by a year with each visit.
    """
    variable, subject, weights = design.variables[name], design.subject, design.weights
    centred = variable.values - np.average(variable.values, weights=weights)
    means = (np.bincount(subject, centred * weights) / np.bincount(subject, weights))[subject]
    cells, rest = design.cells([f for f in design.factors if f in design.within]), centred - means
    own = rest - stratum_means(rest, cells)[cells]
    is_within = own @ own > _LEAST_WITHIN * (centred @ centred) or means @ means < rest @ rest
    tested, other = (centred, means) if is_within else (means, rest)
    is_fitted = _enough_differ(means if is_within else own, subject, np.abs(centred).max())
    return replace(
        design,
        variables=design.variables | {name: replace(variable, values=tested)},
        within=design.within | ({name} if is_within else set()),
        adjustments=design.adjustments | ({name: other} if is_fitted else {}),
    )


def factorial_of(study: Study, formula: Formula) -> Factorial:
    subject = codes_of(study.subjects) if study.subjects else np.arange(len(study.values))
    variables = {n: variable_of(study, n, mark, subject) for n, mark in formula.marks.items()}
    factors = [variable for variable in variables.values() if variable.levels]
    within = frozenset(f.name for f in factors if _is_within(f, subject, study))

    ranks = lexicographic_ranks([study.values.reshape(len(subject), -1)])
    subject = np.argsort(order_of_content(ranks, subject))[subject]
    settings = np.column_stack([subject, *(variable.values for variable in variables.values())])
    _, first, row = np.unique(settings, axis=0, return_index=True, return_inverse=True)
    row, cell = row.ravel(), codes_of(subject.tolist(), *(f.values.tolist() for f in factors))
    design = Factorial(
        formula=formula,
        variables={n: replace(v, values=v.values[first]) for n, v in variables.items()},
        within=within,
        values=study.values[first] if len(first) == len(row) else stratum_means(study.values, row),
        subject=subject[first],
        weights=np.bincount(row) / np.bincount(cell)[cell[first]],
        adjustments={},
        names=study.subjects
        and tuple(study.subjects[at] for at in np.unique(subject, return_index=True)[1]),
        row_of_curve=row,
    )
    _check_cells(design)
    return reduce(_with_slope, [n for n, v in variables.items() if not v.levels], design)


def lacking_cells(design: Factorial) -> list[tuple[Any, str]]:
    """Each subject that lacks a cell of some term, with those cells in words."""
    parts = set(map(design.within_factors, design.formula.terms.values()))
    largest = sorted(p for p in parts if p and not any(set(p) < set(other) for other in parts))
    lacking: dict[int, list[str]] = {}
    for part in largest:
        variables = [design.variables[name] for name in part]
        met = set(
            zip(design.subject.tolist(), *(v.values.tolist() for v in variables), strict=True)
        )
        places = [range(len(variable.levels or ())) for variable in variables]
        for subject, *cell in product(range(design.n_subjects), *places):
            if (subject, *cell) not in met:
                lacking.setdefault(subject, []).append(_cell_in_words(variables, cell))
    named = {(design.names or ())[subject]: listed(cells, 3) for subject, cells in lacking.items()}
    return sorted(named.items(), key=lambda item: str(item[0]))
