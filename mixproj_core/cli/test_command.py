"""`mixproj test`: test whether two groups of curves differ."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from mixproj_core.api.methods import run_test
from mixproj_core.design.two_groups import SplitStudy, check_classes
from mixproj_core.engine.progress import step
from mixproj_core.files.options import all_declared
from mixproj_core.inference.analysis.pairs import SHARE_OF_THE_TEST
from mixproj_core.results.result import Result

from .answering import run_and_present
from .api_options import group_test_options
from .common import as_two_groups, read_files
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    check_classes(arguments.classes, all_declared(arguments.levels))
    if arguments.regions and arguments.method != "adaptive":
        raise ValueError("--regions needs --method adaptive, or mixproj compare")
    reading = read_files(arguments)
    split = as_two_groups(arguments, reading)
    test = partial(_test_two_groups, arguments, split)
    return run_and_present(arguments, reading, test, shown=split.x.warnings)


def _test_two_groups(arguments: Namespace, split: SplitStudy) -> Result:
    options = group_test_options(arguments)
    # Only the adaptive test has regions, which take the rest of the progress bar.
    with step(SHARE_OF_THE_TEST if arguments.method == "adaptive" else 1):
        result = run_test(split.x, split.y, paired=arguments.paired, strata=split.strata, **options)
    with step(1 - SHARE_OF_THE_TEST):
        result = result.with_names(*split.names)  # copying a result computes its regions
    return replace(
        result,
        account=split.x.account,
        steps=("average",) if split.are_means else (),
        preparation=split.x.preparation,
    )
