"""Uncertainty of a Monte Carlo proportion.

Every summary shows it, and importing SciPy's beta quantile would take longer than most tests.
"""

import math

import numpy as np

_EXTREME_LOG_ODDS = 100.0  # stands for infinity
_N_BISECTIONS = 60
# Counts that lie this far above the observed one add nothing to the tail.
_TAIL_STANDARD_DEVIATIONS = 10
_TAIL_EXTRA_COUNTS = 50


def _lower_log_odds(successes: int, trials: int, tail: float) -> float:
    """Return the log odds at which `successes` or more have probability `tail`, by bisection."""
    failures = trials - successes
    reach = _TAIL_STANDARD_DEVIATIONS * math.isqrt(successes) + _TAIL_EXTRA_COUNTS
    counts = np.arange(successes, min(trials, successes + reach) + 1)
    # The logs of the binomial coefficients: the first, and then each from the one before.
    log_first = math.lgamma(trials + 1) - math.lgamma(successes + 1) - math.lgamma(failures + 1)
    log_ratios = np.log((trials - counts[:-1]) / counts[1:])
    log_coefficients = np.append(log_first, log_ratios).cumsum()

    low = -_EXTREME_LOG_ODDS
    high = math.log(successes / failures) if failures > 0 else _EXTREME_LOG_ODDS
    for _ in range(_N_BISECTIONS):
        middle = (low + high) / 2
        log_probabilities = log_coefficients + counts * middle - trials * np.logaddexp(0, middle)
        if np.exp(log_probabilities).sum() < tail:
            low = middle
        else:
            high = middle
    return low


def binomial_interval(successes: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """Return the Clopper-Pearson interval, which covers at least as often as it claims.

    Examples
    --------
    >>> [round(end, 4) for end in binomial_interval(0, 999)]
    [0.0, 0.0037]
    """
    tail = (1 - confidence) / 2
    failures = trials - successes
    low = 1 / (1 + math.exp(-_lower_log_odds(successes, trials, tail))) if successes else 0.0
    high = 1 / (1 + math.exp(_lower_log_odds(failures, trials, tail))) if failures else 1.0
    return low, high


def pvalue_interval(pvalue: float, n_permutations: int) -> tuple[float, float]:
    """Return a 95% interval for the exact p-value, from its estimate by random permutations."""
    # The estimate is (1 + n_as_extreme) / (1 + n_permutations).
    n_as_extreme = round(pvalue * (n_permutations + 1)) - 1
    return binomial_interval(n_as_extreme, n_permutations)
