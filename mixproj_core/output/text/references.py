"""The works that a methods paragraph can cite."""

from typing import NamedTuple


class Reference(NamedTuple):
    citation: str  # how the text names it
    entry: str  # for the list under the text


# By their keys in the book's bibliography.
REFERENCES = {
    "biggs2023": Reference(
        "Biggs et al., 2023",
        "Biggs, F., Schrab, A. and Gretton, A. (2023). MMD-FUSE: Learning and combining kernels "
        "for two-sample testing without data splitting. Advances in Neural Information Processing "
        "Systems, 36, 75151-75188.",
    ),
    "clark1973": Reference(
        "Clark, 1973",
        "Clark, H. H. (1973). The language-as-fixed-effect fallacy: A critique of language "
        "statistics in psychological research. Journal of Verbal Learning and Verbal Behavior, "
        "12(4), 335-359. doi:10.1016/S0022-5371(73)80014-3",
    ),
    "crawford1998": Reference(
        "Crawford and Howell, 1998",
        "Crawford, J. R. and Howell, D. C. (1998). Comparing an individual's test score against "
        "norms derived from small samples. The Clinical Neuropsychologist, 12(4), 482-486. "
        "doi:10.1076/clin.12.4.482.7241",
    ),
    "davidson2008": Reference(
        "Davidson and Flachaire, 2008",
        "Davidson, R. and Flachaire, E. (2008). The wild bootstrap, tamed at last. Journal of "
        "Econometrics, 146(1), 162-169. doi:10.1016/j.jeconom.2008.08.003",
    ),
    "diquigiovanni2022": Reference(
        "Diquigiovanni et al., 2022",
        "Diquigiovanni, J., Fontana, M. and Vantini, S. (2022). Conformal prediction bands for "
        "multivariate functional data. Journal of Multivariate Analysis. "
        "doi:10.1016/j.jmva.2021.104879",
    ),
    "efron1993": Reference(
        "Efron and Tibshirani, 1993",
        "Efron, B. and Tibshirani, R. J. (1993). An Introduction to the Bootstrap. Chapman and "
        "Hall.",
    ),
    "hedges1981": Reference(
        "Hedges, 1981",
        "Hedges, L. V. (1981). Distribution theory for Glass's estimator of effect size and "
        "related estimators. Journal of Educational Statistics, 6(2), 107-128. "
        "doi:10.3102/10769986006002107",
    ),
    "holm1979": Reference(
        "Holm, 1979",
        "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
        "Journal of Statistics, 6(2), 65-70.",
    ),
    "mackinnon1985": Reference(
        "MacKinnon and White, 1985",
        "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance "
        "matrix estimators with improved finite sample properties. Journal of Econometrics, "
        "29(3), 305-325. doi:10.1016/0304-4076(85)90158-7",
    ),
    "najman": Reference(
        "Najman and Svarc, n.d.",
        "Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian Projections for Two-Sample Testing of "
        "Functional Data. Manuscript.",
    ),
    "phipson2010": Reference(
        "Phipson and Smyth, 2010",
        "Phipson, B. and Smyth, G. K. (2010). Permutation p-values should never be zero. "
        "Statistical Applications in Genetics and Molecular Biology, 9(1), 39. "
        "doi:10.2202/1544-6115.1585",
    ),
    "shaffer1986": Reference(
        "Shaffer, 1986",
        "Shaffer, J. P. (1986). Modified sequentially rejective multiple test procedures. Journal "
        "of the American Statistical Association, 81(395), 826-831.",
    ),
    "theil1965": Reference(
        "Theil, 1965",
        "Theil, H. (1965). The analysis of disturbances in regression analysis. Journal of the "
        "American Statistical Association, 60(312), 1067-1079.",
    ),
    "westfall1993": Reference(
        "Westfall and Young, 1993",
        "Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing: Examples and "
        "Methods for p-Value Adjustment. Wiley.",
    ),
}


def cite(key: str) -> str:
    """Return a citation in brackets, such as "(Holm, 1979)"."""
    return f"({REFERENCES[key].citation})"


def references_in(text: str) -> list[str]:
    """Return the entry of each work that a text cites."""
    return [reference.entry for key, reference in REFERENCES.items() if cite(key) in text]
