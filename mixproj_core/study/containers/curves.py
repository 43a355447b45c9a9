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
from mixproj_core.study.names import NOT_POINTS, role_of
from mixproj_core.study.point_labels import Labels, in_series, unit_in
from mixproj_core.study.study import Study

LARGEST_VALUE = 1e150  # squares and sums of larger values overflow
POINTS_FOR_BASIS = 128
_BESIDE_THE_DATA = ("eog", "ecg", "emg", "misc", "resp", "ref_meg", "syst", "chpi", "ias", "exci")
REGRID_HINT = "to_common_grid() puts such curves on one grid"
ATTRS_KEY = "mixproj"  # under which a DataFrame from the reader keeps its unit and warnings


@dataclass
class Curves:
    """Values of shape (curves, points, channels), whose labels are not yet parsed."""

    name: str
    values: Floats
    points: Labels | None = None
    unit: str | None = None
    channels: tuple[str, ...] | None = None
    ids: Sequence[Any] | None = None
    table: dict[str, Sequence[Any]] = field(default_factory=dict)
    warnings: tuple[str, ...] | None = None  # None until the curves have been checked
    is_matrix: bool = True  # False if the user gave an axis of channels
    units: dict[str, str] = field(default_factory=dict)  # of the channels, by name
    notes: list[str] = field(default_factory=list)


