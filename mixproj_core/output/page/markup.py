"""Small pieces of HTML. All text passes through `escape`."""

import base64
import io
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

# The browser sets the text, so it shows any script. The salt makes the SVG's ids repeatable.
_SVG_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "mixproj"}


def tag(name: str, text: str, css_class: str = "") -> str:
    """Return an element that holds this text."""
    opening = f'{name} class="{css_class}"' if css_class else name
    return f"<{opening}>{escape(text)}</{name}>"


def aside(text: str) -> str:
    """Return a paragraph in small print."""
    return tag("p", text, "aside")


def bullets(items: Iterable[str], css_class: str = "") -> str:
    """Return a list of bullet points, or nothing if there are no items."""
    content = "".join(tag("li", item) for item in items)
    return f'<ul class="{css_class}">{content}</ul>' if content else ""


def table(headings: Iterable[str], rows: Iterable[Sequence[str]]) -> str:
    head = _table_row("th", headings)
    body = "\n".join(_table_row("td", row) for row in rows)
    return f'<div class="table"><table><thead>{head}</thead>{body}</table></div>'


def _table_row(cell_tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(tag(cell_tag, cell) for cell in cells)}</tr>"


def picture(figure: Figure, alt: str, caption: str) -> str:
    """Return a figure as an embedded SVG, which stays sharp in print, and close the figure."""
    drawing = io.BytesIO()
    try:
        with plt.rc_context(_SVG_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            figure.savefig(drawing, format="svg", metadata={"Date": None})
    finally:
        plt.close(figure)
    source = f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"
    image = f'<img src="{source}" alt="{escape(alt)}">'
    return f"<figure>{image}{tag('figcaption', caption)}</figure>"
