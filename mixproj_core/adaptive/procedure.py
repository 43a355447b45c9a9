"""The adaptive test: eleven views of the data, fused and calibrated once."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _options as options
from .._types import Floats, Seed
from ..engine.setup import Setup, set_up
from ..engine.sorting import Order
from ..engine.threads import Workers
from ..results.assembly import assemble
from ..results.diagnostics import TAIL_FRACTION, diagnose
from ..results.result import Component, Result
from . import families
from .evidence import Scorer
from .fusion import fuse, standardize, standardize_anchor
from .localization import TimeEvidence, localize
from .windows import hat_windows, scan_windows

ANCHOR = "gaussian-ks"
_TIE_TOLERANCE = 1e-9  # statistics this close count as tied, which can only raise the p-value


@dataclass
class _Survey:
    """Collects each view's value under every labelling, and each family's best direction."""

    scorer: Scorer
    views: dict[str, Floats] = field(default_factory=dict)
    distances: dict[str, Floats] = field(default_factory=dict)
    best_directions: list[Floats] = field(default_factory=list)

    def sort(self, name: str, family: families.Family) -> Order:
        order = self.scorer.sort(family)
        if family.size:
            self.distances[name] = self.scorer.distances(order)
            best = family.direction(int(self.distances[name].argmax()))
            self.best_directions.append(best / np.linalg.norm(best))
        return order


def _take_views(survey: _Survey, setup: Setup) -> TimeEvidence:
    """The whole design. One family's order is in memory at a time."""
    scorer, views, curves = survey.scorer, survey.views, setup.pool.curves
    n_points = curves.shape[1]
    windows = scan_windows(n_points)

    order = survey.sort("gaussian", families.gaussian(curves, setup.rng))
    views[ANCHOR] = scorer.ks(order).mean

    order = survey.sort("points", families.points(curves))
    location, spread = (scorer.scan(order, kind, windows) for kind in ("location", "spread"))
    views["points-location"] = scorer.ranks(order, "location").mean
    views["points-location-scan"] = location.soft_peak
    views["points-spread-scan"] = spread.soft_peak

    order, hats = survey.sort("hats", families.hats(curves)), None
    if len(order):
        hats = scorer.ranks(order, "location", hat_windows(n_points).weights)
        views["hats-location-peak"] = hats.soft_peak
        views["hats-ks"] = scorer.ks(order).mean
        views["hats-spread"] = scorer.ranks(order, "spread").mean

    order = survey.sort("cosines", families.cosines(curves))
    slow_first = np.arange(1, n_points + 1) ** -0.5
    views["cosines-location-peak"] = scorer.ranks(order, "location", slow_first).soft_peak
    views["cosines-spread-scan"] = scorer.scan(order, "spread", windows).soft_peak

    order = survey.sort("whitened", families.whitened(curves, setup.rng))
    if len(order):
        views["whitened-ks"] = scorer.ks(order).mean
        views["whitened-spread"] = scorer.ranks(order, "spread").mean
    return TimeEvidence(location, spread, hats)


def adaptive_test(
    x: Any,
    y: Any,
    *,
    n_permutations: int = 999,
    paired: bool = False,
    strata: Any = None,
    center: bool = False,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Test whether two groups of curves differ, with no law to choose, and say where they do.

    This is our extension, not the paper's test. It projects the curves on five families of
    directions, scores them for location, spread and shape, and fuses eleven summaries of those
    scores into one statistic. One set of relabellings calibrates it, so its level is exact.

    Parameters
    ----------
    x, y, n_permutations, paired, strata, center, rng, n_jobs, progress
        As for `projection_test`.
    alpha : float
        The family-wise error rate of the intervals and frequencies in `Result.localization`.
        It does not affect the p-value.

    Returns
    -------
    Result
        Its components are the summaries, each in standard deviations of its null distribution.

    Examples
    --------
    >>> x, y = np.random.default_rng(1).standard_normal((2, 30, 64))
    >>> y[:, 20:24] += 2
    >>> result = adaptive_test(x, y, rng=0)
    >>> result.pvalue
    0.001
    >>> result.localization.findings[0]
    Finding(domain='time', first=20, last=23, kind='location', pvalue=0.001)
    """
    alpha = options.proportion("alpha", alpha)
    setup = set_up(
        x,
        y,
        n_permutations=n_permutations,
        paired=paired,
        strata=strata,
        center=center,
        rng=rng,
        workers=Workers(n_jobs, progress),
    )
    labellings, pool = setup.labellings, setup.pool
    survey = _Survey(Scorer(setup))
    in_time = _take_views(survey, setup)
    scores = {
        name: (standardize_anchor if name == ANCHOR else standardize)(view, labellings.reference)
        for name, view in survey.views.items()
    }
    statistics = fuse(list(scores.values()))

    directions = np.array(survey.best_directions)
    distances = np.array([family.max() for family in survey.distances.values()])
    gaussian = survey.distances["gaussian"]
    haar, fourier = np.split(gaussian, 2)
    waves = survey.scorer.sort(families.waves(pool.curves))
    return assemble(
        setup,
        method="adaptive",
        statistics=statistics,
        pvalue=labellings.pvalue(statistics, _TIE_TOLERANCE),
        components={
            name: Component(
                statistic=float(score[0]),
                pvalue=labellings.pvalue(score, _TIE_TOLERANCE),
                n_directions=len(survey.distances[name.partition("-")[0]]),
                weight=1 / len(scores),
            )
            for name, score in scores.items()
        },
        directions=directions,
        distances=distances,
        best_projections=pool.project(directions)[distances.argmax()],
        diagnostics=diagnose(haar, fourier, gaussian, TAIL_FRACTION),
        localization=localize(survey.scorer, in_time, waves, alpha),
    )
