"""The paper's test: the mean Kolmogorov-Smirnov (KS) distance over random directions.

The directions come from a mixture of laws. The statistic is the weighted sum, over the components
of that mixture, of the mean KS distance between the groups' projections on their directions.
"""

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
_STEPS_TO_DRAW_A_LABEL = 10  # drawing a label costs as much as scoring it on this many directions
# Each piece of work takes some milliseconds: long against a thread switch, short for Ctrl-C.
_VALUES_PER_SORT = 2**18
_STEPS_PER_BATCH = 2**27
_SHARE_OF_SORTING = 0.15  # of the progress bar
_INT64_LIMIT = 2**63
_COUNT_TOLERANCE = 1e-9  # 0.1 * 30 is above 3 in floats


@dataclass(frozen=True)
class _Allocation:
    """How a mixture shares out its directions. Each list has an entry for each component."""

    counts: list[int]
    slices: list[slice]  # which directions are the component's
    weights: list[float]  # of the component in the statistic
    # One direction's weight is exactly its component's numerator over the denominator.
    numerators: list[int]
    denominator: int
    component_of_direction: Integers


@lru_cache(maxsize=16)
def _allocate(mixture: Mixture, n_directions: int) -> _Allocation:
    counts = mixture.allocate(n_directions)
    weights = mixture.statistic_weights(counts)
    direction_weights = [weight / count for weight, count in zip(weights, counts, strict=True)]
    denominator = math.lcm(*(weight.denominator for weight in direction_weights))
    return _Allocation(
        counts=counts,
        slices=[slice(start, stop) for start, stop in pairwise(accumulate(counts, initial=0))],
        weights=[float(weight) for weight in weights],
        numerators=[int(weight * denominator) for weight in direction_weights],
        denominator=denominator,
        component_of_direction=np.arange(len(counts)).repeat(counts),
    )


def projection(
    law: str | Law, n_directions: int, tail_fraction: float = TAIL_FRACTION
) -> Callable[[Setup], Outcome]:
    """Return the paper's test with these options, which are checked before any data are."""
    mixture = as_mixture(law)
    n_directions = options.whole_number("n_directions", n_directions, 1, MAX_DIRECTIONS)
    tail_fraction = options.proportion("tail_fraction", tail_fraction)
    return partial(_run_test, mixture, _allocate(mixture, n_directions), tail_fraction)


def _run_test(
    mixture: Mixture, allocation: _Allocation, tail_fraction: float, setup: Setup
) -> Outcome:
    pool = setup.pool
    n_directions = len(allocation.component_of_direction)
    _check_size(n_directions, pool.curves)

    directions = draw_on_channels(mixture, pool.curves, pool.n_channels, n_directions, setup.rng)
    projections = pool.project(directions)
    order = _sort(setup, projections)
    sums = _distance_sums(setup, order, allocation.component_of_direction)
    _, ks_denominator = setup.ks_weights
    numerators, denominator = _exact_statistics(sums, allocation, ks_denominator)

    names = list(mixture.components)
    components = {}
    for index, name in enumerate(names):
        count = allocation.counts[index]
        components[name] = Component(
            statistic=int(sums[index, 0]) / (count * ks_denominator),
            pvalue=setup.labellings.pvalue(sums[index]),
            n_directions=count,
            weight=allocation.weights[index],
        )
    distances = setup.observed_distances(order)
    return Outcome(
        method=mixture.name,
        statistics=np.asarray(numerators / denominator, dtype=float),
        pvalue=setup.labellings.pvalue(numerators),
        components=components,
        directions=directions,
        distances=distances,
        best_projections=projections[distances.argmax()],
        diagnostics=_lazy_diagnostics(names, allocation, distances, tail_fraction),
    )


def _check_size(n_directions: int, curves: Floats) -> None:
    longest_side = max(curves.shape)
    if n_directions * longest_side > MAX_VALUES:
        raise ValueError(
            f"n_directions is {n_directions:,}; the limit for data of this size is "
            f"{MAX_VALUES // longest_side:,}"
        )


