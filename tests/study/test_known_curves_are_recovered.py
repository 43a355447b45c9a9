"""Regridding and unwrapping give back curves that are known in advance."""

import numpy as np
import pytest

from mixproj_core import compare, to_common_grid

TIMES = [[2.0, 2.5, 6.0, 11.0], [3.0, 4.0, 4.5, 7.0, 12.0], [2.5, 8.0, 11.5]]
SLOPES = [2.0, -1.0, 0.5]
LINES = [1 + slope * np.array(times) for slope, times in zip(SLOPES, TIMES, strict=True)]


def test_straight_lines_are_exact_on_the_interval_that_they_share():
    grid = np.linspace(3, 11, 9)
    regridded = to_common_grid(LINES, TIMES, n_points=9)
    np.testing.assert_allclose(regridded.columns, grid)
    np.testing.assert_allclose(regridded, 1 + np.outer(SLOPES, grid), atol=1e-12)


def test_a_stretched_line_runs_evenly_from_its_first_value_to_its_last():
    regridded = to_common_grid(LINES, TIMES, n_points=9, span="stretch")
    expected = [np.linspace(line[0], line[-1], 9) for line in LINES]
    np.testing.assert_allclose(regridded, expected, atol=1e-12)


@pytest.mark.parametrize("turn", [360, 2 * np.pi])
@pytest.mark.parametrize("lowest", [0, -0.5])  # in turns: 0 to 360 degrees, or -180 to 180
@pytest.mark.parametrize("sweep", [0.1, 2.0])  # in turns: a wobble about the seam, or two laps
def test_unwrapped_angles_have_the_true_difference_and_spread(turn, lowest, sweep, rng):
    group = np.repeat([0, 1], 10)
    turns = lowest + sweep * np.linspace(-0.5, 0.5, 40) + rng.normal(0, 0.03, (20, 1))
    turns += 0.02 * group[:, None] + rng.normal(0, 0.002, turns.shape)
    wrapped = (turns - lowest) % 1 + lowest
    result = compare(turn * wrapped, group, unwrap=True, n_permutations=99, rng=0)

    x, y = turn * turns[:10], turn * turns[10:]
    difference = result.pairs[0, 1].difference.estimate
    np.testing.assert_allclose(difference, y.mean(axis=0) - x.mean(axis=0))
    for summary, angles in zip(result.groups, (x, y), strict=True):
        np.testing.assert_allclose(summary.std, angles.std(axis=0, ddof=1))
