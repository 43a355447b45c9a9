"""Ties and halves are settled by a rule, whichever way rounding error falls."""

from itertools import product

import numpy as np
import pytest

from mixproj_core import anova, compare
from mixproj_core._common.rounding import index_of_largest, index_of_peak
from mixproj_core.output.text.numbers import rounded_up, with_interval


def near(value):
    return [value + ulps * np.spacing(value) for ulps in range(-4, 5)]


@pytest.mark.parametrize("value", [0.33, -0.33, 1e-200, 7e12])
def test_the_first_of_tied_values_is_the_largest(value):
    for first, second in product(near(value), repeat=2):
        assert index_of_largest([value - abs(value), first, second]) == 1
    assert index_of_largest([value, value + 1e-8 * abs(value)]) == 1


def test_a_tied_peak_goes_to_the_narrower_band_and_then_to_the_first():
    for sizes in map(np.array, product(near(0.33), repeat=2)):
        assert index_of_peak(sizes, sizes - [2, 1], sizes + np.array([2, 1])) == 1
        assert index_of_peak(sizes, sizes - 1, sizes + 1) == 0
        assert index_of_peak(sizes, sizes * np.nan, sizes * np.nan) == 0


def test_halves_print_alike_from_either_side():
    assert {with_interval(size, 1.3, 1.57) for size in near(1.435)} == {"1.44 (1.30 to 1.57)"}
    assert {with_interval(0.5, end, 1.5) for end in near(-0.5)} == {"0.5 (-0.5 to 1.5)"}
    assert {f"{rounded_up(bound):g}" for bound in near(0.57) + near(1.0)} == {"0.57", "1"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("unit", [1, 0.1, 0.3, 1 / 7, 1e-3, 981])
def test_a_plateau_has_one_peak_in_any_unit(unit):
    """The means differ by 9 at points 3 to 6 exactly, and point 5 is the least noisy."""
    spread = np.array([3, 3, 3, 3, 2, 1, 2, 3, 3, 3])
    noise = np.random.default_rng(0).permuted(np.tile(np.arange(-4, 5), (2, 10, 1)), axis=2)
    x, y = noise.swapaxes(1, 2) * spread + np.arange(10)
    y[:, 3:7] += 9
    curves, arm = np.vstack([x, y]) * unit, np.repeat(["a", "b"], 9)
    pair = compare(curves, arm, n_permutations=199, rng=0).pairs["a", "b"]
    term = anova(curves, "arm", table={"arm": arm}, n_permutations=199, rng=0).terms["arm"]
    for findings in pair.localization.findings, term.contrasts[0].findings:
        assert [f.peak for f in findings if f.domain == "time" and f.sign] == [5]
