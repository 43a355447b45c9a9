"""Run the test, and put its outcome and all that goes with it into a result."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from mixproj_core._common import options
from mixproj_core._common.options import USUAL_ALPHA
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Seed
from mixproj_core.design.cautions import note_on_crossing, notes_on, other_trials_note
from mixproj_core.design.samples import Sample, Units
from mixproj_core.design.units import Design
from mixproj_core.engine.progress import step
from mixproj_core.engine.setup import LowResolutionWarning, Setup, low_resolution_warnings
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.result import Result
from mixproj_core.study.axis import grid_of
from mixproj_core.study.checks.recording import recording_warnings
from mixproj_core.study.column_uses import column_uses
from mixproj_core.study.containers.two_samples import TwoSamples
from mixproj_core.study.preparation import PreparedStudy
from mixproj_core.study.study import Study

from .cautions import warnings_about_groups
from .describing import Shape, aspects_in, locator_of, summarize_groups
from .log_advice import note_on_logarithms
from .pairs import SHARE_OF_THE_TEST, compare_pairs, resolution_warnings
from .run import Run
from .study import GroupTests, pairs_of


def _test_fields(setup: Setup, outcome: Outcome, seed: int | None) -> dict[str, Any]:
    """Return the fields that a `Result` and a `Comparison` both take from the overall test."""
    return {
        "method": outcome.method,
        "statistic": float(outcome.statistics[0]),
        "pvalue": outcome.pvalue,
        "null_distribution": outcome.statistics[1:],
        "components": outcome.components,
        "distances": outcome.distances,
        "centered": setup.centered,
        "seed": seed,
    }


def two_sample_result(run: Run, data: TwoSamples, alpha: float | None, rng: Seed) -> Result:
    """Test two samples, each curve being a unit. With an `alpha`, the result also has regions."""
    generator, seed = options.seeded(rng)
    sample = Sample([data.x, data.y], data.strata)
    shape = data.x.shape[1:]
    setup = run.set_up(sample, generator)
    too_coarse = low_resolution_warnings(setup.labellings.smallest_pvalue, setup.n_permutations)
    if too_coarse:
        warn_caller(too_coarse, LowResolutionWarning)
    with run.workers.showing_progress():
        outcome = run.test(setup)

    locator = locator_of(sample, setup, shape, data.channels, alpha or USUAL_ALPHA)
    groups_differ = outcome.pvalue <= locator.alpha
    # A result calls each of these functions when its field is first read.
    lazy_fields: dict[str, Any] = {
        "diagnostics": outcome.diagnostics,
        "localization": None if alpha is None else locator.localization,
        "difference": locator.difference,
        "aspects": partial(aspects_in, locator) if groups_differ else None,
    }
    x, y = summarize_groups(("x", "y"), sample, setup, outcome, shape)
    return Result(
        **_test_fields(setup, outcome, seed),
        **lazy_fields,
        exact=setup.labellings.exact,
        directions=outcome.directions.reshape(-1, *shape),
        design=data.design,
        grid=grid_of(data.axis),
        groups=(x, y),
        axis=data.axis,
        channels=data.channels,
        warnings=(*data.warnings, *too_coarse),
        balanced=data.strata is None or setup.labellings.scheme.is_balanced(),
    )


def _preparation_steps(design: Design, units: Units) -> list[str]:
    """Return the names of the steps that made one curve of each unit's trials."""
    has_baseline = design.is_baseline.any()
    visits_per_unit = 2 if has_baseline else 1
    n_curves = len(design.unit)
    n_units = len(design.group)
    steps = []
    if n_curves > n_units * visits_per_unit:
        steps.append("average")
    if units.trials_unused > 0:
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
    return "Shaffer" if design.kind == "independent" else "Holm"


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
    """Issue the study's warnings, test all its groups and then each pair, and return the result."""
    generator, seed = options.seeded(rng)
    study = prepared.study
    tests = GroupTests(design, run, generator)
    pairs = pairs_of(design, control)

    warnings = [
        *prepared.warnings,
        *design.warnings,
        *tests.check_pairs(pairs),
        *warnings_about_groups(design),
        *recording_warnings(prepared.given),
    ]
    warn_caller(warnings)
    too_coarse = resolution_warnings(tests, pairs, alpha)
    warn_caller(too_coarse, LowResolutionWarning)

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
    return Comparison(
        **_test_fields(setup, outcome, seed),
        exact=tests.overall_resamples.are_enumerated,
        labels=design.labels,
        groups=summarize_groups(names, tests.sample, setup, outcome, shape),
        pairs=compared,
        control=control,
        adjustment=_adjustment_name(design, len(pairs)),
        design=design.kind,
        description=design.description,
        units=design.noun,
        covariates=tuple(study.covariates),
        steps=(*prepared.steps, *_preparation_steps(design, units)),
        alpha=alpha,
        axis=study.axis,
        channels=study.channels,
        account=study.account,
        warnings=(*study.warnings, *warnings, *too_coarse),
        notes=(
            *other_trials_note(outcome.pvalue, other_pvalues, alpha),
            *notes_on(design, units, setup.centered, setup.labellings.scheme.is_balanced()),
            *note_on_crossing(study),
            *_note_on_logarithms(prepared, design),
        ),
        hypothesis="means" if design.entered else "distributions",
        preparation=(
            *study.preparation,
            *design.preparation,
            *_note_on_unused_trials(design, units),
        ),
        among=design.among,
        sign_flip_pvalue=outcome.sign_flip_pvalue,
        columns=_column_uses(study, baseline_column),
    )
