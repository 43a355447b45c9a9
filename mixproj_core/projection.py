"""The paper's test: mean Kolmogorov-Smirnov distance over random directions."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from . import _options as options
from ._types import Floats, Integers, Seed
from .engine.ks_kernel import observed_distances, scaled_distances
from .engine.relabelling import LANES
from .engine.setup import Setup, set_up
from .engine.sorting import Order, sort_projections
from .engine.threads import Workers, spans
from .laws import Law, Mixture
from .laws.named import as_mixture
from .limits import MAX_DIRECTIONS, MAX_VALUES
from .results.assembly import assemble
from .results.diagnostics import TAIL_FRACTION, diagnose
from .results.result import Component, Result

# Each piece of work takes some milliseconds: long against a thread switch, short for Ctrl-C.
_VALUES_PER_SORT = 2**18
_STEPS_PER_BATCH = 2**27


@dataclass(frozen=True)
class _Plan:
    """How a mixture shares out its directions, and the exact weight of a direction of each part."""

    counts: list[int]
    owner: Integers  # the component of each direction
    weights: list[float]
    numerators: list[int]
    denominator: int


@lru_cache(maxsize=16)
def _plan(mixture: Mixture, n_directions: int) -> _Plan:
    counts = mixture.allocate(n_directions)
    weights = mixture.statistic_weights(counts)
    each = [weight / count for weight, count in zip(weights, counts, strict=True)]
    denominator = math.lcm(*(weight.denominator for weight in each))
    return _Plan(
        counts=counts,
        owner=np.arange(len(counts)).repeat(counts),
        weights=[float(weight) for weight in weights],
        numerators=[int(weight * denominator) for weight in each],
        denominator=denominator,
    )


def projection_test(
    x: Any,
    y: Any,
    law: str | Law = "haar-fourier",
    *,
    n_directions: int = 100,
    n_permutations: int = 999,
    paired: bool = False,
    strata: Any = None,
    center: bool = False,
    tail_fraction: float = TAIL_FRACTION,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Test whether two groups of curves have the same distribution, by random projections.

    This is Algorithm 1 of Najman and Svarc. It draws directions from `law`, averages the
    Kolmogorov-Smirnov distances between the projected groups, and ranks that average among its
    values under relabellings of the curves. For a given seed, neither the order of the rows nor
    the order of the groups changes the statistic or the p-value.

    Parameters
    ----------
    x, y : array, list, DataFrame, FDataGrid or FDataBasis
        One curve a row, with at least two curves of at least two points in each group. Labelled
        columns are matched by label, and different grids are refused.
    law : str or Law
        "haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca", or a law object.
    n_directions : int
        The total over all components.
    n_permutations : int
        The number of random relabellings. If the design has no more splits than this, all of
        them are used and the p-value has no Monte Carlo error.
    paired : bool
        Row i of `x` and row i of `y` belong to one subject, and labels move only within such
        pairs. DataFrames that share row labels are paired by those.
    strata : sequence, or pair of sequences, optional
        A site or batch for each row of `x` and then each row of `y`. Labels move only within it.
    center : bool
        Subtract each pair's or stratum's mean curve first. This finds a shift that large
        differences between subjects would hide, but on pairs it cannot see a change of spread.
    tail_fraction : float
        The share of best directions in the diagnostics: the paper's q.
    rng : int, Generator or None
        Anything that `numpy.random.default_rng` takes. With None a seed is chosen and reported.
    n_jobs : int, optional
        Threads for a large test; all cores by default. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        If the curves or an option make no sense. The message says what and where.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal((2, 30, 64))
    >>> result = projection_test(noise[0], noise[1] + 0.5, rng=0)
    >>> result.pvalue
    0.001
    >>> list(result.components), result.directions.shape
    (['haar', 'fourier'], (100, 64))
    """
    mixture = as_mixture(law)
    n_directions = options.whole_number("n_directions", n_directions, 1, MAX_DIRECTIONS)
    tail_fraction = options.proportion("tail_fraction", tail_fraction)
    plan = _plan(mixture, n_directions)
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
    longest = max(setup.pool.curves.shape)
    if n_directions * longest > MAX_VALUES:
        raise ValueError(
            f"n_directions is {n_directions:,}; the limit for data of this size is "
            f"{MAX_VALUES // longest:,}"
        )

    directions = mixture.draw(setup.pool.curves, n_directions, setup.rng)
    projections = setup.pool.project(directions)
    observed, sums = _score(setup, _sort(setup, projections), plan.owner)

    total, denominator = _weighted_total(sums, plan, setup.ks_unit)
    distances = observed / setup.ks_unit
    names = list(mixture.components)
    diagnostics = None
    if "haar" in names and "fourier" in names:
        haar, fourier = (distances[plan.owner == names.index(name)] for name in ("haar", "fourier"))
        diagnostics = diagnose(haar, fourier, distances, tail_fraction)
    return assemble(
        setup,
        method=mixture.name,
        statistics=np.asarray(total / denominator, dtype=float),
        pvalue=setup.labellings.pvalue(total),
        components={
            name: Component(
                statistic=int(row[0]) / (count * setup.ks_unit),
                pvalue=setup.labellings.pvalue(row),
                n_directions=count,
                weight=weight,
            )
            for name, row, count, weight in zip(names, sums, plan.counts, plan.weights, strict=True)
        },
        directions=directions,
        distances=distances,
        best_projections=projections[distances.argmax()],
        diagnostics=diagnostics,
    )


def _sort(setup: Setup, projections: Floats) -> Order:
    pieces = spans(len(projections), _VALUES_PER_SORT // projections.shape[1])
    orders = list(
        setup.workers.map(lambda s: sort_projections(projections[s[0] : s[1]]), pieces, "sorting")
    )
    return orders[0] if len(orders) == 1 else np.concatenate(orders)


def _score(setup: Setup, order: Order, owner: Integers) -> tuple[Integers, Integers]:
    """Each direction's observed distance, and each component's sum under every labelling."""
    labellings, n_marked = setup.labellings, setup.n_marked

    def score_batch(blocks: tuple[int, int]) -> Integers:
        return scaled_distances(labellings.words(*blocks), order, n_marked, owner)

    # Drawing a label costs about as much as walking it along ten directions.
    steps_per_block = LANES * (len(order) + 10) * order.shape[1]
    batches = spans(labellings.n_blocks, _STEPS_PER_BATCH // steps_per_block)
    parts = list(setup.workers.map(score_batch, batches, "permuting"))
    sums = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
    return observed_distances(order, labellings.scheme.observed), sums[:, : labellings.count]


def _weighted_total(sums: Integers, plan: _Plan, ks_unit: int) -> tuple[Integers, int]:
    """The statistics as whole numbers over one denominator, so that rounding decides no tie."""
    denominator = plan.denominator * ks_unit  # also the largest possible total
    dtype = np.int64 if denominator < 2**63 else object
    return np.array(plan.numerators, dtype) @ sums.astype(dtype, copy=False), denominator
