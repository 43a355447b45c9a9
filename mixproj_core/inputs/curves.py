"""One group of curves as a finite float matrix, with whatever labels it came with."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._jit import compiled
from .._types import Floats
from ..limits import check_size
from .names import NOT_POINTS, role_of

LARGEST_VALUE = 1e150  # squares and sums of larger values overflow
REGRID_HINT = "to_common_grid() puts such curves on one grid"


@dataclass(frozen=True)
class Curves:
    values: Floats
    points: Sequence[Any] | None = None  # column labels
    ids: Sequence[Any] | None = None  # row labels


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance`, without importing a slow library that the caller has not used."""
    if isinstance(value, np.ndarray) or module not in sys.modules:
        return False
    return isinstance(value, getattr(sys.modules[module], name, ()))


def as_curves(data: Any, name: str) -> Curves:
    points = ids = None
    if isinstance(data, list | tuple) and data and is_instance(data[0], "pandas", "Series"):
        data = sys.modules["pandas"].DataFrame(list(data))
    if is_instance(data, "skfda.representation", "FData"):
        if not is_instance(data, "skfda.representation", "FDataGrid"):
            raise ValueError(f"{name} is a {type(data).__name__}; {REGRID_HINT}")
        if (data.dim_domain, data.dim_codomain) != (1, 1):
            raise ValueError(f"{name} must hold real curves of one variable")
        ids = None if None in data.sample_names else list(data.sample_names)
        data, points = data.data_matrix[..., 0], data.grid_points[0].tolist()
    elif is_instance(data, "pandas", "DataFrame"):
        check_size(len(data), data.shape[1], name)
        for column, dtype in data.dtypes.items():
            if dtype.kind in "mM" or dtype.name == "category":
                raise ValueError(f"column {column!r} of {name} holds {dtype}, not curve values")
        data, points, ids = data.to_numpy(), data.columns.tolist(), data.index.tolist()
    values = _matrix(data, name, points)
    _check_finite(values, name, points)
    for label in dict.fromkeys([*points[:3], *points[-3:]] if points else []):
        if isinstance(label, str) and role_of(label) in NOT_POINTS:
            message = f"column {label!r} of {name} counts as a point; drop it if it is a label"
            warnings.warn(message, stacklevel=5)
    return Curves(values, points, ids)


def _place(name: str, row: int, column: int, points: Sequence[Any] | None) -> str:
    label = "" if points is None else f" (column {points[column]!r})"
    return f"{name}[{row}, {column}]{label}"


def _matrix(data: Any, name: str, points: Sequence[Any] | None) -> Floats:
    if isinstance(data, list | tuple) and all(hasattr(row, "__len__") for row in data):
        for row, curve in enumerate(data):
            if len(curve) != len(data[0]):
                raise ValueError(
                    f"the curves of {name} have unequal lengths: row 0 has {len(data[0])} points "
                    f"and row {row} has {len(curve)}; {REGRID_HINT}"
                )
        if any(isinstance(row, np.ma.MaskedArray) for row in data):
            data = np.ma.array(data)
    array = np.asarray(data)
    if array.ndim != 2:
        raise ValueError(f"{name} must be 2-D, with one curve a row, not of shape {array.shape}")
    if len(array) < 2:
        raise ValueError(f"{name} needs at least 2 curves, but has {len(array)}")
    if array.shape[1] < 2:
        raise ValueError(f"{name} needs at least 2 points a curve, but has {array.shape[1]}")
    check_size(len(array), array.shape[1], name)
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        row, column = np.argwhere(data.mask)[0]
        raise ValueError(f"{_place(name, row, column, points)} is masked; {REGRID_HINT}")
    if array.dtype.kind not in "biuf":
        for (row, column), cell in np.ndenumerate(array):
            is_text = isinstance(cell, str | bytes | complex | np.datetime64 | np.timedelta64)
            if is_text or not hasattr(cell, "__float__"):
                where = _place(name, row, column, points)
                raise ValueError(f"{where} is {str(cell)[:40]!r}, not a real number")
    # One memory layout, so that each kernel is compiled once.
    return np.array(array, float, order="C", copy=None if array.flags.writeable else True)


@compiled
def _count_usable(values: Floats) -> int:
    count = 0
    for index in range(len(values)):
        count += abs(values[index]) <= LARGEST_VALUE
    return count


def _check_finite(values: Floats, name: str, points: Sequence[Any] | None) -> None:
    if _count_usable(values.ravel()) == values.size:
        return
    row, column = np.argwhere(~(np.abs(values) <= LARGEST_VALUE))[0]
    value, where = values[row, column], _place(name, row, column, points)
    if np.isnan(value):
        raise ValueError(f"{where} is NaN; to_common_grid() fills gaps by interpolation")
    if np.isinf(value):
        raise ValueError(f"{where} is infinite")
    raise ValueError(f"{where} is {value:.3g}; values must not exceed {LARGEST_VALUE:g} in size")
