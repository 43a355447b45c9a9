"""Overlapping windows of every scale on a line of points."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mixproj_core._common.types import Floats, Integers


@dataclass(frozen=True)
class Windows:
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
        """Weights that give every scale the same total."""
        _, scale, counts = np.unique(self.lengths, return_inverse=True, return_counts=True)
        return 1 / counts[scale]


def _sliding(size: int, lengths: list[int], strides: list[int]) -> Windows:
    starts = [
        np.linspace(0, size - length, (size - length) // max(1, stride) + 1).round().astype(int)
        for length, stride in zip(lengths, strides, strict=True)
    ]
    return Windows(
        np.concatenate([np.empty(0, int), *starts]),
        np.repeat(np.array(lengths, int), [len(level) for level in starts]),
    )


@lru_cache(maxsize=16)
def single_windows(size: int) -> Windows:
    return Windows(np.arange(size), np.ones(size, int))


@lru_cache(maxsize=8)
def scan_windows(size: int) -> Windows:
    """Lengths 1, 2, 4, ... and the whole line, each overlapping the next by about half."""
    lengths = [2**level for level in range((size - 1).bit_length())] + [size]
    return _sliding(size, lengths, [length // 2 for length in lengths])


@lru_cache(maxsize=8)
def hat_windows(size: int) -> Windows:
    """Three blocks of 1, 2, 4, ... points each, moved along by half a block."""
    blocks = [2**level for level in range((size // 3).bit_length())]
    return _sliding(size, [3 * block for block in blocks], [block // 2 for block in blocks])
