import matplotlib
import numpy as np
import pytest
from hypothesis import settings

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def groups(rng):
    """Two small groups whose p-value is neither tiny nor large, so that any misread moves it."""
    return rng.normal(size=(12, 16)).round(4), rng.normal(0.15, size=(14, 16)).round(4)
