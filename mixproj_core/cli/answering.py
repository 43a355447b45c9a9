"""Run a command's test and word its result, so that each warning is shown exactly once.

A warning can reach the user in three ways: with the account of the reading, as a Python warning
during the test, or in the result's own list.
"""

import shlex
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from mixproj_core._common.flags import flag_words
from mixproj_core.engine.progress import clear_bar, step
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.files.loading import Reading
from mixproj_core.files.options import ReadOptions
from mixproj_core.output.presenting import main_numbers
from mixproj_core.results.storage import to_json

from .common import show_account
from .outputs import Delivery, writers_of


@dataclass
class _WarningLog:
    shown: list[str]  # already printed
    in_result: list[str] = field(default_factory=list)


def run_and_present(
    arguments: Namespace, reading: Reading, test: Callable[[], Any], *, shown: Collection[str]
) -> Delivery:
    """Run `test`, and return its result as a summary or JSON, with the files that were asked for.

    The study's account has been printed already, and with it the warnings in `shown`.
    """
    log = _WarningLog(shown=list(shown))
    with _intercepting_warnings(arguments, log), step(1):
        result = test()
        log.in_result += result.warnings
    result = replace(result, command=_repeatable_command(arguments, reading, result.seed))

    not_yet_shown = tuple(warning for warning in result.warnings if warning not in log.shown)
    if arguments.json:
        clear_bar()
        for warning in not_yet_shown:
            print(f"mixproj: warning: {warning}", file=sys.stderr)
        text = to_json(main_numbers(result))
    else:
        text = replace(result, warnings=not_yet_shown).summary(detail=arguments.detail)
    return Delivery(text, writers_of(arguments, result))


@contextmanager
def _intercepting_warnings(arguments: Namespace, log: _WarningLog) -> Iterator[None]:
    """Hold back Python warnings until the block ends, and then show those that the result lacks.

    A `LowResolutionWarning` is printed at once instead, and added to `log.shown`: the user should
    not wait for a test to learn what its design rules out.
    """
    held = []

    def intercept(message: Warning | str, category: type[Warning], *source: Any, **_: Any) -> None:
        if category is LowResolutionWarning:
            log.shown.append(str(message))
            show_account(arguments, f"Warning: {message}")
        else:
            held.append((message, category, source))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LowResolutionWarning)
            warnings.showwarning = intercept
            yield
    finally:
        for message, category, source in held:
            if str(message) not in log.in_result:
                warnings.showwarning(message, category, *source)


def _repeatable_command(arguments: Namespace, reading: Reading, seed: int | None) -> str:
    """Return the command as typed, with the guesses about its files and any seed chosen for it."""
    added = reading.guessed.beyond(ReadOptions())
    if arguments.seed is None:
        added["seed"] = seed
    typed = list(arguments.argv)
    end_of_flags = typed.index("--") if "--" in typed else len(typed)
    return shlex.join(["mixproj", *typed[:end_of_flags], *flag_words(added), *typed[end_of_flags:]])
