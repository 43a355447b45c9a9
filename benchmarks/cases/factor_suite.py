"""Factorial, mixed and regression designs, each with an effect in one term or with none there.

A subject's curves are a random walk over its cells, so there is no sphericity. Every term but the
tested one has a large effect of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cases.where_suite import SHAPES, heavy, skewed
from mixproj_core._common.types import Floats
from mixproj_core.research.simulations.where_suite import smooth, white

Rng = np.random.Generator
Background = Callable[[Rng, int], Floats]


def noisy(rng: Rng, count: int) -> Floats:
    return smooth(rng, count) + 0.2 * white(rng, count)


def lognormal(sigma: float, rng: Rng, count: int) -> Floats:
    """With mean 0 and variance 1, and then a little white noise."""
    relative = np.exp(sigma * smooth(rng, count) - sigma**2 / 2) - 1
    return relative / np.sqrt(np.expm1(sigma**2)) + 0.1 * white(rng, count)


def chi_square(rng: Rng, count: int) -> Floats:
    """As a power spectrum is, with 2 degrees of freedom at each point."""
    return (smooth(rng, count) ** 2 + smooth(rng, count) ** 2) / 2 - 1 + 0.05 * white(rng, count)


SIMULATED: dict[str, Background] = {
    **{f.__name__: f for f in (noisy, white, heavy, skewed)},
    "lognormal-1": partial(lognormal, 1),
    "lognormal-0.5": partial(lognormal, 0.5),
    "negative": lambda rng, count: -lognormal(0.8, rng, count),
    "chi-square": chi_square,
}


class Drawn(NamedTuple):
    curves: Floats
    table: dict[str, np.ndarray]  # the factors' levels as 0, 1, ..., and any slope
    subjects: np.ndarray
    means: Floats  # of each curve
    differs: np.ndarray  # the points at which the tested term is not zero


@dataclass(frozen=True)
class Case:
    between: dict[str, int]  # levels, or 0 for a standard normal number
    sizes: tuple[int, ...]  # these two for each cell between subjects
    spreads: tuple[float, ...]
    within: dict[str, int]
    term: str
    background: str = "noisy"  # a key of SIMULATED, or "Name:class" of a UCR data set
    start: float = 0
    stop: float = 1
    height: float = 0  # in the background's standard deviations
    shape: str = "arch"
    missing: float = 0  # the chance that a curve after a subject's first is lost

    @cached_property
    def variables(self) -> dict[str, int]:
        return self.between | self.within

    @property
    def model(self) -> str:
        marked = (f"C({name})" if n else name for name, n in self.variables.items())
        return " * ".join(marked) or "1"

    def _table(self, rng: Rng) -> tuple[dict[str, np.ndarray], Floats]:
        """With a row for each subject in each cell, and each subject's spread."""
        cells = np.array(list(product(*(range(n or 1) for n in self.between.values()))))
        own = np.repeat(cells, self.sizes, axis=0).astype(float)
        spread = np.repeat(self.spreads, self.sizes).astype(float)
        for column in (index for index, n in enumerate(self.between.values()) if not n):
            own[:, column] = rng.standard_normal(len(own))
            spread = 1 + (spread - 1) * np.abs(own[:, column])
        visits = np.array(list(product(*map(range, self.within.values()))))
        rows = np.hstack([own.repeat(len(visits), 0), np.tile(visits, (len(own), 1))])
        return dict(zip(self.variables, rows.T, strict=True)), spread

    def draw(self, rng: Rng, real: Floats | None = None) -> Drawn:
        table, spread = self._table(rng)
        n_rows = len(spread) * int(np.prod(list(self.within.values())))
        if real is None:
            steps = SIMULATED[self.background](rng, n_rows)
        else:
            steps = rng.choice(real - real.mean(axis=0), n_rows)
        deviations = np.ones(steps.shape[1]) if real is None else real.std(axis=0)
        walks = (steps.reshape(len(spread), -1, len(deviations)) * spread[:, None, None]).cumsum(1)

        first, stop = (round(edge * len(deviations)) for edge in (self.start, self.stop))
        bump, profile = np.zeros(len(deviations)), (np.arange(stop - first) + 0.5) / (stop - first)
        bump[first:stop] = self.height * deviations[first:stop].mean() * SHAPES[self.shape](profile)
        other = 3 * deviations.mean() * np.cos(np.linspace(0, 5, len(deviations)))
        codes = {k: table[k] / (n - 1) - 0.5 if n else table[k] for k, n in self.variables.items()}
        means = np.zeros((n_rows, len(deviations)))
        for term in (t for size in range(len(codes) + 1) for t in combinations(codes, size)):
            weights = np.prod([np.ones(n_rows), *(codes[name] for name in term)], axis=0)
            means += np.outer(weights, bump if (":".join(term) or "1") == self.term else other)

        subjects = np.arange(len(spread)).repeat(walks.shape[1])
        kept = np.ones(n_rows, bool)
        if self.missing:
            kept = (rng.random(n_rows) > self.missing) | (np.arange(n_rows) % walks.shape[1] == 0)
        curves = (walks.reshape(n_rows, -1) + means)[kept]
        table = {name: column[kept] for name, column in table.items()}
        return Drawn(curves, table, subjects[kept], means[kept], bump != 0)


