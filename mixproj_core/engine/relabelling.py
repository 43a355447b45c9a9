"""The labellings that calibrate a test: the observed one, then random ones or all of them.

Every design is a set of strata within which labels move: one stratum for free relabelling, and
strata of two for pairs. A labelling has a *mark* for each group, an indicator that sets it against
the rest. Two groups need only one mark. A *split* is one way to share out the marks.

Labellings are packed 64 to a *block*, as one 64-bit *word* for each mark and curve. Bit `i` of the
word, its *lane*, says whether the curve carries the mark in labelling `i` of the block.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled, kernel_helper
from mixproj_core._common.types import Floats, Integers, Mask

from .pool import Pool

LANES = 64
Words = NDArray[np.uint64]
_SPLITMIX_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_UNIFORM_BITS = 52  # of the generator's 64, which make a uniform float
_UNIFORM_UNIT = 2.0**-_UNIFORM_BITS
_SPARE_BITS = 64 - _UNIFORM_BITS
_MANY_SPLITS = 10**12  # counting stops here, far past any number of permutations
_SURELY_MANY_CHOSEN = 40  # choosing more curves than this has over 2**40 ways, past `_MANY_SPLITS`


class Scheme(NamedTuple):
    """The strata within which labels may move, and how many of each mark they hold."""

    members: Integers  # the pool's rows, stratum after stratum
    sizes: Integers  # of the strata
    marked: Integers  # how many members carry each mark, in shape (strata, marks)
    observed: Mask  # the observed labelling, in shape (marks, curves)
    n_marked: tuple[int, ...]  # how many curves carry each mark in all

    def splits_by_stratum(self) -> list[int] | None:
        """Return how many ways each stratum can be labelled, or None if their product is huge."""
        splits = []
        product = 1
        for size, counts in zip(self.sizes.tolist(), self.marked.tolist(), strict=True):
            ways = 1  # becomes the multinomial coefficient
            n_unmarked = size
            for count in counts:
                if min(count, n_unmarked - count) > _SURELY_MANY_CHOSEN:
                    return None
                ways *= math.comb(n_unmarked, count)
                n_unmarked -= count
            splits.append(ways)
            product *= ways
            if product > _MANY_SPLITS:
                return None
        return splits

    def is_balanced(self) -> bool:
        """Say whether every stratum holds the groups in the same proportions."""
        # Each stratum's proportions against the first's, cross-multiplied to stay exact.
        return bool((self.marked * self.sizes[0] == self.marked[0] * self.sizes[:, None]).all())

    def n_renamings(self) -> int:
        """Return how many labellings differ from any one only in the groups' names, itself too.

        Groups of equal size in every stratum can swap names. Such labellings always tie.
        """
        if len(self.observed) == 1:
            every_stratum_is_halved = (2 * self.marked[:, 0] == self.sizes).all()
            return 2 if every_stratum_is_halved else 1
        groups_by_sizes = Counter(tuple(sizes) for sizes in self.marked.T.tolist())
        return math.prod(math.factorial(n_alike) for n_alike in groups_by_sizes.values())


def _marks_of_many_groups(pool: Pool) -> Mask:
    """Return a mark for each group, in an order that the groups' names do not affect."""
    marks = [pool.group == code for code in range(pool.n_groups)]
    return np.array(sorted(marks, key=lambda mark: pool.first_copy[mark].tolist()))


def _unstratified_scheme(pool: Pool) -> Scheme:
    n_curves = len(pool.group)
    if pool.n_groups == 2:
        n_second = int(np.count_nonzero(pool.group))
        n_first = n_curves - n_second
        smaller_group = 1 if n_second < n_first else 0
        observed = (pool.group == smaller_group)[None]
        counts = [min(n_first, n_second)]
    else:
        observed = _marks_of_many_groups(pool)
        counts = observed.sum(axis=1).tolist()
    return Scheme(
        members=np.arange(n_curves),
        sizes=np.array([n_curves]),
        marked=np.array([counts]),
        observed=observed,
        n_marked=tuple(counts),
    )


def _stratified_scheme(pool: Pool, strata: Integers) -> Scheme:
    sizes = np.bincount(strata)
    n_strata = len(sizes)
    rows_of_stratum = np.split(np.argsort(strata, kind="stable"), np.cumsum(sizes)[:-1])
    curves_of_stratum = [pool.first_copy[rows].tolist() for rows in rows_of_stratum]

    def scheme_with(observed: Mask) -> Scheme:
        """Lay the strata out by the curves that they hold, and then by their numbers of marks."""
        marked = np.column_stack(
            [np.bincount(strata[mark], minlength=n_strata) for mark in observed]
        )
        sort_keys = list(zip(curves_of_stratum, marked.tolist(), strict=True))
        order = sorted(range(n_strata), key=lambda stratum: sort_keys[stratum])
        return Scheme(
            members=np.concatenate([rows_of_stratum[stratum] for stratum in order]),
            sizes=sizes[order],
            marked=marked[order],
            observed=observed,
            n_marked=tuple(marked.sum(axis=0).tolist()),
        )

    if pool.n_groups != 2:
        return scheme_with(_marks_of_many_groups(pool))
    # Either group could carry the one mark. Choose by the counts, and so not by the names.
    candidates = [scheme_with((pool.group == code)[None]) for code in (0, 1)]
    return min(candidates, key=lambda scheme: scheme.marked.tolist())


def scheme_of(pool: Pool) -> Scheme:
    """Lay the design out so that row order, stratum names and group order leave no trace."""
    if pool.strata is None:
        return _unstratified_scheme(pool)
    return _stratified_scheme(pool, pool.strata)


