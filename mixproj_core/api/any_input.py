"""A study of whatever a public function was given."""

from typing import Any

from mixproj_core._common.problems import emit
from mixproj_core.study.containers.building import as_study, baseline_column
from mixproj_core.study.containers.curves import LongForm
from mixproj_core.study.study import Study


def are_names(given: Any) -> bool:
    is_list = isinstance(given, list | tuple) and all(isinstance(each, str) for each in given)
    return given is None or isinstance(given, str) or is_list


def read_long(frame: Any, **options: Any) -> Study:
    from mixproj_core.files.loading import read_sources
    from mixproj_core.files.options import ReadOptions

    return read_sources([frame], ReadOptions(layout="long", **options)).study


def study_from(
    curves: Any,
    groups: Any = None,
    subjects: Any = None,
    strata: Any = None,
    covariates: Any = None,
    baseline: Any = None,
) -> Study:
    """A frame in long form goes to the reader, if the other arguments name its columns."""
    try:
        return as_study(
            curves,
            groups,
            subjects=subjects,
            strata=strata,
            covariates=covariates,
            baseline=baseline,
        )
    except LongForm:
        if not all(map(are_names, (groups, subjects, strata, covariates, baseline))):
            raise
    roles = {"group": groups, "subject": subjects, "strata": strata, "covariates": covariates}
    study = read_long(curves, baseline=baseline_column(baseline), **roles)
    emit(study.warnings)
    return study
