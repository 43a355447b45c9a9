"""What the user can say about a file, and what the reader asks when that is not enough."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from fnmatch import fnmatchcase
from itertools import groupby
from typing import Any

from mixproj_core._common.options import switch, whole_number
from mixproj_core.study.names import label_key

Column = str | int
Several = Column | Sequence[Column] | None
Conditions = dict[tuple[Column, bool], list[Any]]
LAYOUTS = ("rows", "columns", "long", "trial")
ROLES = ("group", "id", "subject", "strata", "covariates", "baseline")
_REPEATED = ("group", "id", "subject", "strata", "value", "channel", "missing", "where")
_LISTED = ("covariates", "labels", "ignore", "keep", "ditto", "drop_rows", "drop_columns")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of the `read_` functions. Each is also a flag, such as `--skip-rows`.

    A column is given by its name, by its number counted from 1, or as "last". With curves in
    columns, these options name rows instead. What is not given is guessed, and `mixproj inspect`
    prints the guesses as flags.

    Parameters
    ----------
    layout : {"rows", "columns", "long", "trial"}, optional
        One curve a row, one curve a column, one time of one curve a row, or one curve in all.
    header : bool, optional
        Whether the first row labels the points. With curves in columns: the first column.
    header_rows : int, optional
        How many rows the header takes, if several.
    header_channels : bool, optional
        Whether headers such as hip_1 name a channel as well as a point.
    group, id, strata : column or sequence of columns, optional
        The columns that hold each curve's group, name, and site or batch. Several are crossed.
    subject : column or sequence of columns, optional
        Whom each curve belongs to, if some have several curves.
    covariates : sequence of columns
        Facts about each curve to adjust for, such as age.
    baseline : column, optional
        Only for `--baseline`, whose column is no point. In Python, give `baseline` to `compare`.
    time : column, optional
        The axis, in the long form or in the file of one trial.
    value : column or sequence of columns, optional
        The measurements in such a file. Several columns are channels. In any layout, it also
        chooses channels by name, or by a pattern such as "*Knee*".
    channel : column or sequence of columns, optional
        Says which channel each row holds.
    points : "FIRST:LAST" or a pair, optional
        Take only these points, given by label or position. Either end may be left out.
    where : dict, or sequence of "COLUMN=VALUE" and "COLUMN!=VALUE"
        Take only such rows. Several values for one column are alternatives.
    missing : sequence of numbers or words
        Codes, such as -999, that mark a gap.
    labels : sequence of columns
        Other columns that say something about whole curves. In long form they tell curves apart.
    ignore : sequence of columns
        Columns to set aside, with no warning.
    keep : sequence of columns
        Columns that are points of the curves, although they look like something else. Also names
        of curves that are no summaries.
    ditto : sequence of columns
        Columns in which an empty cell, a dash or a ditto mark repeats the label above.
    split : column, optional
        Names such as wt_3_left, whose parts become the columns "part 1", "part 2" and so on.
    in_order : bool
        In long form, rows with the same labels and time belong to one curve after another.
    file_column : column, optional
        In a manifest, the column that lists the files.
    join : path or DataFrame, optional
        A second table, with a row for each subject, whose columns are added.
    join_on : column, or "COLUMN=COLUMN", optional
        The id that the two tables share: its name in both, or in the curves' and then in the other.
    drop_rows, drop_columns : sequence of int
        Rows and columns to leave out, as the file numbers them, whatever the layout.
    skip_rows : int
        Lines to skip at the top of the file.
    sheet : str, optional
        The sheet of a workbook, the array of a .mat or .npz file, or the section of an export.
    encoding : str, optional
        For text that is neither Unicode nor Windows-1252.
    separator : str, optional
        The character between cells, or "tab", or "space" for any run of spaces and tabs.
    row_names : bool
        The header has no cell above the first column, as R writes it.
    decimal : {".", ","}, optional
        The decimal mark.
    fill : bool
        Fill gaps by linear interpolation, on the curves' own grid.
    from_start : bool
        Count time from each curve's own first point.
    regrid : int, optional
        Interpolate all curves onto this many points with `to_common_grid`. Allows gaps.
    stretch : bool
        With `regrid`, map each curve's own interval to [0, 1] first.
    drop_short : bool
        With `regrid`, leave out the curves that would cut much of the range for all the others.
        With `fill`, leave out those that have a gap at either end.
    """

    layout: str | None = None
    header: bool | None = None
    header_rows: int | None = None
    header_channels: bool | None = None
    group: Several = None
    id: Several = None
    strata: Several = None
    subject: Several = None
    covariates: Sequence[Column] = ()
    baseline: Column | None = None
    time: Column | None = None
    value: Several = None
    channel: Several = None
    points: str | Sequence[Any] | None = None
    where: Mapping[Column, Any] | Sequence[str] = ()
    missing: Sequence[float | str] = ()
    labels: Sequence[Column] = ()
    ignore: Sequence[Column] = ()
    keep: Sequence[Column] = ()
    ditto: Sequence[Column] = ()
    split: Column | None = None
    in_order: bool = False
    file_column: Column | None = None
    join: Any = None
    join_on: Column | None = None
    drop_rows: Sequence[int] = ()
    drop_columns: Sequence[int] = ()
    skip_rows: int = 0
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    row_names: bool = False
    decimal: str | None = None
    fill: bool = False
    from_start: bool = False
    regrid: int | None = None
    stretch: bool = False
    drop_short: bool = False

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise ValueError(f"layout must be one of {', '.join(LAYOUTS)}, not {self.layout!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.separator not in (None, "tab", "space") and len(str(self.separator)) != 1:
            raise ValueError(f"separator must be a character, tab or space, not {self.separator!r}")
        for name in ("header", "header_channels", "in_order", "row_names", "fill", "from_start"):
            if getattr(self, name) is not None:
                switch(name, getattr(self, name))
        for name, least in ("skip_rows", 0), ("header_rows", 1), ("regrid", 2):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)
        if self.regrid is None and (self.stretch or (self.drop_short and not self.fill)):
            name = "--stretch" if self.stretch else "--drop-short"
            raise ValueError(f"{name} needs --regrid with a number of points")
        for name in (*_LISTED, "missing"):
            object.__setattr__(self, name, several(getattr(self, name)))
        for number in (*self.drop_rows, *self.drop_columns):
            whole_number("each row or column to drop", number)
        conditions_of(self.where)

    def columns_of(self, *names: str) -> list[Column]:
        """The columns that these options name."""
        tested = [column for column, _ in conditions_of(self.where)]
        return [
            c
            for name in names
            for c in (tested if name == "where" else several(getattr(self, name)))
        ]

    @property
    def named_columns(self) -> list[Column]:
        """Every column that is said not to be a point of a curve in a row."""
        return self.columns_of(*ROLES, "time", "value", "channel", "labels", "ignore", "where")

    def _entries(self, name: str) -> list[Any]:
        """Of an option that takes several, each as its flag would give it."""
        given = getattr(self, name)
        is_dict = name == "where" and isinstance(given, Mapping)
        return condition_words(conditions_of(given)) if is_dict else several(given)

    def adding(self, **more: Any) -> "ReadOptions":
        """As if these flags followed: lists grow, and other options are replaced."""
        for name in more.keys() & {*_REPEATED, *_LISTED}:
            more[name] = list(dict.fromkeys([*self._entries(name), *several(more[name])]))
        return replace(self, **more)

    def beyond(self, other: "ReadOptions") -> dict[str, Any]:
        """What must be added to `other` to give these options."""
        added = {}
        for field in fields(self):
            own, theirs = getattr(self, field.name), getattr(other, field.name)
            if field.name in (*_REPEATED, *_LISTED):
                known = set(other._entries(field.name))
                if new := [each for each in self._entries(field.name) if each not in known]:
                    added[field.name] = new
            elif own is not theirs and (field.name == "join" or own != theirs):
                added[field.name] = own
        return added


