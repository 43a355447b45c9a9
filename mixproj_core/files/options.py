"""What the user can say about a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._options import switch, whole_number

Column = str | int


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_curves` and `read_groups`. Each is also a flag, such as `--skip-rows`.

    A column is given by its name, by its number counted from 1, or as "last". With curves in
    columns, these options name rows instead.

    Parameters
    ----------
    layout : {"rows", "columns", "long"}, optional
        One curve a row, one curve a column, or one value a row.
    header : bool, optional
        Whether the first row labels the points. With curves in columns: the first column.
    group, id, strata : column, optional
        The columns that hold each curve's group, subject, and site or batch.
    time, value : column, optional
        The other two columns of the long form.
    ignore : sequence of columns
        Columns to set aside.
    keep : sequence of columns
        Columns that are points of the curves, although they look like something else.
    skip_rows : int
        Lines to skip at the top of the file.
    sheet : str, optional
        The sheet of a workbook that has several.
    encoding : str, optional
        For text that is neither Unicode nor Windows-1252.
    decimal : {".", ","}, optional
        The decimal mark.
    regrid : int, optional
        Interpolate all curves onto this many points with `to_common_grid`. Allows gaps.
    stretch : bool
        With `regrid`, map each curve's own interval to [0, 1] first.
    """

    layout: str | None = None
    header: bool | None = None
    group: Column | None = None
    id: Column | None = None
    strata: Column | None = None
    time: Column | None = None
    value: Column | None = None
    ignore: Sequence[Column] = ()
    keep: Sequence[Column] = ()
    skip_rows: int = 0
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    regrid: int | None = None
    stretch: bool = False

    def __post_init__(self) -> None:
        if self.layout not in (None, "rows", "columns", "long"):
            raise ValueError(f"layout must be 'rows', 'columns' or 'long', not {self.layout!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.header is not None:
            switch("header", self.header)
        whole_number("skip_rows", self.skip_rows, 0)
        if self.regrid is not None:
            whole_number("regrid", self.regrid, 2)
        elif self.stretch:
            raise ValueError("--stretch needs --regrid with a number of points")
        for name in ("ignore", "keep"):
            if isinstance(columns := getattr(self, name), str | int):
                object.__setattr__(self, name, [columns])

    @property
    def named_columns(self) -> list[Column]:
        """Every column that the user has said is not a point of a curve in a row."""
        single = (self.group, self.id, self.strata, self.time, self.value)
        return [column for column in (*single, *self.ignore) if column is not None]
