import os
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from joblib import parallel_config
from scipy import stats
from threadpoolctl import threadpool_info, threadpool_limits

from mixproj_core import LowResolutionWarning, power_curve, projection_test
from mixproj_core.api import replication
from mixproj_core.api.replication import on_cluster, replicate
from mixproj_core.research.paper import experiments
from mixproj_core.research.simulations import suite
from mixproj_core.research.simulations.comparison import procedure, rejection_rates


@pytest.mark.parametrize(
    ("method", "count"), [("haar-fourier", 2000), ("fpca", 2000), ("adaptive", 600)]
)
def test_every_test_holds_its_level_on_awkward_data(method, count):
    rates = rejection_rates(suite.nulls(), {method: procedure(method)}, count, seed=0)
    # Bounded on both sides: a test that never rejects would hold its level too.
    fewest, most = stats.binom.interval(1 - 0.01 / len(rates), count, 0.05)
    for case, row in rates.items():
        assert fewest <= row[method].rejections <= most, case


def test_results_do_not_depend_on_the_number_of_workers():
    assert experiments.simulation(20, n_jobs=1).raw.equals(experiments.simulation(20, n_jobs=2).raw)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_each_replication_has_one_thread(n_jobs):
    probe = {"threads": lambda rng: max(pool["num_threads"] for pool in threadpool_info())}
    assert replicate(probe, 4, seed=0, n_jobs=n_jobs) == {"threads": [1] * 4}


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def wide_blas():
    # Set from a passing thread: threadpoolctl lets no other thread change a limit that one holds.
    def elsewhere(action):
        with ThreadPoolExecutor(1) as executor:
            return executor.submit(action).result()

    limit = elsewhere(lambda: threadpool_limits(2, "blas"))
    yield
    elsewhere(limit.restore_original_limits)


@pytest.mark.usefixtures("wide_blas")
def test_joblibs_threads_have_one_blas_thread_until_the_study_ends():
    def probe(rng):
        time.sleep(rng.uniform(0, 0.01))
        return max(blas_threads())

    before = blas_threads()
    with parallel_config("threading", n_jobs=3):
        assert replicate({"blas": probe}, 24, seed=0) == {"blas": [1] * 24}
    assert blas_threads() == before


@pytest.mark.usefixtures("wide_blas")
def test_overlapping_threads_leave_blas_and_the_warning_filters_as_they_were():
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first(rng):
        first_in.set()
        assert second_in.wait(30)

    def second(rng):
        second_in.set()
        assert first_out.wait(30)
        warnings.warn("should be ignored", LowResolutionWarning, stacklevel=1)

    def run_first():
        replicate({"first": first}, 1, seed=0)
        first_out.set()

    with warnings.catch_warnings():
        warnings.simplefilter("error", LowResolutionWarning)
        before = blas_threads(), list(warnings.filters)
        thread = threading.Thread(target=run_first)
        thread.start()
        assert first_in.wait(30)
        replicate({"second": second}, 1, seed=0)
        thread.join()
        assert (blas_threads(), warnings.filters) == before


def local_cluster(n_workers):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=50,
    )


@pytest.fixture
def cluster():
    with local_cluster(2) as running:
        yield running


def test_a_study_needs_a_dask_worker_and_runs_on_a_single_one(monkeypatch):
    probe = {"process": lambda rng: os.getpid()}
    with local_cluster(0) as cluster:
        with monkeypatch.context() as patch:
            patch.setattr(replication, "_SECONDS_FOR_A_WORKER", 0.2)
            with (
                pytest.raises(TimeoutError, match=f"dask worker {cluster.scheduler_address}"),
                on_cluster(cluster.scheduler_address),
            ):
                replicate(probe, 3, seed=0)
        cluster.scale(1)
        cluster.wait_for_workers(1)
        with on_cluster(cluster.scheduler_address):
            assert os.getpid() not in replicate(probe, 3, seed=0)["process"]


def test_a_dask_cluster_gives_the_same_results_even_if_a_worker_dies(cluster, tmp_path, rng):
    pilot = rng.normal(size=(2, 200, 64))
    local = power_curve(*pilot, sizes=[5, 10], n_replications=40, rng=0)

    def experiment(marker, generator):
        pvalue = projection_test(*pilot[:, :20], n_permutations=99, rng=generator).pvalue
        if marker is not None:
            time.sleep(0.02)  # so that both workers take part
            with (marker.parent / "calls").open("a") as calls:
                calls.write(".")
            if (marker.parent / "calls").stat().st_size > 30 and not marker.exists():
                marker.touch()
                os._exit(1)
        return pvalue, os.getpid()

    expected = replicate({"p": partial(experiment, None)}, 150, seed=0)["p"]
    with on_cluster(cluster.scheduler_address):
        remote = power_curve(*pilot, sizes=[5, 10], n_replications=40, rng=0)
        survived = replicate({"p": partial(experiment, tmp_path / "died")}, 150, seed=0)["p"]
    np.testing.assert_array_equal(remote.power, local.power)
    assert (tmp_path / "died").exists()
    assert [p for p, _ in survived] == [p for p, _ in expected]
    assert len({pid for _, pid in survived} - {os.getpid()}) >= 2
