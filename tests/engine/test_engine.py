import gc
import itertools
import math
import os
import platform
import re
import signal
import subprocess
import sys
from collections import Counter

import numba
import numpy as np
import pytest
from scipy import stats
from support import unpack

from mixproj_core import adaptive_test
from mixproj_core.engine import ks_kernel, vectors
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.sorting import sort_projections
from mixproj_core.engine.totals import addends_of, buffer_for_totals, write_running_totals

WRITE_TOTALS = numba.njit(write_running_totals)


def labellings_for(n, m, count, rng, strata=None):
    pool = pool_groups([rng.normal(size=(n, 2)), rng.normal(size=(m, 2))], strata)
    return pool, Labellings(scheme_of(pool), count, int(rng.integers(2**53)))


def label_matrix(labellings):
    return unpack(labellings.words(0, labellings.n_blocks))[0, :, : labellings.count].T


# The sizes reach 8-, 16- and 32-bit stretches, and walks just within and far past what each holds.
@pytest.mark.parametrize(
    ("n", "m"),
    [(2, 2), (127, 127), (128, 128), (30, 120), (7, 60), (151, 217), (350, 351), (40_000, 40_001)],
)
@pytest.mark.parametrize("levels", [3, 10**9])
def test_kernel_equals_scipy_under_every_labelling(n, m, levels, rng):
    _, labellings = labellings_for(n, m, 70, rng)
    labels = label_matrix(labellings).astype(bool)
    separated = labels[0] * 1.0 + rng.integers(levels, size=n + m) / levels
    projections = np.array([rng.integers(levels, size=n + m), separated], dtype=float)
    (words,) = labellings.words(0, labellings.n_blocks)
    scaled = ks_kernel.scaled_distances(words, sort_projections(projections), min(n, m))
    observed = ks_kernel.observed_distances(sort_projections(projections), labels[0])
    np.testing.assert_array_equal(observed, scaled[:, 0])
    for row, values in enumerate(projections):
        for column in {0, 1, min(63, len(labels) - 1), len(labels) - 1}:
            a, b = values[labels[column]], values[~labels[column]]
            expected = stats.ks_2samp(a, b, method="asymp").statistic
            assert scaled[row, column] / math.lcm(n, m) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("strata", [None, np.array([0, 0, 1, 1, 0, 0, 0, 1, 1])])
def test_random_labellings_are_uniform_over_the_allowed_splits(strata, rng):
    _, exact = labellings_for(4, 5, 1000, rng, strata)
    allowed = {tuple(row) for row in label_matrix(exact)}
    drawn = Counter(
        tuple(row)
        for _ in range(400)
        for row in label_matrix(Labellings(exact.scheme, 50, int(rng.integers(2**53))))[1:]
    )
    assert set(drawn) == allowed
    assert stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_values_that_differ_only_in_their_last_bits_are_still_sorted(rng):
    values = 1 + np.finfo(float).eps * rng.permutation(100)  # the sort's tags overwrite these bits
    projections = np.array([values, -values])
    np.testing.assert_array_equal(sort_projections(projections), projections.argsort(axis=1))


def test_enumeration_gives_each_split_once(rng):
    strata = np.array([0, 0, 1, 2, 0, 0, 1, 1, 2, 3])
    pool, labellings = labellings_for(4, 6, 1000, rng, strata)
    observed, *splits = map(tuple, label_matrix(labellings))

    def counts(labels):
        return np.bincount(pool.strata, labels).tolist()

    expected = [s for s in itertools.product((0, 1), repeat=10) if counts(s) == counts(observed)]
    assert sorted(splits) == expected


def test_batches_do_not_change_the_labellings(rng):
    _, labellings = labellings_for(20, 31, 999, rng)
    pieces = [labellings.words(start, start + 4) for start in range(0, 16, 4)]
    np.testing.assert_array_equal(np.concatenate(pieces, axis=1), labellings.words(0, 16))


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_the_walk_compiles_to_vector_instructions():
    fresh = numba.njit(ks_kernel._walk_stretch)
    words, order = np.zeros((1, 4), np.uint64), np.zeros((1, 4), np.int32)
    fresh(words[0], order[0], 0, 4, np.ones(3, np.int8), np.empty((3, 64), np.int8))
    assembly = fresh.inspect_asm(fresh.signatures[0])
    for instruction in ("paddb", "pmaxsb", "pminsb"):
        assert re.search(rf"{instruction}\s.*%[xyz]mm", assembly)