class LongForm(ValueError):
    """A frame with one value a row, which only the reader can take."""


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance`, without importing a slow library that the caller has not used."""
    if isinstance(value, np.ndarray) or module not in sys.modules:
        return False
    return isinstance(value, getattr(sys.modules[module], name, ()))


def as_series(labels: Any) -> Any:
    """A DataArray with a coordinate is matched by it, as a Series is by its index."""
    is_indexed = is_instance(labels, "xarray", "DataArray") and labels.ndim == 1 and labels.indexes
    return labels.to_series() if is_indexed else labels


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def unpack(data: Any, name: str, label_columns: Collection[Any] | None = None) -> Curves:
    """Given `label_columns`, these and a frame's other labels go to the table, and not amiss."""
    if type(data) is np.ndarray:
        return _from_array(data, name)
    if isinstance(data, Study):
        points = data.axis.labels or data.axis.positions
        curves = _from_array(data.values, name)
        curves.points, curves.unit, curves.channels = points, data.axis.unit, data.channels
        curves.warnings, curves.is_matrix = data.warnings, data.values.shape[2] == 1
        return curves
    if isinstance(data, list | tuple) and data and is_instance(data[0], "pandas", "Series"):
        data = sys.modules["pandas"].DataFrame(list(data))
    if is_frame(data):
        return _from_frame(data, name, label_columns)
    if is_instance(data, "skfda.representation", "FData"):
        return _from_functional(data, name)
    if is_instance(data, "xarray", "DataArray") or is_instance(data, "xarray", "Dataset"):
        return _from_xarray(data, name)
    if is_from_mne(data):
        return _from_mne(data, name)
    return _from_array(data, name)


def _from_functional(data: Any, name: str) -> Curves:
    if data.dim_domain != 1:
        raise ValueError(f"{name} must hold curves of one variable")
    ids = None if None in data.sample_names else list(data.sample_names)
    if hasattr(data, "basis"):
        start, stop = data.domain_range[0]
        grid = np.linspace(start, stop, max(POINTS_FOR_BASIS, 4 * data.n_basis))
        data = data.to_grid(grid)
    if not hasattr(data, "data_matrix"):
        raise ValueError(f"{name} is a {type(data).__name__}; {REGRID_HINT}")
    curves = _from_array(data.data_matrix, name)
    curves.points, curves.unit = data.grid_points[0], unit_in(data.argument_names[0])
    curves.ids, curves.is_matrix = ids, data.dim_codomain == 1
    if data.dim_codomain > 1 and None not in data.coordinate_names:
        curves.channels = tuple(map(str, data.coordinate_names))
    return curves


def _from_xarray(data: Any, name: str) -> Curves:
    if hasattr(data, "data_vars"):
        data = data.to_array("channel").transpose(..., "channel")
    places = {"time": 1, "calendar": 1, "channel": 2, "id": 0, "other": 0}
    wanted = {dim: places.get(role_of(str(dim)) or "") for dim in data.dims}
    spare = [place for place in range(data.ndim) if place not in wanted.values()]
    if len(spare) == list(wanted.values()).count(None):
        order = {dim: spare.pop(0) if at is None else at for dim, at in wanted.items()}
        data = data.transpose(*sorted(order, key=order.__getitem__))
    curves = _from_array(data.to_numpy(), name)
    ids, points, *channels = (
        data.indexes[dim].tolist() if dim in data.indexes else None for dim in data.dims
    )
    curves.ids, curves.points = ids, points
    curves.unit = data[data.dims[1]].attrs.get("units") or unit_in(data.dims[1])
    if channels and channels[0] is not None:
        curves.channels = tuple(map(str, channels[0]))
    for key, coordinate in data.coords.items():
        if coordinate.dims == data.dims[:1]:
            curves.table[str(key)] = coordinate.to_numpy().tolist()
    return curves


def is_from_mne(data: Any) -> bool:
    is_list = isinstance(data, list | tuple) and len(data) > 0
    return is_instance(data, "mne", "BaseEpochs") or (
        is_list and is_instance(data[0], "mne", "Evoked")
    )


def _from_mne(data: Any, name: str) -> Curves:
    """A trigger channel holds the condition itself, so only sound channels of data count."""
    parts = list(data) if isinstance(data, list | tuple) else [data]
    first, bad = parts[0], {channel for part in parts for channel in part.info["bads"]}
    types = dict(zip(first.ch_names, first.get_channel_types(), strict=True))
    sound = [
        channel for channel in first.ch_names if channel not in bad and types[channel] != "stim"
    ]
    channels = [channel for channel in sound if types[channel] not in _BESIDE_THE_DATA] or sound
    for index, part in enumerate(parts):
        if set(channels) - set(part.ch_names) or not np.array_equal(part.times, first.times):
            raise ValueError(f"{name}[{index}] differs from {name}[0] in its times or channels")
    values = np.array([part.get_data(picks=channels) for part in parts])
    curves = _from_array(values.reshape(-1, *values.shape[-2:]).swapaxes(1, 2), name)
    curves.points, curves.unit, curves.channels = first.times, "s", tuple(channels)
    if data is first:
        conditions = {code: label for label, code in first.event_id.items()}
        curves.table["condition"] = [conditions[code] for code in first.events[:, 2].tolist()]
        metadata = {} if first.metadata is None else first.metadata
        curves.table |= {str(key): metadata[key].tolist() for key in metadata}
    else:
        curves.table["condition"] = [part.comment for part in parts]
    if left_out := [channel for channel in first.ch_names if channel not in channels]:
        curves.notes.append(f"left out as bad, or as no data: channels {listed_names(left_out)}")
    return curves


def _label_columns(frame: Any, cells: Any, named: Collection[Any]) -> dict[int, list[Any]]:
    labels, is_pandas, table = list(frame.columns), hasattr(frame, "iloc"), {}
    series = in_series(labels) or [False] * len(labels)
    for column, (label, dtype) in enumerate(zip(labels, frame.dtypes, strict=True)):
        is_number = dtype.kind in "biuf" if is_pandas else dtype.is_numeric()
        by_name = isinstance(label, str) and role_of(label) in NOT_POINTS
        if label in named or (not series[column] and (by_name or not is_number)):
            table[column] = cells[:, column].to_list()
    if not in_series([label for column, label in enumerate(labels) if column not in table]):
        for column, label in enumerate(labels):
            is_clock = role_of(str(label)) in ("time", "calendar") and label not in named
            if is_clock and 2 * len(set(cells[:, column].to_list())) <= len(frame):
                raise LongForm(
                    f"the frame has a column {label!r}, as long form does; pass it to "
                    "read_study(), or drop the column if it is no axis"
                )
    return table


def _from_frame(frame: Any, name: str, label_columns: Collection[Any] | None) -> Curves:
    check_size(len(frame), frame.shape[1], name)
    labels, is_pandas = list(frame.columns), hasattr(frame, "iloc")
    cells = frame.iloc if is_pandas else frame
    table = {} if label_columns is None else _label_columns(frame, cells, label_columns)
    if table:
        frame = cells[:, [column for column in range(len(labels)) if column not in table]]
    points = list(frame.columns)
    for label, dtype in zip(points, frame.dtypes, strict=True):
        if (dtype.kind in "mM" or dtype.name == "category") if is_pandas else dtype.is_temporal():
            raise ValueError(f"column {label!r} of {name} holds {dtype}, not curve values")
    curves = _from_array(frame.to_numpy(), name, points)
    curves.points = points
    curves.table = {_heading(labels[column]): entries for column, entries in table.items()}
    if split := split_channels(points):
        curves.channels, curves.points, columns = split
        curves.values = np.ascontiguousarray(curves.values[:, columns, 0])
        curves.is_matrix = len(curves.channels) == 1
    if is_pandas:
        curves.ids, curves.unit = frame.index.tolist(), unit_in(frame.columns.names[-1])
        for level in filter(None, frame.index.names):
            curves.table.setdefault(str(level), frame.index.get_level_values(level).tolist())
        if not frame.index.is_unique and not any(frame.index.names):
            curves.table.setdefault("index", curves.ids)
        if (read := frame.attrs.get(ATTRS_KEY)) is not None:
            curves.unit, curves.channels = read["unit"], curves.channels or read["channels"]
            curves.warnings = tuple(read["warnings"]) if read["width"] >= len(points) else None
    return curves


def _heading(label: Any) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def _place(name: str, cell: Sequence[int], points: Labels | None) -> str:
    label = "" if points is None else f" (column {_heading(points[cell[1]])!r})"
    return f"{name}[{', '.join(map(str, cell))}]{label}"


def _from_array(data: Any, name: str, points: Labels | None = None) -> Curves:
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
    if array.dtype.kind not in "biuf":
        for cell, entry in np.ndenumerate(array):
            is_text = isinstance(entry, str | bytes | complex | np.datetime64 | np.timedelta64)
            if is_text or not hasattr(entry, "__float__"):
                where = _place(name, cell, points)
                raise ValueError(f"{where} is {str(entry)[:40]!r}, not a real number")
    # One memory layout, so that each kernel is compiled once.
    values = np.array(array, float, order="C", copy=None if array.flags.writeable else True)
    if values.ndim == 2:
        return Curves(name, values[:, :, None])
    return Curves(name, values, is_matrix=False)


def check_finite(curves: Curves) -> None:
    if curves.values.min() >= -LARGEST_VALUE and curves.values.max() <= LARGEST_VALUE:
        return
    cell = np.argwhere(~(np.abs(curves.values) <= LARGEST_VALUE))[0]
    value = curves.values[tuple(cell)]
    where = _place(curves.name, cell[: 2 if curves.is_matrix else 3], curves.points)
    if np.isnan(value):
        raise ValueError(f"{where} is NaN; to_common_grid() fills gaps by interpolation")
    if np.isinf(value):
        raise ValueError(f"{where} is infinite")
    raise ValueError(f"{where} is {value:.3g}; values must not exceed {LARGEST_VALUE:g} in size")
