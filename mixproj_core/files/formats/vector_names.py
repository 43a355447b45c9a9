"""Tell by their names which vectors label which matrices, as y_train labels X_train."""

from collections.abc import Collection, Sequence

from .named_arrays import ArrayName


def titles_of_vectors(
    vectors: Sequence[ArrayName], matrices: Sequence[ArrayName]
) -> dict[ArrayName, dict[ArrayName, str]]:
    """Return, for each vector, the matrices that it labels and its title as a column of each.

    A vector that is named for a matrix labels that alone, under the rest of its name. Any other
    labels all the matrices of its struct, or failing those all in the file.
    """
    tags = dict(zip(matrices, _tags([matrix.array for matrix in matrices]), strict=True))
    folded_names = {ArrayName(vector.struct, vector.array.casefold()) for vector in vectors}
    titles = {}
    for vector in vectors:
        in_same_struct = [
            matrix for matrix in matrices if vector.struct and matrix.struct == vector.struct
        ]
        candidates = in_same_struct or matrices
        titles[vector] = dict.fromkeys(candidates, vector.array)
        for matrix in candidates:
            rest = _without_tag(vector.array, tags[matrix])
            if rest is None:
                continue
            title = rest.strip("_")
            underscore_parts_them = title != rest
            if underscore_parts_them or _recurs(rest, vector.struct, tags.values(), folded_names):
                titles[vector] = {matrix: title}
    return titles


def _shared_start(names: Sequence[str]) -> str:
    start = names[0]
    while not all(name.startswith(start) for name in names):
        start = start[:-1]
    return start


def _tags(names: Sequence[str]) -> list[str]:
    """Return what tells each name from the others, such as "train" in X_train, in lower case."""
    shared_start = _shared_start(names)
    if "_" in shared_start:  # X_t is shared by X_train and X_test, but the t is part of the tag
        shared_start = shared_start[: shared_start.rindex("_") + 1]
    rests = [name.removeprefix(shared_start) for name in names]
    shared_end = _shared_start([rest[::-1] for rest in rests])[::-1]
    return [rest.removesuffix(shared_end).casefold() for rest in rests]


def _without_tag(name: str, tag: str) -> str | None:
    """Return the rest of a name that starts or ends with the tag, or else None."""
    folded = name.casefold()
    if not tag or folded == tag:
        return None
    if folded.startswith(tag):
        return name[len(tag) :]
    if folded.endswith(tag):
        return name[: -len(tag)]
    return None


def _recurs(rest: str, struct: str, tags: Collection[str], vectors: set[ArrayName]) -> bool:
    """Return whether every tag forms a vector's name with this rest, as in yTrain and yTest."""
    return all(
        ArrayName(struct, f"{tag}{rest}".casefold()) in vectors
        or ArrayName(struct, f"{rest}{tag}".casefold()) in vectors
        for tag in tags
    )
