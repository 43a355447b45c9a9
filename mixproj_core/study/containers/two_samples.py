"""The arguments x and y of a two-sample function, lined up and checked as one study."""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.options import switch
from mixproj_core._common.problems import emit
from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.threads import inside_replication
from mixproj_core.limits import check_size
from mixproj_core.study.axis import Axis, counted_axis
from mixproj_core.study.checks.misreads import Context, check
from mixproj_core.study.checks.recording import recording_doubts
from mixproj_core.study.names import is_missing
from mixproj_core.study.point_labels import parse_axis
from mixproj_core.study.study import Study, codes_of

from .alignment import LinedUp, line_up, partners
from .curves import POINTS_FOR_BASIS, Curves, as_series, check_finite, is_instance, unpack
from .screen import looks_plain


class TwoSamples(NamedTuple):
    x: Floats  # curves x points, or curves x points x channels
    y: Floats
    design: str  # "independent", "paired" or "stratified"
    strata: Integers | None  # a code for each row of x, then for each row of y
    axis: Axis
    channels: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()


def _on_grid(basis: Any, grid: Floats) -> Any:
    return basis.to_grid(grid).copy(sample_names=basis.sample_names)


def _made_comparable(x: Any, y: Any) -> tuple[Any, Any]:
    """Evaluate an FDataBasis on the other group's grid, or both on an even one."""
    if all(is_instance(g, "xarray", "DataArray") for g in (x, y)) and set(x.dims) == set(y.dims):
        return x, y.transpose(*x.dims)
    bases = [g for g in (x, y) if is_instance(g, "skfda.representation", "FDataBasis")]
    if not bases:
        return x, y
    if any(basis.dim_domain != 1 for basis in bases):
        raise ValueError("an FDataBasis must hold curves of one variable")
    start, stop = bases[0].domain_range[0]
    if len(bases) == 2:
        if not np.allclose(x.domain_range, y.domain_range, rtol=0, atol=1e-9 * (stop - start)):
            raise ValueError(
                f"x and y have different domains: {x.domain_range[0]} and {y.domain_range[0]}"
            )
        grid = np.linspace(start, stop, max(POINTS_FOR_BASIS, 4 * x.n_basis, 4 * y.n_basis))
        return _on_grid(x, grid), _on_grid(y, grid)
    points = unpack(y, "y").points if bases[0] is x else unpack(x, "x").points
    axis = None if points is None else parse_axis(points)
    if axis is None or axis.labels or axis.positions.min() < start or axis.positions.max() > stop:
        raise ValueError(
            f"one group is an FDataBasis on [{start:g}, {stop:g}], so the other needs grid "
            "points inside that interval; or evaluate it yourself with .to_grid(points)"
        )
    evaluated = _on_grid(bases[0], np.sort(axis.positions))
    return (evaluated, y) if bases[0] is x else (x, evaluated)


def _stratum_codes(strata: Any, x: Curves, y: Curves) -> Integers:
    n_x, n_y, strata = len(x.values), len(y.values), as_series(strata)
    if isinstance(strata, str) or not hasattr(strata, "__len__"):
        raise ValueError(f"strata must hold one label for each curve, not {strata!r}")
    if is_instance(strata, "pandas", "Series") and x.ids is not None and y.ids is not None:
        ids = [*x.ids, *y.ids]
        if strata.index.is_unique and len(set(ids)) == len(ids) and set(ids) <= set(strata.index):
            strata = strata.loc[ids]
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
    for index, label in enumerate(labels):
        if is_missing(label) or isinstance(label, list | np.ndarray):
            raise ValueError(f"strata needs one label for curve {index}, but has {label!r}")
    if set(labels[:n_x]).isdisjoint(labels[n_x:]):
        raise ValueError(
            "no stratum holds curves of both groups, so strata and groups cannot be told apart"
        )
    return codes_of(labels)


def _doubts(x: Curves, y: Curves, lined: LinedUp, strata: Any) -> list[str]:
    """Run the checks on the two groups as one study."""
    table = {name: [*x.table[name], *y.table[name]] for name in x.table if name in y.table}
    study = Study(
        np.concatenate(lined.values),
        lined.axis,
        lined.channels,
        table,
        groups=["x"] * len(x.values) + ["y"] * len(y.values),
        strata=None if strata is None else strata.tolist(),
        origins=[f"{part.name}[{row}]" for part in (x, y) for row in range(len(part.values))],
    )
    return [*check(study, Context()), *recording_doubts(study)]


def as_two_samples(x: Any, y: Any, *, paired: bool = False, strata: Any = None) -> TwoSamples:
    if switch("paired", paired) and strata is not None:
        raise ValueError("give paired or strata, not both: pairs already stay within their strata")
    if type(x) is not np.ndarray or type(y) is not np.ndarray:
        x, y = _made_comparable(x, y)
    first, second = unpack(x, "x"), unpack(y, "y")
    n_x, n_points, n_channels = first.values.shape
    check_size(n_x + len(second.values), n_points * n_channels, "x and y together")
    bare = first.points is None and second.points is None and first.is_matrix
    if bare and second.values.shape[1:] == (n_points, 1):
        lined = LinedUp([first.values, second.values], counted_axis(n_points), None, [], [])
    else:
        lined = line_up([first, second])
    is_matrix = n_channels == 1 and first.is_matrix and second.is_matrix
    a, b = lined.values
    if is_matrix:
        a, b = a[:, :, 0], b[:, :, 0]
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)

    design = "independent"
    codes: Integers | None = None
    if paired:
        design, codes, b = "paired", np.tile(np.arange(n_x), 2), b[partners(first, second)]
    elif strata is not None:
        design, codes = "stratified", _stratum_codes(strata, first, second)

    if not (bare and is_matrix and looks_plain(a, b)):
        check_finite(first)
        check_finite(second)
        if None in (first.warnings, second.warnings) and not inside_replication.get():
            lined.warnings += _doubts(first, second, lined, None if paired else codes)
        emit(lined.warnings)
    carried = (*(first.warnings or ()), *(second.warnings or ()), *lined.warnings)
    warnings = tuple(dict.fromkeys(carried)) if carried else ()
    return TwoSamples(a, b, design, codes, lined.axis, lined.channels, warnings)
