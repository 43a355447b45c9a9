"""The page's table of the findings of any contrasts, and the cells that it can hold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic

from mixproj_core.output.text.numbers import size_in_words
from mixproj_core.output.text.places import place, point_name
from mixproj_core.output.view.contrast import AnyContrast, Contrast, clearest
from mixproj_core.results.places import Finding

from .markup import aside, table, tag

_SMALLEST_PVALUE_SHOWN = 0.0001  # the far tail of a simple effect's formula is not measured


@dataclass(frozen=True)
class FindingsTable(Generic[AnyContrast]):
    """The layout of a table with a row for each finding.

    Attributes
    ----------
    columns : dict
        From each heading to the function that gives its cell. A heading may hold a field such as
        {scale.mean}. The column of `channel_cell` is left out if there is no channel to name.
    most_rows : int or None
    if_empty : str or None
        A sentence to stand in place of a table that has no rows.
    """

    columns: dict[str, Callable[[AnyContrast, Finding], str]]
    most_rows: int | None = None
    if_empty: str | None = None

    def html(self, contrasts: Sequence[AnyContrast]) -> list[str]:
        """Return the table of these contrasts' findings, and a note of any that do not fit."""
        entries = []
        for contrast in clearest(contrasts, self.most_rows):
            entries += [(contrast, finding) for finding in contrast.findings]
        entries = entries[: self.most_rows]
        if not entries:
            return [tag("p", self.if_empty)] if self.if_empty else []

        names_channels = any(contrast.names_channel_of(finding) for contrast, finding in entries)
        columns = {
            heading: cell
            for heading, cell in self.columns.items()
            if names_channels or cell is not channel_cell
        }
        rows = []
        for contrast, finding in entries:
            rows.append([cell(contrast, finding) for cell in columns.values()])
        parts = [table([heading.format(scale=contrasts[0].scale) for heading in columns], rows)]
        n_left_out = sum(len(contrast.findings) for contrast in contrasts) - len(rows)
        if n_left_out:
            parts.append(aside(f"And {n_left_out:,} more, which --regions writes."))
        return parts


def title_cell(contrast: Contrast, finding: Finding) -> str:
    return contrast.quoted_title


def channel_cell(contrast: Contrast, finding: Finding) -> str:
    return contrast.channels.name(contrast.channels.index_of(finding))


def place_cell(contrast: Contrast, finding: Finding) -> str:
    return place(contrast.axis, finding)


def size_cell(contrast: Contrast, finding: Finding) -> str:
    if finding.size is None:
        return ""
    if finding.low is None or finding.high is None:
        return size_in_words(contrast.scale, finding.size, math.nan, math.nan)
    return size_in_words(contrast.scale, finding.size, finding.low, finding.high)


def peak_cell(contrast: Contrast, finding: Finding) -> str:
    return (
        ""
        if finding.peak is None or contrast.difference is None
        else point_name(contrast.axis, finding.peak)
    )


def effect_size_cell(contrast: Contrast, finding: Finding) -> str:
    effect_size = contrast.effect_size_at_peak(finding)
    if effect_size is None or math.isnan(effect_size):
        return ""
    return f"{effect_size:z.2f}"


def pvalue_cell(contrast: Contrast, finding: Finding) -> str:
    is_tiny = finding.pvalue < _SMALLEST_PVALUE_SHOWN
    return f"< {_SMALLEST_PVALUE_SHOWN}" if is_tiny else f"{finding.pvalue:.2g}"
