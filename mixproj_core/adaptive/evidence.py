"""Score many directions under every labelling, keeping only what the summaries need.

The evidence of a direction is a squared standardized statistic. The table of directions by
labellings is worked through in pieces, so it never exists whole.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from .._jit import compiled
from .._types import Floats
from ..engine.ks_kernel import observed_distances, scaled_distances
from ..engine.relabelling import LANES, Words, unpack
from ..engine.setup import Setup
from ..engine.sorting import Order, sort_projections
from ..engine.threads import Outcome, Piece, one_blas_thread, spans
from .families import Family
from .scores import rank_scores, sum_moments
from .windows import Windows

_BLOCKS_PER_PIECE = 16
_CURVES_PER_PRODUCT = 2048
_WORTH_THREADS = 2**28  # directions x curves x labellings
Span = tuple[int, int]


@dataclass(frozen=True)
class Tally:
    observed: Floats  # for each direction or window
    mean: Floats  # these three for each labelling
    peak: Floats
    soft_peak: Floats  # the log of the weighted mean of exp(evidence / 2), if weights were given


@compiled
def _accumulate(scores: Floats, totals: Floats) -> None:
    for row in range(len(scores)):
        for column in range(scores.shape[1]):
            totals[row + 1, column] = totals[row, column] + scores[row, column]


@compiled
def _square_standardized(totals: Floats, means: Floats, variances: Floats) -> Floats:
    for row in range(len(totals)):
        mean, precision = means[row], 1 / variances[row] if variances[row] > 0 else 0.0
        for column in range(totals.shape[1]):
            totals[row, column] = (totals[row, column] - mean) ** 2 * precision
    return totals


@compiled
def _column_sums_and_peaks(values: Floats) -> tuple[Floats, Floats]:
    sums, peaks = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for row in range(len(values)):
        for column in range(values.shape[1]):
            value = values[row, column]
            sums[column] += value
            peaks[column] = value if value > peaks[column] else peaks[column]
    return sums, peaks


@compiled
def _to_exponents(values: Floats, peaks: Floats, log_shares: Floats) -> None:
    for row in range(len(values)):
        log_share = log_shares[row]
        for column in range(values.shape[1]):
            values[row, column] = (values[row, column] - peaks[column]) / 2 + log_share


class Scorer:
    """Tallies the evidence of a family under the labellings of one test."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.labellings = setup.labellings
        self.n_curves = len(setup.pool.curves)
        self._batches = spans(self.labellings.n_blocks, _BLOCKS_PER_PIECE)
        self._rows_per_piece = min(256, max(8, 2**23 // self.n_curves))
        self._is_small = len(self._batches) == 1 and self.n_curves <= _CURVES_PER_PRODUCT

    @cached_property
    def _all_words(self) -> Words:
        return self.labellings.words(*self._batches[0])

    @cached_property
    def _all_labels(self) -> Floats:
        return unpack(self._all_words)[:, : self.labellings.count].astype(float)

    def _words(self, blocks: Span) -> Words:
        return self._all_words if len(self._batches) == 1 else self.labellings.words(*blocks)

    def sort(self, family: Family) -> Order:
        order = np.empty((family.size, self.n_curves), np.int32)
        done = 0
        for block in family.projections():
            for start, stop in spans(len(block), self._rows_per_piece):
                tied = self.setup.pool.tie_duplicates(block[start:stop])
                order[done + start : done + stop] = sort_projections(tied)
            done += len(block)
        return order

    def distances(self, order: Order) -> Floats:
        """The observed KS distance along each direction."""
        return observed_distances(order, self.labellings.scheme.observed) / self.setup.ks_unit

    def ks(self, order: Order) -> Tally:
        """Evidence nm / (n + m) times the squared KS distance."""
        n_marked = self.setup.n_marked
        factor = n_marked * (1 - n_marked / self.n_curves) / self.setup.ks_unit**2

        def evidence(rows: Span, blocks: Span) -> Floats:
            scaled = scaled_distances(self._words(blocks), order[slice(*rows)], n_marked)
            return factor * np.square(scaled, dtype=float)

        return self._tally(len(order), evidence, None)

    def ranks(self, order: Order, kind: str, weights: Floats | None = None) -> Tally:
        return self._linear(len(order), lambda rows: rank_scores(order[rows], kind), weights)

    def scan(self, order: Order, kind: str, windows: Windows) -> Tally:
        """Add each curve's scores over a window of neighbouring directions, then compare groups."""
        totals = np.zeros((len(order) + 1, self.n_curves))
        for start, stop in spans(len(order), self._rows_per_piece):
            _accumulate(rank_scores(order[start:stop], kind), totals[start : stop + 1])
        starts, stops = windows.starts, windows.starts + windows.lengths
        return self._linear(
            len(starts), lambda rows: totals[stops[rows]] - totals[starts[rows]], windows.weights
        )

    def _marked_totals(self, scores: Floats, blocks: Span) -> Floats:
        if self._is_small:
            return scores @ self._all_labels
        words = self._words(blocks)
        totals = np.zeros((len(scores), len(words) * LANES))
        for start, stop in spans(self.n_curves, _CURVES_PER_PRODUCT):
            totals += scores[:, start:stop] @ unpack(words[:, start:stop]).astype(float)
        return totals

    def _linear(
        self, size: int, scores_of: Callable[[slice], Floats], weights: Floats | None
    ) -> Tally:
        def evidence(rows: Span, blocks: Span) -> Floats:
            scores = scores_of(slice(*rows))
            means, variances = sum_moments(scores, self.labellings.scheme)
            return _square_standardized(self._marked_totals(scores, blocks), means, variances)

        return self._tally(size, evidence, weights)

    def _run(
        self, work: Callable[[Piece], Outcome], pieces: list[Piece], size: int
    ) -> Iterator[Outcome]:
        if size * self.n_curves * self.labellings.count < _WORTH_THREADS:
            yield from map(work, pieces)
            return
        with one_blas_thread():  # the pieces already fill the cores
            yield from self.setup.workers.map(work, pieces, "scoring")

    def _tally(
        self, size: int, evidence: Callable[[Span, Span], Floats], weights: Floats | None
    ) -> Tally:
        count = self.labellings.count
        log_shares = None if weights is None else np.log(weights / weights.sum())

        # Every step treats each column alike, so equal labellings get equal numbers, bit for bit.
        def reduce(piece: tuple[Span, Span]) -> tuple[Floats, ...]:
            rows, blocks = piece
            values = np.ascontiguousarray(evidence(rows, blocks)[:, : count - blocks[0] * LANES])
            first, (total, peak) = values[:, 0].copy(), _column_sums_and_peaks(values)
            if log_shares is None:
                return first, total, peak, np.zeros_like(peak)
            _to_exponents(values, peak, log_shares[slice(*rows)])
            return first, total, peak, peak / 2 + np.log(np.exp(values, out=values).sum(axis=0))

        observed = np.empty(size)
        total, peak, soft_peak = np.zeros(count), np.zeros(count), np.full(count, -np.inf)
        pieces = list(product(spans(size, self._rows_per_piece), self._batches))
        for (rows, blocks), outcome in zip(pieces, self._run(reduce, pieces, size), strict=True):
            columns = slice(blocks[0] * LANES, blocks[1] * LANES)
            if blocks[0] == 0:
                observed[slice(*rows)] = outcome[0]
            total[columns] += outcome[1]
            peak[columns] = np.maximum(peak[columns], outcome[2])
            soft_peak[columns] = np.logaddexp(soft_peak[columns], outcome[3])
        return Tally(observed, total / size, peak, soft_peak)
