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
    N_CURVES,
    SHIFTS,
    Scenario,
    all_scenarios,
    mean_shift,
    subsamples,
)
from mixproj_core.research.simulations.comparison import procedure, pvalues_on_one_sample
from mixproj_core.results.rate import Rate

PAPER_SEED = 20260720
MEDIAN = "Median A(0.1)"  # the heading of the median upper-tail contrast, in Tables 1 and 2
ECG_SIZES = (10, 20, 30, 40)  # the rows of Table 2
TABLE_3_LAWS = {
    "Haar": "haar",
    "Fourier": "fourier",
    "FPCA": "fpca",
    "H-F-P": "haar-fourier-fpca",
    "H-F": "haar-fourier",
}

_ALGORITHM_1_TESTS = ("Haar", "Fourier", "Mixture")
_TABLE_1_DIRECTIONS = 100
_TABLE_2_DIRECTIONS = 120
_FIGURE_3_DIRECTIONS = 1000
_FIGURE_3_PERMUTATIONS = 19  # few, since the p-value is not used


@dataclass(frozen=True)
class Experiment:
    """The replications of one of the paper's experiments, and the table that they give.

    Attributes
    ----------
    raw : pandas.DataFrame
        A row for each replication. The first column names its row of the table: a scenario, or a
        sample size. Then come its number in "replication", a p-value for each test in a column
        such as "p Haar", and any diagnostics.
    tests : sequence of str
        The names of the tests.
    """

    raw: pd.DataFrame
    tests: Sequence[str]

    def _by_table_row(self) -> Any:
        return self.raw.groupby(self.raw.columns[0], sort=False)

    @property
    def rates(self) -> dict[Any, dict[str, Rate]]:
        """The rejection rates at level 0.05, by row of the table and then by test."""
        rates = {}
        for key, replications in self._by_table_row():
            rates[key] = {test: Rate.of(replications[f"p {test}"]) for test in self.tests}
        return rates

    @property
    def contrasts(self) -> dict[Any, Floats]:
        """Every replication's upper-tail contrast, by row of the table. Empty for Table 3."""
        if "upper_tail_contrast" not in self.raw:
            return {}
        return {
            key: replications["upper_tail_contrast"].to_numpy()
            for key, replications in self._by_table_row()
        }

    @property
    def table(self) -> pd.DataFrame:
        """The table as the paper prints it."""
        rows = {}
        for key, by_test in self.rates.items():
            rows[key] = {test: rate.value for test, rate in by_test.items()}
        for key, contrasts in self.contrasts.items():
            rows[key][MEDIAN] = float(np.median(contrasts))
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(self.raw.columns[0])

    def first(self, n_replications: int) -> "Experiment":
        """Return the first `n_replications` of each row, as a shorter run with this seed would."""
        return Experiment(self.raw[self.raw["replication"] < n_replications], self.tests)


def _as_experiment(
    heading: str, outcomes: Mapping[Any, list[dict[str, float]]], tests: Sequence[str]
) -> Experiment:
    records = []
    for key, replications in outcomes.items():
        for number, outcome in enumerate(replications):
            records.append({heading: key, "replication": number, **outcome})
    raw = pd.DataFrame(records).rename(columns={test: f"p {test}" for test in tests})
    return Experiment(raw, list(tests))


def _algorithm_1(
    scenario: Scenario, rng: np.random.Generator, *, n_directions: int, n_permutations: int
) -> dict[str, float]:
    """Run the paper's Haar-Fourier test on one sample, and return its p-values and diagnostics."""
    x, y = scenario(rng)
    result = projection_test(
        x, y, n_directions=n_directions, n_permutations=n_permutations, rng=rng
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
    n: int = N_CURVES,
    effect: float = EFFECT,
    n_permutations: int = 199,
    seed: int = PAPER_SEED,
    **workers: Any,
) -> Experiment:
    """Run the experiment of Table 1: four shifts of the mean of white noise, one of them zero.

    Each sample is tested with 50 Haar directions, with 50 Fourier directions, and with all 100.

    Parameters
    ----------
    n_replications : int
        The number of samples for each shift.
    n : int
        The number of curves in each group.
    effect : float
        The Euclidean norm of the shifts that are not zero.
    n_permutations : int
        The number of random relabellings in each test.
    seed : int
        Fixes every draw. By default it is the paper's.
    **workers
        `n_jobs`, the number of worker processes, and `progress`, whether to show a bar. Neither
        changes the results.

    Returns
    -------
    Experiment
        Its `table` has a row for each shift, and `raw` has every replication.
    """
    test = partial(_algorithm_1, n_directions=_TABLE_1_DIRECTIONS, n_permutations=n_permutations)
    rows = {shift: partial(test, mean_shift(shift, effect, n)) for shift in SHIFTS}
    outcomes = replicate(rows, n_replications, seed=seed, name="Table 1", **workers)
    return _as_experiment("Scenario", outcomes, _ALGORITHM_1_TESTS)


