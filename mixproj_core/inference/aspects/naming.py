"""Name the aspects in which the evidence of a difference lies."""

import numpy as np
from scipy import fft

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.types import Floats
from mixproj_core.engine.pool import Pool, subtract_stratum_means
from mixproj_core.inference.means.scaling import TINY, thinned
from mixproj_core.inference.where.spread import spread_is_centred
from mixproj_core.results.places import Aspect

from .coupling import coupling_candidate
from .location import location_candidate
from .strength import Candidate, Grouping
from .variation import variation_candidates

# Strengths, for which benchmarks/answers.py measures the error rates:
_TO_NAME_THE_STRONGEST = -2 * np.log(0.1)
_TO_NAME_ANOTHER = -2 * np.log(0.003)
_MOST_CHANNELS = 12  # that are described; among more, a quick screening picks these
_SCREENED_POINTS = 128


def _screening_z(for_location: Floats, for_spread: Floats, grouping: Grouping) -> float:
    """Return the largest |z| of a channel's means, of its spread, and of any octave's variance."""
    deviations = grouping.deviations(for_spread)
    powers = fft.dct(deviations, norm="ortho") ** 2
    octave_starts = 2 ** np.arange(powers.shape[1].bit_length()) - 1
    features = (
        thinned(for_location, _SCREENED_POINTS),
        fft.dct(for_location)[:, :_SCREENED_POINTS],
        np.abs(thinned(deviations, _SCREENED_POINTS)),
        np.cbrt(np.add.reduceat(powers, octave_starts, axis=1)),
    )
    return float(np.abs(grouping.z(np.hstack(features))).max())


def _channels_to_describe(
    for_location: Floats, for_spread: Floats, grouping: Grouping
) -> list[int]:
    """Return the channels that vary, or the most promising: only each kind's clearest is named."""

    def screening_z(channel: int) -> float:
        return _screening_z(for_location[:, :, channel], for_spread[:, :, channel], grouping)

    channels = np.flatnonzero(np.ptp(for_location, axis=0).any(axis=0)).tolist()
    if len(channels) > _MOST_CHANNELS:
        channels.sort(key=screening_z, reverse=True)
    return sorted(channels[:_MOST_CHANNELS])


def _candidates(pool: Pool, only_means: bool) -> list[Candidate]:
    grouping = Grouping(pool.group == 1, pool.strata)
    for_location = pool.values / (np.abs(pool.values).max(axis=(0, 1)) + TINY)
    for_spread = for_location
    if pool.strata is not None and spread_is_centred(pool.strata):
        rows = for_location.reshape(len(for_location), -1)
        for_spread = subtract_stratum_means(rows, pool.strata).reshape(for_location.shape)

    in_channels = []
    for channel in _channels_to_describe(for_location, for_spread, grouping):
        curves = for_location[:, :, channel]
        scale = np.sqrt(np.square(grouping.deviations(curves)).mean())
        if scale == 0:  # each group is copies of one curve
            scale = np.ptp(curves)
        location = location_candidate(curves / scale, grouping, channel)
        in_channels.append(location)
        if not only_means:
            in_channels += variation_candidates(
                for_spread[:, :, channel] / scale,
                grouping,
                channel,
                means_differ=location.strength >= _TO_NAME_ANOTHER,
            )

    bonferroni_penalty = 2 * np.log(pool.n_channels)
    candidates = [
        Candidate(strength - bonferroni_penalty, aspect) for strength, aspect in in_channels
    ]
    if pool.n_channels > 1 and not only_means:
        candidates.append(coupling_candidate(for_spread, grouping))
    return candidates


def aspects_of(pool: Pool, only_means: bool) -> tuple[Aspect, ...]:
    """Return the aspects of two groups that a test found to differ, the strongest first.

    There is at most one of each kind. `only_means` says that the test was of the means alone.
    """
    candidates = _candidates(pool, only_means)
    candidates.sort(key=lambda candidate: -without_rounding_error(candidate.strength))
    named: dict[str, Aspect] = {}
    for strength, aspect in candidates:
        if named:
            is_named = strength >= _TO_NAME_ANOTHER
        else:  # after a test of means, it is the means that differ, however weak they look here
            is_named = only_means or strength >= _TO_NAME_THE_STRONGEST
        if is_named:
            named.setdefault(aspect.kind, aspect)
    if "spread" in named or "roughness" in named:  # another channel has settled it
        named.pop("spread or roughness", None)
    return tuple(named.values())
