"""What a run of `anova` did, as a paragraph for a paper."""

from mixproj_core.design.formula import ONE_SAMPLE
from mixproj_core.output.methods_text import STANDARDIZED, cite, with_seed
from mixproj_core.output.view import count_channels
from mixproj_core.output.words import lower_first
from mixproj_core.results.anova import Anova

from .summary import calibration, hypothesis, resamples


def _follow_up(result: Anova) -> list[str]:
    terms = result.terms.values()
    has_simple_effects = any(term.simple_effects for term in terms)
    shared = ", shared among them by Bonferroni's rule" * any(
        t.contrasts[1:] or t.simple_effects for t in terms
    )
    return [
        "Regions were sought for each term by a single-step max-T procedure "
        f"{cite('westfall1993')} on the same bootstrap, at a family-wise error of about "
        f"{result.alpha:g}. Their edges are estimates.",
        f"A term's contrasts{' and simple effects' * has_simple_effects} are given with "
        f"approximate bands whose confidence of {100 * (1 - result.alpha):g}% covers all points "
        f"at once{shared}.",
    ]


def methods_of_terms(result: Anova) -> str:
    n_channels = count_channels(result)
    channels = f" in {n_channels:,} channels" * (n_channels > 1)
    fitted = (
        "with the subject as the unit" if result.units == "subjects" else "of independent curves"
    )
    sentences = [
        f"We fitted the model {result.model!r} to curves of {len(result.axis.positions):,} "
        f"points{channels}, with mixproj {result.versions['mixproj']}.",
        f"There were {result.description}",
        *result.preparation,
        f"The null hypothesis{' of each test' * (ONE_SAMPLE not in result.terms)} was this: "
        f"{lower_first(hypothesis(result))}",
        "We used mixproj's test of means, which builds on Gaussian random projections "
        f"{cite('najman')}, but is not the test by Najman and Svarc. The curves were projected on "
        "windows, hats, cosines, bells and Gaussian random directions. Along each, the term's sum "
        "of squares was divided by a heteroscedasticity-consistent (HC2) estimate "
        f"{cite('mackinnon1985')} {fitted}, and the evidence was fused by a soft maximum.",
        *[STANDARDIZED] * (n_channels > 1),
        f"P-values came from a wild bootstrap {cite('davidson2008')} of the residuals under the "
        f"null hypothesis, with {resamples(result)}{with_seed(result.seed)}. "
        f"They are {lower_first(calibration(result))}",
        *["They were not adjusted for the number of terms."] * (len(result.terms) > 1),
        *_follow_up(result),
    ]
    return " ".join(sentences)
