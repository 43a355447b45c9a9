"""The one model of a data set, whichever file or container it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, listed_names, quoted

from .axis import Axis
from .names import MOST_NAMES_LISTED, label_key

PerCurve = Sequence[Any]  # with one entry for each curve


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A set of curves, with all that is known about them.

    `read_study` returns one, and `compare` and `anova` take one. Print it to see how the curves
    were read, and any warnings. Its fields cannot be reassigned.

    Attributes
    ----------
    values : array of shape (n_curves, n_points, n_channels)
        The curves. The last axis is there even for a single channel.
    axis : Axis
        Where the points lie, and how they were written.
    channels : tuple of str, or None
        The names of the channels, or None if they have no names.
    table : dict
        Every column that says something about whole curves, by name, with one entry a curve.
    ids : sequence or None
        A name for each curve, which messages use.
    groups : sequence or None
        The group of each curve.
    subjects : sequence or None
        The subject of each curve. Repeated trials of a subject are separate curves.
    strata : sequence or None
        The stratum of each curve, such as its site or batch.
    covariates : dict
        For each covariate, an array of numbers or a sequence of labels, with one entry a curve.
    origins : sequence of str, or None
        The file and row of each curve.
    account : tuple of str
        What was done in reading, line by line.
    warnings : tuple of str
        What may have been misread or mislabelled.
    units : dict of str to str
        The unit of each channel whose unit the data state. That of plain curves is under "".
    ignored : tuple of str
        The columns of `table` that are meant to go unused, and so draw no warning.
    recording : dict of str to array
        For curves that were interpolated: each one's "length", "gaps" and "decimals" before that,
        and its "duration" if it was stretched.
    preparation : tuple of str
        A sentence on each thing that was done to the curves, for a paper's methods.
    categories : dict
        For each column of `table` that came as a Categorical or an Enum, its labels in order. They
        are left out, as an empty tuple, if their order was never chosen.
    group_columns : tuple of str
        The columns that `groups` came from, if it did.
    source : str or None
        The files, with the flags that read them, as words of a command.
    clusters : sequence or None
        The cluster of each curve, such as its cage, litter or family. Subjects lie within these.
    items : sequence or None
        The item of each curve, such as a word or a picture that several subjects met.
    role_columns : dict
        For "subjects", "clusters", "items" and "strata", the columns that they came from, if known.
    levels : dict
        For each column that the option `levels` names, its levels in order.
    gap_codes : tuple of str
        The codes that the option `missing` gives.
    decimal_marks : dict of str to str
        For each column of `table` whose file settles it, the decimal mark of its numbers.

    See Also
    --------
    read_study : Read a study from files or from a frame.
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
    clusters: PerCurve | None = None
    items: PerCurve | None = None
    role_columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    levels: Mapping[str, PerCurve] = field(default_factory=dict)
    gap_codes: tuple[str, ...] = ()
    decimal_marks: Mapping[str, str] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give a study that an earlier release pickled the defaults of the later fields."""
        defaults = vars(Study(state["values"], state["axis"]))
        vars(self).update(defaults | state)

    def __repr__(self) -> str:
        lines = self.account or (shape_in_words(self.values.shape),)
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def take(self, rows: Any) -> "Study":
        """Return a study of some of the curves, with their labels and covariates.

        Parameters
        ----------
        rows : sequence of int, sequence of bool, or slice
            The row numbers of the curves, in the order wanted, or a mask that is true for them.

        Returns
        -------
        Study
            The chosen curves. Its `account` and `warnings` still describe the whole study.
        """
        chosen = np.arange(len(self.values))[rows]

        def subset(column: Any) -> Any:
            if column is None:
                return None
            if isinstance(column, np.ndarray):
                return column[chosen]
            return tuple(column[row] for row in chosen.tolist())

        return replace(
            self,
            values=self.values[chosen],
            table={name: subset(column) for name, column in self.table.items()},
            ids=subset(self.ids),
            groups=subset(self.groups),
            subjects=subset(self.subjects),
            strata=subset(self.strata),
            clusters=subset(self.clusters),
            items=subset(self.items),
            covariates={name: subset(column) for name, column in self.covariates.items()},
            origins=subset(self.origins),
            recording={name: subset(column) for name, column in self.recording.items()},
        )

    def column(self, name: str) -> PerCurve:
        """Return a column of `table`.

        Parameters
        ----------
        name : str
            The column's name. Case and spacing do not matter, but an exact match comes first.

        Returns
        -------
        sequence
            One entry for each curve.

        Raises
        ------
        ValueError
            If there is no such column. The message lists the columns.
        """
        if name in self.table:
            return self.table[name]
        for heading, column in self.table.items():
            if label_key(heading) == label_key(name):
                return column
        known = listed_names(self.table) or "none"
        raise ValueError(f"no column {quoted(name)}; the columns about whole curves are: {known}")


