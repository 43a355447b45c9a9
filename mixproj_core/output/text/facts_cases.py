"""The facts behind the answer on cases, and the same as a paragraph for a paper."""

from collections.abc import Iterator

from mixproj_core.output.view.base import Fact
from mixproj_core.output.view.cases import CasesView

from .components import components_in_words
from .methods_groups import preparation_in_words
from .methods_shared import curves_and_software, with_seed
from .references import cite

NOT_A_DIAGNOSIS = (
    "An unusual curve is not a diagnosis. The controls must be people like the case, recorded "
    "alike: another age, speed, lab or device can make a healthy curve unusual."
)


def facts_on_cases(view: CasesView, is_brief: bool, detail: bool) -> Iterator[Fact]:
    """Yield the rows of the summary's table that describe the test."""
    yield Fact("Caution", NOT_A_DIAGNOSIS)
    if not is_brief:
        yield Fact("Hypothesis", _hypothesis(view))
    yield Fact(
        "Test",
        "Exact: p is the rank of the case among itself and the controls, by how unusual each is.",
    )
    if view.has_several_pairs:
        yield Fact(
            "Cases",
            f"The {len(view.contrasts)} cases share an error rate of {view.alpha:g}, by Holm's "
            "method. A case's own p-value, and its corridor, are not adjusted for the others.",
        )
    yield Fact("Corridor", corridor_in_words(view))
    if not is_brief and any(case.findings for case in view.contrasts):
        yield Fact(
            "Regions",
            f"Each contains a departure, with a family-wise error of about {view.alpha:g} from a "
            "search of their own. Their edges are estimates.",
        )
    if detail:
        yield Fact("Components", components_in_words(view.components))


def _hypothesis(view: CasesView) -> str:
    curve = "change from baseline" if view.is_change_from_baseline else "curve"
    return f"The {curve} of a case comes from the same distribution as those of its controls."


def corridor_in_words(view: CasesView) -> str:
    """Say what the corridors are: prediction bands, or for too few controls only their range."""
    kinds = {case.has_prediction_band for case in view.contrasts}
    points = "point of every channel" if view.channels.are_several else "point"
    sentences = []
    if True in kinds:
        sentences.append(
            f"A prediction band: about 95% of new controls stay inside it at every {points}."
        )
    if False in kinds:
        sentences.append(
            "With fewer than 19 controls it is only their range, which a new control often leaves."
        )
    of_what = "logarithms" if view.scale.is_log else "values"
    return " ".join([*sentences, f"SDs are of the controls' {of_what} at that point."])


def methods_paragraph(view: CasesView) -> str:
    """Return the methods of a test of cases: the data, the test, the corridor and the regions."""
    n_cases = len(view.contrasts)
    cases = "one case" if n_cases == 1 else f"each of {n_cases} cases"
    count = f"{view.group_sizes[0]:,}"
    controls = f"{count} controls"
    if view.design == "stratified":
        controls = f"those of {count} controls who shared its stratum"
    sentences = [
        f"We compared {cases} with {controls}, on {curves_and_software(view)}.",
        *preparation_in_words(view),
        "The curves were projected on windows, hats, cosines and bells. Along each, every curve "
        f"was scored against all the others by the t of a single case {cite('crawford1998')}, "
        "after a power transformation for skew, and the scores were fused by a soft maximum. This "
        "is an extension made by mixproj, and not the test by Najman and Svarc.",
        "The p-value is the case's rank among itself and the controls, which is an exact "
        "permutation test.",
    ]
    if "equalize" in view.result.steps:
        sentences.append(
            f"The trials were drawn{with_seed(view).removeprefix(',') or ' at random'}."
        )
    if n_cases > 1:
        sentences.append(
            f"It was adjusted for the cases by Holm's step-down method {cite('holm1979')}."
        )
    if any(case.has_prediction_band for case in view.contrasts):
        sentences.append(
            "The corridor is an approximate 95% prediction band for a whole curve, whose width was "
            "set by leaving out controls in turn, in the manner of conformal bands "
            f"{cite('diquigiovanni2022')}."
        )
    sentences.append(
        f"Regions were sought by a single-step max-T procedure {cite('westfall1993')}, at a "
        f"family-wise error of about {view.alpha:g}."
    )
    return " ".join(sentences)
