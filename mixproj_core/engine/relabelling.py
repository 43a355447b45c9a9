"""The labellings that calibrate a test: the observed one, then random ones or all of them.

Every design is a set of strata within which labels move: one stratum for free relabelling, and
strata of two for pairs. A labelling has a *mark* for each group, which sets it against the rest.
Two groups need only one mark. Labellings are packed 64 to a block, as one 64-bit word for each
mark and curve.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled, step_of_a_kernel
from mixproj_core._common.types import Floats, Integers, Mask

from .pool import Pool

LANES = 64
Words = NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MANY_SPLITS = 10**12  # counting stops here, far past any number of permutations
_SURELY_MANY = 40  # curves to choose: 2 to this power is past it


class Scheme(NamedTuple):
    """Where labels may move: `marked[s, g]` of the next `sizes[s]` members carry mark `g`."""

    members: Integers
    sizes: Integers
    marked: Integers
    observed: Mask  # of shape (marks, curves)
    n_marked: tuple[int, ...]

    def splits_by_stratum(self) -> list[int] | None:
        """How many ways each stratum can be labelled, or None if the product is huge."""
        counts, total = [], 1
        for left, marks in zip(self.sizes.tolist(), self.marked.tolist(), strict=True):
            ways = 1
            for marked in marks:
                if min(marked, left - marked) > _SURELY_MANY:
                    return None
                ways, left = ways * math.comb(left, marked), left - marked
            counts.append(ways)
            total *= ways
            if total > _MANY_SPLITS:
                return None
        return counts

    def is_balanced(self) -> bool:
        """Whether every stratum holds the groups in the same proportions."""
        return bool((self.marked * self.sizes[0] == self.marked[0] * self.sizes[:, None]).all())

    def renamings(self) -> int:
        """Groups of equal size in every stratum can swap names. Such labellings always tie."""
        if len(self.observed) == 1:
            return 2 if (2 * self.marked[:, 0] == self.sizes).all() else 1
        alike = Counter(map(tuple, self.marked.T.tolist()))
        return math.prod(map(math.factorial, alike.values()))


def _marks(pool: Pool) -> list[Mask]:
    """The marks to choose from, in an order that the groups' names do not affect."""
    marks = [pool.group == code for code in range(pool.n_groups)]
    if pool.n_groups == 2:
        return [mark[None] for mark in marks]
    return [np.array(sorted(marks, key=lambda mark: pool.first_copy[mark].tolist()))]


def scheme_of(pool: Pool) -> Scheme:
    """Lay the design out so that row order, stratum names and group order leave no trace."""
    n_curves = len(pool.group)
    if pool.strata is None:
        if pool.n_groups == 2:  # mark the smaller group
            n_y = int(np.count_nonzero(pool.group))
            observed = (pool.group == (2 * n_y < n_curves))[None]
            counts = [min(n_y, n_curves - n_y)]
        else:
            (observed,) = _marks(pool)
            counts = observed.sum(axis=1).tolist()
        sizes, marked = np.array([n_curves]), np.array([counts])
        return Scheme(np.arange(n_curves), sizes, marked, observed, tuple(counts))

    codes, sizes = pool.strata, np.bincount(pool.strata)
    strata = np.split(np.argsort(codes, kind="stable"), np.cumsum(sizes)[:-1])
    contents = [pool.first_copy[members].tolist() for members in strata]

    def layout(observed: Mask) -> Scheme:
        marked = np.column_stack([np.bincount(codes[m], minlength=len(sizes)) for m in observed])
        counts = marked.tolist()
        order = sorted(range(len(sizes)), key=lambda s: (contents[s], counts[s]))
        members, n_marked = np.concatenate([strata[s] for s in order]), marked.sum(axis=0)
        return Scheme(members, sizes[order], marked[order], observed, tuple(n_marked.tolist()))

    return min(map(layout, _marks(pool)), key=lambda scheme: scheme.marked.tolist())


