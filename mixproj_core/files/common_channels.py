"""Give all tables the same channels, in the same units."""

from collections import defaultdict

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.names import label_key

from .options import Doubt, without_subject
from .table import Table

# The units that convert into one another, each with its size in the smallest of its family.
# A question mark ends a unit that a format implies, but that the file does not state.
_FAMILIES_OF_UNITS = (
    {"deg?": 1.0, "rad?": 180 / np.pi},
    {"deg": 1.0, "rad": 180 / np.pi},
    {"mm": 1.0, "cm": 10.0, "m": 1000.0},
)
_SIZE_OF_UNIT = {unit: size for family in _FAMILIES_OF_UNITS for unit, size in family.items()}


def drop_subjects_from_channels(tables: list[Table]) -> None:
    """Rename S1:RASI and S2:RASI to RASI, in place, if each file has its own subject's markers."""
    names_by_table = [table.curves.channels or () for table in tables]
    subjects_by_table = [
        frozenset(name.rpartition(":")[0] for name in names if ":" in name)
        for names in names_by_table
    ]
    have_lone_channels = max(map(len, names_by_table)) <= 1  # whose names need not agree
    have_own_subjects = len(set(subjects_by_table)) > 1 and max(map(len, subjects_by_table)) == 1
    if have_lone_channels or not have_own_subjects:
        return
    for table, names in zip(tables, names_by_table, strict=True):
        short_names = tuple(map(without_subject, names))
        if names and len(set(short_names)) == len(names):
            table.curves.channels = short_names
            units = table.curves.units
            table.curves.units = {without_subject(name): unit for name, unit in units.items()}


def check_same_channels(tables: list[Table]) -> None:
    """Refuse tables whose named channels differ, and offer to read those that all of them have."""
    names_by_table = [table.curves.channels or () for table in tables]
    if not all(names_by_table):
        return  # channels without names are matched by position
    keys_by_table = [set(map(label_key, names)) for names in names_by_table]
    if all(len(keys) == 1 for keys in keys_by_table):
        return  # a lone channel may be named after its subject
    common_keys = set.intersection(*keys_by_table)
    all_names = dict.fromkeys(name for names in names_by_table for name in names)
    uncommon = [name for name in all_names if label_key(name) not in common_keys]
    if not uncommon:
        return

    lacking = next(
        table
        for table, keys in zip(tables, keys_by_table, strict=True)
        if label_key(uncommon[0]) not in keys
    )
    problem = (
        f"the channels differ: not every file has {listed_names(uncommon)}, such as "
        f"{lacking.curves.name}"
    )
    common = [name for name in names_by_table[0] if label_key(name) in common_keys]
    if len(common) < len(max(names_by_table, key=len)) / 2:  # too few to offer as a cure
        choice = f"; to read only some, such as {quoted(common[0])}, name them with --value"
        raise ValueError(problem + choice if common else problem)
    cure = suggest(value=common) if len(common) <= len(uncommon) else suggest(ignore=uncommon)
    raise Doubt(f"{problem}; pass {cure} to read the rest, or choose some with --value", cure)


def warnings_of_plain_units(tables: list[Table]) -> list[str]:
    """Warn if files whose one channel has no name state different units for it."""
    units = dict.fromkeys(table.curves.units[""] for table in tables if "" in table.curves.units)
    if len(units) <= 1:
        return []
    return [f"the files give their values in {listed_names(units)}, and none was converted"]


def to_common_units(tables: list[Table]) -> tuple[dict[str, str], list[str]]:
    """Convert each channel to the smallest unit that any table gives it, in place.

    Return the stated unit of each channel, and a phrase for each conversion that was made.
    """
    units: dict[str, str] = {}
    converted_channels = defaultdict(list)  # by the conversion, in words
    channels = dict.fromkeys(channel for table in tables for channel in table.curves.units)
    if warnings_of_plain_units(tables):
        del channels[""]
    for channel in channels:
        tables_in = defaultdict(list)  # by unit
        for table in tables:
            if channel in table.curves.units:
                tables_in[table.curves.units[channel]].append(table)
        target, *other_units = sorted(tables_in, key=lambda unit: _SIZE_OF_UNIT.get(unit, 0))
        if _is_stated(target):
            units[channel] = target
        for unit in other_units:
            if _convert(channel, tables_in, unit, target):
                conversion = f"from {unit} to {target} in {len(tables_in[unit]):,} of the files"
                converted_channels[conversion.replace("?", "")].append(channel)
    phrases = [f"{listed_names(names)} {how}" for how, names in converted_channels.items()]
    return units, phrases


def _is_stated(unit: str) -> bool:
    return not unit.endswith("?")


def _convert(channel: str, tables_in: dict[str, list[Table]], unit: str, target: str) -> bool:
    """Convert a channel from `unit` to the smaller `target`, in place. Return whether it was done.

    The values must bear the units out. If they do not, units that were only implied are taken
    to be the same, and units that were stated are an error.
    """

    def refusal(reason: str) -> ValueError:
        ignore = suggest(ignore=[channel])
        problem = (
            f"{quoted(channel)} is in {target} in {tables_in[target][0].curves.name} and in "
            f"{unit} in {tables_in[unit][0].curves.name}, but {reason}; mend the files, or pass "
            f"{ignore}"
        )
        return ValueError(Message(problem, ignore))

    if not any(unit in family and target in family for family in _FAMILIES_OF_UNITS):
        raise refusal("these do not convert")
    factor = _SIZE_OF_UNIT[unit] / _SIZE_OF_UNIT[target]
    # Values in the target unit should be `factor` times as large. They are alike already if their
    # ratio is nearer to 1 than to that, on a log scale.
    size_in_target = _root_mean_square(tables_in[target], channel)
    size_in_unit = _root_mean_square(tables_in[unit], channel)
    if 0 < size_in_target < factor**0.5 * size_in_unit:
        if _is_stated(target):
            raise refusal("its values belie that")
        return False
    for table in tables_in[unit]:
        for values in table.channel_values(channel):
            values *= factor
    return True


def _root_mean_square(tables: list[Table], channel: str) -> float:
    parts = [values.ravel() for table in tables for values in table.channel_values(channel)]
    return float(np.sqrt(np.nanmean(np.concatenate(parts) ** 2)))
