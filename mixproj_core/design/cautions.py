"""The notes and warnings that a reader of a comparison must be given about its design."""

from collections.abc import Iterator, Sequence

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint, model_of
from mixproj_core.study.study import Study

from .covariates import NEARLY_DETERMINED, covariate_basis, share_explained
from .samples import Units
from .trials import count_table
from .units import Design

UNBALANCED_STRATA = "Differences between unbalanced strata can mask a shift; centring removes them."
CENTRED_PAIRS = (
    "Centred pairs test whether the differences within pairs are symmetric about zero. Skewed "
    "differences can be rejected although their mean is zero."
)
UNEVEN_CONDITIONS = (
    "The overall test asks whether the conditions are interchangeable. If some are more closely "
    "correlated than others, as neighbouring visits are, it rejects more often than its level "
    "says. The pairs keep theirs."
)
COVARIATE_ASSUMPTIONS = (
    "With covariates the test is of means alone, and its p-value is approximate. It allows unequal "
    "spread, but needs each covariate to act as it was entered, and alike in all groups."
)
# The opening of a note, by which the output recognises it.
ANOTHER_SEED = "Another seed could change the verdict"

_DETERMINED = 1 - 1e-9  # the R² with which the covariates predict the group
_MIN_DEGREES_OF_FREEDOM = 3  # once the strata and covariates are fitted


def scope_in_words(kind: str, units: str) -> str:
    """Return the words that say where a design's labels move, such as " within strata"."""
    return {"within": f" within {units}", "stratified": " within strata", "independent": ""}[kind]


def check_covariates(design: Design, units: Units, names: Sequence[str]) -> list[str]:
    """Return a warning if the covariates nearly determine which of two groups a unit is in.

    `units` are those of the two groups, and `names` their labels. Raise `CannotTest` if the
    covariates determine the group wholly, or leave too few degrees of freedom.
    """
    if units.covariates is None:
        return []
    pair = " and ".join(quoted(name) for name in names)
    rank = covariate_basis(units.covariates, units.strata).shape[1]
    n_strata = units.strata.max() + 1
    degrees_of_freedom = len(units.group) - n_strata - rank
    if rank > 0 and degrees_of_freedom < _MIN_DEGREES_OF_FREEDOM:
        raise CannotTest(f"groups {pair} have too few {design.noun} to adjust for these covariates")

    in_second_group = units.group == 1
    r_squared = share_explained(units.covariates, units.strata, in_second_group)
    if r_squared < NEARLY_DETERMINED:
        return []
    culprits = [
        name
        for name, columns in _columns_by_covariate(design, units.covariates).items()
        if share_explained(columns, units.strata, in_second_group) > r_squared / 2
    ]
    cause = f"covariate {listed_names(culprits)}" if culprits else "the set of covariates"
    if r_squared > _DETERMINED:
        raise CannotTest(f"{cause} determines groups {pair}, so their effects cannot be told apart")
    return [
        f"{cause} nearly determines groups {pair} (R² = {r_squared:.2f}): removing it removes most "
        "of any difference, and what is left rests on the linear fit"
    ]


def notes_on(design: Design, units: Units, centered: bool, balanced: bool) -> Iterator[str]:
    """Yield the notes on what the overall test of this design assumes or leaves out.

    `centered` says whether each stratum's mean curve was subtracted, and `balanced` whether the
    strata that the test used hold the groups in equal proportions.
    """
    if units.trials_unused:
        yield _note_on_unused_trials(design, units)
    if units.covariates is not None:
        yield COVARIATE_ASSUMPTIONS
        yield from _note_on_constant_covariates(design, units, units.covariates)
    elif design.kind == "within":
        if centered:
            noun = design.noun.removesuffix("s")
            yield f"Each {noun}'s mean curve was subtracted. {CENTRED_PAIRS}"
        if len(design.labels) > 2:
            yield UNEVEN_CONDITIONS
    elif design.kind == "stratified":
        # Strata that were split by numbers of trials may be unbalanced where the design's are not.
        is_balanced = balanced or _strata_are_in_proportion(units)
        if not centered and not is_balanced:
            yield UNBALANCED_STRATA


def other_trials_note(pvalue: float, others: Sequence[float], alpha: float) -> Iterator[str]:
    """Yield a note if the p-value of any other choice of trials gives the opposite verdict."""
    is_significant = pvalue <= alpha
    if any((other <= alpha) != is_significant for other in others):
        yield (
            f"{ANOTHER_SEED} at {alpha:g}, since it picks other trials: {len(others)} other draws "
            f"gave p from {min(others):.2g} to {max(others):.2g}. Report the result as borderline, "
            "and do not pick a seed."
        )


def note_on_crossing(study: Study) -> Iterator[str]:
    """Yield a note that points to `anova`, if the groups are combinations of several columns."""
    if len(study.group_columns) > 1:
        hint = anova_hint(study, model_of(study))
        yield Message(
            f"The groups cross {listed_names(study.group_columns)}. To test each, and whether they "
            f"interact, use {hint}",
            hint,
        )


def _columns_by_covariate(design: Design, covariates: Floats) -> dict[str, Floats]:
    name_of_column = np.array(design.covariate_names)
    names = dict.fromkeys(design.covariate_names)
    return {name: covariates[:, name_of_column == name] for name in names}


def _note_on_constant_covariates(design: Design, units: Units, covariates: Floats) -> Iterator[str]:
    constant = [
        name
        for name, columns in _columns_by_covariate(design, covariates).items()
        if covariate_basis(columns, units.strata).size == 0
    ]
    if constant:
        scope = scope_in_words(design.kind, design.noun)
        yield f"Covariate {listed_names(constant)} does not vary{scope}, so it changes nothing."


def _note_on_unused_trials(design: Design, units: Units) -> str:
    noun = design.noun.removesuffix("s")
    parts = "trials"
    if design.noun == "clusters":
        parts = "curves" if design.member is None else "subjects and trials"
    rule = f"in all of a {noun}'s conditions" if design.kind == "within" else f"a {noun}"
    if units.split_by_trials:
        rule += f", in separate strata for {design.noun} with few and with many"
    n_curves = len(design.unit)
    return (
        f"A mean of fewer {parts} is noisier, so the tests use equally many {parts} {rule}. "
        f"The overall test leaves out {units.trials_unused:,} of {n_curves:,}, chosen by "
        f"the seed. Means and bands use them all. This needs {parts} whose order and number say "
        "nothing about the curves."
    )


def _strata_are_in_proportion(units: Units) -> bool:
    """Return whether every stratum holds the groups in the same proportions as the first."""
    counts = count_table(units.group, units.strata)
    stratum_sizes = counts.sum(axis=1)
    # Cross-multiplied, so that whole numbers are compared.
    return np.array_equal(counts * stratum_sizes[0], np.outer(stratum_sizes, counts[0]))
