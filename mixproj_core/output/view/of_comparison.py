"""The view of a result of `compare`."""

from typing import Any

from mixproj_core.design.cases import POOLED_CONTROLS
from mixproj_core.results.comparison import Comparison, Pair

from .base import Fact, grid_in_words, sizes_in_words
from .cases import CaseContrast, CasesView
from .groups import GroupsView, PairContrast
from .names import factor_of_groups
from .python_call import (
    count_arguments,
    method_argument,
    preparation_arguments,
    python_call,
    role_arguments,
)

_JSON_KEYS = (
    "method",
    "statistic",
    "pvalue",
    "exact",
    "n_permutations",
    "design",
    "description",
    "units",
    "centered",
    "covariates",
    "control",
    "adjustment",
    "alpha",
    "channels",
    "seed",
    "warnings",
    "notes",
    "command",
    "groups",
    "sizes",
    "n_points",
    "components",
    "pairs",
    "hypothesis",
    "preparation",
    "among",
    "columns",
    "log",
    "sign_flip_pvalue",
    "case",
)


def view_of_comparison(result: Comparison) -> GroupsView:
    """Return the view of a comparison, with each difference taken from the control, if any."""
    pairs = [_control_first(pair, result.control) for pair in result.pairs.values()]
    kind: type[GroupsView] = GroupsView if result.case is None else CasesView
    return kind(
        result=result,
        alpha=result.alpha,
        contrasts=[_contrast_of(result, pair) for pair in pairs],
        units=result.units,
        design_facts=[
            Fact("Design", result.description),
            _sizes(result),
        ],
        notes=result.notes,
        columns=result.columns or {},
        json_keys=_JSON_KEYS,
        python_call=_call(result),
        labels=result.labels,
        design=result.design,
        components=result.components,
        tests_means=result.hypothesis == "means",
        covariates=result.covariates,
        control=result.control,
        adjustment=result.adjustment,
        sign_flip_pvalue=result.sign_flip_pvalue,
    )


def contrast_between(result: Comparison, labels: tuple[Any, Any]) -> PairContrast:
    """Return the contrast of the two groups that a user named, or raise a ValueError."""
    try:
        pair = result.pairs[tuple(labels)]
    except KeyError as error:
        # The error holds a message, or else two known labels that are not one of the pairs.
        cause = error.args[0]
        if isinstance(cause, str):
            raise ValueError(cause) from None
        first, second = cause
        if first == second:
            raise ValueError("name two groups") from None
        raise ValueError(
            f"pairs were compared only with the control, {str(result.control)!r}"
        ) from None
    return _contrast_of(result, pair)


def _sizes(result: Comparison) -> Fact:
    if result.case is not None:  # the design has counted them
        return Fact("Grid", grid_in_words(result))
    return Fact(result.units.capitalize(), sizes_in_words(result))


def _control_first(pair: Pair, control: Any) -> Pair:
    _, second = pair.labels
    return pair._reversed() if control is not None and second == control else pair


def _contrast_of(result: Comparison, pair: Pair) -> PairContrast:
    kind = PairContrast
    if result.case is not None:
        kind = CaseContrast
        pair = _control_first(pair, result.control)
    x, y = (result.groups[result.labels.index(label)] for label in pair.labels)
    return kind(result, pair, x, y, factor_of_groups(result.columns or {}))


def _pools_its_controls(result: Comparison) -> bool:
    """Return whether the controls of a case are several groups, and so have no label to pass."""
    return any(sentence.startswith(POOLED_CONTROLS) for sentence in result.preparation)


def _call(result: Comparison) -> str:
    arguments = ["curves", "groups"]
    arguments += role_arguments(result.units, result.among)
    if result.design == "stratified":
        arguments.append("strata=strata")
    if result.covariates:
        arguments.append("covariates=covariates")
    if "baseline" in result.steps:
        arguments.append("baseline=baseline")
    if result.case is not None:
        arguments.append(f"case={str(result.case)!r}")
    if result.control is not None and not _pools_its_controls(result):
        arguments.append(f"control={str(result.control)!r}")
    arguments.append(f"method={method_argument(result)}")
    arguments += count_arguments(result)
    if result.design != "independent":
        arguments.append(f"center={result.centered}")
    arguments += preparation_arguments(result)
    arguments.append(f"alpha={result.alpha}")
    return python_call("compare", arguments, result.seed)
