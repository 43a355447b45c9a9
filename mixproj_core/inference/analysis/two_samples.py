"""Run the test of two samples, and put its outcome into a result."""

from functools import partial
from typing import Any

from mixproj_core._common import options
from mixproj_core._common.options import USUAL_ALPHA
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Seed
from mixproj_core.design.samples import Sample
from mixproj_core.engine.setup import LowResolutionWarning, low_resolution_warnings
from mixproj_core.results.result import Result
from mixproj_core.study.axis import grid_of
from mixproj_core.study.containers.two_samples import TwoSamples

from .describing import aspects_in, fields_of_test, locator_of, summarize_groups
from .run import Run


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
        **fields_of_test(outcome, setup.centered),
        **lazy_fields,
        seed=seed,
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
