"""How to run `anova` on a study whose design `compare` cannot do justice to."""

import re
import shlex
from collections.abc import Sequence

from .study import Study

_PLAIN_NAME = re.compile(r"[^\W\d][\w.]*")  # needs no backticks in a formula


def anova_hint(study: Study, *factors: str, subject: str | None = None, model: str = "") -> str:
    """Return the command that runs `anova`, or the Python call if the study came from no file.

    Unless `model` is given, it crosses the groups with `factors` and adds the covariates.
    """
    model = model or _model_for(study, factors)
    if study.source is None:
        arguments = ["curves", repr(model), "table=..."]
        if subject:
            arguments.append(f"subjects={subject!r}")
        elif study.subjects:
            arguments.append("subjects=...")
        return f"anova({', '.join(arguments)})"
    flags = ["--model", model]
    if subject:
        flags += ["--subject", subject]
    return f"mixproj anova {study.source} {shlex.join(flags)}"


def _model_for(study: Study, factors: Sequence[str]) -> str:
    group_columns = study.group_columns
    if not group_columns and study.groups is not None:
        group_columns = ("group",)
    distinct_factors = dict.fromkeys([*group_columns, *factors])
    crossed = " * ".join(map(_in_formula, distinct_factors))
    return " + ".join([crossed, *map(_in_formula, study.covariates)])


def _in_formula(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else f"`{name}`"
