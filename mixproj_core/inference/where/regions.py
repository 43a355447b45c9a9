"""Grow significant windows into a few whole regions.

A region always keeps the whole of a significant window, so it inherits the guarantee that it
contains a difference. All else here is estimation, and may look at the labels freely.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mixproj_core._common.types import Floats, Mask

_EDGE_SHARE = 0.3  # an edge lies where z falls to this share of the window's peak
_LOWEST_EDGE, _HIGHEST_EDGE = 1.0, 2.0
_LONGEST_DIP = 3  # in points that clearly do not differ
_CLEAR = 2.5  # the z at which a window has a direction of its own
_SHORTEST_REST = 2  # points at which all curves agree, for them to part two regions
MOST_REGIONS = 6


@dataclass
class Region:
    start: int
    stop: int
    trend: int  # 1 or -1 for a shift, 2 or -2 for more or less spread, 0 if unclear


def spread_z(values: Floats, in_y: Mask) -> Floats:
    """Levene's t for each column, roughly as a standard normal number."""
    values = values / (np.abs(values).max(axis=0) + 1e-300)
    x, y = (np.abs(group - group.mean(axis=0)) for group in (values[~in_y], values[in_y]))
    gap, freedom = y.mean(axis=0) - x.mean(axis=0), max(len(values) - 2, 1)
    squares = (len(x) * x.var(axis=0) + len(y) * y.var(axis=0)) * (1 / len(x) + 1 / len(y))
    return np.sign(gap) * np.sqrt(freedom * np.log1p(gap**2 / (squares + 1e-24)))


def varying_stretches(varies: Mask) -> list[slice]:
    """What lies between stretches on which all curves agree, such as a force's swing phase."""
    at = np.flatnonzero(varies)
    parts = np.split(at, np.flatnonzero(np.diff(at) > _SHORTEST_REST) + 1)
    return [slice(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]


def _extension(z: list[float], points: range, sign: int, edge: float) -> int:
    """How many of these points to add: as many as give the largest total excess over `edge`."""
    total, best, count = 0.0, 0.0, 0
    for taken, point in enumerate(points, 1):
        total += max(-1.0, min(1.0, sign * z[point] - edge))
        if total > best:
            best, count = total, taken
        elif best - total > _LONGEST_DIP:
            break
    return count


def grow(seeds: Iterable[tuple[int, int, int]], shift: Floats, spread: Floats) -> list[Region]:
    """`seeds` are the start, stop and margin of significant windows, the shortest first.

    A window adds nothing if a region already lies in it, or within its margin.
    """
    size, profiles = len(shift), {1: shift.tolist(), 2: spread.tolist()}
    taken, regions = bytearray(size), []
    for start, stop, margin in seeds:
        if taken.find(1, max(0, start - margin), stop + margin) >= 0:
            continue
        means = {kind: sum(z[start:stop]) / (stop - start) for kind, z in profiles.items()}
        kind = 1 if abs(means[1]) >= abs(means[2]) else 2
        z, sign = profiles[kind], 1 if means[kind] > 0 else -1
        edge = max(_LOWEST_EDGE, min(_HIGHEST_EDGE, _EDGE_SHARE * max(map(abs, z[start:stop]))))
        before, after = taken.rfind(1, 0, start), taken.find(1, stop)
        start -= _extension(z, range(start - 1, before, -1), sign, edge)
        stop += _extension(z, range(stop, size if after < 0 else after), sign, edge)
        taken[start:stop] = b"\1" * (stop - start)
        is_clear = max(sign * value for value in z[start:stop]) > _CLEAR
        regions.append(Region(start, stop, sign * kind * is_clear))
    return sorted(regions, key=lambda region: region.start)


def _gap(left: Region, right: Region) -> int:
    return right.start - left.stop


def _lengths(left: Region, right: Region) -> tuple[int, int]:
    return left.stop - left.start, right.stop - right.start


def join(regions: list[Region], most: int) -> list[Region]:
    """Join close neighbours that do not oppose each other, and then the smallest of too many."""
    joined: list[Region] = []
    for region in regions:
        while joined and _gap(last := joined[-1], region) <= min(_lengths(last, region)):
            if last.trend and region.trend and last.trend != region.trend:
                break
            region = Region(joined.pop().start, region.stop, last.trend or region.trend)
        joined.append(region)

    # Distant spikes stay apart, however many they are.
    seams = [
        (right.stop - left.start, index)
        for index, (left, right) in enumerate(pairwise(joined))
        if _gap(left, right) <= 2 * max(_lengths(left, right))
    ]
    closed = {index for _, index in sorted(seams)[: max(0, len(joined) - most)]}
    few: list[Region] = []
    for index, region in enumerate(joined):
        few.append(Region(few.pop().start, region.stop, 0) if index - 1 in closed else region)
    return few
