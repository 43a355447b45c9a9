"""`mixproj test`."""

from argparse import Namespace
from dataclasses import replace

from mixproj_core.api.methods import run_test
from mixproj_core.design.two_groups import check_classes
from mixproj_core.engine.progress import step
from mixproj_core.inference.analysis.pairs import SHARE_OF_THE_TEST
from mixproj_core.results.result import Result

from . import common
from .answering import answer
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    check_classes(arguments.classes)
    if arguments.regions and arguments.method != "adaptive":
        raise ValueError("--regions needs --method adaptive, or mixproj compare")
    reading = common.read_arguments(arguments)
    data = common.as_samples(arguments, reading)
    options = common.shared_options(arguments)
    options |= {"paired": arguments.paired, "strata": data.strata}

    def test() -> Result:
        with step(SHARE_OF_THE_TEST if arguments.method == "adaptive" else 1):
            result = run_test(data.x, data.y, **options)
        with step(1 - SHARE_OF_THE_TEST):  # a copy computes the regions
            result = result.with_names(*data.names)
        steps = ("average",) * data.are_means
        return replace(result, account=data.x.account, steps=steps, preparation=data.x.preparation)

    return answer(arguments, reading, data.x.warnings, test)
