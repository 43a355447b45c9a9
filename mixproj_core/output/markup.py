"""The parts of HTML that every report has. All text passes through `escape`."""

import base64
import io
import os
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from mixproj_core._common.atomic_files import replacing
from mixproj_core.results.base import Answer, Verdict

from .figures.band_svg import band_svg
from .layout import Summary
from .methods_text import references_in
from .python_call import python_call
from .view import Banded
from .words import upper_first

# Even if a label were to get past `escape`, the page could run nothing and fetch nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"


def bullets(items: Iterable[str], style: str = "") -> str:
    content = "".join(tag("li", item) for item in items)
    return content and f'<ul class="{style}">{content}</ul>'


def _sentence(text: str) -> str:
    return f"{upper_first(text).removesuffix('.')}."


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(tag("th", each) for each in heads)
    body = "\n".join(f"<tr>{''.join(tag('td', cell) for cell in row)}</tr>" for row in rows)
    return f'<div class="table"><table><thead><tr>{head}</tr></thead>{body}</table></div>'


def warnings_first(result: Answer) -> list[str]:
    if not result.warnings:
        return []
    items = bullets(map(_sentence, result.warnings))
    return [f'<section class="warnings"><h2>Check before you rely on this</h2>{items}</section>']


def picture(figure: Figure, alt: str, caption: str) -> str:
    """An SVG whose text the browser sets, so that it shows any script and stays sharp in print."""
    drawing = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "mixproj"}
    try:
        with plt.rc_context(settings), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            figure.savefig(drawing, format="svg", metadata={"Date": None})
    finally:
        plt.close(figure)
    source = f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"
    image = f'<img src="{source}" alt="{escape(alt)}">'
    return f"<figure>{image}{tag('figcaption', caption)}</figure>"


def methods_and_repeating(result: Answer, methods: str) -> list[str]:
    how = "Run this in the same folder, on the same files:"
    if result.command is None:
        how = (
            "This call in Python has the options of the run. Its bare names stand for what was "
            "passed in, which a result does not keep."
        )
        if isinstance(result, Verdict) and result.method != "adaptive":
            how += " If the method was a law with settings of its own, pass that law."
    seed = f"Seed {result.seed}."
    if result.seed is None:
        seed = "No seed is known, so only a generator in the same state repeats the numbers."
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    return [
        "<h2>Methods</h2>",
        f'<p id="methods">{escape(methods)}</p>',
        bullets(references_in(methods), "references"),
        "<h2>To repeat this</h2>",
        tag("p", how),
        f'<pre id="command">{escape(result.command or python_call(result))}</pre>',
        tag("p", f"{seed} Computed with {versions}."),
    ]


def design_and_reading(result: Answer, summary: Summary) -> list[str]:
    facts = "".join(tag("dt", label) + tag("dd", text) for label, text in summary.facts)
    parts = ["<h2>Design and test</h2>", f"<dl>{facts}</dl>"]
    if result.account:
        parts += ["<h2>What was read</h2>", tag("pre", "\n".join(result.account))]
    return [*parts, "" if result.warnings else "<p>There were no warnings.</p>"]


def bands(panels: Sequence[tuple[str, Banded, int]]) -> str:
    """A small figure for each caption, curve and channel."""
    size = {1: (520, 170), 2: (320, 150)}.get(len(panels), (230, 130))
    figures = "".join(
        f"<figure>{caption and tag('figcaption', caption)}"
        f"{band_svg(curve, channel, *size)}</figure>"
        for caption, curve, channel in panels
    )
    return f'<div class="bands{" many" * (len(panels) > 2)}">{figures}</div>'


def document(title: str, body: list[str]) -> str:
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<link rel="icon" href="data:,">',
        tag("title", title),
        f"<style>\n{files(__package__).joinpath('page.css').read_text('utf-8')}</style>",
    ]
    lines = ["<!doctype html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body]
    return "\n".join([*filter(None, lines), "</body>", "</html>", ""])


def write_page(page: str, path: str | os.PathLike[str]) -> None:
    with replacing(path) as scratch:
        # A file name that is not valid Unicode must not cost the report.
        scratch.write_text(page, encoding="utf-8", errors="backslashreplace")
