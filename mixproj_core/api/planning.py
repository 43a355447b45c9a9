"""One replication of a planned study: draw its data, and run the test that is planned.

`Plan` has the steps. `GroupPlan` and `TermPlan` say how `compare` and `anova` take them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.problems import CannotTest, warn_caller
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import quoted
from mixproj_core.design.cells import n_levels
from mixproj_core.design.factorial import Factorial
from mixproj_core.design.formula import Formula, parse_formula
from mixproj_core.design.model_cautions import warnings_about_model
from mixproj_core.design.subsampling import draw_from_cells, draw_subjects, sizes_of, subsample
from mixproj_core.design.units import Design
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis.run import plan_run
from mixproj_core.inference.analysis.study import overall_pvalue
from mixproj_core.inference.analysis.terms import TermTests
from mixproj_core.inference.means.models import Models
from mixproj_core.laws import Law
from mixproj_core.results.anova import find_term
from mixproj_core.results.power import CURVES
from mixproj_core.study.containers.two_samples import TwoSamples, as_two_samples
from mixproj_core.study.preparation import prepare
from mixproj_core.study.structure import labels_in_each
from mixproj_core.study.study import Study

from .group_input import grouped_study
from .methods import run_test
from .model_input import modelled_study

Draw = Callable[[int, np.random.Generator], Any]  # from a size n to data of that size


class Pilot(NamedTuple):
    """Data from which smaller studies are drawn."""

    draw: Draw
    sizes: tuple[int, ...]  # of each group or cell
    limit_in_words: str  # such as "the smallest pilot group has 12 subjects"


class Replication(NamedTuple):
    pvalue: float
    n_counts: str = CURVES  # such as "subjects in each group"
    tested: str | None = None  # in words
    refusal: CannotTest | None = None  # if the data could not be tested, and so found nothing
    n_cells: int = 1  # these two are as in a `PowerCurve`
    cells_per_level: dict[str, int] | None = None


class Plan(ABC):
    """A test with its options, to be run on many drawn data sets."""

    _DATA_ARGUMENTS: ClassVar[frozenset[str]]  # that a generator's dict may have
    _DICT_NEEDS: ClassVar[str]  # the same, for an error

    @abstractmethod
    def pilot(self, **data: Any) -> Pilot:
        """Check a pilot study, given as the data arguments of the test."""

    @abstractmethod
    def test(self, drawn: Any, rng: np.random.Generator) -> Replication:
        """Test what a pilot or a user's generator has drawn."""

    def replicate(self, draw: Draw, n: int, rng: np.random.Generator) -> Replication:
        return self.test(draw(n, rng), rng)

    def _data_arguments(self, drawn: Any) -> dict[str, Any]:
        """Return what a generator drew as keywords for the test."""
        data = dict(drawn) if isinstance(drawn, Mapping) else {"curves": drawn}
        if "curves" not in data or data.keys() - self._DATA_ARGUMENTS:
            raise ValueError(f"{self._DICT_NEEDS}; this one has {', '.join(map(str, data))}")
        return data


@dataclass(frozen=True)
class GroupPlan(Plan):
    """The overall test of `compare`, or a two-sample test if the data are two bare groups."""

    _DATA_ARGUMENTS = frozenset(
        {"curves", "groups", "subjects", "clusters", "strata", "covariates", "baseline"}
    )
    _DICT_NEEDS = (
        "a generator's dict needs curves and groups, and may have subjects, clusters, strata, "
        "covariates and baseline"
    )

    method: str | Law
    n_directions: int | None
    n_permutations: int
    paired: bool = False
    center: bool = False
    baseline: Any = None
    preparation: frozenset[str] = frozenset()

    def design(self, data: Study | Mapping[str, Any]) -> tuple[Design, tuple[str, ...]]:
        """Return the design of a study, or of the data arguments of `compare`, and its warnings."""
        arguments = {"baseline": self.baseline} | self._data_arguments(data)
        prepared, design = grouped_study(
            **arguments, paired=self.paired, preparation=self.preparation
        )
        return design, (*prepared.warnings, *design.warnings)

    def pilot(self, **data: Any) -> Pilot:
        design, warnings = self.design(data)
        warn_caller(warnings)
        sizes = sizes_of(design)
        holder = "the pilot" if design.kind == "within" else "the smallest pilot group"
        limit = f"{holder} has {min(sizes)} {design.noun}"
        return Pilot(partial(draw_subjects, design), sizes, limit)

    def pilot_of_two_groups(self, x: Any, y: Any, strata: Any) -> Pilot:
        samples = as_two_samples(x, y, paired=self.paired, strata=strata)
        _prepared(samples, self.preparation)  # so that an error names a row of the pilot itself
        sizes = len(samples.x), len(samples.y)
        limit = f"the smaller pilot group has {min(sizes)} curves"
        return Pilot(partial(subsample, samples), sizes, limit)

    def test(self, drawn: Any, rng: np.random.Generator) -> Replication:
        if isinstance(drawn, Study | Mapping):
            drawn, _ = self.design(drawn)
        if isinstance(drawn, Design):
            return self._test_design(drawn, rng)
        return self._test_two_groups(drawn, rng)

    def _test_design(self, design: Design, rng: np.random.Generator) -> Replication:
        is_within = design.kind == "within"
        center = self.center or (is_within and not self.paired)
        workers = Workers(None, False)
        run = plan_run(design, self.method, self.n_directions, self.n_permutations, center, workers)
        n_counts = f"{design.noun} in all" if is_within else f"{design.noun} in each group"
        pvalue = overall_pvalue(design, run, rng)
        return Replication(pvalue, n_counts, _overall_test_in_words(design, center))

    def _test_two_groups(self, drawn: Any, rng: np.random.Generator) -> Replication:
        if self.baseline is not None:
            raise ValueError("a baseline needs a study, and not two groups x and y")
        x, y, *rest = drawn
        if self.preparation:
            x, y = _prepared(as_two_samples(x, y, paired=self.paired), self.preparation)
        strata = rest[0] if rest else None
        if isinstance(strata, tuple) and set(strata[0]).isdisjoint(strata[1]):
            return Replication(1.0)  # the groups share no stratum, so no label can move
        result = run_test(
            x,
            y,
            self.method,
            n_directions=self.n_directions,
            n_permutations=self.n_permutations,
            paired=self.paired,
            strata=strata,
            center=self.center,
            rng=rng,
        )
        return Replication(result.pvalue)


