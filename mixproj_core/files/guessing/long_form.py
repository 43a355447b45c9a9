"""Tell long form, which has a row for each point, from a narrow table of curves in rows."""

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core.files.keys import count, crossed, first_rows
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.names import MISSING, Role, label_key, role_of
from mixproj_core.study.point_labels import in_series, parse_axis

from .rows import count_word_rows
from .signs import HALF, share_without_number

ROWS_TO_JUDGE_BY = 200_000
_FEWEST_COLUMNS = 3  # an id, a time and a value
_MOST_COLUMNS = 80

_FEWEST_TIMES = 3
_FEWEST_TIMES_BESIDE_A_SERIES = 10
_MOST_DISTINCT_SHARE_OF_REPEATS = 0.7  # of the rows, in a column that repeats its labels
_LEAST_SHARE_OF_CROSSINGS = 0.7  # of all the pairs of a label and a time
_FEWEST_SUBJECTS = 4  # fewer labels go with every time by chance

# The more columns of measurements there are, the more it takes to tell them from points.
_FEWEST_MEASUREMENTS_IN_A_SERIES = 3
_MOST_MEASUREMENTS_BESIDE_A_DATE = 2
_MOST_MEASUREMENTS_BESIDE_A_NAME = 3  # that is, beside a column called time or value
_MOST_MEASUREMENTS_WITH_UNNAMED_TIME = 5


def is_long(sheet: Sheet, options: ReadOptions) -> bool:
    """Return whether times repeat down a column, beside few measurements or beside subjects."""
    if not _FEWEST_COLUMNS <= sheet.width <= _MOST_COLUMNS:
        return False
    header_has_numbers = not np.isnan(sheet.row_labels(0)).all()
    if header_has_numbers:
        return False

    names = sheet.row_text(0)
    roles = _roles(sheet, options)
    body = sheet.only_rows(slice(1, ROWS_TO_JUDGE_BY))
    body = body.only_rows(slice(count_word_rows(body, MISSING), None))  # such as a row of units
    numeric = np.flatnonzero(share_without_number(body.numbers) < HALF).tolist()
    measurements = [
        column for column in numeric if roles[column] in (None, Role.VALUE, Role.SUMMARY)
    ]
    has_text = len(numeric) < len(names)
    has_few_measurements = len(measurements) <= _MOST_MEASUREMENTS_BESIDE_A_NAME

    may_be_series = len(measurements) >= _FEWEST_MEASUREMENTS_IN_A_SERIES
    if may_be_series and in_series([names[column] for column in measurements]):
        # These are points, unless they are channels such as EMG1, EMG2 beside many times.
        return any(
            count(times) >= _FEWEST_TIMES_BESIDE_A_SERIES and _is_crossed(body, times)
            for times in _repeating_keys(body, roles, Role.TIME)
        )
    if Role.VALUE in roles and has_few_measurements:
        return True
    has_named_time = Role.TIME in roles
    if not has_named_time and Role.CALENDAR not in roles:
        has_labels = has_text or any(roles)
        return has_labels and _has_unnamed_time(body, measurements)

    repeating_times = _repeating_keys(body, roles, Role.TIME, Role.CALENDAR)
    ids_repeat = bool(_repeating_keys(body, roles, Role.ID))
    if ids_repeat and (has_named_time or len(measurements) <= _MOST_MEASUREMENTS_BESIDE_A_DATE):
        return True
    if len(measurements) == 1:
        return bool(repeating_times) or has_text
    ids_name_rows = Role.ID in roles and not ids_repeat
    if has_named_time and has_few_measurements and not ids_name_rows:
        return bool(repeating_times)
    return any(_is_crossed(body, times) for times in repeating_times)


def could_be_time(sheet: Sheet, column: int) -> bool:
    """Return whether a column has several labels, which repeat and which spell an axis."""
    keys = sheet.keys(column)
    repeats = _FEWEST_TIMES <= count(keys) <= HALF * len(sheet)
    return repeats and parse_axis(sheet.column_text(column, first_rows(keys))) is not None


def repeats_like_times(sheet: Sheet, column: int) -> bool:
    """Return whether a column could hold times, and another the subjects that share them."""
    return could_be_time(sheet, column) and _is_crossed(sheet, sheet.keys(column))


def _is_crossed(sheet: Sheet, times: Integers) -> bool:
    """Return whether some column has labels that go with most of the times, as subjects do."""
    if count(times) < _FEWEST_TIMES:
        return False
    for column in range(sheet.width):
        labels = sheet.keys(column)
        n_pairs = count(crossed(labels, times))
        has_most_pairs = n_pairs >= _LEAST_SHARE_OF_CROSSINGS * count(labels) * count(times)
        no_pair_repeats = n_pairs == len(sheet)
        if has_most_pairs and (count(labels) >= _FEWEST_SUBJECTS or no_pair_repeats):
            return True
    return False


def _roles(sheet: Sheet, options: ReadOptions) -> list[Role | None]:
    """Return the role of each column, as an option gives it or else as its name suggests."""
    given = {label_key(column): Role.OTHER for column in options.named_columns}
    given |= {label_key(column): Role.ID for column in options.columns_of("id", "subject")}
    return [
        given.get(label_key(name)) or given.get(str(number)) or role_of(name)
        for name, number in zip(sheet.row_text(0), sheet.column_numbers, strict=True)
    ]


def _repeating_keys(body: Sheet, roles: list[Role | None], *wanted: Role) -> list[Integers]:
    """Return the keys of those columns of the wanted roles whose labels repeat."""
    candidates = [body.keys(column) for column, role in enumerate(roles) if role in wanted]
    most_labels = _MOST_DISTINCT_SHARE_OF_REPEATS * len(body)
    return [keys for keys in candidates if count(keys) <= most_labels]


def _has_unnamed_time(body: Sheet, measurements: list[int]) -> bool:
    """Return whether just one column varies as values do, and another repeats as times do."""
    if len(measurements) > _MOST_MEASUREMENTS_WITH_UNNAMED_TIME:
        return False
    varied = [column for column in measurements if count(body.keys(column)) - 1 >= HALF * len(body)]
    if len(varied) != 1:
        return False
    return any(repeats_like_times(body, column) for column in range(body.width))
