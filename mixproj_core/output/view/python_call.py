"""Parts of the call that repeats a run. The data, which no result keeps, appear as bare names."""

from collections.abc import Sequence

from mixproj_core._common.method_names import METHODS
from mixproj_core._common.preparation_steps import PREPARATION_STEPS
from mixproj_core.results.base import Among, Answer, Verdict


def python_call(function: str, arguments: list[str], seed: int | None) -> str:
    """Return code that imports a function, and calls it with these arguments and the seed."""
    rng = "generator" if seed is None else seed
    lines = "".join(f"    {argument},\n" for argument in [*arguments, f"rng={rng}"])
    return f"from mixproj_core import {function}\n\nresult = {function}(\n{lines})"


def method_argument(result: Verdict) -> str:
    """Return the method's name in quotes, or a bare name for a law of the user's own."""
    return repr(result.method) if result.method in METHODS else "law"


def count_arguments(result: Verdict) -> list[str]:
    """Return the arguments that give the numbers of directions and of permutations."""
    permutations = f"n_permutations={result.n_permutations}"
    if result.method == "adaptive":
        return [permutations]
    return [f"n_directions={len(result.distances)}", permutations]


def role_arguments(units: str, among: Sequence[Among]) -> list[str]:
    """Return an argument for the subjects, clusters and items that a result had."""
    had = {units, *(each.units for each in among)}
    return [f"{role}={role}" for role in ("subjects", "clusters", "items") if role in had]


def preparation_arguments(result: Answer) -> list[str]:
    """Return an argument for each step that prepared the curves."""
    # A comparison keeps the name of a step, and an anova its sentence.
    return [
        f"{step}=True"
        for step, words in PREPARATION_STEPS.items()
        if step in result.steps or words.sentence in result.preparation
    ]
