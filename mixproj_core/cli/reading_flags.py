"""The flags that say how to read the files. Imports nothing slow, so that `--help` is quick.

A flag that has the name of a field of `ReadOptions` sets that field.
"""

import argparse
from pathlib import Path
from typing import Any, TypeAlias

from .flag_types import ExtendWithRanges, StoreOnce, column_and_value, whole_number_from

Section: TypeAlias = argparse._ArgumentGroup  # the flags under one heading of `--help`

# Keywords of `add_argument` for the usual shapes of a flag.
_ONE_COLUMN: dict[str, Any] = {"metavar": "COLUMN", "action": StoreOnce}
_REPEATABLE_COLUMN: dict[str, Any] = {"metavar": "COLUMN", "action": "append"}
_COLUMN_LIST: dict[str, Any] = {
    "metavar": "COLUMN",
    "nargs": "+",
    "action": "extend",
    "default": [],
}
_NUMBER_LIST: dict[str, Any] = {
    "metavar": "N",
    "nargs": "+",
    "action": ExtendWithRanges,
    "default": [],
}


def add_reading_flags(parser: argparse.ArgumentParser) -> Section:
    """Add the files and the flags that every reading command takes.

    Return the section on groups and design, for the command to add its own flags to.
    """
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a file with all groups, one for each group, or a manifest of one file a trial",
    )
    design = parser.add_argument_group("groups and design")
    _add_subject_flags(design)
    _add_selection_flags(parser.add_argument_group("choosing the data"))
    guessed = "guessed unless given; mixproj inspect prints the guesses"
    _add_layout_flags(parser.add_argument_group("the layout of a file", guessed))
    _add_text_flags(parser.add_argument_group("the text of a file", guessed))
    return design


def add_group_flags(section: Section, *, only_two: bool) -> None:
    """Add the flags that name the groups and strata.

    A command that is not limited to two groups also takes covariates and a baseline.
    """
    section.add_argument(
        "--group",
        help="the column of group labels, by name or number; repeat it to cross several",
        **_REPEATABLE_COLUMN,
    )
    if only_two:
        section.add_argument(
            "--classes",
            nargs=2,
            action=StoreOnce,
            metavar=("A", "B"),
            help="the two labels to compare",
        )
    else:
        section.add_argument(
            "--classes", nargs="+", action="extend", metavar="LABEL", help="take only these groups"
        )
        section.add_argument(
            "--covariates", "--covariate", help="facts to adjust for", **_COLUMN_LIST
        )
        section.add_argument(
            "--baseline",
            metavar="COLUMN=VALUE",
            type=column_and_value,
            action=StoreOnce,
            help="the curves taken before; the subjects' changes are compared",
        )
    section.add_argument(
        "--strata",
        help="relabel only within the values of this column; several are crossed",
        **_REPEATABLE_COLUMN,
    )


def add_item_flag(section: Section) -> None:
    """Add the flag that names the items, which only a model can allow for."""
    section.add_argument(
        "--item",
        help="the stimulus of each curve, such as a word that several subjects met; several are "
        "crossed",
        **_REPEATABLE_COLUMN,
    )


def _add_subject_flags(section: Section) -> None:
    section.add_argument(
        "--subject",
        help="whom each curve belongs to, so that trials are averaged; several are crossed",
        **_REPEATABLE_COLUMN,
    )
    section.add_argument(
        "--cluster",
        help="the cage, litter, site or family of each curve, which is then the independent unit; "
        "several are crossed",
        **_REPEATABLE_COLUMN,
    )
    section.add_argument(
        "--levels",
        metavar="COLUMN=A,B,C",
        help="all the levels of a column, in order and as spelled; may be repeated",
        action="append",
        default=[],
    )
    section.add_argument(
        "--join",
        metavar="FILE",
        type=Path,
        action=StoreOnce,
        help="add a table with a row for each subject",
    )
    section.add_argument(
        "--join-on", help="the id that the two tables share, or OURS=THEIRS", **_ONE_COLUMN
    )


