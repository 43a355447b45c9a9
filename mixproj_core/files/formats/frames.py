"""A DataFrame or a Parquet file as the sheet that its CSV would give."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted
from mixproj_core.files.sheet import (
    NO_TEXT,
    Sheet,
    Vocabulary,
    check_cells,
    number_text,
    sheet_of_numbers,
)
from mixproj_core.study.containers.categories import categories_of
from mixproj_core.study.names import AXIS_ROLES, Role, role_of
from mixproj_core.study.numbers import parse_texts
from mixproj_core.study.patterns import monotone_rows
from mixproj_core.study.point_labels import parse_axis

from .workbook import MIDNIGHT, duration_text

_LARGEST_EXACT = 2**53  # larger whole numbers lose digits as floats, so they keep their text
_AXIS_KINDS = "fmM"  # NumPy's kinds for floats, durations and dates


def frame_sheet(source: str, frame: Any) -> Sheet:
    """Return a DataFrame of pandas or Polars as a sheet. A plain row index is left out."""
    categories = {name: tuple(map(_text, levels)) for name, levels in categories_of(frame).items()}
    is_polars = not hasattr(frame, "iloc")
    if is_polars:
        frame = frame.to_arrow().to_pandas(integer_object_nulls=True)
    check_cells(source, frame.size)
    frame, stated = _without_lists(source, frame)

    index = frame.index
    is_plain_index = (
        index.names == [None] and index.dtype.kind == "i" and frame.columns.nlevels == 1
    )
    levels = range(0 if is_plain_index else index.nlevels)
    header = _header(frame.columns, [_name_text(index.names[level]) for level in levels])
    columns = [index.get_level_values(level).to_series() for level in levels]
    columns += [column for _, column in frame.items()]

    numbers = np.empty((len(header) + len(frame), len(columns)), order="F")
    codes = np.empty(numbers.shape, np.int32, order="F")
    vocabulary = Vocabulary()
    for row, texts in enumerate(header):
        numbers[row] = parse_texts(texts, ".")
        codes[row] = vocabulary.codes(texts)
    body = slice(len(header), None)
    for position, column in enumerate(columns):
        numbers[body, position], codes[body, position] = _numbers_and_codes(column, vocabulary)
    stated["header"] = True
    return sheet_of_numbers(
        source, numbers, codes=codes, texts=vocabulary.texts, stated=stated, categories=categories
    )


def parquet_sheet(path: Path) -> Sheet:
    """Return a Parquet file as a sheet."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            check_cells(str(path), _count_values(file.metadata))
            table = file.read()
        frame = table.to_pandas(integer_object_nulls=True)
    except pa.ArrowException as error:
        raise ValueError(f"{path}: not a readable Parquet file ({error})") from error
    index_role = role_of(str(frame.index.name or ""))
    index_is_axis = index_role in AXIS_ROLES or frame.index.dtype.kind in _AXIS_KINDS
    if not index_is_axis and frame.columns.nlevels == 1:
        # The file has the index as its last column, and the columns are numbered as it has them.
        frame = table.to_pandas(integer_object_nulls=True, ignore_metadata=True)
    sheet = frame_sheet(str(path), frame)
    return replace(sheet, categories=_parquet_categories(table.schema, sheet))


def _parquet_categories(schema: Any, sheet: Sheet) -> dict[str, tuple[str, ...]]:
    """Return the categories that the file's writer meant.

    Parquet stores categories of numbers as plain numbers, and only pandas' own note tells. Other
    writers store any text as a dictionary, in the order in which they met it.
    """
    from_pandas = [
        str(column["name"])
        for column in (schema.pandas_metadata or {}).get("columns", ())
        if column["pandas_type"] == "categorical"
    ]
    ordered = [field.name for field in schema if getattr(field.type, "ordered", False)]
    return {name: sheet.categories.get(name, ()) for name in (*from_pandas, *ordered)}


def _count_values(metadata: Any) -> int:
    n_values = 0
    for index in range(metadata.num_row_groups):
        group = metadata.row_group(index)
        n_values += sum(group.column(column).num_values for column in range(group.num_columns))
    return n_values


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return duration_text(cell)
    if isinstance(cell, float):
        return number_text(cell)
    return str(cell).strip().removesuffix(MIDNIGHT)


def _name_text(name: Any) -> str:
    return _text(name or "")


def _numbers_and_codes(column: Any, vocabulary: Vocabulary) -> tuple[Floats, Integers | int]:
    is_whole = column.dtype.kind in "iu" and not (column.abs() > _LARGEST_EXACT).any()
    if is_whole or column.dtype.kind == "f":
        return column.to_numpy(float, na_value=np.nan), NO_TEXT
    try:
        keys, levels = pd.factorize(column)
    except TypeError:  # such as dicts
        keys, levels = pd.factorize(column.map(str, na_action="ignore"))
    texts = [*map(_text, levels), ""]  # the key of a missing cell is -1
    return parse_texts(texts, ".")[keys], vocabulary.codes(texts)[keys]


