"""In what two groups differ, and in what they are not shown to, in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from mixproj_core._common.rounding import index_of_largest, without_rounding_error
from mixproj_core.results.places import Aspect

from .view import Banded, Contrast
from .words import even_step, excludes_one, in_a_row, place, upper_first, varies_more

_NAMES = {
    "means": "the means",
    "timing": "the timing",
    "spread": "the spread",
    "roughness": "the roughness",
    "spread or roughness": "the spread or the roughness (these data do not tell which)",
    "rhythm": "the strength of a rhythm",
    "coupling": "how the channels move together",
}
_TINY = 0.15  # standard deviations
_MOST_BOUNDS = 3  # channels


def _lag(contrast: Contrast, points: float) -> str:
    axis, step = contrast.axis, even_step(contrast.axis)
    if not step or (axis.labels and not axis.unit):
        return f"{'later' if points > 0 else 'earlier'} by about {abs(points):.2g} points"
    lag = points * step
    size = np.format_float_positional(abs(lag), 2, fractional=False, trim="-")
    unit = axis.unit or ("points" if abs(step) == 1 else "on the axis")
    return f"{'later' if lag > 0 else 'earlier'} by about {size} {unit}"


def _regions_give_ratios(contrast: Contrast, aspect: Aspect) -> bool:
    return any(f.ratio and contrast.index(f) == aspect.channels[0] for f in contrast.findings)


def _detail(contrast: Contrast, aspect: Aspect) -> str | None:
    y, names = repr(contrast.names[1]), list(map(contrast.channel_name, aspect.channels))
    if aspect.kind == "coupling":
        how = "higher" if (aspect.size or 0) > 0 else "lower"
        return (
            f"The correlation of {' and '.join(names)} is {how} in {y}, by about "
            f"{abs(aspect.size or 0):.2g}."
        )
    if aspect.kind == "timing":
        text = (
            "a shift in time explains the means much better than a change of height: "
            f"{y} is {_lag(contrast, aspect.size or 0)}"
        )
    elif aspect.ratio is None or (
        aspect.kind == "spread" and _regions_give_ratios(contrast, aspect)
    ):
        return None
    elif aspect.kind == "spread":
        text = f"over the whole curve, {varies_more(contrast, aspect.ratio)}"
    else:
        whose = "its" if excludes_one(aspect.ratio) else "the"
        part = "in that rhythm" if aspect.kind == "rhythm" else f"in {whose} fast wiggles"
        text = f"{part}, {varies_more(contrast, aspect.ratio)}"
    return f"In {names[0]}, {text}." if contrast.n_channels > 1 else f"{upper_first(text)}."


def _is_tiny(aspect: Aspect) -> bool:
    is_known = aspect.kind != "spread or roughness"  # its size depends on which
    return is_known and 0 < (aspect.share or 0) < _TINY


def evidence(contrast: Contrast) -> Iterator[str]:
    if (aspects := contrast.pair.aspects) is None:
        return
    rhythms = [f for f in contrast.findings if f.domain == "frequency" and f.kind == "location"]
    names = [_NAMES[aspect.kind] for aspect in aspects]
    names += [f"a rhythm at {place(contrast.axis, finding)}" for finding in rhythms[:1]]
    if not (names := list(dict.fromkeys(names))):
        yield "No one kind of difference stands out."
        return
    yield f"As a description, the evidence lies in {in_a_row(names)}."
    yield from filter(None, (_detail(contrast, aspect) for aspect in aspects))
    if aspects and all(map(_is_tiny, aspects)):
        share = max(aspect.share or 0 for aspect in aspects)
        percent = np.format_float_positional(100 * share, 1, fractional=False, trim="-")
        yield (
            f"The difference found is tiny beside the curves' own variation: about {percent}% of "
            "their standard deviation."
        )


def shows_means(contrast: Contrast) -> bool:
    """Whether anything in the answer speaks of a difference of means."""
    band, kinds = contrast.difference, {aspect.kind for aspect in contrast.pair.aspects or ()}
    return bool(
        band is None
        or kinds & {"means", "timing"}
        or any(finding.kind == "location" for finding in contrast.findings)
        or ((band.low > 0) | (band.high < 0)).any()
    )


def ruled_out(contrasts: Sequence[Banded], what: str = "difference of means") -> str | None:
    """The largest difference of means that the bands of these pairs allow, at any point."""
    first = contrasts[0]
    n_channels = first.n_channels
    bounds = [np.abs([each.band(c)[1:] for each in contrasts]).max() for c in range(n_channels)]
    if not np.isfinite(bounds).all():
        return None
    sizes = [f"{_rounded_up(bound):g}" for bound in bounds]
    if n_channels > _MOST_BOUNDS:
        widest = index_of_largest(bounds)
        sizes = [f"{sizes[widest]} in {first.channel_name(widest)}, and less in the other channels"]
    elif n_channels > 1:
        sizes = [f"{size} in {first.channel_name(c)}" for c, size in enumerate(sizes)]
    return f"The band rules out a {what} larger than {in_a_row(sizes)}."


def _rounded_up(bound: float) -> float:
    bound = without_rounding_error(bound)
    step = 10.0 ** (np.floor(np.log10(bound or 1)) - 1)
    return float(np.ceil(without_rounding_error(bound / step)) * step)
