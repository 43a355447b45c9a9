"""Bring the warnings of a checked study up to date when its roles change."""

from dataclasses import replace

from mixproj_core.study.study import Study

from .context import Context
from .idle_labels import LIKE_A_SUBJECT, LabelJudge, LabelWarning, awaits_analysis
from .misreads import TrialsWarning


def recheck(study: Study, context: Context) -> tuple[list[str], list[str]]:
    """Return the study's warnings that still hold under its present roles, and the new ones."""
    judge = LabelJudge(study, replace(context, in_files=study.source is not None))
    new = {warning.about: warning for warning in judge.warnings()}
    kept: list[str] = []
    for warning in study.warnings:
        if awaits_analysis(warning):
            still_holds = False  # if it does, it is among the new ones, with a cure that fits
        elif isinstance(warning, LabelWarning):
            is_found_again = new.pop(warning.about, None) is not None
            still_holds = is_found_again or _is_unanswered(warning, study)
        elif isinstance(warning, TrialsWarning):
            still_holds = not _has_sets(study)
        else:
            still_holds = True
        if still_holds:
            kept.append(warning)
    return kept, list(new.values())


def _is_unanswered(warning: LabelWarning, study: Study) -> bool:
    """Return whether it asks about a subject, and neither a role nor `ignored` gives an answer."""
    is_answered = _has_sets(study) or warning.column in study.ignored
    return warning.verdict == LIKE_A_SUBJECT and not is_answered


def _has_sets(study: Study) -> bool:
    return study.subjects is not None or study.clusters is not None
