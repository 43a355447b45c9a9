import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mixproj_core import LowResolutionWarning, laws, projection_test
from mixproj_core.inference import projection
from mixproj_core.inference.projection import diagnose
from mixproj_core.laws.named import NAMED_LAWS

pytestmark = pytest.mark.filterwarnings("ignore::mixproj_core.LowResolutionWarning")


def project(curves, direction):
    return (curves * direction).sum(axis=1)  # row by row, so that copies get equal projections


def exact_ks(a, b):
    return max(abs(Fraction(sum(a <= z), len(a)) - Fraction(sum(b <= z), len(b))) for z in [*a, *b])


def make(kind, n, m, p, seed):
    rng = np.random.default_rng(seed)
    pooled = {
        "continuous": rng.normal(size=(n + m, p)),
        "binary": rng.integers(2, size=(n + m, p)) * 1.0,
        "copies": rng.normal(size=(3, p))[rng.integers(3, size=n + m)],
        "flat": np.outer(rng.integers(3, size=n + m), np.ones(p)),
    }[kind]
    return pooled[:n], pooled[n:]


KINDS = ["continuous", "binary", "copies", "flat"]
sizes = st.integers(2, 25)
samples = st.builds(
    make, st.sampled_from(KINDS), sizes, sizes, st.integers(2, 40), st.integers(0, 99)
)


@given(samples, st.sampled_from(["haar", "fourier", "haar-fourier"]))
def test_every_distance_equals_scipy(sample, law):
    x, y = sample
    result = projection_test(x, y, law, n_directions=7, n_permutations=19, rng=0)
    expected = [
        stats.ks_2samp(project(x, h), project(y, h), method="asymp").statistic
        for h in result.directions
    ]
    np.testing.assert_allclose(result.distances, expected, atol=1e-14)
    assert result.statistic == pytest.approx(np.mean(expected))
    np.testing.assert_allclose(np.linalg.norm(result.directions, axis=1), 1)


@given(samples, st.sampled_from(list(NAMED_LAWS)))
def test_row_order_and_group_order_change_nothing(sample, law):
    x, y = sample
    shuffle = np.random.default_rng(1).permutation
    a = projection_test(x, y, law, n_permutations=99, rng=3)
    b = projection_test(shuffle(y), np.asfortranarray(shuffle(x)), law, n_permutations=99, rng=3)
    assert (a.statistic, a.pvalue, a.components) == (b.statistic, b.pvalue, b.components)
    np.testing.assert_array_equal(a.null_distribution, b.null_distribution)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("law", "weights"),
    [
        ("haar-fourier", [Fraction(1, 5)] * 5),
        ("haar-fourier-fpca", [Fraction(1, 6)] * 4 + [Fraction(1, 3)]),
        (
            laws.Mixture([laws.Haar(), laws.Fourier()], [0.7, 0.3]),
            [Fraction(7, 40)] * 4 + [Fraction(3, 10)],
        ),
    ],
)
def test_exact_pvalue_equals_brute_force_in_fractions(kind, law, weights):
    x, y = make(kind, 3, 5, 3, seed=2)
    result = projection_test(x, y, law, n_directions=5, n_permutations=56, rng=0)
    projected = [project(np.vstack([x, y]), h) for h in result.directions]
    statistics = [
        sum(
            w * exact_ks(z[list(s)], np.delete(z, s))
            for w, z in zip(weights, projected, strict=True)
        )
        for s in itertools.combinations(range(8), 3)
    ]
    assert result.exact
    assert result.pvalue == sum(t >= statistics[0] for t in statistics) / 56
    np.testing.assert_allclose(
        np.sort(result.null_distribution), np.sort(np.array(statistics, float))
    )


def test_monte_carlo_pvalue_counts_the_observed_labelling_and_nears_the_exact_one():
    x, y = make("continuous", 9, 9, 8, seed=0)
    exact = projection_test(x, y, n_permutations=48_620, rng=0)
    sampled = projection_test(x, y, n_permutations=20_000, rng=0)
    assert (exact.exact, sampled.exact) == (True, False)
    assert sampled.pvalue == (1 + (sampled.null_distribution >= sampled.statistic).sum()) / 20_001
    assert sampled.pvalue == pytest.approx(exact.pvalue, abs=3 * 0.5 / np.sqrt(20_000))


def test_a_component_is_the_test_of_that_law_alone(groups):
    alone = projection_test(*groups, "haar", n_directions=50, rng=0)
    part = projection_test(*groups, rng=0).components["haar"]
    assert (part.statistic, part.pvalue) == (alone.statistic, alone.pvalue)


