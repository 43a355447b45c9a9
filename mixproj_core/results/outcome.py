"""The raw numbers of one test, before they are put into a result."""

from collections.abc import Callable
from typing import NamedTuple

from mixproj_core._common.types import Floats

from .base import Component
from .diagnostics import Diagnostics


class Outcome(NamedTuple):
    method: str
    statistics: Floats  # the observed one, and then one for each resample
    pvalue: float
    components: dict[str, Component]
    directions: Floats  # one a row
    distances: Floats  # the observed evidence along each direction
    best_projections: Floats  # of the pooled curves, on the direction with the largest distance
    diagnostics: Callable[[], Diagnostics] | None  # called only if the result's are read
    sign_flip_pvalue: float | None = None  # if a bootstrap-t calibrated the test as well
