"""Take curves out of arrays, lists, frames and other containers, with the labels they came with."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names
from mixproj_core.limits import check_size
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import AXIS_ROLES, NOT_POINTS, Role, role_of
from mixproj_core.study.point_labels import Labels, in_series, unit_in
from mixproj_core.study.study import Study

from .categories import categories_of

LARGEST_VALUE = 1e150  # squares and sums of larger values overflow
REGRID_HINT = "to_common_grid() puts such curves on one grid"
ATTRS_KEY = "mixproj"  # under which a DataFrame from the reader keeps its unit and warnings

_NUMERIC_KINDS = "biuf"  # NumPy's codes for booleans, integers and floats
_TIME_KINDS = "mM"  # and for durations and dates
_NOT_REAL = (str, bytes, complex, np.datetime64, np.timedelta64)  # though some convert to float
_MOST_CHARACTERS_SHOWN = 40

# The grid on which curves in a basis are evaluated:
_FEWEST_POINTS_FOR_A_BASIS = 128
_POINTS_A_BASIS_FUNCTION = 4

# Where a dimension of a DataArray belongs among curves x points x channels.
_AXIS_OF_ROLE: dict[Role | None, int] = {
    Role.ID: 0,
    Role.OTHER: 0,
    Role.TIME: 1,
    Role.CALENDAR: 1,
    Role.CHANNEL: 2,
}

# MNE's types of channel:
_TRIGGER = "stim"
_AUXILIARY = ("eog", "ecg", "emg", "misc", "resp", "ref_meg", "syst", "chpi", "ias", "exci")


@dataclass
class Curves:
    """Values of shape (curves, points, channels), whose labels are not yet parsed."""

    name: str  # for messages
    values: Floats
    points: Labels | None = None
    unit: str | None = None  # of the points
    channels: tuple[str, ...] | None = None
    ids: Sequence[Any] | None = None
    table: dict[str, Sequence[Any]] = field(default_factory=dict)
    warnings: tuple[str, ...] | None = None  # None until the curves have been checked
    is_matrix: bool = True  # False if the user gave an axis of channels
    units: dict[str, str] = field(default_factory=dict)  # of the channels, by name
    notes: list[str] = field(default_factory=list)  # for the study's account
    categories: dict[str, Sequence[Any]] = field(default_factory=dict)  # as in a `Study`


class LongForm(ValueError):
    """A frame has one value a row, which only the reader can take."""


def is_instance(value: object, module: str, name: str) -> bool:
    """Do as `isinstance` does, without importing a slow library that the caller has not used."""
    if isinstance(value, np.ndarray) or module not in sys.modules:
        return False
    return isinstance(value, getattr(sys.modules[module], name, ()))


def is_frame(value: object) -> bool:
    """Return whether this is a DataFrame of pandas or of Polars."""
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def is_from_mne(data: Any) -> bool:
    """Return whether this is MNE's Epochs, or a list of its Evoked."""
    return is_instance(data, "mne", "BaseEpochs") or _is_list_of(data, "mne", "Evoked")


def _is_list_of(data: Any, module: str, name: str) -> bool:
    return isinstance(data, list | tuple) and len(data) > 0 and is_instance(data[0], module, name)


def as_series(labels: Any) -> Any:
    """Turn a 1-D DataArray with a coordinate into a Series, so that it is matched by its index."""
    if is_instance(labels, "xarray", "DataArray") and labels.ndim == 1 and labels.indexes:
        return labels.to_series()
    return labels


def unpack(data: Any, name: str, label_columns: Collection[Any] | None = None) -> Curves:
    """Take the curves out of any container. Messages call it `name`.

    If `label_columns` is given, even as empty, those columns of a frame go to the table, and so do
    any others that look like labels. If it is None, every column must be a point.
    """
    if type(data) is np.ndarray:
        return _from_array(data, name)
    if isinstance(data, Study):
        return _from_study(data, name)
    if _is_list_of(data, "pandas", "Series"):
        data = sys.modules["pandas"].DataFrame(list(data))
    if is_frame(data):
        return _from_frame(data, name, label_columns)
    if is_instance(data, "skfda.representation", "FData"):
        return _from_scikit_fda(data, name)
    if is_instance(data, "xarray", "DataArray") or is_instance(data, "xarray", "Dataset"):
        return _from_xarray(data, name)
    if is_from_mne(data):
        return _from_mne(data, name)
    return _from_array(data, name)


