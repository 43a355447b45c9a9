"""`mixproj test`."""

from argparse import Namespace
from dataclasses import replace

from ..design.two_groups import check_classes
from ..methods import run_test
from ..results.result import Result
from . import common
from .answering import answer


def run(arguments: Namespace) -> None:
    check_classes(arguments.classes)
    if arguments.regions and arguments.method != "adaptive":
        raise ValueError("--regions needs --method adaptive, or mixproj compare")
    reading = common.read_arguments(arguments)
    data = common.as_samples(arguments, reading)
    options = common.shared_options(arguments)
    options |= {"paired": arguments.paired, "strata": data.strata}

    def test() -> Result:
        result = run_test(data.x, data.y, **options).with_names(*data.names)
        steps = ("average",) * data.are_means
        return replace(result, account=data.x.account, steps=steps, preparation=data.x.preparation)

    answer(arguments, reading, data.x.warnings, test)
