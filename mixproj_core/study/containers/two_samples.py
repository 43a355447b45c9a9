"""The arguments x and y of a two-sample function, lined up and checked as one study."""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.options import switch
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.threads import inside_replication
from mixproj_core.limits import check_size
from mixproj_core.study.axis import Axis, counted_axis
from mixproj_core.study.checks.context import Context
from mixproj_core.study.checks.misreads import check
from mixproj_core.study.checks.recording import recording_warnings
from mixproj_core.study.names import is_missing
from mixproj_core.study.point_labels import parse_axis
from mixproj_core.study.study import Study, codes_of

from .alignment import LinedUp, line_up, partners
from .curves import Curves, as_series, check_finite, grid_for_bases, is_instance, unpack
from .screen import looks_plain

# The names of the designs, as results hold them.
INDEPENDENT = "independent"
PAIRED = "paired"
STRATIFIED = "stratified"

_DOMAIN_TOLERANCE = 1e-9  # of the domain's length


class TwoSamples(NamedTuple):
    """Two groups of curves on the same points and channels. Paired curves share a row."""

    x: Floats  # curves x points, or curves x points x channels
    y: Floats
    design: str  # INDEPENDENT, PAIRED or STRATIFIED
    strata: Integers | None  # a code for each row of x, then for each row of y
    axis: Axis
    channels: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()


def as_two_samples(x: Any, y: Any, *, paired: bool = False, strata: Any = None) -> TwoSamples:
    """Line up two containers of curves and check them. New warnings are also Python warnings.

    Simulations call this very often, so two bare matrices take a path that costs microseconds:
    they have no labels to line up, and `looks_plain` usually spares them the checks.
    """
    if switch("paired", paired) and strata is not None:
        raise ValueError("give paired or strata, not both: pairs already stay within their strata")
    if type(x) is not np.ndarray or type(y) is not np.ndarray:
        x, y = _made_comparable(x, y)
    x_curves, y_curves = unpack(x, "x"), unpack(y, "y")
    n_x, n_points, n_channels = x_curves.values.shape
    check_size(n_x + len(y_curves.values), n_points * n_channels, "x and y together")

    are_bare = x_curves.points is None and y_curves.points is None and x_curves.is_matrix
    if are_bare and y_curves.values.shape[1:] == (n_points, 1):
        lined_up = LinedUp([x_curves.values, y_curves.values], counted_axis(n_points), None, [], [])
    else:
        lined_up = line_up([x_curves, y_curves])
    x_values, y_values = lined_up.values
    are_matrices = n_channels == 1 and x_curves.is_matrix and y_curves.is_matrix
    if are_matrices:
        x_values, y_values = x_values[:, :, 0], y_values[:, :, 0]
    x_values, y_values = np.ascontiguousarray(x_values), np.ascontiguousarray(y_values)

    design = INDEPENDENT
    codes: Integers | None = None
    if paired:
        design = PAIRED
        codes = np.tile(np.arange(n_x), 2)
        y_values = y_values[partners(x_curves, y_curves)]
    elif strata is not None:
        design = STRATIFIED
        codes = _stratum_codes(strata, x_curves, y_curves)

    warnings: tuple[str, ...] = ()  # bare matrices bring none of their own
    if not (are_bare and are_matrices and looks_plain(x_values, y_values)):
        warnings = _check_and_warn(x_curves, y_curves, lined_up, None if paired else codes)
    return TwoSamples(x_values, y_values, design, codes, lined_up.axis, lined_up.channels, warnings)


def _check_and_warn(
    x: Curves, y: Curves, lined_up: LinedUp, strata: Integers | None
) -> tuple[str, ...]:
    """Issue the new warnings, and return them after those that the curves came with."""
    check_finite(x)
    check_finite(y)
    new = list(lined_up.warnings)
    were_checked = x.warnings is not None and y.warnings is not None
    if not were_checked and not inside_replication.get():
        study = _as_one_study(x, y, lined_up, strata)
        new += [*check(study, Context()), *recording_warnings(study)]
    warn_caller(new)
    earlier = [*(x.warnings or ()), *(y.warnings or ())]
    return tuple(dict.fromkeys([*earlier, *new]))


