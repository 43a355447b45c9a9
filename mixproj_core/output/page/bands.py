"""The section of the page that shows any contrasts with their bands, and lists their findings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

from mixproj_core.output.figures.contrast import channels_to_show
from mixproj_core.output.figures.names import shortened
from mixproj_core.output.view.contrast import AnyContrast, Contrast

from .band_svg import band_svg
from .findings_table import FindingsTable
from .markup import aside, tag

_LONGEST_CHANNEL_NAME = 30
# The width and height of a panel, by the number of panels in a block.
_PANEL_SIZES = {1: (520, 170), 2: (320, 150)}
_SIZE_AMONG_MANY = 230, 130


@dataclass(frozen=True)
class Block(Generic[AnyContrast]):
    """Contrasts that share a grid of small figures, and the table of findings under it."""

    heading: str | None  # None for a block that goes on under the last heading
    contrasts: Sequence[AnyContrast]
    drawn: Sequence[AnyContrast]
    note: str | None  # on what the figures leave out


def bands_section(
    legend: str,
    blocks: Sequence[Block[AnyContrast]],
    findings_table: FindingsTable[AnyContrast],
    *,
    with_titles: bool,
) -> list[str]:
    """Return the section, or nothing if there are no blocks.

    `with_titles` says whether each figure's caption names its contrast.
    """
    if not blocks:
        return []
    parts = ["<h2>Where, and by how much</h2>", aside(legend)]
    for block in blocks:
        if block.heading:
            parts.append(tag("h3", block.heading))
        if block.drawn:
            parts.append(_figures(block.drawn, with_titles))
            if block.note:
                parts.append(aside(block.note))
        parts += findings_table.html(block.contrasts)
    return parts


def _figures(contrasts: Sequence[Contrast], with_titles: bool) -> str:
    """Return a grid with a small figure for each contrast, in each channel that fits."""
    panels = []
    for contrast in contrasts:
        panels += [(contrast, channel) for channel in channels_to_show([contrast])]
    width, height = _PANEL_SIZES.get(len(panels), _SIZE_AMONG_MANY)
    figures = [
        f"<figure>{_caption(contrast, channel, with_titles)}"
        f"{band_svg(contrast, channel, width, height)}</figure>"
        for contrast, channel in panels
    ]
    css_class = "bands" if len(panels) in _PANEL_SIZES else "bands many"
    return f'<div class="{css_class}">{"".join(figures)}</div>'


def _caption(contrast: Contrast, channel: int, with_title: bool) -> str:
    names = []
    if with_title:
        names.append(contrast.quoted_title)
    if contrast.channels.are_several:
        names.append(shortened(contrast.channels.name(channel), _LONGEST_CHANNEL_NAME))
    caption = "; ".join(names)
    return tag("figcaption", caption) if caption else ""
