"""The paper's data: six simulated scenarios, and two classes of ECG5000."""

import os
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.datasets import load_ecg5000
from mixproj_core.laws import fourier_basis, haar_basis
from mixproj_core.laws.gaussian import symmetric_root

N_POINTS = 128
NOISE = 0.65
EFFECT = 0.8
GRID = np.linspace(0, 1, N_POINTS)
SHIFTS = ("Null", "Localized", "Frequency", "Combined")

Scenario = Callable[[np.random.Generator], tuple[Floats, Floats]]


def unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)


@lru_cache
def perturbation(name: str) -> Floats:
    """The shape g of a mean shift: Haar vector 7, Fourier vector 8, their sum, or zero."""
    localized, frequency = haar_basis(N_POINTS)[:, 6], fourier_basis(N_POINTS)[:, 7]
    shapes = np.zeros(N_POINTS), localized, frequency, unit(localized + frequency)
    return dict(zip(SHIFTS, shapes, strict=True))[name]


def shifted_noise(shift: Floats, rng: np.random.Generator, n: int = 35) -> tuple[Floats, Floats]:
    x, y = NOISE * rng.standard_normal((2, n, N_POINTS))
    return x, y + shift


def mean_shift(name: str, effect: float = EFFECT, n: int = 35) -> Scenario:
    """White noise against white noise plus `effect` times a perturbation."""
    return partial(shifted_noise, effect * perturbation(name), n=n)


@lru_cache
def _kernel_root(length_scale: float) -> Floats:
    return symmetric_root(np.exp(-0.5 * ((GRID[:, None] - GRID) / length_scale) ** 2))


def smooth_curves(rng: np.random.Generator, n: int, length_scale: float = 0.2) -> Floats:
    """A centred Gaussian process of unit variance with a squared-exponential kernel."""
    return rng.standard_normal((n, N_POINTS)) @ _kernel_root(length_scale)


def _second_order(
    sigma: float, length_scale: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    return NOISE * smooth_curves(rng, 60), sigma * smooth_curves(rng, 60, length_scale)


def all_scenarios() -> dict[str, Scenario]:
    """The rows of Table 3."""
    return {name: mean_shift(name) for name in SHIFTS} | {
        "Length scale": partial(_second_order, NOISE, 0.03),
        "Amplitude": partial(_second_order, 0.85, 0.2),
    }


def ecg_classes(
    first: int = 3, second: int = 4, data_dir: str | os.PathLike[str] | None = None
) -> tuple[Floats, Floats]:
    """Two classes of ECG5000, interpolated from 140 to 128 points as in the paper."""
    curves, labels = load_ecg5000(data_dir)
    recorded = np.linspace(0, 1, curves.shape[1])
    x, y = (
        np.array([np.interp(GRID, recorded, beat) for beat in curves[labels == label]])
        for label in (first, second)
    )
    return x, y


def subsamples(x: Floats, y: Floats, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """`n` curves of each group, without replacement."""
    return rng.choice(x, n, replace=False), rng.choice(y, n, replace=False)
