"""How each column of a study's table entered an analysis, for its summary."""

from collections.abc import Mapping

from .names import label_key
from .structure import Structure
from .study import Study

NOT_USED = "not used"


def column_uses(study: Study, known: Mapping[str, str], roles: tuple[str, ...]) -> dict[str, str]:
    """Return words for each column that varies: those `known`, its role, or that it is not used.

    `roles` are the fields of the study that the analysis heeds, such as "subjects".
    """
    structure = Structure(study)
    uses = dict(known)
    for role in roles:
        for name in structure.columns_of(role):
            uses.setdefault(name, role)  # a group may be one part of a subject's name
    used = set(map(label_key, uses))
    for name, column in study.table.items():
        if label_key(name) not in used and len(set(column)) > 1:
            uses[name] = NOT_USED
    return uses
