"""What a run did, as a paragraph for a paper."""

from collections.abc import Iterator

from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._common.wording import listed_names
from mixproj_core.design.cautions import SCOPES

from .view import View
from .words import TWO_CHANCES, hypothesis, in_a_row, lower_first, signs_in_words

STANDARDIZED = "Channels were standardized, so that their units did not matter."
# By their keys in the book's bibliography: how the text names each, and the entry.
REFERENCES = {
    "biggs2023": (
        "Biggs et al., 2023",
        "Biggs, F., Schrab, A. and Gretton, A. (2023). MMD-FUSE: Learning and combining kernels "
        "for two-sample testing without data splitting. Advances in Neural Information Processing "
        "Systems, 36, 75151-75188.",
    ),
    "davidson2008": (
        "Davidson and Flachaire, 2008",
        "Davidson, R. and Flachaire, E. (2008). The wild bootstrap, tamed at last. Journal of "
        "Econometrics, 146(1), 162-169. doi:10.1016/j.jeconom.2008.08.003",
    ),
    "hedges1981": (
        "Hedges, 1981",
        "Hedges, L. V. (1981). Distribution theory for Glass's estimator of effect size and "
        "related estimators. Journal of Educational Statistics, 6(2), 107-128. "
        "doi:10.3102/10769986006002107",
    ),
    "holm1979": (
        "Holm, 1979",
        "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
        "Journal of Statistics, 6(2), 65-70.",
    ),
    "mackinnon1985": (
        "MacKinnon and White, 1985",
        "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance "
        "matrix estimators with improved finite sample properties. Journal of Econometrics, "
        "29(3), 305-325. doi:10.1016/0304-4076(85)90158-7",
    ),
    "najman": (
        "Najman and Svarc, n.d.",
        "Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian Projections for Two-Sample Testing of "
        "Functional Data. Manuscript.",
    ),
    "phipson2010": (
        "Phipson and Smyth, 2010",
        "Phipson, B. and Smyth, G. K. (2010). Permutation p-values should never be zero. "
        "Statistical Applications in Genetics and Molecular Biology, 9(1), 39. "
        "doi:10.2202/1544-6115.1585",
    ),
    "shaffer1986": (
        "Shaffer, 1986",
        "Shaffer, J. P. (1986). Modified sequentially rejective multiple test procedures. Journal "
        "of the American Statistical Association, 81(395), 826-831.",
    ),
    "theil1965": (
        "Theil, 1965",
        "Theil, H. (1965). The analysis of disturbances in regression analysis. Journal of the "
        "American Statistical Association, 60(312), 1067-1079.",
    ),
    "westfall1993": (
        "Westfall and Young, 1993",
        "Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing: Examples and "
        "Methods for p-Value Adjustment. Wiley.",
    ),
}


def cite(key: str) -> str:
    return f"({REFERENCES[key][0]})"


def references_in(text: str) -> list[str]:
    return [entry for key, (_, entry) in REFERENCES.items() if cite(key) in text]


def with_seed(seed: int | None) -> str:
    return "" if seed is None else f", with seed {seed}"


def _those_that_apply(phrases: dict[str, bool]) -> str:
    return in_a_row([phrase for phrase in phrases if phrases[phrase]])


def _data(view: View) -> list[str]:
    result = view.result
    sizes = [len(group.projections) for group in result.groups]
    count = f"{sizes[0]:,} each" if len(set(sizes)) == 1 else ", ".join(map(str, sizes))
    what = "conditions" if view.design == "within" else "groups"
    of = " measured in the same subjects" if view.design == "within" else f" of {view.units}"
    channels = f" in {view.n_channels:,} channels" if view.n_channels > 1 else ""
    steps = {
        **{words.sentence: step in result.steps for step, words in PREPARATION_STEPS.items()},
        "Each subject's trials were averaged, so that the subject was the unit of analysis.": (
            "average" in result.steps
        ),
        "Where their numbers differed, the tests used equally many trials, chosen at random, of "
        "all curves that could change places.": "equalize" in result.steps,
        "The curve analysed was each subject's change from baseline.": "baseline" in result.steps,
        f"The linear effect of {listed_names(view.covariates, 99)} was removed by "
        f"a fit that ignored the groups, and uncorrelated residuals {cite('theil1965')} were "
        "tested. That keeps the test exact if the groups were randomized and did not affect the "
        "covariates, and makes it approximate otherwise.": view.covariates
        and not view.of_means,  # saved by release 0.2.0
        f"Each {'subject' if view.design == 'within' else 'stratum'}'s mean curve was subtracted "
        "before testing.": result.centered and not view.of_means,
    }
    return [
        f"We compared {len(sizes)} {what}{of} (n = {count}), on curves of "
        f"{len(result.axis.positions):,} points{channels}, with mixproj "
        f"{result.versions['mixproj']}.",
        *result.preparation,
        *(sentence for sentence, done in steps.items() if done),
    ]


