"""All the fits that a design's terms need, and what the test of each term takes from them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.design.factorial import Depth, Factorial
from mixproj_core.study.variables import MEAN_SLOPE_MARK

from .hypothesis import Hypothesis
from .items import joint_hypothesis, joint_values
from .model import Model


class Models:
    """The fits of a design at each depth, each made on first use.

    Attributes
    ----------
    design : Factorial
    by_item : Models or None
        The fits with the items as the units, if there are items.
    """

    def __init__(self, design: Factorial) -> None:
        self.design = design
        self.by_item = None if design.by_item is None else Models(design.by_item)
        self._models: dict[tuple[Depth, tuple[str, ...]], Model] = {}
        self._own_hypotheses: dict[str, Hypothesis] = {}

    def of(self, *variables: str) -> Model:
        """Return the fit in which a term or a contrast of these variables is estimated."""
        marks = self.design.formula.marks
        mean_slopes = tuple(sorted(name for name in variables if marks[name] == MEAN_SLOPE_MARK))
        key = (self.design.depth_of(*variables), mean_slopes)
        if key not in self._models:
            self._models[key] = Model(self.design, *key)
        return self._models[key]

    @cached_property
    def of_spread(self) -> Model:
        """The fit whose residuals show how single subjects' curves vary, for effect sizes."""
        design = self.design
        if not design.has_clusters:
            return self.of()
        return Model(replace(design, unit=design.subject, weights=design.trial_shares))

    def own_hypotheses(self) -> dict[str, Hypothesis]:
        """Return each term's hypothesis without regard to items, or raise `CannotTest`."""
        if not self._own_hypotheses:
            for name, term in self.design.formula.terms.items():
                self._own_hypotheses[name] = self.of(*term).hypothesis(name)
        return self._own_hypotheses

    def hypotheses(self) -> dict[str, Hypothesis]:
        """Return each term's hypothesis by its name. Raises `CannotTest` for an untestable one."""
        if self.by_item is None:
            return self.own_hypotheses()
        self.own_hypotheses()  # each analysis must be able to test every term
        self.by_item.own_hypotheses()
        return {
            name: joint_hypothesis(self.of(*term), self.by_item.of(*term), term)
            for name, term in self.design.formula.terms.items()
        }

    def values(self, term: tuple[str, ...]) -> Floats:
        """Return the rows that a term's hypothesis is about."""
        if self.by_item is None:
            return self.of(*term).values
        return joint_values(self.of(*term), self.by_item.of(*term))

    def variance_cells(self, term: tuple[str, ...]) -> Integers:
        """Return the cell of each of those rows. The rows of a cell are taken to share a spread."""
        cells = self.design.cells(self.design.factors_crossed_with(term))[self.of(*term).rows]
        if self.by_item is None:
            return cells
        return np.r_[cells, cells.max() + 1 + self.by_item.variance_cells(term)]

    def skew_matters_to(
        self, variables: Sequence[str], weights_in: Callable[["Models"], Floats]
    ) -> bool | None:
        """Return whether an estimate is skewed, among the units or among any items.

        `weights_in` gives the weights of the rows in it, for either analysis. Return None if there
        are too few units to tell.
        """
        analyses = [self] if self.by_item is None else [self, self.by_item]
        terms = self.design.formula.terms.values()
        n_checks = sum(len({each.design.depth_of(*term) for term in terms}) for each in analyses)
        verdicts = [
            each.of(*variables).skew.matters_to(weights_in(each), n_checks) for each in analyses
        ]
        if any(verdicts):
            return True
        return None if None in verdicts else False

    def cells_of_blocks(self, term: tuple[str, ...]) -> Integers:
        """Return the cell of each block of a term's hypothesis, by the factors between units."""
        cells = self.of(*term).cell_of_block
        return cells if self.by_item is None else np.r_[cells, self.by_item.cells_of_blocks(term)]
