"""In what two groups differ, such as their means, timing or spread, in plain words."""

from collections.abc import Iterator

from mixproj_core.output.view.contrast import higher_or_lower
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.results.places import Aspect
from mixproj_core.study.axis import Axis

from .findings import excludes_one, varies_more
from .numbers import significant_digits
from .phrases import joined_with_and, upper_first
from .places import even_step, place

_NAMES = {
    "means": "the means",
    "timing": "the timing",
    "spread": "the spread",
    "roughness": "the roughness",
    "spread or roughness": "the spread or the roughness (these data do not tell which)",
    "rhythm": "the strength of a rhythm",
    "coupling": "how the channels move together",
}
_TINY_SHARE = 0.15  # of the curves' standard deviation


def aspects_in_words(contrast: PairContrast) -> Iterator[str]:
    """Yield sentences on what a pair differs in. There are none unless it is shown to differ."""
    aspects = contrast.pair.aspects
    if aspects is None:
        return
    names = _names(contrast, aspects)
    if not names:
        yield "No one kind of difference stands out."
        return
    yield f"As a description, the evidence lies in {joined_with_and(names)}."
    for aspect in aspects:
        if sentence := _sentence_on(contrast, aspect):
            yield sentence
    if aspects and all(_is_tiny(aspect) for aspect in aspects):
        largest_share = max(aspect.share or 0 for aspect in aspects)
        percent = significant_digits(100 * largest_share, 1)
        yield (
            f"The difference found is tiny beside the curves' own variation: about {percent}% of "
            "their standard deviation."
        )


def speaks_of_means(contrast: PairContrast) -> bool:
    """Return whether anything in the answer on a pair speaks of a difference of means."""
    band = contrast.difference
    if band is None:
        return True  # without a band, nothing can be said against one
    return (
        any(aspect.kind in ("means", "timing") for aspect in contrast.pair.aspects or ())
        or any(finding.kind == "location" for finding in contrast.findings)
        or bool(((band.low > 0) | (band.high < 0)).any())
    )


def _names(contrast: PairContrast, aspects: tuple[Aspect, ...]) -> list[str]:
    """Return the name of each kind of aspect once, and then of the first rhythm in the means."""
    names = list(dict.fromkeys(_NAMES[aspect.kind] for aspect in aspects))
    rhythms = [
        finding
        for finding in contrast.findings
        if finding.domain == "frequency" and finding.kind == "location"
    ]
    if rhythms:
        names.append(f"a rhythm at {place(contrast.axis, rhythms[0])}")
    return names


def _sentence_on(contrast: PairContrast, aspect: Aspect) -> str | None:
    """Give the size of an aspect, or return None if there is nothing to add to its name."""
    channel_names = [contrast.channels.name(channel) for channel in aspect.channels]
    size = aspect.size or 0
    if aspect.kind == "coupling":
        return (
            f"The correlation of {' and '.join(channel_names)} is {higher_or_lower(size)} in "
            f"{contrast.y.name!r}, by about {abs(size):.2g}."
        )
    clause: str | None
    if aspect.kind == "timing":
        clause = (
            "a shift in time explains the means much better than a change of height: "
            f"{contrast.y.name!r} is {_lag_in_words(contrast.axis, size)}"
        )
    else:
        clause = _clause_on_variation(contrast, aspect)
    if clause is None:
        return None
    if contrast.channels.are_several:
        return f"In {channel_names[0]}, {clause}."
    return f"{upper_first(clause)}."


def _clause_on_variation(contrast: PairContrast, aspect: Aspect) -> str | None:
    if aspect.ratio is None:
        return None
    if aspect.kind == "spread":
        if any(finding.ratio for finding in contrast.findings_in(aspect.channels[0])):
            return None  # the regions give ratios of their own
        part = "over the whole curve"
    elif aspect.kind == "rhythm":
        part = "in that rhythm"
    elif excludes_one(aspect.ratio):
        part = "in its fast wiggles"
    else:
        part = "in the fast wiggles"
    return f"{part}, {varies_more(contrast, aspect.ratio)}"


def _lag_in_words(axis: Axis, lag_in_points: float) -> str:
    step = even_step(axis)
    has_only_names = bool(axis.labels) and not axis.unit
    if step == 0 or has_only_names:
        lag = lag_in_points
        size = f"{abs(lag):.2g} points"
    else:
        lag = lag_in_points * step
        unit = axis.unit or ("points" if abs(step) == 1 else "on the axis")
        size = f"{significant_digits(abs(lag), 2)} {unit}"
    return f"{'later' if lag > 0 else 'earlier'} by about {size}"


def _is_tiny(aspect: Aspect) -> bool:
    has_known_size = aspect.kind != "spread or roughness"  # its size depends on which
    return has_known_size and 0 < (aspect.share or 0) < _TINY_SHARE
