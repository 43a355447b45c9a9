"""Test every window, hat and frequency of every channel at once, by the single-step max-T method.

Each place is scored by the share of its variance that the groups leave unexplained, times a fixed
handicap. That puts all places on the scale of a likelihood ratio before the one minimum is taken.
The handicaps must not depend on the data: the proof of the family-wise error needs each place's
score to be a function of that place alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.engine.progress import advance
from mixproj_core.engine.reductions import lowest_residuals
from mixproj_core.engine.scorer import Scorer
from mixproj_core.engine.scores import Scores
from mixproj_core.engine.windows import Windows, hat_windows, scan_windows, single_windows
from mixproj_core.inference.adaptive.families import hats
from mixproj_core.inference.means.directions import tapered_spectra

from .rhythms import pooled_mean

# The prior weight of each list. Within one, every length of window has the same total.
WEIGHTS = {"means": 1.0, "ranks": 0.5, "spread": 0.2, "hats": 0.5, "waves": 0.2, "power": 0.2}
_TIE_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Scan:
    """One list of places on one channel. The lower a residual, the stronger the evidence."""

    residuals: Floats  # observed, for each place
    lowest: Floats  # over the places, for each labelling


def _scan(scorer: Scorer, name: str, scores: Scores, windows: Windows, shares: Floats) -> Scan:
    scheme = scorer.labellings.scheme
    freedom = max(scorer.n_curves - len(scheme.sizes), 1)
    heights = (WEIGHTS[name] * shares) ** (-2 / freedom)
    # A few ranks can fit the groups perfectly by chance, which measured values do not.
    whole = freedom + (name in ("ranks", "spread", "power"))
    (means,), (precisions,) = scorer.moments(scores, windows)
    slopes = heights * precisions / whole
    lowest = scorer.reduce(lowest_residuals, scores, windows, means, slopes, heights)
    running = np.zeros(len(scores) + 1)
    np.cumsum(np.einsum("ij,j->i", scores, scheme.observed[0], dtype=float), out=running[1:])
    totals = running[windows.stops] - running[windows.starts]
    return Scan(heights - slopes * (totals - means) ** 2, lowest)


def _waves(scorer: Scorer, curves: Floats) -> Floats:
    """A row for each frequency's cosine, and one for its sine."""
    mean = pooled_mean(curves)
    return scorer.transform(lambda some: tapered_spectra(some, mean).view(float).T, curves)


def scan_channel(scorer: Scorer, centred: Floats, whole: Floats) -> dict[str, Scan]:
    """Location is sought in `centred` and spread in `whole`. They differ only for pairs."""
    n_points = centred.shape[1]
    windows, contrasts = scan_windows(n_points), hats(centred)
    scans = {}

    def add(name: str, scores: Scores, shares: Floats | None = None) -> None:
        if shares is None:
            scans[name] = _scan(scorer, name, scores, windows, windows.weights)
        else:
            scans[name] = _scan(scorer, name, scores, single_windows(len(scores)), shares)
        advance(1 / len(WEIGHTS))

    points = scorer.transform(np.transpose, centred)
    add("means", scorer.value_scores([points], n_points))
    order = scorer.sort([points], n_points)
    del points
    add("ranks", scorer.rank_scores(order, "location"))
    if whole is not centred:
        order = scorer.sort([scorer.transform(np.transpose, whole)], n_points)
    add("spread", scorer.rank_scores(order, "distance"))
    if contrasts.size:
        scores = scorer.value_scores(contrasts.projections(scorer.transform), contrasts.size)
        add("hats", scores, hat_windows(n_points).weights)
    waves = _waves(scorer, centred)
    add("waves", scorer.value_scores([waves], len(waves)), single_windows(len(waves)).weights)
    waves = waves if whole is centred else _waves(scorer, whole)
    waves /= max(waves.max(), -waves.min()) or 1
    order = scorer.sort([waves[::2] ** 2 + waves[1::2] ** 2], len(waves) // 2)
    add("power", scorer.rank_scores(order, "location"), single_windows(len(order)).weights)
    return scans


def adjusted_pvalues(
    channels: list[dict[str, Scan]], reference: slice, n_searches: int
) -> list[dict[str, Floats]]:
    """Adjusted for every place of every channel, and for `n_searches` searches like this one."""
    lowest = np.min([scan.lowest for scans in channels for scan in scans.values()], axis=0)
    lowest = np.sort(lowest[reference])

    def adjusted(scan: Scan) -> Floats:
        as_low = lowest.searchsorted(scan.residuals + _TIE_TOLERANCE * (1 + np.abs(scan.residuals)))
        return np.minimum(n_searches * as_low / len(lowest), 1)

    return [{name: adjusted(scan) for name, scan in scans.items()} for scans in channels]


@dataclass(frozen=True)
class Seeds:
    """The significant windows and hats of a channel: the shortest first, then the strongest."""

    starts: Integers
    stops: Integers
    lists: NDArray[np.str_]
    residuals: Floats
    pvalues: Floats

    @staticmethod
    def of(scans: dict[str, Scan], found: dict[str, Floats], alpha: float, size: int) -> "Seeds":
        parts = []
        for name in [name for name in ("means", "ranks", "spread", "hats") if name in scans]:
            windows = hat_windows(size) if name == "hats" else scan_windows(size)
            chosen = np.flatnonzero(found[name] <= alpha)
            columns = windows.starts, windows.stops, scans[name].residuals, found[name]
            starts, stops, residuals, pvalues = (column[chosen] for column in columns)
            parts.append((starts, stops, np.full(len(chosen), name), residuals, pvalues))
        joined = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.lexsort((joined[3], joined[1] - joined[0]))
        return Seeds(*(column[order] for column in joined))

    def within(self, varies: Mask, stretch: slice) -> "Seeds":
        """Those whose varying points all lie in the stretch. Only these can differ."""
        before = np.r_[0, np.cumsum(varies)]
        chosen = (before[self.starts] >= before[stretch.start]) & (
            before[self.stops] <= before[stretch.stop]
        )
        chosen &= before[self.starts] < before[self.stops]
        return Seeds(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def cut_to(self, stretch: slice) -> Iterator[tuple[int, int, int]]:
        """The start, stop and margin of each, counted from the start of the stretch."""
        starts, stops = (
            ends.clip(stretch.start, stretch.stop) - stretch.start
            for ends in (self.starts, self.stops)
        )
        # A hat also answers to a bump beside its middle, so it must keep further away.
        margins = (stops - starts) // np.where(self.lists == "hats", 2, 4)
        return zip(starts.tolist(), stops.tolist(), margins.tolist(), strict=True)

    def strongest(self, region: slice, stretch: slice) -> int:
        starts, stops = np.maximum(self.starts, stretch.start), np.minimum(self.stops, stretch.stop)
        inside = (region.start <= starts) & (stops <= region.stop)
        return index_of_largest(np.where(inside, -self.residuals, -np.inf))

    def direction(self, index: int) -> Floats | None:
        """What a window projects its points on. A window of spread has no one direction."""
        length = self.stops[index] - self.starts[index]
        if self.lists[index] == "spread":
            return None
        return (
            np.repeat([-1.0, 2, -1], length // 3)
            if self.lists[index] == "hats"
            else np.ones(length)
        )
