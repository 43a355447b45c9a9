"""The forms that the argument `covariates` can take, and whether each holds numbers or labels."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mixproj_core.study.study import PerCurve

from .curves import is_frame
from .per_curve import ColumnNames, mark_column_names

_FEWEST_CURVES_A_LABEL = 3  # on average, for text to count as labels even if it reads as numbers


def covariates_by_name(covariates: Any, curves: Any) -> dict[str, Any]:
    """Return each covariate under its name, as the name of a column or as its entries."""
    covariates = mark_column_names(covariates, curves, usually_names=True)
    if covariates is None:
        return {}
    if isinstance(covariates, str):
        return {covariates: covariates}
    if isinstance(covariates, ColumnNames):
        return {name: name for name in covariates}
    if isinstance(covariates, Mapping):
        return {str(name): column for name, column in covariates.items()}
    if is_frame(covariates):
        return {str(name): covariates[name] for name in covariates.columns}
    is_series = hasattr(covariates, "to_numpy") and len(covariates.shape) == 1
    if is_series:
        return {str(covariates.name or "covariate"): covariates}
    if np.ndim(covariates) == 2:
        columns = np.asarray(covariates, dtype=object).T
        return {f"covariate {number}": column for number, column in enumerate(columns, 1)}
    return {"covariate": covariates} if np.size(covariates) else {}


def holds_labels(given: Any, entries: PerCurve, curves: Any) -> bool:
    """Return whether a covariate holds labels, even if they read as numbers.

    Categories do, and so does text that repeats. A column that was read from a file is always
    text, so there that says nothing.
    """
    if isinstance(given, str):
        if not (is_frame(curves) and given in curves.columns):
            return False
        given = curves[given]
    is_categorical = str(getattr(given, "dtype", "")).casefold().startswith(("categor", "enum"))
    repeats = len(set(entries)) * _FEWEST_CURVES_A_LABEL <= len(entries)
    return is_categorical or (isinstance(entries[0], str) and repeats)
