"""Whether the answer of `compare` is true, and is read as it is meant.

python benchmarks/answers.py [covariates] [kinds] [cautions]
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from cases import covariate_studies, pure_changes
from cases.covariate_studies import BUMP, GRID, curves
from reporting import publish
from scipy.ndimage import gaussian_filter1d

from mixproj_core import Comparison, adaptive_test, compare
from mixproj_core.api.replication import replicate
from mixproj_core.design.cautions import ANOTHER_SEED
from mixproj_core.design.samples import sample_of
from mixproj_core.design.units import design_of
from mixproj_core.study.containers.building import as_study

SEED = 20261221
MEASURED = "With 199 resamples, from `python benchmarks/answers.py`."
EFFECT, N = 1.5, 20
ALSO_TRUE = {"timing": {"means"}} | {k: {"spread or roughness"} for k in ("spread", "roughness")}


def answer(rng, **data) -> Comparison:
    with warnings.catch_warnings(action="ignore"):
        return compare(**data, n_permutations=199, rng=rng)


def ancova(data: dict, rng) -> float:
    """The largest Wald statistic over the points, of least squares with HC2 errors."""
    baseline = data.pop("baseline", None)
    design = design_of(as_study(**data), baseline)
    units = sample_of(design, design.all_groups, rng).units
    groups, strata = (np.eye(codes.max() + 1)[codes] for codes in (units.group, units.strata))
    model, values = np.c_[groups[:, 1:], strata, units.covariates], units.values[:, :, 0]
    inverse, rank = np.linalg.pinv(model), groups.shape[1] - 1
    squares = (values - model @ inverse @ values) ** 2 / (1 - np.diag(model @ inverse))[:, None]
    covariances = np.einsum("ai,bi,it->tab", inverse[:rank], inverse[:rank], squares)
    effects = (inverse[:rank] @ values).T[:, :, None]
    return float((effects * np.linalg.solve(covariances, effects)).sum(axis=1).max())


def adjusted(case: Callable, effect: float, rng) -> tuple[bool, bool, float]:
    result = answer(rng, **(data := case(effect, rng)))
    has_region = any(pair.localization.findings for pair in result.pairs.values())
    return result.pvalue <= 0.05, has_region, ancova(data, rng)


def covariates() -> None:
    def run(effect: float, count: int) -> dict:
        cases = {name: partial(adjusted, c, effect) for name, c in covariate_studies.CASES.items()}
        return replicate(cases, count, seed=SEED, name=f"covariates {effect}")

    nulls, shifts, rows = run(0, 2000), run(EFFECT, 400), {}
    for name in nulls:
        null, shift = np.array(nulls[name]), np.array(shifts[name])
        rows[name] = {
            "False rejections": null[:, 0].mean(),
            "False regions": null[:, 1].mean(),
            "Power": shift[:, 0].mean(),
            "ANCOVA's power": np.mean(shift[:, 2] > np.quantile(null[:, 2], 0.95)),
        }
    caption = (
        "Covariates that differ between the groups, which have 20 curves each unless the row says "
        "otherwise. Errors at level 0.05 are over 2,000 runs, and power over 400 with a bump of "
        f"{EFFECT}. ANCOVA is the largest pointwise statistic with HC2 errors, given its true "
        f"critical value from the null runs. {MEASURED}"
    )
    publish("answers-covariates", rows, "Study", caption, digits=3)


def size_for_power(draw: Callable, rng) -> float:
    """By stochastic approximation, the size of change that is found in 0.8 of runs."""
    size = 0.5
    for step in range(400):
        result = adaptive_test(draw(N, 0, rng), draw(N, size, rng), n_permutations=199, rng=rng)
        size *= np.exp(((result.pvalue > 0.05) - 0.2) * 3 / (step + 8))
    return size


def named_kinds(draw: Callable, size: float, rng) -> set[str] | None:
    values = np.r_[draw(N, 0, rng), draw(N, size, rng)]
    aspects = answer(rng, curves=values, groups=np.arange(2 * N) // N).pairs[0, 1].aspects
    return None if aspects is None else {aspect.kind for aspect in aspects}


def kinds() -> None:
    cases, count, rows = pure_changes.CASES, 400, {}
    sizing = {name: partial(size_for_power, draw) for name, (_, draw) in cases.items()}
    sizes = replicate(sizing, 1, seed=SEED, name="sizes")
    runs = {name: partial(named_kinds, draw, sizes[name][0]) for name, (_, draw) in cases.items()}
    for name, outcomes in replicate(runs, count, seed=SEED, name="kinds").items():
        right, named = cases[name][0], [each for each in outcomes if each is not None]
        true = {right} | ALSO_TRUE.get(right, set())
        rows[name] = {
            "Kind": right,
            "Rejects": len(named) / count,
            "Names it": np.mean([right in each for each in named]),
            "Names a wrong one": np.mean([bool(each - true) for each in named]),
        }
    pooled = {key: np.mean([row[key] for row in rows.values()]) for key in list(rows[name])[1:]}
    rows[f"Mean, all {len(cases)}"] = {"Kind": ""} | pooled
    caption = (
        f"What the answer names, among the rejections in {count} runs of {N} + {N} curves. The "
        "rules were designed on these cases, with other draws. Calling a shift in time a "
        f"difference of means is a miss, but not wrong, and so is 'spread or roughness'. {MEASURED}"
    )
    publish("answers-kinds", rows, "The only change", caption)


def two_seeds(rng) -> tuple[bool, bool]:
    subjects = np.repeat(np.arange(24), np.r_[rng.integers(2, 5, 12), rng.integers(6, 13, 12)])
    values = curves(24, rng)[subjects] + 1.5 * curves(len(subjects), rng)
    data = {"curves": values + 1.7 * np.outer(subjects >= 12, BUMP), "groups": subjects >= 12}
    runs = [answer(rng, **data, subjects=subjects) for _ in range(2)]
    is_warned = any(ANOTHER_SEED in " ".join(run.summary().split()) for run in runs)
    return (runs[0].pvalue <= 0.05) != (runs[1].pvalue <= 0.05), is_warned


def fewer_decimals(rng) -> tuple[bool, bool]:
    values = gaussian_filter1d(rng.normal(size=(30, 100)), 3)
    values = np.r_[values[:15].round(2), values[15:].round(3)]
    result = answer(rng, curves=values, groups=np.arange(30) // 15)
    return result.pvalue <= 0.05, "recorded" in result.summary()


def split_at_the_median(rng) -> tuple[bool, bool]:
    level = curves(40, rng)
    before, after = level + curves(40, rng), level + curves(40, rng)
    high = before.mean(axis=1) > np.median(before.mean(axis=1))
    design = {"subjects": np.arange(80) % 40, "baseline": np.arange(80) < 40}
    result = answer(rng, curves=np.r_[before, after], groups=np.tile(high, 2), **design)
    return result.pvalue <= 0.05, any("regression to the mean" in each for each in result.warnings)


def noisier_condition(rng) -> tuple[bool, bool]:
    subjects, groups = np.divmod(np.arange(40), 2)
    values = curves(20, rng)[subjects] + curves(40, rng) * (1 + 2 * groups[:, None])
    result = answer(rng, curves=values, groups=groups, subjects=subjects)
    return result.pvalue > 0.05, "hardly the spread" in " ".join(result.summary().split())


def two_chances(rng) -> tuple[bool, bool]:
    result = answer(rng, curves=curves(40, rng), groups=np.arange(40) // 20)
    has_region = bool(result.pairs[0, 1].localization.findings)
    return result.pvalue <= 0.05 or has_region, "twice" in result.summary(detail=True)


def swing_phase(rng) -> tuple[bool, bool]:
    values = (curves(40, rng) + np.arange(40)[:, None] // 20) * (GRID < 0.6)
    found = answer(rng, curves=values, groups=np.arange(40) // 20).pairs[0, 1].localization.findings
    return any(f.domain == "time" and GRID[f.last] >= 0.6 for f in found), False


def cautions() -> None:
    traps = {
        "Two seeds disagree: 2 to 4 trials against 6 to 12": two_seeds,
        "Groups differ: 2 decimals against 3": fewer_decimals,
        "Changes differ: groups split at the median baseline": split_at_the_median,
        "No difference found: one condition three times as noisy": noisier_condition,
        "The p-value or a region claims something: no difference": two_chances,
        "A region runs over points where all curves are zero": swing_phase,
    }
    rows, count = {}, 500
    for name, outcomes in replicate(traps, count, seed=SEED, name="cautions").items():
        happens, is_said = np.array(outcomes).T
        said = f"{is_said[happens].mean():.2f}" if happens.any() else ""
        rows[name] = {"Happens": happens.mean(), "And the output says why": said}
    caption = f"Answers that could mislead, over {count} runs. {MEASURED}"
    publish("answers-cautions", rows, "The trap", caption)


if __name__ == "__main__":
    for part in covariates, kinds, cautions:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
