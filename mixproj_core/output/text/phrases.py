"""Small pieces of English that several parts of the output share."""

from collections.abc import Sequence

from mixproj_core.output.view.channels import Channels
from mixproj_core.output.view.terms import TestedTerm


def upper_first(text: str) -> str:
    """Capitalize the first letter and, unlike `str.capitalize`, leave names in the text alone."""
    return text[:1].upper() + text[1:]


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def joined_with_and(phrases: Sequence[str]) -> str:
    """Return the phrases as a list in a sentence.

    Examples
    --------
    >>> joined_with_and(["a", "b", "c"])
    'a, b and c'
    """
    if len(phrases) <= 1:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"


def term_names(terms: Sequence[TestedTerm]) -> str:
    return joined_with_and([repr(term.title) for term in terms])


def sign_flips_in_words(count: int, *, are_all: bool) -> str:
    return f"all {count:,} patterns of signs" if are_all else f"{count:,} random sign flips"


def in_channel(channels: Channels, channel: int) -> str:
    """Return a phrase such as " in knee" to append, or nothing if there is only one channel."""
    return f" in {channels.name(channel)}" if channels.are_several else ""
