"""What it means that a contrast of a model has a sign, in the user's names for its levels."""

import numpy as np

from mixproj_core.output.view.contrast import higher_or_lower
from mixproj_core.output.view.terms import TermContrast

from .claims import Claim, ClaimType, Sentence


def direction_of(contrast: TermContrast, sign: int, points: tuple[int, ...], channel: int) -> str:
    """Say what this sign means at these points, as in "arm 'b' is higher than 'a'"."""
    how = higher_or_lower(sign)
    match list(contrast.effect.pairs), list(contrast.effect.slopes):
        case [factor], []:
            first, second = contrast.compared_levels(factor)
            return f"{second} is {how} than {first}"
        case [factor], [slope]:
            first, second = contrast.compared_levels(factor)
            return f"the slope on {slope!r} is {how} for {second} than for {first}"
        case [], [slope]:
            return f"with each unit of {slope!r}, the curves {'rise' if sign > 0 else 'fall'}"
        case [_, _], []:
            return _direction_of_interaction(contrast, sign, points, channel)
        case [], []:
            subject = f"the {contrast.scale.mean}"
        case _:
            subject = f"the contrast {contrast.named_formula}"
    return f"{subject} is {'above' if sign > 0 else 'below'} {contrast.scale.no_difference}"


def _direction_of_interaction(
    contrast: TermContrast, sign: int, points: tuple[int, ...], channel: int
) -> str:
    """Word a difference of differences, as a change if one factor is within subjects.

    It speaks of a rise or a fall only if the bands show that both levels make it.
    """
    within = contrast.result.within
    scale = contrast.scale
    between, along = sorted(contrast.effect.pairs, key=lambda name: name in within)
    first, second = contrast.compared_levels(between)
    start, end = contrast.levels_from_to(along)
    comparison = f"is {higher_or_lower(sign)} for {second} than for {first}"
    if along not in within:
        return f"the {scale.difference} in {along}, {end} {scale.minus} {start}, {comparison}"

    changes = contrast.simple_effects_along(along, at_each_of=between)
    for way, verb in (1, "rises"), (-1, "falls"):
        if changes and all(_is_clear(each, way, points, channel) for each in changes):
            degree = "more" if way == sign else "less"
            if scale.is_log:
                degree = f"relatively {degree}"
            return Sentence(
                f"from {along} {start} to {end}, {second} {verb} {degree} than {first}",
                *(Claim(ClaimType.CHANGE, each, (channel,), points, way) for each in changes),
            )
    change = "relative change" if scale.is_log else "change"
    return f"the {change} from {along} {start} to {end} {comparison}"


def _is_clear(change: TermContrast, sign: int, points: tuple[int, ...], channel: int) -> bool:
    """Return whether the band has this sign at most of the points."""
    _, low, high = change.band(channel)
    is_clear = low > 0 if sign > 0 else high < 0
    return bool(np.mean(is_clear[list(points)]) > 0.5)
