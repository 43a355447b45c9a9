"""Tests for groups of curves by mixed Gaussian random projections.

`read_study` reads curves and their labels from files. `compare` says whether, where and by how much
their groups differ, and `anova` does so for several factors and slopes. `power_curve` plans a
study. For two bare arrays there are `projection_test`, which is the test of Najman and Svarc, and
`adaptive_test`. Each has a `help()` of its own.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _moved
from ._version import __version__ as __version__

if TYPE_CHECKING:
    from .api.anova import anova
    from .api.compare import compare
    from .api.datasets import load_ecg5000
    from .api.power import power_curve
    from .api.reading import read_curves, read_groups, read_study
    from .api.two_sample import adaptive_test, projection_test
    from .engine.setup import LowResolutionWarning
    from .results.anova import Anova
    from .results.comparison import Comparison
    from .results.result import Result
    from .study.regrid import to_common_grid
    from .study.study import Study

__all__ = [
    "Anova",
    "Comparison",
    "LowResolutionWarning",
    "Result",
    "Study",
    "adaptive_test",
    "anova",
    "compare",
    "load_ecg5000",
    "power_curve",
    "projection_test",
    "read_curves",
    "read_groups",
    "read_study",
    "to_common_grid",
]

# Loaded on first use, so that `mixproj --help` does not wait for Numba.
_HOMES = {
    "Anova": ".results.anova",
    "Comparison": ".results.comparison",
    "LowResolutionWarning": ".engine.setup",
    "Result": ".results.result",
    "Study": ".study.study",
    "adaptive_test": ".api.two_sample",
    "anova": ".api.anova",
    "compare": ".api.compare",
    "load_ecg5000": ".api.datasets",
    "power_curve": ".api.power",
    "projection_test": ".api.two_sample",
    "read_curves": ".api.reading",
    "read_groups": ".api.reading",
    "read_study": ".api.reading",
    "to_common_grid": ".study.regrid",
}

_moved.keep_old_paths_importing()


def __getattr__(name: str) -> Any:
    if name == "laws" or name in _moved.OLD_PATHS:
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__", "laws"]
