"""Put the views on one scale and fuse them, treating every labelling alike.

A view has a value for each labelling, the observed one first. `reference` selects the labellings
among which the observed one is ranked. Each centre and scale is a symmetric function of those,
which keeps them exchangeable, and so keeps the p-value valid.
"""

import math

import numpy as np

from mixproj_core._common.types import Floats

SHARPNESS = 0.5  # near 0 the fusion is a mean of the views; far above 1, their maximum
CHANNEL_SHARPNESS = 1.0  # with channels there are more views, and fewer see any one difference
_ROUNDING = 1e-9  # a view that varies by less than this share of its size is constant
_LEAST_UNCAPPED_SCALE = 0.01


def standardize(view: Floats, reference: slice) -> Floats:
    """Return the view's z-scores, by its mean and standard deviation over all the labellings."""
    count = len(view[reference])
    mean = view[reference].sum() / count
    centred = view - mean
    standard_deviation = math.sqrt(np.square(centred[reference]).sum() / count)
    if standard_deviation > _ROUNDING * (1 + abs(mean)):
        return centred / standard_deviation
    return np.zeros_like(view)


def standardize_uncapped(view: Floats, reference: slice) -> Floats:
    """Return z-scores whose scale leaves out the largest value, whichever labelling has it.

    Among R + 1 values, one that enters its own scale can never stand more than sqrt(R) deviations
    out. The Gaussian view is freed of that cap, which makes the test consistent for every R.
    """
    values = view[reference]
    all_but_largest = np.sort(values)[:-1]
    standard_deviation = all_but_largest.std() if len(all_but_largest) > 0 else 0
    return (view - values.mean()) / (_LEAST_UNCAPPED_SCALE + standard_deviation)


def fuse(standardized: list[Floats], sharpness: float) -> Floats:
    """Return the views' soft maximum, log(mean(exp(sharpness * z))) / sharpness, by labelling."""
    scaled = sharpness * np.array(standardized)
    largest = scaled.max(axis=0)  # taken out, so that the exponentials cannot overflow
    return (largest + np.log(np.exp(scaled - largest).mean(axis=0))) / sharpness


def fuse_channels(by_channel: list[Floats], reference: slice) -> Floats:
    """Fuse the same standardized view of each channel into one, which is standardized again."""
    if len(by_channel) == 1:
        return by_channel[0]
    return standardize(fuse(by_channel, CHANNEL_SHARPNESS), reference)
