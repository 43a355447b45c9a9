"""Extend a law to curves with several channels."""

import numpy as np

from mixproj_core._common.types import Floats

from .base import Law
from .mixture import Mixture


class _ProductLaw(Law):
    """An independent draw for each channel. It is non-degenerate if the Gaussian law is."""

    def __init__(self, law: Law, n_channels: int) -> None:
        self.law = law
        self.n_channels = n_channels
        self.name = law.name

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        channels = (
            np.ascontiguousarray(curves[:, index :: self.n_channels])
            for index in range(self.n_channels)
        )
        draws = np.stack([self.law.draw(channel, count, rng) for channel in channels], axis=-1)
        return draws.reshape(len(draws), -1)


def draw_on_channels(
    mixture: Mixture, curves: Floats, n_channels: int, count: int, rng: np.random.Generator
) -> Floats:
    """Draw unit directions for rows that hold all channels of one point, then of the next."""
    if n_channels == 1:
        return mixture.draw(curves, count, rng)
    shares = zip(mixture.components.values(), mixture.allocate(count), strict=True)
    return np.concatenate(
        [_ProductLaw(law, n_channels).directions(curves, share, rng) for law, share in shares]
    )
