"""Mixtures of projection laws: finite and stratified, or with parameters drawn at random."""

import copy
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import Any

import numpy as np

from mixproj_core._common.options import positive, proportion, switch
from mixproj_core._common.types import Floats

from .base import Law
from .gaussian import N_LEADING, TAIL_WEIGHT, Fourier, Haar


class Mixture(Law):
    """A finite mixture, sampled with a fixed number of directions from each component.

    The directions are shared out in proportion to the weights, at least one to each component.
    The statistic is the weighted average of the components' mean distances.
    Once a test has used a mixture, its components and weights cannot change.

    Parameters
    ----------
    components : sequence of Law, or mapping from name to Law
        Use a mapping when two components would have the same name.
    weights : sequence of float, optional
        Positive, and scaled to sum to 1. Equal by default.
    weigh_by_count : bool
        Weigh each component by its share of the directions instead, so that the statistic is the
        plain mean distance. This matters only when the directions cannot be shared out exactly.
    name : str, optional
        By default, the components' names joined by hyphens.

    Examples
    --------
    >>> Mixture([Haar(), Fourier(k=16)], weights=[3, 1]).allocate(100)
    [75, 25]
    """

    def __init__(
        self,
        components: Sequence[Law] | Mapping[str, Law],
        weights: Sequence[float] | None = None,
        *,
        weigh_by_count: bool = False,
        name: str | None = None,
    ) -> None:
        laws = list(components.values() if isinstance(components, Mapping) else components)
        if not laws or not all(isinstance(law, Law) for law in laws):
            raise ValueError("components must be one or more Law objects, such as Haar()")
        names = list(components) if isinstance(components, Mapping) else [c.name for c in laws]
        if len(set(names)) < len(names):
            raise ValueError(f"components share a name ({names}); pass a dict to name them")
        if weights is not None and len(weights) != len(laws):
            raise ValueError(f"weights has {len(weights)} values for {len(laws)} components")
        given = [1.0] * len(laws) if weights is None else [positive("weights", w) for w in weights]
        self.components: Mapping[str, Law] = dict(zip(map(str, names), laws, strict=True))
        exact = [_as_fraction(weight / max(given)) for weight in given]
        total = sum(exact)
        self.weights: Sequence[Fraction] = [weight / total for weight in exact]
        self.weigh_by_count = switch("weigh_by_count", weigh_by_count)
        self.name = name or "-".join(self.components)

    def _frozen(self) -> "Mixture":
        """The mixture for a test, which may remember how it shares out the directions."""
        kind = type(self)
        if (kind.allocate, kind.statistic_weights) != (Mixture.allocate, Mixture.statistic_weights):
            return copy.copy(self)  # a subclass's rule may read anything, so none is remembered
        if "_used" not in vars(self):
            components = MappingProxyType(dict(self.components))
            vars(self).update(components=components, weights=tuple(self.weights), _used=True)
        return self

    def _check_changeable(self, name: str) -> None:
        if "_used" in vars(self) and name in ("components", "weights", "weigh_by_count"):
            raise AttributeError(f"{name} cannot change once a mixture is used; make a new Mixture")

    def __setattr__(self, name: str, value: Any) -> None:
        self._check_changeable(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._check_changeable(name)
        super().__delattr__(name)

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts unused."""
        state = vars(self) | {"components": dict(self.components), "weights": list(self.weights)}
        state.pop("_used", None)
        return state

    def allocate(self, count: int) -> list[int]:
        """How many of `count` directions each component gets, by largest remainders."""
        if count < len(self.weights):
            raise ValueError(
                f"n_directions is {count}, but law {self.name!r} has {len(self.weights)} "
                "components and needs a direction for each"
            )
        quotas = [float(weight) * count for weight in self.weights]
        counts = [max(1, int(quota)) for quota in quotas]
        places = range(len(counts))
        while sum(counts) < count:
            counts[max(places, key=lambda c: quotas[c] - counts[c])] += 1
        while sum(counts) > count:
            counts[max(places, key=lambda c: (counts[c] > 1, counts[c] - quotas[c]))] -= 1
        return counts

    def statistic_weights(self, counts: Sequence[int]) -> list[Fraction]:
        """The exact weight of each component's mean distance in the statistic."""
        if self.weigh_by_count:
            return [Fraction(count, sum(counts)) for count in counts]
        return list(self.weights)

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        shares = zip(self.components.values(), self.allocate(count), strict=True)
        return np.concatenate([law.directions(curves, share, rng) for law, share in shares])


def _as_fraction(weight: float) -> Fraction:
    """Read 0.1 as 1/10, so that statistics that tie on paper also tie here."""
    return Fraction(weight).limit_denominator(10**6) or Fraction(weight)


class RandomizedLaw(Law):
    """A mixture over a parameter that is drawn anew for every direction.

    Parameters
    ----------
    choose : callable
        Takes a NumPy generator and returns the `Law` for one direction.
    name : str
        The key of this law in `Result.components`.

    Examples
    --------
    >>> any_k = RandomizedLaw(lambda rng: Haar(k=2 ** int(rng.integers(1, 6))))
    >>> any_k.directions(np.zeros((4, 32)), 5, np.random.default_rng(0)).shape
    (5, 32)
    """

    def __init__(
        self, choose: Callable[[np.random.Generator], Law], *, name: str = "randomized"
    ) -> None:
        if not callable(choose):
            raise ValueError("choose must be a function from a generator to a Law")
        self.choose = choose
        self.name = name

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        return np.concatenate([self.choose(rng).directions(curves, 1, rng) for _ in range(count)])


def haar_fourier(
    weight: float = 0.5, *, k: int = N_LEADING, epsilon: float = TAIL_WEIGHT
) -> Mixture:
    """The paper's mixed law. As in its Algorithm 1, the statistic is the plain mean distance.

    Parameters
    ----------
    weight : float
        The share of Haar directions, strictly between 0 and 1.
    k, epsilon
        As for `Haar`.
    """
    weight = proportion("weight", weight)
    laws = [Haar(k, epsilon), Fourier(k, epsilon)]
    return Mixture(laws, [weight, 1 - weight], weigh_by_count=True)
