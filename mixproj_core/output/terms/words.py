"""A term's regions and contrasts in plain words."""

from collections.abc import Iterator

from mixproj_core._common.rounding import index_of_largest, without_rounding_error
from mixproj_core._common.wording import listed
from mixproj_core.output.words import NO_REGION, claims, in_a_row, place, upper_first, with_interval
from mixproj_core.results.places import Finding

from .view import TermView, clearest

_MOST_PLACES = 4


def regions(view: TermView) -> str:
    """Where a term is not zero."""
    by_channel: dict[int, list[str]] = {}
    for f in view.findings:
        opening = "from" if f.last > f.first else "at"
        opening = opening if f.domain == "time" else "in a rhythm at"
        by_channel.setdefault(view.index(f), []).append(f"{opening} {place(view.axis, f)}")
    if not by_channel:
        return NO_REGION
    if len(by_channel) > _MOST_PLACES:
        names = listed(list(map(view.channel_name, by_channel)))
        return f"It has regions in {len(by_channel)} channels: {names}."
    parts = [
        in_a_row(places) + f" in {view.channel_name(channel)}" * (view.n_channels > 1)
        for channel, places in by_channel.items()
    ]
    return f"It lies {'; '.join(parts)}."


def _change(view: TermView, along: str, held: str, point: tuple[int, int]) -> float:
    """How much the second level of `held` changes along the other factor, at one point."""
    assert view.effect is not None
    wanted = {along: view.effect.pairs[along]}, {held: view.effect.pairs[held][1]}
    (own,) = (e for e in view.term.simple_effects if (e.pairs, e.at) == wanted)
    return float(own.difference.estimate.reshape(len(view.axis.positions), -1)[point])


def _of_two_pairs(view: TermView, sign: int, point: tuple[int, int]) -> str:
    assert view.effect is not None
    held, along = sorted(view.effect.pairs, key=lambda name: name in view.result.within)
    (start, end), (first, second) = view.levels(along), view.levels(held)
    if view.effect.at:
        how = "higher" if sign > 0 else "lower"
        return f"the change from {start} to {end} is {how} in {second} than in {first}"
    rises = _change(view, along, held, point) > 0
    verb = f"{'rises' if rises else 'falls'} {'more' if rises == (sign > 0) else 'less'}"
    return f"from {start} to {end}, {second} {verb} than {first}"


def _statement(view: TermView, sign: int, point: tuple[int, int]) -> str:
    assert view.effect is not None
    pairs, slopes, how = view.effect.pairs, view.effect.slopes, "higher" if sign > 0 else "lower"
    if (len(pairs), len(slopes)) == (2, 0):
        return _of_two_pairs(view, sign, point)
    if len(pairs) == 1 and len(slopes) < 2:
        first, second = view.levels(*pairs)
        if slopes:
            return f"the slope on {slopes[0]!r} is {how} in {second} than in {first}"
        return f"{second} is {how} than {first}"
    if len(slopes) == 1 and not pairs:
        return f"with each unit of {slopes[0]!r}, the curves {'rise' if sign > 0 else 'fall'}"
    name = view.title.removesuffix(f", in {view.held}")
    return (
        f"the {'contrast ' * bool(pairs or slopes)}{name} is "
        f"{'above' if sign > 0 else 'below'} zero"
    )


def _sentences(view: TermView, finding: Finding) -> Iterator[str]:
    channel = view.index(finding)
    within = [view.channel_name(channel)] * (view.n_channels > 1) + [view.held] * bool(view.held)
    for claim in claims(view, finding):
        text = f"{_statement(view, claim.sign, (claim.peak, channel))} {claim.words}."
        yield f"In {', in '.join(within)}, {text}" if within else upper_first(text)


def _clearest_findings(view: TermView, most: int | None) -> list[Finding]:
    """Those that are largest beside their band, in their own order."""

    def width(f: Finding) -> float:
        return without_rounding_error(((f.high or 0) - (f.low or 0)) / abs(f.size or 1))

    chosen = sorted(view.findings, key=width)[:most]
    return [finding for finding in view.findings if finding in chosen]


def follow_up(views: list[TermView], most: int | None) -> list[str]:
    """The clearest contrasts first get a line each, and then further ones."""
    clear = [view for view in views if view.findings]
    shown, lines, n_said = clearest(clear, most), [], 0
    for view in shown:
        findings = _clearest_findings(view, most and most // len(shown))
        lines += [sentence for finding in findings for sentence in _sentences(view, finding)]
        n_said += len(findings)
    more = sum(len(view.findings) for view in clear) - n_said
    return lines + [f"And {more:,} more, in the table of regions."] * bool(more)


def largest_contrast(term: TermView) -> str:
    """For a term in which no band excludes zero."""
    (view,) = clearest(term.contrasts, 1)
    point, channel = divmod(index_of_largest(view.clarity), view.n_channels)
    size = with_interval(*(array[point] for array in view.band(channel)))
    within = f" in {view.channel_name(channel)}" * (view.n_channels > 1)
    return (
        f"No band excludes zero. The clearest contrast, {view.title}, is {size} at "
        f"{view.axis.label(point)}{within}."
    )
