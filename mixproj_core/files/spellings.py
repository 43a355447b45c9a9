"""Give one spelling to labels that differ only in case, spacing or how a number is written."""

from collections.abc import Sequence
from typing import NamedTuple

from mixproj_core._common.wording import listed_names
from mixproj_core.study.names import label_key

_MOST_REMARKS = 6
_LONGEST_SYMBOL = 4  # letters


class Respelled(NamedTuple):
    """A column of labels in one spelling each, and what to tell the user of that."""

    labels: tuple[str, ...]
    notes: list[str]
    warnings: list[str]


def in_one_spelling(labels: Sequence[str], noun: str) -> Respelled:
    """Spell each label as it was first met. `noun` says what a label names, such as "group"."""
    variants_of: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        variants_of.setdefault(label_key(label), []).append(label)

    # Classes 1 and 2 come back from an array of floats as 1.0 and 2.0, but a dose of 1.50 stays.
    are_class_codes = noun == "group" and all(key.lstrip("-").isdigit() for key in variants_of)
    spelling_of = {}
    for key, variants in variants_of.items():
        spelling = variants[0]
        if are_class_codes and (len(variants) > 1 or not spelling.isdigit()):
            spelling = key
        for variant in variants:
            spelling_of[variant] = spelling

    notes = []
    warnings = []
    merged = [variants for variants in variants_of.values() if len(variants) > 1]
    for variants in merged[:_MOST_REMARKS]:
        remark = f"read as one {noun}: {listed_names(variants)}"
        notes.append(remark)
        if _may_be_different_symbols(variants, labels):
            warnings.append(f"{remark}; rename them if they differ")
    return Respelled(tuple(spelling_of[label] for label in labels), notes, warnings)


def _may_be_different_symbols(variants: list[str], labels: Sequence[str]) -> bool:
    """Return whether case may be what tells these apart, as for the genotypes AA, Aa and aa."""
    is_symbol = len(variants[0]) <= _LONGEST_SYMBOL and variants[0].isalpha()
    return is_symbol and all(labels.count(variant) > 1 for variant in variants)  # so no slip
