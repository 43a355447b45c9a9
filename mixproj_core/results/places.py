"""Where two groups differ, and by how much."""

from dataclasses import dataclass

from mixproj_core._common.types import Floats


@dataclass(frozen=True)
class Finding:
    """A region of the curves, or a rhythm, that contains a difference. Its edges are an estimate.

    Attributes
    ----------
    domain : str
        "time" for a region, whatever the axis measures, or "frequency" for a rhythm.
    first, last : int
        Inclusive. Positions on the grid counted from 0, or cycles over the length of the curve.
    kind : str
        "location" or "spread". A description, with no guarantee.
    pvalue : float
        The smallest adjusted p-value within it.
    channel : str, int or None
        Its name, or its index if the channels have no names. None for plain curves.
    sign : int
        1 if y is higher at `peak` and -1 if it is lower. 0 if the band of `Difference` includes
        zero all through the region.
    size, low, high : float or None
        The region's largest difference of means, y - x, and the band there. Points where the
        band excludes zero come first. None for a rhythm.
    peak : int or None
        The position of that difference.
    ratio : tuple of three float, or None
        For a region of spread: y's standard deviation over x's there, and the ends of an
        approximate 95% interval, which does not allow for how the region was chosen.
    """

    domain: str
    first: int
    last: int
    kind: str
    pvalue: float
    channel: str | int | None = None
    sign: int = 0
    size: float | None = None
    low: float | None = None
    high: float | None = None
    peak: int | None = None
    ratio: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Aspect:
    """One way in which two groups differ. A description, with no guarantee.

    Attributes
    ----------
    kind : str
        "means", "timing" (means that a shift in time explains), "spread", "roughness", "rhythm"
        (its strength), or "coupling" (how two channels move together). "spread or roughness" if
        the data hardly tell those apart.
    channels : tuple of int
        Where it is clearest: one channel, or two for "coupling".
    size : float or None
        For "timing", by how many points y is later. For "coupling", y's correlation less x's.
    ratio : tuple of three float, or None
        y's standard deviation over x's, with an approximate 95% interval: of the whole curves for
        "spread", or of their fast part for the other kinds that have one.
    share : float or None
        Its size in standard deviations of the curves.
    """

    kind: str
    channels: tuple[int, ...]
    size: float | None = None
    ratio: tuple[float, ...] | None = None
    share: float | None = None


@dataclass(frozen=True, eq=False)
class Localization:
    """Where the groups differ, from a search that is separate from the overall test.

    The chance that any finding contains no difference is at most `alpha`, provided that the
    places without a difference are also alike when taken together. Groups that differ in how
    their points are correlated break that condition.

    Attributes
    ----------
    alpha : float
        The family-wise error rate.
    findings : tuple of Finding
        The regions and rhythms, channel after channel.
    time_pvalues : array of shape (2, n_points)
        Adjusted p-values of each single point, for location and for spread. With channels, they
        are a third axis.
    frequency_pvalues : array of shape (2, n_points // 2 + 1)
        The same for 0, 1, 2, ... cycles over the tapered curve. A small value alone does not
        show a rhythm: a step has every frequency.
    """

    alpha: float
    findings: tuple[Finding, ...]
    time_pvalues: Floats
    frequency_pvalues: Floats


@dataclass(frozen=True, eq=False)
class Difference:
    """The difference of the groups' means, y - x. Each array has the shape of one curve.

    Attributes
    ----------
    estimate : array
        Within pairs or strata if there are any, and at equal covariates.
    low, high : array
        An approximate 95% band for all points and channels at once, and in a `Comparison` for
        all pairs too. It allows unequal spread.
    effect_size : array
        Hedges' g: the estimate over the pooled standard deviation, corrected for bias. For pairs,
        the standard deviation is that of the differences. NaN where the curves do not vary.
    allows_for_skew : bool or None
        True if the curves were found to be skewed in a way that matters to this difference. A
        bootstrap then set each side of the band, which may be lopsided. Otherwise the band assumes
        that the means are nearly Gaussian. None if there were too few curves to check, and in a
        result saved before release 0.4.
    """

    estimate: Floats
    low: Floats
    high: Floats
    effect_size: Floats
    allows_for_skew: bool | None = None


@dataclass(frozen=True, eq=False)
class Corridor:
    """A case beside its controls, in the data's units. Each array has the shape of one curve.

    All of them are means of equally many trials.

    Attributes
    ----------
    case : array
    mean, std : array
        Of the controls, at each point.
    low, high : array
        The edges of the corridor: a prediction band, which may be lopsided. With too few controls
        for that, they are the lowest and the highest control at each point.
    coverage : float or None
        About the chance that a new control lies inside the band at every point of every channel:
        0.95. None if the edges are only the controls' range.
    n_outside_range : int
        How many of the controls leave the range of the others somewhere.
    """

    case: Floats
    mean: Floats
    std: Floats
    low: Floats
    high: Floats
    coverage: float | None
    n_outside_range: int


def of_channel(values: Floats, channel: int) -> Floats:
    """Return one channel of an array in the shape of a curve. A plain curve is its channel 0."""
    return values.reshape(len(values), -1)[:, channel]
