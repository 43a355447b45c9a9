"""Find the baseline curves, and the subjects whose change from them can be measured.

A design with a baseline has two *visits*: the baseline, and the later one.
"""

from typing import Any

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.types import Mask
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint, model_of
from mixproj_core.study.names import label_key
from mixproj_core.study.study import Study, codes_of

from .group_words import subjects_in_words


def find_baseline(study: Study, baseline: Any) -> tuple[Mask, str]:
    """Return whether each curve is a baseline, and what a description should call the baseline.

    `baseline` is "COLUMN=VALUE", or True or False for each curve.
    """
    if study.subjects is None:
        raise ValueError(
            "a baseline needs the subjects: subjects= in Python, --subject in the shell"
        )
    if isinstance(baseline, str) and "=" in baseline:
        column_name, _, value = baseline.partition("=")
        return _curves_at_visit(study, column_name, value), quoted(value.strip())
    is_baseline = np.asarray(baseline)
    if is_baseline.dtype != bool or is_baseline.shape != (len(study.values),):
        raise ValueError("baseline must be 'COLUMN=VALUE', or True or False for each curve")
    return is_baseline, "baseline"


def _curves_at_visit(study: Study, column_name: str, value: str) -> Mask:
    """Return whether each curve has this value, in a column that must hold exactly two."""
    column = study.column(column_name.strip())
    visits = {label_key(entry): entry for entry in column}
    visits_in_words = listed_names(visits.values())
    baseline_key = label_key(value)
    if baseline_key not in visits:
        raise ValueError(
            f"the baseline {quoted(value)} is not in {quoted(column_name)}, which has "
            f"{visits_in_words}"
        )
    if len(visits) != 2:
        hint = anova_hint(study, model_of(study, crossing=[column_name.strip()]))
        problem = (
            f"a baseline needs one other value in {quoted(column_name)}, which has "
            f"{visits_in_words}; for all of them, use {hint}. Or keep two with --where, or with "
            "Study.take"
        )
        raise ValueError(Message(problem, hint))
    return np.array([label_key(entry) == baseline_key for entry in column])


def curves_with_both_visits(study: Study, is_baseline: Mask) -> tuple[Mask, list[str]]:
    """Return which curves belong to a unit with both visits, and a warning about any others."""
    assert study.subjects is not None
    assert study.groups is not None
    unit = codes_of(study.subjects, study.groups)
    has_baseline = np.bincount(unit, weights=is_baseline) > 0
    has_later_curve = np.bincount(unit, weights=~is_baseline) > 0
    is_kept = (has_baseline & has_later_curve)[unit]
    if not is_kept.any():
        raise ValueError(
            "no subject has both a baseline and a later curve in one group; the baseline's column "
            "must not be the groups' column"
        )
    if is_kept.all():
        return is_kept, []
    left_out = subjects_in_words(study, ~is_kept)
    return is_kept, [f"left out for lack of a baseline or a later curve: subjects {left_out}"]
