"""One progress bar for a whole run.

A step owns a stretch of the bar, and may share it out among its own steps. So no step needs to know
what it is part of. Worker threads and replications see no bar, and these calls do nothing there.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_DELAY = 1.0  # seconds, before a bar that was not asked for
_STEP = 0.1  # seconds between two drawings
_LAYOUT = "{desc}: {percentage:3.0f}%|{bar}| {unit}"
_NO_BAR = nullcontext()  # cheaper than a generator, which the paper's small test would feel


class _Bar:
    def __init__(self, is_wanted: bool) -> None:
        self.is_wanted, self.done = is_wanted, 0.0
        self._next_drawing = time.monotonic() + (0 if is_wanted else _DELAY)
        self._shown: Any = None
        self.begin("working")

    def begin(self, label: str) -> None:
        """The time left is judged from here on, since one phase says little about the next."""
        self._label, self._since = label, (time.monotonic(), self.done)

    def reach(self, place: float) -> None:
        self.done, now = max(self.done, place), time.monotonic()
        if now < self._next_drawing and not (self._shown and place >= 1):
            return
        from tqdm import tqdm

        self._next_drawing, (then, done_then) = now + _STEP, self._since
        pace = (now - then) / (self.done - done_then) if self.done > done_then else None
        left = "" if pace is None else f"{tqdm.format_interval(pace * (1 - self.done))} left"
        if self._shown is None:
            self._shown = tqdm(None, self._label, 1, self.is_wanted, unit="", bar_format=_LAYOUT)
        self._shown.n, self._shown.desc, self._shown.unit = min(self.done, 1), self._label, left
        self._shown.refresh()

    def clear(self) -> None:
        if self._shown is not None:
            self._shown.clear()

    def close(self) -> None:
        if self._shown is not None:
            self._shown.close()


class _Stretch(NamedTuple):
    bar: _Bar
    start: float
    stop: float


_current: ContextVar[_Stretch | None] = ContextVar("progress", default=None)


@contextmanager
def _owning(stretch: _Stretch | None) -> Iterator[None]:
    token = _current.set(stretch)
    try:
        yield
    finally:
        _current.reset(token)
    if stretch:
        stretch.bar.reach(stretch.stop)


def unseen() -> AbstractContextManager[None]:
    """A block that does not move the bar."""
    return _owning(None)


@contextmanager
def _with_new_bar(is_wanted: bool, label: str) -> Iterator[None]:
    bar = _Bar(is_wanted)
    bar.begin(label)
    try:
        with _owning(_Stretch(bar, 0, 1)):
            bar.reach(0)
            yield
    finally:
        bar.close()


def whole_run(progress: bool | None, label: str) -> AbstractContextManager[None]:
    """With `progress=None`, a bar shows only in a terminal, and only after a second."""
    if progress is False:
        return unseen()
    if outer := _current.get():
        outer.bar.begin(label)
    elif progress or (sys.stderr is not None and sys.stderr.isatty()):
        return _with_new_bar(bool(progress), label)
    return _NO_BAR


def _next(share: float) -> _Stretch | None:
    if (whole := _current.get()) is None:
        return None
    start = min(max(whole.bar.done, whole.start), whole.stop)
    return _Stretch(whole.bar, start, min(start + share * (whole.stop - whole.start), whole.stop))


def step(share: float) -> AbstractContextManager[None]:
    """A block that takes the next `share` of the current step."""
    return _owning(stretch) if (stretch := _next(share)) else _NO_BAR


def advance(share: float) -> None:
    """Count that share of the current step as done. With 0, only keep the bar alive."""
    if stretch := _next(share):
        stretch.bar.reach(stretch.stop)


def counted(items: Iterable[Item], total: int) -> Iterator[Item]:
    """These items are the whole of the current step, and each is done when it arrives."""
    for item in items:
        advance(1 / total)
        yield item


def in_steps(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """`work` of each item, with an equal step for each."""
    outcomes = []
    for item in items:
        with step(1 / len(items)):
            outcomes.append(work(item))
    return outcomes


def make_room() -> None:
    """Take the bar off its line, before something is printed."""
    if stretch := _current.get():
        stretch.bar.clear()
