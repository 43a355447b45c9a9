"""Populations of curves, and changes to them, for studies whose whole truth is known.

A population is a finite pool of curves, from which a study draws with replacement. A change acts
on every curve of the same pool, so what it leaves alone is exactly equal, and what it alters can be
measured without error.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mixproj_core import load_ecg5000, read_study
from mixproj_core.api.datasets import data_folder

Rng = np.random.Generator
POOL = 600


def bump(grid: np.ndarray, centre, half_width) -> np.ndarray:
    """A smooth peak of height 1, which is exactly zero beyond its half-width."""
    return np.cos(np.pi / 2 * np.clip((grid - centre) / half_width, -1, 1)) ** 2 * (
        np.abs(grid - centre) < half_width
    )


@dataclass(frozen=True)
class Population:
    """Each curve is a background, a peak of its own height and latency, and its own noise."""

    grid: np.ndarray
    background: np.ndarray
    heights: np.ndarray
    centres: np.ndarray
    half_width: float
    noise: np.ndarray  # curves x points, with mean zero
    added: np.ndarray | float = 0.0

    @property
    def curves(self) -> np.ndarray:
        peaks = self.heights[:, None] * bump(self.grid, self.centres[:, None], self.half_width)
        return self.background + peaks + self.noise + self.added


def _centred(curves: np.ndarray) -> np.ndarray:
    return curves - curves.mean(axis=0)


def _gaussian(rng: Rng, n_points: int, correlation) -> np.ndarray:
    grid = np.linspace(0, 1, n_points)
    values, vectors = np.linalg.eigh(correlation(np.abs(grid[:, None] - grid)))
    return rng.normal(size=(POOL, n_points)) @ (vectors * np.sqrt(values.clip(0))).T


def _smooth(rng: Rng, n_points: int, scale: float) -> np.ndarray:
    return _gaussian(rng, n_points, lambda lag: np.exp(-0.5 * (lag / scale) ** 2))


@cache
def _heartbeats() -> np.ndarray:
    beats, classes = load_ecg5000()
    return beats[classes == 1]


@cache
def _vowels() -> np.ndarray:
    path = data_folder() / "JapaneseVowels" / "JapaneseVowels_TEST.ts.gz"
    return read_study(path, regrid=24, stretch=True).values


def _real(curves: np.ndarray, rng: Rng) -> np.ndarray:
    chosen = _centred(curves[rng.integers(len(curves), size=POOL)])
    return chosen / chosen.std()


NOISES = {
    "very smooth": lambda rng, p: _smooth(rng, p, rng.uniform(0.15, 0.3)),
    "very smooth, 3 decimals": lambda rng, p: _smooth(rng, p, rng.uniform(0.15, 0.3)),
    "smooth and white": lambda rng, p: _smooth(rng, p, 0.1) + rng.normal(0, 0.15, (POOL, p)),
    "rough": lambda rng, p: _gaussian(rng, p, lambda lag: np.exp(-lag / 0.1)),
    "white": lambda rng, p: rng.normal(size=(POOL, p)),
    "varying peaks": lambda rng, p: rng.normal(0, 0.3 * 0.1 ** rng.random(), (POOL, p)),
    "real heartbeats": lambda rng, p: _real(_heartbeats()[:, ::2], rng),
    "real vowels": lambda rng, p: _real(_vowels()[:, :, rng.integers(12)], rng),
}


def population(noise_name: str, n_points: int, rng: Rng) -> Population:
    """Real noise has its own number of points."""
    noise = _centred(NOISES[noise_name](rng, n_points))
    grid = np.linspace(0, 1, noise.shape[1])
    varies = noise_name == "varying peaks"
    return Population(
        grid,
        background=rng.uniform(0, 2) * np.sin(2 * np.pi * grid),
        heights=5 + varies * rng.normal(size=POOL),
        centres=rng.uniform(0.35, 0.65) + varies * rng.normal(0, rng.uniform(0, 0.02), POOL),
        half_width=rng.uniform(0.1, 0.25),
        noise=noise,
    )


@dataclass(frozen=True)
class Changed:
    """A changed population, with the truths that are not measured from its curves."""

    population: Population
    is_noisier: bool = False  # by white noise that was added
    cycles: float | None = None  # of a rhythm that was added
    rhythm_is_random: bool = False  # in its phase, so that the mean does not change


def _local(of: Population, rng: Rng) -> np.ndarray:
    return bump(of.grid, rng.uniform(0.15, 0.85), rng.uniform(0.08, 0.35))


def _cycles(of: Population, rng: Rng) -> float:
    return rng.uniform(0.18, 0.3) * len(of.grid)


def _bump(of, size, rng):
    return Changed(replace(of, added=rng.choice([-1, 1]) * size * _local(of, rng)))


def _two_bumps(of, size, rng):
    return Changed(replace(of, added=size * (bump(of.grid, 0.25, 0.15) - bump(of.grid, 0.7, 0.2))))


def _offset(of, size, rng):
    return Changed(replace(of, added=0.6 * size))


def _taller(of, size, rng):
    return Changed(replace(of, heights=of.heights * (1 + size / 5)))


def _wider(of, size, rng):
    return Changed(replace(of, half_width=of.half_width * (1 + size / 4)))


def _later(of, size, rng):
    lag = rng.choice([-1, 1]) * size * of.half_width / 8
    mean = of.background
    return Changed(
        replace(of, centres=of.centres + lag, background=np.interp(of.grid - lag, of.grid, mean))
    )


def _scaled(of, size, rng):
    return Changed(replace(of, noise=of.noise * (1 + 0.6 * size)))


def _scaled_in_part(of, size, rng):
    return Changed(replace(of, noise=of.noise * (1 + size * _local(of, rng))))


def _bump_and_scaled(of, size, rng):
    return _bump(_scaled(of, size, rng).population, size, rng)


def _noisier(of, size, rng):
    fast = np.diff(of.noise, 2).std() / 6**0.5
    white = _centred(rng.normal(size=of.noise.shape))
    return Changed(replace(of, added=size * max(fast, 0.02) * white), is_noisier=True)


def _wave(of, size, rng):
    cycles = _cycles(of, rng)
    wave = np.sin(2 * np.pi * cycles * np.arange(len(of.grid)) / len(of.grid))
    return Changed(replace(of, added=0.3 * size * wave), cycles=cycles)


def _random_wave(of, size, rng):
    cycles = _cycles(of, rng)
    angles = 2 * np.pi * (cycles * np.arange(len(of.grid)) / len(of.grid) + rng.random((POOL, 1)))
    waves = _centred(0.4 * size * np.sin(angles))
    return Changed(replace(of, added=waves), cycles=cycles, rhythm_is_random=True)


OF_THE_MEAN = {
    "none": lambda of, size, rng: Changed(of),
    "a bump": _bump,
    "two bumps": _two_bumps,
    "an offset": _offset,
    "a taller peak": _taller,
    "a wider peak": _wider,
    "a shift in time": _later,
    "a wave": _wave,
}
CHANGES = OF_THE_MEAN | {
    "more spread": _scaled,
    "more spread in part": _scaled_in_part,
    "a bump and more spread": _bump_and_scaled,
    "more white noise": _noisier,
    "a wave of random phase": _random_wave,
}
