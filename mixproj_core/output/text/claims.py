"""What each sentence of an answer asserts, as data that a simulation can check.

benchmarks/claims.py checks every type of claim against studies whose truth is known. What cannot
be checked is not said.
"""

from enum import StrEnum
from typing import NamedTuple, Self

from mixproj_core.output.view.contrast import Tested


class ClaimType(StrEnum):
    """Each comment says what is claimed, and which fields of a `Claim` say more."""

    DIFFERENCE = "difference"  # the groups differ, or the term has an effect
    PLACE = "place"  # so at some of the `points`
    EXTENT = "extent"  # so at most of them
    FREQUENCY = "frequency"  # so in a rhythm, of `interval` cycles over the curve
    SIGN = "sign"  # the contrast has the `sign` at all the `points`
    SIZE = "size"  # its largest value over the `points`, times the `sign`, lies in the `interval`
    BOUND = "bound"  # it lies in the `interval` at every point
    CHANGE = "change"  # a simple effect has the `sign` at most of the `points`: a rise or a fall
    KIND = "kind"  # the groups differ in this `kind`, at the `points` if there are any
    DIRECTION = "direction"  # the second group has more of that `kind`, or less, by the `sign`
    SPREAD_RATIO = "spread ratio"  # its standard deviation over the first's is in the `interval`
    LAG = "lag"  # it is later by a number of points in the `interval`
    SLIGHT = "slight"  # the wiggles that differ are small beside the curves' own variation


class Claim(NamedTuple):
    """One assertion about a pair, a term or a contrast, or about all groups if `about` is None."""

    type: ClaimType
    about: Tested | None
    channels: tuple[int, ...] = (0,)
    points: tuple[int, ...] = ()
    sign: int = 0
    interval: tuple[float, float] | None = None
    kind: str | None = None


class Sentence(str):
    """Text with the claims that it makes: those given, and those of its `parts` that have any."""

    claims: tuple[Claim, ...] = ()

    def __new__(cls, text: str, *parts: str | Claim) -> Self:
        sentence = super().__new__(cls, text)
        sentence.claims = tuple(claim for part in parts for claim in claims_in(part))
        return sentence


def claims_in(part: str | Claim) -> tuple[Claim, ...]:
    """Return the claims that a text makes, if any."""
    if isinstance(part, Claim):
        return (part,)
    return part.claims if isinstance(part, Sentence) else ()


def as_sentence(clause: str, settings: list[str]) -> Sentence:
    """Return a clause as a whole sentence, after phrases such as "in knee" that set its scene."""
    text = ", ".join([*settings, clause])
    first_word = text.partition(" ")[0]
    is_plain_word = first_word == first_word.lower()  # a name such as pH keeps its case
    return Sentence(f"{text[0].upper() if is_plain_word else text[0]}{text[1:]}.", clause)
