"""The labellings that calibrate a test: the observed one, then random ones or all of them.

Every design is a set of strata within which labels move: one stratum for free relabelling, and
strata of two for pairs. Labellings are packed 64 to a block, as one 64-bit word for each curve.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._jit import compiled
from .._types import Floats, Integers, Mask
from .pool import Pool

LANES = 64
Words = NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MANY_SPLITS = 10**12  # counting stops here, far past any number of permutations


@dataclass(frozen=True)
class Scheme:
    """Where labels may move: `marked[s]` of the next `sizes[s]` members carry the mark."""

    members: Integers
    sizes: Integers
    marked: Integers
    observed: Mask

    def splits_by_stratum(self) -> list[int] | None:
        """How many ways each stratum can be labelled, or None if the product is huge."""
        counts, total = [], 1
        for size, marked in zip(self.sizes.tolist(), self.marked.tolist(), strict=True):
            if min(marked, size - marked) > 40:
                return None
            counts.append(math.comb(size, marked))
            total *= counts[-1]
            if total > _MANY_SPLITS:
                return None
        return counts


def scheme_of(pool: Pool) -> Scheme:
    """Lay the design out so that row order, stratum names and group order leave no trace."""
    n_curves = len(pool.in_x)
    if pool.strata is None:
        observed = pool.in_x if 2 * np.count_nonzero(pool.in_x) <= n_curves else ~pool.in_x
        marked = np.array([np.count_nonzero(observed)])
        return Scheme(np.arange(n_curves), np.array([n_curves]), marked, observed)

    sizes = np.bincount(pool.strata)
    strata = np.split(np.argsort(pool.strata, kind="stable"), np.cumsum(sizes)[:-1])
    contents = [pool.first_copy[members].tolist() for members in strata]

    def layout(observed: Mask) -> Scheme:
        marked = np.bincount(np.asarray(pool.strata)[observed], minlength=len(sizes))
        order = sorted(range(len(sizes)), key=lambda s: (contents[s], marked[s]))
        return Scheme(
            np.concatenate([strata[s] for s in order]), sizes[order], marked[order], observed
        )

    return min(layout(pool.in_x), layout(~pool.in_x), key=lambda scheme: scheme.marked.tolist())


@compiled
def _splitmix(state: np.uint64) -> np.uint64:
    """The output of the SplitMix64 generator, whose state advances by `_STEP` each time."""
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _draw(
    key: int, start: int, stop: int, members: Integers, sizes: Integers, marked: Integers
) -> Words:
    """Selection sampling: mark each member with chance (marks left) / (members left).

    Each labelling has a random stream of its own, so batching and threads cannot change it.
    """
    words = np.empty(((stop - start) // LANES, len(members)), np.uint64)
    state = np.empty(LANES, np.uint64)
    marks_left = np.empty(LANES, np.float64)
    for block in range(len(words)):
        for lane in range(LANES):
            number = np.uint64(start + block * LANES + lane)
            state[lane] = _splitmix(np.uint64(key) + number * _STEP)
        slot = 0
        for stratum in range(len(sizes)):
            marks_left[:] = marked[stratum]
            for members_left in range(sizes[stratum], 0, -1):
                scale = members_left * 2.0**-52
                word = np.uint64(0)
                for lane in range(LANES):
                    state[lane] += _STEP
                    bits = _splitmix(state[lane])
                    mark = np.int64(bits >> np.uint64(12)) * scale < marks_left[lane]
                    marks_left[lane] -= 1.0 if mark else 0.0
                    word |= np.uint64(mark) << np.uint64(lane)
                words[block, members[slot]] = word
                slot += 1
    return words


@compiled
def _unrank(
    numbers: Integers, members: Integers, sizes: Integers, marked: Integers, splits: Integers
) -> Words:
    """The labellings with the given numbers, counting in mixed radix over the strata."""
    words = np.zeros((len(numbers) // LANES, len(members)), np.uint64)
    for index in range(len(numbers)):
        block, bit = index // LANES, np.uint64(1) << np.uint64(index % LANES)
        number, slot = numbers[index], 0
        for stratum in range(len(sizes)):
            ways, marks_left = splits[stratum], marked[stratum]
            number, rank = divmod(number, ways)
            for members_left in range(sizes[stratum], 0, -1):
                ways_if_marked = ways * marks_left // members_left
                if rank < ways_if_marked:
                    words[block, members[slot]] |= bit
                    ways, marks_left = ways_if_marked, marks_left - 1
                else:
                    ways, rank = ways - ways_if_marked, rank - ways_if_marked
                slot += 1
    return words


class Labellings:
    """Labelling 0 is the observed one. The rest are random, or every split if there are few.

    `reference` selects the exchangeable set in which the observed statistic is ranked.
    """

    def __init__(self, scheme: Scheme, n_permutations: int, rng: np.random.Generator) -> None:
        self.scheme = scheme
        self._splits = scheme.splits_by_stratum()
        n_splits = _MANY_SPLITS if self._splits is None else math.prod(self._splits)
        self.exact = n_splits <= n_permutations
        self.count = 1 + min(n_splits, n_permutations)
        self.n_blocks = -(-self.count // LANES)
        self.reference = slice(int(self.exact), self.count)
        self._key = int(rng.random() * 2**53)
        # When every stratum is balanced, each split ties with its mirror image.
        mirrored = self._splits is not None and bool((2 * scheme.marked == scheme.sizes).all())
        self.smallest_pvalue = max((1 + mirrored) / n_splits, 1 / (n_permutations + 1))

    def words(self, first_block: int, stop_block: int) -> Words:
        """The packed labels of a range of blocks, in shape (blocks, curves)."""
        scheme = self.scheme
        design = scheme.members, scheme.sizes, scheme.marked
        start, stop = first_block * LANES, stop_block * LANES
        if self.exact:
            numbers = (np.arange(start, stop) - 1) % (self.count - 1)
            words = _unrank(numbers, *design, np.array(self._splits))
        else:
            words = _draw(self._key, start, stop, *design)
        if first_block == 0:
            words[0] = words[0] & ~np.uint64(1) | scheme.observed
        return words

    def pvalue(self, statistics: Floats | Integers, tolerance: float = 0) -> float:
        """The share of the reference set that is at least as large as `statistics[0]`."""
        reference = statistics[self.reference]
        return int(np.count_nonzero(reference >= statistics[0] - tolerance)) / len(reference)


def unpack(words: Words) -> NDArray[np.uint8]:
    """Packed labels as a 0/1 matrix of shape (curves, labellings)."""
    as_bytes = np.ascontiguousarray(words.T, dtype="<u8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, bitorder="little")
