"""The population distance D_W, and the bounds that tie it to power.

For a direction h, d_h is the Kolmogorov-Smirnov distance between two populations of curves once
they are projected on h. D_W is the mean of d_h over a law W of directions, and the statistic of
`projection_test` estimates it. The book's chapter "How the law of directions sets the power"
proves the bounds, apart from the paper's own.
"""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from scipy.special import bdtrc, erf

from mixproj_core._common.types import Floats
from mixproj_core.laws import Law
from mixproj_core.laws.named import as_mixture
from mixproj_core.research.scenarios import NOISE

# Each tail probability up to alpha gives a bound on power. These shares of alpha are tried.
_SHARES_OF_ALPHA = np.geomspace(1e-6, 1, 400)
_SIZES_SEARCHED = range(2, 2**60)


def directional_distances(directions: Floats, shift: Floats, sigma: float = NOISE) -> Floats:
    """Return the exact distance d_h between white noise and shifted noise, along each direction.

    The projections are normal with equal variance, so their Kolmogorov-Smirnov distance is
    2 Φ(abs(h · shift) / (2 sigma)) - 1.

    Parameters
    ----------
    directions : array of shape (n_directions, n_points)
        One direction a row, each of norm 1.
    shift : array of shape (n_points,)
        The difference between the mean curves.
    sigma : float
        The standard deviation of the noise at each point. By default the paper's.

    Returns
    -------
    array of shape (n_directions,)
        Distances from 0 to 1.

    Examples
    --------
    >>> directional_distances(np.eye(2), np.array([2.0, 0.0]), sigma=1).round(4).tolist()
    [0.6827, 0.0]
    """
    return erf(np.abs(directions @ shift) / (2 * math.sqrt(2) * sigma))


@lru_cache(maxsize=4)
def sample_directions(law: str | Law, count: int, n_points: int, seed: int) -> Floats:
    """Draw directions from a law that does not look at the data.

    Parameters
    ----------
    law : str or Law
        Such as "haar", "fourier" or "haar-fourier". Not one with FPCA, which needs curves.
    count : int
        The number of directions.
    n_points : int
        The length of each.
    seed : int
        Fixes the draws.

    Returns
    -------
    array of shape (count, n_points)
        One direction a row, each of norm 1. Recent results are cached, so do not change it.
    """
    placeholder_curves = np.zeros((2, n_points))
    return as_mixture(law).directions(placeholder_curves, count, np.random.default_rng(seed))


def integrated_distance(law: str | Law, shift: Floats, seed: int, count: int = 20_000) -> float:
    """Estimate D_W for a shift of the paper's white noise, by a mean of exact distances.

    Parameters
    ----------
    law : str or Law
        The law W of the directions. It must not look at the data.
    shift : array of shape (n_points,)
        The difference between the mean curves, in noise of standard deviation 0.65.
    seed : int
        Fixes the directions.
    count : int
        The number of directions to average over.

    Returns
    -------
    float
        The mean Kolmogorov-Smirnov distance between the projected populations, from 0 to 1.
    """
    directions = sample_directions(law, count, len(shift), seed)
    return float(directional_distances(directions, shift).mean())


def paper_remainder(gamma: float, n: int, n_directions: int, constant: float) -> float:
    """Return the paper's bound on the chance that the statistic is `gamma` or more from D_W.

    Parameters
    ----------
    gamma : float
        The size of the error.
    n : int
        The number of curves in each group.
    n_directions : int
        The number of random directions.
    constant : float
        A value for the constant that the paper leaves unspecified. 0 is the most favourable.

    Returns
    -------
    float
        The bound of its Proposition 3.1, which says nothing if it exceeds 1.

    See Also
    --------
    explicit_margin : A bound without an unknown constant.
    """
    squared = gamma**2
    from_directions = math.exp(-n_directions * squared / 2) + math.exp(-n_directions * squared / 32)
    from_curves = constant * math.exp(-n * squared / 16)
    return 2 * (from_directions + from_curves)


def sampling_margin(n: int, m: int, probability: float) -> float:
    """Return how far the sampling of curves can move the statistic, except with a given chance.

    If the groups do not differ, the statistic reaches this margin with at most that chance. So it
    is also the threshold of a test, for any number of directions.

    Parameters
    ----------
    n, m : int
        The numbers of curves in the two groups.
    probability : float
        The chance that is allowed for a larger error.

    Returns
    -------
    float
        The margin, on the statistic's scale of 0 to 1.

    Notes
    -----
    The Dvoretzky-Kiefer-Wolfowitz inequality (Massart, 1990) bounds the mean of the error, and
    that of McDiarmid (1989) its spread.

    Examples
    --------
    >>> round(sampling_margin(35, 35, 0.05), 3)
    0.716
    """
    bias = math.sqrt(math.pi / (2 * n)) + math.sqrt(math.pi / (2 * m))
    spread = math.sqrt((1 / n + 1 / m) * math.log(1 / probability) / 2)
    return bias + spread


