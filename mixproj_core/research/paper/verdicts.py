"""Judge each published number against a long run of our own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from mixproj_core._common.types import Floats
from mixproj_core.results.rate import Rate

from .experiments import MEDIAN, BestDirection, Experiment
from .published import BEST_DISTANCES, TABLE_1, TABLE_2, TABLE_3

N_PUBLISHED = TABLE_1.size + TABLE_2.size + TABLE_3.size + len(BEST_DISTANCES)


@dataclass(frozen=True)
class Comparison:
    """A published value, ours, and the p-value of their estimating the same thing."""

    label: str
    published: float
    short_run: str
    long_run: str
    pvalue: float

    @property
    def verdict(self) -> str:
        """Some of many comparisons fail by chance, so "differs" is Bonferroni-corrected."""
        if self.pvalue <= 0.05 / N_PUBLISHED:
            return "differs"
        return "borderline" if self.pvalue <= 0.05 else "agrees"


def rate_pvalue(published: float, replications: int, ours: Rate) -> float:
    """Fisher's exact test that two rejection rates estimate one probability."""
    theirs = round(published * replications)
    counts = [
        [theirs, replications - theirs],
        [ours.rejections, ours.replications - ours.rejections],
    ]
    return float(stats.fisher_exact(counts).pvalue)


def _median_pvalue(published: float, replications: int, ours: Floats) -> float:
    """A normal test, with the spread of a median taken from a bootstrap of the long run."""
    resampled = np.random.default_rng(0).choice(ours, (2000, replications))
    error = np.median(resampled, axis=1).std() * np.sqrt(1 + replications / len(ours))
    return float(2 * stats.norm.sf(abs(published - np.median(ours)) / error))


def _median_with_interval(values: Floats) -> str:
    below = max(int(stats.binom.ppf(0.025, len(values), 0.5)), 1)
    low, high = np.sort(values)[[below - 1, -below]]
    return f"{np.median(values):z.3f} ({low:z.3f}, {high:z.3f})"


def compare_table(
    published: pd.DataFrame, replications: int, long_run: Experiment
) -> list[Comparison]:
    """Every cell of a published table. Our short run is the start of the long one."""
    short_run = long_run.first(replications)
    short_rates, long_rates = short_run.rates, long_run.rates
    comparisons = []
    for key, row in published.iterrows():
        for column, value in row.items():
            if column == MEDIAN:
                short, long = (
                    _median_with_interval(r.contrasts[key]) for r in (short_run, long_run)
                )
                pvalue = _median_pvalue(value, replications, long_run.contrasts[key])
            else:
                short = short_rates[key][column].with_interval(2)
                long = long_rates[key][column].with_interval(3)
                pvalue = rate_pvalue(value, replications, long_rates[key][column])
            row_name = key if isinstance(key, str) else f"n = {key}"
            comparisons.append(Comparison(f"{row_name}, {column}", value, short, long, pvalue))
    return comparisons


def compare_best_distances(
    single: Mapping[str, BestDirection], repeated: Sequence[Mapping[str, float]]
) -> list[Comparison]:
    """Each published distance is one random search, so rank it among many of ours."""
    comparisons = []
    for name, published in BEST_DISTANCES.items():
        ours = np.array([search[name] for search in repeated])
        tail = 1 + min(np.count_nonzero(ours <= published), np.count_nonzero(ours >= published))
        middle, low, high = np.quantile(ours, [0.5, 0.025, 0.975])
        spread = f"{middle:.3f} ({low:.3f}, {high:.3f})"
        pvalue = float(min(1.0, 2 * tail / (len(ours) + 1)))
        comparisons.append(
            Comparison(name, published, f"{single[name].distance:.3f}", spread, pvalue)
        )
    return comparisons


def record(comparisons: list[Comparison]) -> pd.DataFrame:
    rows = {
        c.label: {
            "Published": c.published,
            "Ours, same count": c.short_run,
            "Ours, long run": c.long_run,
            "Verdict": c.verdict if c.verdict == "agrees" else f"{c.verdict} (p = {c.pvalue:.1g})",
        }
        for c in comparisons
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Cell")
