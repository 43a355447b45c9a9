"""The arrays of .npz and .mat files, by struct and name. Nothing is ever unpickled."""

import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mixproj_core.files.sheet import number_text
from mixproj_core.limits import check_size

from .decoding import check_bytes

# Values of NumPy's `dtype.kind`:
REAL_KINDS = "biuf"
PLAIN_KINDS = "biufU"  # text as well

_VERSIONS_5_TO_7 = 1  # as SciPy numbers the formats of .mat files


class ArrayName(NamedTuple):
    """Where an array stands in its file."""

    struct: str  # empty outside a struct, and with dots for a struct within a struct
    array: str

    @property
    def dotted(self) -> str:
        return ".".join(part for part in self if part)


@dataclass(frozen=True)
class Ragged:
    """Vectors or matrices of numbers, in different shapes."""

    entries: list[Any]


def label_text(label: Any) -> str:
    """Return an entry of an array as a cell would show it."""
    if label is None:
        return ""
    if isinstance(label, float | np.floating):
        return number_text(float(str(label)))  # through text, so that a float32 gains no digits
    return str(label).strip()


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
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    try:
        variables: dict[str, Any] = {}
        n_values = 0
        for part in _mat_parts(path):
            n_values += _count_values(part)
            check_size(1, n_values, "its arrays")
            variables |= _with_objects_unread(loadmat(part, simplify_cells=True))
    except NotImplementedError as error:
        raise ValueError(
            f"{path}: a MATLAB 7.3 file; save it again with the option '-v7'"
        ) from error
    except (MatReadError, ValueError, TypeError, IndexError, OSError, zlib.error) as error:
        raise ValueError(f"{path}: not a readable .mat file ({error})") from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _mat_parts(path: Path) -> list[Any]:
    """Return a file for each variable, since SciPy cannot list one that holds an object."""
    from scipy.io.matlab import matfile_version, varmats_from_mat

    major_version, _ = matfile_version(path)
    if major_version != _VERSIONS_5_TO_7:
        return [path]
    with path.open("rb") as file:
        return [part for _, part in varmats_from_mat(file)]


def _count_values(part: Any) -> int:
    from scipy.io import whosmat

    try:
        return sum(int(np.prod(shape, dtype=float)) for _, shape, _ in whosmat(part))
    except TypeError:  # an object, such as a string or a table, has no shape
        return 0


def _with_objects_unread(variables: dict[str, Any]) -> dict[str, Any]:
    """Return the variables, with None for an object, under the name that it has in MATLAB."""
    from scipy.io.matlab import MatlabOpaque

    readable: dict[str, Any] = {}
    for name, value in variables.items():
        if not isinstance(value, MatlabOpaque):
            readable[name] = value
        elif name == "None":  # SciPy leaves the name inside the object
            readable[value["s0"][0].decode(errors="replace")] = None
        else:
            readable[name] = None
    return readable


def _stacked(entries: Any) -> Any:
    """Return cells, or one field of an array of structs, as one array.

    Numbers in several shapes are `Ragged`, and anything else that differs is None.
    """
    arrays = [_as_array(entry) for entry in entries]
    if not all(isinstance(each, np.ndarray) and each.dtype.kind in PLAIN_KINDS for each in arrays):
        return None
    if len({each.shape for each in arrays}) == 1:
        return np.array(arrays)
    are_curves = all(
        each.dtype.kind in REAL_KINDS and each.ndim in (1, 2) and each.size > 1 for each in arrays
    )
    return Ragged(arrays) if arrays and are_curves else None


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
    if isinstance(value, Ragged):
        return value
    is_sparse = hasattr(value, "toarray")
    is_cell_array = isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object)
    if is_sparse:
        value = value.toarray()
    elif is_cell_array:
        return _stacked(value)
    return None if value is None else np.asarray(value)


def named_arrays(path: Path) -> dict[ArrayName, Any]:
    """Return a file's variables as arrays or as `Ragged`, with None for any that is neither."""
    variables = _npz_arrays(path) if path.suffix.lower() == ".npz" else _mat_variables(path)
    return dict(_walk(variables, ""))
