"""Grow significant windows into a few whole regions.

A region always keeps the whole of a significant window, so it inherits the guarantee that it
contains a difference. All else here is estimation, and may look at the labels freely.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Mask

MOST_REGIONS = 6
# A region's edge lies where z falls to this share of the window's peak, within these limits:
_EDGE_SHARE = 0.3
_LOWEST_EDGE_Z = 1.0
_HIGHEST_EDGE_Z = 2.0
_LONGEST_DIP = 3  # points that clearly do not differ, across which a region may still grow
_CLEAR_Z = 2.5  # from which a region has a trend
_SHORTEST_CONSTANT_RUN = 2  # points at which all curves agree, for them to part two regions
_WIDEST_GAP_TO_CLOSE = 2  # among too many regions, in lengths of the longer neighbour


class Trend(NamedTuple):
    """Which way the second group differs in a region."""

    kind: str  # "location" or "spread"
    sign: int


@dataclass
class Region:
    start: int
    stop: int
    trend: Trend | None  # None if it is unclear

    @property
    def length(self) -> int:
        return self.stop - self.start


def varying_stretches(varies: Mask) -> list[slice]:
    """Return what lies between stretches on which all curves agree, as in a force's swing phase."""
    points = np.flatnonzero(varies)
    breaks = np.flatnonzero(np.diff(points) > _SHORTEST_CONSTANT_RUN) + 1
    parts = np.split(points, breaks)
    return [slice(int(part[0]), int(part[-1]) + 1) for part in parts if len(part) > 0]


def _n_points_to_add(z: list[float], candidates: range, sign: int, edge_z: float) -> int:
    """Return how many of these points, in turn, give the largest total excess over `edge_z`.

    No point counts for more than 1 either way, so that one spike cannot carry a region far.
    """
    total = 0.0
    best_total = 0.0
    best_count = 0
    for count, point in enumerate(candidates, 1):
        total += max(-1.0, min(1.0, sign * z[point] - edge_z))
        if total > best_total:
            best_total = total
            best_count = count
        elif best_total - total > _LONGEST_DIP:
            break
    return best_count


def _stronger_trend(z_by_kind: dict[str, list[float]], start: int, stop: int) -> Trend:
    location = sum(z_by_kind["location"][start:stop]) / (stop - start)
    spread = sum(z_by_kind["spread"][start:stop]) / (stop - start)
    if abs(location) >= abs(spread):
        return Trend("location", 1 if location > 0 else -1)
    return Trend("spread", 1 if spread > 0 else -1)


def grow(
    windows: Iterable[tuple[int, int, int]], location_z: Floats, spread_z: Floats
) -> list[Region]:
    """Extend each window both ways while the pointwise z stays high, and return them in order.

    `windows` are the start, stop and margin of significant windows, the shortest first. A window
    adds nothing if a region already lies in it, or within its margin.
    """
    n_points = len(location_z)
    z_by_kind = {"location": location_z.tolist(), "spread": spread_z.tolist()}
    is_taken = bytearray(n_points)  # quicker to search than an array, for thousands of windows
    regions = []
    for start, stop, margin in windows:
        if is_taken.find(1, max(0, start - margin), stop + margin) >= 0:
            continue
        trend = _stronger_trend(z_by_kind, start, stop)
        z = z_by_kind[trend.kind]
        peak = max(map(abs, z[start:stop]))
        edge_z = max(_LOWEST_EDGE_Z, min(_HIGHEST_EDGE_Z, _EDGE_SHARE * peak))

        previous_taken = is_taken.rfind(1, 0, start)  # -1 if there is none
        next_taken = is_taken.find(1, stop)
        if next_taken < 0:
            next_taken = n_points
        start -= _n_points_to_add(z, range(start - 1, previous_taken, -1), trend.sign, edge_z)
        stop += _n_points_to_add(z, range(stop, next_taken), trend.sign, edge_z)
        is_taken[start:stop] = b"\1" * (stop - start)

        is_clear = max(trend.sign * value for value in z[start:stop]) > _CLEAR_Z
        regions.append(Region(start, stop, trend if is_clear else None))
    return sorted(regions, key=lambda region: region.start)


def join(regions: list[Region], most: int) -> list[Region]:
    """Join close neighbours that do not oppose each other, and then the smallest of too many."""
    return _join_surplus(_join_close_neighbours(regions), most)


def _belong_together(left: Region, right: Region) -> bool:
    is_close = right.start - left.stop <= min(left.length, right.length)
    are_opposed = left.trend is not None and right.trend is not None and left.trend != right.trend
    return is_close and not are_opposed


def _join_close_neighbours(regions: list[Region]) -> list[Region]:
    joined: list[Region] = []
    for region in regions:
        while joined and _belong_together(joined[-1], region):
            left = joined.pop()
            region = Region(left.start, region.stop, left.trend or region.trend)
        joined.append(region)
    return joined


def _join_surplus(regions: list[Region], most: int) -> list[Region]:
    """Join the neighbours that span least, to leave `most`. Distant spikes always stay apart."""
    candidates = []
    for index, (left, right) in enumerate(pairwise(regions), 1):
        if right.start - left.stop <= _WIDEST_GAP_TO_CLOSE * max(left.length, right.length):
            candidates.append((right.stop - left.start, index))
    n_surplus = max(0, len(regions) - most)
    joins_previous = {index for _, index in sorted(candidates)[:n_surplus]}

    joined: list[Region] = []
    for index, region in enumerate(regions):
        if index in joins_previous:
            joined[-1] = Region(joined[-1].start, region.stop, trend=None)
        else:
            joined.append(region)
    return joined
