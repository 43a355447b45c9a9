"""The flags of every command. Imports nothing slow, so that `--help` is quick."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from mixproj_core._common.method_names import METHODS
from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._version import __version__
from mixproj_core.limits import MAX_DIRECTIONS, MAX_PERMUTATIONS, MAX_REPLICATIONS

from .reading_flags import Once, add_groups, add_reading_flags, whole

_MODEL = "a formula of columns, such as 'arm * visit + age', or 1 for one sample against zero"
_RELABELLINGS, _SIGN_FLIPS = "relabellings", "sign flips"
_EITHER = f"{_RELABELLINGS} or {_SIGN_FLIPS}"
_CENTER = "subtract each subject's or stratum's mean curve first"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -100:400 is a value

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mixproj: error: {message}\nSee '{self.prog} --help'.\n")


_REPLICATIONS = whole(1, MAX_REPLICATIONS)


def _add_preparation(add: Any) -> None:
    for step, words in PREPARATION_STEPS.items():
        add(f"--{step}", action="store_true", help=words.help)


def _add_input(parser: argparse.ArgumentParser, *, two_groups: bool) -> Any:
    add_groups(add := add_reading_flags(parser), only_two=two_groups)
    add("--paired", action="store_true", help="match the groups' curves by id, or else by order")
    if not two_groups:
        _add_preparation(add)
    return add


def _add_permutations(parser: argparse.ArgumentParser, default: int, draws: str) -> None:
    parser.add_argument(
        "--permutations",
        metavar="R",
        type=whole(1, MAX_PERMUTATIONS),
        default=default,
        help=f"random {draws} in each test (default {default})",
    )


def _add_method(parser: argparse.ArgumentParser, method: str, count: str) -> None:
    add = parser.add_argument
    add(
        "--method",
        choices=METHODS,
        default=method,
        metavar="NAME",
        help=f"one of {', '.join(METHODS)} (default {method})",
    )
    add(
        "--directions",
        metavar="M",
        type=whole(1, MAX_DIRECTIONS),
        help=f"random directions (default {count}; not for the adaptive test)",
    )


def _add_run(parser: argparse.ArgumentParser, permutations: int, draws: str) -> None:
    add = parser.add_argument
    _add_permutations(parser, permutations, draws)
    add("--seed", metavar="N", type=whole(0), help="by default one is chosen and printed")
    add("--plot", metavar="FILE", type=Path, help="write a figure (.png, .pdf or .svg)")
    add("--json", action="store_true", help="print one JSON object; all else goes to stderr")


def _add_results(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--report", metavar="FILE.html", type=Path, help="write one page to send to a co-author")
    add("--save", metavar="FILE", type=Path, help="write the whole result as JSON")
    add("--regions", metavar="FILE.csv", type=Path, help="write a table of the findings")
    points = "write the means, difference and band at every point"
    add("--pointwise", metavar="FILE.csv", type=Path, help=points)
    add("--detail", action="store_true", help="say and draw more, such as the null distribution")
    add("--jobs", metavar="N", type=int, help="threads (default: all cores)")


def _add_compare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _add_method(parser, "adaptive", "4,000, or fewer for large data")
    _add_run(parser, 9999, _EITHER)
    error = "the error rate over all pairs and regions (default 0.05)"
    add("--alpha", metavar="A", type=float, default=0.05, help=error)
    _add_results(parser)
    add = _add_input(parser, two_groups=False)
    add("--control", metavar="LABEL", action=Once, help="compare each group with this one only")
    add(
        "--center",
        action=argparse.BooleanOptionalAction,
        help=f"{_CENTER} (default: only for a --subject in every condition, without --paired)",
    )


def _add_anova(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", metavar="FORMULA", required=True, action=Once, help=_MODEL)
    _add_run(parser, 9999, _SIGN_FLIPS)
    error = "the error rate of each term's regions and contrasts (default 0.05)"
    add("--alpha", metavar="A", type=float, default=0.05, help=error)
    _add_results(parser)
    add = add_reading_flags(parser)
    add("--group", metavar="COLUMN", action="append", help="a column for the model to call 'group'")
    _add_preparation(add)
    parser.set_defaults(classes=None)


def _add_workers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", metavar="N", type=int, default=-1, help="worker processes (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")


def _add_inspect(parser: argparse.ArgumentParser) -> None:
    add_groups(add := add_reading_flags(parser), only_two=False)
    add("--paired", action="store_true", help="also match the groups' curves by id or order")
    add = parser.add_argument
    add("--plot", metavar="FILE", type=Path, help="draw the curves by group (.png, .pdf or .svg)")
    add("--json", action="store_true", help="print one JSON object")


def _add_two_sample_test(parser: argparse.ArgumentParser) -> None:
    _add_method(parser, "haar-fourier", "100")
    _add_run(parser, 999, _RELABELLINGS)
    _add_results(parser)
    _add_input(parser, two_groups=True)("--center", action="store_true", help=_CENTER)


def _add_power(parser: argparse.ArgumentParser) -> None:
    _add_method(parser, "haar-fourier", "100, or as in compare for its designs")
    _add_run(parser, 199, _EITHER)
    add = parser.add_argument
    add("--model", metavar="FORMULA", action=Once, help=f"plan for mixproj anova: {_MODEL}")
    add("--term", metavar="NAME", action=Once, help="the term of --model, if it has several")
    add("--sizes", metavar="N", nargs="+", type=whole(2), help="curves or subjects in each group")
    add("--target", metavar="P", type=float, default=0.8, help="the power wanted (default 0.8)")
    add("--alpha", metavar="A", type=float, default=0.05, help="the level (default 0.05)")
    add(
        "--replications",
        metavar="N",
        type=_REPLICATIONS,
        default=200,
        help="subsamples of each size (default 200)",
    )
    _add_workers(parser)
    _add_input(parser, two_groups=False)("--center", action="store_true", help=_CENTER)


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("results_final"),
        help="the folder to write (default %(default)s)",
    )
    add(
        "--sim-reps",
        metavar="N",
        type=_REPLICATIONS,
        default=150,
        help="replications for Tables 1 and 3 (default 150)",
    )
    add(
        "--real-reps",
        metavar="N",
        type=_REPLICATIONS,
        default=100,
        help="replications for Table 2 (default 100)",
    )
    _add_permutations(parser, 199, _RELABELLINGS)
    add(
        "--seed",
        metavar="N",
        type=whole(0),
        default=20260720,
        help="the paper's by default: %(default)s",
    )
    add("--data-dir", metavar="DIR", type=Path, help="your own ECG5000 files (default: bundled)")
    _add_workers(parser)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mixproj",
        description="Compare groups of curves by mixed Gaussian random projections.",
        allow_abbrev=False,  # an abbreviation that works today would block a flag tomorrow
    )
    parser.add_argument("--version", action="version", version=f"mixproj {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, usage: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose.capitalize()}.",
            usage=f"%(prog)s {usage}[options]",
            allow_abbrev=False,
        )

    purpose = "say whether any groups of curves differ, which, where and by how much"
    _add_compare(command("compare", purpose, "FILE... "))
    purpose = "say which factors and numbers move the mean curve, where and by how much"
    _add_anova(command("anova", purpose, "FILE... --model FORMULA "))
    _add_inspect(command("inspect", "show how files are read, and test nothing", "FILE... "))
    files = "(A.csv B.csv | DATA.csv --group COLUMN) "
    _add_two_sample_test(command("test", "test whether two groups of curves differ", files))
    _add_power(command("power", "estimate power against sample size from pilot data", "FILE... "))
    _add_reproduce(command("reproduce", "regenerate the paper's tables and figures", ""))
    return parser
