"""Use the ids in a file to match pairs, or to notice curves that are not independent."""

from collections import Counter

import numpy as np

from .._types import Integers
from ..inputs.names import label_key, quoted


def pair_up(
    members: list[Integers], ids: list[str] | None, names: tuple[str, str], report: list[str]
) -> list[Integers]:
    """Reorder the second group's rows so that each stands beside its partner."""
    if ids is None:
        if len(members[0]) != len(members[1]):
            raise ValueError(
                f"--paired needs groups of one size, not {len(members[0])} and {len(members[1])}"
            )
        report.append("Pairs: matched by their order, since no single id column was found (--id)")
        return members
    rows = [{label_key(ids[row]): row for row in group} for group in members]
    for side in (0, 1):
        for row in members[side]:
            key, who = label_key(ids[row]), f"id {quoted(ids[row])} of {quoted(names[side])}"
            if rows[side][key] != row:
                raise ValueError(f"{who} has several curves; --paired needs one in each group")
            if key not in rows[1 - side]:
                raise ValueError(
                    f"{who} has no partner in {quoted(names[1 - side])}; name the subjects' "
                    "column with --id, or --ignore this one to pair by order"
                )
    report.append("Pairs: matched by id")
    return [members[0], np.array([rows[1][key] for key in rows[0]])]


def repeated_subjects(members: list[Integers], ids: list[str]) -> list[str]:
    """Warnings for ids that suggest a design other than independent curves."""
    counts = [Counter(label_key(ids[row]) for row in group if ids[row]) for group in members]
    remarks = []
    if any(count > 1 for group in counts for count in group.values()):
        remarks.append(
            "Warning: some ids have several curves in one group. The p-value holds only for "
            "independent curves, so average each subject's trials first."
        )
    if shared := len(counts[0].keys() & counts[1].keys()):
        remarks.append(
            f"Note: {shared:,} ids occur in both groups. If they are the same subjects, "
            "use --paired."
        )
    return remarks
