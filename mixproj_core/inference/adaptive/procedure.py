"""The adaptive test: many views of the data, fused and calibrated once."""

from functools import partial

import numpy as np

from mixproj_core.engine.setup import Setup
from mixproj_core.inference.projection import TAIL_FRACTION, diagnose
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.result import Component

from .fusion import CHANNEL_SHARPNESS, SHARPNESS, fuse
from .views import Survey

_TIE_TOLERANCE = 1e-9  # statistics this close count as tied, which can only raise the p-value


def adaptive(setup: Setup) -> Outcome:
    labellings, pool, survey = setup.labellings, setup.pool, Survey(setup)
    views = survey.views()
    statistics = fuse(
        list(views.values()), SHARPNESS if pool.n_channels == 1 else CHANNEL_SHARPNESS
    )
    distances, directions = map(np.array, zip(*survey.best.values(), strict=True))
    haar, fourier = np.split(survey.anchor_distances, 2)
    return Outcome(
        method="adaptive",
        statistics=statistics,
        pvalue=labellings.pvalue(statistics, _TIE_TOLERANCE),
        components={
            name: Component(
                statistic=float(view[0]),
                pvalue=labellings.pvalue(view, _TIE_TOLERANCE),
                n_directions=survey.sizes[name],
                weight=1 / len(views),
            )
            for name, view in views.items()
        },
        directions=directions,
        distances=distances,
        best_projections=pool.project(directions)[distances.argmax()],
        diagnostics=partial(diagnose, haar, fourier, survey.anchor_distances, TAIL_FRACTION),
    )
