"""The paper's test: mean Kolmogorov-Smirnov distance over random directions."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import accumulate, pairwise

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.ks_kernel import scaled_distances
from mixproj_core.engine.relabelling import LANES
from mixproj_core.engine.setup import Setup
from mixproj_core.engine.sorting import Order, sort_projections
from mixproj_core.engine.threads import spans
from mixproj_core.laws import Law, Mixture
from mixproj_core.laws.channels import draw_on_channels
from mixproj_core.laws.named import as_mixture
from mixproj_core.limits import MAX_DIRECTIONS, MAX_VALUES
from mixproj_core.results.diagnostics import Diagnostics
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.result import Component

TAIL_FRACTION = 0.1  # the paper's q
_STEPS_TO_DRAW_A_LABEL = 10  # as many as it takes to walk it along this many directions
# Each piece of work takes some milliseconds: long against a thread switch, short for Ctrl-C.
_VALUES_PER_SORT = 2**18
_STEPS_PER_BATCH = 2**27
_SHARE_OF_SORTING = 0.15  # of the progress bar


@dataclass(frozen=True)
class _Plan:
    """How a mixture shares out its directions, and the exact weight of a direction of each part."""

    counts: list[int]
    owner: Integers  # the component of each direction
    shares: list[slice]  # the directions of each component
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
        shares=[slice(*ends) for ends in pairwise(accumulate(counts, initial=0))],
        weights=[float(weight) for weight in weights],
        numerators=[int(weight * denominator) for weight in each],
        denominator=denominator,
    )


def projection(
    law: str | Law, n_directions: int, tail_fraction: float = TAIL_FRACTION
) -> Callable[[Setup], Outcome]:
    """The test with these options, checked before any data are."""
    mixture = as_mixture(law)
    n_directions = options.whole_number("n_directions", n_directions, 1, MAX_DIRECTIONS)
    tail_fraction = options.proportion("tail_fraction", tail_fraction)
    return partial(_outcome, mixture, _plan(mixture, n_directions), tail_fraction)


def _outcome(mixture: Mixture, plan: _Plan, tail_fraction: float, setup: Setup) -> Outcome:
    pool, n_directions = setup.pool, len(plan.owner)
    longest = max(pool.curves.shape)
    if n_directions * longest > MAX_VALUES:
        raise ValueError(
            f"n_directions is {n_directions:,}; the limit for data of this size is "
            f"{MAX_VALUES // longest:,}"
        )

    directions = draw_on_channels(mixture, pool.curves, pool.n_channels, n_directions, setup.rng)
    projections = pool.project(directions)
    order = _sort(setup, projections)
    sums, ks_unit = _score(setup, order, plan.owner), setup.ks_weights[1]

    total, denominator = _weighted_total(sums, plan, ks_unit)
    distances = setup.observed_distances(order)
    names = list(mixture.components)
    return Outcome(
        method=mixture.name,
        statistics=np.asarray(total / denominator, dtype=float),
        pvalue=setup.labellings.pvalue(total),
        components={
            name: Component(
                statistic=int(row[0]) / (count * ks_unit),
                pvalue=setup.labellings.pvalue(row),
                n_directions=count,
                weight=weight,
            )
            for name, row, count, weight in zip(names, sums, plan.counts, plan.weights, strict=True)
        },
        directions=directions,
        distances=distances,
        best_projections=projections[distances.argmax()],
        diagnostics=_diagnostics(names, plan, distances, tail_fraction),
    )


def _diagnostics(
    names: list[str], plan: _Plan, distances: Floats, fraction: float
) -> Callable[[], Diagnostics] | None:
    if "haar" not in names or "fourier" not in names:
        return None
    haar, fourier = (distances[plan.shares[names.index(name)]] for name in ("haar", "fourier"))
    return partial(diagnose, haar, fourier, distances, fraction)


def _sort(setup: Setup, projections: Floats) -> Order:
    if projections.size <= _VALUES_PER_SORT:
        return sort_projections(projections)
    pieces = spans(len(projections), _VALUES_PER_SORT // projections.shape[1])
    orders = list(
        setup.workers.map(
            lambda s: sort_projections(projections[s[0] : s[1]]), pieces, _SHARE_OF_SORTING
        )
    )
    return orders[0] if len(orders) == 1 else np.concatenate(orders)


def _score(setup: Setup, order: Order, owner: Integers) -> Integers:
    """Each component's sum of distances under every labelling."""
    labellings = setup.labellings
    marks = list(zip(labellings.scheme.n_marked, setup.ks_weights[0], strict=True))

    def score_batch(blocks: tuple[int, int]) -> Integers:
        words = labellings.words(*blocks)
        if len(marks) == 1:
            return scaled_distances(words[0], order, marks[0][0], owner)
        return np.sum(
            [
                f * scaled_distances(w, order, n, owner)
                for w, (n, f) in zip(words, marks, strict=True)
            ],
            axis=0,
        )

    steps_per_block = LANES * (len(order) + _STEPS_TO_DRAW_A_LABEL) * order.shape[1] * len(marks)
    batches = spans(labellings.n_blocks, _STEPS_PER_BATCH // steps_per_block)
    parts = list(setup.workers.map(score_batch, batches, 1 - _SHARE_OF_SORTING))
    sums = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
    return sums[:, : labellings.count]


def _weighted_total(sums: Integers, plan: _Plan, ks_unit: int) -> tuple[Integers, int]:
    """The statistics as whole numbers over one denominator, so that rounding decides no tie."""
    denominator = plan.denominator * ks_unit  # also the largest possible total
    dtype = np.int64 if denominator < 2**63 else object
    return np.array(plan.numerators, dtype) @ sums.astype(dtype, copy=False), denominator


def _contrast(of_haar: list[float], of_fourier: list[float]) -> float:
    haar, fourier = sum(of_haar) / len(of_haar), sum(of_fourier) / len(of_fourier)
    return (haar - fourier) / (haar + fourier) if haar + fourier else 0.0


def _haar_share(haar: list[float], everything: list[float], top: list[float]) -> float:
    """All three are sorted. Distances that tie with the last of the top share its places."""
    cutoff = top[0]
    shared_places = top.count(cutoff) * haar.count(cutoff) / everything.count(cutoff)
    return (len(haar) - bisect_right(haar, cutoff) + shared_places) / len(top)


def _top(rising: list[float], fraction: float) -> list[float]:
    count = math.ceil(fraction * len(rising) - 1e-9)  # 0.1 * 30 is above 3 in floats
    return rising[-max(1, count) :]


def diagnose(haar: Floats, fourier: Floats, everything: Floats, fraction: float) -> Diagnostics:
    of_haar, of_fourier, of_all = (each.tolist() for each in (haar, fourier, everything))
    mean_contrast = _contrast(of_haar, of_fourier)
    for distances in (of_haar, of_fourier, of_all):
        distances.sort()
    return Diagnostics(
        mean_contrast=mean_contrast,
        upper_tail_contrast=_contrast(_top(of_haar, fraction), _top(of_fourier, fraction)),
        top_haar_share=_haar_share(of_haar, of_all, _top(of_all, fraction)),
        tail_fraction=fraction,
    )
