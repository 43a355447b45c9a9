"""Name the aspects in which the evidence of a difference lies."""

import numpy as np
from scipy import fft

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.types import Floats
from mixproj_core.engine.pool import Pool, less_stratum_means
from mixproj_core.inference.where.difference import spread_is_centred
from mixproj_core.results.places import Aspect

from .clues import Clue, Sides
from .location import location_clue
from .variation import coupling_clue, variation_clues

# Strengths, for which benchmarks/answers.py measures the error rates:
_TO_NAME_THE_STRONGEST = -2 * np.log(0.3)
_TO_NAME_ANOTHER = -2 * np.log(0.003)
_MOST_CHANNELS, _POINTS_OF_A_FIRST_LOOK = 12, 128


def _first_look(curves: Floats, varying: Floats, sides: Sides) -> float:
    """The largest z of a channel's means, of its spread, and of its variance in any octave."""
    deviations = sides.deviations(varying)
    powers = fft.dct(deviations, norm="ortho") ** 2
    octaves = np.add.reduceat(powers, 2 ** np.arange(powers.shape[1].bit_length()) - 1, axis=1)
    some = slice(None, None, 1 + curves.shape[1] // _POINTS_OF_A_FIRST_LOOK)
    features = (
        curves[:, some],
        fft.dct(curves)[:, :_POINTS_OF_A_FIRST_LOOK],
        np.abs(deviations[:, some]),
        np.cbrt(octaves),
    )
    return float(np.abs(sides.z(np.hstack(features))).max())


def _worth_describing(values: Floats, varying: Floats, sides: Sides) -> list[int]:
    """Only the clearest channel of each kind is named, so among many a first look picks some."""
    channels = np.flatnonzero(np.ptp(values, axis=0).any(axis=0)).tolist()
    if len(channels) > _MOST_CHANNELS:
        channels.sort(key=lambda c: -_first_look(values[:, :, c], varying[:, :, c], sides))
    return sorted(channels[:_MOST_CHANNELS])


def _clues(pool: Pool, only_means: bool) -> list[Clue]:
    sides, clues = Sides(pool.group == 1, pool.strata), []
    values = pool.values / (np.abs(pool.values).max(axis=(0, 1)) + 1e-300)
    varying = values
    if pool.strata is not None and spread_is_centred(pool.strata):
        rows = values.reshape(len(values), -1)
        varying = less_stratum_means(rows, pool.strata).reshape(values.shape)
    for channel in _worth_describing(values, varying, sides):
        curves = values[:, :, channel]
        unit = np.sqrt(np.square(sides.deviations(curves)).mean()) or np.ptp(curves)
        clues.append(location_clue(curves / unit, sides, channel))
        if not only_means:
            clues += variation_clues(varying[:, :, channel] / unit, sides, channel)
    handicap = 2 * np.log(pool.n_channels)
    clues = [Clue(strength - handicap, aspect) for strength, aspect in clues]
    return clues + (
        [coupling_clue(varying, sides)] if pool.n_channels > 1 and not only_means else []
    )


def aspects_of(pool: Pool, only_means: bool) -> tuple[Aspect, ...]:
    """For two groups that a test has found to differ: one of each kind, the strongest first."""
    found: dict[str, Aspect] = {}
    clues = _clues(pool, only_means)
    clues.sort(key=lambda clue: -without_rounding_error(clue.strength))
    for strength, aspect in clues:
        is_all_that_was_tested = only_means and not found
        least = _TO_NAME_ANOTHER if found else _TO_NAME_THE_STRONGEST
        if strength >= least or is_all_that_was_tested:
            found.setdefault(aspect.kind, aspect)
    if found.keys() & {"spread", "roughness"}:  # another channel has settled it
        found.pop("spread or roughness", None)
    return tuple(found.values())
