"""What results and commands ask of the output. Matplotlib loads only for a figure or a page."""

import os
from typing import TYPE_CHECKING, Any

from mixproj_core._common.atomic_files import replacing
from mixproj_core.results.base import Answer
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.power import PowerCurve

from .main_numbers import main_numbers_of
from .tables import TABLES, write_csv
from .text.layout import Summary
from .text.power import summarize_power
from .text.summary import summarize
from .view import view_of
from .view.of_comparison import contrast_between
from .view.terms import TermsView

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(result: Answer, detail: bool) -> Summary:
    """Return a result in words. `detail` adds every finding, and what went into the test."""
    return summarize(view_of(result), detail)


def main_numbers(result: Answer) -> dict[str, Any]:
    """Return what `--json` prints of a result."""
    return main_numbers_of(view_of(result))


def frame(result: Answer, table: str) -> Any:
    """Return the table "regions" or "pointwise" as a DataFrame."""
    import pandas as pd

    return pd.DataFrame(TABLES[table](view_of(result)))


def write_table(result: Answer, table: str, path: str | os.PathLike[str]) -> None:
    """Write the table "regions" or "pointwise" to a CSV file."""
    write_csv(TABLES[table](view_of(result)), path)


def figure(result: Answer, detail: bool, pair: tuple[Any, Any] | None = None) -> "Figure":
    """Return the figure of a result, or of the `pair` of groups of a `Comparison`."""
    from .figures.groups import plot_groups, plot_one_pair
    from .figures.overview_terms import plot_terms

    view = view_of(result)
    if isinstance(view, TermsView):
        return plot_terms(view, detail)
    if pair is None:
        return plot_groups(view, detail)
    assert isinstance(result, Comparison)
    return plot_one_pair(view, contrast_between(result, pair), detail)


def write_report(result: Answer, path: str | os.PathLike[str]) -> None:
    """Write a result as one HTML page that needs no other file."""
    from .page.skeleton import page_of

    page = page_of(view_of(result))
    with replacing(path) as scratch:
        # A file name that is not valid Unicode must not cost the report.
        scratch.write_text(page, encoding="utf-8", errors="backslashreplace")


def power_summary(curve: PowerCurve) -> str:
    """Return a power curve as a table, with what it shows."""
    return summarize_power(curve)


def power_figure(curve: PowerCurve) -> "Figure":
    """Return the figure of a power curve."""
    from .figures.power import plot_power_curve

    return plot_power_curve(curve)
