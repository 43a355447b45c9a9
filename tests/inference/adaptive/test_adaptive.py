import itertools
import tracemalloc
from dataclasses import astuple
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from support import unpack

from mixproj_core import adaptive_test
from mixproj_core.engine import scorer as scoring
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.threads import Workers
from mixproj_core.engine.windows import scan_windows, single_windows
from mixproj_core.inference.adaptive import families
from mixproj_core.research.simulations import suite
from mixproj_core.research.simulations.comparison import procedure, rejection_rates
from mixproj_core.research.simulations.localization import BUMP_SUPPORT, localization_rates

pytestmark = pytest.mark.filterwarnings("ignore::mixproj_core.LowResolutionWarning")


def scorer_for(samples, strata=None):
    pool = pool_groups([sample * 1.0 for sample in samples], strata)
    return scoring.Scorer(pool, Labellings(scheme_of(pool), 99, 0), Workers())


def test_a_soft_peak_survives_evidence_that_would_overflow(rng):
    x, y = rng.normal(size=(2, 2000, 3))
    y[:, 1:] += 9
    scorer = scorer_for([x, y])
    scores = scorer.rank_scores(scorer.sort([scorer.pool.curves.T], 3), "location")
    found = scorer.tally(scores, single_windows(3), np.ones(3)).soft_maximum
    halves = stats.kruskal(x, y).statistic / 2
    assert found[0] == pytest.approx(special.logsumexp(halves, b=1 / 3))
    assert found[0] > 1000 > 20 > found[1:].max()


@pytest.mark.parametrize("p", [2, 3, 7, 50])
def test_fast_projections_equal_inner_products_with_the_directions(p, rng):
    curves = rng.normal(size=(20, p))
    fixed = (families.points, families.hats, families.cosines)
    for family in [*(build(curves) for build in fixed), families.gaussian(curves, rng)]:
        fast = np.vstack(
            [np.empty((0, 20)), *family.projections(lambda function, some: function(some))]
        )
        slow = [curves @ family.direction(i) for i in range(family.size)]
        np.testing.assert_allclose(fast, np.reshape(slow, (-1, 20)), atol=1e-12)


