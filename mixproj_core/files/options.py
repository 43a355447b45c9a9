"""What the user can say about a file, and what the reader asks when that is not enough."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.flags import LISTED, several
from mixproj_core._common.options import switch, whole_number
from mixproj_core.study.columns.column import levels_text
from mixproj_core.study.names import label_key

Column = str | int  # as the user gives it: a name, a number from 1, or "last"
Several = Column | Sequence[Column] | None

LAYOUTS = ("rows", "columns", "long", "trial")
WIDE_LAYOUTS = ("rows", "columns")  # in which each point has a column, or a row, of its own
# The roles of labels in a study. Those of the first kind say where a curve stands in the design.
DESIGN_ROLES = ("group", "subject", "cluster", "item", "strata")
ROLES = ("group", "id", "subject", "cluster", "item", "strata", "covariates", "baseline")

_REPEATED = (*DESIGN_ROLES, "id", "value", "channel", "missing", "where", "levels")
_TAKING_SEVERAL = frozenset(_REPEATED + LISTED)

_SWITCHES = ("header", "header_channels", "in_order", "row_names", "fill", "from_start")
_MINIMA = {"skip_rows": 0, "header_rows": 1, "axis": 1, "regrid": 2}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_study`, `read_curves` and `read_groups`, which take them as keywords.

    Each is also a flag of the command: `skip_rows=2` is `--skip-rows 2`, and `header=False` is
    `--no-header`. What is not given is guessed, and `mixproj inspect` prints the guesses as flags.

    A column is given by its name, by its number counted from 1, or as "last". Case and spacing in
    a name do not matter. Write "#2" for the second column if another is called 2. With curves in
    columns, the options that name columns name rows instead.

    Parameters
    ----------
    layout : {"rows", "columns", "long", "trial"}, optional
        Where the curves stand: one curve a row, one curve a column, one time of one curve a row
        (long form), or one curve in the whole file, with a row for each time.
    header : bool, optional
        Whether the first row is a header, which labels the points or names the columns. With
        curves in columns: the first column.
    header_rows : int, optional
        How many rows the header takes, if several.
    axis : int, optional
        The row under the header, as the file numbers it from 1, whose numbers label the points in
        the header's place. With curves in columns: the column.
    header_channels : bool, optional
        Whether headers such as hip_1 name a channel as well as a point.
    group : column or sequence of columns, optional
        The column that holds each curve's group. Several are crossed: each combination of their
        labels is a group.
    id : column or sequence of columns, optional
        The column that names each curve. In long form, it tells which rows make up one curve.
        Several are crossed.
    strata : column or sequence of columns, optional
        The column that holds each curve's site or batch, within which a test relabels the curves.
        Several are crossed.
    subject : column or sequence of columns, optional
        The column that says whom each curve belongs to, if some have several curves. Several are
        crossed.
    cluster : column or sequence of columns, optional
        The column that holds each curve's cage, litter, site or family, if subjects that share one
        may be alike. The clusters are then the independent units. Several are crossed.
    item : column or sequence of columns, optional
        The column that holds each curve's stimulus, such as a word, if several subjects met the
        same ones. Only `anova` takes items. Several are crossed.
    levels : dict, or sequence of "COLUMN=A,B,C", optional
        All the levels of a column, in order. It is then a factor. Labels that differ only in case,
        such as AA and Aa, stay apart if both are listed, and a word such as NA or null is a level
        and no gap. A level with a comma stands in double quotes.
    covariates : sequence of columns, optional
        Facts about each curve to adjust for, such as age. None of their cells may be missing.
    baseline : column, optional
        The column that the flag `--baseline` names, so that it is not taken for a point. The
        `read_` functions refuse it: in Python, give `baseline` to `compare`.
    time : column, optional
        The column of times or other positions, in long form or in the file of one trial.
    value : column or sequence of columns, optional
        The column of measurements in such a file. Several columns are channels. In any layout, it
        also chooses channels by name, or by a pattern such as "*Knee*".
    value_as : str, optional
        A name, such as "condition", for the factor whose levels are those columns or channels.
        Each is then a curve of its own, of the same subject. The levels are in the order of
        `value`, and are the groups unless another column is.
    channel : column or sequence of columns, optional
        The column that says which channel each row holds. Several are crossed.
    points : "FIRST:LAST" or a pair, optional
        Take only the points from FIRST to LAST, both included, given by label or position. Either
        end may be left out.
    where : dict, or sequence of "COLUMN=VALUE" and "COLUMN!=VALUE", optional
        Take only the rows that meet all these conditions. Several values for one column are
        alternatives. A dict gives each column its value, or a list of them.
    missing : sequence of numbers or words, optional
        Codes, such as -999, that mark a gap. Empty cells and words such as NA always do. Curves
        with gaps need `fill` or `regrid`. A test refuses such a code in a column that it uses.
    labels : sequence of columns, optional
        Other columns that say something about whole curves. In long form they tell curves apart.
    ignore : sequence of columns, optional
        Columns to set aside, with no warning. A pattern such as "note*" names all that match.
    keep : sequence of columns, optional
        Columns that are points of the curves, although they look like something else. Also the
        names of curves that look like summaries, such as a mean of the others, but are not.
    ditto : sequence of columns, optional
        Columns in which an empty cell, a dash or a ditto mark repeats the label above.
    split : column, optional
        A column of names such as wt_3_left, whose parts become the columns "part 1", "part 2" and
        so on.
    in_order : bool, default False
        In long form, rows with the same labels and time belong to one curve after another.
    file_column : column, optional
        The column that lists the files in a manifest, which is a table with a row of labels for
        each file. Their paths start from the manifest's own folder.
    join : path or DataFrame, optional
        A second table, with a row for each subject, whose columns are added to the curves' labels.
    join_on : column, or "COLUMN=COLUMN", optional
        The id that the two tables share: its name in both, or in the curves' and then in the other.
    drop_rows : sequence of int, optional
        Rows to leave out, as the file numbers them from 1, whatever the layout.
    drop_columns : sequence of int, optional
        Columns to leave out, as the file numbers them from 1, whatever the layout.
    skip_rows : int, default 0
        How many lines to skip at the top of the file.
    sheet : str, optional
        The sheet of a workbook, the array of a .mat or .npz file, or the section of an export.
    encoding : str, optional
        The encoding of text that is neither Unicode nor Windows-1252, such as "cp1251".
    separator : str, optional
        The character between cells, or "tab", or "space" for any run of spaces and tabs.
    row_names : bool, default False
        The header has no cell above the first column, as R writes it.
    decimal : {".", ","}, optional
        The decimal mark.
    fill : bool, default False
        Fill gaps by linear interpolation, on the curves' own grid. Nothing is extrapolated.
    from_start : bool, default False
        Count time from each curve's own first point.
    regrid : int, optional
        Interpolate all curves linearly onto this many evenly spaced points, at least 2, over the
        range that they share. The curves may have gaps, and times of their own.
    stretch : bool, default False
        With `regrid`, map each curve's own interval to [0, 1] first, as is usual for gait cycles.
    drop_short : bool, default False
        With `regrid`, leave out the curves that would cut much of the range for all the others.
        With `fill`, leave out those that have a gap at either end.

    Raises
    ------
    ValueError
        If an option has a value that no file could suit, such as an unknown layout or a condition
        without "=". Also for `stretch` without `regrid`, and for `drop_short` with neither
        `regrid` nor `fill`.

    See Also
    --------
    read_study : Reads files or frames by these options.
    to_common_grid : Does what `regrid` does, for curves that are not in a file.
    """

    layout: str | None = None
    header: bool | None = None
    header_rows: int | None = None
    axis: int | None = None
    header_channels: bool | None = None
    group: Several = None
    id: Several = None
    strata: Several = None
    subject: Several = None
    cluster: Several = None
    item: Several = None
    levels: Mapping[Column, Sequence[Any]] | Sequence[str] = ()
    covariates: Sequence[Column] = ()
    baseline: Column | None = None
    time: Column | None = None
    value: Several = None
    value_as: str | None = None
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
        self._check_single_values()
        self._check_interpolation()
        for name in (*LISTED, "missing"):  # one entry may be given without a list
            object.__setattr__(self, name, several(getattr(self, name)))
        for number in (*self.drop_rows, *self.drop_columns):
            whole_number("each row or column to drop", number)
        conditions_of(self.where)  # refuses a malformed condition
        declared_levels(self.levels)  # and this a malformed list

    def _check_single_values(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise ValueError(f"layout must be one of {', '.join(LAYOUTS)}, not {self.layout!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.separator not in (None, "tab", "space") and len(str(self.separator)) != 1:
            raise ValueError(f"separator must be a character, tab or space, not {self.separator!r}")
        for name in _SWITCHES:
            if getattr(self, name) is not None:
                switch(name, getattr(self, name))
        for name, minimum in _MINIMA.items():
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), minimum)

    def _check_interpolation(self) -> None:
        if self.regrid is not None:
            return
        if self.stretch:
            raise ValueError("--stretch needs --regrid with a number of points")
        if self.drop_short and not self.fill:
            raise ValueError("--drop-short needs --regrid with a number of points")

    def columns_of(self, *names: str) -> list[Column]:
        """Return the columns that these options name, as the user gave them."""
        columns: list[Column] = []
        for name in names:
            if name == "where":
                columns += [condition.column for condition in conditions_of(self.where)]
            elif name == "levels":
                columns += declared_levels(self.levels)
            else:
                columns += several(getattr(self, name))
        return columns

    @property
    def named_columns(self) -> list[Column]:
        """Every column that is said not to be a point of a curve in a row."""
        others = ("time", "value", "channel", "labels", "ignore", "where", "levels")
        return self.columns_of(*ROLES, *others)

    def _entries(self, name: str) -> list[Any]:
        """Return the entries of an option that takes several, each as its flag would give it."""
        given = getattr(self, name)
        if name == "where" and isinstance(given, Mapping):
            return condition_words(conditions_of(given))
        if name == "levels" and isinstance(given, Mapping):
            return [levels_text(*declaration) for declaration in declared_levels(given).items()]
        return several(given)

    def adding(self, **more: Any) -> "ReadOptions":
        """Return these options as if more flags followed: lists grow, and the rest are replaced."""
        for name in more.keys() & _TAKING_SEVERAL:
            entries = [*self._entries(name), *several(more[name])]
            more[name] = list(dict.fromkeys(entries))
        return replace(self, **more)

    def beyond(self, other: "ReadOptions") -> dict[str, Any]:
        """Return what must be added to `other` to give these options.

        So `options.beyond(ReadOptions())` has all the options that are set.
        """
        added = {}
        for field in fields(self):
            name = field.name
            value = getattr(self, name)
            if name in _TAKING_SEVERAL:
                known = set(other._entries(name))
                if new := [entry for entry in self._entries(name) if entry not in known]:
                    added[name] = new
            elif _differ(name, value, getattr(other, name)):
                added[name] = value
        return added


