"""The paper's three descriptive comparisons of Haar and Fourier directions."""

import math
from dataclasses import dataclass

import numpy as np

from .._jit import compiled
from .._types import Floats

TAIL_FRACTION = 0.1  # the paper's q


@dataclass(frozen=True)
class Diagnostics:
    """Which basis separates the groups better. Descriptive: none of this enters the p-value.

    Attributes
    ----------
    mean_contrast : float
        (H - F) / (H + F) for the mean distances H and F of the Haar and Fourier directions.
    upper_tail_contrast : float
        The same contrast for the best `tail_fraction` of each basis's directions.
    top_haar_share : float
        The share of Haar directions among the best `tail_fraction` of all directions.
        Directions that tie at the cut-off share the places that remain.
    tail_fraction : float
        The paper's q.
    """

    mean_contrast: float
    upper_tail_contrast: float
    top_haar_share: float
    tail_fraction: float


@compiled
def _contrast(of_haar: Floats, of_fourier: Floats) -> float:
    haar, fourier = of_haar.mean(), of_fourier.mean()
    return (haar - fourier) / (haar + fourier) if haar + fourier else 0.0


@compiled
def _haar_share(haar: Floats, everything: Floats, top: Floats) -> float:
    cutoff = top[0]
    shared_places = (top == cutoff).sum() * (haar == cutoff).sum() / (everything == cutoff).sum()
    return ((haar > cutoff).sum() + shared_places) / len(top)


def _top(distances: Floats, fraction: float) -> Floats:
    count = math.ceil(fraction * len(distances) - 1e-9)  # 0.1 * 30 is above 3 in floats
    return np.sort(distances)[-max(1, count) :]


def diagnose(haar: Floats, fourier: Floats, everything: Floats, fraction: float) -> Diagnostics:
    return Diagnostics(
        mean_contrast=_contrast(haar, fourier),
        upper_tail_contrast=_contrast(_top(haar, fraction), _top(fourier, fraction)),
        top_haar_share=_haar_share(haar, everything, _top(everything, fraction)),
        tail_fraction=fraction,
    )
