"""Find where two groups differ, by relabelling them, and by how much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.engine.pool import Pool, subtract_stratum_means
from mixproj_core.engine.progress import in_steps
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.scorer import Scorer
from mixproj_core.engine.threads import Workers
from mixproj_core.results.places import Difference, Finding, Localization, of_channel

from .band import with_band
from .difference import Fit
from .findings import ChannelPvalues, find_regions, localization_of, with_size
from .group_regression import GroupRegression, fit_difference
from .rhythms import find_rhythms
from .search import Scan, adjusted_pvalues, scan_channel
from .significant_windows import SignificantWindows, Window
from .spread import deviations, levene_z, spread_is_centred, spread_ratio

_BAND_ALPHA = 0.05  # the band is a 95% one, whatever the level of the search
_CLEARLY_SHIFTED = 0.25  # the share of a region on which the band excludes zero


@dataclass(frozen=True)
class Locator:
    """Finds the regions and the band of two groups, each only when it is asked for.

    So a study that needs only p-values does not pay for them. A pickled result may hold one.
    """

    pool: Pool
    shape: tuple[int, ...]  # of one curve
    channels: Sequence[str] | None
    n_permutations: int
    key: int  # the seed of the relabellings
    workers: Workers
    alpha: float = 0.05
    n_pairs: int = 1  # of groups, which share the error rates by Bonferroni's rule
    fit: Fit | None = None  # if the sizes should come from other curves than the pool's

    @property
    def _in_y(self) -> Mask:
        return self.pool.group == 1

    @cached_property
    def _fit(self) -> Fit:
        if self.fit is not None:
            return self.fit
        return fit_difference(self.pool.values, self._in_y, self.pool.strata)

    @cached_property
    def _difference(self) -> Difference:
        return with_band(self._fit, _BAND_ALPHA / self.n_pairs, self.shape)

    @cached_property
    def _z(self) -> Floats:
        return self._fit.z

    def difference(self) -> Difference:
        """Return the difference of the groups' means, with its band."""
        return self._difference

    def localization(self) -> Localization:
        """Search all places of all channels, and return what is found."""
        labellings = Labellings(scheme_of(self.pool), self.n_permutations, self.key)
        # Copies of a curve differ once their strata are centred. No score here uses BLAS on values.
        scorer = Scorer(replace(self.pool, has_duplicates=False), labellings, self.workers)

        def scan(channel: int) -> dict[str, Scan]:
            for_location, for_spread = self._curves(channel)
            return scan_channel(scorer, for_location, for_spread)

        scans = in_steps(scan, range(self.pool.n_channels))
        pvalues = adjusted_pvalues(scans, labellings.reference, self.n_pairs)
        findings_in = partial(self._findings, scans)
        return localization_of(pvalues, findings_in, self.shape, self.channels, self.alpha)

    def _curves(self, channel: int) -> tuple[Floats, Floats]:
        """Return the curves in which to seek location, and those in which to seek spread."""
        curves = self.pool.channel(channel)
        if self.pool.strata is None:
            return curves, curves
        centred = subtract_stratum_means(curves, self.pool.strata)
        if spread_is_centred(self.pool.strata):
            return centred, centred
        return centred, curves

    def _findings(self, scans: list[dict[str, Scan]], pvalues: ChannelPvalues) -> Iterator[Finding]:
        """Yield one channel's regions, each with its kind and size, and then its rhythms."""
        channel = pvalues.channel
        band = self._difference
        for_location, for_spread = self._curves(channel)
        is_significant = pvalues.by_frequency <= self.alpha
        rhythms = find_rhythms(for_location, for_spread, self._in_y, is_significant)

        windows = SignificantWindows.of(scans[channel], pvalues.by_list, self.alpha, self.shape[0])
        varies = np.ptp(for_spread, axis=0) > 0
        location_z = self._z[:, channel]
        spread_z = levene_z(for_spread, self._in_y)
        excludes_zero = (of_channel(band.low, channel) > 0) | (of_channel(band.high, channel) < 0)
        for region, window in find_regions(windows, varies, location_z, spread_z, bool(rhythms)):
            inside = slice(region.first, region.last + 1)
            if np.mean(excludes_zero[inside]) < _CLEARLY_SHIFTED:
                pointwise_lead = float(np.mean(location_z[inside] ** 2 - spread_z[inside] ** 2))
                if pointwise_lead + self._lead_of_location(window, for_location, for_spread) < 0:
                    ratio = self._spread_ratio(for_spread[:, inside])
                    region = replace(region, kind="spread", ratio=ratio)
            yield with_size(replace(region, channel=pvalues.label), band, channel)
        for rhythm in rhythms:
            yield pvalues.finding_of(rhythm)

    def _lead_of_location(self, window: Window, for_location: Floats, for_spread: Floats) -> float:
        """Return the squared z of a shift along the window's direction, less that of spread."""
        direction = window.direction()
        if direction is None:
            return 0.0
        column = direction[:, None]
        regression = GroupRegression(self._in_y, self.pool.strata)
        _, location_z = regression.differences_and_z(for_location[:, window.points] @ column)
        spread_z = levene_z(for_spread[:, window.points] @ column, self._in_y)
        return location_z.item() ** 2 - spread_z.item() ** 2

    def _spread_ratio(self, curves: Floats) -> tuple[float, ...] | None:
        squares = np.square(deviations(curves / np.abs(curves).max(), self._in_y)).mean(axis=1)
        return spread_ratio(squares, self._in_y, self.pool.strata)
