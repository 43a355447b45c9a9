"""`mixproj power`: estimate power against sample size, from a pilot study."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any, NamedTuple

from mixproj_core.api.power import power_curve
from mixproj_core.api.replication import on_cluster
from mixproj_core.engine.progress import step
from mixproj_core.results.storage import to_json
from mixproj_core.study.study import Study

from .api_options import group_test_options, preparation_options
from .common import as_two_groups, as_whole_study, check_several_classes, read_files, read_for_model
from .outputs import Delivery, figure_writer


class _Pilot(NamedTuple):
    """The pilot data, as `power_curve` takes them."""

    x: Study  # the whole study, or its first group
    y: Study | None  # the second group, for a two-sample test
    options: dict[str, Any]  # the keywords that describe its design


def run(arguments: Namespace) -> Delivery:
    check_several_classes(arguments)
    pilot = _read_pilot(arguments)
    with on_cluster(arguments.scheduler), step(1):
        curve = power_curve(
            pilot.x,
            pilot.y,
            paired=arguments.paired,
            term=arguments.term,
            sizes=arguments.sizes,
            target=arguments.target,
            alpha=arguments.alpha,
            n_replications=arguments.replications,
            progress=True,
            **pilot.options,
            **group_test_options(arguments),
        )
    if arguments.json:
        text = to_json(
            asdict(curve) | {"smallest_n": curve.smallest_n, "warnings": pilot.x.warnings}
        )
    else:
        text = str(curve)
    writers = {arguments.plot: figure_writer(curve.plot)} if arguments.plot else {}
    return Delivery(text, writers)


def _read_pilot(arguments: Namespace) -> _Pilot:
    """Read the pilot for `anova`, `compare` or a two-sample test, whichever the flags call for."""
    study_options = {"baseline": arguments.baseline, **preparation_options(arguments)}
    if arguments.model:
        study = read_for_model(arguments).study
        return _Pilot(study, None, study_options | {"model": arguments.model})
    reading = read_files(arguments)
    if _needs_compare(arguments, reading.study):
        return _Pilot(as_whole_study(arguments, reading), None, study_options)
    split = as_two_groups(arguments, reading)
    return _Pilot(split.x, split.y, {"strata": split.strata})


def _needs_compare(arguments: Namespace, study: Study) -> bool:
    """Return whether the design is beyond what a two-sample test takes."""
    return (
        len(set(study.groups or ())) > 2
        or any(labels is not None for labels in (study.subjects, study.clusters, study.items))
        or bool(arguments.covariates)
        or bool(arguments.baseline)
        or any(preparation_options(arguments).values())
    )
