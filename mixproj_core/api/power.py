"""Power against sample size, from pilot data or a generator."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.problems import emit
from mixproj_core._common.types import Seed
from mixproj_core.design.subsampling import draw_subjects, sizes_of, subsample
from mixproj_core.laws import Law
from mixproj_core.limits import MAX_CURVES
from mixproj_core.results.power import PowerCurve
from mixproj_core.results.rate import Rate
from mixproj_core.study.containers.two_samples import as_two_samples
from mixproj_core.study.study import Study

from .planning import Analysis, replication
from .planning_terms import TermAnalysis
from .replication import replicate

_USUAL_SIZES = (5, 7, 10, 15, 20, 30, 40, 60, 80, 120, 160)


def _source(
    x: Any, y: Any, labels: dict[str, Any], analysis: Analysis
) -> tuple[Callable[..., Any], tuple[int, ...] | None, str]:
    """A function that draws data of size n. Also the pilot's sizes, and the least in words."""
    given = [name for name, value in labels.items() if value is not None]
    if y is not None:
        if stray := [name for name in given if name != "strata"]:
            raise ValueError(f"with {stray[0]}=, give all curves as x, and no y")
        pilot = as_two_samples(x, y, paired=analysis.paired, strata=labels["strata"])
        sizes: tuple[int, ...] = len(pilot.x), len(pilot.y)
        return partial(subsample, pilot), sizes, f"the smaller pilot group has {min(sizes)} curves"
    if callable(x) and not given:
        return x, None, ""
    if not isinstance(x, Study) and (labels["groups"] is None or not hasattr(x, "__len__")):
        raise ValueError(
            "give two pilot groups, a pilot study, curves with groups=, or a function (n, rng) "
            "that returns x, y[, strata] or a study"
        )
    design = analysis.design({"curves": x} | labels)
    emit(design.warnings)
    sizes = sizes_of(design)
    holder = "the pilot" if design.kind == "within" else "the smallest pilot group"
    return partial(draw_subjects, design), sizes, f"{holder} has {min(sizes)} {design.noun}"


def _checked_sizes(sizes: Sequence[int] | None, fewest: int | None, pilot: str) -> list[int]:
    if sizes is None:
        if fewest is None:
            raise ValueError("a generator needs sizes, such as sizes=[10, 20, 40]")
        return [n for n in _USUAL_SIZES if n < fewest] or [fewest]
    if np.ndim(sizes) != 1 or len(sizes) == 0:
        raise ValueError(f"sizes must be a list of sample sizes, not {sizes!r}")
    checked = sorted({options.whole_number("sizes", n, 2, MAX_CURVES // 2) for n in sizes})
    if fewest is not None and checked[-1] > fewest:
        raise ValueError(
            f"sizes go up to {checked[-1]}, but {pilot}; larger sizes need a generator"
        )
    return checked


def _refuse_stray(problem: str, **given: Any) -> None:
    for name in (name for name, value in given.items() if value is not None and value is not False):
        raise ValueError(f"{name} {problem}")


def power_curve(
    x: Any,
    y: Any = None,
    *,
    groups: Any = None,
    subjects: Any = None,
    covariates: Any = None,
    baseline: Any = None,
    unwrap: bool = False,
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
        `curves`, `groups`, `subjects`, `strata`, `covariates` and `baseline`.
    groups, subjects, covariates, baseline, unwrap
        As for `compare`.
    model, table, term
        To plan for one `term` of `anova`, whose `model` and `table` these are. `n` subjects are
        then drawn from each cell between subjects, and a generator's dict has `curves`, `table`
        and `subjects`.
    sizes : sequence of int, optional
        By default, a ladder from 5 that stays below the pilot's size.
    method : str or Law
        A law, or "adaptive", which is the default of `compare`.
    target, alpha : float
        The power wanted, and the level of the test.
    n_replications : int
        For each size.
    n_directions, n_permutations, paired, strata, center, rng, progress
        As for `projection_test`. A study within subjects is centred, as `compare` centres it,
        unless `paired` asks for the plain paired test. Its default number of directions is also
        that of `compare`.
    n_jobs : int, optional
        Worker processes; -1 for all cores. The result does not depend on it.

    Returns
    -------
    PowerCurve

    Examples
    --------
    >>> def shifted(n, rng):
    ...     return rng.normal(0, 1, (n, 16)), rng.normal(0.5, 1, (n, 16))
    >>> power_curve(shifted, sizes=[4, 40], n_replications=50, rng=0).smallest_n
    40
    """
    target, alpha = options.proportion("target", target), options.proportion("alpha", alpha)
    if 1 / (options.whole_number("n_permutations", n_permutations) + 1) > alpha:
        raise ValueError(
            f"{n_permutations} permutations cannot give a p-value of {alpha:g} or less"
        )
    generator, seed = options.seeded(rng)
    if seed is None:
        seed = int(generator.integers(2**32))
    switches = {"paired": paired, "center": center, "unwrap": unwrap}
    switches = {name: options.switch(name, value) for name, value in switches.items()}
    labels = {"groups": groups, "strata": strata, "covariates": covariates}
    if model is None:
        _refuse_stray("needs a model", term=term, table=table)
        analysis = Analysis(method, n_directions, n_permutations, baseline=baseline, **switches)
        draw, pilot_sizes, pilot = _source(x, y, labels | {"subjects": subjects}, analysis)
        experiment: Callable[..., tuple[float, Any]] = partial(replication, analysis)
    else:
        others = {"y": y, "baseline": baseline, "n_directions": n_directions, **labels}
        law = None if method in ("haar-fourier", "adaptive") else method
        _refuse_stray(
            "does not go with a model", method=law, paired=paired, center=center, **others
        )
        of_term, method = TermAnalysis.of(model, term, n_permutations, unwrap), "anova"
        draw, pilot_sizes, pilot = of_term.source(x, table, subjects)
        experiment = of_term.replication
    tried = _checked_sizes(sizes, None if pilot_sizes is None else min(pilot_sizes), pilot)

    experiments = {n: partial(experiment, draw, n) for n in tried}
    outcomes = replicate(
        experiments, n_replications, seed=seed, name="power", n_jobs=n_jobs, progress=progress
    )
    rates = [Rate.of([pvalue for pvalue, _ in outcomes[n]], alpha) for n in tried]
    said = [words for n in tried for _, words in outcomes[n]]
    if not (tested := [words for words in said if not isinstance(words, Exception)]):
        raise said[-1]
    n_counts, design = tested[0]
    return PowerCurve(
        sizes=np.array(tried),
        power=np.array([rate.value for rate in rates]),
        intervals=np.array([rate.interval for rate in rates]),
        method=method if isinstance(method, str) else method.name,
        alpha=alpha,
        target=target,
        n_replications=n_replications,
        seed=seed,
        pilot_sizes=pilot_sizes,
        n_counts=n_counts,
        design=design,
    )
