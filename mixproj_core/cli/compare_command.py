"""`mixproj compare`: test whether any groups differ, and follow up each pair."""

from argparse import Namespace
from functools import partial

from mixproj_core.api.compare import compare

from .answering import run_and_present
from .api_options import group_test_options, preparation_options
from .common import as_whole_study, check_several_classes, read_files
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    check_several_classes(arguments)
    reading = read_files(arguments)
    study = as_whole_study(arguments, reading)
    options = group_test_options(arguments) | preparation_options(arguments)
    if arguments.paired and arguments.center is None:
        options["center"] = False  # as for mixproj test, which centres only when asked
    test = partial(
        compare,
        study,
        baseline=arguments.baseline,
        control=arguments.control,
        case=arguments.case,
        alpha=arguments.alpha,
        **options,
    )
    return run_and_present(arguments, reading, test, shown=study.warnings)
