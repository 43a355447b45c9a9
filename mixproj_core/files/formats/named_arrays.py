"""The arrays of .npz and .mat files, by struct and name. Nothing is ever unpickled."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mixproj_core.limits import check_size

from .decoding import check_bytes

# Values of NumPy's `dtype.kind`:
REAL_KINDS = "biuf"
PLAIN_KINDS = "biufU"  # text as well


class ArrayName(NamedTuple):
    """Where an array stands in its file."""

    struct: str  # empty outside a struct, and with dots for a struct within a struct
    array: str

    @property
    def dotted(self) -> str:
        return ".".join(part for part in self if part)


def _npz_arrays(path: Path) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            check_bytes(path, sum(member.file_size for member in archive.infolist()))
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError) as error:
        if "pickle" in str(error):
            raise ValueError(
                f"{path}: holds Python objects, which are never opened because they can run "
                "code; save text as numpy.array(labels, dtype=str)"
            ) from error
        raise ValueError(f"{path}: not a readable .npz file ({error})") from error


def _mat_variables(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    try:
        sizes = [int(np.prod(shape, dtype=float)) for _, shape, _ in whosmat(path)]
        check_size(1, sum(sizes), "its arrays")
        variables = loadmat(path, simplify_cells=True)
    except NotImplementedError as error:
        raise ValueError(
            f"{path}: a MATLAB 7.3 file; save it again with the option '-v7'"
        ) from error
    except (MatReadError, ValueError, TypeError, IndexError, OSError, zlib.error) as error:
        raise ValueError(f"{path}: not a readable .mat file ({error})") from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _stacked(entries: Any) -> Any:
    """Return cells, or one field of an array of structs, as one array, or None if they differ."""
    if len({np.shape(entry) for entry in entries}) != 1:
        return None
    array = np.array(list(entries))
    return array if array.dtype.kind in PLAIN_KINDS else None


def _is_array_of_structs(value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(entry, dict) for entry in value)


def _walk(variables: dict[str, Any], struct: str) -> Iterator[tuple[ArrayName, Any]]:
    for name, value in variables.items():
        if _is_array_of_structs(value):
            value = {field: _stacked([entry[field] for entry in value]) for field in value[0]}
        if isinstance(value, dict):
            yield from _walk(value, f"{struct}.{name}".lstrip("."))
        else:
            yield ArrayName(struct, name), _as_array(value)


def _as_array(value: Any) -> Any:
    is_sparse = hasattr(value, "toarray")
    is_cell_array = isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object)
    if is_sparse:
        value = value.toarray()
    elif is_cell_array:
        value = _stacked(value)
    return None if value is None else np.asarray(value)


def named_arrays(path: Path) -> dict[ArrayName, Any]:
    """Return a file's variables as arrays, with None for any that cannot be made one."""
    variables = _npz_arrays(path) if path.suffix.lower() == ".npz" else _mat_variables(path)
    return dict(_walk(variables, ""))