@kernel_helper
def _splitmix(state: np.uint64) -> np.uint64:
    """Return the SplitMix64 generator's output for a state, which the caller advances."""
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _draw(
    key: int,
    first_labelling: int,
    members: Integers,
    sizes: Integers,
    marked: Integers,
    state: Words,
    marks_left: Floats,
    words: Words,
) -> None:
    """Fill `words` with random labellings, by selection sampling.

    Each member gets a mark with chance (such marks left) / (members left): it draws a ticket, which
    is uniform up to the members left, and each mark in turn claims its share of that range.

    Each labelling has a random stream of its own, so batching and threads cannot change it.
    `state` and `marks_left` are buffers, and the latter has a spare row for the tickets.
    """
    ticket = marks_left[len(words)]
    for block in range(words.shape[1]):
        for lane in range(LANES):
            labelling = np.uint64(first_labelling + block * LANES + lane)
            state[lane] = _splitmix(np.uint64(key) + labelling * _SPLITMIX_INCREMENT)
        place = 0  # in `members`
        for stratum in range(len(sizes)):
            for mark in range(len(words)):
                for lane in range(LANES):
                    marks_left[mark, lane] = marked[stratum, mark]
            for members_left in range(sizes[stratum], 0, -1):
                scale = members_left * _UNIFORM_UNIT
                for lane in range(LANES):
                    state[lane] += _SPLITMIX_INCREMENT
                    random_bits = _splitmix(state[lane]) >> np.uint64(_SPARE_BITS)
                    ticket[lane] = np.int64(random_bits) * scale
                for mark in range(len(words)):
                    word = np.uint64(0)
                    for lane in range(LANES):
                        n_left = marks_left[mark, lane]
                        wins = ticket[lane] < n_left
                        ticket[lane] = np.inf if wins else ticket[lane] - n_left  # one mark at most
                        marks_left[mark, lane] = n_left - (1.0 if wins else 0.0)
                        word |= np.uint64(wins) << np.uint64(lane)
                    words[mark, block, members[place]] = word
                place += 1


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
    """Set the bits of `words`, which start as zeros, to the splits with the given numbers.

    A number is read in mixed radix, with a digit for each stratum. The digit is the rank of that
    stratum's split, in lexicographic order. `marks_left` is a buffer.
    """
    for index in range(len(numbers)):
        block = index // LANES
        lane_bit = np.uint64(1) << np.uint64(index % LANES)
        number = numbers[index]
        place = 0  # in `members`
        for stratum in range(len(sizes)):
            ways = splits[stratum]  # to label the members that are left
            for mark in range(len(words)):
                marks_left[mark] = marked[stratum, mark]
            number, rank = divmod(number, ways)
            for members_left in range(sizes[stratum], 0, -1):
                all_ways = ways
                for mark in range(len(words)):
                    ways_if_marked = all_ways * marks_left[mark] // members_left
                    if rank < ways_if_marked:
                        words[mark, block, members[place]] |= lane_bit
                        ways = ways_if_marked
                        marks_left[mark] -= 1
                        break
                    ways -= ways_if_marked
                    rank -= ways_if_marked
                place += 1


class Labellings:
    """The labellings of one test, made on demand.

    Labelling 0 is the observed one. The rest are random, or every split if there are few.

    Attributes
    ----------
    key : int
        The seed of the random labellings.
    exact : bool
        Whether every split is listed.
    count, n_blocks : int
        How many labellings there are, the observed one included, and how many blocks hold them.
    reference : slice
        The exchangeable set of labellings in which the observed statistic is ranked.
    smallest_pvalue : float
        The resolution of the test, as the design and the number of permutations limit it.
    """

    def __init__(self, scheme: Scheme, n_permutations: int, key: int) -> None:
        self.scheme = scheme
        self.key = key
        self._splits = scheme.splits_by_stratum()
        if self._splits is None:
            n_splits = _MANY_SPLITS
            n_always_tied = 1
        else:
            n_splits = math.prod(self._splits)
            n_always_tied = scheme.n_renamings()
        self.exact = n_splits <= n_permutations
        self.count = 1 + min(n_splits, n_permutations)
        self.n_blocks = (self.count + LANES - 1) // LANES
        # A list of every split has the observed one already, which must not count twice.
        self.reference = slice(1 if self.exact else 0, self.count)
        self.smallest_pvalue = max(n_always_tied / n_splits, 1 / (n_permutations + 1))

    def words(self, first_block: int, stop_block: int) -> Words:
        """Return the packed labels of a range of blocks, in shape (marks, blocks, curves)."""
        members, sizes, marked, observed, _ = self.scheme
        n_marks, n_curves = observed.shape
        first_labelling = first_block * LANES
        words = np.zeros((n_marks, stop_block - first_block, n_curves), np.uint64)
        if self.exact:
            # Labelling 1 is split 0. The spare lanes of the last block wrap round.
            n_splits = self.count - 1
            numbers = (np.arange(first_labelling, stop_block * LANES) - 1) % n_splits
            marks_left = np.empty(n_marks, int)
            _unrank(numbers, np.array(self._splits), members, sizes, marked, marks_left, words)
        else:
            state = np.empty(LANES, np.uint64)
            marks_and_tickets = np.empty((n_marks + 1, LANES))
            _draw(
                self.key, first_labelling, members, sizes, marked, state, marks_and_tickets, words
            )
        if first_block == 0:  # the observed labelling takes the lowest bit
            words[:, 0] = (words[:, 0] & ~np.uint64(1)) | observed
        return words

    def pvalue(self, statistics: Floats | Integers, tolerance: float = 0) -> float:
        """Return the share of the reference set that is at least as large as `statistics[0]`."""
        reference = statistics[self.reference]
        return int(np.count_nonzero(reference >= statistics[0] - tolerance)) / len(reference)
