"""Turn the adjusted p-values of any search into its findings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_peak
from mixproj_core._common.types import Floats, Mask
from mixproj_core.results.places import Difference, Finding, Localization, of_channel

from .regions import MOST_REGIONS, grow, join, varying_stretches
from .rhythms import Rhythm
from .significant_windows import SignificantWindows, Window


class ChannelPvalues(NamedTuple):
    """The adjusted p-values of one channel."""

    channel: int
    label: str | int | None  # what a `Finding` calls the channel
    by_list: dict[str, Floats]  # for each list of places
    by_frequency: Floats  # with a row for location and one for spread

    def finding_of(self, rhythm: Rhythm) -> Finding:
        pvalue = float(self.by_frequency[:, rhythm.first : rhythm.last + 1].min())
        return Finding("frequency", rhythm.first, rhythm.last, rhythm.kind, pvalue, self.label)


def channel_label(
    channel: int, shape: tuple[int, ...], channels: Sequence[str] | None
) -> str | int | None:
    """Return the channel's name, or else its index, or None if curves have no axis of channels."""
    if channels:
        return channels[channel]
    return channel if len(shape) > 1 else None


def _point_pvalues(by_list: dict[str, Floats], n_points: int) -> Floats:
    """Return a row for location and one for spread. The first windows are the single points."""
    not_searched = np.ones(n_points)
    ranks = by_list.get("ranks", not_searched)[:n_points]
    spread = by_list.get("spread", not_searched)[:n_points]
    return np.array([np.minimum(by_list["means"][:n_points], ranks), spread])


def _frequency_pvalues(by_list: dict[str, Floats]) -> Floats:
    """Return a row for location, from the better of cosine and sine, and one for spread."""
    location = by_list["waves"].reshape(-1, 2).min(axis=1)
    not_searched = np.ones(len(location))
    return np.array([location, by_list.get("power", not_searched)])


def localization_of(
    pvalues: list[dict[str, Floats]],
    findings_in: Callable[[ChannelPvalues], Iterable[Finding]],
    shape: tuple[int, ...],
    channels: Sequence[str] | None,
    alpha: float,
) -> Localization:
    """Gather a search's results, given the adjusted p-values of each channel and list of places.

    `findings_in` is called for each channel that has a significant place.
    """
    n_points, *channel_axis = shape
    by_point = [_point_pvalues(by_list, n_points) for by_list in pvalues]
    by_frequency = [_frequency_pvalues(by_list) for by_list in pvalues]
    findings: list[Finding] = []
    for channel, by_list in enumerate(pvalues):
        smallest = min(of_places.min() for of_places in by_list.values())
        if smallest <= alpha:
            label = channel_label(channel, shape, channels)
            findings += findings_in(ChannelPvalues(channel, label, by_list, by_frequency[channel]))
    return Localization(
        alpha=alpha,
        findings=tuple(findings),
        time_pvalues=np.stack(by_point, axis=-1).reshape(2, -1, *channel_axis),
        frequency_pvalues=np.stack(by_frequency, axis=-1).reshape(2, -1, *channel_axis),
    )


def find_regions(
    windows: SignificantWindows,
    varies: Mask,
    location_z: Floats,
    spread_z: Floats,
    has_rhythm: bool,
) -> Iterator[tuple[Finding, Window]]:
    """Yield each region of one channel, as yet of the kind "location", and its strongest window."""
    most = 1 if has_rhythm else MOST_REGIONS  # the crests of a rhythm are one difference, not many
    for stretch in varying_stretches(varies):
        in_stretch = windows.within(varies, stretch)
        grown = grow(in_stretch.cut_to(stretch), location_z[stretch], spread_z[stretch])
        for region in join(grown, most):
            start = stretch.start + region.start
            stop = stretch.start + region.stop
            strongest = in_stretch.strongest(slice(start, stop), stretch)
            yield Finding("time", start, stop - 1, "location", strongest.pvalue), strongest


def with_size(finding: Finding, band: Difference, channel: int) -> Finding:
    """Add the region's largest difference, from where the band excludes zero if it ever does."""
    inside = slice(finding.first, finding.last + 1)
    estimate = of_channel(band.estimate, channel)[inside]
    low = of_channel(band.low, channel)[inside]
    high = of_channel(band.high, channel)[inside]
    signs = (low > 0).astype(int) - (high < 0)
    sizes = np.abs(estimate * signs) if signs.any() else np.abs(estimate)
    peak = index_of_peak(sizes, low, high)
    finding = replace(
        finding, sign=int(signs[peak]), peak=finding.first + peak, size=estimate[peak].item()
    )
    if np.isnan(low[peak]):  # the design leaves nothing to estimate the noise from
        return finding
    return replace(finding, low=low[peak].item(), high=high[peak].item())
