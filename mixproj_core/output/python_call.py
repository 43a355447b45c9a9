"""The call that repeats a run. The data, which a result does not keep, appear as bare names."""

from functools import singledispatch

from mixproj_core._common.method_names import METHODS
from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core.results.anova import Anova
from mixproj_core.results.base import Answer, Verdict
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.result import Result


def _call(function: str, arguments: list[str], result: Answer) -> str:
    seed = "generator" if result.seed is None else result.seed
    lines = "".join(f"    {argument},\n" for argument in [*arguments, f"rng={seed}"])
    return f"from mixproj_core import {function}\n\nresult = {function}(\n{lines})"


def _method(result: Verdict) -> str:
    return repr(result.method) if result.method in METHODS else "law"


def _counts(result: Verdict) -> list[str]:
    directions = [f"n_directions={len(result.distances)}"] * (result.method != "adaptive")
    return [*directions, f"n_permutations={result.n_permutations}"]


def _preparation(result: Answer) -> dict[str, bool]:
    """Whether each step was taken. A comparison keeps its name, and an anova its sentence."""
    return {
        f"{step}=True": step in result.steps or words.sentence in result.preparation
        for step, words in PREPARATION_STEPS.items()
    }


@singledispatch
def python_call(result: Answer) -> str:
    raise TypeError(f"no call is registered for a {type(result).__name__}")


@python_call.register
def _of_two_samples(result: Result) -> str:
    design = {"paired": ["paired=True"], "stratified": ["strata=strata"]}.get(result.design, [])
    options = [*_counts(result), *design, *["center=True"] * result.centered]
    if result.localization is None:
        return _call("projection_test", ["x", "y", _method(result), *options], result)
    return _call(
        "adaptive_test", ["x", "y", *options, f"alpha={result.localization.alpha}"], result
    )


@python_call.register
def _of_comparison(result: Comparison) -> str:
    used = {
        "subjects=subjects": result.units == "subjects",
        "strata=strata": result.design == "stratified",
        "covariates=covariates": bool(result.covariates),
        "baseline=baseline": "baseline" in result.steps,
        f"control={str(result.control)!r}": result.control is not None,
        **dict.fromkeys([f"method={_method(result)}", *_counts(result)], True),
        f"center={result.centered}": result.design != "independent",
        **_preparation(result),
        f"alpha={result.alpha}": True,
    }
    return _call("compare", ["curves", "groups", *(each for each in used if used[each])], result)


@python_call.register
def _of_anova(result: Anova) -> str:
    used = {
        "table=table": any(term.variables for term in result.terms.values()),
        "subjects=subjects": result.units == "subjects",
        **_preparation(result),
        f"n_permutations={result.n_permutations}": True,
        f"alpha={result.alpha}": True,
    }
    return _call(
        "anova", ["curves", repr(result.model), *(each for each in used if used[each])], result
    )
