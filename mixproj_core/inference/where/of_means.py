"""Find where a hypothesis about means fails: the max-T search, on the resamples of its test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.inference.means.bootstrap import WildBootstrap
from mixproj_core.inference.means.calibration import Calibration
from mixproj_core.inference.means.directions import hats, tapered_spectra, waves, windows
from mixproj_core.inference.means.flips import Evidence
from mixproj_core.results.places import Difference, Finding, Localization

from .findings import ChannelPvalues, find_regions, localization_of, with_size
from .rhythms import Rhythm, narrow_peaks
from .search import LIST_WEIGHTS, Scan, adjusted_pvalues
from .significant_windows import SignificantWindows

_FAMILY_OF_LIST = {"means": windows, "hats": hats, "waves": waves}


def _scan(name: str, evidence: Evidence) -> Scan:
    """Score each place by -(e + 2 log w), for its evidence e and its prior weight w."""
    log_weight_of_list = 2 * np.log(LIST_WEIGHTS[name])
    return Scan(
        observed=-(evidence.observed + evidence.log_weights + log_weight_of_list),
        minima=-(evidence.peak + log_weight_of_list),
    )


def _scan_channel(resamples: Calibration, channel: int) -> dict[str, Scan]:
    return {
        name: _scan(name, resamples.evidence(family, channel))
        for name, family in _FAMILY_OF_LIST.items()
        if resamples.has_enough_points_for(family)
    }


def _agreed_by_the_bootstrap_t(
    bootstrap: WildBootstrap, by_flips: list[dict[str, Floats]], n_searches: int
) -> list[dict[str, Floats]]:
    """Raise each place's adjusted p-value to that under the bootstrap-t."""
    assert bootstrap.studentized is not None
    families = {name: _FAMILY_OF_LIST[name] for name in by_flips[0]}
    sided = [
        {name: bootstrap.studentized_evidence(family, channel) for name, family in families.items()}
        for channel in range(bootstrap.n_channels)
    ]
    agreed = [dict(by_list) for by_list in by_flips]
    # Each sign has a search of its own. The flips already guard the side that has the short tail.
    for side in range(len(sided[0]["means"].by_side)):
        scans = [
            {name: _scan(name, evidence.by_side[side]) for name, evidence in by_list.items()}
            for by_list in sided
        ]
        on_side = adjusted_pvalues(scans, bootstrap.studentized.reference, n_searches)
        for channel, by_list in enumerate(agreed):
            for name, pvalues in by_list.items():
                is_on_side = sided[channel][name].side_of_direction == side
                by_list[name] = np.maximum(pvalues, on_side[channel][name] * is_on_side)
    return agreed


def _pointwise_z(resamples: Calibration, channel: int) -> Floats:
    """Return each point's evidence, a chi-square, roughly as a standard normal number.

    With one degree of freedom it has the effect's sign. With more, it is Wilson and Hilferty's
    cube root, and no less than zero.
    """
    effects = resamples.effects(channel)
    rank = len(effects)
    evidence = resamples.evidence(windows, channel).observed[: resamples.n_points]
    if rank == 1:
        return np.sign(effects[0]) * np.sqrt(evidence)
    variance = 2 / (9 * rank)
    mean = 1 - variance
    return np.maximum(np.cbrt(evidence / rank) - mean, 0) / np.sqrt(variance)


def _rhythms(resamples: Calibration, pvalues: ChannelPvalues, alpha: float) -> list[Rhythm]:
    effects = resamples.effects(pvalues.channel)
    spectrum = np.linalg.norm(tapered_spectra(effects), axis=0)
    location_pvalues, _ = pvalues.by_frequency
    return narrow_peaks(spectrum, location_pvalues <= alpha, "location")


def locate_means(
    resamples: Calibration,
    shape: tuple[int, ...],
    channels: Sequence[str] | None,
    band: Difference | None,
    alpha: float,
    n_searches: int = 1,
) -> Localization:
    """Return where the hypothesis fails, adjusted for `n_searches` searches like this one.

    The regions take their sizes from `band`, if one curve sums up the effect.
    """
    n_points = resamples.n_points
    scans = [_scan_channel(resamples, channel) for channel in range(resamples.n_channels)]

    def findings_in(pvalues: ChannelPvalues) -> Iterator[Finding]:
        channel = pvalues.channel
        rhythms = _rhythms(resamples, pvalues, alpha)
        regions = find_regions(
            SignificantWindows.of(scans[channel], pvalues.by_list, alpha, n_points),
            varies=resamples.varies[:, channel],
            location_z=_pointwise_z(resamples, channel),
            spread_z=np.zeros(n_points),
            has_rhythm=bool(rhythms),
        )
        for region, _ in regions:
            labelled = replace(region, channel=pvalues.label)
            yield labelled if band is None else with_size(labelled, band, channel)
        for rhythm in rhythms:
            yield pvalues.finding_of(rhythm)

    adjusted = adjusted_pvalues(scans, resamples.reference, n_searches)
    if isinstance(resamples, WildBootstrap) and resamples.studentized is not None:
        adjusted = _agreed_by_the_bootstrap_t(resamples, adjusted, n_searches)
    return localization_of(adjusted, findings_in, shape, channels, alpha)
