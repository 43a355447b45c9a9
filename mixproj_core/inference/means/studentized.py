"""The bootstrap-t, which keeps the skew that sign flips destroy. See book/skew.md.

The error of an estimate is a sum of terms, one for each block. A resample draws those terms with
replacement within each cell, and estimates its own variance, as the data do. So a resample that
misses the long tail has a low mean and a small variance together, which is what misleads a t test.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.threads import one_blas_thread, spans
from mixproj_core.study.structure import crossed

from .flips import Evidence, Resampling
from .hypothesis import Hypothesis
from .scaling import TINY, divided_or_zero

_STEADYING = 0.35  # see `ErrorTerms`; with none, much power is lost
_FEWEST_IN_A_CELL = 3
_MOST_CELLS = 8
_LEAST_VARIANCE = 1e-12  # of the data, as a share of that under the null
_MOST_LOG_RATIO = 600  # far beyond any resample, and short of overflow
_MOST_COUNTS_KEPT = 2**23
_DIRECTIONS_PER_PIECE = 512
_VALUES_PER_BATCH = 2**15
_RESAMPLES_PER_DRAW = 64
_RESAMPLES_PER_TASK = 1024


def cells_to_resample(cell_of_block: Integers) -> list[Integers]:
    """Return the blocks of each cell. Cells that are too small, or too many, are pooled."""
    cells = crossed(cell_of_block)
    sizes = np.bincount(cells)
    is_small = sizes < _FEWEST_IN_A_CELL
    if len(sizes) > _MOST_CELLS or 0 < sizes[is_small].sum() < _FEWEST_IN_A_CELL:
        return [np.arange(len(cells))]
    cells = crossed(np.where(is_small[cells], len(sizes), cells))
    return [np.flatnonzero(cells == cell) for cell in range(cells.max() + 1)]


def draw_counts(cells: list[Integers], n_resamples: int, rng: np.random.Generator) -> Floats:
    """Return how often each resample, a row, holds each block. The blocks go cell by cell."""
    counts = []
    for size in map(len, cells):
        drawn = (
            rng.integers(size, size=(n_resamples, size)) + size * np.arange(n_resamples)[:, None]
        )
        counts.append(
            np.bincount(drawn.ravel(), minlength=drawn.size).reshape(-1, size).astype(float)
        )
    return np.hstack(counts)


@compiled
def _write_errors(totals: Floats, weights: Floats, errors: Floats, variance: Floats) -> None:
    """Add up the cells' totals in `errors`, and take their weighted squares off `variance`.

    `totals` has the shape (cells, rank, values), and `errors`, which starts as zeros, the last two.
    """
    for cell in range(len(totals)):
        weight = weights[cell]
        for axis in range(len(errors)):
            total = totals[cell, axis]
            error = errors[axis]
            for index in range(len(variance)):
                error[index] += total[index]
                variance[index] -= weight * total[index] ** 2


@compiled
def _write_sums_by_side(values: Floats, errors: Floats, weights: Floats, sums: Floats) -> None:
    """Write each row's weighted sum where the error is positive, and where not, in two rows."""
    for row in range(len(values)):
        positive = 0.0
        negative = 0.0
        for column in range(len(weights)):
            term = weights[column] * values[row, column]
            if_positive = term * (errors[row, column] > 0)
            positive += if_positive
            negative += term - if_positive
        sums[0, row] = positive
        sums[1, row] = negative


class ErrorTerms:
    """The terms of the errors of some estimates, in shape (blocks, rank, columns), by cell.

    Repeats make a small resample vary less than any real sample would. So each cell's variance is
    drawn towards the observed one, by `steadying` blocks' worth.
    """

    def __init__(self, terms: Floats, cells: list[Integers], steadying: float) -> None:
        sizes = np.array([len(blocks) for blocks in cells])
        steadied = steadying / sizes
        weights = (1 - steadied) * sizes / np.maximum(sizes - 1, 1)  # of a resample's own squares
        centred = [terms[blocks] - terms[blocks].mean(axis=0) for blocks in cells]
        squares = np.square(np.concatenate(centred)).sum(axis=1)

        self._terms = [np.ascontiguousarray(cell.swapaxes(0, 1)) for cell in centred]
        self._weighted_squares = weights.repeat(sizes)[:, None] * squares
        self._weights_of_totals = weights / sizes
        self._least_variance = steadied.repeat(sizes) @ squares + TINY

    def resampled(self, counts: Floats) -> tuple[Floats, Floats]:
        """Return the errors, in shape (rank, resamples, columns), and their estimated variance."""
        variance = counts @ self._weighted_squares
        variance += self._least_variance
        n_cells, rank = len(self._terms), len(self._terms[0])
        totals = np.empty((n_cells, rank, *variance.shape))
        start = 0
        for terms, of_cell in zip(self._terms, totals, strict=True):
            stop = start + terms.shape[1]
            np.matmul(counts[:, start:stop], terms, out=of_cell)
            start = stop
        errors = np.zeros((rank, variance.size))
        flat_totals = totals.reshape(n_cells, rank, -1)
        _write_errors(flat_totals, self._weights_of_totals, errors, variance.reshape(-1))
        return errors.reshape(rank, *variance.shape), variance


