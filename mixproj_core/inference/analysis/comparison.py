"""Test the groups or the cases of a study, and put all that goes with that into a result."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Seed
from mixproj_core.design.cautions import note_on_crossing, notes_on, other_trials_note
from mixproj_core.design.samples import Units
from mixproj_core.design.units import Design
from mixproj_core.engine.progress import step
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.results.base import GroupSummary
from mixproj_core.results.comparison import Comparison, Pairs
from mixproj_core.results.outcome import Outcome
from mixproj_core.study.checks.recording import recording_warnings
from mixproj_core.study.column_uses import column_uses
from mixproj_core.study.preparation import PreparedStudy
from mixproj_core.study.study import Study

from .cases import CaseTests
from .cautions import warnings_about_groups
from .describing import Shape, fields_of_test, summarize_groups
from .log_advice import note_on_logarithms
from .pairs import SHARE_OF_THE_TEST, compare_pairs, resolution_warnings
from .run import Run
from .study import GroupTests, pairs_of


def _preparation_steps(design: Design, leaves_out_trials: bool) -> list[str]:
    """Return the names of the steps that made one curve of each unit's trials."""
    has_baseline = design.is_baseline.any()
    visits_per_unit = 2 if has_baseline else 1
    n_curves = len(design.unit)
    n_units = len(design.group)
    steps = []
    if n_curves > n_units * visits_per_unit:
        steps.append("average")
    if leaves_out_trials:
        steps.append("equalize")
    if has_baseline:
        steps.append("baseline")
    return steps


def _note_on_unused_trials(design: Design, units: Units) -> list[str]:
    if units.trials_unused == 0:
        return []
    parts = "curves" if design.noun == "clusters" else "trials"
    return [
        f"The overall test left out {units.trials_unused:,} of the {len(design.unit):,} {parts} "
        "to even out their numbers; means and bands used all."
    ]


def _note_on_logarithms(prepared: PreparedStudy, design: Design) -> Iterable[str]:
    if "log" in prepared.steps:
        return ()
    return note_on_logarithms(design.values, 2 * design.group[design.unit] + design.is_baseline)


def _column_uses(study: Study, baseline_column: str | None) -> dict[str, str]:
    known = {name: "covariate" for name in study.covariates if name in study.table}
    if baseline_column is not None:
        known[baseline_column] = "baseline"
    return column_uses(study, known, ("groups", "subjects", "clusters", "strata"))


def _adjustment_name(design: Design, n_pairs: int) -> str | None:
    if n_pairs <= 1:
        return None
    are_free_groups = design.kind == "independent" and design.case is None
    return "Shaffer" if are_free_groups else "Holm"


class _ProgressShares(NamedTuple):
    overall_test: float
    repeats: float  # of that test, with other choices of trials
    pairs: float


def _progress_shares(tests: GroupTests, n_pairs: int, alpha: float) -> _ProgressShares:
    """Share out the progress bar, by rough costs in which one pair with its regions counts 1."""
    n_groups = len(tests.design.labels)
    if n_groups == 2:  # the pair needs no test of its own
        overall_test = SHARE_OF_THE_TEST
        pairs = n_pairs - SHARE_OF_THE_TEST
    else:
        overall_test = SHARE_OF_THE_TEST * n_groups
        pairs = n_pairs
    repeats = overall_test * sum(tests.permutations_of_repeats(alpha)) / tests.run.n_permutations
    total = overall_test + repeats + pairs
    return _ProgressShares(overall_test / total, repeats / total, pairs / total)


class _Tested(NamedTuple):
    """What the tests of a study's groups, or of its cases, give to a `Comparison`."""

    outcome: Outcome
    is_exact: bool
    is_centred: bool
    groups: tuple[GroupSummary, ...]
    pairs: Pairs
    leaves_out_trials: bool
    notes: tuple[str, ...]
    preparation: tuple[str, ...] = ()


# Issues the study's warnings, with any on its pairs and on the test's resolution, before the wait.
_Warn = Callable[[list[str], list[str]], None]


