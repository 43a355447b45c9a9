"""A DataFrame in long form, with one row for each point, is read as its CSV file would be."""

from typing import Any

from mixproj_core.study.study import Study


def names_columns(argument: Any) -> bool:
    """Whether an argument is absent or names columns, which is all that the reader can take."""
    if isinstance(argument, list | tuple):
        return all(isinstance(each, str) for each in argument)
    return argument is None or isinstance(argument, str)


def read_long_frame(frame: Any, **options: Any) -> Study:
    """Read the frame with these fields of `ReadOptions`. The reader loads only now: it is slow."""
    from mixproj_core.files.loading import read_sources
    from mixproj_core.files.options import ReadOptions

    return read_sources([frame], ReadOptions(layout="long", **options)).study
