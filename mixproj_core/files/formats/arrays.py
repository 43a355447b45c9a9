"""Arrays of curves as one sheet, with their names and their vectors of labels as columns.

In a .mat or .npz file, a matrix is an array of curves, of 2 or 3 dimensions. A vector labels the
points, the channels or the curves of one matrix or of several.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.files.sheet import Heading, Sheet, sheet_of_numbers
from mixproj_core.limits import check_size
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.names import Role, label_key, role_of
from mixproj_core.study.patterns import monotone_rows

from .named_arrays import PLAIN_KINDS, REAL_KINDS, ArrayName, Ragged, label_text
from .vector_names import titles_of_vectors

_DIMENSIONS_OF_CURVES = (2, 3)  # curves x points, or curves x points x channels


def point_headings(points: Sequence[Any], channels: Sequence[str] | int) -> list[Heading]:
    """Return the headings of all the points of one channel after another.

    `channels` gives their names, or else their number. Points of type `int` are only counted.
    """
    if isinstance(channels, int):
        channels = [f"channel {n + 1}" for n in range(channels)] if channels > 1 else [""]
    return [(channel, point) for channel in channels for point in points]


def curves_sheet(curves: Curves) -> Sheet:
    """Return curves as a sheet. Their labels come first, as the columns 1, 2 and so on."""
    n_curves, n_points, n_channels = curves.values.shape
    check_size(n_curves, n_points * n_channels, curves.name)
    points = range(n_points) if curves.points is None else np.asarray(curves.points).tolist()
    sheet = sheet_of_numbers(
        curves.name,
        curves.values.transpose(0, 2, 1).reshape(n_curves, -1).astype(float),
        headings=point_headings(points, curves.channels or n_channels),
        notes=tuple(curves.notes),
        units={"": curves.unit} if curves.unit else {},
        categories={name: tuple(map(label_text, each)) for name, each in curves.categories.items()},
    )
    if not curves.table:
        return sheet
    labels = {name: list(map(label_text, column)) for name, column in curves.table.items()}
    sheet = sheet.with_labels(labels, np.arange(n_curves))
    labels_first = np.roll(np.arange(sheet.width), len(labels))
    return replace(sheet.only_columns(labels_first), column_numbers=np.arange(sheet.width) + 1)


def _as_curves_points_channels(array: Any, options: ReadOptions) -> Any:
    return np.atleast_3d(array.swapaxes(0, 1) if options.layout == "columns" else array)


def npy_sheet(path: Path, options: ReadOptions) -> Sheet:
    """Return the array of a .npy file as a sheet. One of 2 dimensions may hold a header."""
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(f"{path}: not a whole .npy file of plain numbers") from error
    if not isinstance(array, np.ndarray) or array.dtype.kind not in REAL_KINDS:
        raise ValueError(f"{path}: not an array of real numbers")
    if array.ndim not in _DIMENSIONS_OF_CURVES or array[options.skip_rows :].size == 0:
        raise ValueError(
            f"{path}: the array has shape {array.shape}, not (curves, points) "
            "or (curves, points, channels)"
        )
    rows = array[options.skip_rows :]
    has_channels = array.ndim == 3
    if has_channels:
        return curves_sheet(Curves(str(path), _as_curves_points_channels(rows, options)))
    check_size(len(rows), rows.shape[1], str(path))
    sheet = sheet_of_numbers(str(path), np.array(rows, dtype=float))
    return replace(sheet, row_numbers=sheet.row_numbers + options.skip_rows)


@dataclass
class _Matrix:
    """An array of curves, which gathers its labels from the file's vectors."""

    name: ArrayName
    curves: Curves
    vectors: dict[str, ArrayName] = field(default_factory=dict)  # the source of each label column

    def __len__(self) -> int:
        return len(self.curves.values)

    def describe_by(self, title: str, name: ArrayName, vector: Any, options: ReadOptions) -> None:
        """Take a vector for the labels of the points, the channels or the curves, if it fits."""
        curves = self.curves
        n_curves, n_points, n_channels = curves.values.shape
        role = role_of(title)
        is_text = vector.dtype.kind == "U"
        runs_like_axis = (
            not is_text
            and monotone_rows(vector.astype(float))
            and role not in (Role.ID, Role.INDEX)
        )
        fits_curves = len(vector) == n_curves
        fits_points = len(vector) == n_points
        fits_channels = len(vector) == n_channels and n_channels > 1 and is_text

        if fits_points and (role == Role.TIME or (runs_like_axis and not fits_curves)):
            curves.points = vector if is_text else vector.astype(float)
            curves.notes.append(f"the points are labelled by {quoted(name.array)}")
        elif fits_channels and (role == Role.CHANNEL or not fits_curves):
            curves.channels = tuple(map(label_text, vector))
        elif fits_curves and role == Role.TIME and runs_like_axis and options.layout is None:
            columns, rows = suggest(layout="columns"), suggest(layout="rows")
            raise Doubt(
                f"{curves.name}: {quoted(title)} has one entry for each row; pass {columns} if it "
                f"is the axis of the curves, or {rows} if not",
                columns,
                rows,
            )
        elif fits_curves:
            curves.table[title] = vector
            self.vectors[title] = name


