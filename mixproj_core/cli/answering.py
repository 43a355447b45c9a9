"""Run a command's test, write its files and print its answer, saying each thing once."""

import shlex
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..files.loading import Reading
from ..files.options import ReadOptions, flag_words
from ..output.presenting import main_numbers
from ..results.storage import to_json
from .outputs import write_outputs


@contextmanager
def _holding_warnings() -> Iterator[list[str]]:
    """Issue warnings only after the block, and not those that it adds to the yielded list."""
    shown_elsewhere: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as held:
            yield shown_elsewhere
    finally:
        for each in held:
            if str(each.message) not in shown_elsewhere:
                warnings.showwarning(each.message, each.category, each.filename, each.lineno)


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
) -> None:
    """The study's account has been printed, and with it the warnings in `shown`."""
    with _holding_warnings() as shown_elsewhere:
        result = test()
        shown_elsewhere += result.warnings
    result = replace(result, command=_command(arguments, reading, result.seed))
    write_outputs(arguments, result)
    new = tuple(warning for warning in result.warnings if warning not in shown)
    if not arguments.json:
        print(replace(result, warnings=new).summary(detail=arguments.detail))
        return
    for warning in new:
        print(f"mixproj: warning: {warning}", file=sys.stderr)
    print(to_json(main_numbers(result)))
