"""Overlapping windows of every scale on a line of points."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mixproj_core._common.types import Floats, Integers

_BLOCKS_IN_A_HAT = 3


@dataclass(frozen=True)
class Windows:
    """Runs of neighbouring points. The windows of one length make up a scale."""

    starts: Integers
    lengths: Integers

    @cached_property
    def stops(self) -> Integers:
        return self.starts + self.lengths

    @cached_property
    def longest(self) -> int:
        return int(self.lengths.max())

    @cached_property
    def weights(self) -> Floats:
        """A weight for each window, such that every scale has the same total."""
        _, scale, counts = np.unique(self.lengths, return_inverse=True, return_counts=True)
        return 1 / counts[scale]


def _even_starts(size: int, length: int, stride: int) -> Integers:
    """Return starts about `stride` apart, for windows that reach both ends of the line."""
    last_start = size - length
    count = last_start // max(1, stride) + 1
    return np.linspace(0, last_start, count).round().astype(int)


def _sliding(size: int, lengths: list[int], strides: list[int]) -> Windows:
    starts_by_scale = [
        _even_starts(size, length, stride) for length, stride in zip(lengths, strides, strict=True)
    ]
    counts = [len(starts) for starts in starts_by_scale]
    return Windows(
        starts=np.concatenate([np.empty(0, int), *starts_by_scale]),  # there may be no scales
        lengths=np.repeat(np.array(lengths, int), counts),
    )


@lru_cache(maxsize=16)
def single_windows(size: int) -> Windows:
    """Return a window for each single point."""
    return Windows(np.arange(size), np.ones(size, int))


@lru_cache(maxsize=8)
def scan_windows(size: int) -> Windows:
    """Return windows of 1, 2, 4, ... points and the whole line, overlapping by about half."""
    powers_below_size = [2**level for level in range((size - 1).bit_length())]
    lengths = [*powers_below_size, size]
    return _sliding(size, lengths, strides=[length // 2 for length in lengths])


@lru_cache(maxsize=8)
def hat_windows(size: int) -> Windows:
    """Return windows of three blocks of 1, 2, 4, ... points each, moved along by half a block."""
    blocks = [2**level for level in range((size // _BLOCKS_IN_A_HAT).bit_length())]
    lengths = [_BLOCKS_IN_A_HAT * block for block in blocks]
    return _sliding(size, lengths, strides=[block // 2 for block in blocks])