A2, A3, A2B2, X = {"A": 2}, {"A": 3}, {"A": 2, "B": 2}, {"x": 0}
U2, U3, U5, U2V2, U2V3 = {"U": 2}, {"U": 3}, {"U": 5}, {"U": 2, "V": 2}, {"U": 2, "V": 3}
ONE, TWO, THREE, FOUR = ((1,) * n for n in range(1, 5))

SUITE = {
    "Trial, pre and post": Case(A2, (14, 12), TWO, U2, "A:U", "noisy", 0.1, 0.6, 1.2),
    "Trial, three visits": Case(A2, (9, 22), TWO, U3, "A:U", "noisy", 0.5, 0.7, 2),
    "Patients, five tasks": Case(A2, (19, 6), TWO, U5, "A", "noisy", 0, 1, 1.6),
    "Three arms, visit": Case(A3, (10, 8, 12), THREE, U2, "U", "noisy", 0.4, 0.46, 0.2),
    "Crossed within": Case({}, (12,), ONE, U2V2, "U:V", "noisy", 0.2, 0.6, 1.6),
    "Three loads": Case({}, (10,), ONE, U2V3, "V", "noisy", 0, 1, 0.8),
    "Sex by surgery": Case(A2B2, (10, 14, 9, 17), FOUR, {}, "A:B", "noisy", 0.3, 0.8, 1.7),
    "Three factors": Case(A2B2, (8, 10, 7, 9), FOUR, U2, "A:B:U", "noisy", 0.6, 0.9, 2.4),
    "Speed": Case(X, (30,), ONE, {}, "x", "noisy", 0.1, 0.5, 0.7),
    "Against zero": Case({}, (12,), ONE, {}, "1", "noisy", 0, 1, 0.7),
    "Beats, pre and post": Case(A2, (15, 20), TWO, U2, "A:U", "ECG5000:1", 0.3, 0.6, 0.5),
    "Two groups": Case(A2, (20, 20), TWO, {}, "A", "ECGFiveDays:1", 0.5, 0.9, 0.25),
}
NULLS = {
    "5 + 5, two visits": Case(A2, (5, 5), TWO, U2, "A:U"),
    "8 variable patients + 30": Case(A2, (8, 30), (2, 1), U3, "A:U"),
    "Five visits": Case({}, (10,), ONE, U5, "U"),
    "Uneven cells": Case(A2B2, (6, 12, 8, 20), (2, 1, 1.5, 1), {}, "A:B"),
    "Fanning": Case(X, (25,), (2,), {}, "x"),
    "Beats": Case(A2, (15, 25), TWO, U2, "A:U", "ECG5000:1"),
}

# Written down after the test was designed, and not changed once their rates were known.
U4 = {"U": 4}
FRESH = {
    "Dip, four visits": Case(A2, (11, 16), TWO, U4, "A:U", "noisy", 0.2, 0.9, 2.2, "dip"),
    "Three groups, ramp": Case(A3, (8, 12, 20), THREE, {}, "A", "noisy", 0.5, 1, 1.2, "ramp"),
    "White noise, box": Case(A2, (10, 14), TWO, U2, "U", "white", 0.3, 0.45, 0.25, "box"),
    "Heavy tails, wave": Case(A2B2, (9, 12, 7, 15), FOUR, {}, "B", "heavy", 0, 1, 0.6, "wave"),
    "Dropouts": Case(A2, (15, 15), TWO, U3, "A:U", "noisy", 0, 1, 1.3, "bell", 0.2),
    "Slope on real curves": Case(X, (40,), ONE, {}, "x", "ArrowHead:0", 0, 1, 0.3, "bell"),
    "Level of real curves": Case({}, (14,), ONE, U3, "U", "ECG200:1", 0, 1, 0.35, "box"),
}
HARDER_NULLS = {
    "3 + 3": Case(A2, (3, 3), TWO, {}, "A"),
    "4 with 3 times the spread + 20": Case(A2, (4, 20), (3, 1), {}, "A"),
    "6 with 3 times the spread + 30, two visits": Case(A2, (6, 30), (3, 1), U2, "A:U"),
    "5 with 3 times the spread + 10 + 20": Case(A3, (5, 10, 20), (3, 1, 1), U3, "A:U"),
    "A fifth of later visits lost, interaction": Case(A2, (10, 14), TWO, U3, "A:U", missing=0.2),
    "The same, between subjects": Case(A2, (10, 14), TWO, U3, "A", missing=0.2),
    "Heavy tails, 10 + 20": Case(A2, (10, 20), (2, 1), U2, "A", "heavy"),
    "Log-normal, 8 + 30": Case(A2, (8, 30), TWO, {}, "A", "skewed"),
    "Log-normal, 12 with twice the spread + 24": Case(A2, (12, 24), (2, 1), {}, "A", "skewed"),
    "Skewed heartbeats as changes, 14 at three visits": Case({}, (14,), ONE, U3, "U", "ECG200:1"),
    "Log-normal, one sample of 15": Case({}, (15,), ONE, {}, "1", "skewed"),
}
