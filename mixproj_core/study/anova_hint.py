"""How to run `anova` on a study whose design `compare` cannot do justice to."""

import re
import shlex

from .study import Study


def _in_formula(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"`{name}`"


def anova_hint(study: Study, *factors: str, subject: str | None = None, model: str = "") -> str:
    """The command, or the call if the study came from no file. `factors` join the groups."""
    groups = study.group_columns or ["group"] * (study.groups is not None)
    crossed = " * ".join(map(_in_formula, dict.fromkeys([*groups, *factors])))
    model = model or " + ".join([crossed, *map(_in_formula, study.covariates)])
    if study.source is None:
        subjects = f", subjects={subject!r}" if subject else ", subjects=..." * bool(study.subjects)
        return f"anova(curves, {model!r}, table=...{subjects})"
    words = ["--model", model, *(["--subject", subject] if subject else [])]
    return f"mixproj anova {study.source} {shlex.join(words)}"
