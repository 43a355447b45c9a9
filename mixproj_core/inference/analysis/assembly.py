"""Run the test, and put its outcome and all that goes with it into a result."""

from functools import partial
from typing import Any

from mixproj_core._common import options
from mixproj_core._common.options import USUAL_ALPHA
from mixproj_core._common.problems import emit
from mixproj_core._common.types import Seed
from mixproj_core.design.cautions import note_on_crossing, notes_on, other_trials_note
from mixproj_core.design.samples import Sample, Units
from mixproj_core.design.units import Design
from mixproj_core.engine.progress import step
from mixproj_core.engine.setup import LowResolutionWarning, Setup, low_resolution
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.result import Result
from mixproj_core.study.axis import grid_of
from mixproj_core.study.checks.recording import recording_doubts
from mixproj_core.study.containers.two_samples import TwoSamples
from mixproj_core.study.preparation import PreparedStudy

from .describing import Shape, aspects_in, locator_of, summarize_groups
from .doubts import doubts_about
from .pairs import SHARE_OF_THE_TEST, compare_pairs, out_of_reach
from .run import Run
from .study import ReadyStudy, pairs_of


def _of_the_test(setup: Setup, outcome: Outcome, seed: int | None) -> dict[str, Any]:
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
    """Each curve is a unit as it stands. With an `alpha`, the result also has regions."""
    generator, seed = options.seeded(rng)
    sample, shape = Sample([data.x, data.y], data.strata), data.x.shape[1:]
    setup = run.set_up(sample, generator)
    if limits := low_resolution(setup.labellings.smallest_pvalue, setup.n_permutations):
        emit(limits, LowResolutionWarning)
    with run.workers.watching():
        outcome = run.test(setup)
    locator = locator_of(sample, setup, shape, data.channels, alpha or USUAL_ALPHA)
    differ = outcome.pvalue <= locator.alpha
    on_first_use: dict[str, Any] = {
        "diagnostics": outcome.diagnostics,
        "localization": None if alpha is None else locator.localization,
        "difference": locator.difference,
        "aspects": partial(aspects_in, locator) if differ else None,
    }
    x, y = summarize_groups(("x", "y"), sample, setup, outcome, shape)
    return Result(
        **_of_the_test(setup, outcome, seed),
        **on_first_use,
        exact=setup.labellings.exact,
        directions=outcome.directions.reshape(-1, *shape),
        design=data.design,
        grid=grid_of(data.axis),
        groups=(x, y),
        axis=data.axis,
        channels=data.channels,
        warnings=(*data.warnings, *limits),
        balanced=data.strata is None or setup.labellings.scheme.is_balanced(),
    )


def _steps(design: Design, units: Units) -> tuple[str, ...]:
    has_baseline = bool(design.is_baseline.any())
    done = {
        "average": len(design.unit) > len(design.group) * (1 + has_baseline),
        "equalize": units.trials_unused > 0,
        "baseline": has_baseline,
    }
    return tuple(step for step in done if done[step])


def _trials_left_out(design: Design, units: Units) -> list[str]:
    sentence = (
        f"The overall test left out {units.trials_unused:,} of the {len(design.unit):,} trials "
        "to even out their numbers; means and bands used all."
    )
    return [sentence] * bool(units.trials_unused)


def _shares_of_the_work(ready: ReadyStudy, n_pairs: int, alpha: float) -> list[float]:
    """Roughly: of the overall test, its other draws of trials, and the pairs."""
    n_groups = len(ready.design.labels)
    overall = SHARE_OF_THE_TEST * (1 if n_groups == 2 else n_groups)
    draws = overall * sum(ready.other_draws(alpha)) / ready.run.n_permutations
    costs = [overall, draws, n_pairs - SHARE_OF_THE_TEST * (n_groups == 2)]
    return [cost / sum(costs) for cost in costs]


def comparison_result(
    run: Run,
    prepared: PreparedStudy,
    design: Design,
    shape: Shape,
    control: Any,
    alpha: float,
    rng: Seed,
) -> Comparison:
    """The overall test of a study's units, and then each pair."""
    generator, seed = options.seeded(rng)
    study = prepared.study
    ready, pairs = ReadyStudy(design, run, generator), pairs_of(design, control)
    doubts = [
        *prepared.warnings,
        *design.warnings,
        *ready.check_pairs(pairs),
        *doubts_about(design, ready.sample),
    ]
    doubts += recording_doubts(prepared.given)
    emit(doubts)
    emit(limits := out_of_reach(ready, pairs, alpha), LowResolutionWarning)
    setup, units = ready.setup, ready.sample.units
    assert units is not None
    of_overall, of_draws, of_pairs = _shares_of_the_work(ready, len(pairs), alpha)
    with run.workers.watching():
        with step(of_overall):
            outcome = run.outcome(ready.whole)
        with step(of_draws):
            other_draws = ready.with_other_trials(alpha)
        with step(of_pairs):
            found = compare_pairs(ready, outcome.pvalue, pairs, shape, study.channels, alpha)
    notes = notes_on(design, units, setup.centered, setup.labellings.scheme.is_balanced())
    adjustment = "Shaffer" if design.kind == "independent" else "Holm"
    return Comparison(
        **_of_the_test(setup, outcome, seed),
        exact=ready.whole.takes_all,
        labels=design.labels,
        groups=summarize_groups(list(map(str, design.labels)), ready.sample, setup, outcome, shape),
        pairs=found,
        control=control,
        adjustment=adjustment if len(pairs) > 1 else None,
        design=design.kind,
        description=design.description,
        units=design.noun,
        covariates=tuple(study.covariates),
        steps=(*prepared.steps, *_steps(design, units)),
        alpha=alpha,
        axis=study.axis,
        channels=study.channels,
        account=study.account,
        warnings=(*study.warnings, *doubts, *limits),
        notes=(
            *other_trials_note(outcome.pvalue, other_draws, alpha),
            *notes,
            *note_on_crossing(study),
        ),
        hypothesis="means" if design.entered else "distributions",
        preparation=(*study.preparation, *design.preparation, *_trials_left_out(design, units)),
    )
