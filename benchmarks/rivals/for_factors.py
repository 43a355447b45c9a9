"""Other tests of one term of a factorial design. Each says whether it rejects at level 0.05."""

import contextlib
import io
import warnings
from functools import reduce
from itertools import combinations

import numpy as np
from cases.factor_suite import Case, Drawn
from scipy import linalg, stats

ALPHA = 0.05
PERMUTATIONS = 199
# By the numbers of factors between and within subjects.
SPM1D_TESTS = {
    (1, 0): "anova1",
    (2, 0): "anova2",
    (3, 0): "anova3",
    (0, 1): "anova1rm",
    (0, 2): "anova2rm",
    (1, 1): "anova2onerm",
    (2, 1): "anova3onerm",
    (1, 2): "anova3tworm",
}


def all_terms(names) -> list[tuple[str, ...]]:
    return [term for size in range(len(names) + 1) for term in combinations(names, size)]


def spm1d_verdicts(test: str, *arguments, **options) -> list[bool]:
    """Of its parametric test with its defaults, in its own order of terms."""
    import spm1d

    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        found = getattr(spm1d.stats, test)(*arguments, **options).inference(ALPHA)
    return [bool(each.h0reject) for each in (found if isinstance(found, list) else [found])]


def _complete(drawn: Drawn) -> np.ndarray:
    counts = np.bincount(drawn.subjects)
    return counts[drawn.subjects] == counts.max()


def _balanced(case: Case, drawn: Drawn, rng: np.random.Generator) -> np.ndarray:
    """Drop subjects at random, as spm1d advises, until the cells are equal."""
    kept = _complete(drawn)
    if not case.between or (len(case.variables) == 1):
        return kept
    cells = np.unique([drawn.table[name] for name in case.between], axis=1, return_inverse=True)[1]
    members = [np.unique(drawn.subjects[kept & (cells == cell)]) for cell in np.unique(cells)]
    fewest = min(map(len, members))
    return np.isin(drawn.subjects, [rng.choice(each, fewest, replace=False) for each in members])


def spm(case: Case, drawn: Drawn, rng: np.random.Generator) -> bool:
    if not case.variables:
        return spm1d_verdicts("ttest", drawn.curves)[0]
    if 0 in case.variables.values():
        return spm1d_verdicts("regress", drawn.curves, drawn.table["x"])[0]
    rows = _balanced(case, drawn, rng)
    labels = [drawn.table[name][rows].astype(int) for name in case.variables]
    labels += [np.unique(drawn.subjects[rows], return_inverse=True)[1]] * bool(case.within)
    test = SPM1D_TESTS[len(case.between), len(case.within)]
    verdicts = spm1d_verdicts(test, drawn.curves[rows], *labels, equal_var=True)
    return verdicts[all_terms(case.variables).index(tuple(case.term.split(":"))) - 1]


def _subjects_contrasts(case: Case, drawn: Drawn) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Those of the term, as subjects x contrasts x points, and its tested and other columns."""
    rows, term = _complete(drawn), case.term.split(":")
    parts = [
        linalg.helmert(n) if name in term else np.full((1, n), n**-0.5)
        for name, n in case.within.items()
    ]
    contrasts = reduce(np.kron, parts, np.ones((1, 1)))
    values = contrasts @ drawn.curves[rows].reshape(-1, contrasts.shape[1], drawn.curves.shape[1])
    own = {name: drawn.table[name][rows][:: contrasts.shape[1]] for name in case.between}
    codes = {
        name: linalg.helmert(n).T[own[name].astype(int)] if n else own[name][:, None]
        for name, n in case.between.items()
    }
    ones = np.ones((1, len(values)))
    columns = {
        each: reduce(linalg.khatri_rao, [codes[name].T for name in each], ones).T
        for each in all_terms(case.between)
    }
    tested = columns.pop(tuple(name for name in case.between if name in term))
    return values, tested, np.hstack([tested[:, :0], *columns.values()])


def _largest_masses(fields: np.ndarray, threshold: float) -> np.ndarray:
    above = fields > threshold
    running = np.cumsum(fields * above, axis=1)
    return (running - np.maximum.accumulate(running * ~above, axis=1)).max(axis=1)


def cluster_mass(case: Case, drawn: Drawn, rng: np.random.Generator) -> bool:
    """The classical F on each subject's contrasts, resampled after Freedman and Lane.

    Permuting cannot move a mean, so a term without a part between subjects flips signs.
    """
    values, tested, others = _subjects_contrasts(case, drawn)
    (n, k, n_points), rank = values.shape, tested.shape[1]
    basis, residuals = np.linalg.qr(np.hstack([others, tested]))[0], values.reshape(n, -1)
    residuals = residuals - basis[:, :-rank] @ (basis[:, :-rank].T @ residuals)
    if np.ptp(tested):
        moved = basis[rng.permuted(np.tile(np.arange(n), (PERMUTATIONS, 1)), axis=1)]
    else:
        moved = basis * rng.choice([-1, 1], (PERMUTATIONS, n, 1))
    fitted = np.square(np.concatenate([basis[None], moved]).swapaxes(1, 2) @ residuals)
    fitted = fitted.reshape(*fitted.shape[:2], k, n_points).sum(axis=2)
    left = np.square(residuals).reshape(-1, n_points).sum(axis=0) - fitted.sum(axis=1)
    freedom = rank * k, (n - basis.shape[1]) * k
    fields = fitted[:, -rank:].sum(axis=1) / freedom[0] / (left / freedom[1])
    masses = _largest_masses(fields, stats.f.isf(ALPHA, *freedom))
    return bool(np.mean(masses >= masses[0]) <= ALPHA)


FACTOR_RIVALS = {"spm1d": spm, "Cluster mass": cluster_mass}
