"""Analysis of variance for curves, from one formula."""

from typing import Any

from mixproj_core._common import options
from mixproj_core._common.types import Seed
from mixproj_core.design.formula import parse_formula
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis.describing import curve_shape
from mixproj_core.inference.analysis.terms import anova_result
from mixproj_core.limits import MAX_PERMUTATIONS
from mixproj_core.results.anova import Anova
from mixproj_core.study.preparation import steps_asked_for

from .model_input import modelled_study


def anova(
    curves: Any,
    model: str,
    *,
    table: Any = None,
    subjects: Any = None,
    unwrap: bool = False,
    n_permutations: int = 9999,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Anova:
    """Test how the mean curve depends on factors and numbers, and say where and by how much.

    Each term is tested whatever the others are, with cells weighed equally, by a wild bootstrap
    that assumes neither equal spread nor sphericity. Whether a variable lies between or within
    subjects is worked out from the subjects. For a given seed, the order of the rows, the terms
    and the levels does not change a p-value, and nor do the units of the channels.

    Parameters
    ----------
    curves : Study, array, DataFrame, DataArray, FDataGrid, Epochs or list of Evoked
        As for `compare`.
    model : str
        Such as "arm * visit + age", or "1" for one sample against zero. Text, Categoricals and a
        few whole numbers are factors, and other numbers are slopes; write `C(column)` or
        `slope(column)` to choose. A name with spaces stands between backticks.
    table : DataFrame or dict, optional
        The model's columns, with a row for each curve, unless `curves` has them.
    subjects : sequence, or the name of a column, or of several to cross
        Whom each curve belongs to. A subject's trials in one cell are averaged. Without subjects,
        every curve counts as independent.
    unwrap : bool
        As for `compare`.
    n_permutations : int
        The number of random sign flips. An exact term with no more patterns of signs takes all.
    alpha : float
        The error rate of each term's regions, and of its follow-up.
    rng, n_jobs, progress
        As for `projection_test`.

    Returns
    -------
    Anova

    Examples
    --------
    >>> import numpy as np
    >>> person, is_later = np.divmod(np.arange(48), 2)
    >>> table = {"arm": np.where(person < 10, "placebo", "treated"), "later": is_later}
    >>> curves = np.random.default_rng(1).standard_normal((48, 40))
    >>> curves[(person >= 10) & (is_later == 1), 10:20] += 3
    >>> term = anova(curves, "arm * later", table=table, subjects=person, rng=0).terms["arm:later"]
    >>> term.pvalue < 0.001, [(f.first, f.last, f.sign) for f in term.localization.findings]
    (True, [(10, 19, 1)])
    """
    alpha = options.proportion("alpha", alpha)
    workers = Workers(n_jobs, progress)
    n_permutations = options.whole_number("n_permutations", n_permutations, 1, MAX_PERMUTATIONS)
    study, design = modelled_study(
        curves,
        parse_formula(model),
        table=table,
        subjects=subjects,
        preparation=steps_asked_for(unwrap=unwrap),
    )
    shape = curve_shape(curves, study)
    return anova_result(study, design, shape, n_permutations, alpha, rng, workers)
