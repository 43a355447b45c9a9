"""The views of the adaptive test: which directions it takes, and how it sums them up.

Along a direction, the evidence e is the squared z of Wilcoxon's test ("location"), the squared z of
Klotz's test ("spread"), or nm / (n + m) times the squared Kolmogorov-Smirnov distance ("ks").
A view is the mean of e over a family, unless its name ends in one of these:

- "peak": the soft maximum log(sum(w * exp(e / 2))), for fixed weights w.
- "scan": the peak over windows of neighbouring directions, within which the scores are added.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.engine.progress import counted
from mixproj_core.engine.scorer import Scorer, Tally
from mixproj_core.engine.scores import Scores
from mixproj_core.engine.setup import Setup
from mixproj_core.engine.sorting import Order
from mixproj_core.engine.windows import hat_windows, scan_windows, single_windows

from . import families
from .channels import channel_correlations, partial_mixes
from .fusion import fuse_channels, standardize, standardize_uncapped

_GAUSSIAN_VIEW = "gaussian-ks"
_FAMILIES_FOR_COUPLING = ("points", "cosines")

# The most views that there can be, for the progress bar:
_VIEWS_PER_CHANNEL = 11
_VIEWS_PER_MIX = 3
_VIEWS_OF_COUPLING = 2


class BestDirection(NamedTuple):
    """The direction of a family with the largest observed KS distance. It enters no p-value."""

    distance: float
    direction: Floats  # of unit length


class Views(NamedTuple):
    """All the views of one pool, by name, and what a result says of their directions."""

    z_scores: dict[str, Floats]  # under each labelling, the observed one first
    n_directions: dict[str, int]
    best_directions: list[BestDirection]  # one for each family
    gaussian_distances: Floats  # observed, along the Haar directions and then the Fourier ones


class _RawView(NamedTuple):
    """A view of one channel, or of one mix of channels, before it is standardized."""

    name: str
    n_directions: int
    values: Floats  # under each labelling


def compute_views(setup: Setup) -> Views:
    """Return every view of the pooled curves, standardized, under every labelling."""
    return _ViewBuilder(setup).build()


def _tests_only_location(setup: Setup) -> bool:
    """Return whether the design has three or more conditions, centred within each subject.

    The condition that is closest to the others then has the least spread, so spread would only
    show how the conditions are correlated.
    """
    has_one_curve_per_condition = setup.labellings.scheme.marked.max() == 1
    return setup.centered and setup.pool.n_groups > 2 and has_one_curve_per_condition


def _most_views(n_channels: int) -> int:
    if n_channels == 1:
        return _VIEWS_PER_CHANNEL
    n_mixes = n_channels + 1  # a partial mix for each channel, and the sum
    return _VIEWS_PER_CHANNEL * n_channels + _VIEWS_PER_MIX * n_mixes + _VIEWS_OF_COUPLING


class _ViewBuilder:
    """Scores one family at a time, to save memory, and keeps each family's best direction."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._pool = setup.pool
        self._scorer = Scorer(setup.pool, setup.labellings, setup.workers)
        self._only_location = _tests_only_location(setup)
        self._best_directions: dict[str, BestDirection] = {}
        self._ranks_by_family: dict[str, list[Scores]] = defaultdict(list)  # of each channel

    def build(self) -> Views:
        pool = self._pool
        reference = self._setup.labellings.reference

        gaussian = families.gaussian(pool.curves, self._setup.rng, pool.n_channels)
        order = self._sort(gaussian)
        gaussian_distances = self._observed_distances(order)
        self._keep_best("gaussian", gaussian, gaussian_distances, columns=slice(None))
        z_scores = {_GAUSSIAN_VIEW: standardize_uncapped(self._scorer.mean_ks(order), reference)}
        n_directions = Counter({_GAUSSIAN_VIEW: gaussian.size})

        by_channel: dict[str, list[Floats]] = defaultdict(list)
        for view in counted(self._other_views(), _most_views(pool.n_channels)):
            by_channel[view.name].append(standardize(view.values, reference))
            n_directions[view.name] += view.n_directions
        for name, channel_views in by_channel.items():
            z_scores[name] = fuse_channels(channel_views, reference)

        hat_peaks = by_channel["hats-location-peak"]
        if len(hat_peaks) > 1:  # their sum finds a faint bump that every channel has
            z_scores["hats-location-all"] = standardize(np.sum(hat_peaks, axis=0), reference)
            n_directions["hats-location-all"] = n_directions["hats-location-peak"]
        best_directions = list(self._best_directions.values())
        return Views(z_scores, n_directions, best_directions, gaussian_distances)

    def _other_views(self) -> Iterator[_RawView]:
        pool = self._pool
        for channel in range(pool.n_channels):
            yield from self._channel_views(channel)
        if pool.n_channels == 1:
            return
        yield from self._mix_views("sum", pool.values.sum(axis=2))
        for mix in partial_mixes(pool.values).T:
            yield from self._mix_views("partial", pool.values @ mix)
        if not self._only_location:
            yield from self._coupling_views()

    def _channel_views(self, channel: int) -> Iterator[_RawView]:
        scorer = self._scorer
        rng = self._setup.rng
        curves = self._pool.channel(channel)
        n_points = curves.shape[1]

        if self._pool.n_channels > 1:
            order = self._sort_channel("gaussian", families.gaussian(curves, rng), channel)
            yield _RawView("gaussian-ks-each", len(order), scorer.mean_ks(order))

        order = self._sort_channel("points", families.points(curves), channel)
        location = self._scan(order, "location")
        yield _RawView("points-location", n_points, location.mean)
        yield _RawView("points-location-scan", n_points, location.soft_maximum)
        if not self._only_location:
            yield _RawView("points-spread-scan", n_points, self._scan(order, "spread").soft_maximum)

        order = self._sort_channel("hats", families.hats(curves), channel)
        if len(order) > 0:  # a hat needs three points
            yield _RawView("hats-location-peak", len(order), self._hats_peak(order, n_points))
            if not self._only_location:
                yield _RawView("hats-ks", len(order), scorer.mean_ks(order))
                yield _RawView("hats-spread", len(order), self._tally(order, "spread").mean)

        order = self._sort_channel("cosines", families.cosines(curves), channel)
        yield _RawView("cosines-location-peak", n_points, self._cosines_peak(order))
        if self._only_location:
            return
        yield _RawView("cosines-spread-scan", n_points, self._scan(order, "spread").soft_maximum)

        order = self._sort_channel("whitened", families.whitened(curves, rng), channel)
        if len(order) > 0:  # the curves vary
            yield _RawView("whitened-ks", len(order), scorer.mean_ks(order))
            yield _RawView("whitened-spread", len(order), self._tally(order, "spread").mean)

    def _mix_views(self, name: str, curves: Floats) -> Iterator[_RawView]:
        """Yield the views of a weighted sum of the channels, which is tested for location only."""
        n_points = curves.shape[1]
        order = self._sort(families.points(curves))
        yield _RawView(f"{name}-points-scan", n_points, self._scan(order, "location").soft_maximum)

        order = self._sort(families.hats(curves))
        if len(order) > 0:
            yield _RawView(f"{name}-hats-peak", len(order), self._hats_peak(order, n_points))

        order = self._sort(families.cosines(curves))
        yield _RawView(f"{name}-cosines-peak", n_points, self._cosines_peak(order))

    def _coupling_views(self) -> Iterator[_RawView]:
        """Yield the views of each curve's correlations between the ranks of two channels."""
        correlations = np.concatenate(
            [channel_correlations(np.array(ranks)) for ranks in self._ranks_by_family.values()]
        )
        count = len(correlations)
        order = self._scorer.sort([correlations], count)
        tally = self._tally(order, "location", np.ones(count))
        yield _RawView("coupling", count, tally.mean)
        yield _RawView("coupling-peak", count, tally.soft_maximum)

    def _sort(self, family: families.Family) -> Order:
        return self._scorer.sort(family.projections(self._scorer.transform), family.size)

    def _sort_channel(self, name: str, family: families.Family, channel: int) -> Order:
        """Sort one channel's projections. Keep the best direction, and the ranks for coupling."""
        n_channels = self._pool.n_channels
        order = self._sort(family)
        if family.size > 0:
            columns = slice(channel, None, n_channels)
            self._keep_best(name, family, self._observed_distances(order), columns)
        if n_channels > 1 and name in _FAMILIES_FOR_COUPLING:
            self._ranks_by_family[name].append(self._scorer.rank_scores(order, "location"))
        return order

    def _observed_distances(self, order: Order) -> Floats:
        parts = self._scorer.by_rows(
            lambda rows: self._setup.observed_distances(order[rows]), len(order)
        )
        return np.concatenate(parts)

    def _keep_best(
        self, name: str, family: families.Family, distances: Floats, columns: slice
    ) -> None:
        """Keep the family's best direction so far. It acts on these columns of the pool."""
        index = int(distances.argmax())
        best = self._best_directions.get(name)
        if best is None or distances[index] > best.distance:
            direction = np.zeros(self._pool.curves.shape[1])
            direction[columns] = family.direction(index)
            direction /= np.linalg.norm(direction)
            self._best_directions[name] = BestDirection(distances[index], direction)

    def _tally(self, order: Order, kind: str, weights: Floats | None = None) -> Tally:
        scores = self._scorer.rank_scores(order, kind)
        return self._scorer.tally(scores, single_windows(len(order)), weights)

    def _scan(self, order: Order, kind: str) -> Tally:
        windows = scan_windows(len(order))
        scores = self._scorer.rank_scores(order, kind)
        return self._scorer.tally(scores, windows, windows.weights)

    def _hats_peak(self, order: Order, n_points: int) -> Floats:
        return self._tally(order, "location", hat_windows(n_points).weights).soft_maximum

    def _cosines_peak(self, order: Order) -> Floats:
        return self._tally(order, "location", families.cosine_weights(len(order))).soft_maximum
