"""The test of means: the evidence along families of directions, fused and calibrated once."""

from collections.abc import Callable

import numpy as np

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.progress import advance
from mixproj_core.inference.adaptive.families import N_GAUSSIAN
from mixproj_core.inference.adaptive.fusion import (
    SHARPNESS,
    fuse,
    fuse_channels,
    standardize,
    standardize_anchor,
)
from mixproj_core.laws import Mixture
from mixproj_core.laws.channels import draw_on_channels
from mixproj_core.laws.named import NAMED_LAWS
from mixproj_core.results.base import Component
from mixproj_core.results.outcome import Outcome

from .directions import Family, bumps, cosines, hats, windows
from .flips import Evidence, Flips, Resampling
from .hypothesis import Hypothesis
from .null_fit import fit_null

_FAMILIES = 5  # of the test and the search together
ANCHOR = "gaussian-mean"
Project = Callable[[Floats, Hypothesis], Family]
# Each view is one family's evidence, summed up in one way.
VIEWS: dict[str, tuple[Project, str]] = {
    "windows-mean": (windows, "mean"),
    "windows-peak": (windows, "soft_peak"),
    "hats-peak": (hats, "soft_peak"),
    "cosines-peak": (cosines, "soft_peak"),
    "bumps-peak": (bumps, "soft_peak"),
}


class Survey:
    """One hypothesis about some curves. The test and the search for regions share its evidence."""

    def __init__(
        self, hypothesis: Hypothesis, values: Floats, cells: Integers, resampling: Resampling
    ) -> None:
        """`values` has the shape (rows, points, channels), and `cells` is as for `fit_null`."""
        rows, inflation = fit_null(hypothesis, values.reshape(len(values), -1), cells)
        self.flips = Flips(hypothesis, inflation, resampling)
        spread = hypothesis.null_spread(rows).reshape(values.shape[1:])
        largest = spread.max(axis=0) + 1e-300
        units = largest * np.sqrt(np.square(spread / largest).mean(axis=0))
        self.varies = spread > 0
        self.residuals = rows.reshape(values.shape)
        self.residuals *= self.varies / np.where(units > 0, units, 1)
        self.n_channels = values.shape[2]
        self._found: dict[tuple[Project, int], Evidence] = {}

    def channel(self, index: int) -> Floats:
        return np.ascontiguousarray(self.residuals[:, :, index])

    def has_room_for(self, family: Project) -> bool:
        return family is not hats or len(self.varies) >= 3

    def evidence(self, family: Project, channel: int) -> Evidence:
        if (family, channel) not in self._found:
            projected = family(self.channel(channel), self.flips.hypothesis)
            self._found[family, channel] = self.flips.evidence(*projected)
            advance(1 / (_FAMILIES * self.n_channels))
        return self._found[family, channel]


def _views(survey: Survey) -> tuple[dict[str, Floats], dict[str, int]]:
    """Standardized, and how many directions each has."""
    views, sizes, reference = {}, {}, survey.flips.reference
    for name, (family, summary) in VIEWS.items():
        if survey.has_room_for(family):
            found = [survey.evidence(family, channel) for channel in range(survey.n_channels)]
            alike = [standardize(getattr(each, summary), reference) for each in found]
            views[name] = fuse_channels(alike, reference)
            sizes[name] = sum(len(each.observed) for each in found)
    return views, sizes


def means_test(
    survey: Survey, rng: np.random.Generator, law: tuple[Mixture, int] | None = None
) -> Outcome:
    """With a law and its number of directions, the statistic is the mean evidence along those."""
    flips, rows = survey.flips, survey.residuals.reshape(len(survey.residuals), -1)
    mixture, count = law or (NAMED_LAWS["haar-fourier"], N_GAUSSIAN)
    directions = draw_on_channels(mixture, rows, survey.n_channels, count, rng)
    projections = rows @ directions.T
    anchor = flips.evidence(projections)
    views, sizes = ({}, {}) if law else _views(survey)
    views[ANCHOR] = anchor.mean if law else standardize_anchor(anchor.mean, flips.reference)
    sizes[ANCHOR] = count
    statistics = anchor.mean if law else fuse(list(views.values()), SHARPNESS)
    return Outcome(
        method=mixture.name if law else "adaptive",
        statistics=statistics,
        pvalue=flips.pvalue(statistics),
        components={
            name: Component(float(view[0]), flips.pvalue(view), sizes[name], 1 / len(views))
            for name, view in views.items()
        },
        directions=directions,
        distances=anchor.observed,
        best_projections=projections[:, index_of_largest(anchor.observed)],
        diagnostics=None,
    )
