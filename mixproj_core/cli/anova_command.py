"""`mixproj anova`: test each term of a model of the mean curve."""

from argparse import Namespace
from functools import partial

from mixproj_core.api.anova import anova

from .answering import run_and_present
from .api_options import preparation_options, resampling_options
from .common import read_for_model
from .outputs import Delivery


def run(arguments: Namespace) -> Delivery:
    reading = read_for_model(arguments)
    test = partial(
        anova,
        reading.study,
        arguments.model,
        alpha=arguments.alpha,
        **resampling_options(arguments),
        **preparation_options(arguments),
    )
    return run_and_present(arguments, reading, test, shown=())
