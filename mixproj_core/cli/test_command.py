"""`mixproj test`: test whether two groups of curves differ."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from mixproj_core.api.methods import run_test
from mixproj_core.design.two_groups import Halves, check_classes
from mixproj_core.engine.progress import step
from mixproj_core.inference.analysis.pairs import SHARE_OF_THE_TEST
from mixproj_core.results.result import Result

from .answering import run_and_present
from .api_options import group_test_options
from .common import as_two_groups, read_files
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    check_classes(arguments.classes)
    if arguments.regions and arguments.method != "adaptive":
        raise ValueError("--regions needs --method adaptive, or mixproj compare")
    reading = read_files(arguments)
    halves = as_two_groups(arguments, reading)
    test = partial(_test_halves, arguments, halves)
    return run_and_present(arguments, reading, test, shown=halves.x.warnings)


def _test_halves(arguments: Namespace, halves: Halves) -> Result:
    options = group_test_options(arguments)
    # Only the adaptive test has regions, which take the rest of the progress bar.
    with step(SHARE_OF_THE_TEST if arguments.method == "adaptive" else 1):
        result = run_test(
            halves.x, halves.y, paired=arguments.paired, strata=halves.strata, **options
        )
    with step(1 - SHARE_OF_THE_TEST):
        result = result.with_names(*halves.names)  # copying a result computes its regions
    return replace(
        result,
        account=halves.x.account,
        steps=("average",) if halves.are_means else (),
        preparation=halves.x.preparation,
    )
