"""The two-sample tests: the paper's, and ours."""

from typing import Any

from mixproj_core._common import options
from mixproj_core._common.types import Seed
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.adaptive.procedure import adaptive
from mixproj_core.inference.analysis.run import Run
from mixproj_core.inference.analysis.two_samples import two_sample_result
from mixproj_core.inference.projection import TAIL_FRACTION, projection
from mixproj_core.laws import Law
from mixproj_core.results.result import Result
from mixproj_core.study.containers.two_samples import as_two_samples


def projection_test(
    x: Any,
    y: Any,
    law: str | Law = "haar-fourier",
    *,
    n_directions: int = 100,
    n_permutations: int = 999,
    paired: bool = False,
    strata: Any = None,
    center: bool = False,
    tail_fraction: float = TAIL_FRACTION,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Test whether two groups of curves have the same distribution, by random projections.

    This is Algorithm 1 of Najman and Svarc. It draws directions from `law`, averages the
    Kolmogorov-Smirnov distances between the projected groups, and ranks that average among its
    values under relabellings of the curves. For a given seed, neither the order of the rows nor
    the order of the groups changes the statistic or the p-value.

    Parameters
    ----------
    x, y : array, list, DataFrame, DataArray, FDataGrid or FDataBasis
        One curve a row, with at least two curves of at least two points in each group. Labelled
        columns are matched by label, and different grids are refused. A third axis holds
        channels, whose units do not matter.
    law : str or Law
        "haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca", or a law object.
    n_directions : int
        The total over all components. With the paper's 100, the verdict on borderline data
        depends on the seed. With 4,000 it seldom does.
    n_permutations : int
        The number of random relabellings. If the design has no more splits than this, all of
        them are used, and only the directions are random.
    paired : bool
        Row i of `x` and row i of `y` belong to one subject, and labels move only within such
        pairs. DataFrames that share row labels are paired by those.
    strata : sequence, or pair of sequences, optional
        A site or batch for each row of `x` and then each row of `y`. Labels move only within it.
    center : bool
        Subtract each pair's or stratum's mean curve first. This finds a shift that large
        differences between subjects would hide. On pairs it tests whether x - y is symmetric
        about zero: it misses a change of spread in symmetric noise, and may reject for skewed
        differences whose mean is zero.
    tail_fraction : float
        The share of best directions in the diagnostics: the paper's q.
    rng : int, Generator or None
        The seed, or anything else that `numpy.random.default_rng` takes. With None a seed is
        chosen, and the result keeps it in `seed`.
    n_jobs : int, optional
        Threads for a large test; all cores by default. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    Result
        The p-value, the directions with their distances, and the difference of the means, y - x,
        with a band. It has no regions. Print it for the answer in words.

    Raises
    ------
    ValueError
        If the curves or an option make no sense. The message says what and where.

    Warns
    -----
    UserWarning
        If the curves may have been misread, or the groups were recorded differently. The result
        keeps these in `warnings`.
    LowResolutionWarning
        If there are too few curves or permutations for a p-value of 0.05 or less.

    See Also
    --------
    adaptive_test : Needs no choice of law, and says where the groups differ.
    compare : Any number of groups, with subjects, trials and covariates.

    References
    ----------
    Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian projections for two-sample testing of
    functional data. Manuscript.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(1).standard_normal((2, 30, 64))
    >>> result = projection_test(noise[0], noise[1] + 0.5, rng=0)
    >>> result.pvalue
    0.001
    >>> list(result.components), result.directions.shape
    (['haar', 'fourier'], (100, 64))
    """
    if not isinstance(law, str | Law) and hasattr(law, "__len__"):
        raise ValueError(
            f"the third argument is the law, not a {type(law).__name__}: projection_test takes "
            "two groups. For three or more, use compare(curves, groups)"
        )
    test = projection(law, n_directions, tail_fraction)
    run = Run(test, n_permutations, center, Workers(n_jobs, progress))
    samples = as_two_samples(x, y, paired=paired, strata=strata)
    return two_sample_result(run, samples, None, rng)


def adaptive_test(
    x: Any,
    y: Any,
    *,
    n_permutations: int = 999,
    paired: bool = False,
    strata: Any = None,
    center: bool = False,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Test whether two groups of curves differ, with no law to choose, and say where they do.

    This is our extension, not the paper's test. It projects the curves on five families of
    directions, scores them for location, spread and shape, and fuses eleven summaries of those
    scores into one statistic. One set of relabellings calibrates it, so its level is exact.
    With channels it also looks at their sum, at each given the others, and at their correlations.

    Parameters
    ----------
    x, y : array, list, DataFrame, DataArray, FDataGrid or FDataBasis
        One curve a row, with at least two curves of at least two points in each group. Labelled
        columns are matched by label, and different grids are refused. A third axis holds
        channels, whose units do not matter.
    n_permutations : int
        The number of random relabellings. If the design has no more splits than this, all of
        them are used, and only the directions are random.
    paired : bool
        Row i of `x` and row i of `y` belong to one subject, and labels move only within such
        pairs. DataFrames that share row labels are paired by those.
    strata : sequence, or pair of sequences, optional
        A site or batch for each row of `x` and then each row of `y`. Labels move only within it.
    center : bool
        Subtract each pair's or stratum's mean curve first. This finds a shift that large
        differences between subjects would hide. On pairs it tests whether x - y is symmetric
        about zero: it misses a change of spread in symmetric noise, and may reject for skewed
        differences whose mean is zero.
    alpha : float
        The family-wise error rate of the regions and rhythms in `Result.localization`, under the
        condition stated there. It does not affect the p-value.
    rng : int, Generator or None
        The seed, or anything else that `numpy.random.default_rng` takes. With None a seed is
        chosen, and the result keeps it in `seed`.
    n_jobs : int, optional
        Threads for a large test; all cores by default. The result does not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears in a terminal when a run takes long.

    Returns
    -------
    Result
        The p-value, the regions in `localization`, and the difference of the means, y - x, with a
        band. Its components are the eleven summaries, each in standard deviations of its null
        distribution. Print it for the answer in words.

    Raises
    ------
    ValueError
        If the curves or an option make no sense. The message says what and where.

    Warns
    -----
    UserWarning
        If the curves may have been misread, or the groups were recorded differently. The result
        keeps these in `warnings`.
    LowResolutionWarning
        If there are too few curves or permutations for a p-value of 0.05 or less.

    See Also
    --------
    projection_test : The paper's test, with a law of your choice.
    compare : The same test for any number of groups, with subjects, trials and covariates.

    References
    ----------
    Biggs, F., Schrab, A. and Gretton, A. (2023). MMD-FUSE: Learning and combining kernels for
    two-sample testing without data splitting. Advances in Neural Information Processing Systems,
    36, 75151-75188.

    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> x, y = np.random.default_rng(1).standard_normal((2, 30, 64))
    >>> y[:, 20:24] += 2
    >>> result = adaptive_test(x, y, rng=0)
    >>> result.pvalue
    0.001
    >>> [(f.first, f.last, f.sign, round(f.size, 1)) for f in result.localization.findings]
    [(20, 23, 1, 2.2)]
    """
    alpha = options.proportion("alpha", alpha)
    run = Run(adaptive, n_permutations, center, Workers(n_jobs, progress))
    samples = as_two_samples(x, y, paired=paired, strata=strata)
    return two_sample_result(run, samples, alpha, rng)
