"""The one model of a data set, whichever file or container it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, listed_names, quoted

from .axis import Axis
from .names import label_key

PerCurve = Sequence[Any]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Curves, with all that is known about them. Print it to see how they were read.

    Attributes
    ----------
    values : array of shape (n_curves, n_points, n_channels)
    axis : Axis
    channels : tuple of str, or None
        None for a single channel without a name.
    table : dict
        Every column that says something about whole curves, with one entry a curve.
    ids, groups, subjects, strata : sequence or None
        One label a curve. Repeated trials of a subject are separate curves.
    covariates : dict
        For each covariate, an array of numbers or a sequence of labels.
    origins : sequence of str, or None
        The file and row of each curve.
    account, warnings : tuple of str
        What was done in reading, and what may have been misread.
    units : dict of str to str
        Of the channels whose unit the data state.
    ignored : tuple of str
        Columns of `table` that draw no warning.
    recording : dict of str to array
        For curves that were interpolated: each one's "length", "gaps" and "decimals" before that.
    preparation : tuple of str
        A sentence on each thing that the reader did to the curves, for a paper's methods.
    categories : dict
        For each column of `table` that came as a pandas Categorical, its labels in order.
    group_columns : tuple of str
        The columns that `groups` came from, if it did.
    source : str or None
        The files, with the flags that read them, as words of a command.
    """

    values: Floats
    axis: Axis
    channels: tuple[str, ...] | None = None
    table: Mapping[str, PerCurve] = field(default_factory=dict)
    ids: PerCurve | None = None
    groups: PerCurve | None = None
    subjects: PerCurve | None = None
    strata: PerCurve | None = None
    covariates: Mapping[str, Any] = field(default_factory=dict)
    origins: Sequence[str] | None = None
    account: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    recording: Mapping[str, Floats] = field(default_factory=dict)
    preparation: tuple[str, ...] = ()
    categories: Mapping[str, PerCurve] = field(default_factory=dict)
    group_columns: tuple[str, ...] = ()
    source: str | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give a study that an earlier release pickled the defaults of the later fields."""
        vars(self).update(vars(Study(state["values"], state["axis"])) | state)

    def __repr__(self) -> str:
        lines = self.account or (shape_in_words(self.values.shape),)
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def take(self, rows: Any) -> "Study":
        """The curves at these row numbers, or where this mask is true."""
        chosen = np.arange(len(self.values))[rows]

        def of(column: Any) -> Any:
            if column is None or isinstance(column, np.ndarray):
                return None if column is None else column[chosen]
            return tuple(column[row] for row in chosen.tolist())

        return replace(
            self,
            values=self.values[chosen],
            table={name: of(column) for name, column in self.table.items()},
            ids=of(self.ids),
            groups=of(self.groups),
            subjects=of(self.subjects),
            strata=of(self.strata),
            covariates={name: of(column) for name, column in self.covariates.items()},
            origins=of(self.origins),
            recording={name: of(column) for name, column in self.recording.items()},
        )

    def column(self, name: str) -> PerCurve:
        """A column of `table`. Case and spacing in its name do not matter."""
        if name in self.table:
            return self.table[name]
        for known, column in self.table.items():
            if label_key(known) == label_key(name):
                return column
        known = listed_names(self.table) or "none"
        raise ValueError(f"no column {quoted(name)}; the columns about whole curves are: {known}")


def curve_name(study: Study, row: int) -> str:
    """A curve, as a message should name it."""
    origin = f"row {row}" if study.origins is None else study.origins[row]
    named = study.ids is not None and str(study.ids[row]) not in ("", str(row))
    return f"{quoted(study.ids[row])} ({origin})" if study.ids is not None and named else origin


def codes_of(*columns: PerCurve) -> Integers:
    """Number the combinations of labels from 0, in order of appearance."""
    known: dict[Any, int] = {}
    return np.array([known.setdefault(key, len(known)) for key in zip(*columns, strict=True)])


def rows_by_label(labels: PerCurve | None, n_curves: int) -> dict[Any, list[int]]:
    """The rows that have each label, in order of appearance. Without labels, all rows."""
    members: dict[Any, list[int]] = {}
    for row, label in enumerate([None] * n_curves if labels is None else labels):
        members.setdefault(label, []).append(row)
    return members


def shape_in_words(shape: Sequence[int]) -> str:
    curves = f"{shape[0]:,} curve{'s' * (shape[0] != 1)} of {shape[1]:,} points"
    return curves + (f" and {shape[2]:,} channels" if shape[2] > 1 else "")


def _channels_in_words(channels: Sequence[str], units: Mapping[str, str]) -> str:
    are_numbered = all(name == f"channel {n}" for n, name in enumerate(channels, 1))
    if are_numbered and len(channels) > 2 and not units:
        return f"{quoted(channels[0])} to {quoted(channels[-1])}"
    return listed([quoted(c) + (f" ({units[c]})" if c in units else "") for c in channels], 12)


def describe(study: Study, order: Sequence[Any] | None = None) -> list[str]:
    """The closing lines of an account. Groups are sorted, unless `order` lists them."""
    lines = [f"Points: {study.axis.span(0, -1)}"]
    if study.channels is not None:
        lines.append(f"Channels: {_channels_in_words(study.channels, study.units)}")
    if study.groups is not None:
        sizes = rows_by_label(study.groups, 0)
        place = {
            label_key(name): index for index, name in enumerate([] if order is None else order)
        }
        names = sorted(sizes, key=lambda name: (place.get(label_key(name), 0), str(name)))
        counts = [f"{quoted(name)} with {len(sizes[name]):,}" for name in names]
        counts[0] += " curve" if counts[0].endswith(" 1") else " curves"
        lines.append(f"Groups: {listed(counts, 12)}")
    if study.subjects is not None:
        trials = sorted({len(rows) for rows in rows_by_label(study.subjects, 0).values()})
        each = f"{trials[0]} to {trials[-1]}" if len(trials) > 1 else trials[0]
        noun = "curve" if trials == [1] else "curves"
        lines.append(f"Subjects: {len(set(study.subjects)):,}, with {each} {noun} each")
    if study.strata is not None:
        lines.append(f"Strata: {len(set(study.strata)):,}")
    if study.covariates:
        lines.append(f"Covariates: {listed_names(study.covariates, 12)}")
    return lines
