"""The one style of every figure: Okabe-Ito colours, backed up by markers and dashes."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core._common.atomic_files import replacing
from mixproj_core._common.types import Floats

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
BLACK = "#222222"
GREY = "#8A8A8A"
COLOURS = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK]
MARKERS = "osD^vPX"
DASHES = ["-", "--", "-.", ":"]

# A law keeps its colour and marker from figure to figure. These are indices into the lists above.
_SLOTS = {"Haar": 0, "Fourier": 1, "Mixture": 2, "H-F": 2, "FPCA": 3, "H-F-P": 4, "Adaptive": 6}

_PAGE_WIDTH = 7.2  # inches
_SETTINGS: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11.5,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "figure.dpi": 160,
    "figure.facecolor": "white",
    "font.size": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.7,
    "lines.markersize": 5.5,
}


class ShownOnce(Figure):
    """A figure that a notebook shows once, whether or not it is the value of the cell."""

    def png(self) -> bytes:
        """Return the figure as a PNG image."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=self.dpi)
        return buffer.getvalue()

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        plt.close(self)
        publish_display_data({"image/png": self.png(), "text/plain": "<Figure>"})  # type: ignore[no-untyped-call]


@contextmanager
def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, **options: Any
) -> Iterator[tuple[Figure, Any]]:
    """Yield a figure as wide as the page, and its axes. Draw inside the block."""
    with plt.rc_context(_SETTINGS):
        size = _PAGE_WIDTH, height
        yield plt.subplots(rows, columns, figsize=size, FigureClass=ShownOnce, **options)


@contextmanager
def blank_figure(height: float) -> Iterator[Figure]:
    """Yield a figure like that of `panels` without any axes, for a layout of the caller's own."""
    with panels(height=height) as (figure, axes):
        axes.remove()
        yield figure


def line_style(index: int) -> dict[str, Any]:
    """Return the colour and dashes of the group with this index."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def look(name: str, position: int = 0) -> dict[str, Any]:
    """Return the colour, marker and dashes of a law, or else of the series at this position."""
    slot = _SLOTS.get(name, position) % len(COLOURS)
    return line_style(slot) | {"marker": MARKERS[slot]}


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def draw_cdf(axes: Axes, values: Floats, **line: Any) -> None:
    """Draw the empirical distribution function of the values, with these line properties."""
    ordered = np.sort(values)
    heights = np.arange(len(ordered) + 1) / len(ordered)
    axes.step(np.r_[ordered[0], ordered], heights, where="post", **line)


def legend_below(figure: Figure, *axes: Axes, columns: int = 4) -> None:
    """Add one legend for several panels, where it cannot cover any data. No label repeats."""
    entries: dict[str, Any] = {}
    for panel in axes:
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure to a file, and close it. A failure leaves an earlier file whole."""
    try:
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=figure.dpi)
    finally:
        plt.close(figure)
