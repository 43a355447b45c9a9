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
from .scaling import TINY

_FULLY_FITTED = 1e-6  # a subject whose leverage is within this of 1 is fitted exactly


def _usable_rows(design: Factorial, is_within: bool) -> Integers:
    if not is_within:
        return np.arange(len(design.subject))
    # A subject's only row is its own mean, and says nothing within subjects.
    rows_per_subject = np.bincount(design.subject)
    return np.flatnonzero(rows_per_subject[design.subject] > 1)


class Model:
    """The least squares fit of all terms, with a mean for each subject if `is_within`.

    Attributes
    ----------
    rows : array of int
        The rows of the design that the model uses.
    weights : array
        The weights of those rows, in least squares.
    blocks : Blocks
        The subjects of those rows.
    basis : array
        An orthonormal basis for all that is fitted beyond the subjects' means.
    """

    def __init__(self, design: Factorial, is_within: bool) -> None:
        self.design = design
        self.is_within = is_within
        self.rows = _usable_rows(design, is_within)
        self.weights = design.weights[self.rows]
        self.blocks = Blocks.of(design.subject[self.rows], is_within, self.weights)
        self._columns = {term: columns[self.rows] for term, columns in design.columns().items()}
        self.basis = self.blocks.basis(np.hstack(list(self._columns.values())))

        # The part of a slope that its term does not test is fitted too, if it adds anything.
        self._adjustments = np.empty((len(self.rows), 0))
        for name in sorted(design.adjustments):
            column = design.adjustments[name][self.rows, None]
            added = self.blocks.basis(column, beyond=self.basis)
            if added.size > 0:
                self.basis = np.hstack([self.basis, added])
                self._adjustments = np.hstack([self._adjustments, column])

    @cached_property
    def values(self) -> Floats:
        """The curves that the model uses, in shape (rows, points, channels)."""
        uses_all_rows = len(self.rows) == len(self.design.values)
        return self.design.values if uses_all_rows else self.design.values[self.rows]

    @cached_property
    def cell_of_block(self) -> Integers:
        """Each subject's cell, by the factors that vary between subjects."""
        _, first_rows = np.unique(self.blocks.block_of_row, return_index=True)
        return self.design.cells(self.design.between)[self.rows[first_rows]]

    @cached_property
    def scale(self) -> Floats:
        """The largest absolute value at each point of each channel, or 1 if that is zero."""
        largest = np.abs(self.values).max(axis=0).ravel()
        return np.where(largest > 0, largest, 1)

    @cached_property
    def scaled_rows(self) -> Floats:
        """The flattened curves over `scale`, so that no square overflows or vanishes."""
        return self.values.reshape(len(self.rows), -1) / self.scale

    @cached_property
    def residuals(self) -> Floats:
        """The residuals of `scaled_rows`."""
        return self.blocks.residuals(self.scaled_rows, self.basis)

    @cached_property
    def _pseudo_inverse(self) -> Floats:
        """For each coefficient, the weights of the transformed rows in its estimate."""
        columns = np.hstack([*self._columns.values(), self._adjustments])
        norms = np.linalg.norm(columns, axis=0) + TINY
        return np.linalg.pinv(self.blocks.transformed(columns) / norms, NEGLIGIBLE) / norms[:, None]

    def row_weights(self, coefficient_weights: Floats) -> Floats:
        """Return the weight of each transformed row in a contrast of the terms' coefficients."""
        return coefficient_weights @ self._pseudo_inverse[: len(coefficient_weights)]

    def hypothesis(self, name: str) -> Hypothesis:
        """Return the hypothesis that this term is zero, whatever the others are.

        Raises `CannotTest` if the term is confounded, or the model fits some subject exactly.
        """
        term = self.design.formula.terms[name]
        hypothesis = Hypothesis(self.blocks, self._columns[term], self._columns_without(term))
        if hypothesis.rank < self._columns[term].shape[1]:
            raise CannotTest(
                f"the term {quoted(name)} is confounded with "
                f"{self._confounders_in_words(term, hypothesis.rank)}, so their effects cannot be "
                "told apart; leave one out of the model"
            )
        if hypothesis.one_minus_leverage[hypothesis.is_informative].min() < _FULLY_FITTED:
            raise CannotTest(
                f"there are too few {self.design.noun}s for the term {quoted(name)}: the model "
                "fits one of them exactly, so its noise cannot be estimated; take a smaller model"
            )
        return hypothesis

    def _columns_without(self, *terms: tuple[str, ...]) -> Floats:
        kept = [columns for term, columns in self._columns.items() if term not in terms]
        return np.hstack([self._adjustments, *kept])

    def _confounders_in_words(self, term: tuple[str, ...], rank: int) -> str:
        """Name the terms without which this one would have a higher rank than it has."""
        confounders = []
        for name, other in self.design.formula.terms.items():
            if other == term:
                continue
            rest = self.blocks.basis(self._columns_without(term, other))
            if self.blocks.basis(self._columns[term], beyond=rest).shape[1] > rank:
                confounders.append(name)
        if confounders:
            return listed_names(confounders)
        return "the subjects" if self.is_within else "the other terms"


class Models:
    """The two fits of a design, between and within subjects, each made on first use."""

    def __init__(self, design: Factorial) -> None:
        self.design = design
        self._models: dict[bool, Model] = {}

    def of(self, *variables: str) -> Model:
        """Return the fit within subjects if any of these variables varies there, else the other."""
        is_within = not self.design.within.isdisjoint(variables)
        if is_within not in self._models:
            self._models[is_within] = Model(self.design, is_within)
        return self._models[is_within]

    def hypotheses(self) -> dict[str, Hypothesis]:
        """Return each term's hypothesis by its name. Raises `CannotTest` for an untestable one."""
        terms = self.design.formula.terms
        return {name: self.of(*term).hypothesis(name) for name, term in terms.items()}