def _add_selection_flags(section: Section) -> None:
    section.add_argument(
        "--value",
        help="a column of values, or channels by name or a pattern such as '*Knee*'; may be "
        "repeated",
        **_REPEATABLE_COLUMN,
    )
    section.add_argument(
        "--value-as",
        metavar="NAME",
        action=StoreOnce,
        help="several columns of values are no channels, but the levels of a factor of this name",
    )
    section.add_argument(
        "--points",
        metavar="FIRST:LAST",
        action=StoreOnce,
        help="take only these points, by label or position",
    )
    section.add_argument(
        "--where",
        metavar="COLUMN=VALUE",
        help="take only such rows, or with != the others; may be repeated",
        action="append",
        default=[],
    )
    section.add_argument(
        "--missing",
        metavar="CODE",
        help="a code such as -999 that marks a gap; may be repeated",
        action="append",
        default=[],
    )
    section.add_argument(
        "--fill", help="fill gaps by interpolation, on the curves' own grid", action="store_true"
    )
    section.add_argument(
        "--from-start", help="count time from each curve's own start", action="store_true"
    )
    section.add_argument(
        "--regrid",
        metavar="N",
        type=whole_number_from(2),
        action=StoreOnce,
        help="interpolate all curves onto N even points",
    )
    section.add_argument(
        "--stretch", help="with --regrid, first scale each curve to [0, 1]", action="store_true"
    )
    section.add_argument(
        "--drop-short",
        help="with --regrid or --fill, leave out curves that cut the range",
        action="store_true",
    )


def _add_layout_flags(section: Section) -> None:
    section.add_argument(
        "--layout",
        choices=["rows", "columns", "long", "trial"],
        action=StoreOnce,
        help="where the curves stand",
    )
    section.add_argument(
        "--header",
        help="whether the first row (with --layout columns, the first column) is a header",
        action=argparse.BooleanOptionalAction,
    )
    section.add_argument(
        "--header-rows",
        metavar="N",
        type=whole_number_from(1),
        action=StoreOnce,
        help="the rows of a header that takes several",
    )
    section.add_argument(
        "--axis",
        metavar="N",
        type=whole_number_from(1),
        action=StoreOnce,
        help="the row (with --layout columns, the column) whose numbers label the points",
    )
    section.add_argument(
        "--header-channels",
        help="whether headers such as hip_1 name channels",
        action=argparse.BooleanOptionalAction,
    )
    section.add_argument(
        "--id", help="the column that names each curve; several are crossed", **_REPEATABLE_COLUMN
    )
    section.add_argument("--time", help="long form or trial: the column of times", **_ONE_COLUMN)
    section.add_argument(
        "--channel", help="the column that names each row's channel", **_REPEATABLE_COLUMN
    )
    section.add_argument(
        "--labels", help="other columns that describe whole curves", **_COLUMN_LIST
    )
    section.add_argument("--ignore", help="columns to set aside, with no warning", **_COLUMN_LIST)
    section.add_argument(
        "--keep",
        help="columns that are points after all, or curves that are no summaries",
        **_COLUMN_LIST,
    )
    section.add_argument(
        "--ditto", help="columns in which a blank or a dash repeats the label above", **_COLUMN_LIST
    )
    section.add_argument(
        "--split", help="names such as wt_3, to split into 'part 1', 'part 2', ...", **_ONE_COLUMN
    )
    section.add_argument(
        "--in-order",
        help="long form: repeats of a time belong to one curve after another",
        action="store_true",
    )
    section.add_argument(
        "--file-column", help="in a manifest, the column of file names", **_ONE_COLUMN
    )


def _add_text_flags(section: Section) -> None:
    section.add_argument(
        "--skip-rows",
        metavar="N",
        type=whole_number_from(0),
        default=0,
        action=StoreOnce,
        help="lines to skip at the top",
    )
    section.add_argument(
        "--drop-rows", help="rows of the file to leave out, such as 2 14-17", **_NUMBER_LIST
    )
    section.add_argument("--drop-columns", help="columns of the file to leave out", **_NUMBER_LIST)
    section.add_argument(
        "--sheet",
        metavar="NAME",
        action=StoreOnce,
        help="the sheet of a workbook, an array, or the section of an export",
    )
    section.add_argument(
        "--encoding", metavar="NAME", action=StoreOnce, help="a text encoding such as cp1251"
    )
    section.add_argument(
        "--separator",
        metavar="MARK",
        action=StoreOnce,
        help="between cells: a character, tab or space",
    )
    section.add_argument(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        action=StoreOnce,
        help="the decimal mark, '.' or ','",
    )
    section.add_argument(
        "--row-names", help="the header has no cell above the first column", action="store_true"
    )
