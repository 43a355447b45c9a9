"""The linear model of a factorial design, and the hypothesis of each of its terms.

A term that varies within subjects is fitted with a mean for each subject, and any other without.
With complete subjects, that equals a regression on each subject's contrasts, or on its mean.
"""

from functools import cached_property

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.design.factorial import Factorial

from .blocks import NEGLIGIBLE, Blocks
from .hypothesis import Hypothesis

_FULLY_FITTED = 1e-6  # the share of a subject's noise that is left


class Model:
    def __init__(self, design: Factorial, is_within: bool) -> None:
        self.design, self.is_within = design, is_within
        # A subject's only row is its own mean, and says nothing within subjects.
        self.rows: Integers = np.flatnonzero(
            np.bincount(design.subject)[design.subject] > is_within
        )
        self.blocks = Blocks.of(design.subject[self.rows], is_within, design.weights[self.rows])
        self._columns = {term: own[self.rows] for term, own in design.columns().items()}
        self.basis = self.blocks.basis(np.hstack(list(self._columns.values())))
        self._adjustments = np.empty((len(self.rows), 0))
        for name in sorted(design.adjustments):
            column = design.adjustments[name][self.rows, None]
            if (added := self.blocks.basis(column, self.basis)).size:
                self.basis = np.hstack([self.basis, added])
                self._adjustments = np.hstack([self._adjustments, column])

    @cached_property
    def values(self) -> Floats:
        is_whole = len(self.rows) == len(self.design.values)
        return self.design.values if is_whole else self.design.values[self.rows]

    @cached_property
    def cell_of_blocks(self) -> Integers:
        first = np.unique(self.blocks.of_rows, return_index=True)[1]
        return self.design.cells(self.design.between)[self.rows[first]]

    @cached_property
    def unit(self) -> Floats:
        """Of each point of each channel, so that no square overflows or vanishes."""
        largest = np.abs(self.values).max(axis=0).ravel()
        return np.where(largest > 0, largest, 1)

    @cached_property
    def rows_in_units(self) -> Floats:
        return self.values.reshape(len(self.rows), -1) / self.unit

    @cached_property
    def residuals(self) -> Floats:
        return self.blocks.residuals(self.rows_in_units, self.basis)

    @cached_property
    def _estimators(self) -> Floats:
        """For each coefficient, the weights of the prepared rows in its estimate."""
        columns = np.hstack([*self._columns.values(), self._adjustments])
        sizes = np.linalg.norm(columns, axis=0) + 1e-300
        return np.linalg.pinv(self.blocks.prepared(columns) / sizes, NEGLIGIBLE) / sizes[:, None]

    def row_weights(self, of_coefficients: Floats) -> Floats:
        return of_coefficients @ self._estimators[: len(of_coefficients)]

    def _without(self, *terms: tuple[str, ...]) -> Floats:
        kept = [own for term, own in self._columns.items() if term not in terms]
        return np.hstack([self._adjustments, *kept])

    def _refuse_confounded(self, name: str, term: tuple[str, ...], rank: int) -> None:
        def rank_without(other: tuple[str, ...]) -> int:
            rest = self.blocks.basis(self._without(term, other))
            return self.blocks.basis(self._columns[term], rest).shape[1]

        others = {n: t for n, t in self.design.formula.terms.items() if t != term}
        culprits = [other for other, own in others.items() if rank_without(own) > rank]
        cause = listed_names(culprits) or ("the subjects" if self.is_within else "the other terms")
        raise CannotTest(
            f"the term {quoted(name)} is confounded with {cause}, so their effects cannot be told "
            "apart; leave one out of the model"
        )

    def hypothesis(self, name: str) -> Hypothesis:
        """That this term is zero, whatever the others are."""
        term = self.design.formula.terms[name]
        hypothesis = Hypothesis(self.blocks, self._columns[term], self._without(term))
        if hypothesis.rank < self._columns[term].shape[1]:
            self._refuse_confounded(name, term, hypothesis.rank)
        if hypothesis.unfitted[hypothesis.counts].min() < _FULLY_FITTED:
            raise CannotTest(
                f"there are too few {self.design.noun}s for the term {quoted(name)}: the model "
                "fits one of them exactly, so its noise cannot be estimated; take a smaller model"
            )
        return hypothesis


class Models:
    """The two fits of a design, each made on first use."""

    def __init__(self, design: Factorial) -> None:
        self.design, self._made = design, dict[bool, Model]()

    def of(self, *variables: str) -> Model:
        """The one in which these variables are compared."""
        is_within = not self.design.within.isdisjoint(variables)
        if is_within not in self._made:
            self._made[is_within] = Model(self.design, is_within)
        return self._made[is_within]

    def hypotheses(self) -> dict[str, Hypothesis]:
        terms = self.design.formula.terms
        return {name: self.of(*term).hypothesis(name) for name, term in terms.items()}
