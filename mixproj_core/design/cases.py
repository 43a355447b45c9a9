"""Regroup a study as its controls, and a group of one for each case."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.limits import MAX_GROUPS
from mixproj_core.study.names import MOST_NAMES_LISTED, find_label, label_key
from mixproj_core.study.structure import Structure, unit_labels, unit_noun
from mixproj_core.study.study import Study

POOLED_CONTROLS = "The controls were the groups"  # opens a sentence, by which the output knows it
_POOLED = "controls"  # the label of several groups together
_MOST_GROUPS_OF_CONTROLS = 3  # more labels than this, with several curves each, may be people


class Cases(NamedTuple):
    """The groups of a study that `with_cases` has regrouped."""

    label: Any  # of the group that was named as the case
    labels: tuple[Any, ...]  # that of the controls, and then one for each case
    warnings: tuple[str, ...]
    preparation: tuple[str, ...]  # sentences on who the controls are


def with_cases(study: Study, case: Any, control: Any = None) -> tuple[Study, Cases]:
    """Give each unit of the group `case` a group of its own, and all the controls one together.

    The controls are the group `control`, or else all the other groups. `case` may also name a
    subject, whose own group then gives no controls unless it is the only one, or is `control`.
    """
    preparation: list[str] = []
    if _names_a_subject(study, case):
        study, preparation = _with_subject_as_group(study, case, control)
    if study.groups is None:
        raise ValueError("say which curves are the case: groups= in Python, --group in the shell")
    if study.covariates:
        raise ValueError(
            "a case cannot be adjusted for covariates, since no exact test does that. Choose "
            "controls who are like it, or name a column of strata to match them on"
        )
    known = list(dict.fromkeys(study.groups))
    case = find_label(known, case, ValueError)
    others = [label for label in known if label != case]
    controls = others if control is None else [find_label(known, control, ValueError)]
    if not controls or case in controls:
        raise ValueError(f"the case {quoted(case)} needs controls in another group")

    if left_out := [label for label in others if label not in controls]:
        preparation.append(f"The groups {_listed(left_out)} were left out.")
        study = study.take([label not in left_out for label in study.groups])
    elif len(controls) > 1:
        preparation.append(f"{POOLED_CONTROLS} {_listed(controls)} together.")
    control = controls[0] if len(controls) == 1 else _other_than(case, _POOLED)

    assert study.groups is not None
    units = Structure(study).units.tolist()
    names = _names_of_cases(study, units, case, control)
    groups = tuple(
        names[unit] if label == case else control
        for label, unit in zip(study.groups, units, strict=True)
    )
    warnings = _warnings_on_trials(study, case, len(names), controls)
    cases = Cases(case, (control, *names.values()), warnings, tuple(preparation))
    return replace(study, groups=groups), cases


def _names_a_subject(study: Study, case: Any) -> bool:
    if study.subjects is None:
        return False
    if study.groups is None:
        return True
    groups, subjects = (set(map(label_key, set(each))) for each in (study.groups, study.subjects))
    return label_key(case) in subjects - groups


def _with_subject_as_group(study: Study, case: Any, control: Any) -> tuple[Study, list[str]]:
    """Return the study with this subject as a group, and a sentence on anyone who is left out."""
    assert study.subjects is not None
    case = find_label(list(dict.fromkeys(study.subjects)), case, ValueError)
    groups = study.groups or (_other_than(case, _POOLED),) * len(study.subjects)
    rows = list(zip(study.subjects, groups, strict=True))
    own_groups = list(dict.fromkeys(group for subject, group in rows if subject == case))
    if len(own_groups) > 1:
        raise ValueError(
            f"the subject {quoted(case)} is in the groups {_listed(own_groups)}; give the curves "
            "of one of them"
        )
    (own,) = own_groups
    study = replace(study, groups=tuple(case if name == case else group for name, group in rows))
    are_controls = len(set(groups)) == 1 or label_key(control) == label_key(own)
    is_kept = [are_controls or name == case or group != own for name, group in rows]
    if all(is_kept):
        return study, []
    return study.take(is_kept), [f"The other subjects of {quoted(own)} were left out."]


def _listed(labels: list[Any]) -> str:
    return listed_names(labels, MOST_NAMES_LISTED)


def _other_than(taken: Any, name: str) -> str:
    return f"other {name}" if label_key(taken) == label_key(name) else name


def _names_of_cases(study: Study, units: list[int], case: Any, control: Any) -> dict[int, Any]:
    """Return a label for each unit in the group `case`, and refuse one that is also a control."""
    assert study.groups is not None
    noun = unit_noun(study)
    is_case = [label == case for label in study.groups]
    own_names = (study.ids if noun == "curve" else unit_labels(study)) or range(len(units))
    names = {unit: own_names[row] for row, unit in enumerate(units) if is_case[row]}
    control_units = {unit for row, unit in enumerate(units) if not is_case[row]}
    if both := [name for unit, name in names.items() if unit in control_units]:
        raise ValueError(
            f"the {noun} {_listed(both)} is both a case and a control. If these are "
            f"different {noun}s, give them different names"
        )
    if len(names) >= MAX_GROUPS:
        raise ValueError(
            f"{quoted(case)} holds {len(names):,} cases; the limit is {MAX_GROUPS - 1}"
        )
    if len(names) == 1:
        return dict.fromkeys(names, case)
    labels = [*names.values(), control]
    are_distinct = len(set(labels)) == len(set(map(label_key, labels))) == len(labels)
    are_mere_rows = noun == "curve" and all(str(name).isdigit() for name in names.values())
    if are_mere_rows or not are_distinct:
        return {unit: f"{case} {number}" for number, unit in enumerate(names, 1)}
    return names


def _warnings_on_trials(
    study: Study, case: Any, n_cases: int, controls: list[Any]
) -> tuple[str, ...]:
    """Warn where curves that count as different people may be trials of one."""
    if unit_noun(study) != "curve":
        return ()
    cure = "name their column as the subjects, with subjects= in Python or --subject in the shell"
    counts = Counter(study.groups)
    if len(controls) > _MOST_GROUPS_OF_CONTROLS and any(counts[label] > 1 for label in controls):
        return (
            f"every curve counts as a control of its own, although the {len(controls)} labels of "
            f"the controls repeat. If those are people, the p-value is wrong: {cure}, and not as "
            "the groups",
        )
    if n_cases > 1:
        return (
            f"each of the {n_cases} curves of {quoted(case)} counts as a case of its own, and "
            f"every other curve as a control. If they are trials, {cure}",
        )
    return ()
