"""How to run `anova` on a study whose design `compare` cannot do justice to."""

import re
from collections.abc import Sequence

from mixproj_core._common.wording import flag

from .study import Study

PLAIN_NAME = r"[^\W\d][\w.]*"  # needs no backticks in a formula


def anova_hint(
    study: Study,
    *factors: str,
    subject: str | None = None,
    item: str | None = None,
    model: str = "",
) -> str:
    """Return the command that runs `anova`, or the Python call if the study came from no file.

    Unless `model` is given, it crosses the groups with `factors` and adds the covariates.
    """
    model = model or _model_for(study, factors)
    new_roles = {"subject": subject, "cluster": None, "item": item}
    if study.source is None:
        arguments = ["curves", repr(model), "table=..."]
        for role, column in new_roles.items():
            if column:
                arguments.append(f"{role}s={column!r}")
            elif getattr(study, f"{role}s") is not None:
                arguments.append(f"{role}s=...")
        return f"anova({', '.join(arguments)})"
    flags = [flag(role, column) for role, column in new_roles.items() if column]
    return " ".join(["mixproj anova", study.source, flag("model", model), *flags])


def model_advice(study: Study, model: str) -> str:
    """Return a model as its flag if the study came from files, and else as words."""
    return f"the model {model!r}" if study.source is None else flag("model", model)


def model_adding(study: Study, name: str) -> str:
    """Return the model of the study's groups and covariates, with one more column added to it."""
    return f"{_model_for(study, ())} + {in_formula(name)}".removeprefix(" + ")


def _model_for(study: Study, factors: Sequence[str]) -> str:
    group_columns = study.group_columns
    if not group_columns and study.groups is not None:
        group_columns = ("group",)
    distinct_factors = dict.fromkeys([*group_columns, *factors])
    crossed = " * ".join(map(in_formula, distinct_factors))
    return " + ".join([crossed, *map(in_formula, study.covariates)])


def in_formula(name: str) -> str:
    """Return a column's name as a formula must spell it."""
    return name if re.fullmatch(PLAIN_NAME, name) else f"`{name}`"
