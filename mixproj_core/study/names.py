"""Compare labels as people mean them, and recognise the usual column names."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import lru_cache
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed_names, quoted

MOST_NAMES_LISTED = 12  # where a message lists groups, channels or columns
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "?", "-", "."})  # in lower case
MISSING_LABELS = MISSING - {"-"}  # a dash may be a level, as + and - are


class Role(StrEnum):
    """What a column usually holds, to judge by its name."""

    INDEX = "index"  # row numbers
    ID = "id"  # names of subjects or curves
    GROUP = "group"
    OTHER = "other"  # another label of whole curves, such as a site or a trial
    TIME = "time"  # an axis, be it of time, wavelength or depth
    CALENDAR = "calendar"  # an axis, or else a fact about a whole curve, as an age may be
    CHANNEL = "channel"
    FILE = "file"
    VALUE = "value"  # the measurements of a table in long form
    SUMMARY = "summary"  # a statistic of the other columns


NOT_POINTS = (Role.INDEX, Role.ID, Role.GROUP, Role.OTHER)  # no point of a curve has these roles
AXIS_ROLES = (Role.TIME, Role.CALENDAR)

# These match names in lower case, without spaces or punctuation. The first match counts.
_ROLE_PATTERNS = {
    Role.INDEX: re.compile(r"|unnamed\d*|index|idx|row|rownames?|rowid|indexlevel\d|\d"),
    Role.ID: re.compile(
        r"(subject|subj|patient|participant|person|animal|sample|specimen|curve|series|record|case"
        r"|pair|beat|unit)(id|no|nr|number|name|code)?|id|pid|sid|uid|name|no|nr"
    ),
    Role.GROUP: re.compile(
        r"(group|grp|class|label|target|condition|treatment|arm|category|cohort|diagnosis)"
        r"(id|label|name|code)?"
    ),
    Role.OTHER: re.compile(
        r"(site|batch|centre|center|stratum|strata|block|trial|session|sex)(id|no|nr)?"
    ),
    Role.TIME: re.compile(
        r"t|time|times|timepoint|timestamp|wavelength|wavenumber|wl|lambda|nm|frequency|freq|hz|ms"
        r"|seconds|(sub)?frame|percent|position|depth|argvals"
    ),
    Role.CALENDAR: re.compile(r"x|date|datetime|(day|week|month|year|hour|minute)s?|age"),
    Role.CHANNEL: re.compile(
        r"(channel|chan|variable|component|axis|coordinate|joint|muscle|sensor|electrode|lead)"
        r"(s|id|name)?"
    ),
    Role.FILE: re.compile(r"(file|path|filepath)s?(name)?"),
    Role.VALUE: re.compile(r"values?|val|y|signal|amplitude|measurement|response"),
    Role.SUMMARY: re.compile(r"(grand|sub)?total|mean|average|avg|median|sum|sd|std|stdev|sem|auc"),
}
_IN_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_AXIS_WITH_UNIT = re.compile(r"^(time|wavelength)(s|ms|sec|min|h|nm)$")

_NUMBERED_WORD = re.compile(r"(?P<word>[^\W\d_]+)[\W_]*\d+")
_WORDS_FOR_A_CURVE = ("s", "sub", "trial", "rep")  # besides those that name a column of ids
_CAMEL_CASE_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_CHANNEL_WORD = re.compile(
    r"[xyz]|[lr]?(hip|knee|ankle|pelvis|trunk|foot|shoulder|elbow|wrist|angle|moment|force)s?"
    r"|flexion|torque|power|velocity|acc|accel|acceleration|gyro|emg|grf|[fm][xyz]|f?[cf]z|c?pz|oz"
)
_FILE_NAME = re.compile(r"\w\.(csv|tsv|txt|dat|mot|sto|trc|xlsx|npy|parquet)(\.gz)?$")

_PLAIN_FRACTION = re.compile(r"-?[0-9]+\.[0-9]*[1-9]")  # 0.25
_WHOLE_NUMBER = re.compile(r"(?P<digits>[+-]?\d{1,15})([.,]0*)?")  # 3, 03 or 3.0
_SCIENTIFIC_NUMBER = re.compile(r"[+-]?\d\.\d+e\+0\d")  # 3.000e+00


def label_key(label: object) -> str:
    """Return a key that ignores case, spacing and how a whole number is written."""
    if isinstance(label, str):  # two common cases, quickly
        if label.isascii() and label.isidentifier():
            return label.lower()
        if _PLAIN_FRACTION.fullmatch(label):
            return label
    text = "".join(unicodedata.normalize("NFKC", str(label)).split()).casefold()
    if whole := _WHOLE_NUMBER.fullmatch(text):
        return str(int(whole["digits"]))
    if _SCIENTIFIC_NUMBER.fullmatch(text) and float(text).is_integer():
        return str(int(float(text)))
    return text


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    """Return what a column of this name usually holds, ignoring a unit in brackets."""
    without_unit = _IN_BRACKETS.sub("", name).casefold()
    word = re.sub(r"[\W_]+", "", without_unit)
    is_nameless = without_unit.startswith("...")  # R's readr calls a nameless column ...1
    if word.isdigit() and not is_nameless:
        return None
    word = _AXIS_WITH_UNIT.sub(r"\1", word)
    for role, pattern in _ROLE_PATTERNS.items():
        if pattern.fullmatch(word):
            return role
    return None


def names_a_curve(name: str) -> bool:
    """Return whether a name labels a curve and not a point, as subject_3 and Trial 12 do."""
    numbered = _NUMBERED_WORD.fullmatch(name.casefold())
    if numbered is None:
        return False
    word = numbered["word"]
    return word in _WORDS_FOR_A_CURVE or bool(_ROLE_PATTERNS[Role.ID].fullmatch(word))


def name_channels(labels: Iterable[Any]) -> bool:
    """Return whether each label has a word such as knee, force or X, and they differ in those."""
    words_by_label = [_channel_words(str(label)) for label in set(labels)]
    if len(words_by_label) < 2 or not all(words_by_label):
        return False
    all_differ = len(set(words_by_label)) == len(words_by_label)
    vocabulary = {word.lower() for words in words_by_label for word in words}
    return all_differ and vocabulary != {"x", "y"}  # X and Y alone are as often two groups


def _channel_words(label: str) -> tuple[str, ...]:
    words = _CAMEL_CASE_WORD.findall(label)
    return tuple(word for word in words if _CHANNEL_WORD.fullmatch(word.lower()))


def names_a_file(text: str) -> bool:
    """Return whether the text ends as the name of a data file does."""
    return bool(_FILE_NAME.search(text.lower()))


def crossed_labels(columns: Sequence[Sequence[Any]]) -> tuple[Any, ...]:
    """Join each row's labels into one, such as "old / flat". A single column stays as it is."""
    if len(columns) == 1:
        return tuple(columns[0])
    return tuple(" / ".join(map(str, labels)) for labels in zip(*columns, strict=True))


def find_label(labels: Sequence[Any], wanted: Any, error: type[Exception]) -> Any:
    """Return the one group label that `wanted` stands for, or raise `error`.

    Case, spacing, and 3 for "3" are forgiven if nothing matches exactly.
    """
    matches = [label for label in labels if label == wanted]
    if not matches:
        matches = [label for label in labels if label_key(label) == label_key(wanted)]
    if len(matches) != 1:
        known = listed_names(labels, MOST_NAMES_LISTED)
        raise error(f"there is no group {quoted(wanted)}; the groups are {known}")
    return matches[0]


def is_missing(label: Any) -> bool:
    """Return whether a label is None, NaN, or pandas' NA or NaT."""
    if isinstance(label, float | np.floating):
        return math.isnan(label)
    return label is None or type(label).__name__ in ("NAType", "NaTType")


def is_blank(label: Any) -> bool:
    """Return whether a label is missing, or is the empty text of an empty cell."""
    return is_missing(label) or label == ""
