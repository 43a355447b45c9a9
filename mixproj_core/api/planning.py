"""One replication of a planned study: draw its data, and run the overall test."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core.design.pairing import as_paired
from mixproj_core.design.units import Design, design_of
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis.run import plan_run
from mixproj_core.inference.analysis.study import overall_pvalue
from mixproj_core.laws import Law
from mixproj_core.results.power import CURVES
from mixproj_core.study.study import Study

from .any_input import study_from
from .methods import run_test


@dataclass(frozen=True)
class Analysis:
    """The options of `compare` that bear on its overall p-value."""

    method: str | Law
    n_directions: int | None
    n_permutations: int
    paired: bool
    center: bool
    baseline: Any
    unwrap: bool

    def design(self, data: Study | Mapping[str, Any]) -> Design:
        """The design of a study, or of the data arguments of `compare`."""
        given = dict(data) if isinstance(data, Mapping) else {"curves": data}
        known = {"curves", "groups", "subjects", "strata", "covariates", "baseline"}
        if "curves" not in given or given.keys() - known:
            raise ValueError(
                "a generator's dict needs curves and groups, and may have subjects, strata, "
                f"covariates and baseline; this one has {', '.join(map(str, given))}"
            )
        baseline = given.pop("baseline", self.baseline)
        study = study_from(**given, baseline=baseline)
        return design_of(as_paired(study) if self.paired else study, baseline, self.unwrap)

    def centres(self, design: Design) -> bool:
        return self.center or (design.kind == "within" and not self.paired)

    def pvalue(self, design: Design, rng: np.random.Generator) -> float:
        settings = self.method, self.n_directions, self.n_permutations, self.centres(design)
        return overall_pvalue(design, plan_run(design, *settings, Workers(None, False)), rng)

    def in_words(self, design: Design) -> tuple[str, str]:
        """What n counts, and what a replication tests."""
        within, n_groups = design.kind == "within", len(design.labels)
        parts = [f"the overall test of {n_groups} {'conditions' if within else 'groups'}"]
        parts += ["within strata"] * (design.kind == "stratified")
        parts += [f"{'centred' if self.centres(design) else 'not centred'}"] * (
            design.kind != "independent"
        )
        parts += ["on changes from the baseline"] * bool(design.is_baseline.any())
        parts += ["adjusted for covariates"] * bool(design.covariate_names)
        counts = "subjects in all" if within else f"{design.noun} in each group"
        return counts, ", ".join(parts)


def replication(
    analysis: Analysis, draw: Callable[..., Any], n: int, rng: np.random.Generator
) -> tuple[float, tuple[str, str | None]]:
    """The p-value, with what n counts and what was tested."""
    drawn = draw(n, rng)
    if isinstance(drawn, Study | Mapping):
        drawn = analysis.design(drawn)
    if isinstance(drawn, Design):
        return analysis.pvalue(drawn, rng), analysis.in_words(drawn)
    if analysis.baseline is not None or analysis.unwrap:
        raise ValueError("baseline and unwrap need a study, and not two groups x and y")
    x, y, *design = drawn
    strata = design[0] if design else None
    if isinstance(strata, tuple) and set(strata[0]).isdisjoint(strata[1]):
        return 1.0, (CURVES, None)  # this draw allows no relabelling
    names = "method", "n_directions", "n_permutations", "paired", "center"
    settings = {name: getattr(analysis, name) for name in names}
    return run_test(x, y, strata=strata, rng=rng, **settings).pvalue, (CURVES, None)
