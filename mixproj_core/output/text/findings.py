"""The findings of any contrast in sentences: where its band excludes zero, and by how much."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_peak
from mixproj_core.output.view.contrast import Contrast, Tested, clearest, higher_or_lower
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.output.view.terms import TermContrast
from mixproj_core.results.places import Finding
from mixproj_core.study.patterns import runs_of

from .claims import Claim, ClaimType, Sentence, as_sentence
from .directions import direction_of
from .numbers import ratio_with_interval, with_interval
from .phrases import joined_with_and
from .places import at_or_from, place, roughly, somewhere

NO_REGION = "No single region stands out."
ONLY_THE_SEARCH_FINDS_ONE = (
    "The search for regions is a separate test, and it does find one. The two disagree when the "
    "evidence is borderline, so take this only as a lead"
)
_MOST_STRETCHES_NAMED = 3  # beyond that, a sentence names only the longest


class Stretch(NamedTuple):
    """Neighbouring points, with both ends included."""

    first: int
    last: int

    @property
    def points(self) -> tuple[int, ...]:
        return tuple(range(self.first, self.last + 1))


class Side(NamedTuple):
    """The part of a finding in which the band lies wholly on one side of zero."""

    stretches: list[Stretch]
    sign: int
    extent: Sentence  # where and by how much, as in "from 3 to 9, by up to 2.1 (1.2 to 3.0)"

    @property
    def points(self) -> tuple[int, ...]:
        return tuple(point for stretch in self.stretches for point in stretch.points)


def findings_in_words(contrasts: Sequence[Contrast], most: int | None) -> list[str]:
    """Return sentences on the `most` clearest findings of some contrasts, or on all if None.

    The clearest contrasts first get one finding each, and then further ones. Both contrasts and
    findings keep their order.
    """
    with_findings = [contrast for contrast in contrasts if contrast.findings]
    chosen_contrasts = clearest(with_findings, most)
    n_left_out = sum(len(contrast.findings) for contrast in contrasts)
    lines: list[str] = []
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


def sentences_on(contrast: Contrast, finding: Finding) -> list[Sentence]:
    """Return one finding in words, each sentence opening with its channel and held levels."""
    channel = contrast.channels.index_of(finding)
    settings = []
    if contrast.names_channel_of(finding):
        settings.append(f"in {contrast.channels.name(channel)}")
    if isinstance(contrast, PairContrast):
        return [as_sentence(_clause_on_pair(contrast, finding), settings)]
    assert isinstance(contrast, TermContrast)
    if contrast.held_at:
        settings.append(f"for {contrast.held_at}")
    sentences = []
    for side in sides_of(contrast, channel, Stretch(finding.first, finding.last)):
        direction = direction_of(contrast, side.sign, side.points, channel)
        clause = Sentence(f"{direction} {side.extent}", direction, side.extent)
        sentences.append(as_sentence(clause, settings))
    return sentences


def claim_of_place(tested: Tested, finding: Finding) -> Claim:
    """Return the claim that a region, or a rhythm, contains a difference."""
    channels = (tested.channels.index_of(finding),)
    if finding.domain == "frequency":
        cycles = finding.first, finding.last
        return Claim(ClaimType.FREQUENCY, tested, channels, interval=cycles)
    return Claim(ClaimType.PLACE, tested, channels, Stretch(finding.first, finding.last).points)


def sides_of(contrast: Contrast, channel: int, within: Stretch) -> list[Side]:
    """Return where in a stretch the band is above zero and where below, the earlier first."""
    offset = within.first
    estimate, low, high = (curve[offset : within.last + 1] for curve in contrast.band(channel))
    sides = []
    for sign, is_clear in (1, low > 0), (-1, high < 0):
        if not is_clear.any():
            continue
        stretches = [
            Stretch(offset + start, offset + stop - 1) for start, stop in runs_of(is_clear)
        ]
        points = tuple((offset + np.flatnonzero(is_clear)).tolist())
        peak = index_of_peak(np.where(is_clear, sign * estimate, -np.inf), low, high)
        nearer_end, further_end = sorted([sign * low[peak], sign * high[peak]])
        if contrast.scale.is_log:
            ratio = ratio_with_interval(estimate[peak], low[peak], high[peak])
            size = _ratio_in_words(contrast, ratio, sign, len(points))
        else:
            by = "by up to" if len(points) > 1 else "by"
            size = f"{by} {with_interval(sign * estimate[peak], nearer_end, further_end)}"
        extent = Sentence(
            f"{stretches_in_words(contrast, stretches)}, {size}",
            Claim(ClaimType.SIGN, contrast, (channel,), points, sign),
            Claim(ClaimType.SIZE, contrast, (channel,), points, sign, (nearer_end, further_end)),
        )
        sides.append(Side(stretches, sign, extent))
    return sorted(sides, key=lambda side: side.stretches)


def _ratio_in_words(contrast: Contrast, ratio: str, sign: int, n_points: int) -> str:
    if contrast.compares_two_means:
        limit = "up to " if sign > 0 else "down to "
        return f"{limit if n_points > 1 else ''}{ratio} times as high"
    return f"where the ratio {'reaches' if n_points > 1 else 'is'} {ratio}"


def stretches_in_words(contrast: Contrast, stretches: list[Stretch]) -> str:
    axis = contrast.axis
    if len(stretches) <= _MOST_STRETCHES_NAMED:
        return joined_with_and([at_or_from(axis, *stretch) for stretch in stretches])
    longest = max(stretches, key=lambda stretch: stretch.last - stretch.first)
    whole = at_or_from(axis, stretches[0].first, stretches[-1].last)
    if longest.first == longest.last:
        return f"off and on {whole}"
    return f"off and on {whole} (longest {at_or_from(axis, *longest)})"


def _clause_on_pair(contrast: PairContrast, finding: Finding) -> Sentence:
    """Word a region or a rhythm of a pair, in which the band need not exclude zero."""
    claim = claim_of_place(contrast, finding)
    if finding.domain == "frequency":
        where = place(contrast.axis, finding)
        if contrast.difference is None:  # saved before rhythms were told from steps and tilts
            return Sentence(f"they differ at {where}, which need not be a rhythm")
        return Sentence(f"they differ in {kind_of_rhythm(finding)} at {where}", claim)

    whole = Stretch(finding.first, finding.last)
    has_band = finding.low is not None and finding.high is not None
    sides = sides_of(contrast, claim.channels[0], whole) if has_band else []
    spread = _remark_on_spread(contrast, finding, claim)
    if not sides:
        no_sign = ", with no clear sign at any one point" if has_band and not spread else ""
        where = somewhere(contrast.axis, *whole)
        if len(whole.points) == len(contrast.axis.positions):
            where = "over the curve as a whole"
        return Sentence(f"they differ {where}{spread}{no_sign}", claim, spread)

    first, *others = sides
    signs = f"{contrast.second_name} is {higher_or_lower(first.sign)} {first.extent}"
    for side in others:
        signs += f"; {higher_or_lower(side.sign)} {side.extent}"
    extents = [side.extent for side in sides]
    if first.stretches == [whole] and not spread:
        return Sentence(signs, *extents)
    region = f"they differ {roughly(contrast.axis, *whole)}{spread}"
    extent = claim._replace(type=ClaimType.EXTENT)
    return Sentence(f"{region}: {signs}", claim, extent, spread, *extents)


def kind_of_rhythm(finding: Finding) -> str:
    return "a rhythm" if finding.kind == "location" else "the strength of a rhythm"


def _remark_on_spread(contrast: PairContrast, finding: Finding, region: Claim) -> str:
    if finding.kind != "spread":
        return ""
    kind = region._replace(type=ClaimType.KIND, kind="spread")
    if not finding.ratio or not excludes_one(finding.ratio):
        return Sentence(", seemingly in spread", kind)
    ratio = varies_more(contrast, finding.ratio, region)
    return Sentence(f", seemingly in spread, where {ratio}", kind, ratio)


def excludes_one(ratio: tuple[float, ...]) -> bool:
    """Return whether the interval of a ratio, given as (ratio, low, high), excludes 1."""
    _, low, high = ratio
    return not low <= 1 <= high


def varies_more(contrast: PairContrast, ratio: tuple[float, ...], where: Claim) -> str:
    """Say which group varies more and by how much, from y's standard deviation over x's.

    `where` gives the channel and the points.
    """
    if not excludes_one(ratio):
        return "neither group clearly varies more"
    size, low, high = ratio
    if size < 1:
        group = contrast.first_name
        factor = with_interval(1 / size, 1 / high, 1 / low)
    else:
        group = contrast.second_name
        factor = with_interval(size, low, high)
    claim = where._replace(type=ClaimType.SPREAD_RATIO, interval=(low, high))
    on_scale = " on the log scale" if contrast.scale.is_log else ""
    return Sentence(f"{group} varies {factor} times as much{on_scale}", claim)