class SidedEvidence(NamedTuple):
    """The evidence along a family of directions, for each sign of the effect alone.

    A hypothesis of several columns has no sign, and so only one side. A side's `peak` is its soft
    maximum, which is a little higher, and saves a pass over the resamples.
    """

    by_side: list[Evidence]
    side_of_direction: Integers  # in the data


class StudentizedResamples:
    """The resamples of a bootstrap-t of a hypothesis. The data come first, as in `SignFlips`."""

    reference = slice(0, None)

    def __init__(
        self, hypothesis: Hypothesis, cell_of_block: Integers, resampling: Resampling
    ) -> None:
        self._hypothesis = hypothesis
        self._resampling = resampling
        self._cells: list[Integers] = []
        for is_informative in hypothesis.informative_by_source:
            blocks = np.flatnonzero(is_informative)
            self._cells += [blocks[cell] for cell in cells_to_resample(cell_of_block[blocks])]
        can_keep_counts = resampling.size * len(cell_of_block) <= _MOST_COUNTS_KEPT
        self._counts = cache(self._draw_counts) if can_keep_counts else self._draw_counts

    def evidence(self, residuals: Floats, weights: Floats | None = None) -> SidedEvidence:
        """Return the evidence of the null residuals, projected on a direction in each column."""
        hypothesis = self._hypothesis
        n_directions = residuals.shape[1]
        weights = np.ones(n_directions) if weights is None else weights
        residuals = divided_or_zero(residuals, hypothesis.null_standard_error(residuals))
        terms = hypothesis.error_terms(residuals)
        estimates = (hypothesis.tested.T @ residuals)[:, None]
        variance = np.maximum(np.square(terms).sum(axis=(0, 1)), _LEAST_VARIANCE)
        observed = self._log_ratios(estimates, variance[None])

        pieces = [slice(*span) for span in spans(n_directions, _DIRECTIONS_PER_PIECE)]
        by_piece = [ErrorTerms(terms[:, :, piece], self._cells, _STEADYING) for piece in pieces]

        batch_size = _VALUES_PER_BATCH // min(n_directions, _DIRECTIONS_PER_PIECE)

        def sums_of_task(span: tuple[int, int]) -> Floats:
            counts = self._counts(*span)
            sums = []
            for first, last in spans(len(counts), batch_size):
                parts = []
                for piece, error_terms in zip(pieces, by_piece, strict=True):
                    errors, variances = error_terms.resampled(counts[first:last])
                    log_ratios = self._log_ratios(errors, variances)
                    parts.append(_sums(log_ratios, errors, weights[piece]))
                sums.append(np.sum(parts, axis=0))
            return np.concatenate(sums, axis=2)

        tasks = spans(self._resampling.size, _RESAMPLES_PER_TASK)
        with one_blas_thread():
            resampled = list(self._resampling.workers.map(sums_of_task, tasks))
        of_data = _sums(observed.copy(), estimates, weights)
        totals, ratios = np.concatenate([of_data, *resampled], axis=2)
        # The directions of the other sign, about half of all, count as no evidence.
        soft_maxima = 2 * np.log(ratios + weights.sum() / 2)
        by_side = [
            Evidence(2 * observed[0], 2 * np.log(weights), 2 * total / n_directions, soft, soft)
            for total, soft in zip(totals, soft_maxima, strict=True)
        ]
        is_negative = (estimates[0, 0] <= 0) & (hypothesis.rank == 1)
        return SidedEvidence(by_side, is_negative.astype(int))

    def _draw_counts(self, start: int, stop: int) -> Floats:
        """Return the counts of a task's resamples, which are the same for every family."""
        rng = np.random.default_rng([self._resampling.key, 2, start])
        sizes = [last - first for first, last in spans(stop - start, _RESAMPLES_PER_DRAW)]
        return np.vstack([draw_counts(self._cells, size, rng) for size in sizes])

    def _log_ratios(self, errors: Floats, variance: Floats) -> Floats:
        """Return half the evidence, as `flips` defines it."""
        rank = self._hypothesis.rank
        residual_df = self._hypothesis.residual_df
        ratios = np.einsum("jrc,jrc->rc", errors, errors)
        ratios /= variance
        ratios *= rank / residual_df
        np.log1p(ratios, out=ratios)
        ratios *= (residual_df + rank) / 2
        return ratios


def _sums(log_ratios: Floats, errors: Floats, weights: Floats) -> Floats:
    """Return each resample's sum of log ratios, and weighted sum of ratios, on each side.

    The shape is (2, sides, resamples). Overwrites `log_ratios`.
    """

    def by_side(values: Floats, column_weights: Floats) -> Floats:
        if len(errors) > 1:
            return (values @ column_weights)[None]
        sums = np.empty((2, len(values)))
        _write_sums_by_side(values, errors[0], column_weights, sums)
        return sums

    totals = by_side(log_ratios, np.ones(len(weights)))
    np.minimum(log_ratios, _MOST_LOG_RATIO, out=log_ratios)
    return np.array([totals, by_side(np.exp(log_ratios, out=log_ratios), weights)])
