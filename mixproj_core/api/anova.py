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
    clusters: Any = None,
    items: Any = None,
    unwrap: bool = False,
    log: bool = False,
    n_permutations: int = 9999,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Anova:
    """Test how the mean curve depends on factors and numbers, and say where and by how much.

    Each term is tested whatever the others are, by a wild bootstrap that assumes neither equal
    spread nor sphericity. Whether a variable lies between or within subjects or clusters is worked
    out from the labels. For a given seed, the order of the rows, the terms and the levels does not
    change a p-value, and nor do the units of the channels.

    Parameters
    ----------
    curves : Study, array, DataFrame, DataArray, FDataGrid, Epochs or list of Evoked
        Curves x points, or curves x points x channels. A `Study` brings its own labels. A
        DataFrame has a row for each curve, or in long form a row for each point.
    model : str
        Such as "arm * visit", or "1" for one sample against zero. Text, Categoricals and a few
        whole numbers are factors, and other numbers are slopes; write `C(column)` or
        `slope(column)` to choose. A name with spaces stands between backticks.

        To adjust a change for age, write "arm * visit + age * visit": a column that is only added
        cancels within subjects. For a number that varies both ways, `between(x)` is the slope on
        the subjects' means, and `within(x)` that on the changes about them. `mean_slope(x)` is
        `within(x)` with all subjects weighing alike, however widely their numbers range.
    table : DataFrame or dict, optional
        The model's columns, with a row for each curve, unless `curves` has them.
    subjects : sequence, or the name of a column, or of several to cross, optional
        Whom each curve belongs to. A subject's trials in one cell are averaged. Without subjects,
        every curve counts as independent.
    clusters : sequence, or the name of a column, or of several to cross, optional
        The cage, litter, site or family of each curve, if subjects that share one may be alike.
        The clusters are then the independent units, and weigh equally whatever their sizes.
    items : sequence, or the name of a column, or of several to cross, optional
        The stimulus of each curve, such as a word, if several subjects met the same ones. Tests,
        regions and bands then allow for the choice of items as well as of subjects.
    unwrap : bool
        Unwrap the channels that look like angles which wrap at 360 degrees or 2 pi, so that 179
        and -179 degrees count as close.
    log : bool
        Analyse the natural logarithms of the curves, which must be positive. The summary and the
        figures then show geometric means and their ratios. The result's arrays hold logarithms.
    n_permutations : int
        The number of random sign flips. An exact term with no more patterns of signs takes all.
    alpha : float
        The error rate of each term's regions, and of its contrasts and simple effects together.
        It is not adjusted for the number of terms.
    rng : int, Generator or None
        The seed, or anything else that `numpy.random.default_rng` takes. With None a seed is
        chosen, and the result keeps it in `seed`.
    n_jobs : int, optional
        Threads for a large test; all cores by default. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    Anova
        `terms["arm:visit"]` has that term's p-value, its regions, and its contrasts with their
        bands. Print the result for the answer in words, or call its `plot` or `report`.

    Raises
    ------
    ValueError
        If the curves, the formula or an option make no sense, or a term cannot be tested, as when
        a cell is empty or two terms are confounded. The message names the cause.

    Warns
    -----
    UserWarning
        If the data may have been misread, a column without a role groups the units, the formula
        probably misses its meaning, a subject lacks a cell, or the level is in doubt because a
        group is tiny. The result keeps these in `warnings`.
    LowResolutionWarning
        If there are too few subjects or sign flips for a term to reach `alpha`.

    See Also
    --------
    compare : One factor, with an exact test that also sees spread and roughness.
    read_study : Make a `Study` of files.
    power_curve : How many subjects a term needs.

    Notes
    -----
    Only the means are tested. The level is approximate unless `Term.exact` is true and the curves
    are symmetric. If they are skewed in a way that matters to a term, it must pass a bootstrap-t
    as well as the sign flips, and its bands may be lopsided. `Term.sign_flip_pvalue` tells of that.

    References
    ----------
    Clark, H. H. (1973). The language-as-fixed-effect fallacy: a critique of language statistics in
    psychological research. Journal of Verbal Learning and Verbal Behavior, 12(4), 335-359.

    Davidson, R. and Flachaire, E. (2008). The wild bootstrap, tamed at last. Journal of
    Econometrics, 146(1), 162-169.

    MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix
    estimators with improved finite sample properties. Journal of Econometrics, 29(3), 305-325.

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
        clusters=clusters,
        items=items,
        preparation=steps_asked_for(unwrap=unwrap, log=log),
    )
    shape = curve_shape(curves, study)
    return anova_result(study, design, shape, n_permutations, alpha, rng, workers)