def _ranges(numbers: Sequence[int]) -> Iterator[str]:
    for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)


def flag_words(options: Mapping[str, Any]) -> Iterator[str]:
    """Options as the words of a command."""
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            yield f"--{flag}" if value else f"--no-{flag}"
        elif name in _LISTED:
            yield from [
                f"--{flag}",
                *(_ranges(value) if "drop" in name else map(str, several(value))),
            ]
        else:
            for each in map(str, several(value)):
                looks_like_flag = each.startswith("-") and not each[1:2].isdigit()
                yield from [f"--{flag}={each}"] if looks_like_flag else [f"--{flag}", each]


def flags(**options: Any) -> str:
    """Options as they can be pasted into a shell."""
    return shlex.join(flag_words(options))


class Doubt(ValueError):
    """The options do not settle the reading. `cure` has those that most likely would."""

    def __init__(self, message: str, **cure: Any) -> None:
        super().__init__(message)
        self.cure = cure


class NothingLeft(ValueError):
    """The user's choice of rows leaves none in this file."""


def several(given: Any) -> list[Any]:
    """An option that takes none, one or several things, as a list."""
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        return [] if given is None else [given]
    return list(given)


def conditions_of(where: Any) -> Conditions:
    """The values that each column must take (True) or must not take (False)."""
    if isinstance(where, Mapping):
        return {(column, True): several(values) for column, values in where.items()}
    conditions: Conditions = {}
    for condition in several(where):
        column, equals, value = str(condition).partition("=")
        if not equals or not column.rstrip("! "):
            raise ValueError(f"--where needs COLUMN=VALUE or COLUMN!=VALUE, not {condition!r}")
        key = column.removesuffix("!").strip(), not column.endswith("!")
        conditions.setdefault(key, []).append(value.removeprefix("="))
    return conditions


def condition_words(conditions: Conditions) -> list[str]:
    """As --where takes them."""
    return [
        f"{column}{'=' if equal else '!='}{value}"
        for (column, equal), values in conditions.items()
        for value in values
    ]


def matching(names: Sequence[str], wanted: Column) -> list[int]:
    """The channels of this name, or else those of this pattern or with these first words."""
    if exact := [i for i, name in enumerate(names) if label_key(name) == label_key(wanted)]:
        return exact
    pattern = str(wanted).casefold()
    patterns = [pattern, f"{pattern} *"]
    return [
        i for i, name in enumerate(names) if any(fnmatchcase(name.casefold(), p) for p in patterns)
    ]
