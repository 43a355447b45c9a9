"""A contrast with its band and regions, as a small SVG for the page.

A page may hold hundreds of these. Matplotlib would take seconds over them, and one picture of
them all could neither reflow on a phone nor break between printed pages.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

import numpy as np
from matplotlib.ticker import MaxNLocator

from mixproj_core._common.types import Floats
from mixproj_core.output.figures.axis import abscissa, named_ticks, point_edges
from mixproj_core.output.figures.log_axis import round_numbers
from mixproj_core.output.view.contrast import Contrast
from mixproj_core.output.view.scale import Scale
from mixproj_core.study.axis import Axis

# In pixels:
_LEFT_MARGIN = 42
_TOP_MARGIN = 6
_RIGHT_MARGIN = 4
_BOTTOM_MARGIN = 20
_TICK_LENGTH = 3
_HALF_A_CHARACTER = 3.6
_CHARACTER_WITH_SPACING = 8
_NUMBER_WITH_SPACING = 50

_MOST_POINTS = 600
_MOST_VALUE_STEPS = 5  # between ticks
_LONGEST_VALUE_LABEL = 5  # characters; a longer one is squeezed into the margin
_TICK_DIGITS = range(4, 16)
_LARGEST_LOGARITHM = 300  # so that a ratio of two limits stays finite
_PADDING = 0.04  # above and below the band, as a share of its range


@dataclass(frozen=True)
class _Canvas:
    """A picture's size, and the map from the data's coordinates to its pixels."""

    width: int
    height: int
    positions: Floats
    lowest: float
    highest: float

    @property
    def right(self) -> int:
        return self.width - _RIGHT_MARGIN

    @property
    def bottom(self) -> int:
        return self.height - _BOTTOM_MARGIN

    def x(self, position: Floats | float) -> Floats:
        limits = self.positions.min(), self.positions.max()
        return np.asarray(np.interp(position, limits, (_LEFT_MARGIN, self.right)))

    def y(self, value: Floats | float) -> Floats:
        return np.asarray(np.interp(value, (self.lowest, self.highest), (self.bottom, _TOP_MARGIN)))


def band_svg(contrast: Contrast, channel: int, width: int, height: int) -> str:
    """Return one channel of a contrast as an SVG, whose classes the page's style sheet colours."""
    estimate, low, high = contrast.band(channel)
    low = np.where(np.isfinite(low), low, estimate)
    high = np.where(np.isfinite(high), high, estimate)
    lowest = min(low.min(), 0.0)
    highest = max(high.max(), 0.0)
    padding = _PADDING * (highest - lowest) or 1.0
    canvas = _Canvas(width, height, abscissa(contrast.axis), lowest - padding, highest + padding)
    title = escape(f"{contrast.title}, with its band and regions")
    parts = [
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}">',
        *_regions(canvas, contrast, channel),
        _polygon(canvas, "band", low, high),
        _polygon(canvas, "estimate", estimate, estimate),
        *_axes(canvas, contrast),
        "</svg>",
    ]
    return "".join(parts)


def _regions(canvas: _Canvas, contrast: Contrast, channel: int) -> Iterator[str]:
    edges = canvas.x(point_edges(contrast.axis))
    for region in contrast.regions_in(channel):
        left, right = sorted(edges[[region.first, region.last + 1]])
        yield (
            f'<rect class="{region.kind}" x="{left:.1f}" y="{_TOP_MARGIN}" '
            f'width="{max(right - left, 1):.1f}" height="{canvas.bottom - _TOP_MARGIN}"/>'
        )


def _polygon(canvas: _Canvas, css_class: str, lower: Floats, upper: Floats) -> str:
    """Return the area between two curves, thinned by each bin's extremes so as to lose no spike."""
    bin_width = math.ceil(len(canvas.positions) / _MOST_POINTS)
    starts = np.arange(0, len(canvas.positions), bin_width)
    positions = canvas.positions[starts]
    lower = np.minimum.reduceat(lower, starts)
    upper = np.maximum.reduceat(upper, starts)
    # Along the upper curve, and back along the lower.
    xs = canvas.x(np.r_[positions, positions[::-1]])
    ys = canvas.y(np.r_[upper, lower[::-1]])
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    return f'<polygon class="{css_class}" points="{points}"/>'


def _axes(canvas: _Canvas, contrast: Contrast) -> Iterator[str]:
    """Yield the line of zero, the labels of the ticks, and one path of the frame and the ticks."""
    yield f'<path class="zero" d="M{_LEFT_MARGIN},{canvas.y(0):.1f}H{canvas.right}"/>'
    frame = f"M{_LEFT_MARGIN},{_TOP_MARGIN}V{canvas.bottom}H{canvas.right}"
    for value, label in _value_ticks(canvas, contrast.scale).items():
        frame += f"M{_LEFT_MARGIN},{canvas.y(value):.1f}h-{_TICK_LENGTH}"
        yield _value_label(canvas, value, label)
    for position, label in _position_ticks(canvas, contrast.axis).items():
        frame += f"M{canvas.x(position):.1f},{canvas.bottom}v{_TICK_LENGTH}"
        yield _position_label(canvas, position, label)
    yield f'<path class="frame" d="{frame}"/>'


def _value_ticks(canvas: _Canvas, scale: Scale) -> dict[float, str]:
    if not scale.is_log:
        return _round_ticks(canvas.lowest, canvas.highest, _MOST_VALUE_STEPS)
    limits = np.clip([canvas.lowest, canvas.highest], -_LARGEST_LOGARITHM, _LARGEST_LOGARITHM)
    return {math.log(ratio): f"{ratio:g}" for ratio in round_numbers(*np.exp(limits))}


def _value_label(canvas: _Canvas, value: float, label: str) -> str:
    attributes = f'x="{_LEFT_MARGIN - 5}" y="{canvas.y(value) + 3.5:.1f}" text-anchor="end"'
    if len(label) > _LONGEST_VALUE_LABEL:
        attributes += f' textLength="{_LEFT_MARGIN - 6}" lengthAdjust="spacingAndGlyphs"'
    return f"<text {attributes}>{label}</text>"


def _position_label(canvas: _Canvas, position: float, label: str) -> str:
    half_width = _HALF_A_CHARACTER * len(label)
    x = np.clip(canvas.x(position), half_width, canvas.width - half_width)  # inside the picture
    return f'<text x="{x:.1f}" y="{canvas.bottom + 15}" text-anchor="middle">{escape(label)}</text>'


def _position_ticks(canvas: _Canvas, axis: Axis) -> dict[float, str]:
    if ticks := named_ticks(axis, canvas.width // _CHARACTER_WITH_SPACING):
        return ticks
    most_steps = canvas.width // _NUMBER_WITH_SPACING
    return _round_ticks(canvas.positions.min(), canvas.positions.max(), most_steps)


def _round_ticks(low: float, high: float, most_steps: int) -> dict[float, str]:
    """Return round values in a range, labelled with enough digits to tell them apart."""
    candidates = MaxNLocator(most_steps, steps=[1, 2, 5, 10]).tick_values(low, high)
    values = [float(value) for value in candidates if low <= value <= high]
    for digits in _TICK_DIGITS:
        if len({f"{value:.{digits}g}" for value in values}) == len(values):
            break
    return {value: f"{value:z.{digits}g}".replace("-", "\N{MINUS SIGN}") for value in values}
