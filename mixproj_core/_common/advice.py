"""Messages that hold what they suggest as data, so that a test can type it.

A suggestion is a small message of its own, which a longer one takes in::

    fill = suggest(fill=True)
    raise ValueError(Message(f"a cell is empty; pass {fill} to interpolate", fill))

"Pass" and "use" stand only before suggestions. A flag whose value only the user knows is named
without them, as in "name its encoding with --encoding". The first suggestion must run, and must
not be one that loses most of the data. One that changes the curves says what it assumes.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from .flags import flags

FILLING_ASSUMES = "which assumes that a curve runs straight across a gap"


class Advice(NamedTuple):
    """One thing to type."""

    options: Mapping[str, Any]  # to add as flags. A model takes the place of the last one.
    instead_of: tuple[str, ...] = ()  # the options to take away
    command: str | None = None  # the words after "mixproj", if it starts afresh


class Message(str):
    """Text with the advice of the `parts` that it was made of, in their order."""

    advice: tuple[Advice, ...] = ()

    def __new__(cls, text: str, *parts: str | Advice) -> Self:
        message = super().__new__(cls, text)
        message.advice = tuple(advice for part in parts for advice in advice_in(part))
        return message


def advice_in(part: str | Advice) -> tuple[Advice, ...]:
    """Return the advice that a text holds, if any."""
    if isinstance(part, Advice):
        return (part,)
    return part.advice if isinstance(part, Message) else ()


def suggest(*, instead_of: Sequence[str] = (), **options: Any) -> Message:
    """Return options as the flags to type.

    >>> suggestion = suggest(regrid=101, stretch=True)
    >>> suggestion, suggestion.advice[0].options
    ('--regrid 101 --stretch', {'regrid': 101, 'stretch': True})
    """
    return Message(flags(**options), Advice(options, tuple(instead_of)))


def suggest_command(command: str, **options: Any) -> Message:
    """Return a whole command to type."""
    return Message(f"mixproj {command} {flags(**options)}".strip(), Advice(options, (), command))


def any_of(suggestions: Sequence[str], joint: str = " or ") -> Message:
    """Return suggestions as alternatives, the likeliest first."""
    return Message(joint.join(suggestions), *suggestions)


def all_of(text: str, *parts: str) -> Message:
    """Return a message whose parts must be typed together, and so make one piece of advice."""
    options: dict[str, Any] = {}
    for part in parts:
        for advice in advice_in(part):
            options |= advice.options
    return Message(text, Advice(options))
