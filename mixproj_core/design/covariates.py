"""How each covariate enters the linear model."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import quoted
from mixproj_core.engine.pool import less_stratum_means, stratum_means

_MOST_LEVELS = 100
_MOST_CODES, _UNITS_A_CODE = 8, 4  # for whole numbers to be taken for categories
_FEWEST_CHANGES = 3  # subjects, for a covariate's change to be fitted: one birthday is none
_ROUNDING = 1e-9  # beside a column's size
_CONFOUNDED = 1e-6  # what is left of a covariate within the groups
_PLACE = re.compile(r"(site|cent(er|re)|clinic|hospital|lab|batch|scanner|device|operator)s?", re.I)
ASSUMPTIONS = (
    "With covariates the test is of means alone, and its p-value is approximate. It allows unequal "
    "spread, but needs each covariate to act as it was entered, and alike in all groups. It can "
    "reject too often with small groups of skewed curves."
)


def _are_codes(name: str, numbers: Floats, unit: Integers, group: Integers) -> bool:
    """Categories fit whatever a slope would, so a few whole numbers are safer as those."""
    levels = np.unique(numbers)
    is_place = any(map(_PLACE.fullmatch, re.findall("[A-Z]?[a-z]+|[A-Z]+", name)))
    most = min(_MOST_CODES, (unit.max() + 1) / _UNITS_A_CODE)
    if (levels % 1).any() or not 2 < len(levels) <= (_MOST_LEVELS if is_place else most):
        return False
    has_own_levels = (set(numbers[group == g]).isdisjoint(numbers[group != g]) for g in set(group))
    return is_place or not any(has_own_levels)


def _columns(name: str, entries: Any, unit: Integers, group: Integers) -> tuple[Floats, str]:
    is_numeric = isinstance(entries, np.ndarray) and entries.dtype.kind == "f"
    if is_numeric and not _are_codes(name, entries, unit, group):
        return entries[:, None], "as a slope"
    levels, codes = np.unique([str(entry) for entry in entries], return_inverse=True)
    if len(levels) > _MOST_LEVELS:
        raise ValueError(
            f"covariate {quoted(name)} has {len(levels):,} different labels; the limit is "
            f"{_MOST_LEVELS}. Give sites or batches as strata"
        )
    return np.eye(len(levels))[codes], f"as {len(levels)} categories"


def _mean_of_visit(columns: Floats, unit: Integers, visit: Mask) -> Floats:
    return stratum_means(columns[visit], unit[visit])


def _with_change(columns: Floats, unit: Integers, is_baseline: Mask) -> Floats:
    """The value at baseline may drive a curve's change, and so may the covariate's own change."""
    before = _mean_of_visit(columns, unit, is_baseline)
    change = _mean_of_visit(columns, unit, ~is_baseline) - before
    is_unusual = np.abs(change - np.median(change, axis=0)) > _ROUNDING * np.abs(columns).max()
    varies = np.count_nonzero(is_unusual.any(axis=1)) >= _FEWEST_CHANGES
    return np.column_stack([before, change]) if varies else before


def as_columns(
    covariates: Mapping[str, Any], unit: Integers, group: Integers, is_baseline: Mask
) -> tuple[Floats, list[str], list[str]]:
    """A row for each unit, the covariate of each column, and how each was entered, in words.

    The last three arguments have an entry for each curve.
    """
    parts, owners, entered = [np.empty((unit.max() + 1, 0))], [], []
    for name, entries in covariates.items():
        columns, how = _columns(name, entries, unit, group)
        if is_baseline.any():
            parts.append(_with_change(columns, unit, is_baseline))
            how += " at baseline" + " and in its change" * (parts[-1].shape[1] > columns.shape[1])
        else:
            parts.append(_mean_of_visit(columns, unit, ~is_baseline))
        owners += [name] * parts[-1].shape[1]
        entered.append(f"{quoted(name)} {how}")
    return np.column_stack(parts), owners, entered


def covariate_basis(covariates: Floats, strata: Integers) -> Floats:
    """Orthonormal columns for what the covariates add to the strata."""
    within = less_stratum_means(covariates - covariates[0], strata)
    sizes = np.linalg.norm(covariates - covariates[0], axis=0)
    vectors, values, _ = np.linalg.svd(within / np.where(sizes > 0, sizes, 1), full_matrices=False)
    return vectors[:, values > _ROUNDING]


def share_explained(covariates: Floats, strata: Integers, member: Mask) -> float:
    """How well the covariates predict membership of one group, within the strata."""
    contrast = less_stratum_means(member[:, None].astype(float), strata)[:, 0]
    fitted = covariate_basis(covariates, strata).T @ contrast
    return float(fitted @ fitted / (contrast @ contrast or 1))


def at_mean_covariates(
    values: Floats, covariates: Floats, group: Integers, strata: Integers
) -> Floats:
    """The curves less the covariates' effect, which is fitted within the groups and strata."""
    rows = values.reshape(len(values), -1)
    groups = covariate_basis(np.eye(group.max() + 1)[group], strata)
    own = covariate_basis(covariates, strata)
    effects = np.linalg.pinv(own - groups @ (groups.T @ own), _CONFOUNDED) @ (rows - rows[0])
    return (rows - own @ effects).reshape(values.shape)
