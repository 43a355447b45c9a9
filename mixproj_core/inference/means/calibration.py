"""What the test of means, and its search for regions, need of a set of resamples."""

from abc import ABC, abstractmethod

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.engine.progress import advance

from .directions import Family, hats
from .flips import Evidence
from .hypothesis import Hypothesis
from .scaling import TINY

_N_FAMILIES = 5  # of the test and the search together, for the progress bar
_POINTS_OF_A_HAT = 3


def _root_mean_square(errors: Floats) -> Floats:
    largest = errors.max(axis=0) + TINY  # taken out, so that no square overflows
    return largest * np.sqrt(np.square(errors / largest).mean(axis=0))


class Calibration(ABC):
    """Null residuals, with their evidence in the data and in each resample.

    `residuals` has the shape (rows, points, channels). `hypothesis` gives their standard errors.
    """

    def __init__(self, hypothesis: Hypothesis, residuals: Floats) -> None:
        n_rows, self.n_points, self.n_channels = residuals.shape
        self.hypothesis = hypothesis

        # The channels count alike whatever their units, and points without noise not at all.
        errors = hypothesis.null_standard_error(residuals.reshape(n_rows, -1))
        errors = errors.reshape(self.n_points, self.n_channels)
        channel_scales = _root_mean_square(errors)
        self.varies: Mask = errors > 0
        self.residuals = residuals
        self.residuals *= self.varies / np.where(channel_scales > 0, channel_scales, 1)
        self._evidence: dict[tuple[Family, int], Evidence] = {}

    @property
    @abstractmethod
    def reference(self) -> slice:
        """The entries of an `Evidence` among which that of the data is ranked."""

    @abstractmethod
    def effects(self, channel: int) -> Floats:
        """Return what is tested in one channel, in shape (degrees of freedom, points)."""

    @abstractmethod
    def _evidence_of(self, family: Family, channel: int) -> Evidence: ...

    def channel(self, index: int) -> Floats:
        """Return one channel's residuals, in shape (rows, points)."""
        return np.ascontiguousarray(self.residuals[:, :, index])

    def has_enough_points_for(self, family: Family) -> bool:
        return family is not hats or self.n_points >= _POINTS_OF_A_HAT

    def evidence(self, family: Family, channel: int) -> Evidence:
        """Return the evidence along a family's directions in one channel, computed only once."""
        if (family, channel) not in self._evidence:
            self._evidence[family, channel] = self._evidence_of(family, channel)
            advance(1 / (_N_FAMILIES * self.n_channels))
        return self._evidence[family, channel]
