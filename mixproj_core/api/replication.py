"""The replication runner behind every study. It owns seeds, workers and progress."""

import hashlib
import threading
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from mixproj_core._common.options import whole_number
from mixproj_core.engine.progress import counted, whole_run
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.engine.threads import check_jobs, one_blas_thread, single_threaded, spans
from mixproj_core.limits import MAX_REPLICATIONS

Key = TypeVar("Key", bound=Hashable)
Outcome = TypeVar("Outcome")
Experiment = Callable[[np.random.Generator], Outcome]

_SECONDS_FOR_A_WORKER = 10


def generator_for(seed: int, name: str, replication: int = 0) -> np.random.Generator:
    """The generator of one replication. No worker count, backend or other cell can change it."""
    stream = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, replication)))


class _IgnoreLowResolution:
    """A study's rate of 0 says it. Threads share the filters, so the last one out restores them."""

    def __init__(self) -> None:
        self._lock, self._users, self._filters = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._filters.enter_context(warnings.catch_warnings())
            self._users += 1
            warnings.simplefilter("ignore", LowResolutionWarning)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._filters.close()


_ignore_low_resolution = _IgnoreLowResolution()


class _Batch:
    """Some replications of one experiment.

    The data travel inside this object, because joblib would scatter a large argument to a single
    Dask worker, where it would be lost with that worker.
    """

    def __init__(self, experiment: Experiment[Any], seed: int, name: str, numbers: range) -> None:
        self.experiment, self.seed, self.name, self.numbers = experiment, seed, name, numbers

    def __call__(self) -> list[Any]:
        with single_threaded(), _ignore_low_resolution:
            return [self.experiment(generator_for(self.seed, self.name, i)) for i in self.numbers]


def replicate(
    experiments: Mapping[Key, Experiment[Outcome]],
    n_replications: int,
    *,
    seed: int,
    name: str = "",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> dict[Key, list[Outcome]]:
    """Run each experiment many times, through joblib.

    Replication `i` of an experiment depends only on `seed`, `name`, the experiment's key and `i`.
    So results are the same for any `n_jobs` or backend, and a longer run extends a shorter one.

    Parameters
    ----------
    experiments : mapping
        From a key, such as a string or a number, to a function of a NumPy generator.
    n_replications, seed : int
    name : str
        Labels the progress bar, and keeps studies that share a seed independent.
    n_jobs : int, optional
        Worker processes, each with one thread; -1 for all cores. By default one, or what an
        enclosing `joblib.parallel_config` or `on_cluster` says.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Examples
    --------
    >>> coin = {"coin": lambda rng: int(rng.integers(2))}
    >>> replicate(coin, 9, seed=1)["coin"][:4] == replicate(coin, 4, seed=1)["coin"]
    True
    """
    from joblib import Parallel, delayed

    whole_number("n_replications", n_replications, 1, MAX_REPLICATIONS)
    seed = whole_number("seed", seed, 0)
    size = min(200, n_replications * len(experiments) // 48)
    plan = [(key, range(*span)) for key in experiments for span in spans(n_replications, size)]
    tasks = (_Batch(experiments[key], seed, f"{name}/{key}", numbers) for key, numbers in plan)
    outcomes: dict[Key, list[Outcome]] = {key: [] for key in experiments}
    # If workers are threads, the first to finish must not lift the limit.
    with one_blas_thread(), whole_run(progress, name or "study"):
        batches = Parallel(check_jobs(n_jobs), return_as="generator")(delayed(t)() for t in tasks)
        for index, batch in enumerate(counted(batches, len(plan))):
            outcomes[plan[index][0]] += batch
    return outcomes


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Send the studies in this block to the Dask scheduler at `address`. None does nothing.

    Every worker needs the same release of mixproj. Install the client with the extra `dask`.
    A study waits ten seconds for the first worker, and then raises `TimeoutError`.
    """
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError("a scheduler needs Dask: pip install distributed") from error
    from joblib import parallel_config
    from joblib._dask import DaskDistributedBackend

    class Cluster(DaskDistributedBackend):  # type: ignore[misc]
        def effective_n_jobs(self, n_jobs: int) -> int:
            try:
                # Told of one thread, joblib would do the work itself.
                return max(2, super().effective_n_jobs(n_jobs))
            except TimeoutError as error:
                raise TimeoutError(
                    f"the scheduler has no worker after {_SECONDS_FOR_A_WORKER} seconds; "
                    f"start one with: dask worker {address}"
                ) from error

    with Client(address, timeout=10) as client:
        backend = Cluster(client=client, wait_for_workers_timeout=_SECONDS_FOR_A_WORKER)
        with parallel_config(backend, n_jobs=-1):
            yield
