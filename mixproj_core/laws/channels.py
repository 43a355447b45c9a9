"""Extend a law to curves with several channels."""

import numpy as np

from mixproj_core._common.types import Floats

from .base import Law
from .mixture import Mixture


class _Product(Law):
    """An independent draw for each channel. A product of non-degenerate Gaussian laws is one."""

    def __init__(self, law: Law, n_channels: int) -> None:
        self.law, self.n_channels, self.name = law, n_channels, law.name

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        step = self.n_channels
        channels = (np.ascontiguousarray(curves[:, index::step]) for index in range(step))
        draws = np.stack([self.law.draw(channel, count, rng) for channel in channels], axis=-1)
        return draws.reshape(len(draws), -1)


def draw_on_channels(
    mixture: Mixture, curves: Floats, n_channels: int, count: int, rng: np.random.Generator
) -> Floats:
    """Directions for rows that hold all channels of one point, then of the next."""
    if n_channels == 1:
        return mixture.draw(curves, count, rng)
    shares = zip(mixture.components.values(), mixture.allocate(count), strict=True)
    return np.concatenate(
        [_Product(law, n_channels).directions(curves, n, rng) for law, n in shares]
    )