@pytest.mark.parametrize("shape", [(30, 200), (200, 30), (300, 400)])
def test_whitened_directions_span_the_leading_principal_components(shape, rng):
    count = min(shape[0] // 3, 24)
    signal = rng.normal(size=(shape[0], count)) @ rng.normal(size=(count, shape[1]))
    curves = signal + 0.01 * rng.normal(size=shape)
    family = families.whitened(curves, rng)
    directions = np.array([family.direction(i) for i in range(family.size)])
    leading = np.linalg.svd(curves - curves.mean(axis=0))[2][:count]
    np.testing.assert_allclose(directions @ leading.T @ leading, directions, atol=1e-7)


@pytest.mark.parametrize("levels", [3, 10**6])
@pytest.mark.parametrize("sizes", [(9, 16), (9, 4, 12), (3000, 2001)])
def test_evidence_equals_scipys_statistics(levels, sizes, rng):
    samples, total = [rng.integers(levels, size=(n, 1)) for n in sizes], sum(sizes)
    scorer, pooled = scorer_for(samples), np.vstack(samples)[:, 0]
    order = scorer.sort([scorer.pool.curves.T], 1)
    location, spread = (
        scorer.tally(scorer.rank_scores(order, kind), single_windows(1)).mean[0]
        for kind in ("location", "spread")
    )
    assert location == pytest.approx(stats.kruskal(*samples).statistic[0])
    klotz = stats.norm.ppf(stats.rankdata(pooled) / (total + 1)) ** 2
    between = sum(
        len(g) * (g.mean() - klotz.mean()) ** 2 for g in np.split(klotz, np.cumsum(sizes)[:-1])
    )
    assert spread == pytest.approx(between / klotz.var(ddof=1), abs=0.01)
    group, expected = np.repeat(range(len(sizes)), sizes), 0
    for code, n in enumerate(sizes):
        distance = stats.ks_2samp(pooled[group == code], pooled[group != code], method="asymp")
        expected += n * (1 - n / total) ** 2 * distance.statistic**2
    assert scorer.mean_ks(order)[0] == pytest.approx(expected)


def test_scan_equals_brute_force_within_strata(rng):
    x, y = rng.normal(size=(4, 40)), rng.normal(size=(6, 40))
    scorer = scorer_for([x, y], np.array([0, 0, 0, 1, 0, 0, 1, 1, 1, 1]))
    curves, windows = scorer.pool.curves, scan_windows(40)
    labels = unpack(scorer.labellings.words(0, 1))[0, :, : scorer.labellings.count]
    ranks = stats.rankdata(curves, axis=0).T
    sums = (
        np.array(
            [
                ranks[s : s + n].sum(axis=0)
                for s, n in zip(windows.starts, windows.lengths, strict=True)
            ]
        )
        @ labels
    )
    squares = (sums - sums[:, 1:].mean(axis=1)[:, None]) ** 2 / sums[:, 1:].var(axis=1)[:, None]
    scores = scorer.rank_scores(scorer.sort([curves.T], 40), "location")
    tally = scorer.tally(scores, windows, windows.weights)
    np.testing.assert_allclose(tally.mean, squares[:40].mean(axis=0))
    np.testing.assert_allclose(
        tally.soft_maximum, np.log(np.average(np.exp(squares / 2), 0, windows.weights))
    )


@pytest.mark.parametrize("levels", [2, 10**6])
def test_over_all_splits_of_one_pool_the_level_is_exact(levels, rng):
    pooled = rng.integers(levels, size=(9, 7))
    results = [
        adaptive_test(pooled[list(split)], np.delete(pooled, split, axis=0), rng=0)
        for split in itertools.combinations(range(9), 4)
    ]
    statistics = np.array([result.statistic for result in results])
    np.testing.assert_allclose(np.sort(statistics), np.sort(results[0].null_distribution))
    pvalues = np.array([result.pvalue for result in results])
    assert all(np.mean(pvalues <= level) == pytest.approx(level) for level in pvalues)
    assert np.mean([bool(result.localization.findings) for result in results]) <= 0.05


@given(st.integers(2, 20), st.integers(2, 20), st.integers(2, 30), st.sampled_from([1, 2, 10**6]))
def test_row_order_and_group_order_change_nothing(n, m, p, levels):
    rng = np.random.default_rng([n, m, p])
    x, y = rng.integers(levels, size=(n, p)) / 10, rng.integers(levels, size=(m, p)) / 10
    a = adaptive_test(x, y, n_permutations=99, rng=1)
    b = adaptive_test(rng.permutation(y), rng.permutation(x), n_permutations=99, rng=1)
    assert (a.statistic, a.pvalue, a.components) == (b.statistic, b.pvalue, b.components)
    assert [astuple(f)[:5] for f in a.localization.findings] == [
        astuple(f)[:5] for f in b.localization.findings
    ]
    assert levels > 1 or a.pvalue == 1


@pytest.mark.parametrize("factor", [2.0**-400, 2.0**400])
def test_the_unit_of_measurement_changes_nothing(groups, factor):
    x, y = groups
    assert adaptive_test(factor * x, factor * y, rng=0).pvalue == adaptive_test(x, y, rng=0).pvalue


def test_pieces_and_threads_change_nothing(groups, monkeypatch):
    groups = groups[0], groups[1] + np.linspace(0, 2, 16)
    whole = adaptive_test(*groups, rng=0)
    findings = whole.localization.findings
    for name, value in (
        ("_WORTH_THREADS", 0),
        ("_VALUES_PER_TRANSFORM", 1),
        ("_STEPS_PER_PIECE", 2**20),
        ("_VALUES_PER_PIECE", 100),
        ("_LABELS_KEPT", 0),
    ):
        monkeypatch.setattr(scoring, name, value)
    monkeypatch.setattr(families, "_VALUES_PER_BLOCK", 1)
    pieces = adaptive_test(*groups, rng=0, n_jobs=2)
    np.testing.assert_array_equal(whole.null_distribution, pieces.null_distribution)
    assert pieces.localization.findings == findings != ()


def test_the_anchor_escapes_the_ceiling_that_binds_every_other_view(rng):
    x, y = rng.normal(size=(2, 500, 8))
    parts = adaptive_test(x, y + 1, n_permutations=19, rng=0).components
    assert parts.pop("gaussian-ks").statistic > 10 * np.sqrt(19)
    assert max(part.statistic for part in parts.values()) <= np.sqrt(19)


@pytest.mark.parametrize("shape", [(20_000, 8), (10, 20_000)])
def test_no_square_matrix_on_the_long_side(shape, rng):
    x, y = rng.normal(size=(2, *shape))
    tracemalloc.start()
    assert adaptive_test(x, y, n_permutations=19, rng=0).localization
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400e6  # such a matrix would take 3,200 MB or more


def test_it_sees_what_the_papers_law_cannot():
    blind = {k: suite.alternatives()[k] for k in ("Spike", "High frequency", "Bump", "Noise")}
    tests = {name: procedure(name) for name in ("adaptive", "haar-fourier")}
    for row in rejection_rates(blind, tests, 60, seed=0).values():
        assert row["adaptive"].value > row["haar-fourier"].value + 0.3


def test_findings_name_the_place_and_the_kind(rng):
    def found(x, y, domain):
        findings = adaptive_test(x, y, alpha=0.01, rng=0).localization.findings
        return [(f.first, f.last, f.kind) for f in findings if f.domain == domain]

    x, y = rng.normal(size=(2, 100, 64))
    changed = y.copy()
    changed[:, 10:14] += 2
    changed[:, 40:46] *= 4
    assert found(x, changed, "time") == [(10, 13, "location"), (40, 45, "spread")]
    angle = 2 * np.pi * np.arange(64) / 64
    changed = y + 0.3 * np.sin(5 * angle) + 0.6 * np.cos(20 * angle + rng.uniform(0, 7, (100, 1)))
    assert found(x, changed, "frequency") == [(5, 5, "location"), (20, 20, "spread")]


def test_rounding_noise_is_not_reported_as_a_difference(rng):
    x, y = rng.normal(size=(2, 60, 48))
    y *= 1000
    x[:, 24:] = y[:, 24:] = 0.1
    findings = adaptive_test(x, y, rng=0).localization.findings
    assert max(f.first for f in findings if f.domain == "time") < 24
    wave = np.sin(2 * np.pi * 3 * np.arange(48) / 48)
    findings = adaptive_test(x[:, :1] * wave, y[:, :1] * wave, rng=0).localization.findings
    assert [(f.first, f.last) for f in findings if f.domain == "frequency"] == [(3, 3)]


@pytest.mark.parametrize("height", [0, 1])
def test_family_wise_error_is_held_and_the_bump_is_found(height):
    scenario = partial(suite.noisy_process, height * suite.BUMP * BUMP_SUPPORT, 0.2)
    rates = localization_rates(scenario, BUMP_SUPPORT & bool(height), 1000, seed=0)
    assert rates["False finding"].rejections <= stats.binom.ppf(0.999, 1000, 0.05)
    assert rates["Found"].value >= 0.9 * height
