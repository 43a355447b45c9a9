"""How power and the verdict move with the number of directions, and what the seed's caveat catches.

python benchmarks/directions.py
"""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from unittest import mock

import numpy as np
from reporting import publish

from mixproj_core import Result, adaptive_test, projection_test
from mixproj_core._common.types import Floats, Mask
from mixproj_core.api.replication import replicate
from mixproj_core.inference.adaptive import families
from mixproj_core.output.seed_caveat import ENOUGH_DIRECTIONS, seed_caveat
from mixproj_core.output.view import view_of
from mixproj_core.research.scenarios import Scenario, all_scenarios, ecg_classes, subsamples
from mixproj_core.research.simulations import suite

SEED = 20260720
COMMAND = "Measured by `python benchmarks/directions.py`."
Test = Callable[..., Result]


def adaptive_with(factor: int, x: Floats, y: Floats, rng: np.random.Generator) -> Result:
    counts = {name: factor * getattr(families, name) for name in ("N_GAUSSIAN", "N_WHITENED")}
    with mock.patch.multiple(families, **counts):
        return adaptive_test(x, y, rng=rng)


PAPERS = {
    f"{count:,}": partial(projection_test, n_directions=count)
    for count in (100, 400, ENOUGH_DIRECTIONS)
}
ADAPTIVE = {"Adaptive": partial(adaptive_with, 1), "Adaptive, tenfold": partial(adaptive_with, 10)}


def cases() -> dict[str, Scenario]:
    chosen = ("Localized", "Frequency", "Length scale", "Heavy tails")
    return {
        "Null": all_scenarios()["Null"],
        **{name: suite.alternatives()[name] for name in chosen},
        "ECG5000, n = 7": partial(subsamples, *ecg_classes(), 7),
    }


def two_seeds(scenario: Scenario, tests: Mapping[str, Test], rng: np.random.Generator) -> Floats:
    """On one data set: for each test and each of two seeds, the p-value and the caveat."""
    x, y = scenario(rng)
    runs = [[test(x, y, rng=rng) for _ in range(2)] for test in tests.values()]
    return np.array(
        [[(run.pvalue, seed_caveat(view_of(run)) is not None) for run in two] for two in runs]
    )


def verdicts(runs: Floats, names: list[str]) -> dict[str, Mask]:
    """Each test's rejections, and those of a user who follows the caveat's advice."""
    rejected = {name: runs[:, place, :, 0] <= 0.05 for place, name in enumerate(names)}
    default, *_, enough = (rejected[name] for name in PAPERS)
    rerun = np.where(runs[:, 0, :, 1], enough, default)
    return {name: rejected[name] for name in PAPERS} | {"Rerun": rerun} | rejected


def caveat_record(pvalues: Floats, flagged: Floats) -> dict[str, str]:
    """Both arrays have the shape (data sets, two seeds)."""
    opposed = (pvalues[:, 0] <= 0.05) != (pvalues[:, 1] <= 0.05)
    clear = (pvalues <= 0.002).all(axis=1) | (pvalues >= 0.3).all(axis=1)
    kinds = {"Seeds disagree": flagged[opposed], "Clear": flagged[clear], "All": flagged}
    return {kind: f"{runs.mean():.1%} of {runs.size:,}" for kind, runs in kinds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=400)
    count = parser.parse_args().replications
    tests = PAPERS | ADAPTIVE
    experiments = {name: partial(two_seeds, case, tests) for name, case in cases().items()}
    outcomes = replicate(experiments, count, seed=SEED, name="directions", n_jobs=-1)
    runs = {name: np.array(found) for name, found in outcomes.items()}
    rejected = {name: verdicts(found, list(tests)) for name, found in runs.items()}

    def by_case(measure: Callable[[Mask], float]) -> dict[str, dict[str, float]]:
        return {
            name: {test: measure(r) for test, r in row.items()} for name, row in rejected.items()
        }

    method = (
        "The numbered columns are the paper's test with that many directions. Rerun has 100, and "
        f"{ENOUGH_DIRECTIONS:,} if that run warns about the seed. Each case has "
        f"{count} data sets, tested with 999 permutations at level 0.05. {COMMAND}"
    )
    publish(
        "directions-verdicts",
        by_case(lambda r: (r[:, 0] != r[:, 1]).mean()),
        "Case",
        f"The share of data sets on which two seeds give opposite verdicts. {method}",
    )
    publish(
        "directions-power",
        by_case(np.mean),
        "Case",
        "Rejection rates on the same data sets, with standard errors of at most "
        f"{0.5 / count**0.5:.3f}. {COMMAND}",
    )
    pooled = np.concatenate(list(runs.values()))
    publish(
        "directions-caveat",
        {
            name: caveat_record(pooled[:, place, :, 0], pooled[:, place, :, 1])
            for place, name in enumerate(tests)
            if name != "Adaptive, tenfold"
        },
        "Test",
        "The share of those runs that print the warning about the seed. In a clear case, both "
        f"seeds give p ≤ 0.002 or both give p ≥ 0.3. {COMMAND}",
    )


if __name__ == "__main__":
    main()
