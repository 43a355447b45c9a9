"""The contrasts that follow up a term, as weights on the model's coefficients."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats

from .factorial import Factorial


class Comparing(NamedTuple):
    """As in `Effect`, with the levels given by their places."""

    pairs: dict[str, tuple[int, int]]  # the second level less the first
    slopes: tuple[str, ...]
    at: dict[str, int]


def _sizes(design: Factorial, term: tuple[str, ...]) -> dict[str, int]:
    return {
        name: len(design.variables[name].levels or ()) for name in term if name in design.factors
    }


def contrasts_of(design: Factorial, term: tuple[str, ...]) -> Iterator[Comparing]:
    """One pair of levels of each factor at a time. All of them are zero if the term is."""
    sizes = _sizes(design, term)
    slopes = tuple(name for name in term if name not in sizes)
    for pairs in product(*(combinations(range(size), 2) for size in sizes.values())):
        yield Comparing(dict(zip(sizes, pairs, strict=True)), slopes, {})


def simple_effects_of(design: Factorial, term: tuple[str, ...]) -> Iterator[Comparing]:
    """For an interaction, the contrasts of the rest at each level of one of its factors."""
    for held, size in _sizes(design, term).items() if term[1:] else ():
        rest = tuple(name for name in term if name != held)
        for level, contrast in product(range(size), contrasts_of(design, rest)):
            yield contrast._replace(at={held: level})


def count_contrasts(design: Factorial) -> int:
    """Of all terms, simple effects included, without listing them."""
    total = 0.0
    for term in design.formula.terms.values():
        sizes = _sizes(design, term).values()
        simple = sum(2 / (size - 1) for size in sizes) if term[1:] else 0
        total += math.prod(math.comb(size, 2) for size in sizes) * (1 + simple)
    return round(total)


def coefficient_weights(design: Factorial, comparing: Comparing) -> Floats:
    """In the order of `Factorial.columns`."""
    coded = {name: np.zeros((1, v.coded.shape[1])) for name, v in design.variables.items()}
    for name, (first, second) in comparing.pairs.items():
        coded[name] += design.variables[name].codes[second] - design.variables[name].codes[first]
    for name, level in comparing.at.items():
        coded[name] += design.variables[name].codes[level]
    for name in comparing.slopes:
        coded[name] += 1
    compared = {*comparing.pairs, *comparing.slopes}
    columns = design.columns(coded) if coded else {(): np.ones((1, 1))}
    return np.concatenate([own[0] * (compared <= set(term)) for term, own in columns.items()])
