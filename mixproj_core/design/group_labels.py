"""The labels of the groups that a study compares."""

from typing import Any

from mixproj_core._common.advice import Message
from mixproj_core._common.wording import quoted
from mixproj_core.limits import MAX_GROUPS
from mixproj_core.study.anova_hint import anova_hint, in_formula, model_of
from mixproj_core.study.columns.column import Column
from mixproj_core.study.columns.policies import groups_in_order
from mixproj_core.study.point_labels import NUMBER_KIND, kind_of
from mixproj_core.study.study import Study


def sorted_labels(study: Study) -> tuple[Any, ...]:
    """Return the groups' labels in order, and refuse a study with too few or too many."""
    if study.groups is None:
        raise ValueError(
            "say which group each curve is in: groups= in Python, --group in the shell"
        )
    for name in study.group_columns:
        if name in study.table:
            Column.of(study, name).refuse_declared_codes()
    labels = groups_in_order(study)
    if len(labels) < 2:
        hint = anova_hint(study, "1")
        problem = f"all curves are in group {quoted(labels[0])}; a comparison needs two"
        raise ValueError(Message(f"{problem}. To test their mean against zero, use {hint}", hint))
    if len(labels) > MAX_GROUPS:
        advice = slope_advice(study)
        problem = f"there are {len(labels):,} groups; the limit is {MAX_GROUPS}"
        raise ValueError(Message(f"{problem}{advice}", advice))
    return tuple(labels)


def slope_advice(study: Study) -> str:
    """Return advice to fit a slope if all the groups' labels are numbers, and otherwise "".

    It continues a message about groups that are too many or too small.
    """
    if all(kind_of(label) == NUMBER_KIND for label in set(study.groups or ())):
        columns = [*(study.group_columns or ["group"]), *study.covariates]
        hint = anova_hint(study, " + ".join(map(in_formula, columns)))
        return Message(f". For a slope on their numbers, use {hint}", hint)
    return ""


def refuse_items(study: Study) -> None:
    """Raise `ValueError` if the study has items, which no test of groups can allow for."""
    if study.items is not None:
        hint = anova_hint(study, model_of(study))
        raise ValueError(Message(f"only a model can allow for items; use {hint}", hint))
