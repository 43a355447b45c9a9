"""Pair the curves of different groups by their ids or their order, or note that they may pair."""

from collections import Counter
from dataclasses import replace
from typing import Any

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.wording import quoted
from mixproj_core.study.anova_hint import anova_hint, model_of
from mixproj_core.study.names import label_key
from mixproj_core.study.study import PerCurve, Study, curve_name, rows_by_label

PAIRING_CURE = "name the subjects' column with --id, or --ignore this one to pair by order"


def as_paired(study: Study) -> Study:
    """Return the study with subjects that cross its groups, or raise `ValueError`.

    A study that already has subjects keeps them.
    """
    if study.groups is None:
        return study  # the design refuses it, and says why
    if study.subjects is None:
        study = with_pairs_as_subjects(study)
    assert study.subjects is not None
    assert study.groups is not None
    if _count_in_several_groups(study.subjects, study.groups) == 0:
        raise ValueError(f"--paired found no id in more than one group; {PAIRING_CURE}")
    return study


def with_pairs_as_subjects(study: Study) -> Study:
    """Return the study with a subject for each id, or without ids for each position in a group."""
    if study.ids is None:
        subjects = _subjects_by_order(study)
        how = "their order, since no id column was found (--id)"
    else:
        subjects = _subjects_by_id(study)
        how = "id"
    account = (*study.account, f"Pairs: matched by {how}")
    return replace(study, subjects=tuple(subjects), account=account)


def _subjects_by_order(study: Study) -> list[Any]:
    """Return each curve's position in its group, counted from 1."""
    rows_of_groups = rows_by_label(study.groups, 0).values()
    sizes = [len(rows) for rows in rows_of_groups]
    if len(set(sizes)) > 1:
        in_words = " and ".join(str(size) for size in sizes)
        raise ValueError(f"--paired needs groups of one size, not {in_words}, or an --id column")
    positions = [0] * sum(sizes)
    for rows in rows_of_groups:
        for position, row in enumerate(rows, start=1):
            positions[row] = position
    return positions


def _subjects_by_id(study: Study) -> list[Any]:
    """Return each curve's id, in one spelling for ids that differ only in case or spacing."""
    assert study.ids is not None
    assert study.groups is not None
    if "" in study.ids:
        raise ValueError(f"{curve_name(study, study.ids.index(''))} has no id to pair it by")
    spellings = {label_key(name): name for name in study.ids}
    subjects = [spellings[label_key(name)] for name in study.ids]
    for (subject, group), n_curves in Counter(zip(subjects, study.groups, strict=True)).items():
        if n_curves > 1:
            raise ValueError(
                f"id {quoted(subject)} of {quoted(group)} has several curves, and --paired needs "
                "one in each group; name the subjects' column with --subject to average their "
                "trials"
            )
    return subjects


def noting_shared_ids(study: Study) -> Study:
    """Return the study with a note in its account, if the same ids occur in several groups.

    Call it on a study whose curves are about to be taken as independent.
    """
    if study.ids is None or study.groups is None or study.subjects:
        return study
    n_shared = _count_in_several_groups(study.ids, study.groups)
    strata_may_be_the_ids = study.strata is not None and len(set(study.strata)) >= n_shared
    if n_shared == 0 or strata_may_be_the_ids:
        return study

    if len(set(study.ids)) == 1:
        note = (
            f"every curve is of {quoted(study.ids[0])}. The result holds for that one subject, and "
            "only if its trials are independent and their order was random."
        )
    else:
        where = "both" if len(set(study.groups)) == 2 else "several"
        advice = _advice_on_shared_ids(study, study.ids, study.groups)
        fact = f"{n_shared:,} ids occur in {where} groups"
        note = Message(f"{fact}. If they are the same subjects, {advice}", advice)
    return replace(study, account=(*study.account, Message(f"Note: {note}", note)))


def _advice_on_shared_ids(study: Study, ids: PerCurve, groups: PerCurve) -> str:
    ids_with_groups = set(zip(ids, groups, strict=True))
    n_groups_of_id = Counter(name for name, _ in ids_with_groups)
    id_column = next((name for name, column in study.table.items() if column == ids), None)
    is_any_in_every_group = max(n_groups_of_id.values()) == len(set(groups))
    has_trials = len(ids_with_groups) < len(ids)
    if is_any_in_every_group and not has_trials:
        cure = suggest(paired=True)
    elif id_column is None:
        return "the p-value does not hold; name their column with --subject"
    elif is_any_in_every_group:
        cure = suggest(subject=[id_column])
    else:  # only a model can describe the design
        hint = anova_hint(study, model_of(study), subject=id_column)
        return Message(f"the p-value does not hold; use {hint}", hint)
    return Message(f"pass {cure}", cure)


def _count_in_several_groups(names: PerCurve, groups: PerCurve) -> int:
    """Count the names that occur in more than one group. Blank names do not count."""
    keys_with_groups = set(zip(map(label_key, names), groups, strict=False))
    n_groups_of_key = Counter(key for key, _ in keys_with_groups if key)
    return len([key for key, n_groups in n_groups_of_key.items() if n_groups > 1])
