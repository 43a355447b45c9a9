"""Put the views on one scale and fuse them, treating every labelling alike."""

import math

import numpy as np

from mixproj_core._common.types import Floats

SHARPNESS = 0.5  # near 0 the fusion is a mean of the views; far above 1, their maximum
CHANNEL_SHARPNESS = 1.0  # with channels there are more views, and fewer see any one difference
_LEAST_ANCHOR_SCALE = 0.01


def standardize(view: Floats, reference: slice) -> Floats:
    """Centre and scale by all the labellings, the observed one among them."""
    count = len(view[reference])
    mean = view[reference].sum() / count
    centred = view - mean
    scale = math.sqrt(np.square(centred[reference]).sum() / count)
    varies = scale > 1e-9 * (1 + abs(mean))  # below this, differences are rounding
    return centred / scale if varies else np.zeros_like(view)


def standardize_anchor(view: Floats, reference: slice) -> Floats:
    """Leave the largest value out of the scale, whichever labelling it belongs to.

    A value that enters its own scale can never stand more than sqrt(R) deviations out. This one
    view is free of that ceiling, which is what makes the test consistent for every R.
    """
    values = view[reference]
    rest = np.sort(values)[:-1]
    return (view - values.mean()) / (_LEAST_ANCHOR_SCALE + (rest.std() if len(rest) else 0))


def fuse(standardized: list[Floats], sharpness: float) -> Floats:
    """A soft maximum over the views, for each labelling."""
    scaled = sharpness * np.array(standardized)
    top = scaled.max(axis=0)
    return (top + np.log(np.exp(scaled - top).mean(axis=0))) / sharpness


def fuse_channels(alike: list[Floats], reference: slice) -> Floats:
    """One standardized view of each channel, as one."""
    return standardize(fuse(alike, CHANNEL_SHARPNESS), reference) if alike[1:] else alike[0]
