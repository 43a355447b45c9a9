"""Uncertainty of a Monte Carlo proportion."""


def binomial_interval(successes: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The Clopper-Pearson interval, which covers at least as often as it claims.

    Examples
    --------
    >>> [round(end, 4) for end in binomial_interval(0, 999)]
    [0.0, 0.0037]
    """
    from scipy.special import betaincinv

    tail, failures = (1 - confidence) / 2, trials - successes
    low = betaincinv(successes, failures + 1, tail) if successes else 0.0
    high = betaincinv(successes + 1, failures, 1 - tail) if failures else 1.0
    return float(low), float(high)
