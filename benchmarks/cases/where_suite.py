"""Differences planted at a known place, and how well reported intervals recover that place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.research.simulations.where_suite import N_POINTS, Background, noisy, smooth, white

Interval = tuple[int, int]  # first and last point
_FRESH_STANDARD_ERRORS = 4.5


def heavy(rng: np.random.Generator, count: int) -> Floats:
    return smooth(rng, count) / np.sqrt(rng.chisquare(3, (count, 1)) / 3)


def skewed(rng: np.random.Generator, count: int) -> Floats:
    """Log-normal, with mean 0 and variance 1."""
    return (np.exp(smooth(rng, count)) - np.exp(0.5)) / np.sqrt(np.e * (np.e - 1))


SIMULATED: dict[str, Background] = {f.__name__: f for f in (white, smooth, heavy, noisy, skewed)}

# On (0, 1), with a largest size of 1.
SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "arch": lambda u: np.sin(np.pi * u),
    "bell": lambda u: np.sin(np.pi * u) ** 2,
    "box": np.ones_like,
    "dip": lambda u: np.abs(2 * u - 1) - 1,
    "ramp": lambda u: u,
    "wave": lambda u: np.sin(2 * np.pi * u),
    "twins": lambda u: np.where(np.abs(u - 0.5) > 1 / 6, np.abs(np.sin(3 * np.pi * u)), 0),
}


@dataclass(frozen=True)
class Case:
    """A shape added to the second group, between two fractions of the curve's length."""

    background: str  # a key of SIMULATED, or "Name:class" of a UCR data set
    n: int
    m: int
    paired: bool
    start: float
    stop: float
    height: float  # in the background's standard deviations
    shape: str = "arch"

    def __str__(self) -> str:
        sizes = f"{self.n} pairs" if self.paired else f"{self.n} + {self.m}"
        return f"{self.background}, {sizes}" + f", {self.shape}" * (self.shape != "arch")

    def bump(self, deviations: Floats) -> Floats:
        """`deviations` is the background's standard deviation at each point."""
        first, stop = (round(edge * len(deviations)) for edge in (self.start, self.stop))
        profile = SHAPES[self.shape]((np.arange(stop - first) + 0.5) / (stop - first))
        bump = np.zeros(len(deviations))
        bump[first:stop] = self.height * deviations[first:stop].mean() * profile
        return bump

    def draw(
        self, rng: np.random.Generator, curves: Floats | None = None
    ) -> tuple[Floats, Floats, Mask]:
        """Two groups, and where they differ. A real background draws from `curves`."""
        count = 3 * self.n if self.paired else self.n + self.m
        if curves is None:
            drawn, bump = SIMULATED[self.background](rng, count), self.bump(np.ones(N_POINTS))
        else:
            drawn, bump = rng.choice(curves, count, replace=False), self.bump(curves.std(axis=0))
        if self.paired:
            subject, x, y = np.split(drawn, 3)
            return 2 * subject + x, 2 * subject + y + bump, bump != 0
        return drawn[: self.n], drawn[self.n :] + bump, bump != 0


# The search's weights and its rule for edges were chosen with these in sight.
DESIGN_CASES = (
    Case("smooth", 5, 5, False, 0.3, 0.7, 3.5),
    Case("smooth", 8, 8, False, 0.2, 0.8, 2.0),
    Case("smooth", 15, 5, False, 0.3, 0.7, 2.2),
    Case("smooth", 20, 20, False, 0.4, 0.6, 0.8),
    Case("smooth", 8, 8, True, 0.3, 0.7, 2.6),
    Case("heavy", 12, 12, False, 0.3, 0.7, 2.2),
    Case("white", 10, 10, False, 0.3, 0.6, 0.9),
    Case("ECG5000:1", 6, 6, False, 0.3, 0.6, 3.0),
    Case("ECG5000:2", 15, 15, False, 0.5, 0.6, 1.0),
    Case("ECG200:1", 4, 12, False, 0.4, 0.8, 2.5),
    Case("ECG200:1", 10, 10, True, 0.5, 0.8, 2.0),
    Case("ArrowHead:0", 6, 6, False, 0.2, 0.5, 2.8),
    Case("Fish:1", 8, 8, False, 0.55, 0.85, 2.0),
    Case("CBF:1", 10, 10, False, 0.1, 0.6, 1.3),
    Case("Coffee:0", 5, 5, False, 0.3, 0.5, 3.0),
    Case("Car:1", 7, 7, True, 0.2, 0.6, 2.8),
)


def _fresh(background: str, n: int, m: int | None, start: float, stop: float, shape: str) -> Case:
    """One rule gives every height. Without `m`, the curves are paired."""
    height = _FRESH_STANDARD_ERRORS * (1 / n + 1 / (m or n)) ** 0.5
    return Case(background, n, m or n, m is None, start, stop, height, shape)


# Written down after the design was fixed, and before any method was run on them.
FRESH_CASES = (
    _fresh("smooth", 10, 10, 0.2, 0.7, "bell"),
    _fresh("noisy", 5, 5, 0.1, 0.9, "twins"),
    _fresh("noisy", 12, None, 0.45, 0.5, "box"),
    _fresh("skewed", 6, 24, 0.3, 0.8, "wave"),
    _fresh("BME:1", 8, 8, 0.35, 0.65, "dip"),
    _fresh("BeetleFly:1", 6, 6, 0.1, 0.3, "box"),
    _fresh("BirdChicken:1", 6, None, 0.6, 1.0, "ramp"),
    _fresh("Chinatown:1", 10, 10, 0.5, 0.85, "bell"),
    _fresh("ChlorineConcentration:1", 20, 20, 0.2, 0.6, "wave"),
    _fresh("Crop:1", 4, 12, 0.0, 0.4, "box"),
    _fresh("DiatomSizeReduction:2", 5, 5, 0.4, 0.7, "bell"),
    _fresh("ECGFiveDays:1", 9, None, 0.15, 0.75, "twins"),
    _fresh("ElectricDevices:2", 15, 15, 0.6, 0.9, "dip"),
    _fresh("FiftyWords:1", 16, 6, 0.5, 1.0, "ramp"),
    _fresh("FordA:1", 12, 12, 0.3, 0.5, "wave"),
    _fresh("FreezerRegularTrain:1", 7, 7, 0.55, 0.8, "dip"),
)


class Score(NamedTuple):
    hit: bool  # some interval meets the difference
    overlap: float  # Dice's coefficient of the reported points and the true ones
    false: bool  # some interval misses the difference altogether


def score(intervals: Iterable[Interval], differs: Mask) -> Score:
    """Judge reported intervals against the points that truly differ.

    Examples
    --------
    >>> score([(0, 3), (8, 9)], np.arange(10) < 2)
    Score(hit=True, overlap=0.5, false=True)
    """
    reported, meets = np.zeros(len(differs), bool), []
    for first, last in intervals:
        reported[first : last + 1] = True
        meets.append(differs[first : last + 1].any())
    overlap = 2 * (reported & differs).sum() / max(reported.sum() + differs.sum(), 1)
    return Score(any(meets), float(overlap), not all(meets))
