"""Where a hypothesis about means fails: the same search, on its wild bootstrap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.inference.means.directions import hats, tapered_spectra, waves, windows
from mixproj_core.inference.means.procedure import Survey
from mixproj_core.results.places import Difference, Finding, Localization

from .findings import Found, localization_of, regions_from, sized
from .regions import MOST_REGIONS
from .rhythms import peaks_of
from .search import WEIGHTS, Scan, Seeds, adjusted_pvalues

_PLACES = {"means": windows, "hats": hats, "waves": waves}


def _scans(survey: Survey, channel: int) -> dict[str, Scan]:
    scans = {}
    for name, family in _PLACES.items():
        if survey.has_room_for(family):
            evidence, handicap = survey.evidence(family, channel), 2 * np.log(WEIGHTS[name])
            observed = evidence.observed + evidence.handicaps
            scans[name] = Scan(-(observed + handicap), -(evidence.peak + handicap))
    return scans


def _profile(survey: Survey, channel: int) -> Floats:
    """Each point's evidence, roughly as a standard normal number. One degree has a sign."""
    hypothesis, n_points = survey.flips.hypothesis, len(survey.varies)
    evidence, rank = survey.evidence(windows, channel).observed[:n_points], hypothesis.rank
    if rank == 1:
        return np.sign(hypothesis.tested[:, 0] @ survey.channel(channel)) * np.sqrt(evidence)
    variance = 2 / (9 * rank)  # of Wilson and Hilferty's cube root
    return np.maximum(np.cbrt(evidence / rank) - (1 - variance), 0) / np.sqrt(variance)


def _rhythms(survey: Survey, found: Found, alpha: float) -> list[Finding]:
    effects = survey.flips.hypothesis.tested.T @ survey.channel(found.channel)
    spectrum = np.linalg.norm(tapered_spectra(effects, np.zeros(1)), axis=0)
    bands = peaks_of(spectrum, found.by_frequency[0] <= alpha)
    return [found.rhythm(first, last, "location") for first, last in bands]


def locate_means(
    survey: Survey,
    shape: tuple[int, ...],
    channels: Sequence[str] | None,
    band: Difference | None,
    alpha: float,
    n_searches: int = 1,
) -> Localization:
    """The regions take their sizes from `band`, if one curve sums up the effect."""

    def findings(found: Found) -> Iterator[Finding]:
        rhythms, profile = _rhythms(survey, found, alpha), _profile(survey, found.channel)
        seeds = Seeds.of(scans[found.channel], found.pvalues, alpha, shape[0])
        varies, most = survey.varies[:, found.channel], 1 if rhythms else MOST_REGIONS
        for region, _, _ in regions_from(seeds, varies, profile, np.zeros(shape[0]), most):
            named = replace(region, channel=found.name)
            yield named if band is None else sized(named, band, found.channel)
        yield from rhythms

    scans = [_scans(survey, channel) for channel in range(survey.n_channels)]
    pvalues = adjusted_pvalues(scans, survey.flips.reference, n_searches)
    return localization_of(pvalues, findings, shape, channels, alpha)
