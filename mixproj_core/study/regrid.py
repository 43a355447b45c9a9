"""Put irregular, gappy or unequal-length curves on one grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.options import whole_number
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Floats, Mask
from mixproj_core._common.wording import listed
from mixproj_core.limits import check_size

from .containers.curves import is_instance
from .point_labels import ordered_axis, parse_axis

_FEWEST_POINTS = 2

# A grid is refused if it is beyond both of these.
_LARGE_GRID = 100_000  # points
_MOST_REFINEMENT = 100  # times the points of the longest curve

# Three curves in ten may be enough to show how long the curves were meant to be.
_TYPICAL_START_QUANTILE = 0.3
_TYPICAL_STOP_QUANTILE = 0.7
_MOST_LOST = 0.3  # of the range that a typical curve covers


@dataclass(frozen=True)
class Sampled:
    """One curve, at positions of its own."""

    at: Floats  # the positions, in any order
    values: Floats  # points x channels, with NaN for a gap


def check_grid(curves: Sequence[Sampled], n_points: int) -> None:
    """Refuse a hopeless grid before anything is allocated."""
    n_channels = curves[0].values.shape[1]
    check_size(len(curves), n_points * n_channels, "the common grid")
    longest = max(len(curve.at) for curve in curves)
    if n_points > max(_LARGE_GRID, _MOST_REFINEMENT * longest):
        raise ValueError(
            f"a grid of {n_points:,} points adds nothing to curves of at most {longest:,}; "
            "choose a number near theirs"
        )


def extents(curves: Sequence[Sampled], names: Sequence[str]) -> Floats:
    """Return a row for each curve, with the start and stop of what all its channels cover.

    They are NaN if that is no interval, as for a curve with fewer than 2 values.
    """
    ends = np.full((len(curves), 2), np.nan)
    for row, curve in enumerate(curves):
        channel_ends = [_channel_ends(curve.at, values, names[row]) for values in curve.values.T]
        start = max(first for first, _ in channel_ends)
        stop = min(last for _, last in channel_ends)
        if start < stop:
            ends[row] = start, stop
    return ends


def _channel_ends(positions: Floats, values: Floats, name: str) -> tuple[float, float]:
    """Return the lowest and highest positions that have a value, or (inf, -inf) if none has."""
    filled = np.sort(positions[~np.isnan(values)])
    if not np.isfinite(filled).all() or np.isinf(values).any():
        raise ValueError(f"{name} has an infinite value, or a time that is not finite")
    repeated = filled[1:][np.diff(filled) == 0]
    if repeated.size:
        raise ValueError(f"{name} has two values at time {repeated[0]:g}")
    return (filled[0], filled[-1]) if filled.size else (np.inf, -np.inf)


def short_curves(
    ends: Floats, stretch: bool, span: Callable[[float, float], str]
) -> tuple[Mask, str]:
    """Return which curves cut much of the range for all the others, and that loss in words.

    `ends` comes from `extents`, and `span` puts an interval into words. A curve that covers no
    interval always counts as short.
    """
    is_empty = np.isnan(ends[:, 0])
    if stretch or is_empty.all():
        return is_empty, ""
    starts, stops = ends[~is_empty].T
    typical_start = float(np.quantile(starts, _TYPICAL_START_QUANTILE, method="higher"))
    typical_stop = float(np.quantile(stops, _TYPICAL_STOP_QUANTILE, method="lower"))
    shared_start, shared_stop = starts.max(), stops.min()
    lost = max(shared_start - typical_start, 0) + max(typical_stop - shared_stop, 0)
    allowed = _MOST_LOST * (typical_stop - typical_start)
    if lost <= allowed:
        return is_empty, ""

    starts_late = ends[:, 0] > typical_start + allowed / 2
    stops_early = ends[:, 1] < typical_stop - allowed / 2
    shared = span(shared_start, shared_stop) if shared_start < shared_stop else "nothing"
    typical = span(typical_start, typical_stop)
    loss = f"the range of all curves shrinks from {typical} down to {shared}"
    return is_empty | starts_late | stops_early, loss


def at_positions(curve: Sampled, positions: Floats) -> Floats:
    """Interpolate a curve linearly at these positions, and return points x channels."""
    order = np.argsort(curve.at)
    known_positions = curve.at[order]
    channels = []
    for values in curve.values[order].T:
        is_filled = ~np.isnan(values)
        channels.append(np.interp(positions, known_positions[is_filled], values[is_filled]))
    return np.array(channels).T


def interpolate(
    curves: Sequence[Sampled], ends: Floats, n_points: int, stretch: bool
) -> tuple[Floats, Floats]:
    """Return an even grid, and the values on it as curves x points x channels.

    The grid spans what all curves cover. With `stretch`, each curve is first mapped to [0, 1].
    """
    start, stop = (0, 1) if stretch else (ends[:, 0].max(), ends[:, 1].min())
    if start >= stop:
        raise ValueError(
            f"the curves share no interval: one starts at {start:g} and one ends at {stop:g}; "
            "stretch them to a common length instead"
        )
    grid = np.linspace(start, stop, n_points)
    n_channels = curves[0].values.shape[1]
    values = np.empty((len(curves), n_points, n_channels))
    for row, (curve, (first, last)) in enumerate(zip(curves, ends, strict=True)):
        positions = (curve.at - first) / (last - first) if stretch else curve.at
        values[row] = at_positions(Sampled(positions, curve.values), grid)
    return grid, values


def to_common_grid(
    curves: Any, times: Any = None, *, n_points: int | None = None, span: str | None = None
) -> Any:
    """Interpolate curves linearly onto one evenly spaced grid. Nothing is extrapolated.

    Pass the curves of both groups together and split the result, so that the grid cannot depend
    on the groups. A test then compares the interpolated curves: if one group was sampled more
    densely, or has more gaps, that alone can be a real difference between them.

    Parameters
    ----------
    curves : sequence of sequences, pandas DataFrame, FDataGrid or FDataIrregular
        One curve a row, each of a single channel. NaN or a masked value marks a gap.
    times : sequence, or sequence of sequences, optional
        Where the values were taken: one list for all curves, or one for each. By default the
        column labels or grid points of `curves`, the index of each if they are pandas Series,
        or else 0, 1, 2, ...
    n_points : int, optional
        The size of the new grid, at least 2. By default, the median number of values on a curve.
    span : {"shared", "stretch"}, optional
        "shared" keeps the interval that all curves cover. "stretch" maps each curve's own
        interval to [0, 1], as is usual for gait cycles. The default is "shared", except that
        curves of unequal length without `times` need you to choose.

    Returns
    -------
    DataFrame
        One curve a row, in the order given, with the grid as column labels. It keeps the index
        of `curves` if that is a DataFrame.

    Raises
    ------
    ValueError
        If `times` does not match the curves; if a curve has fewer than 2 values, an infinite
        value, or two values at one time; if the curves are not stretched and share no interval;
        if `span` is needed and not given; or if the grid would be far too large.

    Warns
    -----
    UserWarning
        If some short curves cut more than 30% off the interval that a typical curve covers.

    See Also
    --------
    read_study : Read curves from files, and interpolate them with `regrid` or `fill`.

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
    stretch = span == "stretch"
    index = curves.index if isinstance(curves, pd.DataFrame) else None
    rows, labelled_times = _rows_and_times(curves)
    if not rows:
        raise ValueError("curves is empty")
    times = _times_of_each_curve(labelled_times if times is None else times, rows, span)
    samples = _as_sampled(times, rows)

    n_values = [int(np.count_nonzero(~np.isnan(row))) for row in rows]
    if n_points is None:
        n_points = max(_FEWEST_POINTS, int(np.median(n_values)))
    check_grid(samples, whole_number("n_points", n_points, _FEWEST_POINTS))
    row_labels = range(len(rows)) if index is None else index
    names = [f"curve {label!r}" for label in row_labels]
    ends = extents(samples, names)
    fewest = min(n_values)
    if fewest < _FEWEST_POINTS:
        name = names[n_values.index(fewest)]
        raise ValueError(f"{name} has {fewest} values; interpolation needs at least 2")

    grid, values = interpolate(samples, ends, n_points, stretch)
    is_short, loss = short_curves(ends, stretch, lambda start, stop: f"{start:g} to {stop:g}")
    if is_short.any():
        culprits = listed([names[row] for row in np.flatnonzero(is_short)])
        warn_caller([f"{loss}, because of {culprits}; consider leaving out the short curves"])
    return pd.DataFrame(values[:, :, 0], index, grid)


