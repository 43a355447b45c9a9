"""`mixproj compare`."""

from argparse import Namespace

from mixproj_core.api.compare import compare

from . import common
from .answering import answer
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    common.check_several(arguments.classes)
    reading = common.read_arguments(arguments)
    study = common.as_whole_study(arguments, reading)
    options = common.shared_options(arguments)
    if arguments.paired:  # as for mixproj test, which centres only when asked
        options["center"] = bool(arguments.center)
    options |= {"baseline": arguments.baseline, "control": arguments.control}
    options |= common.preparation_options(arguments)
    return answer(
        arguments, reading, study.warnings, lambda: compare(study, alpha=arguments.alpha, **options)
    )
