"""Bring the warnings of a checked study up to date when its roles change."""

from mixproj_core.study.study import PerCurve, Study

from .idle_labels import LIKE_A_SUBJECT, LabelJudge, LabelWarning
from .misreads import TrialsWarning


def recheck(study: Study, baselines: PerCurve | None) -> tuple[list[str], list[str]]:
    """Return the study's warnings that still hold under its present roles, and the new ones."""
    judge = LabelJudge(study, in_files=study.source is not None, baselines=baselines)
    new = {warning.about: warning for warning in judge.warnings()}
    kept: list[str] = []
    for warning in study.warnings:
        if isinstance(warning, LabelWarning):
            is_found_again = new.pop(warning.about, None) is not None
            still_holds = is_found_again or _is_unanswered(warning, study)
        elif isinstance(warning, TrialsWarning):
            still_holds = study.subjects is None
        else:
            still_holds = True
        if still_holds:
            kept.append(warning)
    return kept, list(new.values())


def _is_unanswered(warning: LabelWarning, study: Study) -> bool:
    """Return whether it asks about a subject, and neither subjects nor `ignored` give an answer."""
    is_answered = study.subjects is not None or warning.column in study.ignored
    return warning.verdict == LIKE_A_SUBJECT and not is_answered
