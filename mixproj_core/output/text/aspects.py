"""In what two groups differ, such as their means, timing or spread, in plain words."""

from collections.abc import Iterator

import numpy as np

from mixproj_core.output.view.contrast import higher_or_lower
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.results.places import Aspect
from mixproj_core.study.axis import Axis

from .claims import Claim, ClaimType, Sentence, as_sentence
from .findings import claim_of_place, excludes_one, varies_more
from .numbers import significant_digits
from .phrases import joined_with_and
from .places import even_step, place

_NAMES = {
    "means": "the {mean}s",
    "timing": "the timing",
    "spread": "the spread",
    "roughness": "the roughness",
    "spread or roughness": "the spread or the roughness (these data do not tell which)",
    "rhythm": "the strength of a rhythm",
    "coupling": "how the channels move together",
}
_SLIGHT_SHARE = 0.1  # of the curves' standard deviation
_ABOUT = 2  # a size that is "about" so much is within this factor of it


def aspects_in_words(contrast: PairContrast) -> Iterator[str]:
    """Yield sentences on what a pair differs in. There are none unless it is shown to differ."""
    aspects = contrast.pair.aspects
    if aspects is None:
        return
    names = _names(contrast, aspects)
    if not names:
        yield "No one kind of difference stands out."
        return
    yield Sentence(f"The difference seems to lie in {joined_with_and(names)}.", *names)
    for aspect in aspects:
        if clause := _clause_on(contrast, aspect):
            names_channel = contrast.channels.are_several and len(aspect.channels) == 1
            channel = contrast.channels.name(aspect.channels[0])
            yield as_sentence(clause, [f"in {channel}"] if names_channel else [])
    if _is_only_slight_roughness(contrast, aspects):
        yield Sentence(
            "Those wiggles are small beside the curves' own variation, so they may only show how "
            "the curves were recorded.",
            Claim(ClaimType.SLIGHT, contrast, aspects[0].channels),
        )


def speaks_of_means(contrast: PairContrast) -> bool:
    """Return whether anything in the answer on a pair speaks of a difference of means."""
    if contrast.difference is None:
        return True  # without a band, nothing can be said against one
    return (
        any(aspect.kind in ("means", "timing") for aspect in contrast.pair.aspects or ())
        or any(finding.kind == "location" for finding in contrast.findings)
        or contrast.has_clear_sign
    )


def _names(contrast: PairContrast, aspects: tuple[Aspect, ...]) -> list[Sentence]:
    """Return the name of each kind of aspect, and then of the first rhythm in the means."""
    names = [
        Sentence(
            _NAMES[aspect.kind].format(mean=contrast.scale.mean),
            Claim(ClaimType.KIND, contrast, aspect.channels, kind=aspect.kind),
        )
        for aspect in aspects
    ]
    for finding in contrast.findings:
        if finding.domain == "frequency" and finding.kind == "location":
            rhythm = f"a rhythm at {place(contrast.axis, finding)}"
            return [*names, Sentence(rhythm, claim_of_place(contrast, finding))]
    return names


def _clause_on(contrast: PairContrast, aspect: Aspect) -> str | None:
    """Give the direction or size of an aspect, or return None if there is nothing to add."""
    claim = Claim(ClaimType.DIRECTION, contrast, aspect.channels, kind=aspect.kind)
    size = aspect.size or 0
    if aspect.kind == "coupling":
        channels = " and ".join(map(contrast.channels.name, aspect.channels))
        return Sentence(
            f"the correlation of {channels} is {higher_or_lower(size)} for {contrast.second_name}",
            claim._replace(sign=int(np.sign(size))),
        )
    if aspect.kind == "timing":
        least, most = sorted([size / _ABOUT, size * _ABOUT])
        return Sentence(
            f"{contrast.second_name} is {_lag_in_words(contrast.axis, size)}",
            claim._replace(type=ClaimType.LAG, interval=(least, most)),
        )
    if aspect.ratio is None or not excludes_one(aspect.ratio):
        return None
    if aspect.kind == "spread":
        if any(finding.ratio for finding in contrast.findings_in(aspect.channels[0])):
            return None  # the regions give ratios of their own
        ratio = varies_more(contrast, aspect.ratio, claim)
        return Sentence(f"over the whole curve, {ratio}", ratio)
    sign = 1 if aspect.ratio[0] > 1 else -1
    group = contrast.second_name if sign > 0 else contrast.first_name
    part = "that rhythm is" if aspect.kind == "rhythm" else "the fast wiggles are"
    return Sentence(f"{part} stronger for {group}", claim._replace(sign=sign))


def _lag_in_words(axis: Axis, lag_in_points: float) -> str:
    step = even_step(axis)
    has_only_names = bool(axis.labels) and not axis.unit
    if step == 0 or has_only_names:
        lag = lag_in_points
        unit = "points"
    else:
        lag = lag_in_points * step
        unit = axis.unit or ("points" if abs(step) == 1 else "on the axis")
    return f"{'later' if lag > 0 else 'earlier'} by about {significant_digits(abs(lag), 2)} {unit}"


def _is_only_slight_roughness(contrast: PairContrast, aspects: tuple[Aspect, ...]) -> bool:
    if [aspect.kind for aspect in aspects] != ["roughness"] or speaks_of_means(contrast):
        return False
    (roughness,) = aspects
    was_described = roughness.ratio is not None and excludes_one(roughness.ratio)
    return was_described and 0 < (roughness.share or 0) < _SLIGHT_SHARE
