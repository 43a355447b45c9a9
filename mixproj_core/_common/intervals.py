"""Uncertainty of a Monte Carlo proportion.

Every summary shows it, and importing SciPy's beta quantile would take longer than most tests.
"""

import math

import numpy as np


def _lower_log_odds(successes: int, trials: int, tail: float) -> float:
    """The log odds at which `successes` or more have probability `tail`, by bisection."""
    # Counts more than ten standard deviations further up add nothing.
    counts = np.arange(successes, min(trials, successes + 10 * math.isqrt(successes) + 50) + 1)
    first = math.lgamma(trials + 1) - math.lgamma(successes + 1)
    first -= math.lgamma(trials - successes + 1)
    log_ways = np.append(first, np.log((trials - counts[:-1]) / counts[1:])).cumsum()
    low, high = -100.0, math.log(successes / (trials - successes)) if successes < trials else 100.0
    for _ in range(60):
        middle = (low + high) / 2
        if np.exp(log_ways + counts * middle - trials * np.logaddexp(0, middle)).sum() < tail:
            low = middle
        else:
            high = middle
    return low


def binomial_interval(successes: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The Clopper-Pearson interval, which covers at least as often as it claims.

    Examples
    --------
    >>> [round(end, 4) for end in binomial_interval(0, 999)]
    [0.0, 0.0037]
    """
    tail, failures = (1 - confidence) / 2, trials - successes
    low = 1 / (1 + math.exp(-_lower_log_odds(successes, trials, tail))) if successes else 0.0
    high = 1 / (1 + math.exp(_lower_log_odds(failures, trials, tail))) if failures else 1.0
    return low, high


def pvalue_interval(pvalue: float, n_permutations: int) -> tuple[float, float]:
    """For the p-value of all splits, from that of some random ones."""
    return binomial_interval(round(pvalue * (n_permutations + 1)) - 1, n_permutations)
