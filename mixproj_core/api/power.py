"""Power against sample size, from pilot data or a generator."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.types import Seed
from mixproj_core.laws import Law
from mixproj_core.limits import MAX_CURVES
from mixproj_core.results.power import PowerCurve
from mixproj_core.results.rate import Rate
from mixproj_core.study.preparation import steps_asked_for
from mixproj_core.study.study import Study

from .planning import GroupPlan, Pilot, Plan, Replication, TermPlan
from .replication import replicate

_USUAL_SIZES = (5, 7, 10, 15, 20, 30, 40, 60, 80, 120, 160)
_DEFAULT_METHODS = ("haar-fourier", "adaptive")  # of this function, and of `compare`


def _pilot_of_groups(plan: GroupPlan, x: Any, y: Any, labels: dict[str, Any]) -> Pilot | None:
    """Return the pilot that the arguments describe, or None if `x` is a generator."""
    given = [name for name, value in labels.items() if value is not None]
    if y is not None:
        if stray := [name for name in given if name != "strata"]:
            raise ValueError(f"with {stray[0]}=, give all curves as x, and no y")
        return plan.pilot_of_two_groups(x, y, labels["strata"])
    if callable(x) and not given:
        return None
    are_curves_with_groups = hasattr(x, "__len__") and labels["groups"] is not None
    if not isinstance(x, Study) and not are_curves_with_groups:
        raise ValueError(
            "give two pilot groups, a pilot study, curves with groups=, or a function (n, rng) "
            "that returns x, y[, strata] or a study"
        )
    return plan.pilot(curves=x, **labels)


def _sizes_to_try(sizes: Sequence[int] | None, pilot: Pilot | None) -> list[int]:
    if sizes is None:
        if pilot is None:
            raise ValueError("a generator needs sizes, such as sizes=[10, 20, 40]")
        return [n for n in _USUAL_SIZES if n < min(pilot.sizes)] or [min(pilot.sizes)]
    if np.ndim(sizes) != 1 or len(sizes) == 0:
        raise ValueError(f"sizes must be a list of sample sizes, not {sizes!r}")
    rising = sorted({options.whole_number("sizes", n, 2, MAX_CURVES // 2) for n in sizes})
    if pilot is not None and rising[-1] > min(pilot.sizes):
        raise ValueError(
            f"sizes go up to {rising[-1]}, but {pilot.limit_in_words}; larger sizes need a "
            "generator"
        )
    return rising


def _refuse_if_given(problem: str, **arguments: Any) -> None:
    for name, value in arguments.items():
        if value is not None and value is not False:
            raise ValueError(f"{name} {problem}")


def _first_tested(replications: list[Replication]) -> Replication:
    """Return a replication that was tested. If all were refused, the last refusal is the error."""
    for replication in replications:
        if replication.refusal is None:
            return replication
    assert replications[-1].refusal is not None
    raise replications[-1].refusal


def power_curve(
    x: Any,
    y: Any = None,
    *,
    groups: Any = None,
    subjects: Any = None,
    clusters: Any = None,
    items: Any = None,
    covariates: Any = None,
    baseline: Any = None,
    unwrap: bool = False,
    log: bool = False,
    model: str | None = None,
    term: str | None = None,
    table: Any = None,
    sizes: Sequence[int] | None = None,
    method: str | Law = "haar-fourier",
    target: float = 0.8,
    alpha: float = 0.05,
    n_replications: int = 200,
    n_directions: int | None = None,
    n_permutations: int = 199,
    paired: bool = False,
    strata: Any = None,
    center: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> PowerCurve:
    """Estimate power against the number of curves or subjects.

    With pilot data, each replication draws `n` curves from each group without replacement. The
    estimate is right on average over pilots, but one pilot can be far off. For a true power p,
    its standard deviation from pilot to pilot is at most sqrt(p (1 - p) n / pilot size), which no
    number of replications reduces. To be sure of 0.1, the pilot must be 25 times `n`. The summary
    prints this bound for the worst p.

    For a study, it is the power of the overall test of `compare`. Subjects are drawn whole, with
    their trials: `n` of each group, or `n` in all if every subject is in every condition.

    Parameters
    ----------
    x, y : curves, a Study, or a function
        Two pilot groups, as the tests take them. Or `x` alone: a pilot study, as `compare` takes
        it, or a function `(n, rng)`. That returns two groups of `n` curves, and their strata as a
        third item if there are any. Or it returns a `Study`, or a dict of `compare`'s arguments
        `curves`, `groups`, `subjects`, `clusters`, `strata`, `covariates` and `baseline`.
    groups, subjects : sequence, or the name of a column, or of several to cross, optional
        For a pilot study: the group of each curve, and whom it belongs to.
    clusters : sequence, or the name of a column, or of several to cross, optional
        For a pilot study: the cage, litter, site or family of each curve. Whole clusters are then
        drawn, and `n` counts those.
    items : sequence, or the name of a column, or of several to cross, optional
        With a model: the stimulus of each curve. Every drawn study has the pilot's own items.
    covariates : array, DataFrame, dict, or names of columns, optional
        For a pilot study: plan for a test of means at equal covariates.
    baseline : "COLUMN=VALUE", or a bool for each curve, optional
        Marks the curves taken before, to plan for a comparison of the subjects' changes.
    unwrap : bool
        Unwrap the channels that look like angles which wrap at 360 degrees or 2 pi, so that 179
        and -179 degrees count as close.
    log : bool
        Plan for an analysis of the logarithms of the curves, which must be positive.
    model : str, optional
        A formula such as "arm * visit", to plan for a term of `anova`. `n` subjects are then
        drawn from each cell between subjects, and a generator's dict has `curves`, `table`,
        `subjects`, `clusters` and `items`. The summary says how many that makes for each level.
    term : str, optional
        The term to plan for, such as "arm:visit". Needed if the model has several.
    table : DataFrame or dict, optional
        The model's columns, with a row for each of the pilot's curves, unless `x` has them.
    sizes : sequence of int, optional
        The values of `n` to try. By default, a ladder from 5 that stays below the pilot's size.
    method : str or Law
        "adaptive", which is the default of `compare`, or the law of the paper's test: "haar",
        "fourier", "haar-fourier", "fpca", "haar-fourier-fpca" or a `Law`.
    target : float
        The power wanted.
    alpha : float
        The level of the test.
    n_replications : int
        The number of studies drawn at each size.
    n_directions : int, optional
        For a law. By default 100 for two bare groups, and up to 4,000 for a study.
    n_permutations : int
        The number of relabellings or sign flips in each replication's test.
    paired : bool
        Plan for the paired test: curves are matched by their ids or their order, and drawn as
        pairs.
    strata : sequence, optional
        The site or batch of each of the pilot's curves. Labels move only within it.
    center : bool
        Subtract each pair's or stratum's mean curve first. A study within subjects is always
        centred, as `compare` centres it, unless `paired` asks for the plain paired test.
    rng : int, Generator or None
        The seed, or anything else that `numpy.random.default_rng` takes. With None a seed is
        chosen, and the result keeps it in `seed`.
    n_jobs : int, optional
        Worker processes; -1 for all cores. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    PowerCurve
        The power at each size with its Monte Carlo interval, and `smallest_n`, the first size that
        reaches the target. `n_counts` says what n counts. Print it for a table, or call its `plot`.

    Raises
    ------
    ValueError
        If the pilot or an option makes no sense, a size is larger than the pilot, or the
        permutations are too few to reach `alpha`.

    Warns
    -----
    UserWarning
        If the pilot may have been misread, or its design may mislead.

    See Also
    --------
    compare, anova : The tests whose power this estimates.

    Examples
    --------
    >>> def shifted(n, rng):
    ...     return rng.normal(0, 1, (n, 16)), rng.normal(0.5, 1, (n, 16))
    >>> power_curve(shifted, sizes=[4, 40], n_replications=50, rng=0).smallest_n
    40
    """
    target = options.proportion("target", target)
    alpha = options.proportion("alpha", alpha)
    if 1 / (options.whole_number("n_permutations", n_permutations) + 1) > alpha:
        raise ValueError(
            f"{n_permutations} permutations cannot give a p-value of {alpha:g} or less"
        )
    generator, seed = options.seeded(rng)
    if seed is None:
        seed = int(generator.integers(2**32))
    paired = options.switch("paired", paired)
    center = options.switch("center", center)
    preparation = steps_asked_for(unwrap=unwrap, log=log)

    plan: Plan
    labels = {"groups": groups, "strata": strata, "covariates": covariates}
    if model is None:
        _refuse_if_given("needs a model", term=term, table=table, items=items)
        plan = GroupPlan(
            method, n_directions, n_permutations, paired, center, baseline, preparation
        )
        pilot = _pilot_of_groups(plan, x, y, labels | {"subjects": subjects, "clusters": clusters})
    else:
        _refuse_if_given(
            "does not go with a model",
            method=None if method in _DEFAULT_METHODS else method,
            paired=paired,
            center=center,
            y=y,
            baseline=baseline,
            n_directions=n_directions,
            **labels,
        )
        plan = TermPlan.of(model, term, n_permutations, preparation)
        roles = {"subjects": subjects, "clusters": clusters, "items": items}
        pilot = None if callable(x) else plan.pilot(curves=x, table=table, **roles)
        method = "anova"

    tried = _sizes_to_try(sizes, pilot)
    draw = x if pilot is None else pilot.draw
    experiments = {n: partial(plan.replicate, draw, n) for n in tried}
    replications = replicate(
        experiments, n_replications, seed=seed, name="power", n_jobs=n_jobs, progress=progress
    )
    rates = [Rate.of([each.pvalue for each in replications[n]], alpha) for n in tried]
    example = _first_tested([each for n in tried for each in replications[n]])
    return PowerCurve(
        sizes=np.array(tried),
        power=np.array([rate.value for rate in rates]),
        intervals=np.array([rate.interval for rate in rates]),
        method=method if isinstance(method, str) else method.name,
        alpha=alpha,
        target=target,
        n_replications=n_replications,
        seed=seed,
        pilot_sizes=None if pilot is None else pilot.sizes,
        n_counts=example.n_counts,
        design=example.tested,
        n_cells=example.n_cells,
        cells_per_level=example.cells_per_level,
    )
