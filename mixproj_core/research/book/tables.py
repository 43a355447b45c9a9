"""Numbered, captioned tables as MyST Markdown, which the site and JupyterLab both render."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import pandas as pd

from mixproj_core.results.rate import Rate

_MARKDOWN_SIGN = re.compile(r"([\\`*_|<>\[\]$])")
_HYPHEN_AS_MINUS = re.compile(r"(?<![\w.])-(?=\d)")


@dataclass(frozen=True)
class Markdown:
    """Text that a notebook renders as Markdown, when it is the last value of a cell."""

    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return "<Table>"


def _cell(value: Any, digits: int) -> str:
    """Format a value for a table: rounded, escaped, and with a true minus sign."""
    if isinstance(value, Rate):
        value = value.value
    if isinstance(value, Real) and not isinstance(value, Integral):
        value = f"{value:z.{digits}f}"
    escaped = _MARKDOWN_SIGN.sub(r"\\\1", str(value))
    return _HYPHEN_AS_MINUS.sub("\N{MINUS SIGN}", escaped)


def markdown_rows(frame: pd.DataFrame, digits: int = 3) -> str:
    """Return a frame as a Markdown pipe table, with its index as the first column.

    Cells are escaped. Headings are not, so that they can hold mathematics.
    """
    headings = [str(frame.index.name or ""), *map(str, frame.columns)]
    rows = [[_cell(value, digits) for value in row] for row in frame.itertuples()]
    alignments = [":--"] + ["--:"] * len(frame.columns)  # the index left, and the rest right
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, alignments, *rows))


def table(
    rows: pd.DataFrame | Mapping[Any, Mapping[str, Any]],
    name: str,
    caption: str,
    *,
    heading: str | None = None,
    digits: int = 3,
) -> Markdown:
    """Make a numbered table with a caption, to display in a notebook or a chapter.

    Parameters
    ----------
    rows : pandas.DataFrame or mapping of mappings
        The cells, as a frame or as ``rows[row][column]``. A `Rate` is shown as its value.
    name : str
        The label by which MyST's `{numref}` can refer to the table, such as "tab-power".
    caption : str
        The caption, in Markdown.
    heading : str, optional
        The title of the first column, which holds the rows' names. By default, the name of the
        frame's index.
    digits : int
        The decimal places of numbers that are not integers.

    Returns
    -------
    Markdown
        It is displayed when it is the last value of a cell. Its `text` is the MyST source.
    """
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame.from_dict(rows, orient="index")
    if heading is not None:
        frame = frame.rename_axis(heading)
    body = markdown_rows(frame, digits)
    one_line_caption = " ".join(caption.split())
    return Markdown(f":::{{table}} {one_line_caption}\n:name: {name}\n\n{body}\n:::")


def beside_published(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Return our values as text, each followed in brackets by the published one.

    Parameters
    ----------
    ours : pandas.DataFrame
        Our numbers, such as the `table` of an experiment.
    published : pandas.DataFrame
        The paper's numbers. It needs all our columns, but may lack some of our rows.

    Returns
    -------
    pandas.DataFrame
        Cells such as "0.919 [0.933]". A row that was not published has our values alone.
    """

    def cell(row: Any, column: str) -> str:
        text = f"{ours.loc[row, column]:z.3f}"
        if row in published.index:
            text += f" [{published.loc[row, column]:.3f}]"
        return text

    cells = {column: [cell(row, column) for row in ours.index] for column in ours.columns}
    return pd.DataFrame(cells, index=ours.index)
