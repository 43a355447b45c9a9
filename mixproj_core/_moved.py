"""Keep the module paths of earlier releases importing, for old programs and old pickles.

When a released name moves, add a line to `MOVED`. Nothing in the package imports an old path.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = "mixproj_core."

# From a released module to today's. A "module:name" is a single name that went elsewhere.
MOVED = {
    # Public functions and classes
    "adaptive.procedure:adaptive_test": "api.two_sample:adaptive_test",
    "comparing": "api.compare",
    "comparing.procedure": "api.compare",
    "datasets": "api.datasets",
    "files.reader": "files.as_frames",
    "files.reader:read_curves": "api.reading:read_curves",
    "files.reader:read_groups": "api.reading:read_groups",
    "files.reader:read_study": "api.reading:read_study",
    "inputs.axis": "study.axis",
    "inputs.regrid": "study.regrid",
    "inputs.study": "study.study",
    "methods": "api.methods",
    "modelling": "api.anova",
    "projection": "inference.projection",
    "projection:projection_test": "api.two_sample:projection_test",
    "reading": "api.reading",
    "studies.power": "api.power",
    "studies.power:pilot_error": "results.power:pilot_error",
    "studies.rates": "results.rate",
    "studies.runner": "api.replication",
    "two_sample": "api.two_sample",
    # What the chapters imported
    "paper.bounds": "research.paper.bounds",
    "paper.experiments": "research.paper.experiments",
    "paper.figures": "research.paper.figures",
    "paper.published": "research.paper.published",
    "paper.scenarios": "research.scenarios",
    "paper.verdicts": "research.paper.verdicts",
    "plots.power": "research.rate_curves",
    "report.explorer": "research.book.explorer",
    "report.figures": "research.book.figures",
    "report.playground": "research.book.playground",
    "report.shell": "cli.in_notebook",
    "report.tables": "research.book.tables",
    "studies.comparison": "research.simulations.comparison",
    "studies.localization": "research.simulations.localization",
    "studies.rivals": "research.simulations.rivals",
    "studies.study_nulls": "research.simulations.study_nulls",
    "studies.suite": "research.simulations.suite",
    "studies.training_split": "research.simulations.training_split",
    "studies.where_checks": "research.simulations.where_checks",
    "studies.where_suite": "research.simulations.where_suite",
    "studies.whole_studies": "research.simulations.whole_studies",
    # What pickled studies and results hold inside
    "analysis.describing:aspects_in": "inference.analysis.describing:aspects_in",
    "inputs.checks:TrialsWarning": "study.checks.misreads:TrialsWarning",
    "inputs.idle_labels:LabelWarning": "study.checks.idle_labels:LabelWarning",
    "where.difference:Fit": "inference.where.difference:Fit",
    "where.locating:Locator": "inference.where.locating:Locator",
}

_OLD_MODULES = {old.partition(":")[0] for old in MOVED}
# Their packages have gone too, apart from `files`.
OLD_PATHS = (_OLD_MODULES | {module.partition(".")[0] for module in _OLD_MODULES}) - {"files"}


def _attribute(old_path: str, name: str) -> Any:
    """Return what `name` stood for in the module that a release had at `old_path`."""
    if f"{old_path}:{name}" in MOVED:
        module, _, new_name = MOVED[f"{old_path}:{name}"].partition(":")
        return getattr(import_module(_PACKAGE + module), new_name)
    if f"{old_path}.{name}" in OLD_PATHS:
        return import_module(f"{_PACKAGE}{old_path}.{name}")
    if old_path in MOVED:
        return getattr(import_module(_PACKAGE + MOVED[old_path]), name)
    raise AttributeError(f"module {_PACKAGE + old_path!r} has no attribute {name!r}")


class _OldPaths:
    """An import hook that answers each old path with a module that forwards to today's."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in OLD_PATHS:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        old_path = module.__name__.removeprefix(_PACKAGE)
        if old_path in MOVED:  # for `dir` and `import *`
            names = vars(import_module(_PACKAGE + MOVED[old_path]))
            vars(module).update({name: names[name] for name in names if not name.startswith("_")})
        vars(module)["__getattr__"] = partial(_attribute, old_path)


def keep_old_paths_importing() -> None:
    # First, since a checkout may still have an old package's folder, with only its cache in it.
    sys.meta_path.insert(0, _OldPaths())
