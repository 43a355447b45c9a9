"""What a result says of the groups of a sample: their means, and where two of them differ."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers
from mixproj_core.design.samples import Sample
from mixproj_core.engine.setup import Setup
from mixproj_core.inference.where.group_regression import fit_difference
from mixproj_core.inference.where.locating import Locator
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.places import Aspect
from mixproj_core.results.result import GroupSummary
from mixproj_core.study.study import Study

Shape = tuple[int, ...]  # of one curve
# A result keeps a few curves of each group, for the report.
_FEWEST_CURVES_KEPT = 5
_MOST_CURVES_KEPT = 20
_VALUES_KEPT = 100_000


def fields_of_test(outcome: Outcome, centered: bool) -> dict[str, Any]:
    """Return the fields that a `Result` and a `Comparison` both take from the overall test."""
    return {
        "method": outcome.method,
        "statistic": float(outcome.statistics[0]),
        "pvalue": outcome.pvalue,
        "null_distribution": outcome.statistics[1:],
        "components": outcome.components,
        "distances": outcome.distances,
        "centered": centered,
    }


def curve_shape(curves: Any, study: Study) -> Shape:
    """Return the shape of a result's curves: with an axis of channels only if given one."""
    _, n_points, n_channels = study.values.shape
    came_with_three_axes = isinstance(curves, np.ndarray) and curves.ndim == 3
    if came_with_three_axes or n_channels > 1 or study.channels is not None:
        return n_points, n_channels
    return (n_points,)


@compiled
def _write_mean_and_std(curves: Floats, mean: Floats, std: Floats) -> None:
    """Fill two arrays of zeros in one pass, about the first curve, so an offset costs no digits."""
    n_curves, n_points = curves.shape
    origin = curves[0]
    sums = mean  # a kernel cannot allocate
    squares = std
    for row in range(n_curves):
        curve = curves[row]
        for point in range(n_points):
            deviation = curve[point] - origin[point]
            sums[point] += deviation
            squares[point] += deviation * deviation
    df = n_curves - 1 if n_curves > 1 else 1
    for point in range(n_points):
        mean_deviation = sums[point] / n_curves
        variance = (squares[point] - mean_deviation * sums[point]) / df
        mean[point] = origin[point] + mean_deviation
        std[point] = np.sqrt(variance) if variance > 0 else 0


@lru_cache(maxsize=64)
def _rows_to_keep(n_curves: int, values_per_curve: int) -> Integers:
    affordable = max(_FEWEST_CURVES_KEPT, _VALUES_KEPT // values_per_curve)
    count = min(n_curves, _MOST_CURVES_KEPT, affordable)
    return ((np.arange(count) + 0.5) * n_curves / count).astype(int)


def summary_of(name: str, curves: Floats, projections: Floats, shape: Shape) -> GroupSummary:
    """Return a group's mean and standard deviation, with a few of its curves, evenly spaced."""
    rows = np.ascontiguousarray(curves.reshape(len(curves), -1))
    mean = np.zeros(rows.shape[1])
    std = np.zeros(rows.shape[1])
    _write_mean_and_std(rows, mean, std)
    kept = curves.take(_rows_to_keep(len(curves), mean.size), axis=0).reshape(-1, *shape)
    return GroupSummary(name, mean.reshape(shape), std.reshape(shape), projections, kept)


def summarize_groups(
    names: Sequence[str], sample: Sample, setup: Setup, outcome: Outcome, shape: Shape
) -> tuple[GroupSummary, ...]:
    """Return each group's summary, with its sorted projections on the test's best direction."""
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
    """Return the locator of two groups. Its sizes come from all trials, at equal covariates."""
    units = sample.units
    fit = None
    if units is not None:
        strata = None if units.kind == "independent" else units.strata
        fit = fit_difference(units.values, units.group == 1, strata, units.covariates)
    return Locator(
        pool=setup.given,
        shape=shape,
        channels=channels,
        n_permutations=setup.n_permutations,
        key=setup.labellings.key,
        workers=setup.workers,
        alpha=alpha,
        n_pairs=n_pairs,
        fit=fit,
    )


def aspects_in(locator: Locator, only_means: bool = False) -> tuple[Aspect, ...]:
    """Return the aspects in which the locator's two groups differ."""
    from mixproj_core.inference.aspects.naming import aspects_of  # which imports scipy.fft

    return aspects_of(locator.pool, only_means)
