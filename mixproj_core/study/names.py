"""Compare labels as people mean them, and recognise the usual column names."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed_names, quoted

_INDEX = re.compile(r"|unnamed\d*|index|idx|row|rownames?|rowid|indexlevel\d|\d")
_ID = re.compile(
    r"(subject|subj|patient|participant|person|animal|sample|specimen|curve|series|record|case"
    r"|pair|beat|unit)(id|no|nr|number|name|code)?|id|pid|sid|uid|name|no|nr"
)
_GROUP = re.compile(
    r"(group|grp|class|label|target|condition|treatment|arm|category|cohort|diagnosis)"
    r"(id|label|name|code)?"
)
_OTHER = re.compile(r"(site|batch|centre|center|stratum|strata|block|trial|session|sex)(id|no|nr)?")
_TIME = re.compile(
    r"t|time|times|timepoint|timestamp|wavelength|wavenumber|wl|lambda|nm|frequency|freq|hz|ms"
    r"|seconds|(sub)?frame|percent|position|depth|argvals"
)
_CALENDAR = re.compile(r"x|date|datetime|(day|week|month|year|hour|minute)s?|age")
_CHANNEL = re.compile(
    r"(channel|chan|variable|component|axis|coordinate|joint|muscle|sensor|electrode|lead)"
    r"(s|id|name)?"
)
_FILE = re.compile(r"(file|path|filepath)s?(name)?")
_VALUE = re.compile(r"values?|val|y|signal|amplitude|measurement|response")
_SUMMARY = re.compile(r"(grand|sub)?total|mean|average|avg|median|sum|sd|std|stdev|sem|auc")
_CHANNEL_WORD = re.compile(
    r"[xyz]|[lr]?(hip|knee|ankle|pelvis|trunk|foot|shoulder|elbow|wrist|angle|moment|force)s?"
    r"|flexion|torque|power|velocity|acc|accel|acceleration|gyro|emg|grf|[fm][xyz]|f?[cf]z|c?pz|oz"
)
_PLAIN_FRACTION = re.compile(r"-?[0-9]+\.[0-9]*[1-9]")
NOT_POINTS = ("index", "id", "group", "other")  # roles that no point of a curve has
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "?", "-", "."})
MISSING_LABELS = MISSING - {"-"}  # a dash may be a level, as + and - are


def label_key(label: object) -> str:
    """One key for labels that differ only in case, spacing or the spelling of a whole number."""
    if isinstance(label, str) and label.isascii() and label.isidentifier():
        return label.lower()  # the common case, quickly
    if isinstance(label, str) and _PLAIN_FRACTION.fullmatch(label):
        return label
    text = "".join(unicodedata.normalize("NFKC", str(label)).split()).casefold()
    if whole := re.fullmatch(r"([+-]?\d{1,15})([.,]0*)?", text):
        return str(int(whole[1]))
    if re.fullmatch(r"[+-]?\d\.\d+e\+0\d", text) and float(text).is_integer():
        return str(int(float(text)))
    return text


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """What a column of this name usually holds, ignoring a unit in brackets."""
    bare = re.sub(r"\(.*\)|\[.*\]", "", name).casefold()
    word = re.sub(r"[\W_]+", "", bare)
    if word.isdigit() and not bare.startswith("..."):  # R's readr calls a nameless column ...1
        return None
    word = re.sub(r"^(time|wavelength)(s|ms|sec|min|h|nm)$", r"\1", word)
    roles = {
        "index": _INDEX,
        "id": _ID,
        "group": _GROUP,
        "other": _OTHER,
        "time": _TIME,
        "calendar": _CALENDAR,
        "channel": _CHANNEL,
        "file": _FILE,
        "value": _VALUE,
        "summary": _SUMMARY,
    }
    return next((role for role, pattern in roles.items() if pattern.fullmatch(word)), None)


def names_a_curve(name: str) -> bool:
    """A name such as subject_3 or Trial 12, which labels a curve and not a point."""
    stem = re.fullmatch(r"([^\W\d_]+)[\W_]*\d+", name.casefold())
    return bool(stem and (_ID.fullmatch(stem[1]) or stem[1] in ("s", "sub", "trial", "rep")))


def name_channels(labels: Iterable[Any]) -> bool:
    """Whether each label has a word such as knee, force or X in it, and they differ in those."""
    words = [re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(label)) for label in set(labels)]
    known = [tuple(w for w in each if _CHANNEL_WORD.fullmatch(w.lower())) for each in words]
    return len(words) > 1 and all(known) and len(set(known)) == len(words) and _are_not_xy(known)


def _are_not_xy(known: list[tuple[str, ...]]) -> bool:
    """X and Y alone are as often two groups."""
    return {word.lower() for each in known for word in each} != {"x", "y"}


def crossed_labels(columns: Sequence[Sequence[Any]]) -> tuple[Any, ...]:
    """One label for each combination, such as "old / flat"."""
    if len(columns) == 1:
        return tuple(columns[0])
    return tuple(" / ".join(map(str, labels)) for labels in zip(*columns, strict=True))


def names_a_file(text: str) -> bool:
    return bool(
        re.search(r"\w\.(csv|tsv|txt|dat|mot|sto|trc|xlsx|npy|parquet)(\.gz)?$", text.lower())
    )


def find_label(labels: Sequence[Any], wanted: Any, error: type[Exception]) -> Any:
    """A group's own label. Case, spacing, and 3 for "3" are forgiven."""
    found = [label for label in labels if label == wanted]
    found = found or [label for label in labels if label_key(label) == label_key(wanted)]
    if len(found) != 1:
        known = listed_names(labels, 12)
        raise error(f"there is no group {quoted(wanted)}; the groups are {known}")
    return found[0]


def is_missing(label: Any) -> bool:
    if isinstance(label, float | np.floating):
        return math.isnan(label)
    return label is None or type(label).__name__ in ("NAType", "NaTType")
