"""Two groups of curves and their design, checked and ready for a test."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats, Integers
from ..limits import check_size
from .alignment import align_columns, is_missing, label_numbers, paired_rows
from .curves import as_curves, is_instance

POINTS_FOR_BASIS = 128


@dataclass(frozen=True)
class Groups:
    x: Floats
    y: Floats
    grid: Floats  # the column labels if they are numbers, else 0, 1, 2, ...
    design: str  # "independent", "paired" or "stratified"
    strata: Integers | None  # a code for each row of x, then for each row of y


def _evaluate_bases(x: Any, y: Any) -> tuple[Any, Any]:
    """Evaluate an FDataBasis on the other group's grid, or both on an even one."""
    bases = [g for g in (x, y) if is_instance(g, "skfda.representation", "FDataBasis")]
    if not bases:
        return x, y
    if any((basis.dim_domain, basis.dim_codomain) != (1, 1) for basis in bases):
        raise ValueError("an FDataBasis must hold real curves of one variable")
    start, stop = bases[0].domain_range[0]
    if len(bases) == 2:
        if not np.allclose(x.domain_range, y.domain_range, rtol=0, atol=1e-9 * (stop - start)):
            raise ValueError(
                f"x and y have different domains: {x.domain_range[0]} and {y.domain_range[0]}"
            )
        grid = np.linspace(start, stop, max(POINTS_FOR_BASIS, 4 * x.n_basis, 4 * y.n_basis))
        return x.to_grid(grid), y.to_grid(grid)
    points = as_curves(y, "y").points if bases[0] is x else as_curves(x, "x").points
    numbers = None if points is None else label_numbers(points)
    if numbers is None or numbers.min() < start or numbers.max() > stop:
        raise ValueError(
            f"one group is an FDataBasis on [{start:g}, {stop:g}], so the other needs grid "
            "points inside that interval; or evaluate it yourself with .to_grid(points)"
        )
    evaluated = bases[0].to_grid(np.sort(numbers))
    return (evaluated, y) if bases[0] is x else (x, evaluated)


def _stratum_codes(strata: Any, n_x: int, n_y: int) -> Integers:
    if isinstance(strata, str) or not hasattr(strata, "__len__"):
        raise ValueError(f"strata must hold one label for each curve, not {strata!r}")
    labels = list(strata)
    if len(labels) == 2 and all(np.ndim(part) == 1 for part in labels):
        if (len(labels[0]), len(labels[1])) != (n_x, n_y):
            raise ValueError(
                f"strata has {len(labels[0])} and {len(labels[1])} labels "
                f"for {n_x} and {n_y} curves"
            )
        labels = [*labels[0], *labels[1]]
    if len(labels) != n_x + n_y:
        raise ValueError(
            f"strata has {len(labels)} labels for {n_x} + {n_y} curves; "
            "give those of x and then those of y"
        )
    codes: dict[Any, int] = {}
    for index, label in enumerate(labels):
        if is_missing(label) or isinstance(label, list | np.ndarray):
            raise ValueError(f"strata needs one label for curve {index}, but has {label!r}")
        codes.setdefault(label, len(codes))
    if set(labels[:n_x]).isdisjoint(labels[n_x:]):
        raise ValueError(
            "no stratum holds curves of both groups, so strata and groups cannot be told apart"
        )
    return np.array([codes[label] for label in labels])


def two_groups(x: Any, y: Any, *, paired: bool = False, strata: Any = None) -> Groups:
    if paired and strata is not None:
        raise ValueError("give paired or strata, not both: pairs already stay within their strata")
    x, y = _evaluate_bases(x, y)
    first, second = align_columns(as_curves(x, "x"), as_curves(y, "y"))
    (n_x, n_points), n_y = first.values.shape, len(second.values)
    check_size(n_x + n_y, n_points, "x and y together")
    grid = None if first.points is None else label_numbers(first.points)
    if grid is None:
        grid = np.arange(n_points, dtype=float)
    if paired:
        pairs = np.tile(np.arange(n_x), 2)
        return Groups(first.values, paired_rows(first, second), grid, "paired", pairs)
    if strata is None:
        return Groups(first.values, second.values, grid, "independent", None)
    return Groups(first.values, second.values, grid, "stratified", _stratum_codes(strata, n_x, n_y))
