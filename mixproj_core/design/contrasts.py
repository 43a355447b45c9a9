"""The contrasts that follow up a term, as weights on the model's coefficients.

A term is given as the names of its variables, such as ("arm", "visit").
"""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats

from .cells import n_levels
from .factorial import Factorial


class ContrastLevels(NamedTuple):
    """One contrast of a model. A level is given by its position in `Variable.levels`.

    The contrast is averaged over the levels of any factor that it does not name, and taken at the
    mean of any slope that it does not name. A result reports it as an `Effect`.

    Attributes
    ----------
    pairs : dict of str to (int, int)
        For each factor that is compared, two levels: the contrast is the second less the first.
        With two factors, it is a difference of differences.
    slopes : tuple of str
        The numeric variables for which the contrast is a change per unit.
    at : dict of str to int
        For a simple effect, the factor that is held fixed, and its level.
    """

    pairs: dict[str, tuple[int, int]]
    slopes: tuple[str, ...]
    at: dict[str, int]


def _level_counts(design: Factorial, term: tuple[str, ...]) -> dict[str, int]:
    """Return the number of levels of each factor in a term."""
    return {name: n_levels(design.variables[name]) for name in term if name in design.factors}


def contrasts_of(design: Factorial, term: tuple[str, ...]) -> Iterator[ContrastLevels]:
    """Yield a term's contrasts: one for each choice of a pair of levels of each of its factors.

    All of them are zero if the term is.
    """
    level_counts = _level_counts(design, term)
    slopes = tuple(name for name in term if name not in level_counts)
    pairs_by_factor = [combinations(range(count), 2) for count in level_counts.values()]
    for pairs in product(*pairs_by_factor):
        yield ContrastLevels(
            pairs=dict(zip(level_counts, pairs, strict=True)), slopes=slopes, at={}
        )


def simple_effects_of(design: Factorial, term: tuple[str, ...]) -> Iterator[ContrastLevels]:
    """Yield an interaction's simple effects: the contrasts of the rest at each level of a factor.

    A term that is no interaction has none.
    """
    if len(term) < 2:
        return
    for held, count in _level_counts(design, term).items():
        rest = tuple(name for name in term if name != held)
        for level, contrast in product(range(count), contrasts_of(design, rest)):
            yield contrast._replace(at={held: level})


def count_contrasts(design: Factorial) -> int:
    """Count the contrasts and simple effects of all terms, without listing them."""
    total = 0
    for term in design.formula.terms.values():
        level_counts = _level_counts(design, term).values()
        n_contrasts = math.prod(math.comb(count, 2) for count in level_counts)
        total += n_contrasts
        if len(term) > 1:
            # In the simple effects, one factor's levels take the place of its pairs.
            total += sum(n_contrasts // math.comb(count, 2) * count for count in level_counts)
    return total


def coefficient_weights(design: Factorial, contrast: ContrastLevels) -> Floats:
    """Return a contrast's weight on each coefficient, in the order of `Factorial.columns`."""
    variables = design.variables
    if not variables:  # the model is a mean alone
        return np.ones(1)

    # Codes add up to zero and slopes are centred, so zeros average over a variable.
    coded = {name: np.zeros((1, variable.coded.shape[1])) for name, variable in variables.items()}
    for name, (first, second) in contrast.pairs.items():
        coded[name] += variables[name].codes[second] - variables[name].codes[first]
    for name, level in contrast.at.items():
        coded[name] += variables[name].codes[level]
    for name in contrast.slopes:
        coded[name] += 1

    compared = {*contrast.pairs, *contrast.slopes}
    weights = []
    for term, columns in design.columns(coded).items():
        # A term that lacks a compared variable is the same on both sides, and cancels.
        cancels = not compared.issubset(term)
        weights.append(np.zeros(columns.shape[1]) if cancels else columns[0])
    return np.concatenate(weights)
