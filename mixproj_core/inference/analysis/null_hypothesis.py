"""The hypothesis that a sample's groups are alike, and the resamples that calibrate its test."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.design.samples import Sample, Units
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.setup import Setup
from mixproj_core.inference.means.blocks import Blocks
from mixproj_core.inference.means.bootstrap import WildBootstrap
from mixproj_core.inference.means.flips import Resampling
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.skew import Skew
from mixproj_core.study.structure import first_rows

_FEWEST_STRATA_AS_BLOCKS = 15  # so many are resampled whole, as subjects are


def _indicators(codes: Integers) -> Floats:
    return np.eye(codes.max() + 1)[codes]


def _equal_means(units: Units, covariates: Floats) -> Hypothesis:
    """Return the hypothesis that the groups have one mean, at equal covariates, in each stratum."""
    groups = _indicators(units.group)
    covariates = covariates - covariates[0]  # so that a large offset costs no precision
    n_strata = units.strata.max() + 1
    if units.kind == "within" or n_strata >= _FEWEST_STRATA_AS_BLOCKS:
        strata = Blocks.of(units.strata, are_centred=True)
        return Hypothesis(strata, tested=groups, nuisance=covariates)
    single_units = Blocks.of(np.arange(len(units.group)), are_centred=False)
    nuisance = np.c_[_indicators(units.strata), covariates]
    return Hypothesis(single_units, tested=groups, nuisance=nuisance)


def _cells_if_skew_matters(
    hypothesis: Hypothesis, units: Units, cells: Integers
) -> Integers | None:
    """Return the cell of each block, given that of each row, or None if the test can do without."""
    blocks = hypothesis.blocks
    basis = np.hstack([hypothesis.nuisance, hypothesis.tested])
    residuals = blocks.residuals(units.values.reshape(len(units.values), -1), basis)
    kinds = units.group if blocks.are_centred else np.zeros_like(units.group)
    skew = Skew(residuals.reshape(units.values.shape), blocks.block_of_row, kinds, cells)
    if not skew.matters_to(hypothesis.tested):
        return None
    return cells[first_rows(blocks.block_of_row)]


class NullHypothesis:
    """That the groups of a sample have one distribution or, if it has covariates, one mean."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    @cached_property
    def equal_means(self) -> Hypothesis | None:
        """The linear hypothesis, or None if the test is of the distributions."""
        units = self.sample.units
        if units is None or units.covariates is None:
            return None
        return _equal_means(units, units.covariates)

    def smallest_pvalue(self, n_permutations: int) -> float:
        """Return the smallest p-value that this design can reach, whatever the curves."""
        if self.equal_means is not None:
            return max(self.equal_means.smallest_pvalue, 1 / (n_permutations + 1))
        blank_curves = [np.zeros((len(curves), 1)) for curves in self.sample.tested]
        scheme = scheme_of(pool_groups(blank_curves, self.sample.strata))
        return Labellings(scheme, n_permutations, 0).smallest_pvalue


class Resamples(NamedTuple):
    """The pooled curves with their relabellings, and the wild bootstrap if the test is of means."""

    setup: Setup
    bootstrap: WildBootstrap | None

    @staticmethod
    def of(null: NullHypothesis, setup: Setup) -> "Resamples":
        hypothesis = null.equal_means
        units = null.sample.units
        if hypothesis is None or units is None:
            return Resamples(setup, None)
        # Each group may have a variance of its own, unless a block holds several groups.
        cells = np.zeros_like(units.group) if hypothesis.blocks.are_centred else units.group
        resampling = Resampling(setup.n_permutations, setup.labellings.key, setup.workers)
        skewed_cells = _cells_if_skew_matters(hypothesis, units, cells)
        bootstrap = WildBootstrap(hypothesis, units.values, cells, resampling, skewed_cells)
        return Resamples(setup, bootstrap)

    @property
    def are_enumerated(self) -> bool:
        """Whether these resamples are all that there can be."""
        if self.bootstrap is None:
            return self.setup.labellings.exact
        return self.bootstrap.flips.is_enumerated
