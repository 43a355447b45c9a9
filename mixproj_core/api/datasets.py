"""The ECG5000 heartbeats that come with the package."""

import os
from functools import lru_cache
from pathlib import Path

import numpy as np

from mixproj_core._common.types import Floats, Integers

_SUFFIXES = (".tsv", ".txt", ".ts", ".arff", "", ".tsv.gz")
_CLASSES = {"1", "2", "3", "4", "5"}
_N_POINTS = 140


def data_folder() -> Path:
    """Return the folder of the data sets that come with the package.

    Returns
    -------
    pathlib.Path
        A folder inside an installed package, or `data` in a checkout. Its README lists the files,
        with their sources and terms.
    """
    package = Path(__file__).parents[1]
    return package / "_data" if (package / "_data").is_dir() else package.parent / "data"


def _find(folder: Path, part: str) -> Path:
    for suffix in _SUFFIXES:
        for place in (folder, folder / "ECG5000"):
            if (path := place / f"ECG5000_{part}{suffix}").is_file():
                return path
    raise ValueError(f"{folder} has no ECG5000_{part} file (.tsv, .txt, .ts or .arff)")


@lru_cache(maxsize=1)
def _bundled() -> Floats:
    """Return the bundled table, whose first column is the class."""
    return np.vstack([np.loadtxt(_find(data_folder(), part)) for part in ("TRAIN", "TEST")])


def load_ecg5000(data_dir: str | os.PathLike[str] | None = None) -> tuple[Floats, Integers]:
    """Load the 5,000 standardized heartbeats of ECG5000, training and test sets together.

    All beats come from one patient, and their five classes were assigned by a program.

    Parameters
    ----------
    data_dir : str or path, optional
        A folder with `ECG5000_TRAIN` and `ECG5000_TEST` as .tsv, .txt, .ts or .arff files. By
        default the copy that comes with the package is read.

    Returns
    -------
    curves : array of shape (5000, 140)
        One heartbeat a row, the training set first.
    labels : array of shape (5000,)
        The class of each beat, from 1 to 5.

    Raises
    ------
    ValueError
        If `data_dir` lacks one of the two files, or they do not hold ECG5000.

    References
    ----------
    Dau, H. A. and others (2019). The UCR time series archive. IEEE/CAA Journal of Automatica
    Sinica, 6(6), 1293-1305.

    Examples
    --------
    >>> curves, labels = load_ecg5000()
    >>> curves.shape, np.bincount(labels)[1:].tolist()
    ((5000, 140), [2919, 1767, 96, 194, 24])
    """
    if data_dir is None:
        return _bundled()[:, 1:].copy(), _bundled()[:, 0].astype(int)
    from mixproj_core.files.loading import read_sources
    from mixproj_core.files.options import ReadOptions

    paths = [_find(Path(data_dir), part) for part in ("TRAIN", "TEST")]
    studies = [read_sources([path], ReadOptions()).study for path in paths]
    for path, study in zip(paths, studies, strict=True):
        has_classes = study.groups is not None and set(study.groups) <= _CLASSES
        if not has_classes or study.values.shape[1:] != (_N_POINTS, 1):
            raise ValueError(
                f"{path} is not ECG5000: each row needs a class from 1 to 5 and 140 values"
            )
    labels = [int(label) for study in studies for label in study.groups or ()]
    return np.vstack([study.values[:, :, 0] for study in studies]), np.array(labels)