def _test_groups(
    run: Run,
    study: Study,
    design: Design,
    shape: Shape,
    control: Any,
    alpha: float,
    rng: np.random.Generator,
    warn: _Warn,
) -> _Tested:
    tests = GroupTests(design, run, rng)
    pairs = pairs_of(design, control)
    warn(tests.check_pairs(pairs), resolution_warnings(tests, pairs, alpha))

    shares = _progress_shares(tests, len(pairs), alpha)
    with run.workers.showing_progress():
        with step(shares.overall_test):
            outcome = run.outcome(tests.overall_resamples)
        with step(shares.repeats):
            other_pvalues = tests.pvalues_with_other_trials(alpha)
        with step(shares.pairs):
            compared = compare_pairs(tests, outcome, pairs, shape, study.channels, alpha)

    setup = tests.setup
    units = tests.sample.units
    assert units is not None
    names = [str(label) for label in design.labels]
    return _Tested(
        outcome=outcome,
        is_exact=tests.overall_resamples.are_enumerated,
        is_centred=setup.centered,
        groups=summarize_groups(names, tests.sample, setup, outcome, shape),
        pairs=compared,
        leaves_out_trials=units.trials_unused > 0,
        notes=(
            *other_trials_note(outcome.pvalue, other_pvalues, alpha),
            *notes_on(design, units, setup.centered, setup.labellings.scheme.is_balanced()),
            *note_on_crossing(study),
        ),
        preparation=tuple(_note_on_unused_trials(design, units)),
    )


def _test_cases(
    run: Run,
    study: Study,
    design: Design,
    shape: Shape,
    alpha: float,
    rng: np.random.Generator,
    warn: _Warn,
) -> _Tested:
    tests = CaseTests(design, rng)
    warn([], list(tests.resolution_warnings(alpha)))
    with run.workers.showing_progress():
        outcome, pairs = tests.compare(shape, study.channels, alpha)
    return _Tested(
        outcome=outcome,
        is_exact=True,
        is_centred=False,
        groups=tests.summaries(shape),
        pairs=pairs,
        leaves_out_trials=tests.leaves_out_trials,
        notes=tuple(tests.notes(outcome.pvalue, alpha)),
    )


def comparison_result(
    run: Run,
    prepared: PreparedStudy,
    design: Design,
    shape: Shape,
    control: Any,
    alpha: float,
    rng: Seed,
    baseline_column: str | None,
) -> Comparison:
    """Issue the study's warnings, run the overall test and each pair's, and return the result."""
    generator, seed = options.seeded(rng)
    study = prepared.study
    warnings = list(study.warnings)

    def warn(on_pairs: list[str], on_resolution: list[str]) -> None:
        on_study = [
            *prepared.warnings,
            *design.warnings,
            *on_pairs,
            *warnings_about_groups(design),
            *recording_warnings(prepared.given),
        ]
        warn_caller(on_study)
        warn_caller(on_resolution, LowResolutionWarning)
        warnings.extend(on_study + on_resolution)

    if design.case is None:
        tested = _test_groups(run, study, design, shape, control, alpha, generator, warn)
    else:
        tested = _test_cases(run, study, design, shape, alpha, generator, warn)
    return Comparison(
        **fields_of_test(tested.outcome, tested.is_centred),
        seed=seed,
        exact=tested.is_exact,
        labels=design.labels,
        groups=tested.groups,
        pairs=tested.pairs,
        control=control,
        adjustment=_adjustment_name(design, len(tested.pairs)),
        design=design.kind,
        description=design.description,
        units=design.noun,
        covariates=tuple(study.covariates),
        steps=(*prepared.steps, *_preparation_steps(design, tested.leaves_out_trials)),
        alpha=alpha,
        axis=study.axis,
        channels=study.channels,
        account=study.account,
        warnings=tuple(warnings),
        notes=(*tested.notes, *_note_on_logarithms(prepared, design)),
        hypothesis="means" if design.entered else "distributions",
        preparation=(*study.preparation, *design.preparation, *tested.preparation),
        among=design.among,
        columns=_column_uses(study, baseline_column),
        sign_flip_pvalue=tested.outcome.sign_flip_pvalue,
        case=design.case,
    )
