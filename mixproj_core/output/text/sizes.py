"""What can be said of a contrast's size without a finding: its largest value, and its bound."""

from collections.abc import Sequence

import numpy as np

from mixproj_core._common.rounding import index_of_largest, index_of_peak
from mixproj_core.output.view.contrast import Contrast, clearest
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.output.view.terms import TestedTerm
from mixproj_core.results.base import Answer
from mixproj_core.results.places import of_channel

from .claims import Claim, ClaimType, Sentence
from .numbers import rounded_up, size_in_words
from .phrases import in_channel, joined_with_and
from .places import point_name

POOLED_EVIDENCE = "The test pools many points, so it can find what no single one shows."
_MOST_CHANNELS_NAMED = 3
# A bound tells nothing if it is beyond both of these:
_MOST_STANDARD_DEVIATIONS = 2.0
_MOST_SHARE_OF_THE_HEIGHT = 0.25  # the range of the mean curves


def largest_gap(contrast: PairContrast) -> Sentence:
    """Say where the means of a pair lie furthest apart. It must have a band."""
    assert contrast.difference is not None
    # Channels have their own units, so the effect size chooses among them.
    effect_sizes = np.nan_to_num(np.abs(contrast.difference.effect_size))
    channel = index_of_largest(effect_sizes.reshape(len(effect_sizes), -1).max(axis=0))
    estimate, low, high = contrast.band(channel)
    value = _value_at(contrast, index_of_peak(np.abs(estimate), low, high), channel)
    return Sentence(
        f"The largest gap between the {contrast.scale.mean}s"
        f"{in_channel(contrast.channels, channel)}, "
        f"{contrast.quoted_title}, is {value}.",
        value,
    )


def clearest_contrast(term: TestedTerm) -> Sentence:
    """Say where a term, none of whose own contrasts has a clear sign, comes nearest to one."""
    (contrast,) = clearest(term.contrasts, 1)
    point, channel = divmod(index_of_largest(contrast.absolute_t), contrast.channels.count)
    value = _value_at(contrast, point, channel)
    return Sentence(
        f"Its sign is not clear at any one point. It comes nearest in {contrast.named_formula}: "
        f"{value}{in_channel(contrast.channels, channel)}. {POOLED_EVIDENCE}",
        value,
    )


def ruled_out(contrasts: Sequence[Contrast], what: str, *, are_slopes: bool = False) -> str | None:
    """Say how large the bands let these contrasts be at any point, unless that tells nothing."""
    channels = contrasts[0].channels
    bounds = [_largest_within_bands(contrasts, channel) for channel in range(channels.count)]
    bounded = [
        channel
        for channel, bound in enumerate(bounds)
        if np.isfinite(contrasts[0].scale.shown(bound))
        and (are_slopes or bound <= _widest_telling_bound(contrasts[0].result, channel))
    ]
    are_many = channels.count > _MOST_CHANNELS_NAMED
    if not bounded or (are_many and len(bounded) < channels.count):
        return None

    def bound_in(channel: int) -> str:
        if contrasts[0].scale.is_log:
            size = f"a factor of {1 + rounded_up(np.expm1(bounds[channel])):g}"
        else:
            size = f"{rounded_up(bounds[channel]):g}"
        return size + in_channel(channels, channel)

    if are_many:
        sizes = f"{bound_in(index_of_largest(bounds))}, and less in the other channels"
    else:
        sizes = joined_with_and([bound_in(channel) for channel in bounded])
    claims = [
        Claim(ClaimType.BOUND, contrast, (channel,), interval=(-bounds[channel], bounds[channel]))
        for contrast in contrasts
        for channel in bounded
    ]
    return Sentence(f"The band rules out {what} larger than {sizes}.", *claims)


def _widest_telling_bound(result: Answer, channel: int) -> float:
    means = [of_channel(group.mean, channel) for group in result.groups]
    spreads = [of_channel(group.std, channel) for group in result.groups]
    typical_spread = np.sqrt(np.mean(np.square(spreads)))
    return max(
        _MOST_STANDARD_DEVIATIONS * typical_spread, _MOST_SHARE_OF_THE_HEIGHT * np.ptp(means)
    )


def _largest_within_bands(contrasts: Sequence[Contrast], channel: int) -> float:
    bands = [contrast.band(channel) for contrast in contrasts]
    return np.abs([(band.low, band.high) for band in bands]).max()


def _value_at(contrast: Contrast, point: int, channel: int) -> Sentence:
    estimate, low, high = (curve[point] for curve in contrast.band(channel))
    claim = Claim(ClaimType.SIZE, contrast, (channel,), (point,), 1, (low, high))
    size = size_in_words(contrast.scale, estimate, low, high)
    return Sentence(f"{size} at {point_name(contrast.axis, point)}", claim)
