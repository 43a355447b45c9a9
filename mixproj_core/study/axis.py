"""Where the points of a curve lie, and how the user wrote them."""

from dataclasses import dataclass

import numpy as np

from mixproj_core._common.types import Floats, Integers


def _number(position: float) -> str:
    return f"{position:.6g}" if abs(position) < 1e5 else f"{position:.13g}"


@dataclass(frozen=True, eq=False)
class Axis:
    """The axis of the curves.

    Attributes
    ----------
    positions : array of shape (n_points,)
        In `unit`, or 0, 1, 2, ... if the data do not say. Dates count from the earliest.
    unit : str or None
        Such as "ms" or "nm".
    labels : tuple of str, or None
        Each point as the user wrote it, unless that is just its position and unit.
    """

    positions: Floats
    unit: str | None = None
    labels: tuple[str, ...] | None = None

    def label(self, index: int) -> str:
        """One point, such as "480 nm", "t9" or "10:08"."""
        if self.labels is not None:
            return self.labels[index]
        return _number(self.positions[index]) + (f" {self.unit}" if self.unit else "")

    def span(self, first: int, last: int) -> str:
        """A stretch of points, such as "12 to 31 ms"."""
        if first == last:
            return self.label(first)
        start = _number(self.positions[first]) if self.labels is None else self.labels[first]
        return f"{start} to {self.label(last)}"

    def take(self, points: Integers) -> "Axis":
        """These points, in this order."""
        labels = self.labels and tuple(self.labels[point] for point in points)
        return Axis(self.positions[points], self.unit, labels)


def counted_axis(n_points: int) -> Axis:
    return Axis(np.arange(n_points, dtype=float))


def grid_of(axis: Axis) -> Floats:
    """The positions if the labels are numbers or have a unit, else 0, 1, 2, ..."""
    numeric = axis.labels is None or axis.unit is not None
    return axis.positions if numeric else np.arange(len(axis.positions), dtype=float)
