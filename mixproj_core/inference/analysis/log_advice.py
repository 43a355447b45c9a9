"""Whether a study's curves would be better analysed as their logarithms."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Floats, Integers
from mixproj_core.design.numbering import renumbered
from mixproj_core.engine.pool import subtract_stratum_means
from mixproj_core.inference.means.scaling import scaled_to_one, standardized, thinned

_MOST_POINTS = 64  # that stand for all
# At an average point, the log likelihood must gain this much in all, and this much for each curve.
_CLEAR_GAIN = 2.0
_USEFUL_GAIN = 0.03
_LEAST_SKEWNESS = 0.3
_ROUNDING = 1e-9


def note_on_logarithms(values: Floats, cells: Integers) -> Iterator[str]:
    """Yield advice if the curves, in shape (curves, points, channels), are better off as logs."""
    if values.min() > 0 and _logarithms_fit_better(values, renumbered(cells)):
        flag = suggest(log=True)
        yield Message(
            "The curves are positive and skewed, and their logarithms are nearer to Gaussian. If "
            f"ratios would answer your question as well as differences, pass {flag}, or log=True "
            "in Python. Choose by the question, and not by the p-value.",
            flag,
        )


def _logarithms_fit_better(values: Floats, cells: Integers) -> bool:
    """Compare two Gaussian models with a mean for each cell: of the values, and of their logs."""
    columns = scaled_to_one(thinned(values, _MOST_POINTS).reshape(len(values), -1))
    logs = np.log(columns)
    residuals = subtract_stratum_means(columns, cells)
    log_spreads = subtract_stratum_means(logs, cells).std(axis=0)
    varies = log_spreads > _ROUNDING
    if not varies.any():
        return False
    residuals, logs = residuals[:, varies], logs[:, varies]
    # The mean log is the Jacobian's part, which makes the two likelihoods comparable.
    gain = np.mean(np.log(residuals.std(axis=0) / log_spreads[varies]) - logs.mean(axis=0))
    is_skewed = np.mean(standardized(residuals) ** 3) > _LEAST_SKEWNESS
    return bool(is_skewed and gain > max(_USEFUL_GAIN, _CLEAR_GAIN / len(values)))
