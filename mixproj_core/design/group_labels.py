"""The labels of the groups that a study compares."""

from typing import Any

from mixproj_core._common.wording import quoted
from mixproj_core.limits import MAX_GROUPS
from mixproj_core.study.anova_hint import anova_hint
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
        raise ValueError(
            f"all curves are in group {quoted(labels[0])}; a comparison needs two. To test their "
            f"mean against zero, use {anova_hint(study, model='1')}"
        )
    if len(labels) > MAX_GROUPS:
        raise ValueError(
            f"there are {len(labels):,} groups; the limit is {MAX_GROUPS}{slope_advice(study)}"
        )
    return tuple(labels)


def slope_advice(study: Study) -> str:
    """Return advice to fit a slope if all the groups' labels are numbers, and otherwise "".

    It continues a message about groups that are too many or too small.
    """
    if all(kind_of(label) == NUMBER_KIND for label in set(study.groups or ())):
        return f". For a slope on their numbers, use {anova_hint(study)}"
    return ""
