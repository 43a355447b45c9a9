"""Test each term of a factorial design, locate it, and follow it up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.problems import emit
from mixproj_core._common.types import Seed
from mixproj_core._common.wording import quoted
from mixproj_core.design.contrasts import (
    Comparing,
    contrasts_of,
    count_contrasts,
    simple_effects_of,
)
from mixproj_core.design.factorial import Factorial, lacking_cells
from mixproj_core.design.factorial_words import description_of, doubts_on, preparation_of
from mixproj_core.engine.progress import in_steps
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.means.flips import Resampling
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.model import Models
from mixproj_core.inference.means.procedure import Survey, means_test
from mixproj_core.inference.where.effects import effect_of
from mixproj_core.inference.where.of_means import locate_means
from mixproj_core.limits import MAX_CONTRASTS, MAX_VALUES
from mixproj_core.results.anova import Anova, Effect, Term, Terms
from mixproj_core.results.base import GroupSummary
from mixproj_core.results.outcome import Outcome
from mixproj_core.study.study import Study

from .describing import Shape, summary_of
from .doubts import doubts_about_terms

_SHARE_OF_SIMPLE_EFFECTS = 0.2  # in the error of an interaction's follow-up
_ARRAYS_A_CONTRAST = 5


def _check_size(design: Factorial) -> None:
    most = min(MAX_CONTRASTS, MAX_VALUES // (_ARRAYS_A_CONTRAST * design.values[0].size))
    if (count := count_contrasts(design)) > most:
        raise ValueError(
            f"the model has {count:,} contrasts to follow up; the limit for these curves is "
            f"{most:,}. Take fewer levels or interactions"
        )


def _under_its_term(effect: Effect, pvalue: float, alpha: float) -> Effect:
    """A contrast counts only in a term that has an effect, so that the output is of one mind."""
    findings = tuple(replace(f, pvalue=max(f.pvalue, pvalue)) for f in effect.findings)
    return replace(effect, pvalue=max(effect.pvalue, pvalue), findings=findings * (pvalue <= alpha))


class Analysis:
    """Every term starts from one key, so that their order cannot matter."""

    def __init__(
        self, design: Factorial, count: int, rng: np.random.Generator, workers: Workers
    ) -> None:
        self.design, self.models = design, Models(design)
        self.hypotheses = self.models.hypotheses()
        self._resampling = Resampling(count, int(rng.integers(2**53)), workers)

    def test(self, name: str) -> tuple[Survey, Outcome]:
        design, terms = self.design, self.design.formula.terms
        model = self.models.of(*terms[name])
        crossed = {
            each for term in terms.values() if set(terms[name]) <= set(term) for each in term
        }
        cells = design.cells([factor for factor in design.between if factor in crossed])
        survey = Survey(self.hypotheses[name], model.values, cells[model.rows], self._resampling)
        return survey, means_test(survey, np.random.default_rng([self._resampling.key, 1]))

    def term(self, name: str, shape: Shape, channels: Sequence[str] | None, alpha: float) -> Term:
        """Its contrasts and simple effects share one error, by Bonferroni's rule."""
        (survey, outcome), variables = self.test(name), self.design.formula.terms[name]

        def effects(wanted: Sequence[Comparing], share: float) -> tuple[Effect, ...]:
            fixed = shape, channels, alpha
            found = (effect_of(self.models, each, *fixed, share / len(wanted)) for each in wanted)
            return tuple(_under_its_term(effect, outcome.pvalue, alpha) for effect in found)

        simple = list(simple_effects_of(self.design, variables))
        share = _SHARE_OF_SIMPLE_EFFECTS * bool(simple)
        contrasts = effects(list(contrasts_of(self.design, variables)), 1 - share)
        band = None if contrasts[1:] else contrasts[0].difference
        return Term(
            name=name,
            variables=variables,
            pvalue=outcome.pvalue,
            exact=self.hypotheses[name].is_exact,
            enumerated=survey.flips.are_all,
            localization=locate_means(survey, shape, channels, band, alpha),
            contrasts=contrasts,
            simple_effects=effects(simple, share),
            n_subjects=int(self.hypotheses[name].counts.sum()),
            statistic=float(outcome.statistics[0]),
            null_distribution=outcome.statistics[1:],
            components=outcome.components,
        )


def _out_of_reach(hypotheses: dict[str, Hypothesis], count: int, alpha: float) -> Iterator[str]:
    if 1 / (count + 1) > alpha:
        yield (
            f"no term can reach p <= {alpha:g} with {count} sign flips; it needs more permutations"
        )
        return
    for name, hypothesis in hypotheses.items():
        if hypothesis.smallest_pvalue > alpha:
            yield (
                f"the term {quoted(name)} cannot reach p <= {alpha:g}: its smallest p-value is "
                f"{hypothesis.smallest_pvalue:.3g}. It needs more subjects"
            )


def _cells(design: Factorial, shape: Shape) -> Iterator[GroupSummary]:
    cells, weighted = design.cells(design.factors), design.values * design.weights[:, None, None]
    for cell in range(cells.max() + 1):
        rows = np.flatnonzero(cells == cell)
        starts = np.unique(design.subject[rows], return_index=True)[1]
        curves = np.add.reduceat(weighted[rows], starts)
        name = " / ".join(map(str, design.levels_at(rows[0], design.factors))) or "all"
        yield summary_of(name, curves, np.zeros(len(curves)), shape)


def anova_result(
    study: Study,
    design: Factorial,
    shape: Shape,
    count: int,
    alpha: float,
    rng: Seed,
    workers: Workers,
) -> Anova:
    generator, seed = options.seeded(rng)
    _check_size(design)
    analysis = Analysis(design, count, generator, workers)
    models, hypotheses = analysis.models, analysis.hypotheses
    lacking = lacking_cells(design)
    doubts = [*doubts_on(design, study, lacking), *doubts_about_terms(models, hypotheses)]
    limits = list(_out_of_reach(hypotheses, count, alpha))
    emit(doubts)
    emit(limits, LowResolutionWarning)

    with workers.watching():
        terms = in_steps(
            lambda name: analysis.term(name, shape, study.channels, alpha), list(hypotheses)
        )
    remarks = (variable.remark for variable in design.variables.values())
    return Anova(
        model=design.formula.text,
        terms=Terms(terms),
        factors={name: design.variables[name].levels or () for name in design.factors},
        within=tuple(name for name in design.variables if name in design.within),
        groups=tuple(_cells(design, shape)),
        description=description_of(design),
        units=f"{design.noun}s",
        n_permutations=count,
        alpha=alpha,
        seed=seed,
        axis=study.axis,
        channels=study.channels,
        steps=("average",) * (len(design.values) < len(study.values)),
        preparation=(*study.preparation, *preparation_of(design, len(lacking))),
        account=study.account,
        warnings=(*study.warnings, *doubts, *limits),
        notes=tuple(f"{remark}." for remark in remarks if remark),
    )
