"""The replication runner behind every study. It owns seeds, workers and progress."""

import hashlib
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from .._options import whole_number
from ..engine.setup import LowResolutionWarning
from ..engine.threads import check_jobs, single_threaded, spans, with_progress
from ..limits import MAX_REPLICATIONS

Key = TypeVar("Key", bound=Hashable)
Outcome = TypeVar("Outcome")
Experiment = Callable[[np.random.Generator], Outcome]


def generator_for(seed: int, name: str, replication: int = 0) -> np.random.Generator:
    """The generator of one replication. No worker count, backend or other cell can change it."""
    stream = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, replication)))


class _Batch:
    """Some replications of one experiment.

    The data travel inside this object, because joblib would scatter a large argument to a single
    Dask worker, where it would be lost with that worker.
    """

    def __init__(self, experiment: Experiment[Any], seed: int, name: str, numbers: range) -> None:
        self.experiment, self.seed, self.name, self.numbers = experiment, seed, name, numbers

    def __call__(self) -> list[Any]:
        with single_threaded(), warnings.catch_warnings():
            warnings.simplefilter("ignore", LowResolutionWarning)  # the rate of 0 says it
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
    batches = Parallel(check_jobs(n_jobs), return_as="generator")(
        delayed(_Batch(experiments[key], seed, f"{name}/{key}", numbers))() for key, numbers in plan
    )
    outcomes: dict[Key, list[Outcome]] = {key: [] for key in experiments}
    for index, batch in enumerate(with_progress(batches, len(plan), name or "study", progress)):
        outcomes[plan[index][0]] += batch
    return outcomes


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Send the studies in this block to the Dask scheduler at `address`. None does nothing.

    Every worker needs the same release of mixproj. Install the client with the extra `dask`.
    """
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError("a scheduler needs Dask: pip install distributed") from error
    from joblib import parallel_config

    with Client(address, timeout=10) as client, parallel_config("dask", n_jobs=-1, client=client):
        yield
