"""From the adjusted p-values of any search to its findings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_peak
from mixproj_core._common.types import Floats, Mask
from mixproj_core.results.places import Difference, Finding, Localization

from .regions import grow, join, varying_stretches
from .search import Seeds


class Found(NamedTuple):
    """The adjusted p-values of one channel."""

    channel: int
    name: str | int | None
    pvalues: dict[str, Floats]  # for each list of places
    by_frequency: Floats  # with a row for location and one for spread

    def rhythm(self, first: int, last: int, kind: str) -> Finding:
        pvalue = float(self.by_frequency[:, first : last + 1].min())
        return Finding("frequency", first, last, kind, pvalue, self.name)


def channel_label(
    channel: int, shape: tuple[int, ...], channels: Sequence[str] | None
) -> str | int | None:
    return channels[channel] if channels else channel if shape[1:] else None


def localization_of(
    searched: list[dict[str, Floats]],
    findings_in: Callable[[Found], Iterable[Finding]],
    shape: tuple[int, ...],
    channels: Sequence[str] | None,
    alpha: float,
) -> Localization:
    findings, in_time, in_frequency, n_points = list[Finding](), [], [], shape[0]
    for channel, found in enumerate(searched):
        waves, never = found["waves"].reshape(-1, 2).min(axis=1), np.ones(len(found["means"]))
        location = np.minimum(found["means"], found.get("ranks", never))
        in_time.append([location[:n_points], found.get("spread", never)[:n_points]])
        in_frequency.append(np.array([waves, found.get("power", np.ones(len(waves)))]))
        if min(pvalues.min() for pvalues in found.values()) <= alpha:
            name = channel_label(channel, shape, channels)
            findings += findings_in(Found(channel, name, found, in_frequency[-1]))
    arrays = (np.stack(pvalues, axis=-1) for pvalues in (in_time, in_frequency))
    shaped = (pvalues.reshape(2, -1, *shape[1:]) for pvalues in arrays)
    return Localization(alpha, tuple(findings), *shaped)


def regions_from(
    seeds: Seeds, varies: Mask, shift: Floats, spread: Floats, most: int
) -> Iterator[tuple[Finding, Seeds, int]]:
    """Each region, with the seeds around it and the strongest of those that it holds."""
    for stretch in varying_stretches(varies):
        own = seeds.within(varies, stretch)
        for region in join(grow(own.cut_to(stretch), shift[stretch], spread[stretch]), most):
            start, stop = stretch.start + region.start, stretch.start + region.stop
            best = own.strongest(slice(start, stop), stretch)
            yield Finding("time", start, stop - 1, "location", float(own.pvalues[best])), own, best


def sized(finding: Finding, band: Difference, channel: int) -> Finding:
    inside = slice(finding.first, finding.last + 1)
    size, low, high = (
        array.reshape(len(array), -1)[inside, channel]
        for array in (band.estimate, band.low, band.high)
    )
    signs = (low > 0).astype(int) - (high < 0)
    peak = index_of_peak(np.abs(size * signs if signs.any() else size), low, high)
    sign = int(signs[peak])
    finding = replace(finding, sign=sign, peak=finding.first + peak, size=size[peak].item())
    if np.isnan(low[peak]):  # the design leaves nothing to estimate the noise from
        return finding
    return replace(finding, low=low[peak].item(), high=high[peak].item())
