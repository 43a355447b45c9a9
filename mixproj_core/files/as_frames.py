"""What `read_curves` and `read_groups` return: a study's curves as DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core.study.containers.curves import ATTRS_KEY
from mixproj_core.study.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class CurveFile:
    """The curves in one file. Print it to see how the file was read.

    Attributes
    ----------
    curves : DataFrame
        One curve a row, with the file's ids and point labels where it has them. Several
        channels give two levels of columns: the channel, then the point.
    groups, strata : list of str or None
        The labels, in one spelling each.
    report : str
    """

    curves: Any
    groups: list[str] | None
    strata: list[str] | None
    report: str

    def __repr__(self) -> str:
        return self.report


@dataclass(frozen=True, eq=False, repr=False)
class TwoGroups:
    """Two groups on one grid, ready for a test. Print it to see how they were read.

    Attributes
    ----------
    x, y : DataFrame
        One curve a row. If `paired` was asked for, row i of each is one pair. A test of these
        frames knows their axis, channels and warnings.
    names : tuple of two str
    strata : list of str or None
        For the rows of `x` and then of `y`, as the tests take it.
    report : str
    """

    x: Any
    y: Any
    names: tuple[str, str]
    strata: list[str] | None
    report: str

    def __repr__(self) -> str:
        return self.report


def as_frame(study: Study, ids: Sequence[str] | None = None) -> Any:
    import pandas as pd

    axis, (n_curves, n_points, n_channels) = study.axis, study.values.shape
    counted = axis.unit is None and np.array_equal(axis.positions, np.arange(n_points))
    columns = pd.Index(axis.labels or (range(n_points) if counted else axis.positions))
    if axis.unit and not axis.labels and n_channels == 1:
        from .formats.frames import PositionsWithUnit

        columns = PositionsWithUnit.of(axis.positions)
    if n_channels > 1:
        columns = pd.MultiIndex.from_product([study.channels or range(n_channels), columns])
    values = study.values.transpose(0, 2, 1).reshape(n_curves, -1)
    frame = pd.DataFrame(values, ids and list(ids), columns, copy=False)
    frame.attrs[ATTRS_KEY] = {
        "unit": axis.unit,
        "channels": study.channels if n_channels == 1 else None,
        "warnings": study.warnings,
        "width": len(columns),
    }
    return frame
