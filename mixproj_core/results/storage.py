"""Results as JSON, field by field. Files of every earlier format version must keep loading.

Each version has only added fields to the one before, and each such field has a default.
"""

import json
import os
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from mixproj_core._common.atomic_files import replacing
from mixproj_core._common.types import Floats
from mixproj_core._version import __version__

FORMAT_VERSION = 4
Loaded = TypeVar("Loaded")
_field_types = cache(get_type_hints)


def _storable(value: Any) -> Any:
    """Return a form that JSON can hold, of a value that `json` does not know."""
    if is_dataclass(value) and type(value).__module__.startswith("mixproj_core."):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if hasattr(value, "_STORED_AS_LIST_OF"):  # a mapping whose values know their keys
        return list(value.values())
    if not isinstance(value, np.ndarray | np.number | np.bool_):
        return str(value)  # such as a date that labels a group
    if value.dtype.kind == "f" and np.isnan(value).any():  # a size that is not defined
        return np.where(np.isnan(value), np.array(None), value).tolist()
    return value.tolist()


def to_json(content: Mapping[str, Any]) -> str:
    return json.dumps(content, allow_nan=False, default=_storable)


def _restored(kind: Any, stored: Any) -> Any:
    """Return a stored value as the array, tuple or object that `kind`, its annotation, names."""
    if NoneType in get_args(kind):  # written as "X | None"
        kind = get_args(kind)[0]
    if stored is None:
        return None
    if kind == Floats:
        return np.array(stored, dtype=float)
    if isinstance(kind, type) and is_dataclass(kind):
        types = _field_types(kind)
        return kind(**{name: _restored(types[name], value) for name, value in stored.items()})
    if hasattr(kind, "_STORED_AS_LIST_OF"):
        return kind(_restored(kind._STORED_AS_LIST_OF, each) for each in stored)
    if get_origin(kind) is tuple:
        return tuple(_restored(get_args(kind)[0], each) for each in stored)
    if get_origin(kind) is dict:
        return {key: _restored(get_args(kind)[1], each) for key, each in stored.items()}
    if isinstance(stored, list):  # a label that was a tuple
        return tuple(_restored(Any, each) for each in stored)
    return stored


def save(format_name: str, result: object, path: str | os.PathLike[str]) -> None:
    head = {"format": format_name, "format_version": FORMAT_VERSION, "mixproj_version": __version__}
    with replacing(path) as scratch:
        scratch.write_text(to_json(head | _storable(result)) + "\n", encoding="utf-8")


def load(format_name: str, kind: type[Loaded], path: str | os.PathLike[str]) -> Loaded:
    try:
        stored = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is not whole JSON: {error}") from error
    stored_format = stored.pop("format", None) if isinstance(stored, dict) else None
    if not str(stored_format).startswith("mixproj-"):
        raise ValueError(f"{path} is not a result written by a result's save() or --save")
    if (version := stored.pop("format_version", None)) not in range(1, FORMAT_VERSION + 1):
        raise ValueError(
            f"{path} has format version {version!r}, but this release reads up to "
            f"{FORMAT_VERSION}; upgrade mixproj"
        )
    if stored_format != format_name:
        holder = str(stored_format).removeprefix("mixproj-")
        article = "an" if holder == "anova" else "a"
        raise ValueError(f"{path} holds {article} {holder}; open it with {holder.title()}.load")
    try:
        stored.setdefault("versions", {"mixproj": stored.pop("mixproj_version")})
        return _restored(kind, stored)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {type(error).__name__}: {error}") from error
