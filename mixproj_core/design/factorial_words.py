"""A factorial design in words, and the warnings that a reader of its result must be given."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.names import Role, role_of
from mixproj_core.study.study import Study

from .factorial import Factorial
from .trials import trial_counts_in_words

_MAX_NAMES_LISTED = 30  # of variables or subjects, in one sentence
_MAX_LEVELS_LISTED = 4


def description_of(design: Factorial) -> str:
    """Describe the design in a few sentences, for a summary."""
    between = [name for name in design.variables if name not in design.within]
    within = [name for name in design.variables if name in design.within]
    if design.names:
        sentences = [f"{design.n_subjects:,} subjects."]
        headed_lists = [("Between subjects", between), ("Within subjects", within)]
    else:
        sentences = [f"{design.n_subjects:,} independent curves."]
        headed_lists = [("Variables", between), ("Variables", within)]
    for heading, names in headed_lists:
        if names:
            phrases = [_variable_in_words(design, name) for name in names]
            sentences.append(f"{heading}: {listed(phrases, _MAX_NAMES_LISTED)}.")

    n_trials = np.bincount(design.row_of_curve)
    if n_trials.max() > 1:
        count = trial_counts_in_words(n_trials)
        sentences.append(f"A subject's {count} trials in a cell are averaged.")
    return " ".join(sentences)


def _variable_in_words(design: Factorial, name: str) -> str:
    if levels := design.variables[name].levels:
        return f"{quoted(name)} ({listed_names(levels, _MAX_LEVELS_LISTED)})"
    if name not in design.adjustments:
        return f"{quoted(name)} as a slope"
    other_part = "its subjects' means" if name in design.within else "its changes within subjects"
    return f"{quoted(name)} as a slope (adjusted for {other_part})"


def preparation_of(design: Factorial, n_lacking: int) -> Iterator[str]:
    """Yield a sentence for a paper's methods, if any subjects lack a cell."""
    if n_lacking:
        pronoun = "they" if n_lacking > 1 else "it"
        yield (
            f"Of the {design.n_subjects:,} subjects, {n_lacking:,} lacked a cell, and served with "
            f"the cells that {pronoun} had."
        )


def warnings_about_design(
    design: Factorial, study: Study, lacking: list[tuple[Any, str]]
) -> Iterator[str]:
    """Yield warnings on the variables, on missing cells, and on curves that may be dependent.

    `lacking` is what `lacking_cells` returns for this design.
    """
    yield from dict.fromkeys(
        warning for variable in design.variables.values() for warning in variable.warnings
    )
    if lacking:
        yield _warning_of_missing_cells(lacking)
    if design.names:
        return
    id_column = _unused_column_of_repeated_ids(design, study)
    if id_column is not None:
        yield (
            f"the labels of {quoted(id_column)} repeat, but every curve counts as independent. If "
            "they name subjects, the p-values do not hold: name that column with --subject, or "
            "with subjects= in Python"
        )


def _warning_of_missing_cells(lacking: list[tuple[Any, str]]) -> str:
    phrases = [f"{quoted(name)} (no {cells})" for name, cells in lacking]
    subjects = listed(phrases, _MAX_NAMES_LISTED)
    if len(lacking) > 1:
        fact = f"subjects {subjects} lack a cell, and serve with the cells that they have"
    else:
        fact = f"subject {subjects} lacks a cell, and serves with the cells that it has"
    return f"{fact}. That is sound if what is missing has nothing to do with the curves"


def _unused_column_of_repeated_ids(design: Factorial, study: Study) -> str | None:
    for name, column in study.table.items():
        is_unused = name not in design.variables and name not in study.ignored
        if role_of(name) == Role.ID and is_unused and len(set(column)) < len(study.values):
            return name
    return None
