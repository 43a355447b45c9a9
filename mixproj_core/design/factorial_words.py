"""A factorial design in words, and the warnings that a reader of its result must be given."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.results.base import Among
from mixproj_core.study.checks.idle_labels import LIKE_A_SUBJECT, LabelWarning
from mixproj_core.study.names import Role, role_of
from mixproj_core.study.structure import labels_in_each, role_advice
from mixproj_core.study.study import Study

from .factorial import Depth, Factorial
from .trials import trial_counts_in_words

_MAX_NAMES_LISTED = 30  # of variables or subjects, in one sentence
_MAX_LEVELS_LISTED = 4


def description_of(design: Factorial) -> str:
    """Describe the design in a few sentences, for a summary."""
    sentences = [f"{_units_in_words(design)}."]
    for depth in Depth:
        if names := design.at_depth(depth):
            phrases = [_variable_in_words(design, name) for name in names]
            sentences.append(f"{_heading(design, depth)}: {listed(phrases, _MAX_NAMES_LISTED)}.")

    n_trials = np.bincount(design.row_of_curve)
    if n_trials.max() > 1:
        count = trial_counts_in_words(n_trials)
        sentences.append(f"A subject's {count} trials in a cell are averaged.")
    if design.has_clusters:
        sentences.append("The cluster is the unit, and all weigh alike.")
    return " ".join(sentences)


def _units_in_words(design: Factorial) -> str:
    if design.has_clusters:
        sizes = trial_counts_in_words(labels_in_each(design.unit, design.subject))
        subjects = f"{design.n_subjects:,} {design.subject_noun}s"
        words = f"{subjects} in {design.n_units:,} clusters of {sizes}"
    else:
        words = f"{design.n_subjects:,} {'subjects' if design.names else 'independent curves'}"
    if design.by_item is not None:
        words += f", crossed with {design.by_item.n_subjects:,} items"
    return words


def _heading(design: Factorial, depth: Depth) -> str:
    if depth != Depth.BETWEEN:
        return f"Within {design.owner_noun(depth)}s"
    return "Variables" if design.noun == "curve" else f"Between {design.noun}s"


def _variable_in_words(design: Factorial, name: str) -> str:
    if levels := design.variables[name].levels:
        return f"{quoted(name)} ({listed_names(levels, _MAX_LEVELS_LISTED)})"
    if name not in design.adjustments:
        return f"{quoted(name)} as a slope"
    return f"{quoted(name)} as a slope (adjusted for {' and '.join(design.adjustments[name])})"


def uses_of_columns(design: Factorial) -> dict[str, str]:
    """Return how each of the model's columns entered, such as "factor, in order of time"."""
    uses: dict[str, list[str]] = {}
    for name, variable in design.variables.items():
        if variable.levels:
            use = f"factor, {variable.order}" if variable.order else "factor"
        elif design.noun == "curve":
            use = "slope"
        else:
            use = f"slope {_heading(design, design.depth_of(name)).lower()}"
        uses.setdefault(design.formula.columns[name], []).append(use)
    return {column: " and ".join(each) for column, each in uses.items()}


def preparation_of(design: Factorial, n_lacking: int) -> Iterator[str]:
    """Yield a sentence for a paper's methods, if any subjects lack a cell."""
    if n_lacking:
        pronoun = "they" if n_lacking > 1 else "it"
        yield (
            f"Of the {design.n_subjects:,} subjects, {n_lacking:,} lacked a cell, and counted "
            f"only where {pronoun} had the cells to compare."
        )


def warnings_about_design(
    design: Factorial,
    study: Study,
    lacking: list[tuple[Any, str]],
    among: Mapping[str, tuple[Among, ...]],
) -> Iterator[str]:
    """Yield warnings on the variables, on missing cells, and on curves that may be dependent.

    `lacking` is what `lacking_cells` returns for this design, and `among` has each term's units.
    """
    yield from dict.fromkeys(
        warning for variable in design.variables.values() for warning in variable.warnings
    )
    if lacking:
        yield _warning_of_missing_cells(lacking, among)
    if design.noun != "curve":
        return
    id_column = _unused_column_of_repeated_ids(design, study)
    is_warned_of = any(
        isinstance(warning, LabelWarning) and warning.about == (id_column, LIKE_A_SUBJECT)
        for warning in study.warnings
    )
    if id_column is not None and not is_warned_of:
        cure = role_advice(study, "subject", id_column)
        yield Message(
            f"the labels of {quoted(id_column)} repeat, but every curve counts as independent. If "
            f"they name subjects, the p-values do not hold; pass {cure}",
            cure,
        )


def _warning_of_missing_cells(
    lacking: list[tuple[Any, str]], among: Mapping[str, tuple[Among, ...]]
) -> str:
    phrases = [f"{quoted(name)} (no {cells})" for name, cells in lacking]
    subjects = listed(phrases, _MAX_NAMES_LISTED)
    if len(lacking) > 1:
        fact = f"subjects {subjects} lack a cell, and count only where they have"
    else:
        fact = f"subject {subjects} lacks a cell, and counts only where it has"
    fact += " the cells to compare"
    counts = [
        (each.count, each.total, name)
        for name, units in among.items()
        for each in units
        if each.units == "subjects" and each.within and each.count < each.total
    ]
    if counts:
        count, total, name = min(counts, key=itemgetter(0))
        fact += f", so {quoted(name)} rests on {count:,} of the {total:,}"
    return f"{fact}. That is sound if what is missing has nothing to do with the curves"


def _unused_column_of_repeated_ids(design: Factorial, study: Study) -> str | None:
    for name, column in study.table.items():
        is_unused = name not in design.formula.column_names and name not in study.ignored
        if role_of(name) == Role.ID and is_unused and len(set(column)) < len(study.values):
            return name
    return None
