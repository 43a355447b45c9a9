"""Run a command's test and word its answer, saying each thing once."""

import shlex
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from mixproj_core.engine.progress import make_room, step
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.files.loading import Reading
from mixproj_core.files.options import ReadOptions, flag_words
from mixproj_core.output.presenting import main_numbers
from mixproj_core.results.storage import to_json

from .common import show_account
from .outputs import Delivery, writers_of


@contextmanager
def _sorting_warnings(arguments: Namespace, shown: list[str]) -> Iterator[list[str]]:
    """Show at once what the design rules out, and add it to `shown`.

    Other warnings follow the block, unless it adds them to the yielded list.
    """
    held, shown_elsewhere = list[Any](), list[str]()

    def sort(message: Warning | str, category: type[Warning], *place: Any, **_: Any) -> None:
        if category is LowResolutionWarning:
            shown.append(str(message))
            show_account(arguments, f"Warning: {message}")
        else:
            held.append((message, category, *place))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LowResolutionWarning)
            warnings.showwarning = sort
            yield shown_elsewhere
    finally:
        for each in (each for each in held if str(each[0]) not in shown_elsewhere):
            warnings.showwarning(*each)


def _command(arguments: Namespace, reading: Reading, seed: int | None) -> str:
    """As it was typed, with the guesses about its files, and the seed if that was chosen here."""
    words = list(arguments.argv)
    added = reading.guessed.beyond(ReadOptions()) | (
        {"seed": seed} if arguments.seed is None else {}
    )
    end = words.index("--") if "--" in words else len(words)
    words[end:end] = flag_words(added)
    return shlex.join(["mixproj", *words])


def answer(
    arguments: Namespace, reading: Reading, shown: Collection[str], test: Callable[[], Any]
) -> Delivery:
    """The study's account has been printed, and with it the warnings in `shown`."""
    shown = list(shown)
    with _sorting_warnings(arguments, shown) as shown_elsewhere, step(1):
        result = test()
        shown_elsewhere += result.warnings
    result = replace(result, command=_command(arguments, reading, result.seed))
    new = tuple(warning for warning in result.warnings if warning not in shown)
    if not arguments.json:
        summary = replace(result, warnings=new).summary(detail=arguments.detail)
        return summary, writers_of(arguments, result)
    make_room()
    for warning in new:
        print(f"mixproj: warning: {warning}", file=sys.stderr)
    return to_json(main_numbers(result)), writers_of(arguments, result)
