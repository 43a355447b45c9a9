"""From two groups to their findings and their difference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Floats
from ..engine.pool import Pool, less_stratum_means
from ..engine.relabelling import Labellings, scheme_of
from ..engine.scorer import Scorer
from ..engine.threads import Workers
from ..means.flips import Flips
from ..results.places import Difference, Finding, Localization
from .band import with_band
from .difference import Fit, deviations, fit_difference, spread_is_centred, spread_ratio
from .regions import MOST_REGIONS, grow, join, spread_z, varying_stretches
from .rhythms import find_rhythms
from .search import Scan, Seeds, adjusted_pvalues, scan_channel, scan_means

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
    of_means: tuple[Flips, Floats] | None = None  # to seek only those, in these unadjusted curves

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

    def _scans(self) -> tuple[list[dict[str, Scan]], slice]:
        """Those of each channel, and which resamples are the reference."""
        if self.of_means is not None:
            flips, values = self.of_means
            return [scan_means(flips, curves) for curves in np.moveaxis(values, 2, 0)], slice(None)
        labellings = Labellings(scheme_of(self.pool), self.n_permutations, self.key)
        # Copies of a curve differ once their strata are centred. No score here uses BLAS on values.
        scorer = Scorer(replace(self.pool, has_duplicates=False), labellings, self.workers)
        scans = [scan_channel(scorer, *self._curves(c)) for c in range(self.pool.n_channels)]
        return scans, labellings.reference

    def localization(self) -> Localization:
        (scans, reference), n_points = self._scans(), self.shape[0]
        findings: list[Finding] = []
        in_time, in_frequency = [], []
        for channel, found in enumerate(adjusted_pvalues(scans, reference, self.n_pairs)):
            waves, never = found["waves"].reshape(-1, 2).min(axis=1), np.ones(len(found["means"]))
            location = np.minimum(found["means"], found.get("ranks", never))
            in_time.append([location[:n_points], found.get("spread", never)[:n_points]])
            in_frequency.append(np.array([waves, found.get("power", np.ones(len(waves)))]))
            if min(pvalues.min() for pvalues in found.values()) <= self.alpha:
                findings += self._findings(channel, scans[channel], found, in_frequency[-1])
        arrays = (np.stack(pvalues, axis=-1) for pvalues in (in_time, in_frequency))
        shaped = (pvalues.reshape(2, -1, *self.shape[1:]) for pvalues in arrays)
        return Localization(self.alpha, tuple(findings), *shaped)

    def _findings(
        self, channel: int, scans: dict[str, Scan], found: dict[str, Floats], by_frequency: Floats
    ) -> Iterator[Finding]:
        name = self.channels[channel] if self.channels else channel if self.shape[1:] else None
        in_y, (centred, whole) = self.pool.group == 1, self._curves(channel)
        rhythms = find_rhythms(centred, whole, in_y, by_frequency <= self.alpha)
        seeds, varies = Seeds.of(scans, found, self.alpha, self.shape[0]), np.ptp(whole, axis=0) > 0
        # The crests of a rhythm are one difference, not many.
        most = 1 if rhythms else MOST_REGIONS
        for stretch in varying_stretches(varies):
            for region in self._regions(channel, seeds.within(varies, stretch), stretch, most):
                yield self._sized(replace(region, channel=name), channel)
        for first, last, kind in rhythms:
            pvalue = float(by_frequency[:, first : last + 1].min())
            yield Finding("frequency", first, last, kind, pvalue, name)

    def _regions(self, channel: int, seeds: Seeds, stretch: slice, most: int) -> Iterator[Finding]:
        if not len(seeds.starts):
            return
        in_y, (centred, whole) = self.pool.group == 1, self._curves(channel)
        shift = self._z[:, channel]
        spread = np.zeros(len(shift)) if self.of_means else spread_z(whole, in_y)
        excludes_zero = (self._difference.low > 0) | (self._difference.high < 0)
        clear = excludes_zero.reshape(len(shift), -1)[:, channel]
        for region in join(grow(seeds.cut_to(stretch), shift[stretch], spread[stretch]), most):
            inside = slice(stretch.start + region.start, stretch.start + region.stop)
            best = seeds.strongest(inside, stretch)
            found = Finding(
                "time", inside.start, inside.stop - 1, "location", float(seeds.pvalues[best])
            )
            lead = float(np.mean(shift[inside] ** 2 - spread[inside] ** 2))
            is_shifted = self.of_means or float(np.mean(clear[inside])) >= _CLEARLY_SHIFTED
            if is_shifted or lead + self._lead(seeds, best, centred, whole) >= 0:
                yield found
            else:
                yield replace(found, kind="spread", ratio=self._ratio(whole[:, inside]))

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
        shift = fit_difference(centred[..., None], in_y, self.pool.strata).z.item()
        return shift**2 - spread_z(whole, in_y).item() ** 2

    def _sized(self, finding: Finding, channel: int) -> Finding:
        band, inside = self._difference, slice(finding.first, finding.last + 1)
        size, low, high = (
            array.reshape(self.shape[0], -1)[inside, channel]
            for array in (band.estimate, band.low, band.high)
        )
        signs = (low > 0).astype(int) - (high < 0)
        peak = int(np.abs(size * signs if signs.any() else size).argmax())
        sign = int(signs[peak])
        finding = replace(finding, sign=sign, peak=finding.first + peak, size=size[peak].item())
        if np.isnan(low[peak]):  # the design leaves nothing to estimate the noise from
            return finding
        return replace(finding, low=low[peak].item(), high=high[peak].item())
