"""What results and commands ask of the output. Matplotlib loads only for a figure or a page."""

import os
from typing import TYPE_CHECKING, Any

from mixproj_core.results.anova import Anova
from mixproj_core.results.base import Answer
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.power import PowerCurve

from .headline import headline
from .layout import Summary
from .power_summary import summarize_power
from .summary import summarize
from .tables import TABLES, Columns, write_csv
from .terms import tables as terms
from .terms.summary import summarize_terms
from .view import Contrast, contrast_of, view_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(result: Answer, detail: bool) -> Summary:
    if isinstance(result, Anova):
        return summarize_terms(result, detail)
    return summarize(view_of(result), detail)


def main_numbers(result: Answer) -> dict[str, Any]:
    return terms.headline_of_terms(result) if isinstance(result, Anova) else headline(result)


def _columns(result: Answer, table: str) -> Columns:
    if isinstance(result, Anova):
        return terms.TABLES[table](result)
    return TABLES[table](view_of(result).contrasts)


def frame(result: Answer, table: str) -> Any:
    import pandas as pd

    return pd.DataFrame(_columns(result, table))


def write_table(result: Answer, table: str, path: str | os.PathLike[str]) -> None:
    write_csv(_columns(result, table), path)


def _asked_for(result: Comparison, labels: tuple[Any, Any]) -> Contrast:
    try:
        return contrast_of(result, result.pairs[tuple(labels)])
    except KeyError as error:
        if isinstance(cause := error.args[0], str):
            raise ValueError(cause) from None
        against = f"pairs were compared only with the control, {str(result.control)!r}"
        raise ValueError("name two groups" if cause[0] == cause[1] else against) from None


def figure(result: Any, detail: bool, pair: tuple[Any, Any] | None = None) -> "Figure":
    from .figures.answer import plot_answer
    from .terms.figure import plot_terms

    if isinstance(result, Anova):
        return plot_terms(result, detail)
    return plot_answer(view_of(result), detail, None if pair is None else _asked_for(result, pair))


def write_report(result: Answer, path: str | os.PathLike[str]) -> None:
    from .markup import write_page
    from .page import page
    from .terms.page import page_of_terms

    write_page(page_of_terms(result) if isinstance(result, Anova) else page(view_of(result)), path)


def power_summary(curve: PowerCurve) -> str:
    return summarize_power(curve)


def power_figure(curve: PowerCurve) -> "Figure":
    from .figures.power import plot_power_curve

    return plot_power_curve(curve)
