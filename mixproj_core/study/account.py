"""Keep a study's account, which printing it shows, true to its roles."""

from .study import Study, describe

# How the lines of `describe` start.
_CLOSING_LINES = (
    "Points:",
    "Channels:",
    "Unit:",
    "Groups:",
    "Subjects:",
    "Clusters:",
    "Items:",
    "Strata:",
    "Covariates:",
)


def renewed_account(study: Study) -> tuple[str, ...]:
    """Return the study's account, with closing lines for its present roles."""
    opening_lines = [line for line in study.account if not line.startswith(_CLOSING_LINES)]
    return (*opening_lines, *describe(study))
