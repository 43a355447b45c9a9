"""Tests for groups of curves by mixed Gaussian random projections."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from .comparing import compare
    from .datasets import load_ecg5000
    from .engine.setup import LowResolutionWarning
    from .inputs.regrid import to_common_grid
    from .inputs.study import Study
    from .modelling import anova
    from .reading import read_curves, read_groups, read_study
    from .results.anova import Anova
    from .results.comparison import Comparison
    from .results.result import Result
    from .studies.power import power_curve
    from .two_sample import adaptive_test, projection_test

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
    "Study": ".inputs.study",
    "adaptive_test": ".two_sample",
    "anova": ".modelling",
    "compare": ".comparing",
    "load_ecg5000": ".datasets",
    "power_curve": ".studies.power",
    "projection_test": ".two_sample",
    "read_curves": ".reading",
    "read_groups": ".reading",
    "read_study": ".reading",
    "to_common_grid": ".inputs.regrid",
}


def __getattr__(name: str) -> Any:
    if name == "laws":
        return import_module(".laws", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__", "laws"]