def test_works_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()  # nobody can make a folder under a file, not even root
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache")}
    code = (
        # Leave Numba only that folder. Its older releases have no setting for this.
        "from numba.core.caching import CacheImpl; del CacheImpl._locator_classes[1:];"
        "from mixproj_core.laws import bases; print(bases.haar_basis(4)[0, 0]);"
        "print(bases._descend.stats.cache_path)"
    )
    run = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )
    assert run.stdout.split() == ["0.5", "None"], run.stderr


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_stops_a_run_that_would_take_many_minutes():
    code = (
        "import numpy as np, signal, mixproj_core as m;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "x, y = np.random.default_rng(0).normal(size=(2, 50_000, 4));"
        "m.projection_test(x, y, n_permutations=10**7, progress=True)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        shown = b""
        while b" left" not in shown and process.poll() is None:
            shown += process.stderr.read1()
        process.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


@pytest.mark.parametrize("dtype", [np.int16, np.int32])
@pytest.mark.parametrize("n_rows", [1, 4, 7])
def test_totals_equal_a_matrix_product_however_large_the_scores(dtype, n_rows, rng):
    largest = np.iinfo(dtype).max
    scores = rng.integers(-largest, largest, (n_rows, 300)) // rng.choice([1, 50, 5000], 300)
    scores[0] = largest
    words = rng.integers(2**64, size=(3, 2, 300), dtype=np.uint64)
    found = window_totals(words, scores.astype(dtype), 1)
    np.testing.assert_array_equal(found[:, :n_rows], scores @ unpack(words)[..., 64:])


def window_totals(words, scores, length):
    addends = addends_of(scores, length)
    running = buffer_for_totals(len(words), addends)
    WRITE_TOTALS(words, words.shape[1] - 1, addends.scores, addends.stretch_stops, running)
    return running[:, length:] - running[:, :-length]


@pytest.mark.parametrize("length", [1, 327, 328, 1000])
def test_a_windows_total_is_exact_where_running_totals_pass_32_bits(length):
    scores, words = np.full((1000, 200), 2**15 - 1, np.int16), ~np.zeros((1, 1, 200), np.uint64)
    assert (window_totals(words, scores, length) == length * 200 * (2**15 - 1)).all()


def test_the_exponential_equals_numpys():
    @numba.njit
    def apply(values):
        for first in range(0, len(values), 8):
            vectors.store(values, (first,), vectors.exp(vectors.load(values, (first,), 8)))
        return values

    points = np.linspace(-700, 700, 4000)
    np.testing.assert_allclose(apply(points.copy()), np.exp(points), rtol=1e-12)
    assert apply(np.repeat([0, -1e9], 4)).round(300).tolist() == [1] * 4 + [0] * 4


def test_kernels_keep_no_hold_on_what_they_are_handed(rng):
    curves = rng.normal(size=(2, 10, 16))
    before = sys.getrefcount(rng), sys.getrefcount(curves)
    adaptive_test(*curves, n_permutations=99, rng=rng)
    gc.collect()
    assert (sys.getrefcount(rng), sys.getrefcount(curves)) == before


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="names an x86 processor")
def test_the_oldest_processor_gives_the_same_answer(tmp_path):
    code = (
        "import numpy as np, mixproj_core as m;"
        "x, y = np.random.default_rng(0).normal(size=(2, 150, 20));"
        "r = m.adaptive_test(x, y + 0.1, n_permutations=999, rng=0);"
        "print(r.pvalue, [c.pvalue for c in r.components.values()], r.localization.time_pvalues)"
    )
    oldest = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    here, there = (
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | settings)
        for settings in ({}, oldest)
    )
    assert here == there