def _differ(name: str, first: Any, second: Any) -> bool:
    if first is second:
        return False
    return name == "join" or first != second  # `join` may be a DataFrame, which != cannot compare


class Doubt(ValueError):
    """The options do not settle the reading. Its message is made of `text` and `suggestions`.

    `loading` tries the first suggestion, to find whatever else is unsettled, and reports all of it
    at once.
    """

    def __init__(self, text: str, *suggestions: str) -> None:
        self.message = Message(text, *suggestions or (text,))
        super().__init__(self.message)

    @property
    def cure(self) -> Mapping[str, Any]:
        """The options that most likely would settle it."""
        return self.message.advice[0].options if self.message.advice else {}


def ask_about_header(problem: str) -> Doubt:
    """Return the error that asks whether a first row of numbers is a header."""
    header, no_header = suggest(header=True), suggest(header=False)
    return Doubt(
        f"{problem}; pass {header} if they label the points, or {no_header} if they are a curve",
        header,
        no_header,
    )


class NothingLeft(ValueError):
    """The user's choice of rows leaves none in this file. Other files may still have some."""


class Condition(NamedTuple):
    """All that `--where` asks of one column with "=", or all that it asks with "!="."""

    column: Column
    must_match: bool  # whether a row must hold one of the values, or none of them
    values: list[Any]


