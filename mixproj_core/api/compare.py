"""Compare the groups of a whole study."""

from typing import Any

from mixproj_core._common import options
from mixproj_core._common.types import Seed
from mixproj_core.design.units import CONTROLS
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis.comparison import comparison_result
from mixproj_core.inference.analysis.describing import curve_shape
from mixproj_core.inference.analysis.run import plan_run
from mixproj_core.laws import Law
from mixproj_core.results.comparison import Comparison
from mixproj_core.study.containers.building import baseline_column
from mixproj_core.study.names import find_label
from mixproj_core.study.preparation import steps_asked_for

from .group_input import grouped_study


def compare(
    curves: Any,
    groups: Any = None,
    *,
    subjects: Any = None,
    clusters: Any = None,
    strata: Any = None,
    covariates: Any = None,
    baseline: Any = None,
    control: Any = None,
    case: Any = None,
    method: str | Law = "adaptive",
    n_permutations: int = 9999,
    n_directions: int | None = None,
    center: bool | None = None,
    unwrap: bool = False,
    log: bool = False,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Test whether any groups of curves differ, and say which, where and by how much.

    One permutation test gives the overall p-value. Each pair of groups is then tested on its own
    curves, so that a third group cannot mislead it, and adjusted for the number of pairs. For a
    given seed, the order of the rows, the names of the groups and the units of the channels do
    not change a p-value.

    Without covariates the hypothesis is that the groups have one distribution, so any difference
    counts: in mean, in spread or in roughness.

    Parameters
    ----------
    curves : Study, array, DataFrame, DataArray, FDataGrid, Epochs or list of Evoked
        Curves x points, or curves x points x channels. A `Study` brings its own labels. A
        DataFrame has a row for each curve, or in long form a row for each point.
    groups : sequence, or the name of a column, or of several to cross
        The group of each curve. It may be left out if `curves` is a `Study` with groups.
    subjects : sequence, or the name of a column, or of several to cross, optional
        Whom each curve belongs to. A subject's trials are averaged, and the design is worked out:
        different subjects in each group, or every subject in every condition. Without subjects,
        every curve counts as independent.
    clusters : sequence, or the name of a column, or of several to cross, optional
        The cage, litter, site or family of each curve, if subjects that share one may be alike.
        The clusters are then the independent units, and weigh equally whatever their sizes.
        A cluster may lie in one group, or have subjects in all.
    strata : sequence, or the name of a column, or of several to cross, optional
        The site or batch of each curve. Groups are then compared only within a stratum.
    covariates : array, DataFrame, dict, or names of columns, optional
        With these, the test asks only whether the groups' means differ at equal covariates, by an
        approximate wild bootstrap that allows unequal spread. Labels, and a few whole numbers,
        enter as categories, and other numbers as slopes.
    baseline : "COLUMN=VALUE", or a bool for each curve, optional
        Marks the curves taken before. The subjects' changes are then compared.
    control : label, optional
        Compare each group with this one only.
    case : label, optional
        A group of one, or a subject, to test against controls: all other groups, or `control`.
        The p-value is the case's rank among them, so level 0.05 takes 19 controls. The pair's
        `corridor` has their prediction band. If the label holds several subjects, each is tested
        against the same controls, with Holm's adjustment. The test takes every relabelling, and
        allows no `covariates`, `center` or other `method`.
    method : str or Law
        "adaptive", which needs no choice, or the law from which the paper's test draws its
        directions: "haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca" or a `Law`.
    n_permutations : int
        The number of random relabellings, or of sign flips with covariates. A design that has no
        more splits than this takes all of them.
    n_directions : int, optional
        For a law. By default 4,000, so that the seed hardly matters, or fewer for large data.
    center : bool, optional
        Subtract each subject's or stratum's mean curve first. This finds a shift that large
        differences between subjects would hide, but hardly sees a change of spread within
        subjects. By default, subjects measured in every condition are centred, and strata are not.
    unwrap : bool
        Unwrap the channels that look like angles which wrap at 360 degrees or 2 pi, so that 179
        and -179 degrees count as close.
    log : bool
        Analyse the natural logarithms of the curves, which must be positive. The summary and the
        figures then show geometric means and their ratios. The result's arrays hold logarithms.
    alpha : float
        The family-wise error rate of the pairs, and of the regions.
    rng : int, Generator or None
        The seed, or anything else that `numpy.random.default_rng` takes. With None a seed is
        chosen, and the result keeps it in `seed`.
    n_jobs : int, optional
        Threads for a large test; all cores by default. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    Comparison
        `pvalue` says whether any groups differ. `pairs["a", "b"]` has that pair's adjusted
        p-value, its regions, and the difference of its means with a band. Print the result for
        the answer in words, or call its `plot` or `report`.

    Raises
    ------
    ValueError
        If the curves, a label or an option make no sense, or the design leaves nothing to test,
        as with a group of one that is not named as the `case`. The message names the cause.

    Warns
    -----
    UserWarning
        If the data may have been misread, or the design may mislead. The result keeps these in
        `warnings`.
    LowResolutionWarning
        If there are too few curves or permutations for the test, or a pair, to reject.

    See Also
    --------
    anova : Several factors, their interactions, and slopes.
    read_study : Make a `Study` of files.
    power_curve : How many subjects this test needs.

    References
    ----------
    Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal
    of Statistics, 6(2), 65-70.

    Shaffer, J. P. (1986). Modified sequentially rejective multiple test procedures. Journal of the
    American Statistical Association, 81(395), 826-831.

    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> curves = np.random.default_rng(1).standard_normal((30, 40))
    >>> curves[20:, 10:20] += 2
    >>> result = compare(curves, np.repeat(["a", "b", "c"], 10), rng=0)
    >>> result.pvalue, list(result.pairs)
    (0.0001, [('a', 'b'), ('a', 'c'), ('b', 'c')])
    >>> [(f.first, f.last, f.sign) for f in result.pairs["a", "c"].localization.findings]
    [(10, 20, 1)]
    """
    alpha = options.proportion("alpha", alpha)
    workers = Workers(n_jobs, progress)
    n_permutations = options.whole_number("n_permutations", n_permutations)
    prepared, design = grouped_study(
        curves,
        groups,
        subjects=subjects,
        clusters=clusters,
        strata=strata,
        covariates=covariates,
        baseline=baseline,
        case=case,
        control=control,
        preparation=steps_asked_for(unwrap=unwrap, log=log),
    )
    if case is not None:
        control = design.labels[CONTROLS]
    elif control is not None:
        control = find_label(design.labels, control, ValueError)
    run = plan_run(design, method, n_directions, n_permutations, center, workers)
    shape = curve_shape(curves, prepared.study)
    return comparison_result(
        run, prepared, design, shape, control, alpha, rng, baseline_column(baseline)
    )
