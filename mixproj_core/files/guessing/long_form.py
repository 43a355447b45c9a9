"""Tell long form from a narrow table of curves in rows."""

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core.files.keys import count, crossed, first_rows
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.names import MISSING, label_key, role_of
from mixproj_core.study.point_labels import in_series, parse_axis

from .rows import count_word_rows

ROWS_TO_JUDGE_BY = 200_000
_WIDEST = 80
_MOST_OF = 0.7  # of the rows, or of the combinations of two labels
_MANY_TIMES = 10


def could_be_time(sheet: Sheet, column: int) -> bool:
    keys = sheet.keys(column)
    repeats = 3 <= count(keys) <= len(sheet) // 2
    return repeats and parse_axis(sheet.column_text(column, first_rows(keys))) is not None


def _is_crossed(sheet: Sheet, times: Integers) -> bool:
    """Whether some column has labels that go with most of the times, as subjects do."""
    for labels in map(sheet.keys, range(sheet.width)) if count(times) >= 3 else ():
        pairs = count(crossed(labels, times))
        if pairs >= _MOST_OF * count(labels) * count(times) and (
            count(labels) > 3 or pairs == len(sheet)
        ):
            return True
    return False


def repeats_like_times(sheet: Sheet, column: int) -> bool:
    return could_be_time(sheet, column) and _is_crossed(sheet, sheet.keys(column))


def _roles(sheet: Sheet, options: ReadOptions) -> list[str | None]:
    said = {label_key(column): "other" for column in options.named_columns}
    said |= {label_key(column): "id" for column in options.columns_of("id", "subject")}
    names = zip(sheet.row_text(0), sheet.column_numbers, strict=True)
    return [
        said.get(label_key(name)) or said.get(str(number)) or role_of(name)
        for name, number in names
    ]


def _has_unnamed_time(body: Sheet, unknown: list[int], is_labelled: bool) -> bool:
    varied = [column for column in unknown if 2 * (count(body.keys(column)) - 1) >= len(body)]
    has_one_value = len(varied) == 1 and len(unknown) <= 5
    return (
        has_one_value
        and is_labelled
        and any(repeats_like_times(body, c) for c in range(body.width))
    )


def is_long(sheet: Sheet, options: ReadOptions) -> bool:
    """Times repeat down a column, beside few columns of measurements or beside subjects."""
    if not 3 <= sheet.width <= _WIDEST or not np.isnan(sheet.row_labels(0)).all():
        return False
    names = sheet.row_text(0)
    roles = _roles(sheet, options)
    body = sheet.only_rows(slice(1, ROWS_TO_JUDGE_BY))
    body = body.only_rows(slice(count_word_rows(body, MISSING), None))  # such as a row of units
    numeric = np.flatnonzero(np.isnan(body.numbers).mean(axis=0) < 0.5).tolist()
    unknown = [column for column in numeric if roles[column] in (None, "value", "summary")]
    has_text = len(numeric) < len(names)

    def repeating(*wanted: str) -> list[Integers]:
        found = (body.keys(column) for column, role in enumerate(roles) if role in wanted)
        return [keys for keys in found if count(keys) <= _MOST_OF * len(body)]

    if len(unknown) >= 3 and in_series([names[column] for column in unknown]):
        # These are points, unless they are channels such as EMG1, EMG2 beside many times.
        return any(count(t) >= _MANY_TIMES and _is_crossed(body, t) for t in repeating("time"))
    if "value" in roles and len(unknown) <= 3:
        return True
    if "time" not in roles and "calendar" not in roles:
        return _has_unnamed_time(body, unknown, has_text or any(roles))
    times, ids = repeating("time", "calendar"), repeating("id")
    if len(unknown) == 1 or (ids and ("time" in roles or len(unknown) <= 2)):
        return bool(times or ids) or has_text
    has_few_values = len(unknown) <= 3 and "time" in roles and ("id" not in roles or bool(ids))
    return any(has_few_values or _is_crossed(body, keys) for keys in times)
