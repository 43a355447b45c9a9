"""Prepare a study's curves for a test: the one place for files, arrays and planning alike."""

from collections.abc import Callable
from dataclasses import dataclass

from mixproj_core._common.options import switch
from mixproj_core._common.preparation_steps import PREPARATION_STEPS

from .angles import check_angles
from .logarithms import take_logarithms
from .study import Study

# A step is told whether it was asked for. It returns the study, changed or the very same one, and
# its warnings: a step that was not asked for may advise itself.
_STEPS: dict[str, Callable[[Study, bool], tuple[Study, list[str]]]] = {
    "unwrap": check_angles,
    "log": take_logarithms,
}


@dataclass(frozen=True)
class PreparedStudy:
    """A study before and after its preparation."""

    given: Study  # as it was read
    study: Study  # as it is tested
    steps: tuple[str, ...]  # those that changed the curves
    warnings: tuple[str, ...]


def steps_asked_for(**switches: object) -> frozenset[str]:
    """Check a public function's switches, and return the names of those that are on."""
    return frozenset(name for name, value in switches.items() if switch(name, value))


def prepare(given: Study, asked_for: frozenset[str]) -> PreparedStudy:
    """Take the steps that were asked for, and warn where another seems to be needed."""
    study = given
    taken = []
    warnings = []
    for name in PREPARATION_STEPS:
        changed, new_warnings = _STEPS[name](study, name in asked_for)
        if changed is not study:
            taken.append(name)
        study = changed
        warnings += new_warnings
    return PreparedStudy(given, study, tuple(taken), tuple(warnings))
