"""Whether the groups were recorded alike. The test detects it if they were not."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import quoted
from mixproj_core.study.patterns import thinning_step
from mixproj_core.study.study import Study, rows_by_label

_MOST_DECIMALS = 7  # stands for any more
_VALUES_SAMPLED = 200  # of a curve
_CURVES_SAMPLED = 200  # of a group
# How far from a whole number single precision may leave a value: as a share of it, and at most.
_RELATIVE_ERROR = 1e-7
_LARGEST_ERROR = 1e-3

# The means of two groups must differ by more than all that apply:
_STANDARD_ERRORS = 3.0
_DECIMALS_APART = 0.5
_POINTS_APART = 0.9
_SHARE_OF_LENGTH_APART = 0.02


class _Wording(NamedTuple):
    what: str
    cure: str


# For each fact of `Study.recording`.
_WORDING = {
    "decimals": _Wording("decimals", "round them alike"),
    "length": _Wording("points before interpolation", "resample them alike"),
    "gaps": _Wording("filled gaps", "leave out the curves with many"),
}


@compiled
def decimals(curve: Floats) -> int:
    """Return how many decimals the values need, even if they passed through single precision."""
    count = 0
    for index in range(0, len(curve), 1 + len(curve) // _VALUES_SAMPLED):
        while count < _MOST_DECIMALS:
            scaled = abs(curve[index]) * 10.0**count
            tolerance = min(_RELATIVE_ERROR * scaled, _LARGEST_ERROR)
            needs_more = abs(scaled - np.rint(scaled)) > tolerance  # false for NaN
            if not needs_more:
                break
            count += 1
        if count == _MOST_DECIMALS:
            break
    return count


def recording_warnings(study: Study) -> Iterator[str]:
    """Yield a warning for each way in which the groups differ: in decimals, length or gaps."""
    members = {
        quoted(group): rows
        for group, rows in rows_by_label(study.groups, len(study.values)).items()
        if len(rows) > 1
    }
    if len(members) < 2:
        return
    facts = dict(study.recording)
    facts.pop("duration", None)
    if on_stretching := stretching_warnings(study):
        yield from on_stretching
        del facts["length"]  # which differs for the same reason
    if "decimals" not in facts:
        members = {
            group: rows[:: thinning_step(len(rows), _CURVES_SAMPLED)]
            for group, rows in members.items()
        }
        facts["decimals"] = np.zeros(len(study.values))
        for rows in members.values():
            for row in rows:
                facts["decimals"][row] = decimals(study.values[row].ravel())

    mean_length = float(np.mean(facts.get("length", 0)))
    points_apart = max(_SHARE_OF_LENGTH_APART * mean_length, _POINTS_APART)
    for fact, counts in facts.items():
        by_group = {group: counts[rows] for group, rows in members.items()}
        lowest, *_, highest = sorted(by_group, key=lambda group: by_group[group].mean())
        least = _DECIMALS_APART if fact == "decimals" else points_apart
        if _is_clearly_lower(by_group[lowest], by_group[highest], least):
            yield _warning(fact, {group: by_group[group].mean() for group in (lowest, highest)})


def stretching_warnings(study: Study) -> list[str]:
    """Warn if the curves of one group were stretched from a longer time than those of another."""
    durations = study.recording.get("duration")
    if durations is None:
        return []
    members = rows_by_label(study.groups, len(study.values))
    by_group = {quoted(group): durations[rows] for group, rows in members.items() if len(rows) > 1}
    if len(by_group) < 2:
        return []
    shortest, *_, longest = sorted(by_group, key=lambda group: by_group[group].mean())
    least = _SHARE_OF_LENGTH_APART * durations.mean()
    if not _is_clearly_lower(by_group[shortest], by_group[longest], least):
        return []
    excess = by_group[longest].mean() / by_group[shortest].mean() - 1
    return [
        f"before they were stretched, the curves of {longest} lasted {excess:.0%} longer than "
        f"those of {shortest}, so one point now stands for different times in the two. That suits "
        "whole cycles. If a group was only followed for longer, it makes a difference out of "
        "nothing; then leave out --stretch"
    ]


def _is_clearly_lower(x: Floats, y: Floats, least: float) -> bool:
    """Return whether the mean of x is below that of y beyond chance, and by more than `least`."""
    standard_error = np.sqrt(x.var(ddof=1) / len(x) + y.var(ddof=1) / len(y))
    return bool(y.mean() - x.mean() > max(_STANDARD_ERRORS * standard_error, least))


def _warning(fact: str, means: dict[str, float]) -> str:
    what, cure = _WORDING[fact]
    sizes = " and ".join(f"{_in_words(fact, mean)} in {group}" for group, mean in means.items())
    return (
        f"the groups were recorded differently: the mean number of {what} is {sizes}. The "
        f"test may detect just that, as roughness; if it does, {cure}"
    )


def _in_words(fact: str, mean: float) -> str:
    if fact != "decimals":
        return f"{mean:.3g}"
    return "many" if round(mean) >= _MOST_DECIMALS else f"{mean:.0f}"
