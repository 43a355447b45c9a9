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

_LARGEST_DENOMINATOR = 10**6  # of a weight that is read as a simple fraction
_FIXED_ONCE_USED = ("components", "weights", "weigh_by_count")


def _names_and_laws(components: Sequence[Law] | Mapping[str, Law]) -> tuple[list[str], list[Law]]:
    """Check a mixture's components, and return their names and the laws themselves."""
    laws = list(components.values() if isinstance(components, Mapping) else components)
    if not laws or not all(isinstance(law, Law) for law in laws):
        raise ValueError("components must be one or more Law objects, such as Haar()")
    names = list(components) if isinstance(components, Mapping) else [law.name for law in laws]
    if len(set(names)) < len(names):
        raise ValueError(f"components share a name ({names}); pass a dict to name them")
    return [str(name) for name in names], laws


def _as_fraction(weight: float) -> Fraction:
    """Read 0.1 as 1/10, so that statistics that tie on paper also tie here."""
    simple = Fraction(weight).limit_denominator(_LARGEST_DENOMINATOR)
    if simple == 0:  # a tiny weight must stay positive
        return Fraction(weight)
    return simple


def _exact_weights(weights: Sequence[float] | None, n_components: int) -> list[Fraction]:
    """Check a mixture's weights, and return them as fractions that sum to 1."""
    if weights is None:
        weights = [1.0] * n_components
    if len(weights) != n_components:
        raise ValueError(f"weights has {len(weights)} values for {n_components} components")
    checked = [positive("weights", weight) for weight in weights]
    fractions = [_as_fraction(weight / max(checked)) for weight in checked]
    total = sum(fractions)
    return [fraction / total for fraction in fractions]


class Mixture(Law):
    """A finite mixture, sampled with a fixed number of directions from each component.

    The directions are shared out in proportion to the weights, at least one to each component.
    The statistic is the weighted average of the components' mean distances.
    Once a test has used a mixture, its components and weights cannot change.

    Parameters
    ----------
    components : sequence of Law, or mapping from name to Law
        The laws to mix. Use a mapping when two components would have the same name.
    weights : sequence of float, optional
        A positive weight for each component. They are scaled to sum to 1, and equal by default.
    weigh_by_count : bool
        Weigh each component by its share of the directions instead, so that the statistic is the
        plain mean distance. This matters only when the directions cannot be shared out exactly.
    name : str, optional
        The name of the mixture. By default, the components' names joined by hyphens.

    Attributes
    ----------
    components : mapping from str to Law
        The laws, under the keys that they have in `Result.components`.
    weights : sequence of Fraction
        Their weights, which sum to exactly 1.

    Raises
    ------
    ValueError
        If there are no components, one is not a `Law`, two share a name, or `weights` does not
        hold one positive number for each.

    See Also
    --------
    haar_fourier : The paper's mixture.
    RandomizedLaw : A mixture that chooses a law at random for each direction.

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
        names, laws = _names_and_laws(components)
        self.components: Mapping[str, Law] = dict(zip(names, laws, strict=True))
        self.weights: Sequence[Fraction] = _exact_weights(weights, len(laws))
        self.weigh_by_count = switch("weigh_by_count", weigh_by_count)
        self.name = name or "-".join(self.components)

    def _is_used(self) -> bool:
        return "_used" in vars(self)

    def _frozen(self) -> "Mixture":
        """Return the mixture for a test to use.

        A test remembers how each mixture shares out the directions, so this one is made read-only.
        But a subclass's own rule may read anything, so it gets a fresh copy, of which nothing is
        remembered.
        """
        has_its_own_rule = (
            type(self).allocate != Mixture.allocate
            or type(self).statistic_weights != Mixture.statistic_weights
        )
        if has_its_own_rule:
            return copy.copy(self)
        if not self._is_used():
            # One update that bypasses `__setattr__`, since another thread may be freezing it too.
            components = MappingProxyType(dict(self.components))
            vars(self).update(components=components, weights=tuple(self.weights), _used=True)
        return self

    def _check_changeable(self, name: str) -> None:
        if self._is_used() and name in _FIXED_ONCE_USED:
            raise AttributeError(f"{name} cannot change once a mixture is used; make a new Mixture")

    def __setattr__(self, name: str, value: Any) -> None:
        self._check_changeable(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._check_changeable(name)
        super().__delattr__(name)

    def __getstate__(self) -> dict[str, Any]:
        """Return the state for a copy or a pickle, which starts unused and so can change."""
        state = vars(self) | {"components": dict(self.components), "weights": list(self.weights)}
        state.pop("_used", None)
        return state

    def allocate(self, count: int) -> list[int]:
        """Share directions out among the components, by the method of largest remainders.

        Parameters
        ----------
        count : int
            The number of directions in all.

        Returns
        -------
        list of int
            The number for each component, in order. Each is at least 1, and they sum to `count`.

        Raises
        ------
        ValueError
            If there are fewer directions than components.
        """
        if count < len(self.weights):
            raise ValueError(
                f"n_directions is {count}, but law {self.name!r} has {len(self.weights)} "
                "components and needs a direction for each"
            )
        quotas = [float(weight) * count for weight in self.weights]
        counts = [max(1, int(quota)) for quota in quotas]
        indices = range(len(counts))
        while sum(counts) < count:
            furthest_below = max(indices, key=lambda index: quotas[index] - counts[index])
            counts[furthest_below] += 1
        while sum(counts) > count:  # raising small quotas to 1 gave out too many
            can_spare_one = [index for index in indices if counts[index] > 1]
            furthest_above = max(can_spare_one, key=lambda index: counts[index] - quotas[index])
            counts[furthest_above] -= 1
        return counts

    def statistic_weights(self, counts: Sequence[int]) -> list[Fraction]:
        """Return the exact weight of each component's mean distance in the statistic.

        Parameters
        ----------
        counts : sequence of int
            The number of directions of each component, as from `allocate`.

        Returns
        -------
        list of Fraction
            The components' shares of the directions if `weigh_by_count` is true, and otherwise
            the mixture's `weights`. They sum to 1.
        """
        if self.weigh_by_count:
            return [Fraction(count, sum(counts)) for count in counts]
        return list(self.weights)

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw each component's share of the directions, one component after another.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. They are handed on to each component.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, with unit norm.

        Raises
        ------
        ValueError
            If there are fewer directions than components, or a component draws an unusable one.
        """
        shares = zip(self.components.values(), self.allocate(count), strict=True)
        return np.concatenate([law.directions(curves, share, rng) for law, share in shares])


