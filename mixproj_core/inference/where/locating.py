"""From two groups to their findings and their difference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.engine.pool import Pool, less_stratum_means
from mixproj_core.engine.progress import in_steps
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.scorer import Scorer
from mixproj_core.engine.threads import Workers
from mixproj_core.results.places import Difference, Finding, Localization

from .band import with_band
from .difference import Fit, deviations, fit_difference, gaps_and_z, spread_is_centred, spread_ratio
from .findings import Found, localization_of, regions_from, sized
from .regions import MOST_REGIONS, spread_z
from .rhythms import find_rhythms
from .search import Scan, Seeds, adjusted_pvalues, scan_channel

BAND_MISS = 0.05
_CLEARLY_SHIFTED = 0.25  # the share of a region on which the band excludes zero


@dataclass(frozen=True)
class Locator:
    """Works on first use, so that a study that needs only p-values does not pay for it."""

    pool: Pool
    shape: tuple[int, ...]  # of one curve
    channels: Sequence[str] | None
    n_permutations: int
    key: int
    workers: Workers
    alpha: float = 0.05
    n_pairs: int = 1  # that share the error rates
    fit: Fit | None = None  # if the sizes should come from other curves than the pool's

    @cached_property
    def _fit(self) -> Fit:
        return self.fit or fit_difference(self.pool.values, self.pool.group == 1, self.pool.strata)

    @cached_property
    def _difference(self) -> Difference:
        return with_band(self._fit, BAND_MISS / self.n_pairs, self.shape)

    @cached_property
    def _z(self) -> Floats:
        return self._fit.z

    def difference(self) -> Difference:
        return self._difference

    def _curves(self, channel: int) -> tuple[Floats, Floats]:
        """The curves in which to seek location, and spread."""
        whole, strata = self.pool.channel(channel), self.pool.strata
        if strata is None:
            return whole, whole
        centred = less_stratum_means(whole, strata)
        return centred, centred if spread_is_centred(strata) else whole

    def localization(self) -> Localization:
        labellings = Labellings(scheme_of(self.pool), self.n_permutations, self.key)
        # Copies of a curve differ once their strata are centred. No score here uses BLAS on values.
        scorer = Scorer(replace(self.pool, has_duplicates=False), labellings, self.workers)
        scans = in_steps(
            lambda c: scan_channel(scorer, *self._curves(c)), range(self.pool.n_channels)
        )
        pvalues = adjusted_pvalues(scans, labellings.reference, self.n_pairs)
        findings = partial(self._findings, scans)
        return localization_of(pvalues, findings, self.shape, self.channels, self.alpha)

    def _findings(self, scans: list[dict[str, Scan]], found: Found) -> Iterator[Finding]:
        channel, in_y = found.channel, self.pool.group == 1
        centred, whole = self._curves(channel)
        rhythms = find_rhythms(centred, whole, in_y, found.by_frequency <= self.alpha)
        seeds = Seeds.of(scans[channel], found.pvalues, self.alpha, self.shape[0])
        shift, spread = self._z[:, channel], spread_z(whole, in_y)
        excludes_zero = (self._difference.low > 0) | (self._difference.high < 0)
        clear = excludes_zero.reshape(len(shift), -1)[:, channel]
        # The crests of a rhythm are one difference, not many.
        varies, most = np.ptp(whole, axis=0) > 0, 1 if rhythms else MOST_REGIONS
        for region, around, best in regions_from(seeds, varies, shift, spread, most):
            inside = slice(region.first, region.last + 1)
            lead = float(np.mean(shift[inside] ** 2 - spread[inside] ** 2))
            is_shifted = float(np.mean(clear[inside])) >= _CLEARLY_SHIFTED
            if not is_shifted and lead + self._lead(around, best, centred, whole) < 0:
                region = replace(region, kind="spread", ratio=self._ratio(whole[:, inside]))
            yield sized(replace(region, channel=found.name), self._difference, channel)
        yield from (found.rhythm(*rhythm) for rhythm in rhythms)

    def _ratio(self, curves: Floats) -> tuple[float, ...] | None:
        in_y = self.pool.group == 1
        squares = np.square(deviations(curves / np.abs(curves).max(), in_y)).mean(axis=1)
        return spread_ratio(squares, in_y, self.pool.strata)

    def _lead(self, seeds: Seeds, index: int, centred: Floats, whole: Floats) -> float:
        """How much better a shift explains one window than a change of spread does."""
        if (direction := seeds.direction(index)) is None:
            return 0.0
        window, in_y = slice(seeds.starts[index], seeds.stops[index]), self.pool.group == 1
        centred, whole = (curves[:, window] @ direction[:, None] for curves in (centred, whole))
        shift = gaps_and_z(centred, in_y, self.pool.strata)[1].item()
        return shift**2 - spread_z(whole, in_y).item() ** 2
