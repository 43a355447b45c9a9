import numpy as np
import pytest

from mixproj_core import power_curve
from mixproj_core.results.power import pilot_error


def shifted(n, rng):
    return rng.normal(0, 1, (n, 2)), rng.normal(1, 1, (n, 2))


def test_a_pilot_is_unbiased_and_varies_within_the_printed_bound(rng):
    settings = {"sizes": [10], "n_directions": 10, "n_permutations": 19, "rng": rng}
    truth = power_curve(shifted, n_replications=2000, **settings).power[0]
    estimates = np.array(
        [power_curve(*shifted(24, rng), n_replications=25, **settings).power[0] for _ in range(120)]
    )
    error = np.sqrt(estimates.var() / 120 + truth * (1 - truth) / 2000)
    assert estimates.mean() == pytest.approx(truth, abs=3 * error)
    # Under half the pilot's size, and still far more variable than 25 replications explain.
    assert 1.5 * np.sqrt(0.25 / 25) < estimates.std() < pilot_error(10, 24)


def test_only_a_pilot_has_a_pilots_error(rng):
    x, y = shifted(100, rng)
    settings = {"sizes": [4, 16], "n_replications": 5, "rng": 0}
    lines = str(power_curve(x, y[:64], **settings)).splitlines()
    assert lines[1].endswith("pilot's error")
    assert lines[3].endswith("up to 0.25")
    assert "pilot" not in str(power_curve(shifted, **settings))
