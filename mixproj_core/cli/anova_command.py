"""`mixproj anova`."""

from argparse import Namespace

from mixproj_core.api.anova import anova

from . import common
from .answering import answer
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    reading, study = common.read_for_model(arguments)
    options = {
        "n_permutations": arguments.permutations,
        "rng": arguments.seed,
        "n_jobs": arguments.jobs,
        "alpha": arguments.alpha,
        **common.preparation_options(arguments),
    }
    return answer(arguments, reading, (), lambda: anova(study, arguments.model, **options))
