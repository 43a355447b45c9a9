"""Score many directions under every labelling, in pieces that fit the cache and share the cores."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mixproj_core._common.types import Floats

from .ks_kernel import scaled_distances
from .pool import Pool
from .reductions import sum_and_soft_peak
from .relabelling import LANES, Labellings, Words
from .scores import Scores, score_type, total_moments, write_rank_scores, write_value_scores
from .sorting import Order, sort_projections
from .threads import Outcome, Piece, Workers, spans
from .totals import addends_of
from .windows import Windows

Span = tuple[int, int]  # start and stop
Transform = Callable[[Callable[[Floats], Floats], Floats], Floats]  # as `Scorer.transform`

_VALUES_PER_PIECE = 2**19  # directions x curves, when sorting and the like
_VALUES_PER_TRANSFORM = 2**17  # curves x points
_FEWEST_CURVES_PER_TRANSFORM = 8
_LABELS_KEPT = 2**29  # marks x curves x labellings; with more, they are drawn again when needed

# Work is counted in steps: directions x marks x curves x labellings.
FIXED_COST_IN_CURVES = 100  # a direction costs as much as this many curves, beside its own
_STEPS_PER_PIECE = 2**28  # long against a thread's waking, and short enough for Ctrl-C
_WORTH_THREADS = 2**28  # the fewest steps that are shared out among threads

_NO_WEIGHTS = np.empty(0)


@dataclass(frozen=True)
class Tally:
    """Two statistics of a set of directions, each with a value for every labelling."""

    mean: Floats  # of the evidence of the single directions
    soft_maximum: Floats  # the log of the weighted mean of exp(evidence / 2), if weights were given


class Scorer:
    """Tallies evidence, a squared standardized statistic, under the labellings of one test.

    Projections become an `Order` by `sort`, and `Scores` by `rank_scores` or `value_scores`. Then
    `mean_ks`, `tally` and `reduce` give a value for each labelling, the observed one first.
    """

    def __init__(self, pool: Pool, labellings: Labellings, workers: Workers) -> None:
        self.pool = pool
        self.labellings = labellings
        self.workers = workers
        self.n_marks, self.n_curves = labellings.scheme.observed.shape
        self._n_marked = labellings.scheme.n_marked
        if self.n_marks > 1:
            # These weights make the evidence of ranks that of Kruskal and Wallis.
            self._mark_weights = 1 - np.array(self._n_marked)[:, None] / self.n_curves
        else:
            self._mark_weights = np.ones((1, 1))
        self._kept_words: Words | None = None
        if self.n_marks * self.n_curves * labellings.count <= _LABELS_KEPT:
            self._kept_words = labellings.words(0, labellings.n_blocks)

    def _steps_per_labelling(self, n_rows: int) -> int:
        return n_rows * self.n_marks * (self.n_curves + FIXED_COST_IN_CURVES)

    def _run(
        self, work: Callable[[Piece], Outcome], pieces: Sequence[Piece], n_rows: int
    ) -> list[Outcome]:
        """Return `work` of each piece, on threads if scoring `n_rows` directions is worth them."""
        n_steps = self._steps_per_labelling(n_rows) * self.labellings.count
        if len(pieces) <= 1 or n_steps < _WORTH_THREADS:
            return [work(piece) for piece in pieces]
        return list(self.workers.map(work, pieces))

    def by_rows(self, work: Callable[[slice], Outcome], n_rows: int) -> list[Outcome]:
        """Cut `n_rows` directions into slices, and return `work` of each slice."""
        rows_per_piece = _VALUES_PER_PIECE // self.n_curves
        pieces = [slice(start, stop) for start, stop in spans(n_rows, rows_per_piece)]
        return self._run(work, pieces, n_rows)

    def _words(self, first_block: int, stop_block: int) -> Words:
        if self._kept_words is None:
            return self.labellings.words(first_block, stop_block)
        return np.ascontiguousarray(self._kept_words[:, first_block:stop_block])

    def _by_labellings(self, work: Callable[[Words], Floats], n_rows: int) -> Floats:
        """Call `work` on batches of labellings, and join its outcomes along their last axis."""
        steps_per_block = self._steps_per_labelling(n_rows) * LANES
        pieces = spans(self.labellings.n_blocks, _STEPS_PER_PIECE // steps_per_block)

        def work_on_blocks(blocks: Span) -> Floats:
            first_block, stop_block = blocks
            return work(self._words(first_block, stop_block))

        parts = self._run(work_on_blocks, pieces, n_rows)
        joined = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        return joined[..., : self.labellings.count]  # the last block may have lanes to spare

    def transform(self, function: Callable[[Floats], Floats], curves: Floats) -> Floats:
        """Apply a function that makes a column of each curve, to a few curves at a time."""
        per_piece = max(_FEWEST_CURVES_PER_TRANSFORM, _VALUES_PER_TRANSFORM // curves.shape[1])
        pieces = spans(len(curves), per_piece)
        if len(pieces) == 1:
            return function(curves)
        n_rows = len(function(curves[:1]))
        transformed = np.empty((n_rows, len(curves)))

        def transform_piece(span: Span) -> None:
            start, stop = span
            transformed[:, start:stop] = function(curves[start:stop])

        self._run(transform_piece, pieces, n_rows)
        return transformed

    def _fill(
        self, out: Order | Scores, batches: Iterable[Floats], write: Callable[..., object]
    ) -> None:
        """Fill `out` by `write(projections, rows_of_out)`, for one batch after another."""

        def write_rows(projections: Floats, destination: Order | Scores, rows: slice) -> None:
            tied = self.pool.tie_duplicates(projections[rows])
            write(np.ascontiguousarray(tied), destination[rows])

        n_filled = 0
        for batch in batches:
            self.by_rows(partial(write_rows, batch, out[n_filled:]), len(batch))
            n_filled += len(batch)

    def sort(self, projections: Iterable[Floats], n_rows: int) -> Order:
        """Return the curves' order along `n_rows` directions.

        The projections come in batches of shape (directions, curves).
        """
        order = np.empty((n_rows, self.n_curves), np.int32)
        self._fill(order, projections, sort_projections)
        return order

    def value_scores(self, projections: Iterable[Floats], n_rows: int) -> Scores:
        """Return standardized projections as whole numbers. They come in batches, as for `sort`."""
        scores = np.empty((n_rows, self.n_curves), score_type(self.n_curves))
        self._fill(scores, projections, write_value_scores)
        return scores

    def rank_scores(self, order: Order, kind: str) -> Scores:
        """Return rank scores of the kind "location", "spread" or "distance"."""
        scores = np.empty(order.shape, score_type(self.n_curves))
        self.by_rows(lambda rows: write_rank_scores(order[rows], kind, scores[rows]), len(order))
        return scores

    def moments(self, scores: Scores, windows: Windows) -> tuple[Floats, Floats]:
        """Return the mean and inverse variance of the totals, each in shape (marks, windows)."""
        scheme = self.labellings.scheme
        if len(scheme.sizes) > 1:
            scores = scores.take(scheme.members, axis=1)  # stratum after stratum

        def moments_of(rows: slice) -> tuple[Floats, Floats]:
            starts, stops = windows.starts[rows], windows.stops[rows]
            return total_moments(scores, starts, stops, scheme.sizes, scheme.marked)

        parts = self.by_rows(moments_of, len(windows.starts))
        means, precisions = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)
        return means, precisions

    def reduce(
        self, reduction: Callable[..., Floats], scores: Scores, windows: Windows, *terms: object
    ) -> Floats:
        """Apply a function of `reductions` under every labelling.

        It is called as `reduction(addends, windows, *terms, words)`.
        """
        addends = addends_of(scores, windows.longest)
        return self._by_labellings(partial(reduction, addends, windows, *terms), len(scores))

    def tally(self, scores: Scores, windows: Windows, weights: Floats | None = None) -> Tally:
        """Add each curve's scores over each window of directions, then compare the groups."""
        n_directions = len(scores)
        shares = _NO_WEIGHTS if weights is None else weights / weights.sum()
        means, precisions = self.moments(scores, windows)
        weighted_precisions = precisions * self._mark_weights
        sums, soft_maximum = self.reduce(
            sum_and_soft_peak, scores, windows, n_directions, means, weighted_precisions, shares
        )
        return Tally(sums / n_directions, soft_maximum)

    def _ks_evidence_factor(self, n_marked: int) -> float:
        """Return nm / (n + m) over lcm(n, m)², which turns a squared walk into evidence."""
        n_others = self.n_curves - n_marked
        return n_marked * (1 - n_marked / self.n_curves) / math.lcm(n_marked, n_others) ** 2

    def mean_ks(self, order: Order) -> Floats:
        """Return the mean over the directions of nm / (n + m) times the squared KS distance."""
        all_into_one_row = np.zeros(len(order), int)

        def sums_of_squares(words: Words) -> Floats:
            rows = [
                scaled_distances(mark_words, order, n_marked, all_into_one_row, squared=True)
                for mark_words, n_marked in zip(words, self._n_marked, strict=True)
            ]
            return np.concatenate(rows)

        evidence_factors = np.array([self._ks_evidence_factor(n) for n in self._n_marked])
        factors = evidence_factors[:, None] * self._mark_weights / len(order)
        return (factors * self._by_labellings(sums_of_squares, len(order))).sum(axis=0)
