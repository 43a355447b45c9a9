"""From the data arguments of `compare` to a checked, prepared study and its design."""

from typing import Any

from mixproj_core._common.problems import warn_caller
from mixproj_core.design.cases import with_cases
from mixproj_core.design.pairing import as_paired
from mixproj_core.design.units import Design, design_of
from mixproj_core.study.containers.building import as_study, baseline_column
from mixproj_core.study.containers.curves import LongForm
from mixproj_core.study.preparation import PreparedStudy, prepare
from mixproj_core.study.study import Study

from .long_frames import names_columns, read_long_frame


def _checked_study(
    curves: Any,
    groups: Any,
    subjects: Any,
    clusters: Any,
    strata: Any,
    covariates: Any,
    baseline: Any,
) -> Study:
    """Make a study of any container. A frame in long form goes to the reader of files."""
    try:
        return as_study(
            curves,
            groups,
            subjects=subjects,
            clusters=clusters,
            strata=strata,
            covariates=covariates,
            baseline=baseline,
        )
    except LongForm:
        if not all(map(names_columns, (groups, subjects, clusters, strata, covariates, baseline))):
            raise
    study = read_long_frame(
        curves,
        group=groups,
        subject=subjects,
        cluster=clusters,
        strata=strata,
        covariates=covariates,
        baseline=baseline_column(baseline),
    )
    warn_caller(study.warnings)
    return study


def grouped_study(
    curves: Any,
    groups: Any = None,
    *,
    subjects: Any = None,
    clusters: Any = None,
    strata: Any = None,
    covariates: Any = None,
    baseline: Any = None,
    case: Any = None,
    control: Any = None,
    paired: bool = False,
    preparation: frozenset[str] = frozenset(),
) -> tuple[PreparedStudy, Design]:
    """Return the prepared study and its design.

    `paired` matches curves by id or by order. `control` matters only with a `case`.
    """
    study = _checked_study(curves, groups, subjects, clusters, strata, covariates, baseline)
    cases = None
    if case is not None:
        study, cases = with_cases(study, case, control)
    prepared = prepare(as_paired(study) if paired else study, preparation)
    return prepared, design_of(prepared.study, baseline, cases)