@pytest.mark.parametrize("law", NAMED_LAWS)
def test_identical_curves_give_no_evidence(law):
    curve = np.linspace(0.1, 1, 131)
    result = projection_test(np.tile(curve, (9, 1)), np.tile(curve, (14, 1)), law)
    assert (result.statistic, result.pvalue) == (0, 1)


def test_awkward_weights_do_not_overflow(groups):
    components = {str(k): laws.Haar(k) for k in range(1, 7)}
    weights = np.sqrt([2, 3, 5, 7, 11, 13])
    result = projection_test(*groups, laws.Mixture(components, weights), rng=0)
    means = [part.statistic for part in result.components.values()]
    assert result.statistic == pytest.approx(np.average(means, weights=weights))


def test_threads_and_batches_change_nothing(groups, monkeypatch):
    whole = projection_test(*groups, rng=0, n_jobs=1)
    monkeypatch.setattr(projection, "_STEPS_PER_BATCH", 1)
    monkeypatch.setattr(projection, "_VALUES_PER_SORT", 1)
    pieces = projection_test(*groups, rng=0, n_jobs=3)
    np.testing.assert_array_equal(whole.null_distribution, pieces.null_distribution)
    np.testing.assert_array_equal(whole.distances, pieces.distances)


def test_the_reported_seed_repeats_an_unseeded_test(groups):
    first = projection_test(*groups)
    for rng in first.seed, np.random.default_rng(first.seed):
        again = projection_test(*groups, rng=rng)
        np.testing.assert_array_equal(first.null_distribution, again.null_distribution)


def test_diagnostics_follow_the_papers_formulas_and_share_ties():
    haar = np.array([0.9, 0.5, 0.5, *[0.1] * 27])
    fourier = np.array([*[0.5] * 8, *[0.2] * 22])
    found = diagnose(haar, fourier, np.r_[haar, fourier], 0.1)
    assert found.mean_contrast == pytest.approx((4.6 - 8.4) / (4.6 + 8.4))
    assert found.upper_tail_contrast == pytest.approx((1.9 - 1.5) / (1.9 + 1.5))
    assert found.top_haar_share == pytest.approx((1 + 5 * 2 / 10) / 6)
    nothing = diagnose(np.zeros(5), np.zeros(5), np.zeros(10), 0.1)
    assert (nothing.mean_contrast, nothing.top_haar_share) == (0, 0.5)


def test_an_upper_tail_is_rounded_up_to_whole_directions():
    haar = np.array([0.9, 0.3, *[0.1] * 9])  # a tenth of 11 makes 2
    fourier = np.array([0.5, 0.4, *[0.1] * 9])
    found = diagnose(haar, fourier, np.r_[haar, fourier], 0.1)
    assert found.upper_tail_contrast == pytest.approx((1.2 - 0.9) / (1.2 + 0.9))
    assert found.top_haar_share == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"law": "wavelet"}, "law must be one of"),
        ({"n_directions": 0}, "n_directions must"),
        ({"n_directions": 1}, "2 components"),
        ({"n_directions": 10**9}, "the limit"),
        ({"n_permutations": 99.5}, "n_permutations must"),
        ({"n_permutations": True}, "n_permutations must"),
        ({"n_permutations": 10**12}, "the limit"),
        ({"tail_fraction": 0}, "tail_fraction must"),
        ({"rng": -1}, "rng must"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"paired": "no"}, "paired must"),
        ({"center": True}, "center needs"),
        ({"law": laws.CovarianceLaw(np.eye(3))}, "3 points, but the curves have 16"),
    ],
)
def test_senseless_options_are_refused(groups, options, message):
    with pytest.raises(ValueError, match=message):
        projection_test(*groups, **options)


@pytest.mark.parametrize(
    ("n", "m", "options"), [(3, 3, {}), (5, 5, {"paired": True}), (9, 9, {"n_permutations": 18})]
)
def test_warns_when_significance_is_out_of_reach(n, m, options):
    x, y = make("continuous", n, m, 4, seed=0)
    with pytest.warns(LowResolutionWarning, match="cannot reach"):
        assert projection_test(x, y + 100, rng=0, **options).pvalue > 0.05


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("n", "m", "options"), [(2, 5, {}), (6, 6, {"paired": True}), (9, 9, {"n_permutations": 19})]
)
def test_does_not_warn_when_it_is_just_within_reach(n, m, options):
    x, y = make("continuous", n, m, 4, seed=0)
    assert projection_test(x, y + 100, rng=0, **options).pvalue <= 0.05