def _rows_and_times(curves: Any) -> tuple[list[Floats], Any]:
    """Return each curve's values, and the times that the container holds, or else None."""
    rows = curves
    times: Any = None
    if is_instance(curves, "skfda.representation", "FData"):
        rows, times = _rows_and_times_of_fdata(curves)
    elif is_instance(curves, "pandas", "DataFrame"):
        rows = curves.to_numpy(float, na_value=np.nan)
        times = _positions(curves.columns)
    elif len(curves) and all(is_instance(row, "pandas", "Series") for row in curves):
        indices = [_positions(row.index) for row in curves]
        if all(positions is not None for positions in indices):
            times = indices
    return [np.ma.filled(np.ma.asarray(row, dtype=float), np.nan) for row in rows], times


def _rows_and_times_of_fdata(curves: Any) -> tuple[Any, Any]:
    if (curves.dim_domain, curves.dim_codomain) != (1, 1) or hasattr(curves, "basis"):
        raise ValueError("curves must be sampled real curves of one variable")
    if hasattr(curves, "data_matrix"):  # an FDataGrid
        return curves.data_matrix[..., 0], curves.grid_points[0]
    cuts = curves.start_indices[1:]  # an FDataIrregular holds its curves end to end
    return np.split(curves.values[:, 0], cuts), np.split(curves.points[:, 0], cuts)


def _positions(labels: Any) -> Floats | None:
    """Return the position of each label, in the order given, or None if they have none."""
    axis = parse_axis(list(labels))
    if axis is None:
        return None
    if len(np.unique(axis.positions)) < len(labels):
        return axis.positions  # `extents` refuses a time that has two values
    axis, order = ordered_axis(list(labels))  # this also carries on past midnight
    return axis.positions[np.argsort(order)]


def _times_of_each_curve(times: Any, rows: list[Floats], span: str | None) -> Any:
    if times is None:
        if span is None and len({row.size for row in rows}) > 1:
            raise ValueError(
                "the curves have unequal lengths and no times: pass span='stretch' to rescale "
                "each to [0, 1], or span='shared' to cut them to the shortest"
            )
        return [np.arange(row.size) for row in rows]
    is_one_list_for_all = np.ndim(next(iter(times), 0)) == 0
    if is_one_list_for_all:
        return [times] * len(rows)
    if len(times) != len(rows):
        raise ValueError(f"times has {len(times)} rows for {len(rows)} curves")
    return times


def _as_sampled(times: Any, rows: list[Floats]) -> list[Sampled]:
    samples = []
    for row, (curve_times, values) in enumerate(zip(times, rows, strict=True)):
        positions = np.asarray(curve_times, dtype=float)
        if values.ndim != 1 or positions.shape != values.shape:
            raise ValueError(
                f"curve {row} has values of shape {values.shape} for {positions.size} times"
            )
        samples.append(Sampled(positions, values[:, None]))
    return samples
