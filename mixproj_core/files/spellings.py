"""Give one spelling to labels that differ only in case, spacing or how a number is written."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.wording import listed_names
from mixproj_core.study.columns.column import level_key, levels_text
from mixproj_core.study.columns.levels import may_differ_by_case
from mixproj_core.study.names import label_key

_MOST_REMARKS = 6


class Respelled(NamedTuple):
    """A column of labels in one spelling each, and what to tell the user of that."""

    labels: tuple[str, ...]
    notes: list[str]
    warnings: list[str]


def in_one_spelling(
    labels: Sequence[str], noun: str, column: str, declared: Sequence[str]
) -> Respelled:
    """Spell each label of a column as it was first met, keeping `declared` levels apart.

    `noun` says what a label names, such as "group".
    """
    variants_of: dict[Hashable, list[str]] = {}
    for label in dict.fromkeys(labels):
        variants_of.setdefault(level_key(declared, label), []).append(label)

    # Classes 1 and 2 come back from an array of floats as 1.0 and 2.0, but a dose of 1.50 stays.
    are_class_codes = noun == "group" and all(
        label_key(label).lstrip("-").isdigit() for label, *_ in variants_of.values()
    )
    spelling_of = {}
    for variants in variants_of.values():
        spelling = variants[0]
        if are_class_codes and (len(variants) > 1 or not spelling.isdigit()):
            spelling = label_key(spelling)
        for variant in variants:
            spelling_of[variant] = spelling

    notes = []
    warnings: list[str] = []
    merged = [variants for variants in variants_of.values() if len(variants) > 1]
    for variants in merged[:_MOST_REMARKS]:
        remark = f"read as one {noun}: {listed_names(variants)}"
        notes.append(remark)
        if may_differ_by_case(variants, labels) and not declared:
            declare = suggest(levels=levels_text(column, list(dict.fromkeys(labels))))
            warnings.append(Message(f"{remark}; if they differ, pass {declare}", declare))
    return Respelled(tuple(spelling_of[label] for label in labels), notes, warnings)
