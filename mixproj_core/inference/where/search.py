"""Test every window, hat and frequency of every channel at once, by the single-step max-T method.

At each place, let e be the squared z of one group's total score, and v the number of curves less
the number of strata. Then 1 - e / v is the share of the variance that the groups leave unexplained,
and the place's statistic is the weighted likelihood ratio L = w (1 - e / v) ** (-v / 2). The code
works with L ** (-2 / v), which is linear in e, and so looks for minima.

The weights w must not depend on the data: the proof of the family-wise error needs each place's
statistic to be a function of that place alone.
"""

from dataclasses import dataclass

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.engine.progress import advance
from mixproj_core.engine.reductions import lowest_residuals
from mixproj_core.engine.scorer import Scorer
from mixproj_core.engine.scores import Scores
from mixproj_core.engine.windows import Windows, hat_windows, scan_windows, single_windows
from mixproj_core.inference.adaptive import families
from mixproj_core.inference.means.directions import tapered_spectra

from .rhythms import pooled_mean

# The prior weight of each list of places. Within one, every length of window has the same total.
LIST_WEIGHTS = {"means": 1.0, "ranks": 0.5, "spread": 0.2, "hats": 0.5, "waves": 0.2, "power": 0.2}
_LISTS_OF_RANKS = ("ranks", "spread", "power")
_TIE_TOLERANCE = 1e-11  # statistics this close count as tied, which can only raise a p-value


@dataclass(frozen=True)
class Scan:
    """The statistics of one list of places in one channel. The lower, the stronger the evidence."""

    observed: Floats  # for each place
    minima: Floats  # over the places, for each labelling


def _scan(scorer: Scorer, name: str, scores: Scores, windows: Windows, weights: Floats) -> Scan:
    """Return w ** (-2 / v) * (1 - e / v) for the sums of the scores over each window."""
    scheme = scorer.labellings.scheme
    n_strata = len(scheme.sizes)
    df = max(scorer.n_curves - n_strata, 1)
    # A few ranks can fit the groups perfectly by chance, which measured values do not.
    evidence_of_perfect_fit = df + 1 if name in _LISTS_OF_RANKS else df

    # The statistic is intercept - slope * (total - mean)², since e is precision * (total - mean)².
    (means,), (precisions,) = scorer.moments(scores, windows)
    intercepts = (LIST_WEIGHTS[name] * weights) ** (-2 / df)
    slopes = intercepts * precisions / evidence_of_perfect_fit
    minima = scorer.reduce(lowest_residuals, scores, windows, means, slopes, intercepts)

    running_totals = np.zeros(len(scores) + 1)
    np.cumsum(np.einsum("ij,j->i", scores, scheme.observed[0], dtype=float), out=running_totals[1:])
    totals = running_totals[windows.stops] - running_totals[windows.starts]
    advance(1 / len(LIST_WEIGHTS))
    return Scan(intercepts - slopes * (totals - means) ** 2, minima)


def _scan_over_windows(scorer: Scorer, name: str, scores: Scores) -> Scan:
    windows = scan_windows(len(scores))
    return _scan(scorer, name, scores, windows, windows.weights)


def _scan_each_row(
    scorer: Scorer, name: str, scores: Scores, weights: Floats | None = None
) -> Scan:
    rows = single_windows(len(scores))
    return _scan(scorer, name, scores, rows, rows.weights if weights is None else weights)


def _scan_points(scorer: Scorer, for_location: Floats, for_spread: Floats) -> dict[str, Scan]:
    n_points = for_location.shape[1]
    points = scorer.transform(np.transpose, for_location)
    means = _scan_over_windows(scorer, "means", scorer.value_scores([points], n_points))
    order = scorer.sort([points], n_points)
    del points  # as large as the data
    ranks = _scan_over_windows(scorer, "ranks", scorer.rank_scores(order, "location"))
    if for_spread is not for_location:
        order = scorer.sort([scorer.transform(np.transpose, for_spread)], n_points)
    spread = _scan_over_windows(scorer, "spread", scorer.rank_scores(order, "distance"))
    return {"means": means, "ranks": ranks, "spread": spread}


def _scan_hats(scorer: Scorer, curves: Floats) -> dict[str, Scan]:
    hats = families.hats(curves)
    if hats.size == 0:
        return {}
    scores = scorer.value_scores(hats.projections(scorer.transform), hats.size)
    return {"hats": _scan_each_row(scorer, "hats", scores, hat_windows(curves.shape[1]).weights)}


def _fourier_coefficients(scorer: Scorer, curves: Floats) -> Floats:
    """Return a row for each frequency's cosine and then one for its sine, a curve a column."""
    mean = pooled_mean(curves)
    return scorer.transform(lambda some: tapered_spectra(some, mean).view(float).T, curves)


def _scan_frequencies(scorer: Scorer, for_location: Floats, for_spread: Floats) -> dict[str, Scan]:
    coefficients = _fourier_coefficients(scorer, for_location)
    waves = _scan_each_row(scorer, "waves", scorer.value_scores([coefficients], len(coefficients)))
    if for_spread is not for_location:
        coefficients = _fourier_coefficients(scorer, for_spread)
    largest = max(coefficients.max(), -coefficients.min())
    if largest != 0:  # so that no square overflows or vanishes
        coefficients /= largest
    n_frequencies = len(coefficients) // 2
    order = scorer.sort([coefficients[::2] ** 2 + coefficients[1::2] ** 2], n_frequencies)
    power = _scan_each_row(scorer, "power", scorer.rank_scores(order, "location"))
    return {"waves": waves, "power": power}


def scan_channel(scorer: Scorer, for_location: Floats, for_spread: Floats) -> dict[str, Scan]:
    """Return the scan of each list of places in one channel, by the list's name.

    The curves in which to seek location and spread are one array, except for pairs.
    """
    return {
        **_scan_points(scorer, for_location, for_spread),
        **_scan_hats(scorer, for_location),
        **_scan_frequencies(scorer, for_location, for_spread),
    }


def adjusted_pvalues(
    channels: list[dict[str, Scan]], reference: slice, n_searches: int
) -> list[dict[str, Floats]]:
    """Return each place's p-value, adjusted for all places of all channels.

    That is the share of the labellings whose minimum is as low as the place's observed statistic.
    It is then multiplied by the number of searches like this one, by Bonferroni's rule.
    """
    minima = np.min([scan.minima for scans in channels for scan in scans.values()], axis=0)
    minima = np.sort(minima[reference])

    def adjusted(scan: Scan) -> Floats:
        tolerance = _TIE_TOLERANCE * (1 + np.abs(scan.observed))
        n_as_low = minima.searchsorted(scan.observed + tolerance)
        return np.minimum(n_searches * n_as_low / len(minima), 1)

    return [{name: adjusted(scan) for name, scan in scans.items()} for scans in channels]
