"""Give all tables the same channels, in the same units."""

from collections import defaultdict

import numpy as np

from mixproj_core._common.wording import flag, listed_names, quoted
from mixproj_core.study.names import label_key

from .options import Doubt, flags
from .table import Table

_SIZES = (
    {"deg?": 1.0, "rad?": 180 / np.pi},
    {"deg": 1.0, "rad": 180 / np.pi},
    {"mm": 1.0, "cm": 10.0, "m": 1000.0},
)


def check_same_channels(tables: list[Table]) -> None:
    """Offer to read those that all files have."""
    named = [table.curves.channels for table in tables if table.curves.channels]
    keys = [set(map(label_key, channels)) for channels in named]
    if (
        len(named) < len(tables)
        or max(map(len, keys)) == 1
        or all(each == keys[0] for each in keys)
    ):
        return
    common = set.intersection(*keys)
    shared = [name for name in named[0] if label_key(name) in common]
    others = list(
        dict.fromkeys(name for each in named for name in each if label_key(name) not in common)
    )
    lacking = next(
        t for t, each in zip(tables, keys, strict=True) if label_key(others[0]) not in each
    )
    problem = (
        f"the channels differ: not every file has {listed_names(others)}, such as "
        f"{lacking.curves.name}"
    )
    if not shared:
        raise ValueError(problem)
    cure = {"value": shared} if len(shared) <= len(others) else {"ignore": others}
    raise Doubt(
        f"{problem}; pass {flags(**cure)} to read the rest, or choose some with --value", **cure
    )


def _size(tables: list[Table], name: str) -> float:
    parts = [
        values[..., (t.curves.channels or ()).index(name)]
        for t in tables
        for values in t.all_values()
    ]
    return float(np.sqrt(np.nanmean(np.concatenate([part.ravel() for part in parts]) ** 2)))


def _convert(name: str, tables: list[Table], unit: str, others: list[Table], other: str) -> bool:
    """In place. A unit with a question mark is converted only if the values bear it out."""
    sizes = next((each for each in _SIZES if {unit, other} <= each.keys()), {})
    factor = sizes.get(other, 1) / sizes.get(unit, 1)
    are_alike = 0 < _size(tables, name) < factor**0.5 * _size(others, name)
    if sizes and are_alike and unit.endswith("?"):
        return False
    if not sizes or are_alike:
        why = "its values belie that" if sizes else "these do not convert"
        raise ValueError(
            f"{quoted(name)} is in {unit} in {tables[0].curves.name} and in {other} in "
            f"{others[0].curves.name}, but {why}; mend the files, or pass {flag('ignore', name)}"
        )
    for table in others:
        for values in table.all_values():
            values[..., (table.curves.channels or ()).index(name)] *= factor
    return True


def to_common_units(tables: list[Table]) -> tuple[dict[str, str], list[str]]:
    """Convert where files state different units. Returns the units, and what was converted."""
    units, converted = dict[str, str](), defaultdict(list)
    sizes = {unit: size for each in _SIZES for unit, size in each.items()}
    for name in dict.fromkeys(name for table in tables for name in table.curves.units):
        by_unit = defaultdict(list)
        for table in (each for each in tables if name in each.curves.units):
            by_unit[table.curves.units[name]].append(table)
        unit, *others = sorted(by_unit, key=lambda each: sizes.get(each, 0))
        units |= {} if unit.endswith("?") else {name: unit}
        for other in others:
            if _convert(name, by_unit[unit], unit, by_unit[other], other):
                how = f"from {other} to {unit} in {len(by_unit[other]):,} of the files"
                converted[how.replace("?", "")].append(name)
    return units, [f"{listed_names(names)} {how}" for how, names in converted.items()]
