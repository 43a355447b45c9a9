"""Where the points of a curve lie, and how the user wrote them."""

from dataclasses import dataclass

import numpy as np

from mixproj_core._common.types import Floats, Integers

_LARGE_POSITION = 1e5  # from here on, as for timestamps, six digits may not tell points apart


def _position_text(position: float) -> str:
    return f"{position:.6g}" if abs(position) < _LARGE_POSITION else f"{position:.13g}"


@dataclass(frozen=True, eq=False)
class Axis:
    """The points at which the curves were measured, such as times or wavelengths.

    Attributes
    ----------
    positions : array of shape (n_points,)
        Where each point lies, in `unit`, or 0, 1, 2, ... if the data do not say. Dates count
        from the earliest.
    unit : str or None
        The unit of the positions, such as "ms" or "nm", if it is known.
    labels : tuple of str, or None
        Each point as the user wrote it, or None if that is just its position and unit.

    See Also
    --------
    Study : Holds the axis of its curves as `axis`.
    """

    positions: Floats
    unit: str | None = None
    labels: tuple[str, ...] | None = None

    def label(self, index: int) -> str:
        """Return the name of one point.

        Parameters
        ----------
        index : int
            The point, counted from 0. A negative index counts from the end.

        Returns
        -------
        str
            Its label, or else its position and unit, such as "t9", "10:08" or "480 nm".
        """
        if self.labels is not None:
            return self.labels[index]
        position = _position_text(self.positions[index])
        return f"{position} {self.unit}" if self.unit else position

    def span(self, first: int, last: int) -> str:
        """Return the name of a stretch of points.

        Parameters
        ----------
        first, last : int
            The indices of its first and last points. Both belong to it.

        Returns
        -------
        str
            Words such as "12 to 31 ms", or the name of the one point if `first` equals `last`.
        """
        if first == last:
            return self.label(first)
        start = _position_text(self.positions[first]) if self.labels is None else self.labels[first]
        return f"{start} to {self.label(last)}"

    def take(self, points: Integers) -> "Axis":
        """Return the axis of some of the points.

        Parameters
        ----------
        points : array of int
            The indices of the points, in the order wanted.

        Returns
        -------
        Axis
            Their positions and labels, in the same unit.
        """
        labels = tuple(self.labels[point] for point in points) if self.labels else self.labels
        return Axis(self.positions[points], self.unit, labels)


def counted_axis(n_points: int) -> Axis:
    """Return the axis 0, 1, 2, ..., for points that have no labels."""
    return Axis(np.arange(n_points, dtype=float))


def grid_of(axis: Axis) -> Floats:
    """Return the positions if the labels are numbers or have a unit, and else 0, 1, 2, ..."""
    is_numeric = axis.labels is None or axis.unit is not None
    return axis.positions if is_numeric else np.arange(len(axis.positions), dtype=float)