def _header(columns: Any, index_names: list[str]) -> list[list[str]]:
    """Return a row of text for each level of the column labels, with the corner filled in."""
    n_corner_cells = len(index_names)
    if columns.nlevels == 1:
        corner = index_names if any(index_names) else [_name_text(columns.name)] * n_corner_cells
        return [[*corner, *map(_text, columns)]]

    rows = []
    for level, name in enumerate(columns.names):
        corner = [_name_text(name) if cell == 0 else "" for cell in range(n_corner_cells)]
        rows.append([*corner, *map(_text, columns.get_level_values(level))])
    for cell, index_name in enumerate(index_names):
        if index_name:
            rows[-1][cell] = index_name
    return rows


def _without_lists(source: str, frame: Any) -> tuple[Any, dict[str, Any]]:
    """Return a frame with no lists in its cells, and the options that reading it needs.

    Beside a list of times, the lists become long form. Otherwise each entry becomes a column.
    """
    list_columns = [name for name in frame.columns.unique() if _holds_lists(frame, name)]
    if not list_columns:
        return frame, {}
    lengths = frame[list_columns].map(np.size)
    if len(list_columns) > 1 and (lengths.nunique(axis=1) == 1).all():
        for name in list_columns:
            if _holds_one_axis(frame[name]) or role_of(str(name)) == Role.TIME:
                return _lists_as_long_form(frame, list_columns, time=name)
    for name in list_columns:
        if lengths[name].nunique() > 1:
            raise ValueError(
                f"{source}: the lists in {quoted(name)} differ in length; use long form"
            )
    parts = [
        _lists_as_columns(frame, name) if name in list_columns else frame[name]
        for name in frame.columns
    ]
    return pd.concat(parts, axis=1), {}


def _holds_lists(frame: Any, name: Any) -> bool:
    column = frame.loc[:, [name]].iloc[:, 0]  # the first, if several have this name
    if column.dtype != object or len(column) == 0:
        return False
    return isinstance(column.iloc[0], list | np.ndarray)


def _holds_one_axis(lists: Any) -> bool:
    first = np.asarray(lists.iloc[0])
    return bool(all(np.array_equal(other, first) for other in lists) and monotone_rows(first))


def _lists_as_long_form(
    frame: Any, list_columns: list[Any], time: Any
) -> tuple[Any, dict[str, Any]]:
    numbered = frame.assign(curve=np.arange(len(frame)) + 1)
    values = [str(name) for name in list_columns if name != time]
    options = {"layout": "long", "time": str(time), "value": values, "labels": ["curve"]}
    return numbered.explode(list_columns).infer_objects(), options


def _lists_as_columns(frame: Any, name: Any) -> Any:
    entries = pd.DataFrame(frame[name].tolist(), frame.index)
    return entries.rename(columns=lambda position: f"{name}[{position}]")


def _position(key: Any) -> Any:
    """Return 400.0 for a key such as "400 nm", and any other key as it is."""
    axis = parse_axis([key]) if isinstance(key, str) else None
    return axis.positions[0] if axis and axis.unit else key


class PositionsWithUnit(pd.Index):  # type: ignore[misc]
    """Column labels such as 400.0 that also answer to "400 nm", as releases have spelled both."""

    @classmethod
    def of(cls, positions: Floats) -> Any:
        """Return these positions as such an index, which pandas' own constructor would not."""
        return cls._simple_new(np.array(positions, float))

    def __contains__(self, key: Any) -> bool:
        return bool(super().__contains__(_position(key)))

    def get_loc(self, key: Any) -> Any:
        return super().get_loc(_position(key))

    def get_indexer(self, target: Any, *arguments: Any, **options: Any) -> Any:
        return super().get_indexer(list(map(_position, target)), *arguments, **options)

    def slice_locs(self, start: Any = None, end: Any = None, step: Any = None) -> Any:
        return super().slice_locs(_position(start), _position(end), step)


class ComponentNames(pd.Index):  # type: ignore[misc]
    """Channels such as "Knee X" that also answer to "X", as releases have spelled both."""

    @classmethod
    def of(cls, names: Sequence[str]) -> Any:
        """Return these names as such an index, which pandas' own constructor would not."""
        return cls._simple_new(np.array(names, object))

    def _full_name(self, key: Any) -> Any:
        names = self.tolist()
        matches = [name for name in names if isinstance(key, str) and name.endswith(f" {key}")]
        return matches[0] if len(matches) == 1 and key not in names else key

    def __contains__(self, key: Any) -> bool:
        return bool(super().__contains__(self._full_name(key)))

    def get_loc(self, key: Any) -> Any:
        return super().get_loc(self._full_name(key))
