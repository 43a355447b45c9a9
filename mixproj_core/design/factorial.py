"""A study as the rows of one linear model: a row for each subject in each of its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.structure import first_rows, lies_within
from mixproj_core.study.study import PerCurve
from mixproj_core.study.variables import Variable

from .formula import Formula


class Depth(IntEnum):
    """Where a variable is compared. A term is as deep as its deepest variable."""

    BETWEEN = 0  # the units
    WITHIN_CLUSTERS = 1  # but between subjects
    WITHIN_SUBJECTS = 2


@dataclass(frozen=True)
class Factorial:
    """A study as `anova` sees it: the rows of a linear model, gathered into subjects and units.

    A *variable* is what the formula names. It is a *factor* if it has levels, and a *slope* if it
    enters as a number. A *cell* is a combination of the factors' levels.

    A *row* is the mean of those curves of one subject that agree in every variable. So a subject
    has one row in each of its cells, or several if a slope varies among its trials there. If the
    study names no subjects, each curve is a subject with one row.

    The *units* are what is independent, and the test flips the signs of whole units. They are the
    clusters if there are any, and else the subjects. Both are numbered from 0 in an order that
    their curves decide. Rows are sorted by unit, then by subject, and then by the variables.

    Attributes
    ----------
    formula : Formula
        The model's terms.
    variables : dict of str to Variable
        In the formula's order. The `values` of each have shape (n_rows,). For a factor they are
        positions in its `levels`. For a slope they are the centred numbers that its term tests,
        which for a slope between subjects are the subjects' means.
    depths : dict of str to Depth
        The depth of each variable, whether factor or slope, that is not tested between the units.
    values : float array of shape (n_rows, n_points, n_channels)
        Each row's mean curve.
    subject, unit : int array of shape (n_rows,)
        Each row's subject, and its unit.
    weights : float array of shape (n_rows,)
        Each row's weight in the fit. They add up to 1 in each cell of a unit, so a cell counts
        alike however many trials or subjects it has.
    trial_shares : float array of shape (n_rows,)
        Each row's share of its subject's trials in its cell. Without clusters, that is its weight.
    adjustments : dict of str to dict of str to float array of shape (n_rows,)
        Further columns that are fitted but not tested, under the name of a slope and then under
        words for that part of it, such as "its subjects' means". See `slopes`.
    names : sequence of length n_subjects, or None
        The subjects' labels, by number. None if the study names no subjects.
    row_of_curve : int array of shape (n_curves,)
        The row that each of the study's curves was averaged into.
    subject_noun : {"curve", "subject", "item"}
        What a message should call one of `subject`.
    has_clusters : bool
    by_item : Factorial or None
        If the study has items, the same model with those in the place of the subjects.

    Examples
    --------
    Two subjects at two visits, of whom the first has two trials at the later one:

    >>> from mixproj_core.design.factorial_setup import factorial_of
    >>> from mixproj_core.design.formula import parse_formula
    >>> from mixproj_core.study.axis import Axis
    >>> from mixproj_core.study.study import Study
    >>> study = Study(
    ...     np.arange(15.0).reshape(5, 3, 1),
    ...     Axis(np.arange(3.0)),
    ...     subjects=["ann", "ann", "ann", "bob", "bob"],
    ...     table={"visit": ["pre", "post", "post", "pre", "post"]},
    ... )
    >>> design = factorial_of(study, parse_formula("visit"))
    >>> design.row_of_curve.tolist(), design.subject.tolist(), design.names
    ([0, 1, 1, 2, 3], [0, 0, 1, 1], ('ann', 'bob'))
    >>> design.variables["visit"].values.tolist(), design.depth_of("visit").name
    ([0, 1, 0, 1], 'WITHIN_SUBJECTS')
    """

    formula: Formula
    variables: dict[str, Variable]
    depths: dict[str, Depth]
    values: Floats
    subject: Integers
    unit: Integers
    weights: Floats
    trial_shares: Floats
    adjustments: dict[str, dict[str, Floats]]
    names: PerCurve | None
    row_of_curve: Integers
    subject_noun: str
    has_clusters: bool = False
    by_item: "Factorial | None" = None

    @property
    def n_subjects(self) -> int:
        return int(self.subject.max()) + 1

    @property
    def n_units(self) -> int:
        return int(self.unit.max()) + 1

    @property
    def noun(self) -> str:
        """What a message should call one independent unit."""
        return "cluster" if self.has_clusters else self.subject_noun

    @property
    def factors(self) -> list[str]:
        """The names of the variables that have levels."""
        return [name for name, variable in self.variables.items() if variable.levels]

    @property
    def slopes(self) -> list[str]:
        """The names of the variables that enter as numbers."""
        return [name for name, variable in self.variables.items() if not variable.levels]

    @cached_property
    def between(self) -> list[str]:
        """The names of the factors of which each unit has one level."""
        return [
            name for name in self.factors if lies_within(self.unit, self.variables[name].values)
        ]

    def depth_of(self, *variables: str) -> Depth:
        """Return the depth of a variable, or of a term of several."""
        depths = (self.depths.get(name, Depth.BETWEEN) for name in variables)
        return max(depths, default=Depth.BETWEEN)

    def at_depth(self, depth: Depth) -> list[str]:
        """Return the names of the variables that have this depth."""
        return [name for name in self.variables if self.depth_of(name) == depth]

    def owner(self, depth: Depth) -> Integers:
        """Return each row's subject or unit: that within or between which this depth compares."""
        return self.subject if depth == Depth.WITHIN_SUBJECTS else self.unit

    def owner_noun(self, depth: Depth) -> str:
        """Return what a message should call one of `owner`."""
        return self.subject_noun if depth == Depth.WITHIN_SUBJECTS else self.noun

    def within_factors(self, term: Sequence[str]) -> tuple[str, ...]:
        """Return those of these variables that are factors within units, in the design's order."""
        return tuple(name for name in self.factors if name in self.depths and name in term)

    def factors_within_subjects(self, term: Sequence[str]) -> tuple[str, ...]:
        """Return those of `within_factors` that vary within the subjects themselves."""
        deepest = self.at_depth(Depth.WITHIN_SUBJECTS)
        return tuple(name for name in self.within_factors(term) if name in deepest)

    def cells(self, factors: Sequence[str]) -> Integers:
        """Return each row's cell, numbering from 0 the combinations of these factors that occur."""
        constant = np.zeros(len(self.subject))  # without factors, all rows share one cell
        levels = np.column_stack([constant, *(self.variables[name].values for name in factors)])
        _, cell = np.unique(levels, axis=0, return_inverse=True)
        return cell.ravel()

    def cells_of_units(self, between: Sequence[str]) -> Integers:
        """Return each unit's cell of these factors, which must be among `between`."""
        return self.cells(between)[first_rows(self.unit)]

    def factors_crossed_with(self, term: Sequence[str]) -> list[str]:
        """Return the factors between units that a term has, or that the model crosses it with."""
        return [factor for factor in self.between if self.formula.crosses(*term, factor)]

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
