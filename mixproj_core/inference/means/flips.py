"""The evidence against a hypothesis along many directions, as observed and under sign flips."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.types import Floats
from mixproj_core.engine.threads import Workers, one_blas_thread, spans

from .hypothesis import Hypothesis

# A batch's products fit the cache, and a piece's share of the data the memory.
_VALUES_PER_BATCH, _VALUES_PER_PIECE = 2**15, 2**22
_FEWEST_IN_A_BATCH, _MOST_DIRECTIONS = 32, 1024
_BATCHES_PER_TASK = 32
_TIE_TOLERANCE = 1e-9


class Evidence(NamedTuple):
    """On the scale of twice a log likelihood ratio. The last three start with the observed one."""

    observed: Floats  # these two for each direction
    handicaps: Floats  # which the peaks add
    mean: Floats
    soft_peak: Floats
    peak: Floats


class Resampling(NamedTuple):
    size: int
    key: int
    workers: Workers


class Flips:
    """A wild bootstrap: each block's whole residual changes sign at random.

    An exact test with few blocks takes every pattern. Changing all signs changes no statistic, so
    the first block then keeps its own.
    """

    def __init__(self, hypothesis: Hypothesis, inflation: Floats, resampling: Resampling) -> None:
        count, key, self.workers = resampling.size, resampling.key, resampling.workers
        self.hypothesis, self._inflation = hypothesis, inflation
        n_blocks = hypothesis.blocks.count
        self.are_all = hypothesis.is_exact and 2 ** (n_blocks - 1) <= count
        if self.are_all:
            patterns = np.arange(0, 2**n_blocks, 2, dtype="<u4")
            self._bits = patterns.view(np.uint8).reshape(len(patterns), 4)
        else:
            shape = count, -(-n_blocks // 8)
            self._bits = np.random.default_rng(key).integers(256, size=shape, dtype=np.uint8)
        self.count = len(self._bits)
        self.reference = slice(int(self.are_all), None)  # in which the observed one is ranked

    def pvalue(self, statistics: Floats) -> float:
        return float(np.mean(statistics[self.reference] >= statistics[0] - _TIE_TOLERANCE))

    def _half_evidence(self, ratios: Floats) -> Floats:
        """In place."""
        rank, freedom = self.hypothesis.rank, self.hypothesis.freedom
        ratios *= rank / freedom
        np.log1p(ratios, out=ratios)
        ratios *= (freedom + rank) / 2
        return ratios

    def _of_some(self, residuals: Floats, handicaps: Floats) -> tuple[Floats, Floats]:
        """Half the observed evidence, and rows for its sum, soft peak and peak."""
        hypothesis, n_blocks = self.hypothesis, self.hypothesis.blocks.count
        spread = hypothesis.null_spread(residuals)
        residuals = residuals / np.where(spread > 0, spread, np.inf)
        observed = self._half_evidence(hypothesis.robust_f(residuals)(np.ones((1, n_blocks))))
        resampled = hypothesis.robust_f(residuals * self._inflation[:, None])

        def summed_up(found: Floats) -> Floats:
            total = found.sum(axis=1)
            found += handicaps
            peak = found.max(axis=1)
            found -= peak[:, None]
            return np.array([total, peak + np.log(np.exp(found, out=found).sum(axis=1)), peak])

        def of_batch(packed: NDArray[np.uint8], scratch: Floats) -> Floats:
            bits = np.unpackbits(packed, axis=1, count=n_blocks, bitorder="little")
            found = self._half_evidence(resampled(1.0 - 2.0 * bits, scratch))
            # Signs that all agree give the data back. They must tie with them despite the
            # inflation, or a few blocks could reach any p-value.
            found[np.ptp(bits[:, hypothesis.counts], axis=1) == 0] = observed
            return summed_up(found)

        size = _VALUES_PER_BATCH // (hypothesis.width * residuals.shape[1])
        size = max(size, _FEWEST_IN_A_BATCH)

        def of_task(span: tuple[int, int]) -> Floats:
            scratch = np.empty((size, hypothesis.width * residuals.shape[1]))
            batches = (self._bits[at : at + size] for at in range(*span, size))
            return np.hstack([of_batch(batch, scratch) for batch in batches])

        tasks = self.workers.map(of_task, spans(self.count, size * _BATCHES_PER_TASK))
        return observed[0], np.hstack([summed_up(observed.copy()), *tasks])

    def evidence(self, residuals: Floats, weights: Floats | None = None) -> Evidence:
        """`residuals` are those under the null, projected on a direction in each column."""
        n_directions = residuals.shape[1]
        handicaps = np.zeros(n_directions) if weights is None else np.log(weights)
        most = _VALUES_PER_PIECE // (self.hypothesis.width * self.hypothesis.blocks.count)
        pieces = [slice(*span) for span in spans(n_directions, min(most, _MOST_DIRECTIONS))]
        with one_blas_thread():
            parts = [self._of_some(residuals[:, piece], handicaps[piece]) for piece in pieces]
        totals, soft_peaks, peaks = np.stack([rows for _, rows in parts], axis=1)
        return Evidence(
            2 * np.concatenate([observed for observed, _ in parts]),
            2 * handicaps,
            2 * totals.sum(axis=0) / n_directions,
            2 * np.logaddexp.reduce(soft_peaks),
            2 * peaks.max(axis=0),
        )
