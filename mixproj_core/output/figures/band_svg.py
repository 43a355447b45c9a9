"""A difference with its band and regions, as a small SVG for the report.

A report may hold hundreds of these. Matplotlib would take seconds over them, and one picture of
them all could neither reflow on a phone nor break between printed pages.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

import numpy as np
from matplotlib.ticker import MaxNLocator

from mixproj_core._common.types import Floats
from mixproj_core.output.view import Banded
from mixproj_core.study.axis import Axis

from .contrast import abscissa, named_ticks, region_edges

_LEFT, _TOP, _RIGHT, _BOTTOM = 42, 6, 4, 20  # margins
_HALF_A_CHARACTER = 3.6
_MOST_POINTS = 600


def _round_ticks(low: float, high: float, count: int) -> dict[float, str]:
    values = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)
    inside = [float(value) for value in values if low <= value <= high]
    for digits in range(4, 16):
        if len({f"{value:.{digits}g}" for value in inside}) == len(inside):
            break
    return {v: f"{v:z.{digits}g}".replace("-", "\N{MINUS SIGN}") for v in inside}


def _envelope(at: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """Few enough points to draw, without losing a spike."""
    starts = np.arange(0, len(at), -(-len(at) // _MOST_POINTS))
    return at[starts], np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)


@dataclass(frozen=True)
class _Canvas:
    """From the data's coordinates to the picture's."""

    width: int
    height: int
    at: Floats
    limits: tuple[float, float]

    @property
    def right(self) -> int:
        return self.width - _RIGHT

    @property
    def bottom(self) -> int:
        return self.height - _BOTTOM

    def x(self, position: Floats | float) -> Floats:
        return np.asarray(np.interp(position, (self.at.min(), self.at.max()), (_LEFT, self.right)))

    def y(self, value: Floats | float) -> Floats:
        return np.asarray(np.interp(value, self.limits, (self.bottom, _TOP)))

    def outline(self, name: str, lower: Floats, upper: Floats) -> str:
        where, lower, upper = _envelope(self.at, lower, upper)
        corners = zip(
            self.x(np.r_[where, where[::-1]]), self.y(np.r_[upper, lower[::-1]]), strict=True
        )
        points = " ".join(f"{across:.1f},{down:.1f}" for across, down in corners)
        return f'<polygon class="{name}" points="{points}"/>'


def _regions(canvas: _Canvas, contrast: Banded, channel: int) -> Iterator[str]:
    edges = canvas.x(region_edges(contrast.axis))
    for finding in contrast.findings:
        if finding.domain == "time" and contrast.index(finding) == channel:
            start, stop = sorted(edges[[finding.first, finding.last + 1]])
            yield (
                f'<rect class="{finding.kind}" x="{start:.1f}" y="{_TOP}" '
                f'width="{max(stop - start, 1):.1f}" height="{canvas.bottom - _TOP}"/>'
            )


def _axes(canvas: _Canvas, axis: Axis) -> Iterator[str]:
    at, width, bottom = canvas.at, canvas.width, canvas.bottom
    yield f'<path class="zero" d="M{_LEFT},{canvas.y(0):.1f}H{canvas.right}"/>'
    frame = f"M{_LEFT},{_TOP}V{bottom}H{canvas.right}"
    for value, label in _round_ticks(*canvas.limits, 5).items():
        frame += f"M{_LEFT},{canvas.y(value):.1f}h-3"
        squeeze = f' textLength="{_LEFT - 6}" lengthAdjust="spacingAndGlyphs"' * (len(label) > 5)
        yield (
            f'<text x="{_LEFT - 5}" y="{canvas.y(value) + 3.5:.1f}" text-anchor="end"{squeeze}>'
            f"{label}</text>"
        )
    ticks = named_ticks(axis, width // 8) or _round_ticks(at.min(), at.max(), width // 50)
    for position, label in ticks.items():
        across, reach = canvas.x(position), _HALF_A_CHARACTER * len(label)
        frame += f"M{across:.1f},{bottom}v3"
        yield (
            f'<text x="{np.clip(across, reach, width - reach):.1f}" y="{bottom + 15}" '
            f'text-anchor="middle">{escape(label)}</text>'
        )
    yield f'<path class="frame" d="{frame}"/>'


def band_svg(contrast: Banded, channel: int, width: int, height: int) -> str:
    """The page's style sheet gives the classes their colours."""
    estimate, low, high = contrast.band(channel)
    low, high = (np.where(np.isfinite(end), end, estimate) for end in (low, high))
    floor, ceiling = min(low.min(), 0.0), max(high.max(), 0.0)
    margin = 0.04 * (ceiling - floor) or 1.0
    canvas = _Canvas(width, height, abscissa(contrast.axis), (floor - margin, ceiling + margin))
    parts = [
        *_regions(canvas, contrast, channel),
        canvas.outline("band", low, high),
        canvas.outline("estimate", estimate, estimate),
        *_axes(canvas, contrast.axis),
    ]
    title = escape(f"{contrast.title}, with its band and regions")
    opening = f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}">'
    return "".join([opening, *parts, "</svg>"])
