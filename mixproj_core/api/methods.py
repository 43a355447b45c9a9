"""Run either two-sample test by the name that `--method` takes."""

from typing import Any

from mixproj_core.inference.analysis.run import is_adaptive
from mixproj_core.laws import Law
from mixproj_core.results.result import Result

from .two_sample import adaptive_test, projection_test


def run_test(
    x: Any, y: Any, method: str | Law, *, n_directions: int | None = None, **options: Any
) -> Result:
    """Run the adaptive test, or the paper's with the law of that name. `options` go to either."""
    if is_adaptive(method, n_directions):
        return adaptive_test(x, y, **options)
    if n_directions is not None:
        options["n_directions"] = n_directions
    return projection_test(x, y, method, **options)
