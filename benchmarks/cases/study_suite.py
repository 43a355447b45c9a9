"""Alternatives with several groups or channels, on which tests of whole studies are compared.

A case is a function of a generator. It gives each group as curves x points x channels.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.research.scenarios import GRID
from mixproj_core.research.simulations.study_nulls import curves

Rng = np.random.Generator
Case = Callable[[Rng], list[Floats]]
BUMP = np.exp(-0.5 * ((GRID - 0.4) / 0.08) ** 2)[:, None]


def _bumps(sizes: Sequence[int], heights: Sequence[float], rng: Rng) -> list[Floats]:
    return [curves(rng, n) + height * BUMP for n, height in zip(sizes, heights, strict=True)]


def _one_wider(rng: Rng) -> list[Floats]:
    return [scale * curves(rng, 15) for scale in (1, 1, 1.1)]


def _channel_bumps(heights: Sequence[float], link: float, rng: Rng) -> list[Floats]:
    x, y = (curves(rng, 15, len(heights), link) for _ in range(2))
    return [x, y + BUMP * heights]


def _units(rng: Rng) -> list[Floats]:
    return [group * [1, 1000, 0.001] for group in _channel_bumps([0, 0, 0.8], 0, rng)]


def _coupling(rng: Rng) -> list[Floats]:
    return [curves(rng, 25, 3, link) for link in (0, 0.4)]


def subsamples(classes: Sequence[Floats], n: int, rng: Rng) -> list[Floats]:
    """`n` curves of each class, without replacement."""
    return [np.atleast_3d(rng.choice(members, n, replace=False)) for members in classes]


def arched(members: Floats, n: int, heights: Sequence[float], rng: Rng) -> list[Floats]:
    """Two groups from one class. The second gains half a sine, in units of each channel's SD."""
    x, y = np.split(rng.choice(members, 2 * n, replace=False), 2)
    arch = np.sin(np.linspace(0, np.pi, members.shape[1]))[:, None]
    return [x, y + arch * heights * members.std(axis=0).mean(axis=0)]


GROUP_CASES: dict[str, Case] = {
    "One of five": partial(_bumps, [12] * 5, [0, 0, 0, 0, 0.9]),
    "Graded": partial(_bumps, [12] * 4, [0, 0.3, 0.6, 0.9]),
    "Two camps": partial(_bumps, [8] * 6, [0, 0.85] * 3),
    "One wider": _one_wider,
    "Unequal": partial(_bumps, [40, 20, 6], [0, 0, 1.05]),
}
CHANNEL_CASES: dict[str, Case] = {
    "One channel": partial(_channel_bumps, [1] + [0] * 7, 0),
    "All channels": partial(_channel_bumps, [0.5] * 8, 0),
    "Units": _units,
    "Contrast": partial(_channel_bumps, [0.2, -0.2, 0], 0.95),
    "Coupling": _coupling,
}


def _levels(rng: Rng) -> list[Floats]:
    return [curves(rng, 15, 3) + level for level in (0, 0, 0.6)]


def _own_channels(rng: Rng) -> list[Floats]:
    return [curves(rng, 10, 4, 0.3) + 0.6 * BUMP * heights for heights in np.eye(4)]


def _heavy_tails(rng: Rng) -> list[Floats]:
    groups = (curves(rng, 15) / np.sqrt(rng.chisquare(3, (15, 1, 1)) / 3) for _ in range(3))
    return [group + height * BUMP for group, height in zip(groups, (-0.5, 0, 0.5), strict=True)]


def _lag(rng: Rng) -> list[Floats]:
    x, y = (curves(rng, 15, 2, 0.8)[:, :-8] for _ in range(2))
    return [x[:, :-4], np.stack([y[:, :-4, 0], y[:, 4:, 1]], axis=2)]


# Written down after the test was designed, and not changed once their power was known.
FRESH_CASES: dict[str, Case] = {
    "Level": _levels,
    "Own channels": _own_channels,
    "Heavy tails": _heavy_tails,
    "Lag": _lag,
}
