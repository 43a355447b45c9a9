"""Fill in the parts of a result that every test shares."""

import numpy as np

from .._jit import compiled
from .._types import Floats, Mask
from ..engine.setup import Setup
from .diagnostics import Diagnostics
from .result import Component, GroupSummary, Localization, Result


@compiled
def _mean_and_std(curves: Floats) -> tuple[Floats, Floats]:
    """One pass, about the first curve, so that a large offset costs no precision."""
    count, n_points = curves.shape
    origin = curves[0].copy()
    sums, squares = np.zeros(n_points), np.zeros(n_points)
    for row in range(count):
        for point in range(n_points):
            deviation = curves[row, point] - origin[point]
            sums[point] += deviation
            squares[point] += deviation * deviation
    for point in range(n_points):
        shift = sums[point] / count
        origin[point] += shift
        squares[point] = np.sqrt(max(squares[point] - shift * sums[point], 0.0) / (count - 1))
    return origin, squares


def _summarize(name: str, curves: Floats, projections: Floats, members: Mask) -> GroupSummary:
    mean, std = _mean_and_std(np.ascontiguousarray(curves))
    own = projections[members]
    own.sort()
    return GroupSummary(name, mean, std, own)


def assemble(
    setup: Setup,
    *,
    method: str,
    statistics: Floats,
    pvalue: float,
    components: dict[str, Component],
    directions: Floats,
    distances: Floats,
    best_projections: Floats,
    diagnostics: Diagnostics | None,
    localization: Localization | None = None,
) -> Result:
    groups, in_x = setup.groups, setup.pool.in_x
    return Result(
        method=method,
        statistic=float(statistics[0]),
        pvalue=pvalue,
        null_distribution=statistics[1:],
        exact=setup.labellings.exact,
        components=components,
        directions=directions,
        distances=distances,
        diagnostics=diagnostics,
        localization=localization,
        design=groups.design,
        centered=setup.centered,
        seed=setup.seed,
        grid=groups.grid,
        groups=(
            _summarize("x", groups.x, best_projections, in_x),
            _summarize("y", groups.y, best_projections, ~in_x),
        ),
    )