def curve_name(study: Study, row: int) -> str:
    """Return how a message names a curve: by its origin, and by its id if that says more."""
    origin = f"row {row}" if study.origins is None else study.origins[row]
    if study.ids is None or str(study.ids[row]) in ("", str(row)):
        return origin
    return f"{quoted(study.ids[row])} ({origin})"


def codes_of(*columns: PerCurve) -> Integers:
    """Number the combinations of labels from 0, in order of appearance."""
    codes: dict[Any, int] = {}
    return np.array([codes.setdefault(labels, len(codes)) for labels in zip(*columns, strict=True)])


def rows_by_label(labels: PerCurve | None, n_curves: int = 0) -> dict[Any, list[int]]:
    """Return the rows that have each label, in order of appearance.

    If `labels` is None, all `n_curves` rows have the one label None.
    """
    if labels is None:
        labels = [None] * n_curves
    members: dict[Any, list[int]] = {}
    for row, label in enumerate(labels):
        members.setdefault(label, []).append(row)
    return members


def shape_in_words(shape: Sequence[int]) -> str:
    """Return words such as "20 curves of 101 points and 3 channels"."""
    n_curves, n_points, n_channels = shape
    noun = "curve" if n_curves == 1 else "curves"
    words = f"{n_curves:,} {noun} of {n_points:,} points"
    if n_channels > 1:
        words += f" and {n_channels:,} channels"
    return words


def describe(study: Study, order: Sequence[Any] | None = None) -> list[str]:
    """Return the closing lines of an account: the points, the channels and the roles.

    Groups are sorted, unless `order` lists them.
    """
    lines = [f"Points: {study.axis.span(0, -1)}"]
    if study.channels is not None:
        lines.append(f"Channels: {_channels_in_words(study.channels, study.units)}")
    elif "" in study.units:
        lines.append(f"Unit: {study.units['']}")
    if study.groups is not None:
        lines.append(f"Groups: {_groups_in_words(study.groups, () if order is None else order)}")
    if study.subjects is not None:
        lines.append(f"Subjects: {_sets_in_words(study.subjects)}")
    if study.clusters is not None:
        lines.append(f"Clusters: {_sets_in_words(study.clusters)}")
    if study.items is not None:
        lines.append(f"Items: {_sets_in_words(study.items)}")
    if study.strata is not None:
        lines.append(f"Strata: {len(set(study.strata)):,}")
    if study.covariates:
        lines.append(f"Covariates: {listed_names(study.covariates, MOST_NAMES_LISTED)}")
    return lines


def _channels_in_words(channels: Sequence[str], units: Mapping[str, str]) -> str:
    are_numbered = all(name == f"channel {number}" for number, name in enumerate(channels, 1))
    if are_numbered and len(channels) > 2 and not units:
        return f"{quoted(channels[0])} to {quoted(channels[-1])}"
    names = [
        f"{quoted(name)} ({units[name]})" if name in units else quoted(name) for name in channels
    ]
    return listed(names, MOST_NAMES_LISTED)


def _groups_in_words(groups: PerCurve, order: Sequence[Any]) -> str:
    members = rows_by_label(groups)
    places = {label_key(name): place for place, name in enumerate(order)}
    names = sorted(members, key=lambda name: (places.get(label_key(name), 0), str(name)))
    sizes = [f"{quoted(name)} with {len(members[name]):,}" for name in names]
    sizes[0] += " curve" if len(members[names[0]]) == 1 else " curves"
    return listed(sizes, MOST_NAMES_LISTED)


def _sets_in_words(labels: PerCurve) -> str:
    sizes = sorted(len(rows) for rows in rows_by_label(labels).values())
    fewest, most = sizes[0], sizes[-1]
    count = str(most) if fewest == most else f"{fewest} to {most}"
    noun = "curve" if most == 1 else "curves"
    return f"{len(sizes):,}, with {count} {noun} each"