def _sort(setup: Setup, projections: Floats) -> Order:
    if projections.size <= _VALUES_PER_SORT:
        return sort_projections(projections)

    def sort_piece(span: tuple[int, int]) -> Order:
        start, stop = span
        return sort_projections(projections[start:stop])

    pieces = spans(len(projections), _VALUES_PER_SORT // projections.shape[1])
    orders = list(setup.workers.map(sort_piece, pieces, _SHARE_OF_SORTING))
    return orders[0] if len(orders) == 1 else np.concatenate(orders)


def _distance_sums(setup: Setup, order: Order, component_of_direction: Integers) -> Integers:
    """Return each component's sum of KS distances under each labelling, as whole numbers.

    With more than two groups, a distance is a weighted sum over the groups, each against the rest.
    """
    labellings = setup.labellings
    group_sizes = labellings.scheme.n_marked  # of two groups, only one is marked
    factors, _ = setup.ks_weights

    def score_batch(blocks: tuple[int, int]) -> Integers:
        words = labellings.words(*blocks)
        if len(group_sizes) == 1:
            return scaled_distances(words[0], order, group_sizes[0], component_of_direction)
        by_group = [
            factor * scaled_distances(group_words, order, size, component_of_direction)
            for group_words, size, factor in zip(words, group_sizes, factors, strict=True)
        ]
        return np.sum(by_group, axis=0)

    n_directions, n_curves = order.shape
    steps_per_block = LANES * (n_directions + _STEPS_TO_DRAW_A_LABEL) * n_curves * len(group_sizes)
    batches = spans(labellings.n_blocks, _STEPS_PER_BATCH // steps_per_block)
    parts = list(setup.workers.map(score_batch, batches, 1 - _SHARE_OF_SORTING))
    sums = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
    return sums[:, : labellings.count]


def _exact_statistics(
    sums: Integers, allocation: _Allocation, ks_denominator: int
) -> tuple[Integers, int]:
    """Return the statistics as numerators over one denominator, so that rounding decides no tie."""
    denominator = allocation.denominator * ks_denominator  # also the largest possible numerator
    dtype = np.int64 if denominator < _INT64_LIMIT else object
    return np.array(allocation.numerators, dtype) @ sums.astype(dtype, copy=False), denominator


def _lazy_diagnostics(
    names: list[str], allocation: _Allocation, distances: Floats, tail_fraction: float
) -> Callable[[], Diagnostics] | None:
    if "haar" not in names or "fourier" not in names:
        return None
    haar = distances[allocation.slices[names.index("haar")]]
    fourier = distances[allocation.slices[names.index("fourier")]]
    return partial(diagnose, haar, fourier, distances, tail_fraction)


def diagnose(haar: Floats, fourier: Floats, everything: Floats, fraction: float) -> Diagnostics:
    """Compare the KS distances along the Haar directions with those along the Fourier ones.

    `everything` has the distances along all directions, and `fraction` is the paper's q.
    """
    haar_distances = haar.tolist()
    fourier_distances = fourier.tolist()
    return Diagnostics(
        mean_contrast=_contrast(haar_distances, fourier_distances),
        upper_tail_contrast=_contrast(
            _upper_tail(haar_distances, fraction), _upper_tail(fourier_distances, fraction)
        ),
        top_haar_share=_top_haar_share(haar_distances, everything.tolist(), fraction),
        tail_fraction=fraction,
    )


def _contrast(haar: list[float], fourier: list[float]) -> float:
    """Return (H - F) / (H + F) for the two mean distances H and F."""
    haar_mean = sum(haar) / len(haar)
    fourier_mean = sum(fourier) / len(fourier)
    if haar_mean + fourier_mean == 0:
        return 0.0
    return (haar_mean - fourier_mean) / (haar_mean + fourier_mean)


def _upper_tail(distances: list[float], fraction: float) -> list[float]:
    """Return the largest `fraction` of the distances, at least one, in rising order."""
    count = math.ceil(fraction * len(distances) - _COUNT_TOLERANCE)
    return sorted(distances)[-max(1, count) :]


def _top_haar_share(haar: list[float], everything: list[float], fraction: float) -> float:
    """Return the share of Haar directions in the upper tail. Ties at its cut-off share places."""
    tail = _upper_tail(everything, fraction)
    cutoff = tail[0]
    n_above = len(haar) - bisect_right(sorted(haar), cutoff)
    shared_places = tail.count(cutoff) * haar.count(cutoff) / everything.count(cutoff)
    return (n_above + shared_places) / len(tail)
