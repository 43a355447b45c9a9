"""A DataFrame or a Parquet file as the sheet that its CSV would give."""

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
from mixproj_core.study.names import role_of
from mixproj_core.study.numbers import parse_texts
from mixproj_core.study.patterns import monotone_rows
from mixproj_core.study.point_labels import parse_axis

from .workbook import duration_text

_LARGEST_EXACT = 2**53


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return duration_text(cell)
    return (
        number_text(cell)
        if isinstance(cell, float)
        else str(cell).strip().removesuffix(" 00:00:00")
    )


def _cells(column: Any, vocabulary: Vocabulary) -> tuple[Floats, Integers | int]:
    is_whole = column.dtype.kind in "iu" and not (column.abs() > _LARGEST_EXACT).any()
    if is_whole or column.dtype.kind == "f":
        return column.to_numpy(float, na_value=np.nan), NO_TEXT
    try:
        keys, levels = pd.factorize(column)
    except TypeError:  # such as dicts
        keys, levels = pd.factorize(column.map(str, na_action="ignore"))
    texts = [*map(_text, levels), ""]
    return parse_texts(texts, ".")[keys], vocabulary.codes(texts)[keys]


def _holds_lists(column: Any) -> bool:
    return (
        column.dtype == object and len(column) > 0 and isinstance(column.iloc[0], list | np.ndarray)
    )


def _without_lists(source: str, frame: Any) -> tuple[Any, dict[str, Any]]:
    """Beside a list of times, the lists become long form. Else each entry is a column."""
    lists = [
        name for name in frame.columns.unique() if _holds_lists(frame.loc[:, [name]].iloc[:, 0])
    ]
    if not lists:
        return frame, {}
    lengths = frame[lists].map(np.size)
    for name in lists if len(lists) > 1 and (lengths.nunique(axis=1) == 1).all() else ():
        first = np.asarray(frame[name].iloc[0])
        is_shared = all(np.array_equal(each, first) for each in frame[name]) and monotone_rows(
            first
        )
        if is_shared or role_of(str(name)) == "time":
            long = frame.assign(curve=np.arange(len(frame)) + 1).explode(lists).infer_objects()
            values = [str(other) for other in lists if other != name]
            return long, {"layout": "long", "time": str(name), "value": values, "labels": ["curve"]}
    if uneven := [name for name in lists if lengths[name].nunique() > 1]:
        raise ValueError(
            f"{source}: the lists in {quoted(uneven[0])} differ in length; use long form"
        )
    parts = [
        pd.DataFrame(frame[name].tolist(), frame.index).rename(columns=f"{name}[{{}}]".format)
        if name in lists
        else frame[name]
        for name in frame.columns
    ]
    return pd.concat(parts, axis=1), {}


def _header(columns: Any, index_names: list[str]) -> list[list[str]]:
    if columns.nlevels == 1:
        corner = index_names if any(index_names) else [_text(columns.name or "")] * len(index_names)
        return [[*corner, *map(_text, columns)]]
    rows = [
        [
            *[_text(name or ""), *[""] * len(index_names)][: len(index_names)],
            *map(_text, columns.get_level_values(level)),
        ]
        for level, name in enumerate(columns.names)
    ]
    rows[-1][: len(index_names)] = [
        own or above for own, above in zip(index_names, rows[-1], strict=False)
    ]
    return rows


def frame_sheet(source: str, frame: Any) -> Sheet:
    """A plain row index is left out."""
    if not hasattr(frame, "iloc"):  # Polars
        frame = frame.to_arrow().to_pandas(integer_object_nulls=True)
    check_cells(source, frame.size)
    frame, stated = _without_lists(source, frame)
    is_plain = (
        frame.index.names == [None] and frame.index.dtype.kind == "i" and frame.columns.nlevels == 1
    )
    levels = [] if is_plain else list(range(frame.index.nlevels))
    header = _header(frame.columns, [_text(frame.index.names[level] or "") for level in levels])
    columns = [
        *(frame.index.get_level_values(level).to_series() for level in levels),
        *(c for _, c in frame.items()),
    ]
    numbers = np.empty((len(header) + len(frame), len(columns)), order="F")
    codes, vocabulary = np.empty(numbers.shape, np.int32, order="F"), Vocabulary()
    for row, texts in enumerate(header):
        numbers[row], codes[row] = parse_texts(texts, "."), vocabulary.codes(texts)
    for index, column in enumerate(columns):
        numbers[len(header) :, index], codes[len(header) :, index] = _cells(column, vocabulary)
    stated |= {"header": True}
    return sheet_of_numbers(source, numbers, codes=codes, texts=vocabulary.texts, stated=stated)


def parquet_sheet(path: Path) -> Sheet:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
            check_cells(
                str(path), sum(g.column(c).num_values for g in groups for c in range(g.num_columns))
            )
            table = file.read()
        frame = table.to_pandas(integer_object_nulls=True)
    except pa.ArrowException as error:
        raise ValueError(f"{path}: not a readable Parquet file ({error})") from error
    name = str(frame.index.name or "")
    is_axis = role_of(name) in ("time", "calendar") or frame.index.dtype.kind in "fmM"
    if not is_axis and frame.columns.nlevels == 1:  # the file has the index last, and numbers it so
        frame = table.to_pandas(integer_object_nulls=True, ignore_metadata=True)
    return frame_sheet(str(path), frame)


def _position(key: Any) -> Any:
    axis = parse_axis([key]) if isinstance(key, str) else None
    return axis.positions[0] if axis and axis.unit else key


class PositionsWithUnit(pd.Index):  # type: ignore[misc]
    """Column labels such as 400.0 that also answer to "400 nm", as releases have spelled both."""

    @classmethod
    def of(cls, positions: Floats) -> Any:
        return cls._simple_new(np.array(positions, float))

    def __contains__(self, key: Any) -> bool:
        return bool(super().__contains__(_position(key)))

    def get_loc(self, key: Any) -> Any:
        return super().get_loc(_position(key))

    def get_indexer(self, target: Any, *arguments: Any, **options: Any) -> Any:
        return super().get_indexer(list(map(_position, target)), *arguments, **options)

    def slice_locs(self, start: Any = None, end: Any = None, step: Any = None) -> Any:
        return super().slice_locs(_position(start), _position(end), step)
