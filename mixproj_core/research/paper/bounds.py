"""The population distance D_W, and the bounds that tie it to power."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from scipy.special import bdtrc, erf

from mixproj_core._common.types import Floats
from mixproj_core.laws import Law
from mixproj_core.laws.named import as_mixture
from mixproj_core.research.scenarios import NOISE


def directional_distances(directions: Floats, shift: Floats, sigma: float = NOISE) -> Floats:
    """The exact d_h between white noise and white noise plus `shift`, for unit directions.

    Examples
    --------
    >>> directional_distances(np.eye(2), np.array([2.0, 0.0]), sigma=1).round(4).tolist()
    [0.6827, 0.0]
    """
    return erf(np.abs(directions @ shift) / (2 * math.sqrt(2) * sigma))


@lru_cache(maxsize=4)
def sample_directions(law: str | Law, count: int, n_points: int, seed: int) -> Floats:
    """Directions of a law that does not look at the data."""
    return as_mixture(law).directions(np.zeros((2, n_points)), count, np.random.default_rng(seed))


def integrated_distance(law: str | Law, shift: Floats, seed: int, count: int = 20_000) -> float:
    """D_W for a shift in the paper's white noise, averaging exact distances over directions."""
    return float(
        directional_distances(sample_directions(law, count, len(shift), seed), shift).mean()
    )


def paper_remainder(gamma: float, n: int, n_directions: int, constant: float) -> float:
    """The paper's concentration bound, for a chosen value of its unspecified constant."""
    squared = gamma**2
    from_directions = math.exp(-n_directions * squared / 2) + math.exp(-n_directions * squared / 32)
    return 2 * (from_directions + constant * math.exp(-n * squared / 16))


def sampling_margin(n: int, m: int, probability: float) -> float:
    """How far sampling moves the statistic, except with this probability. The null threshold.

    Examples
    --------
    >>> round(sampling_margin(35, 35, 0.05), 3)
    0.716
    """
    bias = math.sqrt(math.pi / (2 * n)) + math.sqrt(math.pi / (2 * m))
    return bias + math.sqrt((1 / n + 1 / m) * math.log(1 / probability) / 2)


def explicit_margin(n: int, m: int, n_directions: int, probability: float) -> float:
    """How far the statistic lies from D_W, except with this probability."""
    from_directions = math.sqrt(math.log(4 / probability) / (2 * n_directions))
    return sampling_margin(n, m, probability / 2) + from_directions


def permutation_threshold(n: int, m: int, probability: float) -> float:
    """What a relabelled statistic reaches with at most this probability, whatever the data.

    Examples
    --------
    >>> round(permutation_threshold(35, 35, 0.05), 3)
    0.837
    """
    n, m = sorted((n, m))
    return (1 + n / m) * (math.pi**0.5 + math.log(1 / probability) ** 0.5) / math.sqrt(2 * n)


def power_bound(
    distance: float,
    n: int,
    m: int,
    *,
    n_directions: int = 100,
    n_permutations: int = 999,
    alpha: float = 0.05,
) -> float:
    """A lower bound on the power of `projection_test` when D_W is `distance`.

    It holds for independent groups and a law that does not look at the data.

    Examples
    --------
    >>> power_bound(0.2, 35, 35), round(power_bound(0.2, 2000, 2000), 2)
    (0.0, 0.73)
    """
    # This many relabelled statistics at or above the observed one prevent a rejection.
    too_many = np.count_nonzero(np.arange(1, n_permutations + 2) / (n_permutations + 1) <= alpha)
    if too_many == 0:
        return 0.0
    tails = alpha * np.geomspace(1e-6, 1, 400)  # each gives a bound, so we may take the best
    gaps = np.maximum([distance - permutation_threshold(n, m, tail) for tail in tails], 0)
    falls_short = np.exp(-2 * gaps**2 / (1 / n + 1 / m + 1 / n_directions))
    outranked = bdtrc(too_many - 1, n_permutations, tails)
    return max(0.0, float(1 - (falls_short + outranked).min()))


def sufficient_size(
    distance: float,
    power: float = 0.8,
    *,
    n_directions: int = 100,
    n_permutations: int = 999,
    alpha: float = 0.05,
) -> int | None:
    """The fewest curves a group for which `power_bound` reaches `power`.

    None if no size does, because there are too few directions or permutations.
    """
    test = {"n_directions": n_directions, "n_permutations": n_permutations}
    sizes = range(2, 2**60)
    first = bisect_left(
        sizes, True, key=lambda n: power_bound(distance, n, n, alpha=alpha, **test) >= power
    )
    return sizes[first] if first < len(sizes) else None
