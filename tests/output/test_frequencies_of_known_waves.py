"""A wave of known frequency is reported at that frequency, in any unit of the axis."""

import numpy as np
import pandas as pd
import pytest

from mixproj_core import compare

N_POINTS, RATE, FREQUENCY = 50, 125, 25  # a whole number of cycles, in 0.4 s


@pytest.mark.parametrize(
    ("unit", "per_second", "frequency", "frequency_unit"),
    [
        *((unit, 1, FREQUENCY, "Hz") for unit in ("s", "sec", "seconds")),
        *((unit, 1e3, FREQUENCY, "Hz") for unit in ("ms", "msec")),
        *((unit, 1e6, FREQUENCY, "Hz") for unit in ("us", "\N{MICRO SIGN}s")),
        ("min", 1 / 60, 60 * FREQUENCY, "cycles per min"),
    ],
)
def test_a_rhythm_is_centred_on_its_frequency(unit, per_second, frequency, frequency_unit, rng):
    seconds = np.arange(N_POINTS) / RATE
    noise = rng.normal(size=(12, N_POINTS))  # the same in both groups, so only the wave differs
    curves = np.vstack([noise, noise + 3 * np.sin(2 * np.pi * FREQUENCY * seconds)])
    labels = [f"{time:.12g} {unit}" for time in seconds * per_second]
    groups = np.repeat(["rest", "flicker"], 12)
    result = compare(pd.DataFrame(curves, columns=labels), groups, n_permutations=199, rng=0)

    (rhythm,) = result.regions().query("domain == 'frequency'").itertuples()
    assert (rhythm.start, rhythm.end) == pytest.approx((frequency, frequency))
    assert rhythm.unit == frequency_unit
    assert rhythm.where == f"{frequency} {frequency_unit}"
