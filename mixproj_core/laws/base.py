"""What a projection law is."""

from abc import ABC, abstractmethod

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats


@compiled
def _scale_to_unit_norm(rows: Floats, squared_norms: Floats, scaled: Floats) -> bool:
    """Fill `scaled` and return True, or return False if some row is zero or not finite."""
    for row in range(len(rows)):
        if not 0 < squared_norms[row] < np.inf:
            return False
        factor = 1 / np.sqrt(squared_norms[row])
        for column in range(rows.shape[1]):
            scaled[row, column] = rows[row, column] * factor
    return True


class Law(ABC):
    """A rule for drawing projection directions. Subclass it and write `draw`.

    A law is handed the pooled curves in an order that depends on their values alone, and never
    the group labels. Whatever it does with them, the permutation test keeps its level.

    Attributes
    ----------
    name : str
        The key of this law in `Result.components`.

    See Also
    --------
    BasisLaw, CovarianceLaw : Gaussian laws of your own, without a subclass.
    Mixture : Several laws in one test.

    Examples
    --------
    >>> class Brownian(Law):
    ...     name = "brownian"
    ...     def draw(self, curves, count, rng):
    ...         return rng.standard_normal((count, curves.shape[1])).cumsum(axis=1)
    >>> Brownian().directions(np.zeros((4, 16)), 3, np.random.default_rng(0)).shape
    (3, 16)
    """

    name: str = "custom"

    @abstractmethod
    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw directions. Every subclass must write this method.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. They have no labels, and must not be changed.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, finite and of any length but zero.
        """

    def directions(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw directions, check them and scale each to unit norm.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. They are handed on to `draw`.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, with Euclidean norm 1.

        Raises
        ------
        ValueError
            If `draw` returns the wrong shape, or a direction that is zero, NaN or infinite.
        """
        drawn = np.ascontiguousarray(self.draw(curves, count, rng), dtype=float)
        expected = (count, curves.shape[1])
        if drawn.shape != expected:
            raise ValueError(
                f"law {self.name!r} drew an array of shape {drawn.shape}, but {expected} "
                "(directions, points) is needed"
            )
        scaled = np.empty(expected)
        all_were_scaled = _scale_to_unit_norm(drawn, np.vecdot(drawn, drawn), scaled)
        if not all_were_scaled:
            raise ValueError(f"law {self.name!r} drew a direction that is zero, NaN or infinite")
        return scaled
