"""Turn an argument such as `groups` into one entry for each curve, whatever form it has."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from operator import length_hint
from typing import Any

import numpy as np

from mixproj_core._common.wording import quoted
from mixproj_core.study.names import crossed_labels, is_missing
from mixproj_core.study.study import PerCurve, Study, curve_name

from .categories import categories_of
from .curves import as_series, is_frame, is_instance

_NUMPY_SCALARS = (np.number, np.str_, np.bool_)


class ColumnNames(tuple[str, ...]):
    """Words that name columns, as opposed to a label for each curve."""


def mark_column_names(given: Any, container: Any, *, usually_names: bool = False) -> Any:
    """Return a list of words as `ColumnNames` if it names columns, and anything else unchanged.

    There are two signs: the words are distinct and start with a column of `container`, and there
    is not one for each curve. It takes both, or either for an argument that `usually_names`.
    """
    if not isinstance(given, list | tuple) or not given:
        return given
    if not all(isinstance(word, str) for word in given):
        return given
    looks_like_columns = given[0] in _columns_of(container) and len(set(given)) == len(given)
    n_curves = length_hint(container.values if isinstance(container, Study) else container)
    signs = (looks_like_columns, len(given) != n_curves)
    are_names = any(signs) if usually_names else all(signs)
    return ColumnNames(given) if are_names else given


def _columns_of(container: Any) -> Any:
    if isinstance(container, Study):
        return container.table
    if isinstance(container, Mapping):
        return container
    return getattr(container, "columns", ())


def column_names_in(given: Any) -> tuple[str, ...]:
    """Return the columns that an argument names. A Series stands for the column of its name."""
    if isinstance(given, ColumnNames):
        return tuple(given)
    name = getattr(given, "name", given)
    return (name,) if isinstance(name, str) else ()


class RowMatcher:
    """Matches arguments to a study's curves: by index if they have one, and else by position."""

    def __init__(self, study: Study, index: Sequence[Any] | None) -> None:
        self.study = study
        self.index = index  # what the rows are called; if None, the first Series will say

    def add_table(self, table: Any) -> None:
        """Add the columns of a frame or a dict to the study's table, if they can be labels."""
        if not is_frame(table) and not isinstance(table, Mapping):
            raise ValueError(
                "table must be a DataFrame or a dict of columns, with a row for each curve"
            )
        names = table.columns if is_frame(table) else table
        columns = {
            str(name): self._entries_with_gaps(table[name], f"column {quoted(name)} of table")
            for name in names
        }
        usable = {
            name: column
            for name, column in columns.items()
            if all(isinstance(entry, Hashable) for entry in column)
        }
        kept = {
            name: levels for name, levels in self.study.categories.items() if name not in usable
        }
        self.study = replace(
            self.study,
            table={**self.study.table, **usable},
            categories=kept | categories_of(table),
        )

    def entries(self, given: Any, argument: str) -> PerCurve:
        """Return one entry for each curve, none of them missing. Errors speak of `argument`."""
        entries = self._entries_with_gaps(given, argument)
        for row, entry in enumerate(entries):
            if is_missing(entry) or isinstance(entry, list | np.ndarray):
                raise ValueError(
                    f"{argument} needs one entry for {curve_name(self.study, row)}, "
                    f"but has {quoted(entry)}"
                )
        return entries

    def _entries_with_gaps(self, given: Any, argument: str) -> PerCurve:
        if isinstance(given, str):
            entries = list(self.study.column(given))
        elif isinstance(given, ColumnNames):
            entries = list(crossed_labels([self.entries(name, argument) for name in given]))
        elif is_instance(series := as_series(given), "pandas", "Series"):
            entries = self._matched_by_index(series, argument)
        elif isinstance(given, Mapping | set) or not hasattr(given, "__len__"):
            raise ValueError(f"{argument} must hold one entry a curve, not {quoted(given)}")
        else:
            entries = list(given.to_numpy() if hasattr(given, "to_numpy") else given)
        n_curves = len(self.study.values)
        if len(entries) != n_curves:
            raise ValueError(f"{argument} has {len(entries):,} entries for {n_curves:,} curves")
        return tuple(
            entry.item() if isinstance(entry, _NUMPY_SCALARS) else entry for entry in entries
        )

    def _matched_by_index(self, series: Any, argument: str) -> list[Any]:
        series_index = series.index.tolist()
        if self.index is None:
            ids = self.study.ids
            self.index = (
                list(ids) if ids is not None and _can_look_up(series, ids) else series_index
            )
        if series_index == list(self.index):
            return list(series.tolist())
        if not _can_look_up(series, self.index):
            raise ValueError(
                f"the index of {argument} does not match that of the other arguments; "
                "to match them by position, pass its .to_numpy()"
            )
        return list(series.loc[list(self.index)].tolist())


def _can_look_up(series: Any, rows: Sequence[Any]) -> bool:
    return series.index.is_unique and set(rows) <= set(series.index.tolist())