def explicit_margin(n: int, m: int, n_directions: int, probability: float) -> float:
    """Return how far the statistic can lie from D_W, except with a given chance.

    Half of that chance goes to the sampling of curves, and half to the sampling of directions,
    which the inequality of Hoeffding (1963) bounds.

    Parameters
    ----------
    n, m : int
        The numbers of curves in the two groups.
    n_directions : int
        The number of random directions, which must not depend on the data.
    probability : float
        The chance that is allowed for a larger error.

    Returns
    -------
    float
        The margin, on the statistic's scale of 0 to 1.
    """
    from_directions = math.sqrt(math.log(4 / probability) / (2 * n_directions))
    return sampling_margin(n, m, probability / 2) + from_directions


def permutation_threshold(n: int, m: int, probability: float) -> float:
    """Return a value that a relabelled statistic reaches with at most a given chance.

    It holds whatever the curves and directions are, so it bounds the critical value of the
    permutation test at that level.

    Parameters
    ----------
    n, m : int
        The numbers of curves in the two groups, in either order.
    probability : float
        The chance, over random relabellings.

    Returns
    -------
    float
        The threshold, on the statistic's scale of 0 to 1. For small groups it may exceed 1.

    Examples
    --------
    >>> round(permutation_threshold(35, 35, 0.05), 3)
    0.837
    """
    smaller, larger = sorted((n, m))
    mean_and_tail = math.pi**0.5 + math.log(1 / probability) ** 0.5
    return (1 + smaller / larger) * mean_and_tail / math.sqrt(2 * smaller)


def power_bound(
    distance: float,
    n: int,
    m: int,
    *,
    n_directions: int = 100,
    n_permutations: int = 999,
    alpha: float = 0.05,
) -> float:
    """Return a lower bound on the power of `projection_test` when D_W is `distance`.

    It holds for independent groups and a law that does not look at the data.

    Parameters
    ----------
    distance : float
        The population distance D_W, as `integrated_distance` estimates it.
    n, m : int
        The numbers of curves in the two groups.
    n_directions, n_permutations : int
        The test's numbers of random directions and relabellings.
    alpha : float
        Its level.

    Returns
    -------
    float
        A chance of rejection that the test has at least. It is 0 where the bound says nothing.

    Notes
    -----
    The test can fail to reject in two ways: the statistic falls short of a threshold, or too many
    relabelled statistics reach that threshold. The best of many thresholds is taken.

    Examples
    --------
    >>> power_bound(0.2, 35, 35), round(power_bound(0.2, 2000, 2000), 2)
    (0.0, 0.73)
    """
    possible_pvalues = np.arange(1, n_permutations + 2) / (n_permutations + 1)
    # This many relabelled statistics at or above the observed one prevent a rejection.
    too_many = np.count_nonzero(possible_pvalues <= alpha)
    if too_many == 0:
        return 0.0
    tails = alpha * _SHARES_OF_ALPHA
    gaps = np.maximum([distance - permutation_threshold(n, m, tail) for tail in tails], 0)
    chance_falls_short = np.exp(-2 * gaps**2 / (1 / n + 1 / m + 1 / n_directions))
    chance_outranked = bdtrc(too_many - 1, n_permutations, tails)  # P(binomial >= too_many)
    return max(0.0, float(1 - (chance_falls_short + chance_outranked).min()))


def sufficient_size(
    distance: float,
    power: float = 0.8,
    *,
    n_directions: int = 100,
    n_permutations: int = 999,
    alpha: float = 0.05,
) -> int | None:
    """Return the fewest curves in each group for which `power_bound` guarantees a given power.

    The bound is loose, so far fewer usually suffice. To plan a study, use `power_curve`.

    Parameters
    ----------
    distance : float
        The population distance D_W, as `integrated_distance` estimates it.
    power : float
        The chance of rejection that is wanted.
    n_directions, n_permutations : int
        The test's numbers of random directions and relabellings.
    alpha : float
        Its level.

    Returns
    -------
    int or None
        None if no size is enough, because there are too few directions or permutations.
    """

    def is_enough(n: int) -> bool:
        bound = power_bound(
            distance, n, n, n_directions=n_directions, n_permutations=n_permutations, alpha=alpha
        )
        return bound >= power

    first_enough = bisect_left(_SIZES_SEARCHED, True, key=is_enough)
    return _SIZES_SEARCHED[first_enough] if first_enough < len(_SIZES_SEARCHED) else None