def _test_of_means(view: View) -> list[str]:
    result = view.result
    fixed = {"within": ", the subject", "stratified": ", the stratum"}.get(view.design, "")
    directions = f"{len(result.distances):,} random directions from the {result.method} law"
    summary = "averaged"
    if result.method == "adaptive":
        directions = (
            f"windows, hats, cosines, bells and Gaussian random directions {cite('najman')}"
        )
        summary = "fused by a soft maximum"
    seed = with_seed(result.seed)
    return [
        "The overall test was mixproj's test of means, which is not the test by Najman and Svarc. "
        f"The curves were projected on {directions}. Each projection was regressed on the "
        f"group{fixed} and the covariates, the group's effect was scaled by a "
        f"heteroscedasticity-consistent (HC2) error {cite('mackinnon1985')}, and the evidence "
        f"was {summary}.",
        f"The p-value is approximate, and came from a wild bootstrap {cite('davidson2008')} with "
        f"{signs_in_words(result.n_permutations, result.exact)} of the residuals under the null "
        f"hypothesis{seed}.",
    ]


def _test(view: View) -> list[str]:
    result = view.result
    seen = "location, spread and shape"
    if view.design == "within" and result.centered:
        seen = "location and shape"
    beyond = {
        "more than two groups": view.n_groups > 2,
        "several channels": view.n_channels > 1,
        "repeated measures": view.design == "within",
        "strata": view.design == "stratified",
    }
    used = _those_that_apply(beyond)
    if result.method == "adaptive":
        sentences = [
            "The overall test was mixproj's adaptive projection test, which builds on the "
            f"two-sample test by mixed Gaussian random projections {cite('najman')}. It projects "
            "the curves on several families of directions, scores them for differences in "
            f"{seen}, and fuses {len(result.components)} summaries of the "
            f"scores by a soft maximum, as MMD-FUSE does for kernels {cite('biggs2023')}.",
            f"The adaptive test and its use with {used} are "
            "extensions made by mixproj, and not part of the test by Najman and Svarc."
            if used
            else "It is an extension made by mixproj, and not the test by Najman and Svarc.",
        ]
    else:
        between = "each group and the rest" if view.n_groups > 2 else "the groups"
        sentences = [
            f"The overall test was the test by Gaussian random projections {cite('najman')}, "
            f"which averages the Kolmogorov-Smirnov distance between {between} over random "
            f"directions: here {len(result.distances):,}, from the {result.method} law."
        ]
        if used:
            sentences.append(f"Its extension to {used} is mixproj's, and not Najman and Svarc's.")
    if view.n_channels > 1:
        sentences.append(STANDARDIZED)
    return sentences


def _calibration(view: View) -> str:
    result, scope = view.result, SCOPES[view.design]
    seed = with_seed(result.seed)
    if result.exact:
        return f"The p-value came from all {result.n_permutations:,} relabellings{scope}{seed}."
    return (
        f"The p-value came from {result.n_permutations:,} random relabellings{scope} and the "
        f"observed labelling {cite('phipson2010')}{seed}."
    )


def _pairs(view: View, adjustment: str) -> str:
    source = {"Holm": "holm1979", "Shaffer": "shaffer1986"}[adjustment]
    which = f"Each of the {len(view.contrasts):,} pairs was"
    if view.control is not None:
        which = f"Each group's pair with the control, {str(view.control)!r}, was"
    return (
        f"{which} then tested as two groups, on its own curves. These p-values were adjusted "
        f"by {adjustment}'s step-down method {cite(source)}, and raised to the overall "
        "p-value where they fell below it."
    )


def _follow_up(view: View) -> Iterator[str]:
    if not any(contrast.difference for contrast in view.contrasts):
        return  # saved by release 0.1.0, which had no band and another search
    has_pairs = len(view.contrasts) > 1
    if view.adjustment:
        yield _pairs(view, view.adjustment)
    shared = ", with Bonferroni's correction for the pairs" * has_pairs
    if view.of_means:
        yield (
            "Regions and rhythms in which the means differ were sought by a single-step max-T "
            f"procedure {cite('westfall1993')} on the same bootstrap{shared}, at a family-wise "
            f"error of about {view.alpha:g}. The edges of a region are estimates."
        )
    elif view.sought_regions:
        yield (
            "Regions and rhythms that contain a difference were sought by a single-step max-T "
            f"permutation procedure {cite('westfall1993')} over windows and frequencies{shared}, "
            f"at family-wise error {view.alpha:g}. That rate assumes that the places without a "
            "difference are also alike when taken together, and the edges of a region are "
            "estimates."
        )
    if view.sought_regions and view.n_groups == 2:
        yield TWO_CHANCES
    scale = ", which here divides by the standard deviation of the differences" * (
        view.design == "within"
    )
    covered = {"all points": True, "channels": view.n_channels > 1, "pairs": has_pairs}
    yield (
        "Differences of means are given with an approximate 95% band that allows unequal spread "
        f"and holds for {_those_that_apply(covered)} at once, and with the standardized effect "
        f"size g {cite('hedges1981')}{scale}."
    )
    if any(contrast.pair.aspects for contrast in view.contrasts):
        yield "What the groups differ in was described afterwards, without control of error."


def methods_paragraph(view: View) -> str:
    test = _test_of_means(view) if view.of_means else [*_test(view), _calibration(view)]
    stated = f"The null hypothesis was this: {lower_first(hypothesis(view))}"
    return " ".join([*_data(view), stated, *test, *_follow_up(view)])
