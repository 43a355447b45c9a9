"""Arrays of curves as one sheet, with their names and their vectors of labels as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.options import Doubt, ReadOptions, flags
from mixproj_core.files.sheet import Heading, Sheet, number_text, sheet_of_numbers
from mixproj_core.limits import check_size
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.names import label_key, role_of
from mixproj_core.study.patterns import monotone_rows

from .named_arrays import Name, named_arrays


def point_headings(points: Sequence[Any], channels: Sequence[str] | int) -> list[Heading]:
    """For one channel after another. Points given as `int` are only counted."""
    if isinstance(channels, int):
        channels = [f"channel {n + 1}" for n in range(channels)] if channels > 1 else [""]
    return [(channel, point) for channel in channels for point in points]


def label_texts(labels: Any) -> list[str]:
    return [
        number_text(float(str(x)))
        if isinstance(x, float | np.floating)
        else ""
        if x is None
        else str(x).strip()
        for x in labels
    ]


def curves_sheet(curves: Curves) -> Sheet:
    """The labels come first, as the columns 1, 2 and so on."""
    (n_curves, n_points, n_channels), n_labels = curves.values.shape, len(curves.table)
    check_size(n_curves, n_points * n_channels, curves.name)
    points = range(n_points) if curves.points is None else np.asarray(curves.points).tolist()
    numbers = curves.values.transpose(0, 2, 1).reshape(n_curves, -1).astype(float)
    headings = point_headings(points, curves.channels or n_channels)
    units = {"": curves.unit} if curves.unit else {}
    sheet = sheet_of_numbers(
        curves.name, numbers, headings=headings, notes=tuple(curves.notes), units=units
    )
    if not n_labels:
        return sheet
    labels = {name: label_texts(column) for name, column in curves.table.items()}
    sheet = sheet.with_labels(labels, np.arange(n_curves))
    sheet = sheet.only_columns(np.roll(np.arange(sheet.width), n_labels))
    return replace(sheet, column_numbers=np.arange(sheet.width) + 1)


def _as_cube(array: Any, options: ReadOptions) -> Any:
    return np.atleast_3d(array.swapaxes(0, 1) if options.layout == "columns" else array)


def npy_sheet(path: Path, options: ReadOptions) -> Sheet:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(f"{path}: not a whole .npy file of plain numbers") from error
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf":
        raise ValueError(f"{path}: not an array of real numbers")
    rest = array[options.skip_rows :] if array.ndim else array
    if array.ndim not in (2, 3) or rest.size == 0:
        raise ValueError(
            f"{path}: the array has shape {array.shape}, not (curves, points) "
            "or (curves, points, channels)"
        )
    if array.ndim == 3:
        return curves_sheet(Curves(str(path), _as_cube(rest, options)))
    check_size(len(rest), rest.shape[1], str(path))
    sheet = sheet_of_numbers(str(path), np.array(rest, dtype=float))
    return replace(sheet, row_numbers=sheet.row_numbers + options.skip_rows)


@dataclass
class _Matrix:
    name: Name
    curves: Curves
    vectors: dict[str, Name] = field(default_factory=dict)  # where each column of labels came from

    def describe_by(self, title: str, name: Name, vector: Any, options: ReadOptions) -> None:
        """Take a vector for the labels of the points, the channels or the curves."""
        curves, is_text, role = self.curves, vector.dtype.kind == "U", role_of(title)
        n_curves, n_points, n_channels = curves.values.shape
        runs = not is_text and monotone_rows(vector.astype(float)) and role not in ("id", "index")
        if len(vector) == n_points and (role == "time" or (runs and n_points != n_curves)):
            curves.points = vector if is_text else vector.astype(float)
            curves.notes.append(f"the points are labelled by {quoted(name[1])}")
        elif (
            len(vector) == n_channels > 1
            and is_text
            and (role == "channel" or n_channels != n_curves)
        ):
            curves.channels = tuple(label_texts(vector))
        elif len(vector) == n_curves and role == "time" and runs and options.layout is None:
            raise Doubt(
                f"{curves.name}: {quoted(title)} has one entry for each row; pass --layout columns "
                "if it is the axis of the curves, or --layout rows if not",
                layout="columns",
            )
        elif len(vector) == n_curves:
            curves.table[title], self.vectors[title] = vector, name


def _shared_start(names: Sequence[str]) -> int:
    return sum(1 for _ in takewhile(lambda each: len(set(each)) == 1, zip(*names, strict=False)))


def _own_parts(names: Sequence[str]) -> list[str]:
    """What tells each name from the others, such as "train" in X_train."""
    start = _shared_start(names)
    start = names[0].rfind("_", 0, start) + 1 or start
    stop = _shared_start([name[start:][::-1] for name in names])
    return [name[start : len(name) - stop].casefold() for name in names]


def _owners(vectors: Sequence[Name], matrices: Sequence[Name]) -> dict[Name, dict[Name, str]]:
    """For each vector, the matrices that it describes, and its title there."""
    parts = dict(zip(matrices, _own_parts([name for _, name in matrices]), strict=True))
    known = {(struct, name.casefold()) for struct, name in vectors}
    owners = {}
    for struct, name in vectors:
        near = [matrix for matrix in matrices if matrix[0] == struct] if struct else []
        owners[struct, name] = dict.fromkeys(near or matrices, name)
        for matrix in near or matrices:
            part, folded = parts[matrix], name.casefold()
            if part and part != folded and (folded.startswith(part) or folded.endswith(part)):
                rest = name[len(part) :] if folded.startswith(part) else name[: -len(part)]
                siblings = [
                    {(struct, f"{p}{rest}".casefold()), (struct, f"{rest}{p}".casefold())}
                    for p in parts.values()
                ]
                if rest.strip("_") != rest or all(each & known for each in siblings):
                    owners[struct, name] = {matrix: rest.strip("_")}
    return owners


def _chosen(path: Path, found: Mapping[Name, Any], options: ReadOptions) -> dict[Name, Any]:
    full = {name: ".".join(filter(None, name)) for name in found}
    wanted = None if options.sheet is None else label_key(options.sheet)
    chosen = {
        name: _as_cube(array, options)
        for name, array in found.items()
        if wanted in (None, *map(label_key, (*name, full[name])))
    }
    if len({cube.shape[1:] for cube in chosen.values()}) != 1:
        contents = listed([f"{quoted(full[name])} {array.shape}" for name, array in found.items()])
        largest = full[max(found, key=lambda name: found[name].size)]
        raise Doubt(
            f"{path}: its arrays are {contents}; choose one with --sheet, or pass --layout "
            "columns if each is a group with its curves in columns",
            **({"sheet": largest} if wanted is None else {}),
        )
    return chosen


def _question_partial_labels(path: Path, matrices: list[_Matrix], options: ReadOptions) -> None:
    named = set(map(label_key, options.named_columns))
    for matrix in matrices:
        for title, (_, name) in matrix.vectors.items():
            labels_all = all(title in other.vectors for other in matrices)
            if label_key(name) in named and (name != title or not labels_all):
                alone = ".".join(filter(None, matrix.name))
                cure = f"pass {flags(sheet=alone)} to read that alone"
                cure += f", or name {quoted(title)} to read all" * labels_all
                raise Doubt(
                    f"{path}: {quoted(name)} labels only {quoted(alone)}; {cure}", sheet=alone
                )


def _one_sheet(matrices: list[_Matrix]) -> Sheet:
    first, sizes = matrices[0].curves, [len(matrix.curves.values) for matrix in matrices]
    for matrix in matrices:
        own = matrix.curves
        if own.channels != first.channels or not np.array_equal(own.points, first.points):  # type: ignore[arg-type]
            raise ValueError(
                f"{first.name}: its arrays differ in their points or channels; see --sheet"
            )
    titles = list(dict.fromkeys(title for matrix in matrices for title in matrix.vectors))
    table: dict[str, Sequence[Any]] = {
        title: [
            x
            for m, n in zip(matrices, sizes, strict=True)
            for x in m.curves.table.get(title, [None] * n)
        ]
        for title in titles
    }
    sheet = curves_sheet(
        replace(first, values=np.concatenate([m.curves.values for m in matrices]), table=table)
    )
    if len(matrices) == 1:
        return sheet
    names = dict(
        zip(
            ("struct", "array"),
            zip(*(matrix.name for matrix in matrices), strict=True),
            strict=True,
        )
    )
    varying = {title: labels for title, labels in names.items() if len(set(labels)) > 1}
    shared = [t for t in titles if len({m.vectors.get(t) for m in matrices}) == 1]
    order = listed(
        [
            f"{n} of {quoted('.'.join(filter(None, m.name)))}"
            for m, n in zip(matrices, sizes, strict=True)
        ]
    )
    sheet = sheet.with_labels(varying, np.repeat(np.arange(len(sizes)), sizes))
    return replace(sheet, shared=tuple(shared), notes=(*sheet.notes, f"its rows are {order}"))


def arrays_sheet(path: Path, options: ReadOptions) -> Sheet:
    """The matrices of a .mat or .npz file. A vector labels those that it is named for."""
    everything = named_arrays(path)
    usable = {
        n: a
        for n, a in everything.items()
        if a is not None and a.dtype.kind in "biufU" and a.size > 1
    }
    vectors = {name: array.ravel() for name, array in usable.items() if array.size in array.shape}
    found = {
        n: a for n, a in usable.items() if n not in vectors and a.ndim < 4 and a.dtype.kind != "U"
    }
    if not found:
        raise ValueError(f"{path}: holds no numeric array of 2 or 3 dimensions")
    matrices = [
        _Matrix(n, Curves(str(path), cube)) for n, cube in _chosen(path, found, options).items()
    ]
    for name, titles in _owners(list(vectors), list(found)).items():
        for matrix in (each for each in matrices if each.name in titles):
            matrix.describe_by(
                titles[matrix.name] if matrices[1:] else name[1], name, vectors[name], options
            )
    _question_partial_labels(path, matrices, options)
    unread = [
        n[1]
        for n, a in everything.items()
        if a is None or (a.size > 1 and n not in (*vectors, *found))
    ]
    warning = f"{path}: not read, being no plain array of 2 or 3 dimensions: {listed_names(unread)}"
    return replace(
        _one_sheet(matrices), warnings=(warning,) * bool(unread and options.sheet is None)
    )
