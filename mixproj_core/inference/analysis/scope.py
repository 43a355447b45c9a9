"""Among which units a term is compared, and what it is adjusted for."""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.design.factorial import Depth, Factorial
from mixproj_core.inference.means.blocks import NEGLIGIBLE
from mixproj_core.inference.means.models import Models
from mixproj_core.results.base import Among

_ORTHOGONAL = 1e-6  # the cosine between two columns


def among(models: Models, name: str) -> tuple[Among, ...]:
    """Return the units that bear on a term: any clusters, then the subjects, then any items."""
    design = models.design
    model = models.of(*design.formula.terms[name])
    influence = np.square(models.own_hypotheses()[name].tested).sum(axis=1)
    depths = [Depth.WITHIN_CLUSTERS] if design.has_clusters else []
    units = []
    for depth in (*depths, Depth.WITHIN_SUBJECTS):
        owner = design.owner(depth)
        count = np.count_nonzero(np.bincount(owner[model.rows], influence) > NEGLIGIBLE**2)
        noun = design.owner_noun(depth)
        units.append(Among(f"{noun}s", int(count), int(owner.max()) + 1, model.depth >= depth))
    if models.by_item is not None:
        units += among(models.by_item, name)
    return tuple(units)


def adjusted_for(models: Models, name: str) -> tuple[str, ...]:
    """Return the other variables that take part in a term's comparison.

    A term does if it makes the same comparison within units, or if leaving it out would change the
    estimate. So in "arm * visit + age", age adjusts "arm" and not "arm:visit".
    """
    design = models.design
    term = design.formula.terms[name]
    model = models.of(*term)
    mean = model.blocks.basis(model.columns_of(()))
    tested = model.blocks.basis(model.columns_of(term), beyond=mean)

    def overlaps(columns: Floats) -> bool:
        """Return whether some columns share a direction with the term, beyond the overall mean."""
        cosines = tested.T @ model.blocks.basis(columns, beyond=mean)
        return bool((np.abs(cosines) > _ORTHOGONAL).any())

    involved: set[str] = set()
    for other in design.formula.terms.values():
        is_alike = _inner_variables(design, other) == _inner_variables(design, term)
        if is_alike or overlaps(model.columns_of(other)):
            involved.update(other)
    for slope, parts in design.adjustments.items():
        if overlaps(np.column_stack(list(parts.values()))[model.rows]):
            involved.add(slope)
    return tuple(each for each in design.variables if each in involved and each not in term)


def _inner_variables(design: Factorial, term: tuple[str, ...]) -> set[str]:
    return set(term) & set(design.depths)
