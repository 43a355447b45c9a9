"""Test each term of a factorial design, locate it, and follow it up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.advice import Message
from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Seed
from mixproj_core._common.wording import quoted
from mixproj_core.design.contrasts import (
    ContrastLevels,
    contrasts_of,
    count_contrasts,
    simple_effects_of,
)
from mixproj_core.design.factorial import Depth, Factorial
from mixproj_core.design.factorial_words import (
    description_of,
    preparation_of,
    uses_of_columns,
    warnings_about_design,
)
from mixproj_core.design.missing_cells import lacking_cells
from mixproj_core.design.model_cautions import warnings_about_model
from mixproj_core.engine.progress import in_steps
from mixproj_core.engine.setup import LowResolutionWarning
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.means.bootstrap import WildBootstrap
from mixproj_core.inference.means.flips import Resampling
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.models import Models
from mixproj_core.inference.means.procedure import means_test
from mixproj_core.inference.where.effects import effect_of
from mixproj_core.inference.where.of_means import locate_means
from mixproj_core.limits import MAX_CONTRASTS, MAX_VALUES
from mixproj_core.results.anova import Anova, Effect, Term, Terms
from mixproj_core.results.base import Among, GroupSummary
from mixproj_core.results.outcome import Outcome
from mixproj_core.study.column_uses import column_uses
from mixproj_core.study.study import Study

from .describing import Shape, summary_of
from .log_advice import note_on_logarithms
from .scope import adjusted_for, among
from .term_cautions import warnings_about_terms

_SHARE_OF_SIMPLE_EFFECTS = 0.2  # of an interaction's alpha; its contrasts have the rest
_ARRAYS_PER_CONTRAST = 5  # that a result keeps, each the size of a curve
_N_KEYS = 2**53


def _check_size(design: Factorial) -> None:
    limit = min(MAX_CONTRASTS, MAX_VALUES // (_ARRAYS_PER_CONTRAST * design.values[0].size))
    n_contrasts = count_contrasts(design)
    if n_contrasts > limit:
        raise ValueError(
            f"the model has {n_contrasts:,} contrasts to follow up; the limit for these curves is "
            f"{limit:,}. Take fewer levels or interactions"
        )


def _gated_by_term(effect: Effect, term_pvalue: float, alpha: float) -> Effect:
    """Raise a contrast's p-values to at least its term's.

    It then counts only in a term that has an effect, so that the output does not contradict itself.
    A simple effect can be large without any interaction, so it keeps its own p-values.
    """
    if term_pvalue > alpha:
        effect = replace(effect, findings=())
    if effect.at:
        return effect
    findings = tuple(
        replace(finding, pvalue=max(finding.pvalue, term_pvalue)) for finding in effect.findings
    )
    return replace(effect, pvalue=max(effect.pvalue, term_pvalue), findings=findings)


class TermTests:
    """The tests of a factorial design's terms. All start from one seed, so order cannot matter."""

    def __init__(
        self, design: Factorial, n_resamples: int, rng: np.random.Generator, workers: Workers
    ) -> None:
        self.design = design
        self.models = Models(design)
        self.hypotheses = self.models.hypotheses()
        self._resampling = Resampling(n_resamples, int(rng.integers(_N_KEYS)), workers)

    @cached_property
    def units(self) -> dict[str, tuple[Among, ...]]:
        """The units that each term is compared among."""
        return {name: among(self.models, name) for name in self.hypotheses}

    def test(self, name: str) -> tuple[WildBootstrap, Outcome]:
        """Test one term. The search for its regions can reuse the bootstrap."""
        variables = self.design.formula.terms[name]
        values = self.models.values(variables)
        cells = self.models.variance_cells(variables)
        is_skewed = self.models.skew_matters_to(
            variables, lambda each: each.own_hypotheses()[name].tested
        )
        skewed_cells = self.models.cells_of_blocks(variables) if is_skewed else None
        hypothesis = self.hypotheses[name]
        bootstrap = WildBootstrap(hypothesis, values, cells, self._resampling, skewed_cells)
        rng_of_directions = np.random.default_rng([self._resampling.key, 1])
        return bootstrap, means_test(bootstrap, rng_of_directions)

    def term(self, name: str, shape: Shape, channels: Sequence[str] | None, alpha: float) -> Term:
        """Test and locate one term. Its contrasts and simple effects share `alpha` (Bonferroni)."""
        variables = self.design.formula.terms[name]
        hypothesis = self.hypotheses[name]
        bootstrap, outcome = self.test(name)

        def estimate(contrasts: Sequence[ContrastLevels], share: float) -> tuple[Effect, ...]:
            effects = (
                effect_of(self.models, contrast, shape, channels, alpha, share / len(contrasts))
                for contrast in contrasts
            )
            return tuple(_gated_by_term(effect, outcome.pvalue, alpha) for effect in effects)

        simple_effects = list(simple_effects_of(self.design, variables))
        share_of_contrasts = 1 - _SHARE_OF_SIMPLE_EFFECTS if simple_effects else 1.0
        contrasts = estimate(list(contrasts_of(self.design, variables)), share_of_contrasts)
        band = contrasts[0].difference if len(contrasts) == 1 else None
        units = self.units[name]
        (subjects,) = (each for each in units if each.units in ("subjects", "curves"))
        return Term(
            name=name,
            variables=variables,
            pvalue=outcome.pvalue,
            exact=hypothesis.is_exact,
            enumerated=bootstrap.flips.is_enumerated,
            localization=locate_means(bootstrap, shape, channels, band, alpha),
            contrasts=contrasts,
            simple_effects=estimate(simple_effects, _SHARE_OF_SIMPLE_EFFECTS),
            n_subjects=subjects.count,
            statistic=float(outcome.statistics[0]),
            null_distribution=outcome.statistics[1:],
            components=outcome.components,
            among=units,
            sign_flip_pvalue=outcome.sign_flip_pvalue,
            adjusted_for=adjusted_for(self.models, name),
        )


