"""A factorial design in words, and what a reader of its result must be told."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.names import role_of
from mixproj_core.study.study import Study

from .factorial import Factorial

_MOST_NAMES = 30


def _entered(design: Factorial, name: str) -> str:
    if levels := design.variables[name].levels:
        return f"{quoted(name)} ({listed_names(levels, 4)})"
    other = "its subjects' means" if name in design.within else "its changes within subjects"
    return f"{quoted(name)} as a slope" + f" (adjusted for {other})" * (name in design.adjustments)


def description_of(design: Factorial) -> str:
    parts = [f"{design.n_subjects:,} {'subjects' if design.names else 'independent curves'}."]
    for scope, is_within in ("Between", False), ("Within", True):
        names = [name for name in design.variables if (name in design.within) == is_within]
        entered = listed([_entered(design, name) for name in names], _MOST_NAMES)
        opening = f"{scope} subjects" if design.names else "Variables"
        parts += [f"{opening}: {entered}."] * bool(names)
    trials = np.bincount(design.row_of_curve)
    if trials.max() > 1:
        count = f"{trials.min()} to {trials.max()}" if np.ptp(trials) else trials.max()
        parts.append(f"A subject's {count} trials in a cell are averaged.")
    return " ".join(parts)


def preparation_of(design: Factorial, n_lacking: int) -> Iterator[str]:
    if n_lacking:
        yield (
            f"Of the {design.n_subjects:,} subjects, {n_lacking:,} lacked a cell, and served with "
            f"the cells that {'they' if n_lacking > 1 else 'it'} had."
        )


def _repeating_ids(design: Factorial, study: Study) -> list[str]:
    ids = (name for name in study.table if role_of(name) == "id")
    idle = (name for name in ids if name not in design.variables and name not in study.ignored)
    return [name for name in idle if len(set(study.table[name])) < len(study.values)]


def doubts_on(design: Factorial, study: Study, lacking: list[tuple[Any, str]]) -> Iterator[str]:
    if subjects := [f"{quoted(name)} (no {cells})" for name, cells in lacking]:
        names = listed(subjects, _MOST_NAMES)
        fact = (
            f"subjects {names} lack a cell, and serve with the cells that they have"
            if subjects[1:]
            else f"subject {names} lacks a cell, and serves with the cells that it has"
        )
        yield f"{fact}. That is sound if what is missing has nothing to do with the curves"
    for name in [] if design.names else _repeating_ids(design, study)[:1]:
        yield (
            f"the labels of {quoted(name)} repeat, but every curve counts as independent. If they "
            "name subjects, the p-values do not hold: name that column with --subject, or with "
            "subjects= in Python"
        )
