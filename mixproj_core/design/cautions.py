"""What a reader of a result must be told about its design."""

from collections.abc import Iterator, Sequence

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint
from mixproj_core.study.study import Study

from .covariates import ASSUMPTIONS, covariate_basis, share_explained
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
ANOTHER_SEED = "Another seed could change the verdict"
SCOPES = {"within": " within subjects", "stratified": " within strata", "independent": ""}

# Shares of the group's variance that the covariates explain:
_NEARLY_DETERMINED = 0.6
_DETERMINED = 1 - 1e-9
_FEWEST_FREE_UNITS = 3  # once the strata and covariates are fitted


def _each_covariate(design: Design, covariates: Floats) -> Iterator[tuple[str, Floats]]:
    owners = np.array(design.covariate_names)
    for name in dict.fromkeys(design.covariate_names):
        yield quoted(name), covariates[:, owners == name]


def check_covariates(design: Design, units: Units, names: Sequence[str]) -> list[str]:
    """For two groups: refuse covariates that leave nothing to test, and warn of near misses."""
    if units.covariates is None:
        return []
    pair, member = " and ".join(map(quoted, names)), units.group == 1
    rank = covariate_basis(units.covariates, units.strata).shape[1]
    if rank and len(member) - (units.strata.max() + 1) - rank < _FEWEST_FREE_UNITS:
        raise CannotTest(f"groups {pair} have too few {design.noun} to adjust for these covariates")
    share = share_explained(units.covariates, units.strata, member)
    if share < _NEARLY_DETERMINED:
        return []
    culprits = [
        name
        for name, columns in _each_covariate(design, units.covariates)
        if share_explained(columns, units.strata, member) > share / 2
    ]
    cause = f"covariate {listed(culprits)}" if culprits else "the set of covariates"
    if share > _DETERMINED:
        raise CannotTest(f"{cause} determines groups {pair}, so their effects cannot be told apart")
    return [
        f"{cause} nearly determines groups {pair} (R² = {share:.2f}): removing it removes most of "
        "any difference, and what is left rests on the linear fit"
    ]


def _in_proportion(units: Units) -> bool:
    counts = count_table(units.group, units.strata)
    return bool((counts * counts[0].sum() == np.outer(counts.sum(axis=1), counts[0])).all())


def _note_on_trials(design: Design, units: Units) -> str:
    alike = "in all of a subject's conditions" if design.kind == "within" else "a subject"
    split = ", in separate strata for subjects with few and with many" * units.split_by_trials
    return (
        f"A mean of fewer trials is noisier, so the tests use equally many trials {alike}{split}. "
        f"The overall test leaves out {units.trials_unused:,} of {len(design.unit):,}, chosen by "
        "the seed. Means and bands use them all. This needs trials whose order and number say "
        "nothing about the curves."
    )


def other_trials_note(pvalue: float, others: Sequence[float], alpha: float) -> Iterator[str]:
    if any((other <= alpha) != (pvalue <= alpha) for other in others):
        yield (
            f"{ANOTHER_SEED} at {alpha:g}, since it picks other trials: {len(others)} other draws "
            f"gave p from {min(others):.2g} to {max(others):.2g}. Report the result as borderline, "
            "and do not pick a seed."
        )


def note_on_crossing(study: Study) -> Iterator[str]:
    if len(study.group_columns) > 1:
        yield (
            f"The groups cross {listed_names(study.group_columns)}. To test each, and whether they "
            f"interact, use {anova_hint(study)}"
        )


def notes_on(design: Design, units: Units, centered: bool, balanced: bool) -> Iterator[str]:
    if units.trials_unused:
        yield _note_on_trials(design, units)
    if units.covariates is not None:
        yield ASSUMPTIONS
        each = _each_covariate(design, units.covariates)
        if idle := [name for name, own in each if not covariate_basis(own, units.strata).size]:
            scope = SCOPES[design.kind]
            yield f"Covariate {listed(idle)} does not vary{scope}, so it changes nothing."
        return
    if design.kind == "within" and centered:
        yield f"Each subject's mean curve was subtracted. {CENTRED_PAIRS}"
    if design.kind == "within" and len(design.labels) > 2:
        yield UNEVEN_CONDITIONS
    # Strata that were split by numbers of trials may be unbalanced where the design's are not.
    if design.kind == "stratified" and not (centered or balanced or _in_proportion(units)):
        yield UNBALANCED_STRATA
