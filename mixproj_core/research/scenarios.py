"""The paper's data: six simulated scenarios, and two classes of ECG5000.

A *scenario* is a function that takes a NumPy generator and returns two groups of curves, `x` and
`y`, each an array of shape (n_curves, n_points). The book's numbers depend on the order of the
random draws here.

Attributes
----------
GRID : array of shape (128,)
    The points at which curves are observed, evenly spaced on [0, 1].
NOISE : float
    The standard deviation of the white noise at each point.
EFFECT : float
    The Euclidean norm of the paper's shifts of the mean.
SHIFTS : tuple of str
    The names of those shifts, which are the rows of Table 1.
"""

import os
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.datasets import load_ecg5000
from mixproj_core.laws import fourier_basis, haar_basis
from mixproj_core.laws.gaussian import symmetric_root

N_POINTS = 128
N_CURVES = 35  # in each group
NOISE = 0.65
EFFECT = 0.8
GRID = np.linspace(0, 1, N_POINTS)
SHIFTS = ("Null", "Localized", "Frequency", "Combined")

# The paper counts basis vectors from 1.
_HAAR_VECTOR = 7
_FOURIER_VECTOR = 8
# For the two scenarios whose groups differ in covariance.
_N_SMOOTH_CURVES = 60
_LENGTH_SCALE = 0.2

Scenario = Callable[[np.random.Generator], tuple[Floats, Floats]]


def unit(vector: Floats) -> Floats:
    """Return the vector scaled to a Euclidean norm of 1."""
    return vector / np.linalg.norm(vector)


@lru_cache
def perturbation(name: str) -> Floats:
    """Return the shape g of one of the paper's shifts of the mean.

    Parameters
    ----------
    name : {"Null", "Localized", "Frequency", "Combined"}
        Zero, the 7th Haar vector, the 8th Fourier vector, or the sum of those two, rescaled.

    Returns
    -------
    array of shape (128,)
        It has norm 1, unless it is zero. Every call returns the same array, so do not change it.

    Raises
    ------
    KeyError
        For any other name.
    """
    localized = haar_basis(N_POINTS)[:, _HAAR_VECTOR - 1]
    frequency = fourier_basis(N_POINTS)[:, _FOURIER_VECTOR - 1]
    shapes = {
        "Null": np.zeros(N_POINTS),
        "Localized": localized,
        "Frequency": frequency,
        "Combined": unit(localized + frequency),
    }
    return shapes[name]


def shifted_noise(
    shift: Floats, rng: np.random.Generator, n: int = N_CURVES
) -> tuple[Floats, Floats]:
    """Draw two groups of white noise with standard deviation 0.65, and shift the second.

    Parameters
    ----------
    shift : array of shape (128,)
        The mean curve of the second group. That of the first is zero.
    rng : numpy.random.Generator
        The source of the noise.
    n : int
        The number of curves in each group.

    Returns
    -------
    x, y : arrays of shape (n, 128)
        The noise, and the shifted noise.

    See Also
    --------
    mean_shift : The same as a scenario, for one of the paper's shifts.
    """
    x, y = NOISE * rng.standard_normal((2, n, N_POINTS))
    return x, y + shift


def mean_shift(name: str, effect: float = EFFECT, n: int = N_CURVES) -> Scenario:
    """Return the scenario of white noise against white noise with one of the paper's shifts.

    Parameters
    ----------
    name : {"Null", "Localized", "Frequency", "Combined"}
        The shape of the shift, which `perturbation` gives.
    effect : float
        The multiple of that shape which is added to the second group.
    n : int
        The number of curves in each group.

    Returns
    -------
    callable
        Given a NumPy generator, it draws two arrays of shape (n, 128).

    Examples
    --------
    >>> x, y = mean_shift("Localized", n=10)(np.random.default_rng(0))
    >>> x.shape, y.shape
    ((10, 128), (10, 128))
    """
    return partial(shifted_noise, effect * perturbation(name), n=n)


