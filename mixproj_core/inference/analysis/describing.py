"""What a result says of the groups of a sample: their means, and where two of them differ."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers
from mixproj_core.design.samples import Sample
from mixproj_core.engine.setup import Setup
from mixproj_core.inference.where.difference import fit_difference
from mixproj_core.inference.where.locating import Locator
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.places import Aspect
from mixproj_core.results.result import GroupSummary
from mixproj_core.study.study import Study

Shape = tuple[int, ...]  # of one curve
_FEWEST_KEPT, _MOST_KEPT, _VALUES_KEPT = 5, 20, 100_000  # of each group, for the report


def curve_shape(curves: Any, study: Study) -> Shape:
    """A result has an axis of channels only if the curves came with one."""
    given_so = isinstance(curves, np.ndarray) and curves.ndim == 3
    has_channels = given_so or study.values.shape[2] > 1 or study.channels is not None
    return study.values.shape[1:] if has_channels else study.values.shape[1:2]


@compiled
def _add_deviations(curves: Floats, sums: Floats, squares: Floats) -> None:
    origin = curves[0]
    for row in range(len(curves)):
        curve = curves[row]
        for point in range(len(sums)):
            deviation = curve[point] - origin[point]
            sums[point] += deviation
            squares[point] += deviation * deviation
    for point in range(len(sums)):
        shift = sums[point] / len(curves)
        spread = (squares[point] - shift * sums[point]) / (len(curves) - (len(curves) > 1))
        sums[point], squares[point] = origin[point] + shift, np.sqrt(spread) if spread > 0 else 0


def _mean_and_std(curves: Floats) -> tuple[Floats, Floats]:
    """One pass, about the first curve, so that a large offset costs no precision."""
    mean, std = np.zeros(curves.shape[1]), np.zeros(curves.shape[1])
    _add_deviations(curves, mean, std)
    return mean, std


@lru_cache(maxsize=64)
def _evenly_spaced(n_curves: int, size: int) -> Integers:
    count = min(n_curves, _MOST_KEPT, max(_FEWEST_KEPT, _VALUES_KEPT // size))
    return ((np.arange(count) + 0.5) * n_curves / count).astype(int)


def summary_of(name: str, curves: Floats, projections: Floats, shape: Shape) -> GroupSummary:
    mean, std = _mean_and_std(np.ascontiguousarray(curves.reshape(len(curves), -1)))
    some = curves.take(_evenly_spaced(len(curves), mean.size), 0).reshape(-1, *shape)
    return GroupSummary(name, mean.reshape(shape), std.reshape(shape), projections, some)


def summarize_groups(
    names: Sequence[str], sample: Sample, setup: Setup, outcome: Outcome, shape: Shape
) -> tuple[GroupSummary, ...]:
    summaries = []
    for code, curves in enumerate(sample.described):
        projections = outcome.best_projections[setup.pool.group == code]
        projections.sort()
        summaries.append(summary_of(names[code], curves, projections, shape))
    return tuple(summaries)


def locator_of(
    sample: Sample,
    setup: Setup,
    shape: Shape,
    channels: Sequence[str] | None,
    alpha: float,
    n_pairs: int = 1,
) -> Locator:
    """For a sample of two groups. Sizes come from all trials, at equal covariates."""
    fit, units = None, sample.units
    if units is not None:
        strata = None if units.kind == "independent" else units.strata
        fit = fit_difference(units.values, units.group == 1, strata, units.covariates)
    relabelling = setup.n_permutations, setup.labellings.key, setup.workers
    return Locator(setup.given, shape, channels, *relabelling, alpha, n_pairs, fit)


def aspects_in(locator: Locator, only_means: bool = False) -> tuple[Aspect, ...]:
    from mixproj_core.inference.aspects.naming import aspects_of

    return aspects_of(locator.pool, only_means)
