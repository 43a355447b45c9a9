"""Run several tests on the same simulated samples, and count their rejections.

A *procedure* is a test as a function ``(x, y, rng) -> p-value``.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.methods import run_test
from mixproj_core.api.replication import Key, replicate
from mixproj_core.laws import Law
from mixproj_core.research.scenarios import Scenario
from mixproj_core.results.rate import Rate

Procedure = Callable[[Floats, Floats, np.random.Generator], float]
RateTable = dict[Key, dict[str, Rate]]  # by scenario, and then by procedure


def _pvalue(
    method: str | Law, options: dict[str, Any], x: Floats, y: Floats, rng: np.random.Generator
) -> float:
    return run_test(x, y, method, rng=rng, **options).pvalue


def procedure(method: str | Law, *, n_permutations: int = 199, **options: Any) -> Procedure:
    """Return one of the package's two-sample tests as a function that gives only a p-value.

    Parameters
    ----------
    method : str or Law
        "adaptive" for `adaptive_test`. Otherwise the law of directions for `projection_test`:
        "haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca", or a `Law`.
    n_permutations : int
        The number of random relabellings in each test.
    **options
        Further keywords of that test, such as ``n_directions=50`` or ``paired=True``.

    Returns
    -------
    callable
        ``test(x, y, rng)`` gives the p-value for two groups of curves and a NumPy generator.

    See Also
    --------
    rejection_rates : Run such functions on many samples.
    """
    return partial(_pvalue, method, options | {"n_permutations": n_permutations})


def pvalues_on_one_sample(
    scenario: Scenario, procedures: Mapping[str, Procedure], rng: np.random.Generator
) -> dict[str, float]:
    """Draw one sample, and return each procedure's p-value on it. They use `rng` in turn."""
    x, y = scenario(rng)
    return {name: test(x, y, rng) for name, test in procedures.items()}


def rejection_rates(
    scenarios: Mapping[Key, Scenario],
    procedures: Mapping[str, Procedure],
    n_replications: int,
    *,
    seed: int,
    name: str = "",
    n_jobs: int | None = -1,
) -> RateTable[Key]:
    """Estimate how often each test rejects at level 0.05, in each scenario.

    That is a test's power where the groups differ, and its level where they do not. All tests see
    the same samples, which makes their comparison more precise.

    Parameters
    ----------
    scenarios : mapping
        From a key, such as a name or a sample size, to a function that takes a NumPy generator
        and draws two groups of curves.
    procedures : mapping of str to callable
        From a name to a function ``(x, y, rng)`` that gives a p-value. See `procedure`.
    n_replications : int
        The number of samples to draw from each scenario.
    seed : int
        With `name` and a scenario's key, it fixes every draw, whatever `n_jobs` is.
    name : str
        Labels the progress bar, and keeps studies that share a seed independent.
    n_jobs : int or None
        The number of worker processes, or -1 for all cores. None leaves it to joblib's settings.

    Returns
    -------
    dict of dict of Rate
        ``rates[key][test]`` counts the samples with p <= 0.05, and has their share as `value`.

    Examples
    --------
    >>> from mixproj_core.research.scenarios import mean_shift
    >>> scenarios = {"large": mean_shift("Localized", effect=5)}
    >>> rates = rejection_rates(scenarios, {"Haar": procedure("haar")}, 3, seed=1, n_jobs=1)
    >>> rates["large"]["Haar"]
    Rate(rejections=3, replications=3)
    """
    experiments = {
        key: partial(pvalues_on_one_sample, scenario, procedures)
        for key, scenario in scenarios.items()
    }
    outcomes = replicate(experiments, n_replications, seed=seed, name=name, n_jobs=n_jobs)
    rates = {}
    for key, replications in outcomes.items():
        rates[key] = {
            test: Rate.of([pvalues[test] for pvalues in replications]) for test in procedures
        }
    return rates