def arrays_sheet(path: Path, variables: Mapping[ArrayName, Any], options: ReadOptions) -> Sheet:
    """Return the matrices of a .mat or .npz file as one sheet, labelled by its vectors."""
    vectors, arrays, unread = sorted_arrays(variables)
    if not arrays:
        unreadable = f"; {listed_names(unread)} is of another kind" if unread else ""
        raise ValueError(f"{path}: holds no numeric array of 2 or 3 dimensions{unreadable}")
    matrices = _chosen_matrices(path, arrays, options)
    for name, titles in titles_of_vectors(list(vectors), list(arrays)).items():
        for matrix in matrices:
            if matrix.name in titles:
                title = titles[matrix.name] if len(matrices) > 1 else name.array
                matrix.describe_by(title, name, vectors[name], options)
    _check_named_vectors(path, matrices, options)

    sheet = _joined_sheet(matrices)
    if not unread or options.sheet is not None:
        return sheet
    warning = (
        f"{path}: set aside, being no plain array of 2 or 3 dimensions: {listed_names(unread)}"
    )
    return replace(sheet, warnings=(warning,))


def sorted_arrays(
    arrays: Mapping[ArrayName, Any],
) -> tuple[dict[ArrayName, Any], dict[ArrayName, Any], list[str]]:
    """Return the vectors, the matrices and the names of the rest. Single values are passed over."""
    vectors = {}
    matrices = {}
    unread = []
    for name, array in arrays.items():
        if array is None or isinstance(array, Ragged):
            unread.append(name.array)
        elif array.size <= 1:
            continue
        elif array.dtype.kind in PLAIN_KINDS and array.size in array.shape:
            vectors[name] = array.ravel()
        elif array.dtype.kind in REAL_KINDS and array.ndim in _DIMENSIONS_OF_CURVES:
            matrices[name] = array
        else:
            unread.append(name.array)
    return vectors, matrices, unread


def _chosen_matrices(
    path: Path, arrays: Mapping[ArrayName, Any], options: ReadOptions
) -> list[_Matrix]:
    """Return the matrices that --sheet names, or else all. Their curves must have one shape."""

    def is_chosen(name: ArrayName) -> bool:
        if options.sheet is None:
            return True
        return label_key(options.sheet) in map(label_key, (name.struct, name.array, name.dotted))

    matrices = [
        _Matrix(name, Curves(str(path), _as_curves_points_channels(array, options)))
        for name, array in arrays.items()
        if is_chosen(name)
    ]
    shapes_of_a_curve = {matrix.curves.values.shape[1:] for matrix in matrices}
    if len(shapes_of_a_curve) == 1:
        return matrices

    contents = listed([f"{quoted(name.dotted)} {array.shape}" for name, array in arrays.items()])
    problem = f"{path}: its arrays are {contents}"
    if options.sheet is not None:
        raise Doubt(f"{problem}; choose one with --sheet")
    largest = suggest(sheet=max(arrays, key=lambda name: arrays[name].size).dotted)
    offers = [Message(f"{largest} to read the largest alone", largest)]
    are_equally_tall = len({array.shape[:1] + array.shape[2:] for array in arrays.values()}) == 1
    if are_equally_tall and options.layout is None:
        columns = suggest(layout="columns")
        offers.insert(0, Message(f"{columns} if each is a group, with a curve a column", columns))
    cures = any_of(offers, ", or ")
    raise Doubt(f"{problem}; pass {cures}", cures)


def _check_named_vectors(path: Path, matrices: list[_Matrix], options: ReadOptions) -> None:
    """Refuse an option that names a vector which labels only one of several matrices."""
    named = set(map(label_key, options.named_columns))
    for matrix in matrices:
        for title, vector in matrix.vectors.items():
            if label_key(vector.array) not in named:
                continue
            title_labels_all = all(title in other.vectors for other in matrices)
            if title_labels_all and vector.array == title:
                continue
            alone = matrix.name.dotted
            problem = f"{path}: {quoted(vector.array)} labels only {quoted(alone)}"
            if title_labels_all:
                raise Doubt(
                    f"{problem}; name {quoted(title)} in its place to read all, or choose one "
                    "array with --sheet"
                )
            only_that = suggest(sheet=alone)
            raise Doubt(f"{problem}; pass {only_that} to read that alone", only_that)


def _joined_sheet(matrices: list[_Matrix]) -> Sheet:
    """Return the matrices one under another, with columns that say where each curve came from."""
    curves = _joined_curves(matrices)
    sheet = curves_sheet(curves)
    if len(matrices) == 1:
        return sheet

    sources = {
        "struct": [matrix.name.struct for matrix in matrices],
        "array": [matrix.name.array for matrix in matrices],
    }
    varying = {title: names for title, names in sources.items() if len(set(names)) > 1}
    matrix_of_row = np.repeat(np.arange(len(matrices)), [len(matrix) for matrix in matrices])
    sheet = sheet.with_labels(varying, matrix_of_row)

    def has_one_vector(title: str) -> bool:
        return len({matrix.vectors.get(title) for matrix in matrices}) == 1

    order = listed([f"{len(matrix)} of {quoted(matrix.name.dotted)}" for matrix in matrices])
    return replace(
        sheet,
        shared=tuple(filter(has_one_vector, curves.table)),
        notes=(*sheet.notes, f"its rows are {order}"),
    )


def _joined_curves(matrices: list[_Matrix]) -> Curves:
    first = matrices[0].curves
    for matrix in matrices:
        has_same_points = np.array_equal(matrix.curves.points, first.points)  # type: ignore[arg-type]
        if not has_same_points or matrix.curves.channels != first.channels:
            raise ValueError(
                f"{first.name}: its arrays differ in their points or channels; see --sheet"
            )
    table: dict[str, Sequence[Any]] = {}
    for title in dict.fromkeys(title for matrix in matrices for title in matrix.vectors):
        labels: list[Any] = []
        for matrix in matrices:
            labels.extend(matrix.curves.table.get(title, [None] * len(matrix)))
        table[title] = labels
    values = np.concatenate([matrix.curves.values for matrix in matrices])
    return replace(first, values=values, table=table)
