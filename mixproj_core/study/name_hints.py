"""What a column's name suggests of its place in a design.

A hint chooses which flag a message names, and whether a warning is worth giving. It gives no role.
"""

import re
from enum import StrEnum

_WORD_IN_NAME = re.compile("[A-Z]?[a-z]+|[A-Z]+")  # splits cageID as well as cage_id
_NUMBERING_WORDS = frozenset({"id", "no", "nr", "num", "number", "name", "code", "label"})


class Hint(StrEnum):
    """A kind of column."""

    SUBJECT = "subject"
    CLUSTER = "cluster"  # subjects that live together, or are related
    SITE = "site"  # where or with what they were recorded, which a model may well adjust for
    ITEM = "item"
    TRIAL = "trial"
    OCCASION = "occasion"  # a factor that follows time, and so varies within subjects
    TRAIT = "trait"  # a factor that cannot vary within subjects
    MEASUREMENT = "measurement"


_WORDS = {
    Hint.SUBJECT: "subject subj participant patient person individual animal mouse mice rat id",
    Hint.CLUSTER: (
        "cluster cage litter dam mother sire tank pen aquarium nest hive colony herd flock pot "
        "tray plate dish culture donor family household sibship school classroom team ward"
    ),
    Hint.SITE: "site center centre clinic hospital lab batch scanner device operator",
    Hint.ITEM: "item stimulus stimuli stim word sentence picture image photo face sound video clip",
    Hint.TRIAL: "trial rep repeat repetition replicate run epoch cycle stride step beat order",
    Hint.OCCASION: (
        "visit time timepoint occasion session phase period stage wave date day week month year"
    ),
    Hint.TRAIT: "sex gender genotype strain species breed diagnosis ethnicity",
    Hint.MEASUREMENT: "age weight mass height bmi score speed duration length",
}
_HINT_OF_WORD = {word: hint for hint, words in _WORDS.items() for word in words.split()}


def words_in(name: str) -> list[str]:
    """Return the words of a name, in lower case."""
    return [word.lower() for word in _WORD_IN_NAME.findall(name)]


def hint_of_word(word: str) -> Hint | None:
    """Return the hint of one word in lower case, be it singular or plural."""
    return _HINT_OF_WORD.get(word) or _HINT_OF_WORD.get(word.removesuffix("s"))


def hint_of(name: str) -> Hint | None:
    """Return the hint of a name's last word that is not one such as "id" or "no".

    >>> [str(hint_of(name)) for name in ("cageID", "home cage", "litter_size", "ID")]
    ['cluster', 'cluster', 'None', 'subject']
    """
    words = words_in(name)
    telling = [word for word in words if word not in _NUMBERING_WORDS] or words
    return hint_of_word(telling[-1]) if telling else None
