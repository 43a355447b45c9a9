"""What a comparison of groups did, as a paragraph for a paper."""

from collections.abc import Iterator

from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._common.wording import listed_names
from mixproj_core.design.cautions import scope_in_words
from mixproj_core.output.view.groups import GroupsView

from .facts_groups import TWO_CHANCES, hypothesis
from .methods_shared import STANDARDIZED, curves_and_software, with_seed
from .phrases import joined_with_and, lower_first, sign_flips_in_words
from .references import cite
from .skew import methods_on_skew

_MOST_COVARIATES_NAMED = 99
_ADJUSTMENT_REFERENCES = {"Holm": "holm1979", "Shaffer": "shaffer1986"}


def methods_paragraph(view: GroupsView) -> str:
    """Return the methods of a comparison: the data, the overall test and what followed it."""
    sentences = [
        _data(view),
        *preparation_in_words(view),
        f"The null hypothesis was this: {lower_first(hypothesis(view))}",
    ]
    if view.tests_means:
        sentences += _test_of_means(view)
    else:
        sentences += _test_of_distributions(view)
    if view.has_bands:  # release 0.1.0 saved no band, and its search was another
        sentences += _follow_up(view)
    return " ".join(sentences)


def _data(view: GroupsView) -> str:
    sizes = view.group_sizes
    n = f"{sizes[0]:,} each" if len(set(sizes)) == 1 else ", ".join(map(str, sizes))
    if view.is_within_subjects:
        groups = f"conditions measured in the same {view.holder}s"
    else:
        groups = f"groups of {view.units}"
    return f"We compared {view.n_groups} {groups} (n = {n}), on {curves_and_software(view)}."


def preparation_in_words(view: GroupsView) -> Iterator[str]:
    result = view.result
    yield from result.preparation
    for step, words in PREPARATION_STEPS.items():
        if step in result.steps:
            yield words.sentence
    if view.units == "clusters":
        yield (
            "The curves of each cluster were averaged, with its subjects weighing alike, so that "
            "the cluster was the unit of analysis."
        )
    elif "average" in result.steps:
        yield "Each subject's trials were averaged, so that the subject was the unit of analysis."
    if "equalize" in result.steps:
        parts = "subjects and trials" if view.units == "clusters" else "trials"
        yield (
            f"Where their numbers differed, the tests used equally many {parts}, chosen at random, "
            "of all curves that could change places."
        )
    if view.is_change_from_baseline:
        yield "The curve analysed was each subject's change from baseline."
    if view.tests_means:
        return  # its model holds the covariates, and the subjects or strata
    if view.covariates:  # saved by release 0.2.0
        yield (
            f"The linear effect of {listed_names(view.covariates, _MOST_COVARIATES_NAMED)} was "
            "removed by a fit that ignored the groups, and uncorrelated residuals "
            f"{cite('theil1965')} were tested. That keeps the test exact if the groups were "
            "randomized and did not affect the covariates, and makes it approximate otherwise."
        )
    if result.centered:
        block = view.holder if view.is_within_subjects else "stratum"
        yield f"Each {block}'s mean curve was subtracted before testing."


def _test_of_means(view: GroupsView) -> Iterator[str]:
    result = view.result
    regressors = ["the group", "the covariates"]
    if view.is_within_subjects:
        regressors.insert(1, f"the {view.holder}")
    elif view.design == "stratified":
        regressors.insert(1, "the stratum")
    if result.method == "adaptive":
        directions = (
            f"windows, hats, cosines, bells and Gaussian random directions {cite('najman')}"
        )
        combined = "fused by a soft maximum"
    else:
        directions = f"{len(result.distances):,} random directions from the {result.method} law"
        combined = "averaged"
    yield (
        "The overall test was mixproj's test of means, which is not the test by Najman and Svarc. "
        f"The curves were projected on {directions}. Each projection was regressed on "
        f"{joined_with_and(regressors)}, the group's effect was scaled by a "
        f"heteroscedasticity-consistent (HC2) error {cite('mackinnon1985')}, and the evidence "
        f"was {combined}."
    )
    sign_flips = sign_flips_in_words(result.n_permutations, are_all=result.exact)
    yield (
        f"The p-value is approximate, and came from a wild bootstrap {cite('davidson2008')} with "
        f"{sign_flips} of the residuals under the null hypothesis{with_seed(view)}."
    )