@step_of_a_kernel
def _splitmix(state: np.uint64) -> np.uint64:
    """The output of the SplitMix64 generator, whose state advances by `_STEP` each time."""
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _draw(
    key: int,
    start: int,
    members: Integers,
    sizes: Integers,
    marked: Integers,
    state: Words,
    marks_left: Floats,
    words: Words,
) -> None:
    """Selection sampling: give each member a mark with chance (such marks left) / (members left).

    Each labelling has a random stream of its own, so batching and threads cannot change it.
    `state` and `marks_left` are scratch space, and the latter has a spare row for the tickets.
    """
    ticket = marks_left[len(words)]
    for block in range(words.shape[1]):
        for lane in range(LANES):
            number = np.uint64(start + block * LANES + lane)
            state[lane] = _splitmix(np.uint64(key) + number * _STEP)
        slot = 0
        for stratum in range(len(sizes)):
            for mark in range(len(words)):
                for lane in range(LANES):
                    marks_left[mark, lane] = marked[stratum, mark]
            for members_left in range(sizes[stratum], 0, -1):
                scale = members_left * 2.0**-52
                for lane in range(LANES):
                    state[lane] += _STEP
                    ticket[lane] = np.int64(_splitmix(state[lane]) >> np.uint64(12)) * scale
                for mark in range(len(words)):
                    word = np.uint64(0)
                    for lane in range(LANES):
                        left = marks_left[mark, lane]
                        wins = ticket[lane] < left
                        ticket[lane] = np.inf if wins else ticket[lane] - left
                        marks_left[mark, lane] = left - (1.0 if wins else 0.0)
                        word |= np.uint64(wins) << np.uint64(lane)
                    words[mark, block, members[slot]] = word
                slot += 1


@compiled
def _unrank(
    numbers: Integers,
    splits: Integers,
    members: Integers,
    sizes: Integers,
    marked: Integers,
    marks_left: Integers,
    words: Words,
) -> None:
    """The labellings with the given numbers, counting in mixed radix over the strata."""
    for index in range(len(numbers)):
        block, bit = index // LANES, np.uint64(1) << np.uint64(index % LANES)
        number, slot = numbers[index], 0
        for stratum in range(len(sizes)):
            ways = splits[stratum]
            for mark in range(len(words)):
                marks_left[mark] = marked[stratum, mark]
            number, rank = divmod(number, ways)
            for members_left in range(sizes[stratum], 0, -1):
                all_ways = ways
                for mark in range(len(words)):
                    ways_if_marked = all_ways * marks_left[mark] // members_left
                    if rank < ways_if_marked:
                        words[mark, block, members[slot]] |= bit
                        ways = ways_if_marked
                        marks_left[mark] -= 1
                        break
                    ways, rank = ways - ways_if_marked, rank - ways_if_marked
                slot += 1


class Labellings:
    """Labelling 0 is the observed one. The rest are random, or every split if there are few.

    `reference` selects the exchangeable set in which the observed statistic is ranked.
    """

    def __init__(self, scheme: Scheme, n_permutations: int, key: int) -> None:
        self.scheme, self.key = scheme, key
        self._splits = scheme.splits_by_stratum()
        n_splits = _MANY_SPLITS if self._splits is None else math.prod(self._splits)
        self.exact = n_splits <= n_permutations
        self.count = 1 + min(n_splits, n_permutations)
        self.n_blocks = -(-self.count // LANES)
        self.reference = slice(int(self.exact), self.count)
        tied = 1 if self._splits is None else scheme.renamings()
        self.smallest_pvalue = max(tied / n_splits, 1 / (n_permutations + 1))

    def words(self, first_block: int, stop_block: int) -> Words:
        """The packed labels of a range of blocks, in shape (marks, blocks, curves)."""
        scheme = self.scheme
        n_marks, n_curves = scheme.observed.shape
        words = np.zeros((n_marks, stop_block - first_block, n_curves), np.uint64)
        design = scheme.members, scheme.sizes, scheme.marked
        if self.exact:
            numbers = (np.arange(first_block * LANES, stop_block * LANES) - 1) % (self.count - 1)
            _unrank(numbers, np.array(self._splits), *design, np.empty(n_marks, int), words)
        else:
            scratch = np.empty(LANES, np.uint64), np.empty((n_marks + 1, LANES))
            _draw(self.key, first_block * LANES, *design, *scratch, words)
        if first_block == 0:
            words[:, 0] = words[:, 0] & ~np.uint64(1) | scheme.observed
        return words

    def pvalue(self, statistics: Floats | Integers, tolerance: float = 0) -> float:
        """The share of the reference set that is at least as large as `statistics[0]`."""
        reference = statistics[self.reference]
        return int(np.count_nonzero(reference >= statistics[0] - tolerance)) / len(reference)
