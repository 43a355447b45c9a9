"""The adaptive test: many views of the data, fused and calibrated once."""

from functools import partial

import numpy as np

from mixproj_core.engine.setup import Setup
from mixproj_core.inference.projection import TAIL_FRACTION, diagnose
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.result import Component

from .fusion import CHANNEL_SHARPNESS, SHARPNESS, fuse
from .views import compute_views

_TIE_TOLERANCE = 1e-9  # statistics this close count as tied, which can only raise the p-value


def adaptive(setup: Setup) -> Outcome:
    """Run the adaptive test, whose statistic is the soft maximum of the standardized views."""
    labellings = setup.labellings
    views = compute_views(setup)
    sharpness = SHARPNESS if setup.pool.n_channels == 1 else CHANNEL_SHARPNESS
    statistics = fuse(list(views.z_scores.values()), sharpness)
    components = {
        name: Component(
            statistic=float(z_scores[0]),
            pvalue=labellings.pvalue(z_scores, _TIE_TOLERANCE),
            n_directions=views.n_directions[name],
            weight=1 / len(views.z_scores),
        )
        for name, z_scores in views.z_scores.items()
    }
    directions = np.array([best.direction for best in views.best_directions])
    distances = np.array([best.distance for best in views.best_directions])
    haar, fourier = np.split(views.gaussian_distances, 2)
    return Outcome(
        method="adaptive",
        statistics=statistics,
        pvalue=labellings.pvalue(statistics, _TIE_TOLERANCE),
        components=components,
        directions=directions,
        distances=distances,
        best_projections=setup.pool.project(directions)[distances.argmax()],
        diagnostics=partial(diagnose, haar, fourier, views.gaussian_distances, TAIL_FRACTION),
    )
