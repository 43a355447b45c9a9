"""In long form, a label that is blank in a few rows of a curve would split that curve in two."""

import numpy as np

from mixproj_core._common.advice import suggest
from mixproj_core._common.types import Integers, Mask
from mixproj_core.files.keys import count, crossed, ranks
from mixproj_core.files.options import Doubt

from .columns import Columns
from .naming import handle, levels

# One part is a stray piece of a curve, and no curve of its own, if it has under this share of it.
_STRAY_SHARE = 0.25


def refuse_blank_that_splits_a_curve(
    columns: Columns, naming_columns: list[int], slot_of_row: Integers
) -> None:
    """Raise an error that names the first such cell, if there is one.

    `naming_columns` tell the curves apart, and a slot is a place within a curve.
    """
    sheet = columns.sheet
    for column in columns.roles["labels"]:
        keys, labels = levels(sheet, column)
        is_blank = np.array([label.casefold() in columns.gaps - {"-"} for label in labels])[keys]
        others = [sheet.keys(other) for other in naming_columns if other != column]
        if not is_blank.any() or not others:
            continue
        rows = np.flatnonzero(is_blank & _are_split(crossed(*others), is_blank, slot_of_row))
        if rows.size == 0:
            continue
        problem = f"{sheet.fault(rows[0], column)}, though other rows of its curve have a value"
        if rows[0] == 0 or not _follows_a_value(rows[0], crossed(*others)):
            raise ValueError(f"{problem}; fill it in")
        ditto = suggest(ditto=[handle(sheet, column)])
        raise Doubt(f"{problem}; fill it in, or pass {ditto} if it repeats the one above", ditto)


def _are_split(curve_of_row: Integers, is_blank: Mask, slot_of_row: Integers) -> Mask:
    """Return, for each row, whether its curve has both blank and filled rows that fit together."""
    n_curves = count(curve_of_row)
    n_rows = np.bincount(curve_of_row)
    n_blank = np.bincount(curve_of_row, is_blank)
    cells = crossed(curve_of_row, ranks(slot_of_row))
    repeats_a_slot = np.bincount(cells)[cells] > 1
    fit_together = np.bincount(curve_of_row, repeats_a_slot, n_curves) == 0
    n_stray = np.minimum(n_blank, n_rows - n_blank)
    # Curves with times of their own fit together anyway, so then one part must be small.
    are_times_shared = count(ranks(slot_of_row)) <= n_rows.max()
    is_stray = (n_stray > 0) & (are_times_shared | (n_stray < _STRAY_SHARE * n_rows))
    return (fit_together & is_stray)[curve_of_row]


def _follows_a_value(row: int, curve_of_row: Integers) -> bool:
    return bool(curve_of_row[row - 1] == curve_of_row[row])
