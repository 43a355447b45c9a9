"""A factor passes for one within subjects if each of its groups numbers its own from 1."""

import numpy as np

from mixproj_core.study.checks.idle_labels import CLEARLY_ALIKE
from mixproj_core.study.checks.likeness import comparable, likeness
from mixproj_core.study.name_hints import Hint, hint_of
from mixproj_core.study.names import Role, role_of
from mixproj_core.study.point_labels import kind_of
from mixproj_core.study.structure import crossed, n_levels
from mixproj_core.study.study import Study

from .factorial import Factorial


def could_be_between(study: Study, design: Factorial, name: str) -> bool:
    """Return whether unlike pairs would cast doubt on a factor's being within subjects.

    Occasions are within subjects by nature. So may numbered conditions be, if no two curves of a
    subject are alike anyway.
    """
    factor = design.variables[name]
    if role_of(name) == Role.GROUP or hint_of(name) == Hint.TRAIT:
        return True
    if factor.follows_time:
        return False
    levels_are_unequal = len(set(np.bincount(factor.values))) > 1
    if levels_are_unequal or not all(map(kind_of, factor.levels or ())):
        return True
    cells = design.cells(design.factors)[design.row_of_curve]
    sets = crossed(design.owner(design.depth_of(name)), factor.values)[design.row_of_curve]
    n_new = n_levels(sets) - len(factor.levels or ())
    return likeness(comparable(study.values), cells, sets, n_new).z_score > CLEARLY_ALIKE
