"""The view of a result of `projection_test` or `adaptive_test`."""

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.options import USUAL_ALPHA
from mixproj_core.design.cautions import CENTRED_PAIRS, UNBALANCED_STRATA
from mixproj_core.results.comparison import Pair
from mixproj_core.results.result import Result

from .base import Fact, sizes_in_words
from .groups import GroupsView, PairContrast
from .python_call import count_arguments, method_argument, python_call

_JSON_KEYS = (
    "method",
    "statistic",
    "pvalue",
    "pvalue_interval",
    "exact",
    "n_permutations",
    "n_x",
    "n_y",
    "n_points",
    "channels",
    "design",
    "centered",
    "seed",
    "warnings",
    "groups",
    "components",
    "diagnostics",
    "findings",
    "largest_difference",
    "aspects",
)


def view_of_two_samples(result: Result) -> GroupsView:
    """Return the result as a comparison of groups that has a single pair."""
    alpha = result.localization.alpha if result.localization else USUAL_ALPHA
    x, y = result.groups
    pair = Pair(
        labels=(x.name, y.name),
        sizes=(result.n_x, result.n_y),
        pvalue=result.pvalue,
        unadjusted_pvalue=result.pvalue,
        localization=result.localization,
        difference=result.difference,
        aspects=result.aspects,
    )
    design_in_words = f"{result.design}, centred" if result.centered else result.design
    return GroupsView(
        result=result,
        alpha=alpha,
        contrasts=[PairContrast(result, pair, x, y)],
        units="subjects" if "average" in result.steps else "curves",
        design_facts=[Fact("Curves", f"{sizes_in_words(result)}; {design_in_words}")],
        notes=_notes(result, alpha),
        json_keys=_JSON_KEYS,
        python_call=_call(result),
        labels=pair.labels,
        design="within" if result.design == "paired" else result.design,
        components=result.components if len(result.components) > 1 else {},
        diagnostics=result.diagnostics,
        best_direction=result.best_direction,
    )


def _notes(result: Result, alpha: float) -> tuple[str, ...]:
    if result.design == "paired" and result.centered:
        return (CENTRED_PAIRS,)
    if result.design == "paired" and result.pvalue > alpha:
        center = suggest(center=True, instead_of=["no_center"])
        note = (
            "Large differences between subjects can hide a shift from this test. Centring "
            f"(center=True or {center}) removes them; choose it before you see the result."
        )
        return (Message(note, center),)
    if result.design == "stratified" and not (result.centered or result.balanced):
        return (UNBALANCED_STRATA,)
    return ()


def _call(result: Result) -> str:
    options = count_arguments(result)
    if result.design == "paired":
        options.append("paired=True")
    elif result.design == "stratified":
        options.append("strata=strata")
    if result.centered:
        options.append("center=True")
    if result.localization is None:
        arguments = ["x", "y", method_argument(result), *options]
        return python_call("projection_test", arguments, result.seed)
    arguments = ["x", "y", *options, f"alpha={result.localization.alpha}"]
    return python_call("adaptive_test", arguments, result.seed)