class RandomizedLaw(Law):
    """A mixture over a parameter that is drawn anew for every direction.

    Parameters
    ----------
    choose : callable
        Takes a NumPy generator and returns the `Law` for one direction.
    name : str
        The key of this law in `Result.components`.

    Raises
    ------
    ValueError
        If `choose` cannot be called.

    See Also
    --------
    Mixture : A finite mixture, with a fixed number of directions from each law.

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
        """Choose a law for each direction, and draw the direction from it.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. They are handed on to each chosen law.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, with unit norm.
        """
        return np.concatenate([self.choose(rng).directions(curves, 1, rng) for _ in range(count)])


def haar_fourier(
    weight: float = 0.5, *, k: int = N_LEADING, epsilon: float = TAIL_WEIGHT
) -> Mixture:
    """Return the paper's mixture of the Haar and Fourier laws.

    As in its Algorithm 1, the statistic is the plain mean distance over all the directions.

    Parameters
    ----------
    weight : float
        The share of Haar directions, strictly between 0 and 1.
    k : int
        How many leading basis vectors share almost all the variance, in equal parts.
    epsilon : float
        The variance of the next vector, relative to a leading one. The r-th vector after the
        leading ones has `epsilon / r**2`.

    Returns
    -------
    Mixture
        A mixture with the components "haar" and "fourier", which share `k` and `epsilon`.

    Raises
    ------
    ValueError
        If `weight` is not between 0 and 1, `k` is not a whole number of at least 1, or `epsilon` is
        not positive and finite.

    See Also
    --------
    Haar, Fourier : The two components.

    References
    ----------
    Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian projections for two-sample testing of
    functional data. Manuscript, Section 4 and Algorithm 1.
    """
    weight = proportion("weight", weight)
    laws = [Haar(k, epsilon), Fourier(k, epsilon)]
    return Mixture(laws, [weight, 1 - weight], weigh_by_count=True)
