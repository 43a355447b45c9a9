"""The levels that a Categorical of pandas, or an Enum of Polars, declares."""

from typing import Any

from mixproj_core.study.study import PerCurve


def categories_of(*holders: Any) -> dict[str, PerCurve]:
    """Return the levels of each categorical column of some frames or dicts, and of their indexes.

    A column has no levels here, but an empty tuple, if their order means nothing.
    """
    declared = {}
    for holder in holders:
        for name, dtype in _dtypes(holder):
            levels = _levels(dtype)
            if name is not None and levels is not None:
                declared[str(name)] = levels
    return declared


def _dtypes(holder: Any) -> list[tuple[Any, Any]]:
    if hasattr(holder, "iloc"):
        index = holder.index
        index_dtypes = index.dtypes if index.nlevels > 1 else [index.dtype]
        names = [*index.names, *holder.columns]
        return list(zip(names, [*index_dtypes, *holder.dtypes], strict=True))
    if hasattr(holder, "schema"):
        return list(holder.schema.items())
    if hasattr(holder, "items"):
        return [(name, getattr(column, "dtype", None)) for name, column in holder.items()]
    return []


def _levels(dtype: Any) -> PerCurve | None:
    match type(dtype).__name__:
        case "CategoricalDtype":
            # pandas sorts the categories that it is not told the order of.
            order_is_meant = dtype.ordered or not dtype.categories.is_monotonic_increasing
            return tuple(dtype.categories) if order_is_meant else ()
        case "Enum":
            return tuple(dtype.categories)
        case "Categorical":  # Polars keeps these in the order in which it met them
            return ()
    return None
