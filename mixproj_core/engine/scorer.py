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

Span = tuple[int, int]
Transform = Callable[[Callable[[Floats], Floats], Floats], Floats]  # as `Scorer.transform`
_VALUES_PER_PIECE = 2**19  # directions x curves, when sorting and the like
_VALUES_PER_TRANSFORM = 2**17
FIXED_COST_IN_CURVES = 100  # of a direction, beside that of its curves
# Steps are directions x curves x labellings. A piece is long against a thread's waking, and short
# enough for Ctrl-C.
_STEPS_PER_PIECE = 2**28
_LABELS_KEPT = 2**29
_WORTH_THREADS = 2**28  # steps
_NO_WEIGHTS = np.empty(0)


@dataclass(frozen=True)
class Tally:
    """A number for each labelling."""

    mean: Floats  # of the evidence of the single directions
    soft_peak: Floats  # the log of the weighted mean of exp(evidence / 2), if weights were given


class Scorer:
    """Tallies evidence, a squared standardized statistic, under the labellings of one test."""

    def __init__(self, pool: Pool, labellings: Labellings, workers: Workers) -> None:
        self.pool, self.labellings, self.workers = pool, labellings, workers
        self.n_marks, self.n_curves = labellings.scheme.observed.shape
        self._n_marked = labellings.scheme.n_marked
        # These weights make the evidence of ranks that of Kruskal and Wallis.
        others = 1 - np.array(self._n_marked)[:, None] / self.n_curves
        self._mark_weights = others if self.n_marks > 1 else np.ones((1, 1))
        few = self.n_marks * self.n_curves * labellings.count <= _LABELS_KEPT
        self._words = labellings.words(0, labellings.n_blocks) if few else None

    def _run(
        self, work: Callable[[Piece], Outcome], pieces: Sequence[Piece], n_rows: int
    ) -> list[Outcome]:
        steps = (
            n_rows * self.n_marks * (self.n_curves + FIXED_COST_IN_CURVES) * self.labellings.count
        )
        if len(pieces) <= 1 or steps < _WORTH_THREADS:
            return list(map(work, pieces))
        return list(self.workers.map(work, pieces))

    def by_rows(self, work: Callable[[slice], Outcome], n_rows: int) -> list[Outcome]:
        pieces = [slice(*span) for span in spans(n_rows, _VALUES_PER_PIECE // self.n_curves)]
        return self._run(work, pieces, n_rows)

    def _by_labellings(self, work: Callable[[Words], Floats], n_rows: int) -> Floats:
        steps = n_rows * self.n_marks * (self.n_curves + FIXED_COST_IN_CURVES) * LANES
        pieces = spans(self.labellings.n_blocks, _STEPS_PER_PIECE // steps)

        def on_words(blocks: Span) -> Floats:
            if self._words is None:
                return work(self.labellings.words(*blocks))
            return work(np.ascontiguousarray(self._words[:, slice(*blocks)]))

        parts = self._run(on_words, pieces, n_rows)
        whole = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        return whole[..., : self.labellings.count]

    def transform(self, function: Callable[[Floats], Floats], curves: Floats) -> Floats:
        """Apply a function that makes a column of each curve, to a few curves at a time."""
        pieces = spans(len(curves), max(8, _VALUES_PER_TRANSFORM // curves.shape[1]))
        if len(pieces) == 1:
            return function(curves)
        out = np.empty((len(function(curves[:1])), len(curves)))

        def work(span: Span) -> None:
            out[:, slice(*span)] = function(curves[slice(*span)])

        self._run(work, pieces, len(out))
        return out

    def _fill(
        self, out: Order | Scores, blocks: Iterable[Floats], write: Callable[..., object]
    ) -> None:
        done = 0
        for block in blocks:

            def work(rows: slice, block: Floats = block, part: Order | Scores = out[done:]) -> None:
                write(np.ascontiguousarray(self.pool.tie_duplicates(block[rows])), part[rows])

            self.by_rows(work, len(block))
            done += len(block)

    def sort(self, projections: Iterable[Floats], n_rows: int) -> Order:
        """`projections` come in blocks of shape (directions, curves)."""
        order = np.empty((n_rows, self.n_curves), np.int32)
        self._fill(order, projections, sort_projections)
        return order

    def value_scores(self, projections: Iterable[Floats], n_rows: int) -> Scores:
        scores = np.empty((n_rows, self.n_curves), score_type(self.n_curves))
        self._fill(scores, projections, write_value_scores)
        return scores

    def rank_scores(self, order: Order, kind: str) -> Scores:
        scores = np.empty(order.shape, score_type(self.n_curves))
        self.by_rows(lambda rows: write_rank_scores(order[rows], kind, scores[rows]), len(order))
        return scores

    def moments(self, scores: Scores, windows: Windows) -> tuple[Floats, Floats]:
        """Mean and inverse variance of the totals, in shape (marks, windows)."""
        scheme = self.labellings.scheme
        if len(scheme.sizes) > 1:
            scores = scores.take(scheme.members, axis=1)

        def work(rows: slice) -> tuple[Floats, Floats]:
            starts, stops = windows.starts[rows], windows.stops[rows]
            return total_moments(scores, starts, stops, scheme.sizes, scheme.marked)

        parts = self.by_rows(work, len(windows.starts))
        means, precisions = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)
        return means, precisions

    def reduce(
        self, reduction: Callable[..., Floats], scores: Scores, windows: Windows, *terms: object
    ) -> Floats:
        """Apply one of `reductions` under every labelling."""
        addends = addends_of(scores, windows.longest)
        return self._by_labellings(partial(reduction, addends, windows, *terms), len(scores))

    def tally(self, scores: Scores, windows: Windows, weights: Floats | None = None) -> Tally:
        """Add each curve's scores over each window of directions, then compare the groups."""
        shares = _NO_WEIGHTS if weights is None else weights / weights.sum()
        means, precisions = self.moments(scores, windows)
        terms = len(scores), means, precisions * self._mark_weights, shares
        sums, soft_peak = self.reduce(sum_and_soft_peak, scores, windows, *terms)
        return Tally(sums / len(scores), soft_peak)

    def mean_ks(self, order: Order) -> Floats:
        """The mean of the evidence nm / (n + m) times the squared KS distance."""
        into_one, counts = np.zeros(len(order), int), self._n_marked
        walks = [n * (1 - n / self.n_curves) / math.lcm(n, self.n_curves - n) ** 2 for n in counts]
        factors = np.array(walks)[:, None] * self._mark_weights / len(order)

        def work(words: Words) -> Floats:
            marks = zip(words, counts, strict=True)
            return np.concatenate([scaled_distances(w, order, n, into_one, True) for w, n in marks])

        return (factors * self._by_labellings(work, len(order))).sum(axis=0)
