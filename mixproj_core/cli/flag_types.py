"""How argparse checks and stores the values of flags. Imports nothing slow."""

import argparse
import re
from collections.abc import Callable
from typing import Any

from mixproj_core.limits import MAX_FILE_CELLS

_NUMBER_OR_RANGE = re.compile(r"(?P<first>\d+)(?:-(?P<last>\d+))?")
_MAX_ROW_OR_COLUMN = MAX_FILE_CELLS // 10  # a range is listed in full, so it must fit in memory


class StoreOnce(argparse.Action):
    """Store a flag's value, and refuse a different one that would silently replace it."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        earlier = getattr(namespace, self.dest)
        if earlier not in (self.default, value):
            parser.error(f"{flag} is given twice, but takes one value")
        setattr(namespace, self.dest, value)


class ExtendWithRanges(argparse.Action):
    """Add numbers to a flag's list, so that "2 14-16" adds 2, 14, 15 and 16."""

    def __call__(self, parser: Any, namespace: Any, words: Any, flag: str | None = None) -> None:
        numbers = list(getattr(namespace, self.dest))
        for word in words:
            span = _parse_range(word)
            if span is None:
                parser.error(f"{flag}: {word!r} is not a number from 1, or a range such as 12-15")
            else:
                numbers += span
        setattr(namespace, self.dest, numbers)


def _parse_range(word: str) -> range | None:
    match = _NUMBER_OR_RANGE.fullmatch(word)
    if match is None:
        return None
    first = int(match["first"])
    last = int(match["last"]) if match["last"] else first
    return range(first, last + 1) if 1 <= first <= last <= _MAX_ROW_OR_COLUMN else None


def whole_number_from(minimum: int, maximum: int | None = None) -> Callable[[str], int]:
    """Return an argparse type for whole numbers from `minimum` to `maximum`, both included."""

    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < minimum:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {minimum} up")
        if maximum is not None and int(text) > maximum:
            raise argparse.ArgumentTypeError(f"the limit is {maximum:,}")
        return int(text)

    return whole_number


def column_and_value(text: str) -> str:
    """Return the text if it has the form COLUMN=VALUE. This is an argparse type."""
    column, _, value = text.partition("=")
    if not column.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=VALUE, such as visit=before")
    return text