def ecg_subsampling(
    x: Floats,
    y: Floats,
    n_replications: int = 100,
    *,
    sizes: Sequence[int] = ECG_SIZES,
    n_permutations: int = 199,
    seed: int = PAPER_SEED,
    **workers: Any,
) -> Experiment:
    """Run the experiment of Table 2: subsamples of two classes of heartbeats.

    Each is tested with 60 Haar directions, with 60 Fourier directions, and with all 120.

    Parameters
    ----------
    x, y : arrays of shape (n_beats, n_points)
        The curves of the two classes, as `ecg_classes` returns them.
    n_replications : int
        The number of subsamples of each size.
    sizes : sequence of int
        The numbers of curves to draw from each class, without replacement.
    n_permutations : int
        The number of random relabellings in each test.
    seed : int
        Fixes every draw. By default it is the paper's.
    **workers
        `n_jobs`, the number of worker processes, and `progress`, whether to show a bar. Neither
        changes the results.

    Returns
    -------
    Experiment
        Its `table` has a row for each size, and `raw` has every replication.
    """
    test = partial(_algorithm_1, n_directions=_TABLE_2_DIRECTIONS, n_permutations=n_permutations)
    scenarios = {n: partial(subsamples, x, y, n) for n in sizes}
    rows = {n: partial(test, scenario) for n, scenario in scenarios.items()}
    outcomes = replicate(rows, n_replications, seed=seed, name="Table 2", **workers)
    return _as_experiment("n", outcomes, _ALGORITHM_1_TESTS)


def fpca_simulation(
    n_replications: int = 150,
    *,
    n_directions: int = 100,
    n_permutations: int = 199,
    seed: int = PAPER_SEED,
    **workers: Any,
) -> Experiment:
    """Run the experiment of Table 3: five laws of directions, on the paper's six scenarios.

    The laws are Haar, Fourier and FPCA, the mixture of all three (H-F-P), and that of the first
    two (H-F). All are run on the same samples.

    Parameters
    ----------
    n_replications : int
        The number of samples for each scenario.
    n_directions : int
        The number of directions, which is the same for every law. The paper does not state its own.
    n_permutations : int
        The number of random relabellings in each test.
    seed : int
        Fixes every draw. By default it is the paper's.
    **workers
        `n_jobs`, the number of worker processes, and `progress`, whether to show a bar. Neither
        changes the results.

    Returns
    -------
    Experiment
        Its `table` has a row for each scenario, and `raw` has every replication.
    """
    procedures = {
        name: procedure(law, n_directions=n_directions, n_permutations=n_permutations)
        for name, law in TABLE_3_LAWS.items()
    }
    rows = {
        name: partial(pvalues_on_one_sample, scenario, procedures)
        for name, scenario in all_scenarios().items()
    }
    outcomes = replicate(rows, n_replications, seed=seed, name="Table 3", **workers)
    return _as_experiment("Scenario", outcomes, list(procedures))


@dataclass(frozen=True)
class BestDirection:
    """The direction, of those that were tried, along which two groups differ most.

    Attributes
    ----------
    direction : array of shape (n_points,)
        The direction, signed so that the first group projects lower on average.
    distance : float
        The Kolmogorov-Smirnov distance between the groups' projections on it.
    projections : pair of arrays of shape (n,) and (m,)
        Those projections.
    """

    direction: Floats
    distance: float
    projections: tuple[Floats, Floats]


def _best_direction(x: Floats, y: Floats, law: str, rng: np.random.Generator) -> BestDirection:
    result = projection_test(
        x, y, law, n_directions=_FIGURE_3_DIRECTIONS, n_permutations=_FIGURE_3_PERMUTATIONS, rng=rng
    )
    direction = result.best_direction
    if (x @ direction).mean() > (y @ direction).mean():
        direction = -direction
    return BestDirection(direction, result.distances.max(), (x @ direction, y @ direction))


def best_directions(x: Floats, y: Floats, rng: np.random.Generator) -> dict[str, BestDirection]:
    """Find the best of 1,000 random Haar directions, and of 1,000 Fourier, to part two groups.

    Parameters
    ----------
    x, y : arrays of shape (n, n_points) and (m, n_points)
        The groups.
    rng : numpy.random.Generator
        Draws the directions.

    Returns
    -------
    dict of str to BestDirection
        Under "Haar" and "Fourier", the direction with the largest Kolmogorov-Smirnov distance.
        It was chosen on these curves, so that distance overstates the populations'.
    """
    return {
        "Haar": _best_direction(x, y, "haar", rng),
        "Fourier": _best_direction(x, y, "fourier", rng),
    }


def figure_3_directions(x: Floats, y: Floats, seed: int = PAPER_SEED) -> dict[str, BestDirection]:
    """Find the directions of Figure 3: the best of 1,000 from the Haar and the Fourier law.

    Parameters
    ----------
    x, y : arrays of shape (n_beats, n_points)
        The curves of the two classes, as `ecg_classes` returns them.
    seed : int
        Fixes the directions. By default it is the paper's.

    Returns
    -------
    dict of str to BestDirection
        Under "Haar" and "Fourier", the direction with the largest Kolmogorov-Smirnov distance.

    See Also
    --------
    best_directions : The same search with a generator of your own.
    """
    return best_directions(x, y, generator_for(seed, "Figure 3"))
