"""Run several tests on the same simulated samples, and count their rejections."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.methods import run_test
from mixproj_core.api.replication import Key, replicate
from mixproj_core.laws import Law
from mixproj_core.results.rate import Rate

Procedure = Callable[[Floats, Floats, np.random.Generator], float]  # gives a p-value
RateTable = dict[Key, dict[str, Rate]]


def _pvalue(
    method: str | Law, options: dict[str, Any], x: Floats, y: Floats, rng: np.random.Generator
) -> float:
    return run_test(x, y, method, rng=rng, **options).pvalue


def procedure(method: str | Law, *, n_permutations: int = 199, **options: Any) -> Procedure:
    """One of our tests, with its options, as a function that gives a p-value."""
    return partial(_pvalue, method, options | {"n_permutations": n_permutations})


def pvalues_on_one_sample(
    scenario: Callable[..., Any], procedures: Mapping[str, Procedure], rng: np.random.Generator
) -> dict[str, float]:
    x, y = scenario(rng)
    return {name: test(x, y, rng) for name, test in procedures.items()}


def rejection_rates(
    scenarios: Mapping[Key, Callable[[np.random.Generator], tuple[Floats, Floats]]],
    procedures: Mapping[str, Procedure],
    n_replications: int,
    *,
    seed: int,
    name: str = "",
    n_jobs: int | None = -1,
) -> RateTable[Key]:
    """The rate of p <= 0.05 for each scenario and procedure."""
    experiments = {
        key: partial(pvalues_on_one_sample, scenario, procedures)
        for key, scenario in scenarios.items()
    }
    outcomes = replicate(experiments, n_replications, seed=seed, name=name, n_jobs=n_jobs)
    return {
        key: {test: Rate.of([row[test] for row in rows]) for test in procedures}
        for key, rows in outcomes.items()
    }