def _prepared(samples: TwoSamples, steps: frozenset[str]) -> list[Floats]:
    """Return the curves of both groups, after these steps."""
    x, y = samples.x, samples.y
    origins = [f"x[{row}]" for row in range(len(x))] + [f"y[{row}]" for row in range(len(y))]
    values = np.concatenate([x, y]).reshape(len(origins), x.shape[1], -1)
    study = prepare(Study(values, samples.axis, samples.channels, origins=origins), steps).study
    return np.split(study.values, [len(x)])


def _overall_test_in_words(design: Design, is_centred: bool) -> str:
    noun = "conditions" if design.kind == "within" else "groups"
    parts = [f"the overall test of {len(design.labels)} {noun}"]
    if design.kind == "stratified":
        parts.append("within strata")
    if design.kind != "independent":
        parts.append("centred" if is_centred else "not centred")
    if design.is_baseline.any():
        parts.append("on changes from the baseline")
    if design.covariate_names:
        parts.append("adjusted for covariates")
    return ", ".join(parts)


@dataclass(frozen=True)
class TermPlan(Plan):
    """The test of one term of `anova`."""

    _DATA_ARGUMENTS = frozenset({"curves", "table", "subjects", "clusters", "items"})
    _DICT_NEEDS = (
        "for a model, a generator's dict has curves, table and subjects, and may have clusters and "
        "items"
    )

    formula: Formula
    term: str
    n_permutations: int
    preparation: frozenset[str] = frozenset()

    @staticmethod
    def of(
        model: str, term: str | None, n_permutations: int, preparation: frozenset[str]
    ) -> "TermPlan":
        """Parse the model and find its term, which may be left unsaid if there is only one."""
        formula = parse_formula(model)
        if term is None and len(formula.terms) > 1:
            terms = any_of([suggest(term=name) for name in reversed(formula.terms)])
            problem = f"say which term to plan for: pass {terms}, or term= in Python"
            raise ValueError(Message(problem, terms))
        name = find_term(formula.terms, term or next(iter(formula.terms)), ValueError)
        return TermPlan(formula, name, n_permutations, preparation)

    def _study_and_design(self, data: Any) -> tuple[Study, Factorial]:
        arguments = self._data_arguments(data)
        return modelled_study(**arguments, formula=self.formula, preparation=self.preparation)

    def pilot(self, **data: Any) -> Pilot:
        study, design = self._study_and_design(data)
        Models(design).hypotheses()  # refuses what anova would
        on_variables = [
            each for variable in design.variables.values() for each in variable.warnings
        ]
        warn_caller([*dict.fromkeys(on_variables), *warnings_about_model(design, study)])
        sizes = tuple(np.bincount(design.cells_of_units(design.between)).tolist())
        holder = "the pilot's smallest cell" if design.between else "the pilot"
        return Pilot(partial(draw_from_cells, study, design), sizes, f"{holder} has {min(sizes)}")

    def replicate(self, draw: Draw, n: int, rng: np.random.Generator) -> Replication:
        try:
            return super().replicate(draw, n, rng)
        except CannotTest as refusal:  # a small draw can leave a cell empty, or confound two terms
            return Replication(1.0, refusal=refusal)

    def test(self, drawn: Any, rng: np.random.Generator) -> Replication:
        design = drawn if isinstance(drawn, Factorial) else self._study_and_design(drawn)[1]
        analysis = TermTests(design, self.n_permutations, rng, Workers(1, False))
        _, outcome = analysis.test(self.term)
        n_counts = f"{design.noun}s in each cell" if design.between else f"{design.noun}s in all"
        tested = f"the term {quoted(self.term)} in {self.formula.text!r}"
        if design.by_item is not None:
            tested += f", with {design.by_item.n_subjects:,} items"
        n_cells = int(design.cells(design.between).max()) + 1
        cells_per_level = {
            name: n_cells // n_levels(design.variables[name])
            for name in self.formula.terms[self.term]
            if name in design.between and _levels_have_equally_many_cells(design, name)
        }
        return Replication(outcome.pvalue, n_counts, tested, None, n_cells, cells_per_level)


def _levels_have_equally_many_cells(design: Factorial, name: str) -> bool:
    counts = labels_in_each(design.variables[name].values, design.cells(design.between))
    return bool(counts.min() == counts.max())
