"""What a test makes of any number of groups."""

from collections.abc import Callable
from typing import NamedTuple

from mixproj_core._common.types import Floats

from .base import Component
from .diagnostics import Diagnostics


class Outcome(NamedTuple):
    method: str
    statistics: Floats  # the observed one first
    pvalue: float
    components: dict[str, Component]
    directions: Floats
    distances: Floats
    best_projections: Floats
    diagnostics: Callable[[], Diagnostics] | None
