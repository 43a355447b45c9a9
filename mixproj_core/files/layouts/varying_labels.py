"""In long form, a label that changes along a curve would cut that curve into pieces."""

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import quoted
from mixproj_core.files.keys import count, crossed, ranks

from .columns import Columns
from .naming import title


def label_that_cuts_curves(
    columns: Columns, naming_columns: list[int], slot_of_row: Integers
) -> str | None:
    """Return words on a label that tells no two rows apart, and only cuts their curve up.

    That may be meant, as for phases that follow one another. If most of the pieces are single
    points, it cannot be, and `ValueError` is raised. A slot is a place within a curve.
    """
    sheet = columns.sheet
    pieces = crossed(*map(sheet.keys, naming_columns)) if naming_columns else None
    for column in columns.of("labels", "group", "strata"):
        others = [sheet.keys(other) for other in naming_columns if other != column]
        if pieces is None or not others:
            continue
        curves = crossed(*others)
        is_needed = count(crossed(curves, ranks(slot_of_row))) < len(sheet)
        if is_needed or count(pieces) == count(curves):
            continue
        problem = f"{sheet.source}: {quoted(title(sheet, column))} varies along the curve"
        n_channels = count(columns.channels_of_rows()[0]) if columns.roles["channel"] else 1
        if np.median(np.bincount(pieces)) <= n_channels:
            raise ValueError(
                f"{problem}, which a model's column or a group cannot: it takes one value for each "
                "whole curve. Add a column that sums it up, such as its peak, and name that"
            )
        return f"{problem}, and cuts it into pieces with different times"
    return None