@lru_cache
def _kernel_root(length_scale: float) -> Floats:
    return symmetric_root(np.exp(-0.5 * ((GRID[:, None] - GRID) / length_scale) ** 2))


def smooth_curves(rng: np.random.Generator, n: int, length_scale: float = _LENGTH_SCALE) -> Floats:
    """Draw curves from a smooth Gaussian process on [0, 1], with mean 0 and variance 1.

    Its covariance is the squared-exponential kernel, exp(-(s - t)² / (2 length_scale²)).

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness.
    n : int
        The number of curves.
    length_scale : float
        The distance over which values stay alike. A smaller one gives rougher curves.

    Returns
    -------
    array of shape (n, 128)
        One curve a row.
    """
    return rng.standard_normal((n, N_POINTS)) @ _kernel_root(length_scale)


def _changed_covariance(
    rng: np.random.Generator, *, sigma: float, length_scale: float
) -> tuple[Floats, Floats]:
    """Draw the usual smooth curves, and a second group with this spread and length scale."""
    x = NOISE * smooth_curves(rng, _N_SMOOTH_CURVES)
    y = sigma * smooth_curves(rng, _N_SMOOTH_CURVES, length_scale)
    return x, y


def all_scenarios() -> dict[str, Scenario]:
    """Return the paper's six scenarios, which are the rows of its Table 3.

    Returns
    -------
    dict of str to callable
        Each takes a NumPy generator and draws two groups of curves on 128 points. "Null",
        "Localized", "Frequency" and "Combined" shift white noise, with 35 curves a group. The
        other two have 60 smooth curves a group, with equal means. In "Length scale" the second
        group is rougher (0.03 against 0.2), and in "Amplitude" it has a larger standard deviation
        (0.85 against 0.65).
    """
    scenarios = {name: mean_shift(name) for name in SHIFTS}
    scenarios["Length scale"] = partial(_changed_covariance, sigma=NOISE, length_scale=0.03)
    scenarios["Amplitude"] = partial(_changed_covariance, sigma=0.85, length_scale=_LENGTH_SCALE)
    return scenarios


def ecg_classes(
    first: int = 3, second: int = 4, data_dir: str | os.PathLike[str] | None = None
) -> tuple[Floats, Floats]:
    """Return the heartbeats of two classes of ECG5000, on 128 points as in the paper.

    Parameters
    ----------
    first, second : int
        The classes, from 1 to 5. They have 2919, 1767, 96, 194 and 24 beats.
    data_dir : str or path, optional
        A folder with your own `ECG5000_TRAIN` and `ECG5000_TEST` files. By default the copy that
        comes with the package is read.

    Returns
    -------
    x, y : arrays of shape (n_beats, 128)
        All beats of each class, interpolated linearly from the 140 points that were recorded.

    See Also
    --------
    mixproj_core.load_ecg5000 : All 5,000 beats as they were recorded.
    """
    curves, labels = load_ecg5000(data_dir)
    recorded_grid = np.linspace(0, 1, curves.shape[1])

    def beats_of(label: int) -> Floats:
        return np.array([np.interp(GRID, recorded_grid, beat) for beat in curves[labels == label]])

    return beats_of(first), beats_of(second)


def subsamples(x: Floats, y: Floats, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw `n` curves from each of two groups, without replacement.

    ``functools.partial(subsamples, x, y, n)`` is a scenario made from real data.

    Parameters
    ----------
    x, y : arrays of shape (n_curves, n_points)
        The groups. Each needs at least `n` curves.
    n : int
        The number of curves to draw from each.
    rng : numpy.random.Generator
        The source of randomness.

    Returns
    -------
    x, y : arrays of shape (n, n_points)
        The curves that were drawn.
    """
    return rng.choice(x, n, replace=False), rng.choice(y, n, replace=False)
