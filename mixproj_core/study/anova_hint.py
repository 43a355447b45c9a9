"""Suggest the `anova` of a study whose design `compare` cannot do justice to."""

import re
from collections.abc import Sequence

from mixproj_core._common.advice import Advice, Message, suggest, suggest_command

from .point_labels import NUMBER_KIND, kind_of
from .study import Study

PLAIN_NAME = r"[^\W\d][\w.]*"  # needs no backticks in a formula


def anova_hint(study: Study, model: str, **new_roles: str) -> Message:
    """Suggest the command that fits a model, or the Python call if the study came from no file.

    `new_roles` are the columns for "subject" or "item" that the study has yet to be given.
    """
    if study.source is not None:
        return suggest_command(f"anova {study.source}", model=model, **new_roles)
    arguments = ["curves", repr(model), "table=..."]
    for role in ("subject", "cluster", "item"):
        if role in new_roles:
            arguments.append(f"{role}s={new_roles[role]!r}")
        elif getattr(study, f"{role}s") is not None:
            arguments.append(f"{role}s=...")
    return Message(f"anova({', '.join(arguments)})", Advice({"model": model, **new_roles}))


def model_advice(study: Study, model: str) -> Message:
    """Suggest another model: as its flag if the study came from files, and else in words."""
    as_flag = suggest(model=model)
    return Message(f"the model {model!r}", as_flag) if study.source is None else as_flag


def model_of(study: Study, crossing: Sequence[str] = (), adding: Sequence[str] = ()) -> str:
    """Return the model of the study's groups, strata and covariates, with further factors."""
    group_columns = study.group_columns
    if not group_columns and study.groups is not None:
        group_columns = ("group",)
    crossed = dict.fromkeys([*group_columns, *crossing])
    strata = study.role_columns.get("strata", ()) if study.strata is not None else ()
    added = [name for name in dict.fromkeys([*strata, *adding]) if name not in crossed]
    terms = [
        " * ".join(as_factor(study, name) for name in crossed),
        *(as_factor(study, name) for name in added),
        *map(in_formula, study.covariates),
    ]
    return " + ".join(filter(None, terms))


def as_factor(study: Study, name: str) -> str:
    """Return a column as a formula must spell it, so that its numbers are not taken for a slope."""
    labels = set(study.table.get(name, ()))
    may_be_a_slope = len(labels) > 2 and all(kind_of(label) == NUMBER_KIND for label in labels)
    return f"C({in_formula(name)})" if may_be_a_slope else in_formula(name)


def in_formula(name: str) -> str:
    """Return a column's name as a formula must spell it."""
    return name if re.fullmatch(PLAIN_NAME, name) else f"`{name}`"
