"""What can be said of a contrast's size without a finding: its largest value, and its bound."""

from collections.abc import Sequence

import numpy as np

from mixproj_core._common.rounding import index_of_largest, index_of_peak
from mixproj_core.output.view.contrast import Contrast, clearest
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.output.view.terms import TestedTerm

from .numbers import rounded_up, with_interval
from .phrases import in_channel, joined_with_and

_MOST_CHANNELS_NAMED = 3


def largest_gap(contrast: PairContrast) -> str | None:
    """Say where the means of a pair lie furthest apart, or return None if it has no band."""
    if contrast.difference is None:
        return None
    # Channels have their own units, so the effect size chooses among them.
    effect_sizes = np.nan_to_num(np.abs(contrast.difference.effect_size))
    channel = index_of_largest(effect_sizes.reshape(len(effect_sizes), -1).max(axis=0))
    estimate, low, high = contrast.band(channel)
    peak = index_of_peak(np.abs(estimate), low, high)
    return (
        f"The largest gap between the means{in_channel(contrast.channels, channel)}, "
        f"{contrast.quoted_title}, is {_value_at(contrast, peak, channel)}."
    )


def clearest_contrast(term: TestedTerm) -> str:
    """Say where a term in which no band excludes zero comes nearest to that."""
    (contrast,) = clearest(term.contrasts, 1)
    point, channel = divmod(index_of_largest(contrast.absolute_t), contrast.channels.count)
    return (
        f"No band excludes zero. The clearest contrast, {contrast.title}, is "
        f"{_value_at(contrast, point, channel)}{in_channel(contrast.channels, channel)}."
    )


def ruled_out(contrasts: Sequence[Contrast], what: str = "difference of means") -> str | None:
    """Say how large the bands let these contrasts be at any point, or return None if unbounded."""
    channels = contrasts[0].channels
    bounds = [_largest_within_bands(contrasts, channel) for channel in range(channels.count)]
    if not np.isfinite(bounds).all():
        return None

    def bound_in(channel: int) -> str:
        return f"{rounded_up(bounds[channel]):g}{in_channel(channels, channel)}"

    if channels.count > _MOST_CHANNELS_NAMED:
        sizes = f"{bound_in(index_of_largest(bounds))}, and less in the other channels"
    else:
        sizes = joined_with_and([bound_in(channel) for channel in range(channels.count)])
    return f"The band rules out a {what} larger than {sizes}."


def _largest_within_bands(contrasts: Sequence[Contrast], channel: int) -> float:
    bands = [contrast.band(channel) for contrast in contrasts]
    return np.abs([(band.low, band.high) for band in bands]).max()


def _value_at(contrast: Contrast, point: int, channel: int) -> str:
    estimate, low, high = contrast.band(channel)
    size = with_interval(estimate[point], low[point], high[point])
    return f"{size} at {contrast.axis.label(point)}"
