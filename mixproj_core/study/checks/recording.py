"""Whether the groups were recorded alike. The test detects it if they were not."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import quoted
from mixproj_core.study.study import Study, rows_by_label

_MOST_DECIMALS = 7  # stands for any more
_VALUES_TO_JUDGE_BY = 200
_CLEARLY = 3.0  # standard errors
_NOTICEABLY = 0.02  # of a curve's length


@compiled
def decimals(curve: Floats) -> int:
    """How many it takes to write the values, even if they passed through single precision."""
    count = 0
    for index in range(0, len(curve), 1 + len(curve) // _VALUES_TO_JUDGE_BY):
        while count < _MOST_DECIMALS:
            scaled = abs(curve[index]) * 10.0**count
            if not abs(scaled - np.rint(scaled)) > min(1e-7 * scaled, 1e-3):
                break
            count += 1
        if count == _MOST_DECIMALS:
            break
    return count


def _differing(facts: Floats, members: dict[str, list[int]], least: float) -> list[str]:
    """The groups with the lowest and the highest mean, if that is beyond chance and `least`."""
    low, *_, high = sorted(members, key=lambda name: facts[members[name]].mean())
    x, y = facts[members[low]], facts[members[high]]
    error = np.sqrt(sum(each.var(ddof=1) / len(each) for each in (x, y)))
    return [low, high] if y.mean() - x.mean() > max(_CLEARLY * error, least) else []


def _decimals_in_words(count: float) -> str:
    return "many" if round(count) >= _MOST_DECIMALS else f"{count:.0f}"


def recording_doubts(study: Study) -> Iterator[str]:
    rows = rows_by_label(study.groups, len(study.values))
    members = {quoted(name): own for name, own in rows.items() if len(own) > 1}
    if len(members) < 2:
        return
    facts = dict(study.recording)
    if "decimals" not in facts:
        members = {
            name: own[:: 1 + len(own) // _VALUES_TO_JUDGE_BY] for name, own in members.items()
        }
        facts["decimals"] = np.zeros(len(study.values))
        for row in (row for own in members.values() for row in own):
            facts["decimals"][row] = decimals(study.values[row].ravel())
    least = max(_NOTICEABLY * float(np.mean(facts.get("length", 0))), 0.9)
    words = {
        "decimals": (0.5, "decimals", "round them alike"),
        "length": (least, "points before interpolation", "resample them alike"),
        "gaps": (least, "filled gaps", "leave out the curves with many"),
    }
    for name in facts:
        threshold, what, cure = words[name]
        if found := _differing(facts[name], members, threshold):
            spell = _decimals_in_words if name == "decimals" else "{:.3g}".format
            sizes = " and ".join(f"{spell(facts[name][members[g]].mean())} in {g}" for g in found)
            yield (
                f"the groups were recorded differently: the mean number of {what} is {sizes}. The "
                f"test may detect just that, as roughness; if it does, {cure}"
            )
