"""A study as the rows of one linear model: a row for each subject in each of its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.engine.pool import stratum_means
from mixproj_core.limits import MAX_GROUPS
from mixproj_core.study.study import PerCurve, Study, codes_of
from mixproj_core.study.variables import Variable, variable_of

from .cells import cell_in_words, check_cell_sizes, check_model_size, n_levels
from .formula import Formula
from .numbering import curve_ranks, first_positions, order_by_curves
from .slopes import split_slope

# A factor that varies within a smaller share of the subjects is taken for a mistake in the labels.
_MIN_SHARE_WITH_SEVERAL_LEVELS = 0.2
_MAX_CELLS_LISTED = 3  # for one subject


@dataclass(frozen=True)
class Factorial:
    """A study as `anova` sees it: the rows of a linear model, gathered into subjects.

    A *variable* is a column that the formula names. It is a *factor* if it has levels, and a
    *slope* if it enters as a number. A *cell* is a combination of the factors' levels.

    A *row* is the mean of those curves of one subject that agree in every variable. So a subject
    has one row in each of its cells, or several if a slope varies among its trials there.

    Subjects are the independent units, and the test flips the signs of whole subjects. If the
    study names none, each curve is a subject with one row. Subjects are numbered from 0 in an
    order that their curves decide. Rows are sorted by subject, and then by the variables.

    Attributes
    ----------
    formula : Formula
        The model's terms.
    variables : dict of str to Variable
        Each variable under its column's name, in the formula's order. Its `values` have shape
        (n_rows,). For a factor they are positions in its `levels`. For a slope they are the
        centred numbers that its term tests, which for a slope between subjects are the subjects'
        means.
    within : frozenset of str
        The variables, whether factors or slopes, that are tested within subjects.
    values : float array of shape (n_rows, n_points, n_channels)
        Each row's mean curve.
    subject : int array of shape (n_rows,)
        Each row's subject.
    weights : float array of shape (n_rows,)
        Each row's share of its subject's trials in its cell. They add up to 1 in each cell of a
        subject, so a cell counts alike however many trials it has.
    adjustments : dict of str to float array of shape (n_rows,)
        Further columns that are fitted but not tested, under the name of a slope: the subjects'
        means for a slope within subjects, and the changes about those means for a slope between
        them. A slope has no entry if that part hardly varies. See `slopes`.
    names : sequence of length n_subjects, or None
        The subjects' labels, by number. None if the study names no subjects.
    row_of_curve : int array of shape (n_curves,)
        The row that each of the study's curves was averaged into.

    Examples
    --------
    Two subjects at two visits, of whom the first has two trials at the later one:

    >>> from mixproj_core.design.formula import parse_formula
    >>> from mixproj_core.study.axis import Axis
    >>> study = Study(
    ...     np.arange(15.0).reshape(5, 3, 1),
    ...     Axis(np.arange(3.0)),
    ...     subjects=["ann", "ann", "ann", "bob", "bob"],
    ...     table={"visit": ["pre", "post", "post", "pre", "post"]},
    ... )
    >>> design = factorial_of(study, parse_formula("visit"))
    >>> design.row_of_curve.tolist(), design.subject.tolist(), design.names
    ([0, 1, 1, 2, 3], [0, 0, 1, 1], ('ann', 'bob'))
    >>> design.variables["visit"].values.tolist(), design.within
    ([0, 1, 0, 1], frozenset({'visit'}))
    """

    formula: Formula
    variables: dict[str, Variable]
    within: frozenset[str]
    values: Floats
    subject: Integers
    weights: Floats
    adjustments: dict[str, Floats]
    names: PerCurve | None
    row_of_curve: Integers

    @property
    def n_subjects(self) -> int:
        return int(self.subject.max()) + 1

    @property
    def factors(self) -> list[str]:
        """The names of the variables that have levels."""
        return [name for name, variable in self.variables.items() if variable.levels]

    @property
    def between(self) -> list[str]:
        """The names of the factors between subjects. Unlike `within`, it holds no slopes."""
        return [name for name in self.factors if name not in self.within]

    @property
    def noun(self) -> str:
        """What a message should call one independent unit."""
        return "subject" if self.names else "curve"

    def within_factors(self, term: Sequence[str]) -> tuple[str, ...]:
        """Return the factors within subjects among these variables, in the design's order."""
        return tuple(name for name in self.factors if name in self.within and name in term)

    def cells(self, factors: Sequence[str]) -> Integers:
        """Return each row's cell, numbering from 0 the combinations of these factors that occur."""
        constant = np.zeros(len(self.subject))  # without factors, all rows share one cell
        levels = np.column_stack([constant, *(self.variables[name].values for name in factors)])
        _, cell = np.unique(levels, axis=0, return_inverse=True)
        return cell.ravel()

    def cells_of_subjects(self, between: Sequence[str]) -> Integers:
        """Return each subject's cell of these factors, which must be between subjects."""
        return self.cells(between)[first_positions(self.subject)]

    def levels_at(self, row: int, factors: Sequence[str]) -> tuple[Any, ...]:
        """Return the label of each of these factors in one row."""
        return tuple(self.variables[name].level_of(row) for name in factors)

    def columns(self, coded: Mapping[str, Floats] | None = None) -> dict[tuple[str, ...], Floats]:
        """Return the model matrix, as a block of columns for each term.

        Parameters
        ----------
        coded : mapping of str to float array of shape (n, n_codes), optional
            Each variable's codes at the n settings where the model is to be evaluated. By default
            they are those of the design's rows, `Variable.coded`.

        Returns
        -------
        dict of tuple of str to float array of shape (n, n_coefficients)
            Under the names of each term's variables, all products of one code of each. The
            intercept comes first, under the empty tuple.
        """
        if not coded:
            coded = {name: variable.coded for name, variable in self.variables.items()}
        n_rows = len(next(iter(coded.values()))) if coded else len(self.subject)
        blocks: dict[tuple[str, ...], Floats] = {}
        for term in [(), *self.formula.terms.values()]:
            block: Floats = np.ones((n_rows, 1))
            for name in term:
                block = (block[:, :, None] * coded[name][:, None]).reshape(n_rows, -1)
            blocks[term] = block
        return blocks


