"""The commands and their flags. Imports nothing slow, so that `--help` is quick."""

import re
from argparse import ArgumentParser, BooleanOptionalAction
from pathlib import Path
from typing import Any, NoReturn

from mixproj_core._common.method_names import METHODS
from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._version import __version__
from mixproj_core.limits import MAX_DIRECTIONS, MAX_PERMUTATIONS, MAX_REPLICATIONS

from .flag_types import StoreOnce, whole_number_from
from .reading_flags import Section, add_group_flags, add_item_flag, add_reading_flags

_USAGE_ERROR = 2  # the exit status that argparse gives one
_MODEL_HELP = "a formula of columns, such as 'arm * visit', or 1 for one sample against zero"
_CENTER_HELP = "subtract each subject's or stratum's mean curve first"


class _Parser(ArgumentParser):
    """A parser with short errors, which takes a word such as -100:400 for a value, not a flag."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(_USAGE_ERROR, f"mixproj: error: {message}\nSee '{self.prog} --help'.\n")


def build_parser() -> ArgumentParser:
    """Return the parser of the `mixproj` command, with a subparser for each of its commands."""
    parser = _Parser(
        prog="mixproj",
        description="Compare groups of curves by mixed Gaussian random projections.",
        allow_abbrev=False,  # an abbreviation that works today would block a flag tomorrow
    )
    parser.add_argument("--version", action="version", version=f"mixproj {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, purpose: str, usage: str) -> ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose.capitalize()}.",
            usage=f"%(prog)s {usage}",
            allow_abbrev=False,
        )

    compare = add_command(
        "compare",
        "say whether any groups of curves differ, which, where and by how much",
        usage="FILE... [options]",
    )
    _add_compare_flags(compare)
    anova = add_command(
        "anova",
        "say which factors and numbers move the mean curve, where and by how much",
        usage="FILE... --model FORMULA [options]",
    )
    _add_anova_flags(anova)
    inspect = add_command(
        "inspect", "show how files are read, and test nothing", usage="FILE... [options]"
    )
    _add_inspect_flags(inspect)
    test = add_command(
        "test",
        "test whether two groups of curves differ",
        usage="(A.csv B.csv | DATA.csv --group COLUMN) [options]",
    )
    _add_test_flags(test)
    power = add_command(
        "power", "estimate power against sample size from pilot data", usage="FILE... [options]"
    )
    _add_power_flags(power)
    reproduce = add_command(
        "reproduce", "regenerate the paper's tables and figures", usage="[options]"
    )
    _add_reproduce_flags(reproduce)
    return parser


# The flags of each command, in the order in which its help lists them.


def _add_compare_flags(parser: ArgumentParser) -> None:
    _add_method_flags(
        parser, default="adaptive", default_directions="4,000, or fewer for large data"
    )
    _add_permutations_flag(parser, default=9999, resamples="relabellings or sign flips")
    _add_run_flags(parser)
    _add_alpha_flag(parser, "the error rate over all pairs and regions")
    _add_result_flags(parser)
    design = _add_input_flags(parser, only_two_groups=False)
    _add_preparation_flags(design)
    design.add_argument(
        "--control", metavar="LABEL", action=StoreOnce, help="compare each group with this one only"
    )
    design.add_argument(
        "--case",
        metavar="LABEL",
        action=StoreOnce,
        help="test this group of one, or this subject, against all the others or --control",
    )
    design.add_argument(
        "--center",
        action=BooleanOptionalAction,
        help=f"{_CENTER_HELP} (default: only for a --subject in every condition, without --paired)",
    )


def _add_anova_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="FORMULA", required=True, action=StoreOnce, help=_MODEL_HELP
    )
    _add_permutations_flag(parser, default=9999, resamples="sign flips")
    _add_run_flags(parser)
    _add_alpha_flag(parser, "the error rate of each term's regions and contrasts")
    _add_result_flags(parser)
    design = add_reading_flags(parser)
    add_item_flag(design)
    design.add_argument(
        "--group", metavar="COLUMN", action="append", help="a column for the model to call 'group'"
    )
    _add_preparation_flags(design)
    parser.set_defaults(classes=None)  # it has no --classes, but the reader asks for them


def _add_inspect_flags(parser: ArgumentParser) -> None:
    design = add_reading_flags(parser)
    add_item_flag(design)
    add_group_flags(design, only_two=False)
    design.add_argument(
        "--paired", action="store_true", help="also match the groups' curves by id or order"
    )
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="draw the curves by group (.png, .pdf or .svg)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _add_test_flags(parser: ArgumentParser) -> None:
    _add_method_flags(parser, default="haar-fourier", default_directions="100")
    _add_permutations_flag(parser, default=999, resamples="relabellings")
    _add_run_flags(parser)
    _add_result_flags(parser)
    design = _add_input_flags(parser, only_two_groups=True)
    design.add_argument("--center", action="store_true", help=_CENTER_HELP)


def _add_power_flags(parser: ArgumentParser) -> None:
    _add_method_flags(
        parser, default="haar-fourier", default_directions="100, or as in compare for its designs"
    )
    _add_permutations_flag(parser, default=199, resamples="relabellings or sign flips")
    _add_run_flags(parser)
    parser.add_argument(
        "--model",
        metavar="FORMULA",
        action=StoreOnce,
        help=f"plan for mixproj anova: {_MODEL_HELP}",
    )
    parser.add_argument(
        "--term", metavar="NAME", action=StoreOnce, help="the term of --model, if it has several"
    )
    parser.add_argument(
        "--sizes",
        metavar="N",
        nargs="+",
        type=whole_number_from(2),
        help="curves or subjects in each group",
    )
    parser.add_argument(
        "--target", metavar="P", type=float, default=0.8, help="the power wanted (default 0.8)"
    )
    _add_alpha_flag(parser, "the level")
    _add_replications_flag(parser, "--replications", default=200, meaning="subsamples of each size")
    _add_worker_flags(parser)
    design = _add_input_flags(parser, only_two_groups=False)
    add_item_flag(design)
    _add_preparation_flags(design)
    design.add_argument("--center", action="store_true", help=_CENTER_HELP)


def _add_reproduce_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("results_final"),
        help="the folder to write (default %(default)s)",
    )
    _add_replications_flag(
        parser, "--sim-reps", default=150, meaning="replications for Tables 1 and 3"
    )
    _add_replications_flag(parser, "--real-reps", default=100, meaning="replications for Table 2")
    _add_permutations_flag(parser, default=199, resamples="relabellings")
    parser.add_argument(
        "--seed",
        metavar="N",
        type=whole_number_from(0),
        default=20260720,
        help="the paper's by default: %(default)s",
    )
    parser.add_argument(
        "--data-dir", metavar="DIR", type=Path, help="your own ECG5000 files (default: bundled)"
    )
    _add_worker_flags(parser)


# Flags that several commands share.


def _add_input_flags(parser: ArgumentParser, *, only_two_groups: bool) -> Section:
    """Add the flags that read groups of curves, and return the section on groups and design."""
    design = add_reading_flags(parser)
    add_group_flags(design, only_two=only_two_groups)
    design.add_argument(
        "--paired", action="store_true", help="match the groups' curves by id, or else by order"
    )
    return design


def _add_preparation_flags(section: Section) -> None:
    for step, words in PREPARATION_STEPS.items():
        section.add_argument(f"--{step}", action="store_true", help=words.help)


def _add_method_flags(parser: ArgumentParser, *, default: str, default_directions: str) -> None:
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=default,
        metavar="NAME",
        help=f"one of {', '.join(METHODS)} (default {default})",
    )
    parser.add_argument(
        "--directions",
        metavar="M",
        type=whole_number_from(1, MAX_DIRECTIONS),
        help=f"random directions (default {default_directions}; not for the adaptive test)",
    )


def _add_permutations_flag(parser: ArgumentParser, *, default: int, resamples: str) -> None:
    parser.add_argument(
        "--permutations",
        metavar="R",
        type=whole_number_from(1, MAX_PERMUTATIONS),
        default=default,
        help=f"random {resamples} in each test (default {default})",
    )


def _add_replications_flag(
    parser: ArgumentParser, flag: str, *, default: int, meaning: str
) -> None:
    parser.add_argument(
        flag,
        metavar="N",
        type=whole_number_from(1, MAX_REPLICATIONS),
        default=default,
        help=f"{meaning} (default {default})",
    )


def _add_alpha_flag(parser: ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--alpha", metavar="A", type=float, default=0.05, help=f"{meaning} (default 0.05)"
    )


def _add_run_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        metavar="N",
        type=whole_number_from(0),
        help="by default one is chosen and printed",
    )
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="write a figure (.png, .pdf or .svg)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object; all else goes to stderr"
    )


def _add_result_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--report", metavar="FILE.html", type=Path, help="write one page to send to a co-author"
    )
    parser.add_argument("--save", metavar="FILE", type=Path, help="write the whole result as JSON")
    parser.add_argument(
        "--regions", metavar="FILE.csv", type=Path, help="write a table of the findings"
    )
    parser.add_argument(
        "--pointwise",
        metavar="FILE.csv",
        type=Path,
        help="write the means, difference and band at every point",
    )
    parser.add_argument(
        "--detail", action="store_true", help="say and draw more, such as the null distribution"
    )
    parser.add_argument("--jobs", metavar="N", type=int, help="threads (default: all cores)")


def _add_worker_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", metavar="N", type=int, default=-1, help="worker processes (default: all cores)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )
