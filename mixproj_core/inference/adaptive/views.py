"""The whole design of the adaptive test: which directions it takes, and how it sums them up."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.engine.progress import counted
from mixproj_core.engine.scorer import Scorer, Tally
from mixproj_core.engine.scores import Scores
from mixproj_core.engine.setup import Setup
from mixproj_core.engine.sorting import Order
from mixproj_core.engine.windows import hat_windows, scan_windows, single_windows

from . import families
from .channels import couplings, partial_mixes
from .fusion import fuse_channels, standardize, standardize_anchor

ANCHOR = "gaussian-ks"
_VIEWS_A_CHANNEL = 11
View = tuple[str, int, Floats]  # its name, its number of directions, its value under each labelling


class Survey:
    """Takes the views one family at a time, and notes each family's best direction."""

    anchor_distances: Floats

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.scorer = Scorer(setup.pool, setup.labellings, setup.workers)
        self.best: dict[str, tuple[float, Floats]] = {}  # each family's distance and direction
        self.sizes: Counter[str] = Counter()
        # Once a subject's conditions are centred, the one that is closest to the others has the
        # least spread. With three or more, spread would only show how they are correlated.
        one_each = setup.labellings.scheme.marked.max() == 1
        self._shift_only = setup.centered and setup.pool.n_groups > 2 and one_each
        self._ranks: dict[str, list[Scores]] = defaultdict(list)

    def views(self) -> dict[str, Floats]:
        """Each view under every labelling, standardized."""
        pool, reference = self.setup.pool, self.setup.labellings.reference
        family = families.gaussian(pool.curves, self.setup.rng, pool.n_channels)
        order = self._sort(family)
        self.anchor_distances = self._note_best("gaussian", family, order, slice(None))
        self.sizes[ANCHOR] = family.size
        views = {ANCHOR: standardize_anchor(self.scorer.mean_ks(order), reference)}

        taken = defaultdict(list)
        # Several channels add 2 views of their coupling, and 3 for each of their mixes.
        most = (
            _VIEWS_A_CHANNEL
            if pool.n_channels == 1
            else (_VIEWS_A_CHANNEL + 3) * pool.n_channels + 5
        )
        for name, size, view in counted(self._all_but_the_anchor(), most):
            taken[name].append(standardize(view, reference))
            self.sizes[name] += size
        views |= {name: fuse_channels(alike, reference) for name, alike in taken.items()}
        if len(alike := taken["hats-location-peak"]) > 1:  # a faint bump in every channel
            views["hats-location-all"] = standardize(np.sum(alike, axis=0), reference)
            self.sizes["hats-location-all"] = self.sizes["hats-location-peak"]
        return views

    def _all_but_the_anchor(self) -> Iterator[View]:
        pool = self.setup.pool
        for channel in range(pool.n_channels):
            yield from self._of_channel(channel)
        if pool.n_channels == 1:
            return
        yield from self._of_mix("sum", pool.values.sum(axis=2))
        for mix in partial_mixes(pool.values).T:
            yield from self._of_mix("partial", pool.values @ mix)
        if self._shift_only:
            return
        rows = np.concatenate([couplings(np.array(ranks)) for ranks in self._ranks.values()])
        tally = self._tally(self.scorer.sort([rows], len(rows)), "location", np.ones(len(rows)))
        yield "coupling", len(rows), tally.mean
        yield "coupling-peak", len(rows), tally.soft_peak

    def _of_channel(self, channel: int) -> Iterator[View]:
        pool, rng, scorer = self.setup.pool, self.setup.rng, self.scorer
        curves = pool.channel(channel)
        n_points = curves.shape[1]

        def sort(name: str, family: families.Family) -> Order:
            order = self._sort(family)
            if family.size:
                self._note_best(name, family, order, slice(channel, None, pool.n_channels))
            if pool.n_channels > 1 and name in ("points", "cosines"):
                self._ranks[name].append(scorer.rank_scores(order, "location"))
            return order

        if pool.n_channels > 1:
            order = sort("gaussian", families.gaussian(curves, rng))
            yield "gaussian-ks-each", len(order), scorer.mean_ks(order)

        order = sort("points", families.points(curves))
        location = self._scan(order, "location")
        yield "points-location", n_points, location.mean
        yield "points-location-scan", n_points, location.soft_peak
        if not self._shift_only:
            yield "points-spread-scan", n_points, self._scan(order, "spread").soft_peak

        if len(order := sort("hats", families.hats(curves))):
            yield "hats-location-peak", len(order), self._hats_peak(order, n_points)
        if len(order) and not self._shift_only:
            yield "hats-ks", len(order), scorer.mean_ks(order)
            yield "hats-spread", len(order), self._tally(order, "spread").mean

        order = sort("cosines", families.cosines(curves))
        yield "cosines-location-peak", n_points, self._cosines_peak(order)
        if self._shift_only:
            return
        yield "cosines-spread-scan", n_points, self._scan(order, "spread").soft_peak

        if len(order := sort("whitened", families.whitened(curves, rng))):
            yield "whitened-ks", len(order), scorer.mean_ks(order)
            yield "whitened-spread", len(order), self._tally(order, "spread").mean

    def _of_mix(self, name: str, curves: Floats) -> Iterator[View]:
        """A mix of channels is searched for a shift only."""
        n_points = curves.shape[1]
        scan = self._scan(self._sort(families.points(curves)), "location")
        yield f"{name}-points-scan", n_points, scan.soft_peak
        if len(order := self._sort(families.hats(curves))):
            yield f"{name}-hats-peak", len(order), self._hats_peak(order, n_points)
        yield (
            f"{name}-cosines-peak",
            n_points,
            self._cosines_peak(self._sort(families.cosines(curves))),
        )

    def _sort(self, family: families.Family) -> Order:
        return self.scorer.sort(family.projections(self.scorer.transform), family.size)

    def _note_best(self, name: str, family: families.Family, order: Order, place: slice) -> Floats:
        parts = self.scorer.by_rows(
            lambda rows: self.setup.observed_distances(order[rows]), len(order)
        )
        distances = np.concatenate(parts)
        index = int(distances.argmax())
        if name not in self.best or distances[index] > self.best[name][0]:
            direction = np.zeros(self.setup.pool.curves.shape[1])
            direction[place] = family.direction(index)
            self.best[name] = distances[index], direction / np.linalg.norm(direction)
        return distances

    def _tally(self, order: Order, kind: str, weights: Floats | None = None) -> Tally:
        scores = self.scorer.rank_scores(order, kind)
        return self.scorer.tally(scores, single_windows(len(order)), weights)

    def _scan(self, order: Order, kind: str) -> Tally:
        windows = scan_windows(len(order))
        return self.scorer.tally(self.scorer.rank_scores(order, kind), windows, windows.weights)

    def _hats_peak(self, order: Order, n_points: int) -> Floats:
        return self._tally(order, "location", hat_windows(n_points).weights).soft_peak

    def _cosines_peak(self, order: Order) -> Floats:
        slow_first: Any = np.arange(1.0, len(order) + 1) ** -0.5
        return self._tally(order, "location", slow_first).soft_peak
