"""The evidence against a hypothesis along many directions, as observed and under sign flips.

For an F ratio with r and v degrees of freedom, the evidence is (v + r) log(1 + rF / v). That is
twice the log of the Gaussian likelihood ratio, for the residuals of the null model.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.types import Floats
from mixproj_core.engine.threads import Workers, one_blas_thread, spans

from .hypothesis import Hypothesis
from .scaling import divided_or_zero

# The directions are cut into pieces that fit the memory, and the resamples into batches whose
# products fit the cache. A task is what one thread takes at a time.
_VALUES_PER_PIECE = 2**22
_MOST_DIRECTIONS_PER_PIECE = 1024
_VALUES_PER_BATCH = 2**15
_FEWEST_RESAMPLES_PER_BATCH = 32
_BATCHES_PER_TASK = 32
TIE_TOLERANCE = 1e-9  # statistics this close count as tied, which can only raise the p-value

PackedSigns = NDArray[np.uint8]  # a row for each resample, with a bit set for each flipped block


class Evidence(NamedTuple):
    """The evidence e along a family of directions whose prior weights are w."""

    # For each direction:
    observed: Floats  # e
    log_weights: Floats  # 2 log(w), which is on the scale of e
    # For the data, and then for each resample:
    mean: Floats  # of e over the directions
    soft_maximum: Floats  # 2 log(sum(w * exp(e / 2)))
    peak: Floats  # the largest e + 2 log(w)


class Resampling(NamedTuple):
    """How many resamples to draw, from which seed, and on which threads."""

    size: int
    key: int
    workers: Workers


def _all_sign_patterns(n_blocks: int) -> PackedSigns:
    """List the patterns in which the first block keeps its sign. Flipping all changes no F."""
    even_numbers = np.arange(0, 2**n_blocks, 2, dtype="<u4")
    return even_numbers.view(np.uint8).reshape(len(even_numbers), even_numbers.itemsize)


def _random_sign_patterns(n_blocks: int, resampling: Resampling) -> PackedSigns:
    n_bytes = math.ceil(n_blocks / 8)
    rng = np.random.default_rng(resampling.key)
    return rng.integers(256, size=(resampling.size, n_bytes), dtype=np.uint8)


def share_as_large(statistics: Floats, reference: slice = slice(None)) -> float:
    """Return the share of the `reference` entries that reach the first, which is the data's."""
    return float(np.mean(statistics[reference] >= statistics[0] - TIE_TOLERANCE))


def _summarize(log_ratios: Floats, log_weights: Floats) -> Floats:
    """Return three rows: each resample's sum, soft maximum and peak. Overwrites `log_ratios`."""
    total = log_ratios.sum(axis=1)
    log_ratios += log_weights
    peak = log_ratios.max(axis=1)
    log_ratios -= peak[:, None]  # so that the exponentials cannot overflow
    soft_maximum = peak + np.log(np.exp(log_ratios, out=log_ratios).sum(axis=1))
    return np.array([total, soft_maximum, peak])


class SignFlips:
    """The resamples of a wild bootstrap, in which each block's whole residual may change sign.

    An exact test with few blocks takes every pattern of signs. Any other draws them at random.
    `inflation` multiplies each row's residual in the resamples, but not in the data.
    """

    def __init__(self, hypothesis: Hypothesis, inflation: Floats, resampling: Resampling) -> None:
        self.hypothesis = hypothesis
        self._inflation = inflation
        self._workers = resampling.workers
        n_blocks = hypothesis.blocks.count
        self.is_enumerated = hypothesis.is_exact and 2 ** (n_blocks - 1) <= resampling.size
        # Statistics come with the observed one first, which is ranked among those in `reference`.
        if self.is_enumerated:
            self._patterns = _all_sign_patterns(n_blocks)
            self.reference = slice(1, None)  # the patterns already include the observed signs
        else:
            self._patterns = _random_sign_patterns(n_blocks, resampling)
            self.reference = slice(0, None)

    def pvalue(self, statistics: Floats) -> float:
        """Return the share of the statistics that reach the observed one, which comes first."""
        return share_as_large(statistics, self.reference)

    def evidence(self, residuals: Floats, weights: Floats | None = None) -> Evidence:
        """Return the evidence of the null residuals, projected on a direction in each column."""
        n_directions = residuals.shape[1]
        log_weights = np.zeros(n_directions) if weights is None else np.log(weights)
        values_per_direction = self.hypothesis.n_axes * self.hypothesis.blocks.count
        piece_size = min(_VALUES_PER_PIECE // values_per_direction, _MOST_DIRECTIONS_PER_PIECE)
        observed = []
        summaries = []
        with one_blas_thread():
            for start, stop in spans(n_directions, piece_size):
                log_ratios, summary = self._score(residuals[:, start:stop], log_weights[start:stop])
                observed.append(log_ratios)
                summaries.append(summary)
        totals, soft_maxima, peaks = np.stack(summaries, axis=1)
        return Evidence(
            observed=2 * np.concatenate(observed),
            log_weights=2 * log_weights,
            mean=2 * totals.sum(axis=0) / n_directions,
            soft_maximum=2 * np.logaddexp.reduce(soft_maxima),
            peak=2 * peaks.max(axis=0),
        )

    def _to_log_ratios(self, f_ratios: Floats) -> Floats:
        """Turn F ratios into log likelihood ratios, which are half the evidence, in place."""
        rank = self.hypothesis.rank
        residual_df = self.hypothesis.residual_df
        f_ratios *= rank / residual_df
        np.log1p(f_ratios, out=f_ratios)
        f_ratios *= (residual_df + rank) / 2
        return f_ratios

    def _score(self, residuals: Floats, log_weights: Floats) -> tuple[Floats, Floats]:
        """Return the observed log likelihood ratios, and `_summarize` of the data and resamples."""
        hypothesis = self.hypothesis
        n_blocks = hypothesis.blocks.count
        residuals = divided_or_zero(residuals, hypothesis.null_standard_error(residuals))
        unchanged_signs = np.ones((1, n_blocks))
        observed = self._to_log_ratios(hypothesis.robust_f(residuals)(unchanged_signs))
        resampled_f = hypothesis.robust_f(residuals * self._inflation[:, None])

        values_per_resample = hypothesis.n_axes * residuals.shape[1]
        batch_size = max(_VALUES_PER_BATCH // values_per_resample, _FEWEST_RESAMPLES_PER_BATCH)

        def score_batch(patterns: PackedSigns, buffer: Floats) -> Floats:
            is_flipped = np.unpackbits(patterns, axis=1, count=n_blocks, bitorder="little")
            log_ratios = self._to_log_ratios(resampled_f(1.0 - 2.0 * is_flipped, buffer))
            # Signs that all agree give the data back. They must tie with them despite the
            # inflation, or a few blocks could reach any p-value.
            for is_informative in hypothesis.informative_by_source:
                signs_agree = np.ptp(is_flipped[:, is_informative], axis=1) == 0
                log_ratios[signs_agree] = observed
            return _summarize(log_ratios, log_weights)

        def score_task(span: tuple[int, int]) -> Floats:
            start, stop = span
            buffer = np.empty((batch_size, values_per_resample))
            summaries = [
                score_batch(self._patterns[first : first + batch_size], buffer)
                for first in range(start, stop, batch_size)
            ]
            return np.hstack(summaries)

        tasks = spans(len(self._patterns), batch_size * _BATCHES_PER_TASK)
        resampled = self._workers.map(score_task, tasks)
        return observed[0], np.hstack([_summarize(observed.copy(), log_weights), *resampled])
