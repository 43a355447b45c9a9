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

N_PUBLISHED = TABLE_1.size + TABLE_2.size + TABLE_3.size + len(BEST_DISTANCES)  # numbers in all

_ALPHA = 0.05
_N_BOOTSTRAP_SAMPLES = 2000


@dataclass(frozen=True)
class Comparison:
    """A published value beside ours, with a test of whether they estimate the same thing.

    Attributes
    ----------
    label : str
        Which value it is, such as "Localized, Haar".
    published : float
        The paper's value.
    short_run, long_run : str
        Ours as text, from as many replications as the paper's and from many more.
    pvalue : float
        For the published value against our long run.
    """

    label: str
    published: float
    short_run: str
    long_run: str
    pvalue: float

    @property
    def verdict(self) -> str:
        """The p-value as a word: "agrees" above 0.05, and otherwise "borderline" or "differs".

        Some of many comparisons fail by chance, so "differs" needs p <= 0.05 even after a
        Bonferroni correction for all the published numbers.
        """
        if self.pvalue <= _ALPHA / N_PUBLISHED:
            return "differs"
        return "borderline" if self.pvalue <= _ALPHA else "agrees"


def rate_pvalue(published: float, replications: int, ours: Rate) -> float:
    """Test whether a published rejection rate and ours estimate the same probability.

    Parameters
    ----------
    published : float
        The published rate, from 0 to 1.
    replications : int
        The number of replications behind it.
    ours : Rate
        Our own rejections and replications.

    Returns
    -------
    float
        The two-sided p-value of Fisher's exact test.
    """
    published_rejections = round(published * replications)
    counts = [
        [published_rejections, replications - published_rejections],
        [ours.rejections, ours.replications - ours.rejections],
    ]
    return float(stats.fisher_exact(counts).pvalue)


def _median_pvalue(published: float, replications: int, ours: Floats) -> float:
    """Test a published median by a normal test, with its error from a bootstrap of our values."""
    resamples = np.random.default_rng(0).choice(ours, (_N_BOOTSTRAP_SAMPLES, replications))
    error_of_published = np.median(resamples, axis=1).std()
    # Our own median adds a variance that is smaller in proportion to its longer run.
    standard_error = error_of_published * np.sqrt(1 + replications / len(ours))
    z = abs(published - np.median(ours)) / standard_error
    return float(2 * stats.norm.sf(z))


def _median_with_interval(values: Floats) -> str:
    """Format the median with its 95% interval, whose ends are order statistics."""
    rank = max(int(stats.binom.ppf(_ALPHA / 2, len(values), 0.5)), 1)  # from either end
    ordered = np.sort(values)
    return f"{np.median(values):z.3f} ({ordered[rank - 1]:z.3f}, {ordered[-rank]:z.3f})"


def compare_table(
    published: pd.DataFrame, replications: int, long_run: Experiment
) -> list[Comparison]:
    """Compare every cell of one of the paper's tables with a long run of the same experiment.

    Rates are compared by Fisher's exact test, and medians by a bootstrap.

    Parameters
    ----------
    published : pandas.DataFrame
        `TABLE_1`, `TABLE_2` or `TABLE_3` of the module `published`.
    replications : int
        The number of replications behind that table. Our short run is that many from the start
        of the long one.
    long_run : Experiment
        Our own replications, of which there should be many more.

    Returns
    -------
    list of Comparison
        One for each cell, row by row.

    See Also
    --------
    record : Lay them out as a table.
    """
    short_run = long_run.first(replications)
    short_rates = short_run.rates
    long_rates = long_run.rates
    comparisons = []
    for key, row in published.iterrows():
        row_name = key if isinstance(key, str) else f"n = {key}"
        for column, value in row.items():
            if column == MEDIAN:
                short = _median_with_interval(short_run.contrasts[key])
                long = _median_with_interval(long_run.contrasts[key])
                pvalue = _median_pvalue(value, replications, long_run.contrasts[key])
            else:
                short = short_rates[key][column].with_interval(digits=2)
                long = long_rates[key][column].with_interval(digits=3)
                pvalue = rate_pvalue(value, replications, long_rates[key][column])
            comparisons.append(Comparison(f"{row_name}, {column}", value, short, long, pvalue))
    return comparisons


def _rank_pvalue(published: float, ours: Floats) -> float:
    """Return the two-sided Monte Carlo p-value of one value among many of ours."""
    n_as_extreme = min(np.count_nonzero(ours <= published), np.count_nonzero(ours >= published))
    return float(min(1.0, 2 * (1 + n_as_extreme) / (len(ours) + 1)))


def compare_best_distances(
    single: Mapping[str, BestDirection], repeated: Sequence[Mapping[str, float]]
) -> list[Comparison]:
    """Compare the two distances of the paper's Figure 3 with many searches of our own.

    Each published distance is the best of one random search, so it is ranked among ours.

    Parameters
    ----------
    single : mapping of str to BestDirection
        One search to show as our short run, as `experiments.figure_3_directions` returns it.
    repeated : sequence of mappings of str to float
        For each of many searches, its best distance under "Haar" and under "Fourier".

    Returns
    -------
    list of Comparison
        One for each law. Its long run is the median of our searches, and their central 95%.
    """
    comparisons = []
    for law, published in BEST_DISTANCES.items():
        ours = np.array([search[law] for search in repeated])
        median, low, high = np.quantile(ours, [0.5, 0.025, 0.975])
        comparisons.append(
            Comparison(
                label=law,
                published=published,
                short_run=f"{single[law].distance:.3f}",
                long_run=f"{median:.3f} ({low:.3f}, {high:.3f})",
                pvalue=_rank_pvalue(published, ours),
            )
        )
    return comparisons


def record(comparisons: list[Comparison]) -> pd.DataFrame:
    """Lay out comparisons with the paper as a table.

    Parameters
    ----------
    comparisons : list of Comparison
        From `compare_table` or `compare_best_distances`.

    Returns
    -------
    pandas.DataFrame
        A row for each, with the published value, our short and long runs, and the verdict. Any
        verdict but "agrees" comes with its p-value.
    """
    rows = {}
    for comparison in comparisons:
        verdict = comparison.verdict
        if verdict != "agrees":
            verdict += f" (p = {comparison.pvalue:.1g})"
        rows[comparison.label] = {
            "Published": comparison.published,
            "Ours, same count": comparison.short_run,
            "Ours, long run": comparison.long_run,
            "Verdict": verdict,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Cell")
