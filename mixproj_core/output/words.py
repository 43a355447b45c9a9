"""Findings in plain words."""

import math
from typing import NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_largest, index_of_peak, without_rounding_error
from mixproj_core.design.cautions import SCOPES
from mixproj_core.results.places import Finding
from mixproj_core.study.axis import Axis
from mixproj_core.study.patterns import runs_of

from .view import Banded, Contrast, View

_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "μs": 1e-6}
TWO_CHANCES = (
    "This search and the overall test each have that error, so the chance that either claims "
    "something false is up to twice as large."
)
NO_REGION = "No single region stands out."
_MOST_STRETCHES = 2
_UNEVEN_STEPS = 0.1  # their range, as a share of their mean


def guarantee(view: View) -> str:
    error = f"{view.alpha:g}" + " over all pairs" * (len(view.contrasts) > 1)
    if view.of_means:
        promise = (
            f"Each contains a difference of means, with a family-wise error of about {error}, "
            "which is measured and not proved."
        )
    else:
        promise = (
            f"Each contains a difference, with family-wise error {error}, provided that the "
            "places without a difference are also alike when taken together."
        )
    text = f"{promise} Edges are estimates, and 'spread' and 'rhythm' are descriptions."
    return f"{text} {TWO_CHANCES}" if view.n_groups == 2 else text


def hypothesis(view: View) -> str:
    """What the test rejects, as a sentence."""
    what = "changes from baseline" if "baseline" in view.result.steps else "curves"
    if view.of_means:
        who = "conditions" if view.design == "within" else "groups"
        return (
            f"At equal covariates, the {what} have the same mean in all {who}. Their spread may "
            "differ."
        )
    if view.design == "within":
        caveat = " This test sees mainly the means, and hardly the spread." * view.result.centered
        return (
            f"A subject's {what} have the same distribution whichever way its conditions are "
            f"swapped.{caveat}"
        )
    return (
        f"The {what} have the same distribution in all groups{SCOPES[view.design]}. Any difference "
        "counts: in mean, in spread, in roughness, or in how they were recorded."
    )


def excludes_one(ratio: tuple[float, ...]) -> bool:
    _, low, high = ratio
    return not low <= 1 <= high


def varies_more(contrast: Contrast, ratio: tuple[float, ...]) -> str:
    """Who does, and by what ratio of standard deviations."""
    if not excludes_one(ratio):
        return "neither group clearly varies more"
    (size, low, high), name = ratio, contrast.names[1]
    if size < 1:
        (size, high, low), name = (1 / each for each in ratio), contrast.names[0]
    return f"{name!r} varies {with_interval(size, low, high)} times as much"


def band_note(view: View) -> str:
    shown = [f.ratio for c in view.contrasts for f in c.findings]
    shown += [aspect.ratio for c in view.contrasts for aspect in c.pair.aspects or ()]
    ratios = " 'Varies' compares standard deviations, with a rough 95% interval of its own."
    return (
        "Differences of means, with an approximate 95% band in brackets that holds for all points"
        f"{' and pairs' * (len(view.contrasts) > 1)} at once. 'Higher' and 'lower' are said only "
        "where it excludes zero. It can be much too narrow for a small group of skewed curves."
    ) + ratios * any(ratio and excludes_one(ratio) for ratio in shown)


