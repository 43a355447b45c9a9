"""The factor suite plants what it says, and cluster mass is built on the classical F."""

import numpy as np
import pytest
from cases.factor_suite import SUITE
from rivals import for_factors
from scipy import stats


def test_the_interaction_is_the_bump(rng):
    drawn = SUITE["Trial, pre and post"].draw(rng)
    (a, b), (c, d) = drawn.means[:2], drawn.means[-2:]
    np.testing.assert_array_equal(np.abs((d - c) - (b - a)) > 1e-9, drawn.differs)
    assert ((d - c) - (b - a)).max() == pytest.approx(1.2, abs=0.01)


def test_cluster_mass_starts_from_the_f_of_the_changes(rng, monkeypatch):
    case, seen = SUITE["Trial, pre and post"], []
    masses = for_factors._largest_masses
    assert masses(np.array([[0, 3, 4, 0, 6.0, 1]]), 2) == 7
    monkeypatch.setattr(
        for_factors, "_largest_masses", lambda f, at: seen.append(f) or masses(f, at)
    )
    for_factors.cluster_mass(case, drawn := case.draw(rng), rng)
    changes = drawn.curves[1::2] - drawn.curves[::2]
    np.testing.assert_allclose(seen[0][0], stats.f_oneway(changes[:14], changes[14:]).statistic)
