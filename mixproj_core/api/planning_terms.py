"""One replication of a study that is planned for a term of `anova`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.design.factorial import Factorial, factorial_of
from mixproj_core.design.formula import Formula, parse_formula
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis.terms import Analysis
from mixproj_core.inference.means.model import Models
from mixproj_core.results.anova import find_term
from mixproj_core.study.study import Study

from .model_input import modelled_study

Draw = Callable[[int, np.random.Generator], Any]


def _draw_subjects(study: Study, pilot: Factorial, n: int, rng: np.random.Generator) -> Factorial:
    """Each variable stays the factor or the slope that it is in the pilot."""
    cells = pilot.cells_of_subjects(pilot.between)
    chosen = [rng.choice(np.flatnonzero(cells == cell), n, False) for cell in np.unique(cells)]
    marks = {name: "C" if v.levels else "slope" for name, v in pilot.variables.items()}
    rows = np.isin(pilot.subject, chosen)[pilot.row_of_curve]
    return factorial_of(study.take(rows), replace(pilot.formula, marks=marks))


@dataclass(frozen=True)
class TermAnalysis:
    formula: Formula
    term: str
    n_permutations: int
    unwrap: bool

    @staticmethod
    def of(model: str, term: str | None, n_permutations: int, unwrap: bool) -> "TermAnalysis":
        formula = parse_formula(model)
        if term is None and len(formula.terms) > 1:
            terms = listed_names(formula.terms, len(formula.terms))
            raise ValueError(
                f"say which of {terms} to plan for: term= in Python, --term in the shell"
            )
        name = find_term(formula.terms, term or next(iter(formula.terms)), ValueError)
        return TermAnalysis(formula, name, n_permutations, unwrap)

    def source(self, x: Any, table: Any, subjects: Any) -> tuple[Draw, tuple[int, ...] | None, str]:
        """A function that draws data of size n. Also the pilot's sizes, and the least in words."""
        if callable(x):
            return x, None, ""
        study, design = modelled_study(x, self.formula, table, subjects, self.unwrap)
        Models(design).hypotheses()  # refuses what anova would
        sizes = tuple(np.bincount(design.cells_of_subjects(design.between)).tolist())
        holder = "the pilot's smallest cell" if design.between else "the pilot"
        return partial(_draw_subjects, study, design), sizes, f"{holder} has {min(sizes)}"

    def _design(self, drawn: Any) -> Factorial:
        if isinstance(drawn, Factorial):
            return drawn
        given = dict(drawn) if isinstance(drawn, Mapping) else {"curves": drawn}
        if "curves" not in given or given.keys() - {"curves", "table", "subjects"}:
            raise ValueError("for a model, a generator's dict has curves, table and subjects")
        roles = given.get("table"), given.get("subjects")
        return modelled_study(given["curves"], self.formula, *roles, self.unwrap)[1]

    def replication(self, draw: Draw, n: int, rng: np.random.Generator) -> tuple[float, Any]:
        """The p-value, or 1 if `anova` would refuse; with what n counts and what was tested."""
        try:
            design = self._design(draw(n, rng))
            analysis = Analysis(design, self.n_permutations, rng, Workers(1, False))
        except CannotTest as refusal:
            return 1.0, refusal
        counts = f"{design.noun}s in each cell" if design.between else f"{design.noun}s in all"
        pvalue = analysis.test(self.term)[1].pvalue
        return pvalue, (counts, f"the term {quoted(self.term)} in {self.formula.text!r}")
