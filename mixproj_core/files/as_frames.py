"""What `read_curves` and `read_groups` return: a study's curves as DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core.study.containers.curves import ATTRS_KEY
from mixproj_core.study.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class CurveFile:
    """The curves in one file, as `read_curves` returns them. Print it to see how it was read.

    Attributes
    ----------
    curves : DataFrame
        One curve a row. The index holds the curves' ids and the columns hold the labels of the
        points; where the file has none, they count from 0. Several channels give two levels of
        columns: the channel, then the point.
    groups : list of str, or None
        The group of each row of `curves`, or None if the file gives no groups. Labels that differ
        only in case or spacing are given one spelling.
    strata : list of str, or None
        The stratum of each row of `curves`, such as its site or batch, in one spelling each. None
        unless the option `strata` was given.
    report : str
        How the file was read: its layout, what each column was taken for, and what was set aside.
        This is what printing shows.

    See Also
    --------
    read_curves : Returns this.
    read_study : Keeps the subjects and every other column of the file as well.
    """

    curves: Any
    groups: list[str] | None
    strata: list[str] | None
    report: str

    def __repr__(self) -> str:
        return self.report


@dataclass(frozen=True, eq=False, repr=False)
class TwoGroups:
    """Two groups on one grid, as `read_groups` returns them. Print it to see how they were read.

    A test that is given `x` and `y` also knows their axis, their channels and the warnings of
    the reading, which travel in the frames' `attrs`.

    Attributes
    ----------
    x : DataFrame
        The first group, one curve a row, with the labels of the points as columns. Several
        channels give two levels of columns: the channel, then the point. If `subject` was given,
        a row is the mean of one subject's trials.
    y : DataFrame
        The second group, with the same columns. If `paired` was asked for, row i of `x` and row i
        of `y` are one pair.
    names : tuple of two str
        The names of the groups in `x` and in `y`.
    strata : list of str, or None
        The stratum, such as the site or batch, of each row of `x` and then of `y`, as the tests
        take it. None unless the option `strata` was given.
    report : str
        How the files were read: their layout, what each column was taken for, and what was set
        aside. This is what printing shows.

    See Also
    --------
    read_groups : Returns this.
    read_study : Reads any number of groups, and keeps every column of the file.
    """

    x: Any
    y: Any
    names: tuple[str, str]
    strata: list[str] | None
    report: str

    def __repr__(self) -> str:
        return self.report


def as_frame(study: Study, ids: Sequence[str] | None = None) -> Any:
    """Return a study's curves as a DataFrame with one curve a row, and `ids` as its index.

    What the labels of a frame cannot hold goes in its `attrs`, where the tests look for it.
    """
    import pandas as pd

    n_curves, _, n_channels = study.values.shape
    columns = _frame_columns(study)
    channel_by_channel = study.values.transpose(0, 2, 1).reshape(n_curves, -1)
    index = None if ids is None else list(ids)
    frame = pd.DataFrame(channel_by_channel, index, columns, copy=False)
    frame.attrs[ATTRS_KEY] = {
        "unit": study.axis.unit,
        "channels": study.channels if n_channels == 1 else None,  # several are in the columns
        "warnings": study.warnings,
        "width": len(columns),  # shows whether columns were added since the checks
    }
    return frame


def _frame_columns(study: Study) -> Any:
    import pandas as pd

    axis = study.axis
    _, n_points, n_channels = study.values.shape
    if axis.labels:
        points = pd.Index(axis.labels)
    elif axis.unit is None and np.array_equal(axis.positions, np.arange(n_points)):
        points = pd.Index(range(n_points))
    elif axis.unit and n_channels == 1:
        from .formats.frames import PositionsWithUnit

        points = PositionsWithUnit.of(axis.positions)
    else:
        points = pd.Index(axis.positions)
    if n_channels == 1:
        return points
    columns = pd.MultiIndex.from_product([study.channels or range(n_channels), points])
    signals = {name.rpartition(" ")[0] for name in study.channels or ()}
    if len(signals) == 1 and signals != {""}:
        from .formats.frames import ComponentNames

        columns = columns.set_levels(ComponentNames.of(columns.levels[0]), level=0)
    return columns
