"""The findings of any contrast in sentences: where its band excludes zero, and by how much."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_peak
from mixproj_core.output.view.contrast import Contrast, clearest, higher_or_lower
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.results.places import Finding
from mixproj_core.study.patterns import runs_of

from .numbers import with_interval
from .phrases import upper_first
from .places import at_or_from, place

NO_REGION = "No single region stands out."
_MOST_STRETCHES_NAMED = 2  # beyond that, a sentence only counts their points


class Stretch(NamedTuple):
    """Neighbouring points, with both ends included."""

    first: int
    last: int


class Side(NamedTuple):
    """The part of a finding in which the band lies wholly on one side of zero."""

    stretches: list[Stretch]
    sign: int
    peak: int  # the point at which the contrast is largest
    extent: str  # where and by how much, as in "from 3 to 9, by up to 2.1 (1.2 to 3.0)"


def findings_in_words(contrasts: Sequence[Contrast], most: int | None) -> list[str]:
    """Return sentences on the `most` clearest findings of some contrasts, or on all if None.

    The clearest contrasts first get one finding each, and then further ones. Both contrasts and
    findings keep their order.
    """
    with_findings = [contrast for contrast in contrasts if contrast.findings]
    chosen_contrasts = clearest(with_findings, most)
    n_left_out = sum(len(contrast.findings) for contrast in contrasts)
    lines = []
    for contrast in chosen_contrasts:
        most_each = None if most is None else most // len(chosen_contrasts)
        chosen_findings = set(contrast.findings_clearest_first()[:most_each])
        for finding in contrast.findings:
            if finding in chosen_findings:
                lines += sentences_on(contrast, finding)
                n_left_out -= 1
    if n_left_out:
        lines.append(f"And {n_left_out:,} more, in the table of regions.")
    return lines


def sentences_on(contrast: Contrast, finding: Finding) -> list[str]:
    """Return one finding in words, each sentence opening with its channel and held levels."""
    if isinstance(contrast, PairContrast):
        clauses = [_clause_on_pair(contrast, finding)]
    else:
        clauses = [_clause_on_side(contrast, finding, side) for side in _sides(contrast, finding)]
    settings = []
    if contrast.names_channel_of(finding):
        settings.append(contrast.channels.name(contrast.channels.index_of(finding)))
    if contrast.held_at:
        settings.append(contrast.held_at)
    if settings:
        return [f"In {', in '.join(settings)}, {clause}." for clause in clauses]
    return [f"{upper_first(clause)}." for clause in clauses]


def _sides(contrast: Contrast, finding: Finding) -> list[Side]:
    """Return where in a finding the band is above zero and where below, the earlier first."""
    offset = finding.first
    band = contrast.band(contrast.channels.index_of(finding))
    estimate, low, high = (curve[offset : finding.last + 1] for curve in band)
    sides = []
    for sign, is_clear in (1, low > 0), (-1, high < 0):
        if not is_clear.any():
            continue
        stretches = [
            Stretch(offset + start, offset + stop - 1) for start, stop in runs_of(is_clear)
        ]
        peak = index_of_peak(np.where(is_clear, sign * estimate, -np.inf), low, high)
        nearer_end, further_end = sorted([sign * low[peak], sign * high[peak]])
        size = with_interval(sign * estimate[peak], nearer_end, further_end)
        sides.append(Side(stretches, sign, offset + peak, _extent(contrast, stretches, size)))
    return sorted(sides, key=lambda side: side.stretches)


def _extent(contrast: Contrast, stretches: list[Stretch], size: str) -> str:
    axis = contrast.axis
    n_points = sum(last - first + 1 for first, last in stretches)
    if len(stretches) > _MOST_STRETCHES_NAMED:
        span = at_or_from(axis, stretches[0].first, stretches[-1].last)
        where = f"at {n_points} of the points {span}"
    else:
        where = " and ".join(at_or_from(axis, first, last) for first, last in stretches)
    return f"{where}, by up to {size}" if n_points > 1 else f"{where}, by {size}"


def _clause_on_side(contrast: Contrast, finding: Finding, side: Side) -> str:
    channel = contrast.channels.index_of(finding)
    return f"{contrast.direction(side.sign, side.peak, channel)} {side.extent}"


def _clause_on_pair(contrast: PairContrast, finding: Finding) -> str:
    """Word a region or a rhythm of a pair, in which the band need not exclude zero."""
    if finding.domain == "frequency":
        where = place(contrast.axis, finding)
        if contrast.difference is None:  # saved before rhythms were told from steps and tilts
            return f"they differ at {where}, which need not be a rhythm"
        return f"they differ in {kind_of_rhythm(finding)} at {where}"

    spread = _remark_on_spread(contrast, finding)
    region = f"they differ {at_or_from(contrast.axis, finding.first, finding.last)}{spread}"
    if finding.size is None or finding.low is None or finding.high is None:
        return region
    sides = _sides(contrast, finding)
    if not sides:
        gap = with_interval(finding.size, finding.low, finding.high)
        return region if spread else f"{region}; the largest gap, {gap}, has no clear sign"

    first_side, *other_sides = sides
    signs = _clause_on_side(contrast, finding, first_side)
    for side in other_sides:
        signs += f"; {higher_or_lower(side.sign)} {side.extent}"
    covers_region = first_side.stretches == [Stretch(finding.first, finding.last)]
    return signs if covers_region and not spread else f"{region}: {signs}"


def kind_of_rhythm(finding: Finding) -> str:
    return "a rhythm" if finding.kind == "location" else "the strength of a rhythm"


def _remark_on_spread(contrast: PairContrast, finding: Finding) -> str:
    remark = ", seemingly in spread" if finding.kind == "spread" else ""
    if finding.ratio:  # of the whole region, though the evidence may come from a part of it
        link = "where" if excludes_one(finding.ratio) else "though over that whole stretch"
        remark += f", {link} {varies_more(contrast, finding.ratio)}"
    return remark


def excludes_one(ratio: tuple[float, ...]) -> bool:
    """Return whether the interval of a ratio, given as (ratio, low, high), excludes 1."""
    _, low, high = ratio
    return not low <= 1 <= high


def varies_more(contrast: PairContrast, ratio: tuple[float, ...]) -> str:
    """Say which group varies more and by how much, from y's standard deviation over x's."""
    if not excludes_one(ratio):
        return "neither group clearly varies more"
    size, low, high = ratio
    if size < 1:
        group = contrast.x
        factor = with_interval(1 / size, 1 / high, 1 / low)
    else:
        group = contrast.y
        factor = with_interval(size, low, high)
    return f"{group.name!r} varies {factor} times as much"
