"""Where the groups differ: single-step Westfall-Young max-T over intervals and frequencies."""

from dataclasses import dataclass

import numpy as np

from .._types import Floats, Integers
from ..engine.sorting import Order
from ..results.result import Finding, Localization
from .evidence import Scorer, Tally
from .windows import Windows, hat_windows, scan_windows

KINDS = ("location", "spread")


@dataclass(frozen=True)
class TimeEvidence:
    location: Tally  # on scan windows
    spread: Tally
    hats: Tally | None


def _frequency_windows(n_points: int) -> Windows:
    """Each frequency's place in the Fourier basis: a cosine and a sine, or one of them."""
    starts = np.r_[0, 1:n_points:2]
    return Windows(starts, np.diff(starts, append=n_points))


def _narrowest(windows: Windows, evidence: Floats, significant: Integers, size: int) -> list[int]:
    """Keep the shortest windows, strongest first. A long one near a kept one adds nothing."""
    taken = np.zeros(size, dtype=bool)
    kept = []
    for index in sorted(significant.tolist(), key=lambda i: (windows.lengths[i], -evidence[i])):
        start, length = windows.starts[index], windows.lengths[index]
        if not taken[max(0, start - length // 2) : start + length + length // 2].any():
            taken[start : start + length] = True
            kept.append(index)
    return sorted(kept, key=windows.starts.__getitem__)


def _findings(
    domain: str, windows: Windows, evidence: Floats, pvalues: Floats, alpha: float
) -> list[Finding]:
    """Join neighbouring windows of one kind. `evidence` and `pvalues` have a row for each kind."""
    best, size = pvalues.min(axis=0), int((windows.starts + windows.lengths).max())
    findings: list[Finding] = []
    for index in _narrowest(windows, evidence.max(axis=0), np.flatnonzero(best <= alpha), size):
        first, pvalue = int(windows.starts[index]), float(best[index])
        last, kind = first + int(windows.lengths[index]) - 1, KINDS[evidence[:, index].argmax()]
        if findings and (findings[-1].last + 1, findings[-1].kind) == (first, kind):
            previous = findings.pop()
            first, pvalue = previous.first, min(pvalue, previous.pvalue)
        findings.append(Finding(domain, first, last, kind, pvalue))
    return findings


def localize(scorer: Scorer, time: TimeEvidence, waves: Order, alpha: float) -> Localization:
    n_points = len(waves)
    frequencies = _frequency_windows(n_points)
    wave_location = scorer.ranks(waves, "location")
    wave_spread = scorer.scan(waves, "spread", frequencies)
    tallies = [time.location, time.spread, time.hats, wave_location, wave_spread]
    peaks = np.max([tally.peak for tally in tallies if tally is not None], axis=0)
    peaks = np.sort(peaks[scorer.labellings.reference])

    def adjusted(evidence: Floats) -> Floats:
        return (len(peaks) - np.searchsorted(peaks, evidence * (1 - 1e-9))) / len(peaks)

    scans, hats = scan_windows(n_points), hat_windows(n_points)
    intervals = Windows(np.r_[scans.starts, hats.starts], np.r_[scans.lengths, hats.lengths])
    in_time = np.zeros((2, len(intervals.starts)))
    in_time[:, : len(scans.starts)] = time.location.observed, time.spread.observed
    if time.hats is not None:
        in_time[0, len(scans.starts) :] = time.hats.observed
    in_frequency = np.array(
        [np.maximum.reduceat(wave_location.observed, frequencies.starts), wave_spread.observed]
    )
    cycles = Windows(np.arange(len(frequencies.starts)), np.ones_like(frequencies.starts))

    time_pvalues, frequency_pvalues = adjusted(in_time), adjusted(in_frequency)
    findings = _findings("time", intervals, in_time, time_pvalues, alpha)
    findings += _findings("frequency", cycles, in_frequency, frequency_pvalues, alpha)
    return Localization(alpha, tuple(findings), time_pvalues[:, :n_points], frequency_pvalues)
