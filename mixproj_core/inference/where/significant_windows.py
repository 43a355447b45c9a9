"""The windows and hats that a search found significant, from which regions are grown."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.engine.windows import hat_windows, scan_windows
from mixproj_core.inference.adaptive.families import hat_shape

from .search import Scan

_LISTS_IN_TIME = ("means", "ranks", "spread", "hats")
# A window within its margin of a region starts no new one. The margin is its length over this.
_LENGTH_OVER_MARGIN = 4
_HAT_LENGTH_OVER_MARGIN = 2  # a hat also answers to a bump beside its middle


@dataclass(frozen=True)
class Window:
    """One significant window or hat."""

    points: slice
    list_name: str
    pvalue: float

    def direction(self) -> Floats | None:
        """Return the weights of its points, or None for a window of spread, which has none."""
        if self.list_name == "spread":
            return None
        length = self.points.stop - self.points.start
        return hat_shape(length) if self.list_name == "hats" else np.ones(length)


@dataclass(frozen=True)
class SignificantWindows:
    """The significant windows and hats of one channel: the shortest first, then the strongest."""

    starts: Integers
    stops: Integers
    list_names: NDArray[np.str_]
    statistics: Floats  # the lower, the stronger the evidence
    pvalues: Floats

    @staticmethod
    def of(
        scans: dict[str, Scan], pvalues: dict[str, Floats], alpha: float, n_points: int
    ) -> "SignificantWindows":
        """Gather the windows of all lists whose adjusted p-value is at most `alpha`."""
        names = [name for name in _LISTS_IN_TIME if name in scans]
        starts = []
        stops = []
        list_names = []
        statistics = []
        chosen_pvalues = []
        for name in names:
            windows = hat_windows(n_points) if name == "hats" else scan_windows(n_points)
            chosen = np.flatnonzero(pvalues[name] <= alpha)
            starts.append(windows.starts[chosen])
            stops.append(windows.stops[chosen])
            list_names.append(np.full(len(chosen), name))
            statistics.append(scans[name].observed[chosen])
            chosen_pvalues.append(pvalues[name][chosen])
        unsorted = SignificantWindows(
            starts=np.concatenate(starts),
            stops=np.concatenate(stops),
            list_names=np.concatenate(list_names),
            statistics=np.concatenate(statistics),
            pvalues=np.concatenate(chosen_pvalues),
        )
        lengths = unsorted.stops - unsorted.starts
        return unsorted._select(np.lexsort((unsorted.statistics, lengths)))

    def _select(self, chosen: Integers | Mask) -> "SignificantWindows":
        return SignificantWindows(
            starts=self.starts[chosen],
            stops=self.stops[chosen],
            list_names=self.list_names[chosen],
            statistics=self.statistics[chosen],
            pvalues=self.pvalues[chosen],
        )

    def within(self, varies: Mask, stretch: slice) -> "SignificantWindows":
        """Return those whose varying points all lie in the stretch. No other point can differ."""
        n_varying_before = np.r_[0, np.cumsum(varies)]
        at_starts = n_varying_before[self.starts]
        at_stops = n_varying_before[self.stops]
        none_before = at_starts >= n_varying_before[stretch.start]
        none_after = at_stops <= n_varying_before[stretch.stop]
        some_inside = at_starts < at_stops
        return self._select(none_before & none_after & some_inside)

    def cut_to(self, stretch: slice) -> Iterator[tuple[int, int, int]]:
        """Return each window's start, stop and margin, counted from the start of the stretch."""
        starts = self.starts.clip(stretch.start, stretch.stop) - stretch.start
        stops = self.stops.clip(stretch.start, stretch.stop) - stretch.start
        divisors = np.where(self.list_names == "hats", _HAT_LENGTH_OVER_MARGIN, _LENGTH_OVER_MARGIN)
        margins = (stops - starts) // divisors
        return zip(starts.tolist(), stops.tolist(), margins.tolist(), strict=True)

    def strongest(self, region: slice, stretch: slice) -> Window:
        """Return the strongest window whose part in the stretch lies in the region."""
        starts = np.maximum(self.starts, stretch.start)
        stops = np.minimum(self.stops, stretch.stop)
        is_inside = (region.start <= starts) & (stops <= region.stop)
        index = index_of_largest(np.where(is_inside, -self.statistics, -np.inf))
        return Window(
            points=slice(self.starts[index], self.stops[index]),
            list_name=str(self.list_names[index]),
            pvalue=float(self.pvalues[index]),
        )
