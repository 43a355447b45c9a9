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
_REDRAW_INTERVAL = 0.1  # seconds
_LAYOUT = "{desc}: {percentage:3.0f}%|{bar}| {unit}"  # tqdm's `unit` carries the time left
_NO_BAR = nullcontext()  # cheaper than a generator, which the paper's small test would feel


class _Bar:
    """A bar that runs from 0 to 1, and imports tqdm only when it is first drawn.

    One that was asked for appears at once, and stays on the screen at the end.
    """

    def __init__(self, was_asked_for: bool, label: str) -> None:
        self.done = 0.0
        self._was_asked_for = was_asked_for
        self._next_drawing = time.monotonic() + (0 if was_asked_for else _DELAY)
        self._tqdm: Any = None
        self.begin_phase(label)

    def begin_phase(self, label: str) -> None:
        """Relabel the bar, and judge the time left afresh: one phase says little about the next."""
        self._label = label
        self._phase_began = time.monotonic()
        self._done_before_phase = self.done

    def reach(self, place: float) -> None:
        """Move forward to this place, and draw the bar if that is due."""
        self.done = max(self.done, place)
        now = time.monotonic()
        is_shown_and_finished = self._tqdm is not None and place >= 1
        if now >= self._next_drawing or is_shown_and_finished:
            self._draw(now)

    def _seconds_left(self, now: float) -> float | None:
        done_in_phase = self.done - self._done_before_phase
        if done_in_phase > 0:
            return (now - self._phase_began) / done_in_phase * (1 - self.done)
        return None

    def _draw(self, now: float) -> None:
        from tqdm import tqdm

        self._next_drawing = now + _REDRAW_INTERVAL
        if self._tqdm is None:
            self._tqdm = tqdm(
                desc=self._label, total=1, leave=self._was_asked_for, unit="", bar_format=_LAYOUT
            )
        seconds = self._seconds_left(now)
        self._tqdm.n = min(self.done, 1)
        self._tqdm.desc = self._label
        self._tqdm.unit = "" if seconds is None else f"{tqdm.format_interval(seconds)} left"
        self._tqdm.refresh()

    def clear(self) -> None:
        if self._tqdm is not None:
            self._tqdm.clear()

    def close(self) -> None:
        if self._tqdm is not None:
            self._tqdm.close()


class _Stretch(NamedTuple):
    """The part of a bar that belongs to one step."""

    bar: _Bar
    start: float
    stop: float


_current_stretch: ContextVar[_Stretch | None] = ContextVar("progress", default=None)


@contextmanager
def _owning(stretch: _Stretch | None) -> Iterator[None]:
    """Run a block as the owner of this stretch, and move to its end if the block succeeds."""
    token = _current_stretch.set(stretch)
    try:
        yield
    finally:
        _current_stretch.reset(token)
    if stretch is not None:
        stretch.bar.reach(stretch.stop)


def without_progress() -> AbstractContextManager[None]:
    """Return a context in which nothing moves the bar."""
    return _owning(None)


@contextmanager
def _with_new_bar(was_asked_for: bool, label: str) -> Iterator[None]:
    bar = _Bar(was_asked_for, label)
    try:
        with _owning(_Stretch(bar, 0, 1)):
            bar.reach(0)
            yield
    finally:
        bar.close()


def progress_bar(progress: bool | None, label: str) -> AbstractContextManager[None]:
    """Return a context with a bar of its own, or relabel the bar if there is one already.

    With `progress=None`, a new bar shows only in a terminal, and only after a second.
    """
    if progress is False:
        return without_progress()
    outer = _current_stretch.get()
    if outer is not None:
        outer.bar.begin_phase(label)
        return _NO_BAR
    if progress or (sys.stderr is not None and sys.stderr.isatty()):
        return _with_new_bar(bool(progress), label)
    return _NO_BAR


def _next_stretch(share: float) -> _Stretch | None:
    """Return the next `share` of the current stretch, or None if there is no bar."""
    current = _current_stretch.get()
    if current is None:
        return None
    start = min(max(current.bar.done, current.start), current.stop)
    stop = min(start + share * (current.stop - current.start), current.stop)
    return _Stretch(current.bar, start, stop)


def step(share: float) -> AbstractContextManager[None]:
    """Return a context that takes the next `share` of the current step."""
    stretch = _next_stretch(share)
    return _NO_BAR if stretch is None else _owning(stretch)


def advance(share: float) -> None:
    """Count that share of the current step as done. With 0, only keep the bar alive."""
    stretch = _next_stretch(share)
    if stretch is not None:
        stretch.bar.reach(stretch.stop)


def counted(items: Iterable[Item], total: int) -> Iterator[Item]:
    """Yield `total` items that make up the current step, counting each as done when it arrives."""
    for item in items:
        advance(1 / total)
        yield item


def in_steps(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """Return `work` of each item, giving each an equal share of the current step."""
    outcomes = []
    for item in items:
        with step(1 / len(items)):
            outcomes.append(work(item))
    return outcomes


def clear_bar() -> None:
    """Take the bar off its line, before something is printed."""
    stretch = _current_stretch.get()
    if stretch is not None:
        stretch.bar.clear()