def _as_one_study(x: Curves, y: Curves, lined_up: LinedUp, strata: Integers | None) -> Study:
    return Study(
        values=np.concatenate(lined_up.values),
        axis=lined_up.axis,
        channels=lined_up.channels,
        table={name: [*x.table[name], *y.table[name]] for name in x.table if name in y.table},
        groups=["x"] * len(x.values) + ["y"] * len(y.values),
        strata=None if strata is None else strata.tolist(),
        origins=[f"{part.name}[{row}]" for part in (x, y) for row in range(len(part.values))],
    )


def _made_comparable(x: Any, y: Any) -> tuple[Any, Any]:
    """Give two DataArrays one order of dimensions, and evaluate any FDataBasis on a grid."""
    are_data_arrays = all(is_instance(group, "xarray", "DataArray") for group in (x, y))
    if are_data_arrays and set(x.dims) == set(y.dims):
        return x, y.transpose(*x.dims)

    bases = [group for group in (x, y) if is_instance(group, "skfda.representation", "FDataBasis")]
    if not bases:
        return x, y
    if any(basis.dim_domain != 1 for basis in bases):
        raise ValueError("an FDataBasis must hold curves of one variable")
    if len(bases) == 2:
        return _on_an_even_grid(x, y)
    if bases[0] is x:
        return _on_the_grid_of(x, unpack(y, "y")), y
    return x, _on_the_grid_of(y, unpack(x, "x"))


def _on_an_even_grid(x: Any, y: Any) -> tuple[Any, Any]:
    start, stop = x.domain_range[0]
    tolerance = _DOMAIN_TOLERANCE * (stop - start)
    if not np.allclose(x.domain_range, y.domain_range, rtol=0, atol=tolerance):
        raise ValueError(
            f"x and y have different domains: {x.domain_range[0]} and {y.domain_range[0]}"
        )
    grid = grid_for_bases(x, y)
    return _evaluated(x, grid), _evaluated(y, grid)


def _on_the_grid_of(basis: Any, other: Curves) -> Any:
    start, stop = basis.domain_range[0]
    axis = None if other.points is None else parse_axis(other.points)
    if axis is None or axis.labels or axis.positions.min() < start or axis.positions.max() > stop:
        raise ValueError(
            f"one group is an FDataBasis on [{start:g}, {stop:g}], so the other needs grid "
            "points inside that interval; or evaluate it yourself with .to_grid(points)"
        )
    return _evaluated(basis, np.sort(axis.positions))


def _evaluated(basis: Any, grid: Floats) -> Any:
    return basis.to_grid(grid).copy(sample_names=basis.sample_names)


def _stratum_codes(strata: Any, x: Curves, y: Curves) -> Integers:
    """Check the argument `strata`, and number the stratum of each curve of x and then of y."""
    labels = _stratum_labels(strata, x, y)
    n_x, n_y = len(x.values), len(y.values)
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


def _stratum_labels(strata: Any, x: Curves, y: Curves) -> list[Any]:
    """Return one list, from a Series indexed by the curves' ids, a list, or a list a group."""
    strata = as_series(strata)
    if isinstance(strata, str) or not hasattr(strata, "__len__"):
        raise ValueError(f"strata must hold one label for each curve, not {strata!r}")
    if is_instance(strata, "pandas", "Series") and x.ids is not None and y.ids is not None:
        ids = [*x.ids, *y.ids]
        if strata.index.is_unique and len(set(ids)) == len(ids) and set(ids) <= set(strata.index):
            strata = strata.loc[ids]

    labels = list(strata)
    is_a_list_a_group = len(labels) == 2 and all(np.ndim(part) == 1 for part in labels)
    if not is_a_list_a_group:
        return labels
    x_labels, y_labels = labels
    if len(x_labels) != len(x.values) or len(y_labels) != len(y.values):
        raise ValueError(
            f"strata has {len(x_labels)} and {len(y_labels)} labels "
            f"for {len(x.values)} and {len(y.values)} curves"
        )
    return [*x_labels, *y_labels]