def _test_of_distributions(view: GroupsView) -> Iterator[str]:
    result = view.result
    if result.method == "adaptive":
        yield from _adaptive_test(view)
    else:
        yield from _projection_test(view)
    if view.channels.are_several:
        yield STANDARDIZED
    relabellings = f"relabellings{scope_in_words(view.design, view.holder + 's')}"
    if result.exact:
        source = f"all {result.n_permutations:,} {relabellings}"
    else:
        source = (
            f"{result.n_permutations:,} random {relabellings} and the observed labelling "
            f"{cite('phipson2010')}"
        )
    yield f"The p-value came from {source}{with_seed(view)}."


def _adaptive_test(view: GroupsView) -> Iterator[str]:
    if view.is_within_subjects and view.result.centered:
        aspects = "location and shape"
    else:
        aspects = "location, spread and shape"
    yield (
        "The overall test was mixproj's adaptive projection test, which builds on the "
        f"two-sample test by mixed Gaussian random projections {cite('najman')}. It projects "
        "the curves on several families of directions, scores them for differences in "
        f"{aspects}, and fuses {len(view.result.components)} summaries of the "
        f"scores by a soft maximum, as MMD-FUSE does for kernels {cite('biggs2023')}."
    )
    if extensions := _extensions(view):
        yield (
            f"The adaptive test and its use with {extensions} are extensions made by mixproj, and "
            "not part of the test by Najman and Svarc."
        )
    else:
        yield "It is an extension made by mixproj, and not the test by Najman and Svarc."


def _projection_test(view: GroupsView) -> Iterator[str]:
    result = view.result
    compared = "each group and the rest" if view.n_groups > 2 else "the groups"
    yield (
        f"The overall test was the test by Gaussian random projections {cite('najman')}, "
        f"which averages the Kolmogorov-Smirnov distance between {compared} over random "
        f"directions: here {len(result.distances):,}, from the {result.method} law."
    )
    if extensions := _extensions(view):
        yield f"Its extension to {extensions} is mixproj's, and not Najman and Svarc's."


def _extensions(view: GroupsView) -> str:
    """List what the design has that the paper's test does not cover. It may be nothing."""
    extensions = []
    if view.n_groups > 2:
        extensions.append("more than two groups")
    if view.channels.are_several:
        extensions.append("several channels")
    if view.is_within_subjects:
        extensions.append("repeated measures")
    if view.design == "stratified":
        extensions.append("strata")
    return joined_with_and(extensions)


def _follow_up(view: GroupsView) -> Iterator[str]:
    if view.adjustment:
        yield _pairs(view, view.adjustment)
    yield from _regions(view)
    yield _bands(view)
    yield from methods_on_skew(view)
    if any(contrast.pair.aspects for contrast in view.contrasts):
        yield "What the groups differ in was described afterwards, without control of error."


def _pairs(view: GroupsView, adjustment: str) -> str:
    if view.control is None:
        pairs = f"Each of the {len(view.contrasts):,} pairs"
    else:
        pairs = f"Each group's pair with the control, {str(view.control)!r},"
    return (
        f"{pairs} was then tested as two groups, on its own curves. These p-values were adjusted "
        f"by {adjustment}'s step-down method {cite(_ADJUSTMENT_REFERENCES[adjustment])}, and "
        "raised to the overall p-value where they fell below it."
    )


def _regions(view: GroupsView) -> Iterator[str]:
    correction = ", with Bonferroni's correction for the pairs" if view.has_several_pairs else ""
    if view.tests_means:
        yield (
            "Regions and rhythms in which the means differ were sought by a single-step max-T "
            f"procedure {cite('westfall1993')} on the same bootstrap{correction}, at a family-wise "
            f"error of about {view.alpha:g}. The edges of a region are estimates."
        )
    elif view.sought_regions:
        yield (
            "Regions and rhythms that contain a difference were sought by a single-step max-T "
            f"permutation procedure {cite('westfall1993')} over windows and "
            f"frequencies{correction}, at family-wise error {view.alpha:g}. That rate assumes that "
            "the places without a difference are also alike when taken together, and the edges of "
            "a region are estimates."
        )
    if view.sought_regions and view.n_groups == 2:
        yield TWO_CHANCES


def _bands(view: GroupsView) -> str:
    covered = ["all points"]
    if view.channels.are_several:
        covered.append("channels")
    if view.has_several_pairs:
        covered.append("pairs")
    effect_size = f"the standardized effect size g {cite('hedges1981')}"
    if view.is_within_subjects:
        effect_size += ", which here divides by the standard deviation of the differences"
    return (
        f"{view.scale.difference.capitalize()}s of {view.scale.mean}s are given with an "
        "approximate 95% band that allows unequal spread "
        f"and holds for {joined_with_and(covered)} at once, and with {effect_size}."
    )