def check_finite(curves: Curves) -> None:
    """Refuse a value that is NaN, infinite or too large, and say where it is."""
    if curves.values.min() >= -LARGEST_VALUE and curves.values.max() <= LARGEST_VALUE:
        return
    is_usable = np.abs(curves.values) <= LARGEST_VALUE
    cell = np.argwhere(~is_usable)[0]
    value = curves.values[tuple(cell)]
    where = _place(curves.name, cell[:2] if curves.is_matrix else cell, curves.points)
    if np.isnan(value):
        raise ValueError(f"{where} is NaN; to_common_grid() fills gaps by interpolation")
    if np.isinf(value):
        raise ValueError(f"{where} is infinite")
    raise ValueError(f"{where} is {value:.3g}; values must not exceed {LARGEST_VALUE:g} in size")


def _place(name: str, cell: Sequence[int], points: Labels | None) -> str:
    """Return words such as "x[2, 5] (column 't5')"."""
    place = f"{name}[{', '.join(map(str, cell))}]"
    if points is None:
        return place
    _, point, *_ = cell
    return f"{place} (column {_heading(points[point])!r})"


def _heading(label: Any) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


# Arrays and lists. Every other container ends here too.


def _from_array(data: Any, name: str, points: Labels | None = None) -> Curves:
    """Check the shape and type of the values. `points` serve only to name a column in an error."""
    if isinstance(data, list | tuple) and all(hasattr(row, "__len__") for row in data):
        _check_equal_lengths(data, name)
        if any(isinstance(row, np.ma.MaskedArray) for row in data):
            data = np.ma.array(data)
    array = np.asarray(data)
    if array.ndim not in (2, 3) or 0 in array.shape[2:]:
        raise ValueError(
            f"{name} must be 2-D, with one curve a row, or 3-D, as curves x points x channels, "
            f"not of shape {array.shape}"
        )
    if len(array) < 2:
        raise ValueError(f"{name} needs at least 2 curves, but has {len(array)}")
    if array.shape[1] < 2:
        raise ValueError(f"{name} needs at least 2 points a curve, but has {array.shape[1]}")
    check_size(len(array), array.size // len(array), name)
    if array is not data and isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        where = _place(name, np.argwhere(data.mask)[0], points)
        raise ValueError(f"{where} is masked; {REGRID_HINT}")
    if array.dtype.kind not in _NUMERIC_KINDS:
        _check_real(array, name, points)

    # Writable and in C order, copied only if need be, so that each kernel is compiled once.
    values = np.array(array, float, order="C", copy=None if array.flags.writeable else True)
    if values.ndim == 2:
        return Curves(name, values[:, :, None])
    return Curves(name, values, is_matrix=False)


def _check_equal_lengths(rows: Sequence[Any], name: str) -> None:
    for row, curve in enumerate(rows):
        if len(curve) != len(rows[0]):
            raise ValueError(
                f"the curves of {name} have unequal lengths: row 0 has {len(rows[0])} points "
                f"and row {row} has {len(curve)}; {REGRID_HINT}"
            )


def _check_real(array: Any, name: str, points: Labels | None) -> None:
    for cell, entry in np.ndenumerate(array):
        if isinstance(entry, _NOT_REAL) or not hasattr(entry, "__float__"):
            shown = str(entry)[:_MOST_CHARACTERS_SHOWN]
            raise ValueError(f"{_place(name, cell, points)} is {shown!r}, not a real number")


def _from_study(study: Study, name: str) -> Curves:
    curves = _from_array(study.values, name)
    curves.points = study.axis.labels or study.axis.positions
    curves.unit = study.axis.unit
    curves.channels = study.channels
    curves.warnings = study.warnings
    curves.is_matrix = study.values.shape[2] == 1
    return curves


# pandas and Polars


def _from_frame(frame: Any, name: str, label_columns: Collection[Any] | None) -> Curves:
    check_size(len(frame), frame.shape[1], name)
    headings = list(frame.columns)
    labels = {} if label_columns is None else _label_columns(frame, label_columns)
    categories = {} if label_columns is None else categories_of(frame)
    if labels:
        frame = _columns(frame, [column for column in range(len(headings)) if column not in labels])
    _refuse_dates_and_categories(frame, name)

    points = list(frame.columns)
    curves = _from_array(frame.to_numpy(), name, points)
    curves.points = points
    curves.categories = categories
    curves.table = {_heading(headings[column]): entries for column, entries in labels.items()}
    if split := split_channels(points):
        curves.channels = split.channels
        curves.points = split.points
        curves.values = np.ascontiguousarray(curves.values[:, split.columns, 0])
        curves.is_matrix = len(split.channels) == 1
    if _is_pandas(frame):
        _add_what_pandas_knows(curves, frame)
    return curves


def _is_pandas(frame: Any) -> bool:
    return hasattr(frame, "iloc")


def _columns(frame: Any, positions: int | list[int]) -> Any:
    return frame.iloc[:, positions] if _is_pandas(frame) else frame[:, positions]


def _label_columns(frame: Any, named: Collection[Any]) -> dict[int, list[Any]]:
    """Return the entries of the columns that hold labels, by position. Refuse long form."""
    headings = list(frame.columns)
    is_pandas = _is_pandas(frame)
    is_in_series = in_series(headings) or [False] * len(headings)
    labels = {}
    for column, (heading, dtype) in enumerate(zip(headings, frame.dtypes, strict=True)):
        is_numeric = dtype.kind in _NUMERIC_KINDS if is_pandas else dtype.is_numeric()
        is_named_as_a_label = isinstance(heading, str) and role_of(heading) in NOT_POINTS
        looks_like_a_label = not is_in_series[column] and (is_named_as_a_label or not is_numeric)
        if heading in named or looks_like_a_label:
            labels[column] = _columns(frame, column).to_list()
    if not in_series([heading for column, heading in enumerate(headings) if column not in labels]):
        _refuse_long_form(frame, named)
    return labels


def _refuse_long_form(frame: Any, named: Collection[Any]) -> None:
    """Raise `LongForm` if a column is named as an axis is, and its values repeat."""
    for column, heading in enumerate(frame.columns):
        if role_of(str(heading)) not in AXIS_ROLES or heading in named:
            continue
        n_times = len(set(_columns(frame, column).to_list()))
        if n_times <= len(frame) / 2:
            raise LongForm(
                f"the frame has a column {heading!r}, as long form does; pass it to "
                "read_study(), or drop the column if it is no axis"
            )


def _refuse_dates_and_categories(frame: Any, name: str) -> None:
    """Refuse the columns that could pass for numbers once they are in an array."""
    is_pandas = _is_pandas(frame)
    for heading, dtype in zip(frame.columns, frame.dtypes, strict=True):
        if is_pandas:
            is_refused = dtype.kind in _TIME_KINDS or dtype.name == "category"
        else:
            is_refused = dtype.is_temporal()
        if is_refused:
            raise ValueError(f"column {heading!r} of {name} holds {dtype}, not curve values")


def _add_what_pandas_knows(curves: Curves, frame: Any) -> None:
    """Add the index, the unit, and whatever the reader left in the frame's `attrs`."""
    curves.ids = frame.index.tolist()
    curves.unit = unit_in(frame.columns.names[-1])
    named_levels = [level for level in frame.index.names if level]
    for level in named_levels:
        curves.table.setdefault(str(level), frame.index.get_level_values(level).tolist())
    if not frame.index.is_unique and not named_levels:
        curves.table.setdefault("index", curves.ids)

    from_reader = frame.attrs.get(ATTRS_KEY)
    if from_reader is not None:
        curves.unit = from_reader["unit"]
        curves.channels = curves.channels or from_reader["channels"]
        gained_columns = frame.shape[1] > from_reader["width"]  # which nothing has checked
        curves.warnings = None if gained_columns else tuple(from_reader["warnings"])


# scikit-fda


def grid_for_bases(*bases: Any) -> Floats:
    """Return an even grid on the domain of the first FDataBasis that is fine enough for all."""
    start, stop = bases[0].domain_range[0]
    n_functions = max(basis.n_basis for basis in bases)
    n_points = max(_FEWEST_POINTS_FOR_A_BASIS, _POINTS_A_BASIS_FUNCTION * n_functions)
    return np.linspace(start, stop, n_points)


def _from_scikit_fda(data: Any, name: str) -> Curves:
    if data.dim_domain != 1:
        raise ValueError(f"{name} must hold curves of one variable")
    ids = None if None in data.sample_names else list(data.sample_names)
    if hasattr(data, "basis"):
        data = data.to_grid(grid_for_bases(data))
    if not hasattr(data, "data_matrix"):
        raise ValueError(f"{name} is a {type(data).__name__}; {REGRID_HINT}")
    curves = _from_array(data.data_matrix, name)
    curves.points = data.grid_points[0]
    curves.unit = unit_in(data.argument_names[0])
    curves.ids = ids
    curves.is_matrix = data.dim_codomain == 1
    if data.dim_codomain > 1 and None not in data.coordinate_names:
        curves.channels = tuple(map(str, data.coordinate_names))
    return curves


# xarray


def _from_xarray(data: Any, name: str) -> Curves:
    if hasattr(data, "data_vars"):  # a Dataset, whose variables are the channels
        data = data.to_array("channel").transpose(..., "channel")
    data = _transposed_by_names(data)
    curves = _from_array(data.to_numpy(), name)

    curve_dim, point_dim, *channel_dims = data.dims
    labels = {dim: data.indexes[dim].tolist() for dim in data.dims if dim in data.indexes}
    curves.ids = labels.get(curve_dim)
    curves.points = labels.get(point_dim)
    curves.unit = data[point_dim].attrs.get("units") or unit_in(point_dim)
    if channel_dims and channel_dims[0] in labels:
        curves.channels = tuple(map(str, labels[channel_dims[0]]))
    for key, coordinate in data.coords.items():
        if coordinate.dims == (curve_dim,):
            curves.table[str(key)] = coordinate.to_numpy().tolist()
    return curves


def _transposed_by_names(data: Any) -> Any:
    """Put the dimensions in the order curves, points, channels, unless their names conflict.

    Those whose names say nothing fill the remaining places, in their own order.
    """
    axis_of = {dim: _AXIS_OF_ROLE.get(role_of(str(dim))) for dim in data.dims}
    placed = {dim: axis for dim, axis in axis_of.items() if axis is not None}
    unplaced = [dim for dim in axis_of if dim not in placed]
    free_axes = [axis for axis in range(data.ndim) if axis not in placed.values()]
    if len(free_axes) != len(unplaced):
        return data
    placed.update(zip(unplaced, free_axes, strict=True))
    return data.transpose(*sorted(placed, key=lambda dim: placed[dim]))


# MNE


def _from_mne(data: Any, name: str) -> Curves:
    """Take a curve from each epoch of an Epochs, or from each Evoked of a list."""
    is_list = isinstance(data, list | tuple)
    parts = list(data) if is_list else [data]
    first = parts[0]
    channels = _data_channels(parts)
    for index, part in enumerate(parts):
        if set(channels) - set(part.ch_names) or not np.array_equal(part.times, first.times):
            raise ValueError(f"{name}[{index}] differs from {name}[0] in its times or channels")

    values = np.array([part.get_data(picks=channels) for part in parts])
    n_channels, n_times = values.shape[-2:]
    curves = _from_array(values.reshape(-1, n_channels, n_times).swapaxes(1, 2), name)
    curves.points = first.times
    curves.unit = "s"
    curves.channels = tuple(channels)
    if is_list:
        curves.table = {"condition": [evoked.comment for evoked in parts]}
    else:
        curves.table = _table_of_epochs(data)
        curves.categories = categories_of(data.metadata)
    if left_out := [channel for channel in first.ch_names if channel not in channels]:
        curves.notes.append(f"left out as bad, or as no data: channels {listed_names(left_out)}")
    return curves


def _data_channels(parts: list[Any]) -> list[str]:
    """Return the channels that no part marks as bad, and auxiliary ones only if there is no other.

    A trigger channel never counts, as it holds the condition itself.
    """
    bad = {channel for part in parts for channel in part.info["bads"]}
    types = dict(zip(parts[0].ch_names, parts[0].get_channel_types(), strict=True))
    sound = [channel for channel in types if channel not in bad and types[channel] != _TRIGGER]
    return [channel for channel in sound if types[channel] not in _AUXILIARY] or sound


def _table_of_epochs(epochs: Any) -> dict[str, Sequence[Any]]:
    condition_of_code = {code: condition for condition, code in epochs.event_id.items()}
    _, _, event_codes = epochs.events.T
    table: dict[str, Sequence[Any]] = {
        "condition": [condition_of_code[code] for code in event_codes.tolist()]
    }
    if epochs.metadata is not None:
        table |= {str(key): epochs.metadata[key].tolist() for key in epochs.metadata}
    return table
