"""`mixproj power`."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from mixproj_core.api.power import power_curve
from mixproj_core.api.replication import on_cluster
from mixproj_core.engine.progress import step
from mixproj_core.results.storage import to_json

from . import common
from .outputs import Delivery, figure_writer


def _pilot(arguments: Namespace) -> tuple[list[Any], dict[str, Any]]:
    """A study or two groups, and the options that go with them."""
    preparation = common.preparation_options(arguments)
    options = {"baseline": arguments.baseline, **preparation}
    if arguments.model:
        _, study = common.read_for_model(arguments)
        return [study], options | {"model": arguments.model}
    reading = common.read_arguments(arguments)
    study = reading.study
    is_more = len(set(study.groups or ())) > 2 or study.subjects is not None
    if is_more or arguments.covariates or arguments.baseline or any(preparation.values()):
        return [common.as_whole_study(arguments, reading)], options
    data = common.as_samples(arguments, reading)
    return [data.x, data.y], {"strata": data.strata}


def run(arguments: Namespace) -> Delivery:
    common.check_several(arguments.classes)
    pilot, options = _pilot(arguments)
    options |= common.shared_options(arguments) | {"term": arguments.term}
    with on_cluster(arguments.scheduler), step(1):
        curve = power_curve(
            *pilot,
            paired=arguments.paired,
            sizes=arguments.sizes,
            target=arguments.target,
            alpha=arguments.alpha,
            n_replications=arguments.replications,
            progress=True,
            **options,
        )
    extra = {"smallest_n": curve.smallest_n, "warnings": pilot[0].warnings}
    writers = {arguments.plot: figure_writer(curve.plot)} if arguments.plot else {}
    return to_json(asdict(curve) | extra) if arguments.json else str(curve), writers
