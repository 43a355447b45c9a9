"""The covariates of a comparison: their columns in the linear model, and the adjustment by them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import quoted
from mixproj_core.engine.pool import subtract_stratum_means
from mixproj_core.study.columns.policies import MOST_CATEGORIES, covariate_holds_codes

from .unit_codes import UnitCodes, unit_means

NEARLY_DETERMINED = 0.6  # the R² with which covariates predict a group
# A covariate's change is fitted only if this many units change unusually: one birthday is too few.
_MIN_UNUSUAL_CHANGES = 3
_ROUNDING_TOLERANCE = 1e-9  # relative to the size of a column
_CONFOUNDING_TOLERANCE = 1e-6  # for what is left of a covariate within the groups


class CovariateColumns(NamedTuple):
    """The covariates of a design, as columns of the linear model."""

    columns: Floats  # of shape (n_units, n_columns)
    names: list[str]  # for each column, the covariate that it came from
    entered: list[str]  # for each covariate, how it entered, such as "'age' as a slope"


def covariate_columns(
    covariates: Mapping[str, Any], codes: UnitCodes, is_baseline: Mask
) -> CovariateColumns:
    """Code each covariate as a slope or as categories, and average it over each unit's curves.

    Each covariate and `is_baseline` have an entry for each curve.
    """
    blocks = [np.empty((len(codes.group), 0))]
    names: list[str] = []
    entered = []
    for name, entries in covariates.items():
        curve_columns, how = _columns_by_curve(name, entries, codes.unit, codes.group[codes.unit])
        if is_baseline.any():
            unit_columns = _baseline_and_change(curve_columns, codes, is_baseline)
            has_change = unit_columns.shape[1] > curve_columns.shape[1]
            how += " at baseline and in its change" if has_change else " at baseline"
        else:
            unit_columns = _means_at_visit(curve_columns, codes, ~is_baseline)
        blocks.append(unit_columns)
        names += [name] * unit_columns.shape[1]
        entered.append(f"{quoted(name)} {how}")
    return CovariateColumns(np.column_stack(blocks), names, entered)


def _columns_by_curve(
    name: str, entries: Any, unit: Integers, group: Integers
) -> tuple[Floats, str]:
    """Return a covariate's numbers, or an indicator of each category, and which of the two."""
    is_numeric = isinstance(entries, np.ndarray) and entries.dtype.kind == "f"
    if is_numeric and not covariate_holds_codes(name, entries, unit, group):
        return entries[:, None], "as a slope"
    categories, codes = np.unique([str(entry) for entry in entries], return_inverse=True)
    if len(categories) > MOST_CATEGORIES:
        raise ValueError(
            f"covariate {quoted(name)} has {len(categories):,} different labels; the limit is "
            f"{MOST_CATEGORIES}. Give sites or batches as strata"
        )
    return np.eye(len(categories))[codes], f"as {len(categories)} categories"


def _means_at_visit(columns: Floats, codes: UnitCodes, at_visit: Mask) -> Floats:
    member = None if codes.member is None else codes.member[at_visit]
    return unit_means(columns[at_visit], codes.unit[at_visit], member)


def _baseline_and_change(columns: Floats, codes: UnitCodes, is_baseline: Mask) -> Floats:
    """Return each unit's columns at baseline, followed by their change if that varies enough.

    The value at baseline may drive a curve's change, and so may the covariate's own change.
    """
    at_baseline = _means_at_visit(columns, codes, is_baseline)
    change = _means_at_visit(columns, codes, ~is_baseline) - at_baseline
    tolerance = _ROUNDING_TOLERANCE * np.abs(columns).max()
    is_unusual = (np.abs(change - np.median(change, axis=0)) > tolerance).any(axis=1)
    if np.count_nonzero(is_unusual) < _MIN_UNUSUAL_CHANGES:
        return at_baseline
    return np.column_stack([at_baseline, change])


def covariate_basis(covariates: Floats, strata: Integers) -> Floats:
    """Return an orthonormal basis, of shape (n_units, rank), for what covariates add to strata."""
    shifted = covariates - covariates[0]  # so that a constant column is exactly zero
    norms = np.linalg.norm(shifted, axis=0)
    within_strata = subtract_stratum_means(shifted, strata) / np.where(norms > 0, norms, 1)
    vectors, singular_values, _ = np.linalg.svd(within_strata, full_matrices=False)
    return vectors[:, singular_values > _ROUNDING_TOLERANCE]


def share_explained(covariates: Floats, strata: Integers, in_group: Mask) -> float:
    """Return the R² with which the covariates predict membership of a group, within the strata."""
    membership = subtract_stratum_means(in_group[:, None].astype(float), strata)[:, 0]
    total_squares = membership @ membership
    if total_squares == 0:
        return 0.0
    coordinates = covariate_basis(covariates, strata).T @ membership
    return float(coordinates @ coordinates / total_squares)


def at_mean_covariates(
    values: Floats, covariates: Floats, group: Integers, strata: Integers
) -> Floats:
    """Return each unit's curve less the covariates' effect, as in an analysis of covariance.

    The effect is fitted within groups and strata: by the Frisch-Waugh-Lovell theorem, it is the
    regression of the curves on what is left of the covariates once those are fitted.
    """
    rows = values.reshape(len(values), -1)
    group_indicators = np.eye(group.max() + 1)[group]
    group_basis = covariate_basis(group_indicators, strata)
    basis = covariate_basis(covariates, strata)
    within_groups = basis - group_basis @ (group_basis.T @ basis)
    slopes = np.linalg.pinv(within_groups, _CONFOUNDING_TOLERANCE) @ (rows - rows[0])
    return (rows - basis @ slopes).reshape(values.shape)
