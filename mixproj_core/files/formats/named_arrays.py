"""The arrays of .npz and .mat files, by struct and name. Nothing is ever unpickled."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core.limits import check_size

from .decoding import check_bytes

Name = tuple[str, str]  # of the struct, if any, and of the array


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
    """Cells, or one field of an array of structs, as one array if they are all alike."""
    if len({np.shape(entry) for entry in entries}) != 1:
        return None
    array = np.array(list(entries))
    return array if array.dtype.kind in "biufU" else None


def _walk(variables: dict[str, Any], struct: str) -> Iterator[tuple[Name, Any]]:
    for name, value in variables.items():
        if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
            value = {field: _stacked([each[field] for each in value]) for field in value[0]}
        if isinstance(value, dict):
            yield from _walk(value, f"{struct}.{name}".lstrip("."))
        elif hasattr(value, "toarray"):  # sparse
            yield (struct, name), value.toarray()
        elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
            yield (struct, name), _stacked(value)
        else:
            yield (struct, name), value


def named_arrays(path: Path) -> dict[Name, Any]:
    """A value is None if it is neither an array nor a single number or word."""
    variables = _npz_arrays(path) if path.suffix.lower() == ".npz" else _mat_variables(path)
    return {
        name: None if value is None else np.asarray(value) for name, value in _walk(variables, "")
    }
