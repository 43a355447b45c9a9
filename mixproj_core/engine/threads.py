"""Run the pieces of one large test on several threads, with progress and a prompt Ctrl-C."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from mixproj_core._common.options import switch, whole_number

from .progress import advance, progress_bar, step, without_progress

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")

_ALL_CORES = -1  # as a value of `n_jobs`
_MAX_THREADS = 1024
_QUEUED_PER_THREAD = 4  # pieces

# True while a test is one replication of many, which are run in parallel themselves.
inside_replication = ContextVar("inside_replication", default=False)
_changing_limits = threading.Lock()


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> Any:
    """Return a controller of the thread pools of BLAS and its kin.

    Finding them takes milliseconds. `n_modules` keys the cache, to look again only after an import.
    """
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS on one thread: limit the pools that have several, and restore only those.

    A limit may hold for the whole process. Noting another thread's limit of 1, and putting it
    back after that thread has lifted it, would leave it for good.
    """
    pools = _thread_pools(len(sys.modules))
    limits = ExitStack()
    try:
        with _changing_limits:
            multithreaded = [pool["filepath"] for pool in pools.info() if pool["num_threads"] != 1]
            if multithreaded:
                limits.enter_context(pools.select(filepath=multithreaded).limit(limits=1))
        yield
    finally:
        with _changing_limits:
            limits.close()


@contextmanager
def single_threaded() -> Iterator[None]:
    """Keep tests and BLAS on one thread, for callers that are parallel themselves."""
    token = inside_replication.set(True)
    try:
        with one_blas_thread(), without_progress():
            yield
    finally:
        inside_replication.reset(token)


def _default_threads() -> int:
    """Return the number of cores that Numba sees, or `OMP_NUM_THREADS` if that is lower."""
    import numba

    limit = os.environ.get("OMP_NUM_THREADS", "")
    cores = int(numba.config.NUMBA_NUM_THREADS)
    return max(1, min(cores, int(limit))) if limit.isdigit() else cores


def check_n_jobs(n_jobs: int | None) -> int | None:
    """Return `n_jobs` if it is None, -1 or a sensible count, and otherwise raise ValueError."""
    if n_jobs is None or n_jobs == _ALL_CORES:
        return n_jobs
    return whole_number("n_jobs (or -1 for all cores)", n_jobs, 1, _MAX_THREADS)


def _few_at_a_time(
    executor: ThreadPoolExecutor,
    work: Callable[[Piece], Outcome],
    pieces: Sequence[Piece],
    most_queued: int,
) -> Iterator[Outcome]:
    """Yield `work(piece)` in order. `executor.map` would queue every piece before it yields one."""
    running: deque[Future[Outcome]] = deque()
    for piece in pieces:
        running.append(executor.submit(work, piece))
        if len(running) > most_queued:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()


@dataclass(frozen=True)
class Workers:
    """How many threads a test may use, and whether it shows a progress bar."""

    n_jobs: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        check_n_jobs(self.n_jobs)
        if self.progress is not None:
            switch("progress", self.progress)

    def showing_progress(self) -> AbstractContextManager[None]:
        """Return the context that a test's progress bar covers."""
        return progress_bar(False if inside_replication.get() else self.progress, "testing")

    def _n_threads(self, n_pieces: int) -> int:
        if n_pieces <= 1 or inside_replication.get():
            return 1
        if self.n_jobs is None or self.n_jobs == _ALL_CORES:
            return _default_threads()
        return self.n_jobs

    def map(
        self, work: Callable[[Piece], Outcome], pieces: Sequence[Piece], share: float = 0
    ) -> Iterator[Outcome]:
        """Yield `work(piece)` in order. Keep pieces short: Ctrl-C waits for the running ones.

        Together they take this `share` of the current step of the progress bar.
        """
        n_threads = self._n_threads(len(pieces))
        if n_threads == 1:
            for piece in pieces:
                with step(share / len(pieces)):
                    outcome = work(piece)
                yield outcome
            return
        executor = ThreadPoolExecutor(n_threads)
        try:
            for outcome in _few_at_a_time(executor, work, pieces, _QUEUED_PER_THREAD * n_threads):
                advance(share / len(pieces))
                yield outcome
        finally:
            executor.shutdown(cancel_futures=True)


def spans(total: int, length: int) -> list[tuple[int, int]]:
    """Cut `range(total)` into (start, stop) pieces of `length`, which is taken to be at least 1."""
    length = max(1, length)
    return [(start, min(start + length, total)) for start in range(0, total, length)]
