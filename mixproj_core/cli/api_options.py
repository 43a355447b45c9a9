"""Flags as the keyword arguments of the public functions."""

from argparse import Namespace
from typing import Any

from mixproj_core._common.preparation_steps import PREPARATION_STEPS


def resampling_options(arguments: Namespace) -> dict[str, Any]:
    """Return the keywords that every test takes."""
    return {
        "n_permutations": arguments.permutations,
        "rng": arguments.seed,
        "n_jobs": arguments.jobs,
    }


def group_test_options(arguments: Namespace) -> dict[str, Any]:
    """Return the keywords that every test of groups takes, those for resampling included."""
    return {
        "method": arguments.method,
        "n_directions": arguments.directions,
        "center": arguments.center,
        **resampling_options(arguments),
    }


def preparation_options(arguments: Namespace) -> dict[str, Any]:
    """Return whether each step that prepares the curves, such as unwrap, was asked for."""
    return {step: getattr(arguments, step) for step in PREPARATION_STEPS}
