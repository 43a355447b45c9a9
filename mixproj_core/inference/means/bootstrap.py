"""The wild bootstrap of one hypothesis about some curves."""

from mixproj_core._common.types import Floats, Integers

from .calibration import Calibration
from .directions import Family
from .flips import Evidence, Resampling, SignFlips
from .hypothesis import Hypothesis
from .null_fit import fit_null
from .studentized import SidedEvidence, StudentizedResamples


class WildBootstrap(Calibration):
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
        residuals, inflation = fit_null(hypothesis, values.reshape(len(values), -1), cells)
        super().__init__(hypothesis, residuals.reshape(values.shape))
        self.flips = SignFlips(hypothesis, inflation, resampling)
        self.studentized = None
        if skewed_cells is not None:
            self.studentized = StudentizedResamples(hypothesis, skewed_cells, resampling)
        self._sided_evidence: dict[tuple[Family, int], SidedEvidence] = {}

    @property
    def reference(self) -> slice:
        return self.flips.reference

    def effects(self, channel: int) -> Floats:
        return self.hypothesis.tested.T @ self.channel(channel)

    def _evidence_of(self, family: Family, channel: int) -> Evidence:
        projections, weights = family(self.channel(channel), self.hypothesis)
        if self.studentized is not None:
            self._sided_evidence[family, channel] = self.studentized.evidence(projections, weights)
        return self.flips.evidence(projections, weights)

    def studentized_evidence(self, family: Family, channel: int) -> SidedEvidence:
        """Return the evidence along a family under the bootstrap-t, which there must be."""
        self.evidence(family, channel)
        return self._sided_evidence[family, channel]
