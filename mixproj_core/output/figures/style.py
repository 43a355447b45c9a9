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

BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#222222", "#8A8A8A"
COLOURS = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK]
MARKERS = "osD^vPX"
DASHES = ["-", "--", "-.", ":"]

# A law keeps its colour and marker from figure to figure.
_SLOTS = {"Haar": 0, "Fourier": 1, "Mixture": 2, "H-F": 2, "FPCA": 3, "H-F-P": 4, "Adaptive": 6}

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
        yield plt.subplots(rows, columns, figsize=(7.2, height), FigureClass=ShownOnce, **options)


def look(name: str, position: int = 0) -> dict[str, Any]:
    """Colour, marker and dashes for a law, or for the series at this position."""
    slot = _SLOTS.get(name, position) % len(COLOURS)
    return {"color": COLOURS[slot], "marker": MARKERS[slot], "linestyle": DASHES[slot % 4]}


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def draw_band(axes: Axes, grid: Floats, mean: Floats, std: Floats, name: str, slot: int) -> None:
    colour = COLOURS[slot % len(COLOURS)]
    axes.fill_between(grid, mean - std, mean + std, color=colour, alpha=0.16, linewidth=0)
    axes.plot(grid, mean, color=colour, linestyle=DASHES[slot % len(DASHES)], label=literal(name))


def draw_cdf(axes: Axes, values: Floats, **line: Any) -> None:
    ordered = np.sort(values)
    heights = np.arange(len(ordered) + 1) / len(ordered)
    axes.step(np.r_[ordered[0], ordered], heights, where="post", **line)


def legend_below(figure: Figure, *axes: Axes, columns: int = 4) -> None:
    """One legend for several panels, where it cannot cover any data."""
    entries = {
        label: handle
        for panel in axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    try:
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=figure.dpi)
    finally:
        plt.close(figure)
