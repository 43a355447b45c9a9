"""Simulated alternatives and nulls on which tests are compared.

Most have 128 points and 35 curves a group.
"""

from functools import partial

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.datasets import load_ecg5000
from mixproj_core.research.scenarios import (
    GRID,
    N_CURVES,
    N_POINTS,
    NOISE,
    SHIFTS,
    Scenario,
    all_scenarios,
    perturbation,
    shifted_noise,
    smooth_curves,
    unit,
)

Pair = tuple[Floats, Floats]  # two groups of curves

BUMP_CENTRE = 0.4
BUMP_WIDTH = 0.015  # as a standard deviation
BUMP = 0.35 * np.exp(-0.5 * ((GRID - BUMP_CENTRE) / BUMP_WIDTH) ** 2)

_ONE_GROUP = (N_CURVES, N_POINTS)
_BOTH_GROUPS = (2, N_CURVES, N_POINTS)
_ONE_FOR_EACH_CURVE = (2, N_CURVES, 1)
_USUAL_NOISE = 0.2  # the standard deviation of the white noise on smooth curves
_SHIFT_NORM = 0.9  # of the shifts that are not the paper's


def noisy_process(shift: Floats | float, noise: float, rng: np.random.Generator) -> Pair:
    """Draw two groups of 35 smooth curves with white noise, and alter the second.

    Parameters
    ----------
    shift : float, or array of shape (128,)
        The mean of the second group. That of the first is zero.
    noise : float
        The standard deviation of the second group's noise. That of the first is 0.2.
    rng : numpy.random.Generator
        The source of randomness.

    Returns
    -------
    x, y : arrays of shape (35, 128)
        The two groups. Their smooth part has variance 1.
    """
    x = smooth_curves(rng, N_CURVES) + _USUAL_NOISE * rng.standard_normal(_ONE_GROUP)
    y = smooth_curves(rng, N_CURVES) + noise * rng.standard_normal(_ONE_GROUP)
    return x, y + shift


def heavy_tails(shift: Floats | float, rng: np.random.Generator) -> Pair:
    """Draw two groups of 35 curves that are multivariate t with 2 degrees of freedom.

    Parameters
    ----------
    shift : float, or array of shape (128,)
        What is added to each curve of the second group.
    rng : numpy.random.Generator
        The source of randomness.

    Returns
    -------
    x, y : arrays of shape (35, 128)
        White noise, with each curve scaled by a random factor of its own. The variance is infinite.
    """
    degrees_of_freedom = 2
    noise = NOISE * rng.standard_normal(_BOTH_GROUPS)
    chi_squares = rng.chisquare(degrees_of_freedom, _ONE_FOR_EACH_CURVE)
    x, y = noise / np.sqrt(chi_squares / degrees_of_freedom)
    return x, y + shift


def _later_peaks(rng: np.random.Generator) -> Pair:
    """Draw noisy curves with one peak at a random time, which is later in the second group."""
    mean_times = np.reshape([0.5, 0.526], (2, 1, 1))
    times = rng.normal(mean_times, scale=0.04, size=_ONE_FOR_EACH_CURVE)
    width = 0.05
    peaks = np.exp(-0.5 * ((GRID - times) / width) ** 2)
    x, y = peaks + 0.1 * rng.standard_normal(_BOTH_GROUPS)
    return x, y


def mean_shapes() -> dict[str, Floats]:
    """Return four shapes for a difference of means: the paper's three, and a narrow spike.

    Returns
    -------
    dict of str to array of shape (128,)
        "Localized" is a Haar vector, "Frequency" a Fourier vector, and "Combined" their sum.
        "Spike" is zero on all but four points. Each has norm 1.
    """
    shapes = {name: perturbation(name) for name in SHIFTS if name != "Null"}
    spike = np.zeros(N_POINTS)
    spike[52:56] = 0.5, 0.5, -0.5, -0.5
    shapes["Spike"] = spike
    return shapes


def alternatives() -> dict[str, Scenario]:
    """Return twelve scenarios in which two groups differ, to compare the power of tests.

    Returns
    -------
    dict of str to callable
        Each takes a NumPy generator and draws two groups of curves on 128 points. The paper's five
        come first: "Localized", "Frequency", "Combined", "Length scale" and "Amplitude". The rest:

        - "Spike" and "High frequency" shift white noise, on four points or by 20 cycles;
        - "Bump" and "Level" shift smooth curves, in one narrow place or everywhere;
        - "Noise" gives smooth curves a tenth more noise;
        - "Heavy tails" has the localized shift, in noise of infinite variance;
        - "Phase" delays a peak whose time is random.

    See Also
    --------
    nulls : Scenarios in which the groups do not differ.
    """
    of_the_paper = {name: scenario for name, scenario in all_scenarios().items() if name != "Null"}
    n_cycles = 20
    wave = unit(np.cos(2 * np.pi * n_cycles * np.arange(N_POINTS) / N_POINTS))
    return of_the_paper | {
        "Spike": partial(shifted_noise, _SHIFT_NORM * mean_shapes()["Spike"]),
        "High frequency": partial(shifted_noise, _SHIFT_NORM * wave),
        "Bump": partial(noisy_process, BUMP, _USUAL_NOISE),
        "Level": partial(noisy_process, 0.5, _USUAL_NOISE),
        "Noise": partial(noisy_process, 0.0, 0.22),
        "Heavy tails": partial(heavy_tails, _SHIFT_NORM * perturbation("Localized")),
        "Phase": _later_peaks,
    }


def _random_split(curves: Floats, rng: np.random.Generator) -> Pair:
    drawn = rng.choice(curves, 2 * N_CURVES, replace=False)
    return drawn[:N_CURVES], drawn[N_CURVES:]


def _zeros_and_ones(rng: np.random.Generator) -> Pair:
    n_points = 6
    x, y = rng.binomial(n=1, p=0.2, size=(2, N_CURVES, n_points)).astype(float)
    return x, y


def _copies_of_few_curves(rng: np.random.Generator) -> Pair:
    originals = smooth_curves(rng, n=8)
    x, y = originals[rng.integers(len(originals), size=(2, N_CURVES))]
    return x, y


def _unequal_sizes(rng: np.random.Generator) -> Pair:
    n_x = 7
    n_y = 60
    curves = rng.standard_normal((n_x + n_y, N_POINTS))
    return curves[:n_x], curves[n_x:]


def nulls() -> dict[str, Scenario]:
    """Return six scenarios in which two groups have one distribution, to check a test's level.

    Returns
    -------
    dict of str to callable
        Each takes a NumPy generator and draws two groups of curves. Beside white noise, they are
        of the kinds that break careless tests: real heartbeats, heavy tails, many tied values,
        repeated curves, and very unequal sizes.

    See Also
    --------
    alternatives : Scenarios in which the groups differ.
    """
    curves, labels = load_ecg5000()
    return {
        "White noise": partial(shifted_noise, np.zeros(N_POINTS)),
        "One ECG5000 class, split": partial(_random_split, curves[labels == 4]),
        "Heavy tails": partial(heavy_tails, 0.0),
        "0/1 data on 6 points": _zeros_and_ones,
        "Copies of 8 curves": _copies_of_few_curves,
        "7 against 60 curves": _unequal_sizes,
    }
