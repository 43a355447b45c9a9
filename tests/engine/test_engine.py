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

from mixproj_core.engine import ks_kernel
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.sorting import sort_projections
from mixproj_core.engine.totals import room_for_totals, write_totals


def labellings_for(n, m, count, rng, strata=None):
    pool = pool_groups([rng.normal(size=(n, 2)), rng.normal(size=(m, 2))], strata)
    return pool, Labellings(scheme_of(pool), count, int(rng.integers(2**53)))


def label_matrix(labellings):
    return unpack(labellings.words(0, labellings.n_blocks))[0, :, : labellings.count].T


# The sizes reach 8-, 16- and 32-bit stretches, and walks far past what each could hold.
@pytest.mark.parametrize(("n", "m"), [(2, 2), (300, 300), (7, 60), (350, 351), (40_000, 40_001)])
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
    fresh = numba.njit(ks_kernel.add_walks.py_func)  # cached code cannot be inspected
    words, order = np.zeros((1, 4), np.uint64), np.zeros((1, 4), np.int32)
    fresh(
        words,
        order,
        1,
        1,
        127,
        np.empty(192, "i1"),
        np.arange(1),
        False,
        np.zeros((1, 64), np.int64),
    )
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
    totals = room_for_totals(3, scores.astype(dtype), 2)
    write_totals(words, 0, scores.astype(dtype), totals)
    np.testing.assert_array_equal(totals[:, :n_rows], scores @ unpack(words))