def conditions_of(where: Any) -> list[Condition]:
    """Parse the option `where`.

    >>> conditions_of(["visit=1", "visit=2"])
    [Condition(column='visit', must_match=True, values=['1', '2'])]
    """
    if isinstance(where, Mapping):
        return [Condition(column, True, several(values)) for column, values in where.items()]
    values_of: dict[tuple[str, bool], list[str]] = {}
    for text in several(where):
        left, equals_sign, right = str(text).partition("=")
        if not equals_sign or not left.rstrip("! "):
            raise ValueError(f"--where needs COLUMN=VALUE or COLUMN!=VALUE, not {text!r}")
        column = left.removesuffix("!").strip()
        must_match = not left.endswith("!")
        value = right.removeprefix("=")  # == is taken for =
        values_of.setdefault((column, must_match), []).append(value)
    return [
        Condition(column, must_match, values) for (column, must_match), values in values_of.items()
    ]


def condition_words(conditions: Sequence[Condition]) -> list[str]:
    """Return conditions as `--where` takes them, one for each value."""
    words = []
    for condition in conditions:
        sign = "=" if condition.must_match else "!="
        words += [f"{condition.column}{sign}{value}" for value in condition.values]
    return words


def declared_levels(levels: Any) -> dict[Column, tuple[str, ...]]:
    """Parse the option `levels`.

    >>> declared_levels(['dose=none, "0,5 mg"'])
    {'dose': ('none', '0,5 mg')}
    """
    if isinstance(levels, Mapping):
        lists = {column: several(labels) for column, labels in levels.items()}
    else:
        lists = {}
        for text in several(levels):
            column, _, labels = str(text).partition("=")
            lists[column.strip()] = next(csv.reader([labels], skipinitialspace=True), [])
    declared = {}
    for column, labels_of_column in lists.items():
        texts = tuple(str(label).strip() for label in labels_of_column)
        if column == "" or len(texts) < 2 or "" in texts or len(set(texts)) < len(texts):
            raise ValueError(
                "--levels needs a column and two or more different levels, as in "
                f"visit=pre,post, not {levels_text(column, texts)!r}"
            )
        declared[column] = texts
    return declared


def all_declared(levels: Any) -> list[str]:
    """Return the levels that the option `levels` gives, of whichever column."""
    return [level for of_column in declared_levels(levels).values() for level in of_column]


def matching(names: Sequence[str], wanted: Column) -> list[int]:
    """Return the indices of the names that equal `wanted`, apart from case and spacing.

    If none does, `wanted` is taken for a pattern, or for the first words of the names.

    >>> matching(["Hip X", "Knee X", "Knee Y"], "knee")
    [1, 2]
    """
    key = label_key(wanted)
    if exact := [index for index, name in enumerate(names) if label_key(name) == key]:
        return exact
    pattern = str(wanted).casefold()
    for spellings in (names, map(without_subject, names)):
        matches = [
            index
            for index, name in enumerate(map(str.casefold, spellings))
            if fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern} *")
        ]
        if matches:
            return matches
    return []


def without_subject(channel: str) -> str:
    """Return a channel's name without the subject that motion capture puts before it.

    >>> without_subject("S1:RASI X")
    'RASI X'
    """
    return channel.rpartition(":")[2]
