"""Simulated alternatives and nulls on which tests are compared: 128 points, 35 curves a group."""

from functools import partial

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.datasets import load_ecg5000
from mixproj_core.research.scenarios import (
    GRID,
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

Pair = tuple[Floats, Floats]
_SHAPE = (35, N_POINTS)
BUMP = 0.35 * np.exp(-0.5 * ((GRID - 0.4) / 0.015) ** 2)


def noisy_process(shift: Floats | float, noise: float, rng: np.random.Generator) -> Pair:
    """Smooth curves with white noise of SD 0.2, against the same with `noise` and a shift."""
    x, y = (smooth_curves(rng, 35) + sd * rng.standard_normal(_SHAPE) for sd in (0.2, noise))
    return x, y + shift


def heavy_tails(shift: Floats | float, rng: np.random.Generator) -> Pair:
    """Each curve is multivariate t with 2 degrees of freedom."""
    x, y = NOISE * rng.standard_normal((2, *_SHAPE)) / np.sqrt(rng.chisquare(2, (2, 35, 1)) / 2)
    return x, y + shift


def _phase(rng: np.random.Generator) -> Pair:
    peaks = rng.normal([[[0.5]], [[0.526]]], 0.04, (2, 35, 1))
    x, y = np.exp(-0.5 * ((GRID - peaks) / 0.05) ** 2) + 0.1 * rng.standard_normal((2, *_SHAPE))
    return x, y


def mean_shapes() -> dict[str, Floats]:
    """The paper's three perturbations, and a narrow spike. Each has unit norm."""
    spike = np.zeros(N_POINTS)
    spike[52:56] = 0.5, 0.5, -0.5, -0.5
    return {name: perturbation(name) for name in SHIFTS[1:]} | {"Spike": spike}


def alternatives() -> dict[str, Scenario]:
    """The paper's five alternatives, and seven of other kinds."""
    wave = unit(np.cos(2 * np.pi * 20 * np.arange(N_POINTS) / N_POINTS))
    return {name: scenario for name, scenario in all_scenarios().items() if name != "Null"} | {
        "Spike": partial(shifted_noise, 0.9 * mean_shapes()["Spike"]),
        "High frequency": partial(shifted_noise, 0.9 * wave),
        "Bump": partial(noisy_process, BUMP, 0.2),
        "Level": partial(noisy_process, 0.5, 0.2),
        "Noise": partial(noisy_process, 0.0, 0.22),
        "Heavy tails": partial(heavy_tails, 0.9 * perturbation("Localized")),
        "Phase": _phase,
    }


def _random_split(curves: Floats, rng: np.random.Generator) -> Pair:
    x, y = np.split(rng.choice(curves, 70, replace=False), 2)
    return x, y


def _zeros_and_ones(rng: np.random.Generator) -> Pair:
    x, y = rng.binomial(1, 0.2, (2, 35, 6)).astype(float)
    return x, y


def _duplicated(rng: np.random.Generator) -> Pair:
    x, y = smooth_curves(rng, 8)[rng.integers(8, size=(2, 35))]
    return x, y


def _unequal(rng: np.random.Generator) -> Pair:
    x, y = np.split(rng.standard_normal((67, N_POINTS)), [7])
    return x, y


def nulls() -> dict[str, Scenario]:
    """Pairs of samples from one distribution, of the kinds that break careless tests."""
    curves, labels = load_ecg5000()
    return {
        "White noise": partial(shifted_noise, np.zeros(N_POINTS)),
        "One ECG5000 class, split": partial(_random_split, curves[labels == 4]),
        "Heavy tails": partial(heavy_tails, 0.0),
        "0/1 data on 6 points": _zeros_and_ones,
        "Copies of 8 curves": _duplicated,
        "7 against 60 curves": _unequal,
    }
