"""Subjects for a study whose curves are paired by their ids or their order."""

from collections import Counter
from dataclasses import replace
from typing import Any

from mixproj_core._common.wording import quoted
from mixproj_core.study.anova_hint import anova_hint
from mixproj_core.study.names import label_key
from mixproj_core.study.study import Study, curve_name, rows_by_label

PAIRING_CURE = "name the subjects' column with --id, or --ignore this one to pair by order"


def _in_several_groups(names: Any, study: Study) -> int:
    """How many of the names occur in more than one group."""
    seen = set(zip(map(label_key, names), study.groups or (), strict=False))
    return sum(n > 1 for name, n in Counter(name for name, _ in seen).items() if name)


def noting_shared_ids(study: Study) -> Study:
    """For a study that is about to be taken for independent curves."""
    count = 0 if study.ids is None or study.subjects else _in_several_groups(study.ids, study)
    if (
        study.ids is None
        or not count
        or (study.strata is not None and len(set(study.strata)) >= count)
    ):
        return study
    where = "both" if len(set(study.groups or ())) == 2 else "several"
    seen = set(zip(study.ids, study.groups or (), strict=True))
    has_trials = len(seen) < len(study.ids)
    cure = "name their column with --subject" if has_trials else "use --paired"
    if max(Counter(name for name, _ in seen).values()) < len(set(study.groups or ())):
        subject = next(
            (name for name, column in study.table.items() if column == study.ids), "COLUMN"
        )
        cure = f"the p-value does not hold; use {anova_hint(study, subject=subject)}"
    note = f"{count:,} ids occur in {where} groups. If they are the same subjects, {cure}."
    if len(set(study.ids)) == 1:
        note = (
            f"every curve is of {quoted(study.ids[0])}. The result holds for that one subject, and "
            "only if its trials are independent and their order was random."
        )
    return replace(study, account=(*study.account, f"Note: {note}"))


def _by_order(study: Study) -> list[Any]:
    members = rows_by_label(study.groups, 0).values()
    if len({len(rows) for rows in members}) > 1:
        sizes = " and ".join(str(len(rows)) for rows in members)
        raise ValueError(f"--paired needs groups of one size, not {sizes}, or an --id column")
    places = {row: place for rows in members for place, row in enumerate(rows, 1)}
    return [places[row] for row in range(len(places))]


def _by_id(study: Study) -> list[Any]:
    assert study.ids is not None
    if "" in study.ids:
        raise ValueError(f"{curve_name(study, study.ids.index(''))} has no id to pair it by")
    spellings = {label_key(name): name for name in study.ids}
    subjects = [spellings[label_key(name)] for name in study.ids]
    for (name, group), count in Counter(zip(subjects, study.groups or (), strict=True)).items():
        if count > 1:
            raise ValueError(
                f"id {quoted(name)} of {quoted(group)} has several curves, and --paired needs one "
                "in each group; name the subjects' column with --subject to average their trials"
            )
    return subjects


def matched(study: Study) -> Study:
    """The study with a subject for each id, or else for each place in a group."""
    by_order = study.ids is None
    how = "their order, since no id column was found (--id)" if by_order else "id"
    subjects = tuple(_by_order(study) if by_order else _by_id(study))
    return replace(study, subjects=subjects, account=(*study.account, f"Pairs: matched by {how}"))


def as_paired(study: Study) -> Study:
    """The study with subjects that cross its groups, or an error. Its own subjects are kept."""
    if study.groups is None:
        return study  # the design refuses it, and says why
    study = matched(study) if study.subjects is None else study
    if not _in_several_groups(study.subjects, study):
        raise ValueError(f"--paired found no id in more than one group; {PAIRING_CURE}")
    return study
