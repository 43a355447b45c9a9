"""The flags that say how to read the files. Imports nothing slow, so that `--help` is quick."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mixproj_core.limits import MAX_FILE_CELLS

Add = Callable[..., Any]


class Once(argparse.Action):
    """A second value must not replace the first in silence."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (self.default, value):
            parser.error(f"{flag} is given twice, but takes one value")
        setattr(namespace, self.dest, value)


class _Numbers(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, words: Any, flag: str | None = None) -> None:
        numbers = list(getattr(namespace, self.dest))
        for word in words:
            ends = re.fullmatch(r"(\d+)(?:-(\d+))?", word)
            first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
            if not 0 < first <= last <= MAX_FILE_CELLS // 10:
                parser.error(f"{flag}: {word!r} is not a number from 1, or a range such as 12-15")
            numbers += range(first, last + 1)
        setattr(namespace, self.dest, numbers)


_COLUMN: dict[str, Any] = {"metavar": "COLUMN", "action": Once}
_REPEATED: dict[str, Any] = {"metavar": "COLUMN", "action": "append"}
_COLUMNS: dict[str, Any] = {"metavar": "COLUMN", "nargs": "+", "action": "extend", "default": []}
_NUMBERS: dict[str, Any] = {"metavar": "N", "nargs": "+", "action": _Numbers, "default": []}
_EITHER: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
_SWITCH: dict[str, Any] = {"action": "store_true"}


def whole(minimum: int, maximum: int | None = None) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < minimum:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {minimum} up")
        if maximum is not None and int(text) > maximum:
            raise argparse.ArgumentTypeError(f"the limit is {maximum:,}")
        return int(text)

    return whole_number


def _condition(text: str) -> str:
    if not all(part.strip() for part in text.partition("=")):
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=VALUE, such as visit=before")
    return text


def add_groups(add: Add, *, only_two: bool) -> None:
    add(
        "--group",
        help="the column of group labels, by name or number; repeat it to cross several",
        **_REPEATED,
    )
    if only_two:
        add("--classes", nargs=2, action=Once, metavar=("A", "B"), help="the two labels to compare")
    else:
        add("--classes", nargs="+", action="extend", metavar="LABEL", help="take only these groups")
        add("--covariates", "--covariate", help="facts to adjust for", **_COLUMNS)
        changes = "the curves taken before; the subjects' changes are compared"
        add("--baseline", metavar="COLUMN=VALUE", type=_condition, action=Once, help=changes)
    add(
        "--strata",
        help="relabel only within the values of this column; several are crossed",
        **_REPEATED,
    )


def _add_subjects(add: Add) -> None:
    add(
        "--subject",
        help="whom each curve belongs to, so that trials are averaged; several are crossed",
        **_REPEATED,
    )
    add(
        "--join",
        metavar="FILE",
        type=Path,
        action=Once,
        help="add a table with a row for each subject",
    )
    add("--join-on", help="the id that the two tables share, or OURS=THEIRS", **_COLUMN)


def _add_choice(add: Add) -> None:
    many: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--value",
        help="a column of values, or channels by name or a pattern such as '*Knee*'; may be "
        "repeated",
        **_REPEATED,
    )
    add(
        "--points",
        metavar="FIRST:LAST",
        action=Once,
        help="take only these points, by label or position",
    )
    add(
        "--where",
        metavar="COLUMN=VALUE",
        help="take only such rows, or with != the others; may be repeated",
        **many,
    )
    add(
        "--missing",
        metavar="CODE",
        help="a code such as -999 that marks a gap; may be repeated",
        **many,
    )
    add("--fill", help="fill gaps by interpolation, on the curves' own grid", **_SWITCH)
    add("--from-start", help="count time from each curve's own start", **_SWITCH)
    add(
        "--regrid",
        metavar="N",
        type=whole(2),
        action=Once,
        help="interpolate all curves onto N even points",
    )
    add("--stretch", help="with --regrid, first scale each curve to [0, 1]", **_SWITCH)
    add(
        "--drop-short",
        help="with --regrid or --fill, leave out curves that cut the range",
        **_SWITCH,
    )


def _add_layout(add: Add) -> None:
    add(
        "--layout",
        choices=["rows", "columns", "long", "trial"],
        action=Once,
        help="where the curves stand",
    )
    add(
        "--header",
        help="whether the first row (with --layout columns, the first column) is a header",
        **_EITHER,
    )
    add(
        "--header-rows",
        metavar="N",
        type=whole(1),
        action=Once,
        help="the rows of a header that takes several",
    )
    add("--header-channels", help="whether headers such as hip_1 name channels", **_EITHER)
    add("--id", help="the column that names each curve; several are crossed", **_REPEATED)
    add("--time", help="long form or trial: the column of times", **_COLUMN)
    add("--channel", help="the column that names each row's channel", **_REPEATED)
    add("--labels", help="other columns that describe whole curves", **_COLUMNS)
    add("--ignore", help="columns to set aside, with no warning", **_COLUMNS)
    add(
        "--keep",
        help="columns that are points after all, or curves that are no summaries",
        **_COLUMNS,
    )
    add("--ditto", help="columns in which a blank or a dash repeats the label above", **_COLUMNS)
    add("--split", help="names such as wt_3, to split into 'part 1', 'part 2', ...", **_COLUMN)
    add(
        "--in-order",
        help="long form: repeats of a time belong to one curve after another",
        **_SWITCH,
    )
    add("--file-column", help="in a manifest, the column of file names", **_COLUMN)


def _add_dialect(add: Add) -> None:
    add(
        "--skip-rows",
        metavar="N",
        type=whole(0),
        default=0,
        action=Once,
        help="lines to skip at the top",
    )
    add("--drop-rows", help="rows of the file to leave out, such as 2 14-17", **_NUMBERS)
    add("--drop-columns", help="columns of the file to leave out", **_NUMBERS)
    add(
        "--sheet",
        metavar="NAME",
        action=Once,
        help="the sheet of a workbook, an array, or the section of an export",
    )
    add("--encoding", metavar="NAME", action=Once, help="a text encoding such as cp1251")
    add("--separator", metavar="MARK", action=Once, help="between cells: a character, tab or space")
    add(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        action=Once,
        help="the decimal mark, '.' or ','",
    )
    add("--row-names", help="the header has no cell above the first column", **_SWITCH)


def add_reading_flags(parser: argparse.ArgumentParser) -> Add:
    """Returns `add_argument` of the group on the design."""
    files = "a file with all groups, one for each group, or a manifest of one file a trial"
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help=files)
    design = parser.add_argument_group("groups and design").add_argument
    _add_subjects(design)
    _add_choice(parser.add_argument_group("choosing the data").add_argument)
    guessed = "guessed unless given; mixproj inspect prints the guesses"
    _add_layout(parser.add_argument_group("the layout of a file", guessed).add_argument)
    _add_dialect(parser.add_argument_group("the text of a file", guessed).add_argument)
    return design
