"""Put irregular, gappy or unequal-length curves on one grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.options import whole_number
from mixproj_core._common.problems import emit
from mixproj_core._common.types import Floats, Mask
from mixproj_core._common.wording import listed
from mixproj_core.limits import check_size

from .containers.curves import is_instance
from .point_labels import ordered_axis, parse_axis

_MOST_LOST = 0.3  # of the range that a typical curve covers


@dataclass(frozen=True)
class Sampled:
    at: Floats
    values: Floats  # points x channels, with NaN for a gap


def check_grid(curves: Sequence[Sampled], n_points: int) -> None:
    """Refuse a hopeless grid before anything is allocated."""
    check_size(len(curves), n_points * curves[0].values.shape[1], "the common grid")
    longest = max(len(curve.at) for curve in curves)
    if n_points > max(100_000, 100 * longest):
        raise ValueError(
            f"a grid of {n_points:,} points adds nothing to curves of at most {longest:,}; "
            "choose a number near theirs"
        )


def extents(curves: Sequence[Sampled], names: Sequence[str]) -> Floats:
    """Where each curve starts and ends, in all its channels. NaN if it has under 2 values."""
    found = np.full((len(curves), 2), np.nan)
    for row, curve in enumerate(curves):
        ends = []
        for values in curve.values.T:
            at = np.sort(curve.at[~np.isnan(values)])
            if not np.isfinite(at).all() or np.isinf(values).any():
                raise ValueError(
                    f"{names[row]} has an infinite value, or a time that is not finite"
                )
            if (repeated := at[1:][np.diff(at) == 0]).size:
                raise ValueError(f"{names[row]} has two values at time {repeated[0]:g}")
            ends.append((at[0], at[-1]) if len(at) else (np.inf, -np.inf))
        start, stop = max(end[0] for end in ends), min(end[1] for end in ends)
        if start < stop:
            found[row] = start, stop
    return found


def short_curves(
    ends: Floats, stretch: bool, span: Callable[[float, float], str]
) -> tuple[Mask, str]:
    """The curves that cut much of the range for all the others, and that loss in words."""
    short = np.isnan(ends[:, 0])
    if stretch or short.all():
        return short, ""
    starts, stops = ends[~short].T
    # Three curves in ten may be enough to show how long the curves were meant to be.
    start = float(np.quantile(starts, 0.3, method="higher"))
    stop = float(np.quantile(stops, 0.7, method="lower"))
    allowed = _MOST_LOST * (stop - start)
    if max(starts.max() - start, 0) + max(stop - stops.min(), 0) <= allowed:
        return short, ""
    short |= (ends[:, 0] > start + allowed / 2) | (ends[:, 1] < stop - allowed / 2)
    left = span(starts.max(), stops.min()) if starts.max() < stops.min() else "nothing"
    return short, f"the range of all curves shrinks from {span(start, stop)} down to {left}"


def at_positions(curve: Sampled, positions: Floats) -> Floats:
    """Its values there, as points x channels."""
    order = np.argsort(curve.at)
    at, channels = curve.at[order], curve.values[order].T
    return np.array([np.interp(positions, at[~np.isnan(c)], c[~np.isnan(c)]) for c in channels]).T


def interpolate(
    curves: Sequence[Sampled], ends: Floats, n_points: int, stretch: bool
) -> tuple[Floats, Floats]:
    """The grid, and the values on it as curves x points x channels."""
    start, stop = (0, 1) if stretch else (ends[:, 0].max(), ends[:, 1].min())
    if start >= stop:
        raise ValueError(
            f"the curves share no interval: one starts at {start:g} and one ends at {stop:g}; "
            "stretch them to a common length instead"
        )
    grid = np.linspace(start, stop, n_points)
    result = np.empty((len(curves), n_points, curves[0].values.shape[1]))
    for row, (curve, (first, last)) in enumerate(zip(curves, ends, strict=True)):
        at = (curve.at - first) / (last - first) if stretch else curve.at
        result[row] = at_positions(Sampled(at, curve.values), grid)
    return grid, result


def to_common_grid(
    curves: Any, times: Any = None, *, n_points: int | None = None, span: str | None = None
) -> Any:
    """Interpolate curves linearly onto one evenly spaced grid. Nothing is extrapolated.

    Pass the curves of both groups together and split the result, so that the grid cannot depend
    on the groups. A test then compares the interpolated curves: if one group was sampled more
    densely, or has more gaps, that alone can be a real difference between them.

    Parameters
    ----------
    curves : sequence of sequences, DataFrame, FDataGrid or FDataIrregular
        One curve a row. NaN marks a gap.
    times : sequence, or sequence of sequences, optional
        Where the values were taken: one list for all curves, or one for each. By default the
        column labels or grid points of `curves`, or else 0, 1, 2, ...
    n_points : int, optional
        The size of the new grid. By default, the median number of values on a curve.
    span : {"shared", "stretch"}, optional
        "shared" keeps the interval that all curves cover. "stretch" maps each curve's own
        interval to [0, 1], as is usual for gait cycles. The default is "shared", except that
        curves of unequal length without `times` need you to choose.

    Returns
    -------
    DataFrame
        One curve a row, in the order given, with the grid as column labels.

    Examples
    --------
    >>> to_common_grid([[0, 2, 4], [1, np.nan, 1, 1, 5]], n_points=3, span="stretch")
       0.0  0.5  1.0
    0  0.0  2.0  4.0
    1  1.0  1.0  5.0
    """
    import pandas as pd

    if span not in (None, "shared", "stretch"):
        raise ValueError(f"span must be 'shared' or 'stretch', not {span!r}")
    index = curves.index if isinstance(curves, pd.DataFrame) else None
    rows, own_times = _rows_and_times(curves)
    times = own_times if times is None else times
    if not rows:
        raise ValueError("curves is empty")
    if times is None:
        if span is None and len({row.size for row in rows}) > 1:
            raise ValueError(
                "the curves have unequal lengths and no times: pass span='stretch' to rescale "
                "each to [0, 1], or span='shared' to cut them to the shortest"
            )
        times = [np.arange(row.size) for row in rows]
    elif np.ndim(next(iter(times), 0)) == 0:
        times = [times] * len(rows)
    if len(times) != len(rows):
        raise ValueError(f"times has {len(times)} rows for {len(rows)} curves")

    samples = [_sampled(row, *pair) for row, pair in enumerate(zip(times, rows, strict=True))]
    counts = [int(np.count_nonzero(~np.isnan(row))) for row in rows]
    if n_points is None:
        n_points = max(2, int(np.median(counts)))
    check_grid(samples, whole_number("n_points", n_points, 2))
    names = [f"curve {label!r}" for label in (range(len(rows)) if index is None else index)]
    ends = extents(samples, names)
    if min(counts) < 2:
        row = counts.index(min(counts))
        raise ValueError(f"{names[row]} has {counts[row]} values; interpolation needs at least 2")
    grid, values = interpolate(samples, ends, n_points, span == "stretch")
    short, loss = short_curves(ends, span == "stretch", "{:g} to {:g}".format)
    if short.any():
        culprits = listed([names[row] for row in np.flatnonzero(short)])
        emit([f"{loss}, because of {culprits}; consider leaving out the short curves"])
    return pd.DataFrame(values[:, :, 0], index, grid)


def _rows_and_times(curves: Any) -> tuple[list[Floats], Any]:
    times: Any = None
    if is_instance(curves, "skfda.representation", "FData"):
        if (curves.dim_domain, curves.dim_codomain) != (1, 1) or hasattr(curves, "basis"):
            raise ValueError("curves must be sampled real curves of one variable")
        if hasattr(curves, "data_matrix"):
            curves, times = curves.data_matrix[..., 0], curves.grid_points[0]
        else:
            times = np.split(curves.points[:, 0], curves.start_indices[1:])
            curves = np.split(curves.values[:, 0], curves.start_indices[1:])
    elif is_instance(curves, "pandas", "DataFrame"):
        curves, times = curves.to_numpy(float, na_value=np.nan), _positions(curves.columns)
    elif len(curves) and all(is_instance(row, "pandas", "Series") for row in curves):
        labels = [_positions(row.index) for row in curves]
        times = None if any(at is None for at in labels) else labels
    return [np.ma.filled(np.ma.asarray(row, dtype=float), np.nan) for row in curves], times


def _positions(labels: Any) -> Floats | None:
    axis = parse_axis(list(labels))
    if axis is None or len(np.unique(axis.positions)) < len(labels):
        return None if axis is None else axis.positions
    axis, order = ordered_axis(list(labels))
    return axis.positions[np.argsort(order)]


def _sampled(row: int, times: Any, values: Floats) -> Sampled:
    at = np.asarray(times, dtype=float)
    if values.ndim != 1 or at.shape != values.shape:
        raise ValueError(f"curve {row} has values of shape {values.shape} for {at.size} times")
    return Sampled(at, values[:, None])
