"""Labels that count as different, though they were probably meant to be the same."""

from mixproj_core._common.wording import listed
from mixproj_core.study.names import label_key
from mixproj_core.study.study import PerCurve

_MOST_WARNINGS = 3  # for one argument


def spelling_warnings(argument: str, labels: PerCurve) -> list[str]:
    """Warn of labels that differ only in case, spacing or how a number is written."""
    spellings_by_key: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        spellings_by_key.setdefault(label_key(label), []).append(repr(label))
    clashes = [spellings for spellings in spellings_by_key.values() if len(spellings) > 1]
    return [
        f"{argument} {listed(spellings)} count as different, though they differ only in spelling"
        for spellings in clashes[:_MOST_WARNINGS]
    ]
