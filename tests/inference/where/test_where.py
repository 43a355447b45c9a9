import itertools
import math
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.ndimage import gaussian_filter1d

from mixproj_core import adaptive_test, load_ecg5000, projection_test
from mixproj_core.inference.where.band import with_band
from mixproj_core.inference.where.group_regression import fit_difference
from mixproj_core.inference.where.regions import grow, join
from mixproj_core.output.text.numbers import with_interval

PHASE = np.arange(96) / 96


def noise(rng, n, smooth):
    curves = rng.normal(size=(n, 96))
    return 4 * gaussian_filter1d(curves, 5, axis=1, mode="wrap") if smooth else curves


def findings(x, y, domain="time", **options):
    found = adaptive_test(x, y, **{"rng": 0, "n_permutations": 199} | options).localization.findings
    return [finding for finding in found if finding.domain == domain]


def fit(x, y, strata=None, covariates=None):
    in_y = np.arange(len(x) + len(y)) >= len(x)
    return fit_difference(np.vstack([x, y])[..., None], in_y, strata, covariates)


def test_every_region_keeps_a_whole_significant_window(rng):
    """The step from windows to regions in the proof, for any seeds and any profiles."""
    for _ in range(300):
        lengths = np.sort(rng.choice([1, 2, 4, 8, 16], rng.integers(1, 15)))
        starts = rng.integers(97 - lengths)
        seeds = np.c_[starts, starts + lengths, lengths // 4].tolist()
        regions = join(grow(seeds, *2 * noise(rng, 2, True)), rng.integers(1, 7))
        assert regions
        assert all(any(r.start <= a and b <= r.stop for a, b, _ in seeds) for r in regions)
        assert all(left.stop <= right.start for left, right in itertools.pairwise(regions))


@pytest.mark.parametrize("shift", [0, 1, 50])
def test_over_all_splits_of_the_null_part_false_regions_are_rare(shift, rng):
    """The theorem itself: whatever the other points hold, and with no Monte Carlo error."""
    null, other = rng.standard_t(2, size=(9, 12)), rng.normal(size=(9, 6))
    other[4:] += shift
    false = []
    for split in itertools.combinations(range(9), 4):
        curves = np.c_[np.r_[null[list(split)], np.delete(null, split, axis=0)], other]
        false.append(any(f.last < 12 for f in findings(curves[:4], curves[4:], alpha=0.2)))
    assert np.mean(false) <= 0.2
    assert shift or np.mean(false) > 0.05


@pytest.mark.parametrize("n_permutations", [19, 999])
@pytest.mark.parametrize("design", ["pairs", "strata"])
def test_false_findings_are_rare_in_a_channel_beside_one_that_differs(design, n_permutations, rng):
    """Over every relabelling of the null channel, whether the search lists them or samples them."""
    size, count = (2, 6) if design == "pairs" else (4, 3)
    strata = np.repeat(np.arange(count), size)
    curves = rng.standard_t(2, size=(len(strata), 12, 2)) + 9 * strata[:, None, None]
    in_y = np.arange(len(strata)) % size >= size // 2
    curves[in_y, :, 1] += 1
    halves = itertools.combinations(range(size), size // 2)
    orders = [[*half, *sorted({*range(size)} - {*half})] for half in halves]
    false = []
    for seed, moves in enumerate(itertools.product(orders, repeat=count)):
        moved = curves.copy()
        moved[..., 0] = curves[size * strata + np.ravel(moves), :, 0]
        options = {"paired": True} if size == 2 else {"strata": (strata[~in_y], strata[in_y])}
        result = adaptive_test(
            moved[~in_y], moved[in_y], n_permutations=n_permutations, alpha=0.3, rng=seed, **options
        )
        false.append(any(f.channel == 0 for f in result.localization.findings))
    assert 0 < np.mean(false) <= 0.3


@pytest.mark.parametrize(("n", "m"), [(4, 4), (5, 5), (4, 20), (60, 60)])
@pytest.mark.parametrize("smooth", [False, True])
def test_two_opposite_bumps_are_two_whole_regions(n, m, smooth, rng):
    x, y = noise(rng, n, smooth), noise(rng, m, smooth)
    y[:, 10:30] += 12
    y[:, 60:80] -= 12
    up, down = findings(x, y)
    assert (up.sign, down.sign, up.kind, down.kind) == (1, -1, "location", "location")
    assert {*range(10, 30)} <= {*range(up.first, up.last + 1)} <= {*range(45)}
    gap = y.mean(axis=0) - x.mean(axis=0)
    assert (up.size, down.size) == pytest.approx((gap.max(), gap.min()))
    assert up.low < up.size < up.high


def test_pairs_use_their_differences_with_or_without_centring(rng):
    x, y = 100 * rng.normal(size=(7, 96)) + rng.normal(size=(2, 7, 96))
    y[:, 40:60] += 5
    plain, centred = (findings(x, y, paired=True, center=center) for center in (False, True))
    assert plain == centred
    assert [(f.first <= 41, f.last >= 58, f.sign) for f in plain] == [(True, True, 1)]


@pytest.mark.parametrize(("n", "m"), [(10, 100), (100, 10), (30, 30)])
@pytest.mark.parametrize(("kind", "factor", "shift"), [("location", 1, 2), ("spread", 3, 0)])
def test_the_kind_describes_a_pure_shift_or_change_of_spread(n, m, kind, factor, shift, rng):
    kinds = []
    for _ in range(30):
        x, y = noise(rng, n, False), noise(rng, m, False)
        y[:, 40:50] = factor * y[:, 40:50] + shift
        kinds += [f.kind for f in findings(x, y) if f.first < 50 and f.last >= 40]
    assert len(kinds) >= 25
    assert kinds.count(kind) >= 0.9 * len(kinds)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("shape", [3 * PHASE, 3 * (PHASE > 0.4), 3 * (abs(PHASE - 0.5) < 0.3)])
def test_a_tilt_or_a_step_is_no_rhythm(shape, smooth, rng):
    for _ in range(5):
        assert findings(noise(rng, 30, smooth), noise(rng, 30, smooth) + shape, "frequency") == []


@pytest.mark.parametrize("n", [5, 15])
def test_a_small_group_that_is_only_rougher_has_no_rhythm(n, rng):
    runs = [findings(noise(rng, n, False), noise(rng, 60, True), "frequency") for _ in range(40)]
    assert sum(map(bool, runs)) <= 4


def test_a_rhythm_is_given_in_the_unit_of_the_axis(rng):
    x, y = noise(rng, 30, False), noise(rng, 30, False) + np.sin(2 * np.pi * 12 * PHASE) + PHASE
    frames = (pd.DataFrame(group, columns=[f"{5 * i} ms" for i in range(96)]) for group in (x, y))
    result = adaptive_test(*frames, rng=0)
    assert "a rhythm at 25 Hz" in " ".join(str(result).split())
    assert result.regions().query("domain == 'frequency'")["start"].tolist() == pytest.approx([25])


def test_estimate_error_and_effect_size_equal_the_textbook_ones(rng):
    x, y = rng.normal(size=(6, 5)), 3 * rng.normal(1, size=(11, 5))

    def corrected(effect, freedom):
        return (
            effect * math.gamma(freedom / 2) / math.gamma((freedom - 1) / 2) / (freedom / 2) ** 0.5
        )

    found = fit(x, y)
    t = (found.estimate / found.error)[:, 0]
    np.testing.assert_allclose(t, stats.ttest_ind(y, x, equal_var=False).statistic)
    cohen = stats.ttest_ind(y, x).statistic * np.sqrt(1 / 6 + 1 / 11)
    np.testing.assert_allclose(found.effect_size[:, 0], corrected(cohen, 15))

    found, t = fit(x, y[:6], np.tile(np.arange(6), 2)), stats.ttest_rel(y[:6], x).statistic
    np.testing.assert_allclose((found.estimate / found.error)[:, 0], t)
    np.testing.assert_allclose(found.effect_size[:, 0], corrected(t / np.sqrt(6), 5))

    strata, speed = np.arange(17) % 3, rng.normal(size=(17, 1))
    design = np.c_[np.arange(17) >= 6, np.eye(3)[strata], speed]
    solver = np.linalg.pinv(design)
    residuals = np.vstack([x, y]) - design @ solver @ np.vstack([x, y])
    hc2 = solver[0] ** 2 / (1 - np.diag(design @ solver)) @ residuals**2
    found = fit(x, y, strata, speed)
    np.testing.assert_allclose(found.estimate[:, 0], solver[0] @ np.vstack([x, y]))
    np.testing.assert_allclose(found.error[:, 0] ** 2, hc2)


def test_for_one_free_value_the_band_is_students_interval(rng):
    x, y = rng.normal(size=(2, 8, 1)) * np.ones(10)
    band = projection_test(x, y, paired=True, rng=0).difference
    interval = stats.ttest_rel(y[:, 0], x[:, 0]).confidence_interval()
    assert (band.low[3], band.high[3]) == pytest.approx(tuple(interval), rel=5e-3)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize(
    ("n", "m", "factor", "strata"),
    [
        (5, 5, 1, None),
        (8, 30, 2, None),
        (5, 30, 1, None),
        (5, 30, np.where(PHASE < 0.3, 2, 0.2), None),
        (5, 5, 5 ** (1 - 2 * PHASE), None),
        (5, 5, 1, np.tile(np.arange(5), 2)),
        (9, 15, 2, np.r_[np.arange(9) % 3, [0] * 9, [1] * 4, [2] * 2]),
        (6, 12, 2, np.arange(18) % 6),
    ],
)
def test_the_band_covers_and_is_not_needlessly_wide(n, m, factor, strata, smooth, rng):
    covered = 0
    for _ in range(500):
        found = fit(factor * noise(rng, n, smooth), noise(rng, m, smooth), strata)
        band = with_band(found, 0.05, (96,))
        covered += (band.low < 0).all() and (band.high > 0).all()
    assert 0.92 <= covered / 500 <= 0.995


def test_the_band_covers_on_heartbeats(rng):
    beats, classes = load_ecg5000()
    a, b = beats[classes == 3], beats[classes == 4]
    truth, covered = b.mean(axis=0) - a.mean(axis=0), 0
    for _ in range(300):
        band = with_band(fit(rng.choice(a, 15), rng.choice(b, 15)), 0.05, (140,))
        covered += ((band.low < truth) & (truth < band.high)).all()
    assert covered / 300 >= 0.9


def test_higher_and_lower_are_said_only_where_the_band_excludes_zero(rng):
    said = 0
    for height in np.linspace(-4, 4, 12):
        x, y = noise(rng, 8, True), noise(rng, 8, True) + height * np.sin(np.pi * PHASE) ** 4
        result = adaptive_test(x, y, rng=0)
        text = " ".join(str(result).split())
        for word, first, last in re.findall(r"(higher|lower) from (\d+) to (\d+)", text):
            inside, said = slice(int(first), int(last) + 1), said + 1
            band = result.difference
            assert (band.low[inside] > 0 if word == "higher" else band.high[inside] < 0).all()
    assert said >= 4


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((4.213, 2.01, 6.416), "4.2 (2.0 to 6.4)"),
        ((1234.5, -300, 2769), "1,200 (-300 to 2,800)"),
        ((0.00421, 0.002, 0.00642), "0.0042 (0.0020 to 0.0064)"),
        ((2, 2, 2), "2.00 (2.00 to 2.00)"),
    ],
)
def test_sizes_get_the_digits_that_their_band_deserves(numbers, text):
    assert with_interval(*numbers) == text


def test_regions_neither_use_the_generator_nor_see_later_changes_to_the_data(rng):
    x, y = noise(rng, 10, False), noise(rng, 10, False) + 3 * (PHASE > 0.5)
    expected = adaptive_test(x, y, rng=1).localization.findings
    generator = np.random.default_rng(1)
    result = adaptive_test(x, y, rng=generator)
    state, copy = generator.bit_generator.state, pickle.loads(pickle.dumps(result))
    y[:] = 0
    assert result.localization.findings == copy.localization.findings == expected != ()
    assert generator.bit_generator.state == state