def _resolution_warnings(
    design: Factorial, hypotheses: dict[str, Hypothesis], n_resamples: int, alpha: float
) -> Iterator[str]:
    if 1 / (n_resamples + 1) > alpha:
        yield (
            f"no term can reach p <= {alpha:g} with {n_resamples} sign flips; it needs more "
            "permutations"
        )
        return
    units = "clusters" if design.has_clusters else "subjects"
    if design.by_item is not None:
        units += " or items"
    for name, hypothesis in hypotheses.items():
        if hypothesis.smallest_pvalue > alpha:
            yield (
                f"the term {quoted(name)} cannot reach p <= {alpha:g}: its smallest p-value is "
                f"{hypothesis.smallest_pvalue:.3g}. It needs more {units}"
            )


def _cell_summaries(design: Factorial, shape: Shape) -> Iterator[GroupSummary]:
    """Yield the summary of each cell of all the factors, from one mean curve for each unit."""
    cells = design.cells(design.factors)
    weighted = design.values * design.weights[:, None, None]
    for cell in range(cells.max() + 1):
        rows = np.flatnonzero(cells == cell)
        _, unit_starts = np.unique(design.unit[rows], return_index=True)
        unit_means = np.add.reduceat(weighted[rows], unit_starts)
        name = " / ".join(map(str, design.levels_at(rows[0], design.factors))) or "all"
        no_projections = np.zeros(len(unit_means))
        yield summary_of(name, unit_means, no_projections, shape)


def anova_result(
    study: Study,
    design: Factorial,
    shape: Shape,
    n_resamples: int,
    alpha: float,
    rng: Seed,
    workers: Workers,
) -> Anova:
    """Issue the design's warnings, test every term, and return the result of `anova`."""
    generator, seed = options.seeded(rng)
    _check_size(design)
    analysis = TermTests(design, n_resamples, generator, workers)
    missing_cells = lacking_cells(design)
    warnings = [
        *warnings_about_design(design, study, missing_cells, analysis.units),
        *warnings_about_model(design, study),
        *warnings_about_terms(analysis.models, analysis.hypotheses, study),
    ]
    resolution_warnings = list(
        _resolution_warnings(design, analysis.hypotheses, n_resamples, alpha)
    )
    warn_caller(warnings)
    warn_caller(resolution_warnings, LowResolutionWarning)

    with workers.showing_progress():
        terms = in_steps(
            lambda name: analysis.term(name, shape, study.channels, alpha),
            list(analysis.hypotheses),
        )
    is_log = PREPARATION_STEPS["log"].sentence in study.preparation
    steps = ["log"] if is_log else []
    if len(design.values) < len(study.values):
        steps.append("average")
    remarks = [note for variable in design.variables.values() for note in variable.notes]
    notes: list[str] = [Message(f"{remark}.", remark) for remark in dict.fromkeys(remarks)]
    if not is_log:
        notes += note_on_logarithms(study.values, design.cells(design.factors)[design.row_of_curve])
    return Anova(
        model=design.formula.text,
        terms=Terms(terms),
        factors={name: design.variables[name].levels or () for name in design.factors},
        within=tuple(design.at_depth(Depth.WITHIN_SUBJECTS)),
        groups=tuple(_cell_summaries(design, shape)),
        description=description_of(design),
        units=f"{design.noun}s",
        n_permutations=n_resamples,
        alpha=alpha,
        seed=seed,
        axis=study.axis,
        channels=study.channels,
        steps=tuple(steps),
        preparation=(*study.preparation, *preparation_of(design, len(missing_cells))),
        account=study.account,
        warnings=(*study.warnings, *warnings, *resolution_warnings),
        notes=tuple(notes),
        columns=column_uses(study, uses_of_columns(design), ("subjects", "clusters", "items")),
    )
