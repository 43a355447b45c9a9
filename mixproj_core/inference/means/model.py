"""The linear model of a factorial design, and the hypothesis of each of its terms.

A term that varies within subjects is fitted with a mean for each subject, one that varies within
clusters with a mean for each cluster, and any other with neither. With complete units, that equals
a regression on each unit's contrasts, or on its mean.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.design.factorial import Depth, Factorial
from mixproj_core.design.numbering import renumbered
from mixproj_core.design.slopes import spread_within

from .blocks import NEGLIGIBLE, Blocks
from .hypothesis import Hypothesis
from .scaling import TINY
from .skew import Skew

_FULLY_FITTED = 1e-6  # a unit whose leverage is within this of 1 is fitted exactly


def _row_weights(design: Factorial, depth: Depth, mean_slopes: tuple[str, ...]) -> Floats:
    """Return each row's weight in the fit, which is zero if the row can say nothing."""
    weights = design.weights
    if depth != Depth.BETWEEN:  # a subject's only row is its own mean
        owner = design.owner(depth)
        weights = np.where(np.bincount(owner)[owner] > 1, weights, 0)
    for name in mean_slopes:  # least squares would weigh each subject's slope by its spread
        spread = spread_within(design, name)[design.owner(design.depth_of(name))]
        weights = weights * spread.max() / np.where(spread > 0, spread, np.inf)
    return weights


class Model:
    """The least squares fit of all terms, with a mean for each subject or cluster below depth 0.

    In the slopes that `mean_slopes` names, all subjects weigh alike.

    Attributes
    ----------
    rows : array of int
        The rows of the design that the model uses.
    weights : array
        The weights of those rows, in least squares.
    blocks : Blocks
        The units of those rows.
    basis : array
        An orthonormal basis for all that is fitted beyond those means.
    """

    def __init__(
        self, design: Factorial, depth: Depth = Depth.BETWEEN, mean_slopes: tuple[str, ...] = ()
    ) -> None:
        self.design = design
        self.depth = depth
        self.is_within = depth != Depth.BETWEEN
        weights = _row_weights(design, depth, mean_slopes)
        self.rows = np.flatnonzero(weights)
        self.weights = weights[self.rows]
        self.blocks = Blocks.of(design.unit[self.rows], self.is_within, self.weights)
        if design.has_clusters and depth == Depth.WITHIN_SUBJECTS:
            self.blocks = replace(self.blocks, part_of_row=renumbered(design.subject[self.rows]))
        self._columns = {term: columns[self.rows] for term, columns in design.columns().items()}
        self.basis = self.blocks.basis(np.hstack(list(self._columns.values())))

        # The part of a slope that its term does not test is fitted too, if it adds anything.
        self._adjustments = np.empty((len(self.rows), 0))
        for name in sorted(design.adjustments):
            for part in design.adjustments[name].values():
                column = part[self.rows, None]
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
        """Each unit's cell, by the factors that vary between units."""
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
    def skew(self) -> Skew:
        """The skew of the residuals. A unit's rows are of one kind if they agree in its factors."""
        design = self.design
        kinds = design.cells(design.within_factors(design.factors))[self.rows]
        slopes = [name for name in design.slopes if design.depth_of(name) == self.depth]
        if self.is_within and slopes:  # a unit's own slope shows in its higher rows
            numbers = self.blocks.transformed(design.variables[slopes[0]].coded[self.rows])[:, 0]
            kinds = 2 * kinds + (numbers > NEGLIGIBLE * np.abs(numbers).max())
        block_of_row = self.blocks.block_of_row
        residuals = self.residuals.reshape(self.values.shape)
        return Skew(residuals, block_of_row, kinds, self.cell_of_block[block_of_row])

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

        Raises `CannotTest` if the term is confounded, or the model fits some unit exactly.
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

    def columns_of(self, term: tuple[str, ...]) -> Floats:
        """Return a term's columns of the model matrix, for the rows that the model uses."""
        return self._columns[term]

    def basis_without(self, term: tuple[str, ...]) -> Floats:
        """Return an orthonormal basis, for the transformed rows, of all that is fitted besides."""
        return self.blocks.basis(self._columns_without(term))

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
        return f"the {self.design.owner_noun(self.depth)}s" if self.is_within else "the other terms"
