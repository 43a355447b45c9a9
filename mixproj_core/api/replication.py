"""The replication runner behind every study. It owns seeds, workers and progress."""

import hashlib
import threading
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from mixproj_core._common.options import whole_number
from mixproj_core.engine.progress import counted, progress_bar
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.engine.threads import check_n_jobs, one_blas_thread, single_threaded, spans
from mixproj_core.limits import MAX_REPLICATIONS

Key = TypeVar("Key", bound=Hashable)
Outcome = TypeVar("Outcome")
Experiment = Callable[[np.random.Generator], Outcome]

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 10
_BATCHES_WANTED = 48  # so that workers finish together, and the progress bar moves
_LARGEST_BATCH = 200  # replications


def generator_for(seed: int, name: str, replication: int = 0) -> np.random.Generator:
    """Return one replication's generator, which no worker count, backend or other cell changes."""
    stream = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, replication)))


class _IgnoreLowResolution:
    """A block without `LowResolutionWarning`, which a rejection rate of 0 makes plain anyway.

    Threads share Python's warning filters, so the last one to leave restores them.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._filters = ExitStack()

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
        self.experiment = experiment
        self.seed = seed
        self.name = name
        self.numbers = numbers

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
    n_replications : int
        How often to run each experiment.
    seed : int
        From which every replication's generator is derived.
    name : str
        Labels the progress bar, and keeps studies that share a seed independent.
    n_jobs : int, optional
        Worker processes, each with one thread; -1 for all cores. By default one, or what an
        enclosing `joblib.parallel_config` or `on_cluster` says.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    dict
        For each key, the list of what its experiment returned, in the order of the replications.

    Raises
    ------
    ValueError
        If `n_replications`, `seed` or `n_jobs` is not a whole number in its range.

    See Also
    --------
    on_cluster : Run the replications on a Dask cluster.

    Examples
    --------
    >>> coin = {"coin": lambda rng: int(rng.integers(2))}
    >>> replicate(coin, 9, seed=1)["coin"][:4] == replicate(coin, 4, seed=1)["coin"]
    True
    """
    from joblib import Parallel, delayed

    whole_number("n_replications", n_replications, 1, MAX_REPLICATIONS)
    seed = whole_number("seed", seed, 0)
    batch_size = min(_LARGEST_BATCH, n_replications * len(experiments) // _BATCHES_WANTED)
    batches = [
        (key, _Batch(experiment, seed, f"{name}/{key}", range(start, stop)))
        for key, experiment in experiments.items()
        for start, stop in spans(n_replications, batch_size)
    ]
    outcomes: dict[Key, list[Outcome]] = {key: [] for key in experiments}
    # If workers are threads, the first to finish must not lift the limit on BLAS.
    with one_blas_thread(), progress_bar(progress, name or "study"):
        parallel = Parallel(check_n_jobs(n_jobs), return_as="generator")
        finished = counted(parallel(delayed(batch)() for _, batch in batches), len(batches))
        for batch_outcomes, (key, _) in zip(finished, batches, strict=True):
            outcomes[key] += batch_outcomes
    return outcomes


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Run the replications in this `with` block on a Dask cluster.

    It serves `replicate` and `power_curve`, whose results stay the same. Every worker needs the
    same release of mixproj. Install the client with the extra `dask`.

    Parameters
    ----------
    address : str or None
        The scheduler's address. With None, the block runs on this computer as usual.

    Returns
    -------
    context manager
        It closes the connection when the block ends.

    Raises
    ------
    ValueError
        If Dask's `distributed` is not installed.
    OSError
        If the scheduler does not answer within ten seconds.
    TimeoutError
        If a study finds no worker within ten seconds.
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

    with Client(address, timeout=_SECONDS_TO_CONNECT) as client:
        backend = Cluster(client=client, wait_for_workers_timeout=_SECONDS_FOR_A_WORKER)
        with parallel_config(backend, n_jobs=-1):
            yield
