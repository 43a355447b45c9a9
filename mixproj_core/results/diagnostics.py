"""The paper's three descriptive comparisons of Haar and Fourier directions."""

import math
from dataclasses import dataclass

import numpy as np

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


def _contrast(haar: float, fourier: float) -> float:
    return (haar - fourier) / (haar + fourier) if haar + fourier else 0.0


def _top(distances: Floats, fraction: float) -> Floats:
    count = math.ceil(round(fraction * len(distances), 9))  # 0.1 * 30 is not 3 in floats
    return np.sort(distances)[-max(1, count) :]


def _mean(values: Floats) -> float:
    return float(values.sum()) / len(values)


def diagnose(haar: Floats, fourier: Floats, everything: Floats, fraction: float) -> Diagnostics:
    top = _top(everything, fraction)
    cutoff = top[0]
    share_of_tied = np.count_nonzero(top == cutoff) / np.count_nonzero(everything == cutoff)
    places = np.count_nonzero(haar > cutoff) + share_of_tied * np.count_nonzero(haar == cutoff)
    return Diagnostics(
        mean_contrast=_contrast(_mean(haar), _mean(fourier)),
        upper_tail_contrast=_contrast(_mean(_top(haar, fraction)), _mean(_top(fourier, fraction))),
        top_haar_share=float(places / len(top)),
        tail_fraction=fraction,
    )
