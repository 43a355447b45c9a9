"""The ratio of two groups' standard deviations, and its 95% interval."""

import numpy as np
import pytest
from scipy import stats

from mixproj_core import compare
from mixproj_core.inference.where.spread import deviations, spread_ratio


def smooth_curves(rng, n):
    return rng.normal(size=(n, 1)) + 0.3 * rng.normal(size=(n, 12)).cumsum(axis=1)


def pairs_of(x, y):
    groups = np.repeat(["x", "y"], [len(x), len(y)])
    return compare(np.vstack([x, y]), groups, n_permutations=199, rng=0).pairs


def reported_ratios(pair):
    """Return the ratio of the whole curves and of each region, each with its points."""
    (aspect,) = (aspect for aspect in pair.aspects if aspect.kind == "spread")
    regions = [f for f in pair.localization.findings if f.domain == "time" and f.kind == "spread"]
    assert regions
    return [(aspect.ratio, slice(None))] + [(f.ratio, slice(f.first, f.last + 1)) for f in regions]


def centred(curves):
    """With equal means, no region can be taken for a shift."""
    return curves - curves.mean(axis=0)


def relative_variance_of_the_variance(curves):
    squares = np.square(centred(curves)).mean(axis=1)
    return stats.sem(squares) ** 2 / squares.mean() ** 2


def test_the_ratio_is_that_of_the_sample_standard_deviations(rng):
    x, y = centred(smooth_curves(rng, 45)), 8 * centred(smooth_curves(rng, 15))
    for (ratio, _, _), points in reported_ratios(pairs_of(x, y)["x", "y"]):
        of_x, of_y = (curves[:, points].var(axis=0, ddof=1).mean() for curves in (x, y))
        assert ratio == pytest.approx(np.sqrt(of_y / of_x))


@pytest.mark.parametrize("order", [("x", "y"), ("y", "x")])
def test_in_large_groups_the_interval_is_the_delta_methods(order, rng):
    groups = {"x": centred(smooth_curves(rng, 300)), "y": 2 * centred(smooth_curves(rng, 400))}
    first, second = (groups[label] for label in order)
    for (ratio, low, high), points in reported_ratios(pairs_of(*groups.values())[order]):
        of_first, of_second = (g[:, points].var(axis=0, ddof=1).mean() for g in (first, second))
        assert ratio == pytest.approx(np.sqrt(of_second / of_first))

        variance = sum(relative_variance_of_the_variance(g[:, points]) for g in (first, second))
        half_width = stats.norm.ppf(0.975) * np.sqrt(variance) / 2  # of the log of the ratio
        # Corrections for small samples, such as Student's t, add about 2 / n. At 90% it is -16%.
        assert np.log([ratio / low, high / ratio]) == pytest.approx(half_width, rel=3 / 300)


@pytest.mark.parametrize("sizes", [(5, 5), (4, 30)])
def test_in_small_groups_the_interval_still_covers(sizes, rng):
    """Curves that vary in one way only are the hardest case."""
    in_y = np.repeat([False, True], sizes)
    n_runs = 1500
    values = rng.normal(size=(len(in_y), n_runs)) * np.where(in_y, 2, 1)[:, None]
    ratios = [spread_ratio(squares, in_y, None) for squares in deviations(values, in_y).T ** 2]
    n_covered = sum(low < 2 < high for _, low, high in ratios)
    assert n_covered >= stats.binom.ppf(0.001, n_runs, 0.95)