def upper_first(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names in the text alone."""
    return text[:1].upper() + text[1:]


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def signs_in_words(count: int, are_all: bool) -> str:
    return f"all {count:,} patterns of signs" if are_all else f"{count:,} random sign flips"


def in_a_row(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def with_interval(size: float, low: float, high: float) -> str:
    """As many digits as the band's width deserves."""
    size, low, high = map(without_rounding_error, (size, low, high))
    if not math.isfinite(high - low):
        return f"{size:.3g}"
    digits = 1 - math.floor(math.log10((high - low) / 2 or abs(size) / 10 or 1))
    if low * high > 0:  # an end that excludes zero must not print as zero
        digits = max(digits, -math.floor(math.log10(min(abs(low), abs(high)))))
    digits = min(digits, 5 - math.floor(math.log10(abs(size) or 1)))
    style = f"z,.{max(digits, 0)}f" if -9 < digits < 7 else ".3g"
    return f"{size:{style}} ({low:{style}} to {high:{style}})"


def even_step(axis: Axis) -> float:
    """From one point to the next, or 0 if that varies."""
    steps = np.diff(axis.positions)
    return float(steps.mean()) if np.ptp(steps) <= _UNEVEN_STEPS * abs(steps.mean()) else 0.0


def frequency_scale(axis: Axis) -> tuple[float, str]:
    """What one cycle over the curve is, and in which unit."""
    if axis.unit is None or not (step := abs(even_step(axis))):
        return 1.0, "cycles a curve"
    length = step * len(axis.positions)
    seconds = _SECONDS.get(axis.unit.casefold())
    return (
        (1 / length, f"cycles per {axis.unit}") if seconds is None else (1 / length / seconds, "Hz")
    )


def place(axis: Axis, finding: Finding) -> str:
    """Such as "12 to 31 ms" or "10 Hz"."""
    if finding.domain == "time":
        return axis.span(finding.first, finding.last)
    scale, unit = frequency_scale(axis)
    ends = dict.fromkeys(f"{end * scale:.4g}" for end in (finding.first, finding.last))
    return f"{' to '.join(ends)} {unit}"


def _over(axis: Axis, first: int, last: int) -> str:
    return f"{'at' if first == last else 'from'} {axis.span(first, last)}"


class Claim(NamedTuple):
    """Where in a finding the band excludes zero on one side."""

    runs: list[tuple[int, int]]
    sign: int
    peak: int
    words: str  # where, and by how much


def claims(curve: Banded, finding: Finding) -> list[Claim]:
    inside, axis = slice(finding.first, finding.last + 1), curve.axis
    estimate, low, high = (array[inside] for array in curve.band(curve.index(finding)))
    found = []
    for sign, clear in (1, low > 0), (-1, high < 0):
        runs = [(finding.first + start, finding.first + stop - 1) for start, stop in runs_of(clear)]
        if not runs:
            continue
        peak = index_of_peak(np.where(clear, sign * estimate, -np.inf), low, high)
        size = with_interval(sign * estimate[peak], *sorted([sign * low[peak], sign * high[peak]]))
        if len(runs) > _MOST_STRETCHES:
            where = f"at {clear.sum()} of the points {_over(axis, runs[0][0], runs[-1][1])}"
        else:
            where = " and ".join(_over(axis, *run) for run in runs)
        words = f"{where}, by {'up to ' * bool(clear.sum() > 1)}{size}"
        found.append(Claim(runs, sign, finding.first + peak, words))
    return sorted(found)


def _clause(contrast: Contrast, finding: Finding) -> str:
    axis = contrast.axis
    if finding.domain == "frequency":
        if contrast.difference is None:  # saved before rhythms were told from steps and tilts
            return f"they differ at {place(axis, finding)}, which need not be a rhythm"
        what = "a rhythm" if finding.kind == "location" else "the strength of a rhythm"
        return f"they differ in {what} at {place(axis, finding)}"
    how = ", seemingly in spread" if finding.kind == "spread" else ""
    if finding.ratio:  # of the whole region, though the clue may come from a part of it
        link = "where" if excludes_one(finding.ratio) else "though over that whole stretch"
        how += f", {link} {varies_more(contrast, finding.ratio)}"
    region = f"they differ {_over(axis, finding.first, finding.last)}{how}"
    if finding.size is None or finding.low is None or finding.high is None:
        return region
    if not (clear := claims(contrast, finding)):
        gap = with_interval(finding.size, finding.low, finding.high)
        return region if how else f"{region}; the largest gap, {gap}, has no clear sign"
    sides = (f"{'higher' if claim.sign > 0 else 'lower'} {claim.words}" for claim in clear)
    said = f"{contrast.names[1]!r} is {'; '.join(sides)}"
    covers_region = clear[0].runs == [(finding.first, finding.last)]
    return said if covers_region and not how else f"{region}: {said}"


def sentence(contrast: Contrast, finding: Finding) -> str:
    clause = _clause(contrast, finding)
    if finding.channel is None:
        return f"{upper_first(clause)}."
    return f"In {contrast.channel_name(contrast.index(finding))}, {clause}."


def sentences(contrast: Contrast, most: int | None = None) -> list[str]:
    """The findings in their order, or as many of the strongest as asked for."""
    findings = contrast.findings
    largest: dict[object, float] = {}
    for f in findings:
        largest[f.channel] = max(largest.get(f.channel, 0), abs(f.size or 0))

    def rank(f: Finding) -> tuple[bool, float, float]:
        """Clear signs first, and among them the gaps that are large for their channel."""
        share = without_rounding_error(abs(f.size or 0) / (largest[f.channel] or 1))
        return not f.sign, -share if f.sign else 0, without_rounding_error(f.pvalue)

    shown = set(sorted(findings, key=rank)[:most])
    lines = [sentence(contrast, finding) for finding in findings if finding in shown]
    if more := len(findings) - len(lines):
        lines.append(f"And {more} more, in the table of regions.")
    return lines


def largest_gap(contrast: Contrast) -> str | None:
    """For a result without regions. Channels have their own units, so take the clearest."""
    if (difference := contrast.difference) is None:
        return None
    n_points = len(difference.estimate)
    clarity = np.nan_to_num(np.abs(difference.effect_size)).reshape(n_points, -1).max(axis=0)
    channel = index_of_largest(clarity)
    estimate, low, high = contrast.band(channel)
    peak = index_of_peak(np.abs(estimate), low, high)
    within = f" in {contrast.channel_name(channel)}" if len(clarity) > 1 else ""
    return (
        f"The largest gap between the means{within}, {contrast.names[1]!r} minus "
        f"{contrast.names[0]!r}, is {with_interval(estimate[peak], low[peak], high[peak])} "
        f"at {contrast.axis.label(peak)}."
    )
