"""Numbered, captioned tables as MyST Markdown, which the site and JupyterLab both render."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import pandas as pd

from mixproj_core.results.rate import Rate


@dataclass(frozen=True)
class Markdown:
    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return "<Table>"


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, Rate):
        value = value.value
    if isinstance(value, Real) and not isinstance(value, Integral):
        value = f"{value:z.{digits}f}"
    text = re.sub(r"([\\`*_|<>\[\]$])", r"\\\1", str(value))
    return re.sub(r"(?<![\w.])-(?=\d)", "\N{MINUS SIGN}", text)


def markdown_rows(frame: pd.DataFrame, digits: int = 3) -> str:
    """A pipe table. Cells are escaped; headings are not, so that they can hold mathematics."""
    headings = [str(frame.index.name or ""), *map(str, frame.columns)]
    rows = [[_cell(value, digits) for value in row] for row in frame.itertuples()]
    rules = [":--", *["--:"] * len(frame.columns)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rules, *rows))


def table(
    rows: pd.DataFrame | Mapping[Any, Mapping[str, Any]],
    name: str,
    caption: str,
    *,
    heading: str | None = None,
    digits: int = 3,
) -> Markdown:
    """A table that `{numref}` can refer to by `name`. `heading` titles the first column."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame.from_dict(rows, orient="index")
    body = markdown_rows(frame if heading is None else frame.rename_axis(heading), digits)
    return Markdown(f":::{{table}} {' '.join(caption.split())}\n:name: {name}\n\n{body}\n:::")


def beside_published(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Our values, each followed in brackets by the published one where there is one."""

    def cell(row: Any, column: str) -> str:
        theirs = f" [{published.loc[row, column]:.3f}]" if row in published.index else ""
        return f"{ours.loc[row, column]:z.3f}{theirs}"

    cells = {column: [cell(row, column) for row in ours.index] for column in ours.columns}
    return pd.DataFrame(cells, index=ours.index)
