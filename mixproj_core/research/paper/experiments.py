"""The three experiments of the paper. The chapters and `mixproj reproduce` both run these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mixproj_core._common.types import Floats
from mixproj_core.api.replication import generator_for, replicate
from mixproj_core.api.two_sample import projection_test
from mixproj_core.research.scenarios import (
    EFFECT,
    SHIFTS,
    Scenario,
    all_scenarios,
    mean_shift,
    subsamples,
)
from mixproj_core.research.simulations.comparison import procedure, pvalues_on_one_sample
from mixproj_core.results.rate import Rate

PAPER_SEED = 20260720
MEDIAN = "Median A(0.1)"
TABLE_3_LAWS = {
    "Haar": "haar",
    "Fourier": "fourier",
    "FPCA": "fpca",
    "H-F-P": "haar-fourier-fpca",
    "H-F": "haar-fourier",
}


@dataclass(frozen=True)
class Experiment:
    """Raw replications: a row each, with a p-value for each test and any diagnostics."""

    raw: pd.DataFrame
    tests: Sequence[str]

    def _groups(self) -> Any:
        return self.raw.groupby(self.raw.columns[0], sort=False)

    @property
    def rates(self) -> dict[Any, dict[str, Rate]]:
        return {
            key: {test: Rate.of(rows[f"p {test}"]) for test in self.tests}
            for key, rows in self._groups()
        }

    @property
    def contrasts(self) -> dict[Any, Floats]:
        """Every replication's upper-tail contrast, if the experiment has one."""
        if "upper_tail_contrast" not in self.raw:
            return {}
        return {key: rows["upper_tail_contrast"].to_numpy() for key, rows in self._groups()}

    @property
    def table(self) -> pd.DataFrame:
        """The table as the paper prints it."""
        values = {
            key: {t: rate.value for t, rate in row.items()} for key, row in self.rates.items()
        }
        for key, contrasts in self.contrasts.items():
            values[key][MEDIAN] = float(np.median(contrasts))
        return pd.DataFrame.from_dict(values, orient="index").rename_axis(self.raw.columns[0])

    def first(self, n_replications: int) -> "Experiment":
        """What a shorter run with the same seed gives."""
        return Experiment(self.raw[self.raw["replication"] < n_replications], self.tests)


def _collect(
    heading: str, outcomes: Mapping[Any, list[dict[str, float]]], tests: Sequence[str]
) -> Experiment:
    raw = pd.DataFrame(
        {heading: key, "replication": number, **row}
        for key, rows in outcomes.items()
        for number, row in enumerate(rows)
    )
    return Experiment(raw.rename(columns={test: f"p {test}" for test in tests}), tests)


def _algorithm_1(
    scenario: Scenario, n_directions: int, n_permutations: int, rng: np.random.Generator
) -> dict[str, float]:
    result = projection_test(
        *scenario(rng), n_directions=n_directions, n_permutations=n_permutations, rng=rng
    )
    assert result.diagnostics is not None
    return {
        "Haar": result.components["haar"].pvalue,
        "Fourier": result.components["fourier"].pvalue,
        "Mixture": result.pvalue,
        "statistic": result.statistic,
        "mean_contrast": result.diagnostics.mean_contrast,
        "upper_tail_contrast": result.diagnostics.upper_tail_contrast,
        "top_haar_share": result.diagnostics.top_haar_share,
    }


def simulation(
    n_replications: int = 150,
    *,
    n: int = 35,
    effect: float = EFFECT,
    n_permutations: int = 199,
    seed: int = PAPER_SEED,
    **workers: Any,
) -> Experiment:
    """Table 1: four mean shifts, with 50 Haar and 50 Fourier directions."""
    cells = {
        s: partial(_algorithm_1, mean_shift(s, effect, n), 100, n_permutations) for s in SHIFTS
    }
    outcomes = replicate(cells, n_replications, seed=seed, name="Table 1", **workers)
    return _collect("Scenario", outcomes, ["Haar", "Fourier", "Mixture"])


def ecg_subsampling(
    x: Floats,
    y: Floats,
    n_replications: int = 100,
    *,
    sizes: Sequence[int] = (10, 20, 30, 40),
    n_permutations: int = 199,
    seed: int = PAPER_SEED,
    **workers: Any,
) -> Experiment:
    """Table 2: subsamples of two classes, with 60 Haar and 60 Fourier directions."""
    cells = {
        n: partial(_algorithm_1, partial(subsamples, x, y, n), 120, n_permutations) for n in sizes
    }
    outcomes = replicate(cells, n_replications, seed=seed, name="Table 2", **workers)
    return _collect("n", outcomes, ["Haar", "Fourier", "Mixture"])


def fpca_simulation(
    n_replications: int = 150,
    *,
    n_directions: int = 100,
    n_permutations: int = 199,
    seed: int = PAPER_SEED,
    **workers: Any,
) -> Experiment:
    """Table 3: five laws with one budget of directions, on six scenarios."""
    procedures = {
        name: procedure(law, n_directions=n_directions, n_permutations=n_permutations)
        for name, law in TABLE_3_LAWS.items()
    }
    cells = {k: partial(pvalues_on_one_sample, s, procedures) for k, s in all_scenarios().items()}
    outcomes = replicate(cells, n_replications, seed=seed, name="Table 3", **workers)
    return _collect("Scenario", outcomes, list(procedures))


@dataclass(frozen=True)
class BestDirection:
    direction: Floats
    distance: float
    projections: tuple[Floats, Floats]


def best_directions(x: Floats, y: Floats, rng: np.random.Generator) -> dict[str, BestDirection]:
    """The best of 1,000 directions of each law, signed so that `x` projects lower on average."""
    best = {}
    for name in ("Haar", "Fourier"):
        result = projection_test(x, y, name.lower(), n_directions=1000, n_permutations=19, rng=rng)
        direction = result.best_direction
        if (x @ direction).mean() > (y @ direction).mean():
            direction = -direction
        best[name] = BestDirection(
            direction, result.distances.max(), (x @ direction, y @ direction)
        )
    return best


def figure_3_directions(x: Floats, y: Floats, seed: int = PAPER_SEED) -> dict[str, BestDirection]:
    return best_directions(x, y, generator_for(seed, "Figure 3"))
