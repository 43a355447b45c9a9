"""The wild bootstrap of one hypothesis about some curves."""

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.engine.progress import advance

from .directions import Family, hats
from .flips import Evidence, Resampling, SignFlips
from .hypothesis import Hypothesis
from .null_fit import fit_null
from .scaling import TINY
from .studentized import SidedEvidence, StudentizedResamples

_N_FAMILIES = 5  # of the test and the search together, for the progress bar
_POINTS_OF_A_HAT = 3


def _root_mean_square(errors: Floats) -> Floats:
    largest = errors.max(axis=0) + TINY  # taken out, so that no square overflows
    return largest * np.sqrt(np.square(errors / largest).mean(axis=0))


class WildBootstrap:
    """The null residuals and their sign flips. The test and the search share its evidence.

    `values` has the shape (rows, points, channels). `cells` says which rows are taken to share a
    variance when the null model is fitted. If skew matters, `skewed_cells` has the cell of each
    block, and a bootstrap-t within those cells must agree with whatever the flips find.
    """

    def __init__(
        self,
        hypothesis: Hypothesis,
        values: Floats,
        cells: Integers,
        resampling: Resampling,
        skewed_cells: Integers | None = None,
    ) -> None:
        n_rows, self.n_points, self.n_channels = values.shape
        residuals, inflation = fit_null(hypothesis, values.reshape(n_rows, -1), cells)
        self.hypothesis = hypothesis
        self.flips = SignFlips(hypothesis, inflation, resampling)
        self.studentized = None
        if skewed_cells is not None:
            self.studentized = StudentizedResamples(hypothesis, skewed_cells, resampling)

        # The channels count alike whatever their units, and points without noise not at all.
        errors = hypothesis.null_standard_error(residuals).reshape(self.n_points, self.n_channels)
        channel_scales = _root_mean_square(errors)
        self.varies: Mask = errors > 0
        self.residuals = residuals.reshape(values.shape)
        self.residuals *= self.varies / np.where(channel_scales > 0, channel_scales, 1)

        self._evidence: dict[tuple[Family, int], Evidence] = {}
        self._sided_evidence: dict[tuple[Family, int], SidedEvidence] = {}

    def channel(self, index: int) -> Floats:
        """Return one channel's residuals, in shape (rows, points)."""
        return np.ascontiguousarray(self.residuals[:, :, index])

    def has_enough_points_for(self, family: Family) -> bool:
        return family is not hats or self.n_points >= _POINTS_OF_A_HAT

    def evidence(self, family: Family, channel: int) -> Evidence:
        """Return the evidence along one family in one channel, which is computed only once."""
        if (family, channel) not in self._evidence:
            projections, weights = family(self.channel(channel), self.hypothesis)
            self._evidence[family, channel] = self.flips.evidence(projections, weights)
            if self.studentized is not None:
                sided = self.studentized.evidence(projections, weights)
                self._sided_evidence[family, channel] = sided
            advance(1 / (_N_FAMILIES * self.n_channels))
        return self._evidence[family, channel]

    def studentized_evidence(self, family: Family, channel: int) -> SidedEvidence:
        """Return the same under the bootstrap-t, which there must be."""
        self.evidence(family, channel)
        return self._sided_evidence[family, channel]