def factorial_of(study: Study, formula: Formula) -> Factorial:
    """Work out the design of a linear model from a study's table and subjects.

    Raises
    ------
    CannotTest
        If a variable is constant, a factor is neither between nor within subjects, or a cell of
        a term has too few subjects.
    ValueError
        If a column is absent or unusable, or the model is too large.
    """
    # Until they are averaged into rows, these have an entry for each curve.
    subject = codes_of(study.subjects) if study.subjects else np.arange(len(study.values))
    variables = {
        name: variable_of(study, name, mark, subject) for name, mark in formula.marks.items()
    }
    factors = [variable for variable in variables.values() if variable.levels]
    for factor in factors:
        if n_levels(factor) > MAX_GROUPS:
            raise ValueError(
                f"{quoted(factor.name)} has {n_levels(factor):,} levels; the limit is {MAX_GROUPS}"
            )
    within = frozenset(factor.name for factor in factors if _is_within(factor, subject, study))
    subject_order = order_by_curves(curve_ranks(study.values), subject)
    subject = np.argsort(subject_order)[subject]  # numbered in that order

    first_curves, row_of_curve = _gather_into_rows(subject, variables)
    has_trials = len(first_curves) < len(row_of_curve)
    design = Factorial(
        formula=formula,
        variables={
            name: replace(variable, values=variable.values[first_curves])
            for name, variable in variables.items()
        },
        within=within,
        values=(
            stratum_means(study.values, row_of_curve) if has_trials else study.values[first_curves]
        ),
        subject=subject[first_curves],
        weights=np.bincount(row_of_curve) / _trials_in_cell(subject, factors)[first_curves],
        adjustments={},
        names=_subject_names(study, subject),
        row_of_curve=row_of_curve,
    )
    check_model_size(formula, design.variables)
    check_cell_sizes(formula, design.variables, design.subject, design.noun)
    for name, variable in variables.items():
        if not variable.levels:
            design = _with_slope_split(design, name)
    return design


def _is_within(factor: Variable, subject: Integers, study: Study) -> bool:
    """Return whether a factor varies within subjects, and refuse one that does in only a few."""
    subject_level_pairs = np.unique(np.column_stack([subject, factor.values]), axis=0)
    has_several_levels = np.bincount(subject_level_pairs[:, 0]) > 1  # for each subject
    if 0 < has_several_levels.mean() < _MIN_SHARE_WITH_SEVERAL_LEVELS:
        names = dict.fromkeys(np.array(study.subjects, object)[has_several_levels[subject]])
        raise CannotTest(
            f"{quoted(factor.name)} is neither between nor within subjects: only "
            f"{listed_names(names)} of the {len(has_several_levels):,} have several of its levels. "
            "Mend their labels, or give different people different names"
        )
    return bool(has_several_levels.any())


def _gather_into_rows(
    subject: Integers, variables: Mapping[str, Variable]
) -> tuple[Integers, Integers]:
    """Return the first curve of each row, and the row of each curve."""
    keys = np.column_stack([subject, *(variable.values for variable in variables.values())])
    _, first_curves, row_of_curve = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return first_curves, row_of_curve.ravel()


def _trials_in_cell(subject: Integers, factors: Sequence[Variable]) -> Integers:
    """Return, for each curve, how many curves its subject has in its cell."""
    subject_cell = codes_of(subject.tolist(), *(factor.values.tolist() for factor in factors))
    return np.bincount(subject_cell)[subject_cell]


def _subject_names(study: Study, subject: Integers) -> PerCurve | None:
    if not study.subjects:
        return None
    return tuple(study.subjects[curve] for curve in first_positions(subject))


def _with_slope_split(design: Factorial, name: str) -> Factorial:
    """Return the design with this slope placed between or within subjects, and adjusted."""
    variable = design.variables[name]
    within_cells = design.cells(design.within_factors(design.factors))
    slope = split_slope(variable.values, design.subject, design.weights, within_cells)
    variables = design.variables | {name: replace(variable, values=slope.tested)}
    within = design.within | {name} if slope.is_within else design.within
    adjustments = dict(design.adjustments)
    if slope.adjustment is not None:
        adjustments[name] = slope.adjustment
    return replace(design, variables=variables, within=within, adjustments=adjustments)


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
    crossings = {design.within_factors(term) for term in design.formula.terms.values()}
    crossings.discard(())

    def is_inside_another(crossing: tuple[str, ...]) -> bool:
        return any(set(crossing) < set(other) for other in crossings)

    return sorted(crossing for crossing in crossings if not is_inside_another(crossing))
