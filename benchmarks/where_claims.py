"""Measure what is said of a region without proof: the band, the kind, and "a rhythm"."""

from functools import partial

import numpy as np
from cases.where_suite import skewed
from reporting import publish

from mixproj_core import load_ecg5000
from mixproj_core.api.replication import replicate
from mixproj_core.research.simulations.where_checks import (
    altered,
    band,
    kinds_at,
    rhythms,
    searches,
)
from mixproj_core.research.simulations.where_suite import N_POINTS, noisy, smooth, white

SEED = 20260720
COMMAND = "Measured by `make bench-where`."
BAND_RUNS, SEARCH_RUNS, MULTIPLIERS = 1000, 100, 200
PHASE = np.arange(N_POINTS) / N_POINTS


def _multiplier_reach(x, y, paired, rng):
    """Half the width of the Rademacher multiplier-t band, on Welch's standard error."""
    totals = variances = observed = 0
    for group in [y - x] if paired else [x, y]:
        residuals, n = group - group.mean(axis=0), len(group)
        means = rng.choice([-1.0, 1.0], (MULTIPLIERS, n)) @ residuals / n
        squares = (residuals**2).mean(axis=0)
        totals, variances = totals + means, variances + (squares - means**2) / (n - 1)
        observed = observed + squares / (n - 1)
    largest = (totals**2 / np.maximum(variances, 1e-300)).max(axis=1)
    return np.sqrt(np.quantile(largest, 0.95, method="higher") * observed)


def _band_run(scenario, strata, truth, rng):
    """For each band: the largest error in half-widths, and the mean half-width."""
    x, y = scenario(rng)
    ours = band(x, y, strata)
    errors = np.abs(ours.estimate - truth)
    # A band may be lopsided, so each error is set against the side on which the truth lies.
    reach = np.where(truth > ours.estimate, ours.high - ours.estimate, ours.estimate - ours.low)
    found = [((errors / reach).max(), (ours.high - ours.low).mean() / 2)]
    if strata is None or np.bincount(strata).max() == 2:
        reach = _multiplier_reach(x, y, strata is not None, rng)
        found.append(((errors / reach).max(), reach.mean()))
    return found


def _in_strata(background, strata, n, rng):
    curves = background(rng, len(strata)) + 2 * background(rng, strata.max() + 1)[strata]
    return curves[:n], curves[n:]


def _resampled(first, second, n, m, rng):
    return rng.choice(first, n), rng.choice(second, m)


def _band_cases():
    stretch = np.where(PHASE < 0.3, 2, 0.2)
    for background in smooth, white:
        name = background.__name__
        for n in 5, 10, 30:
            yield f"{name}, {n} + {n}", altered(background, n, n), None, 0
        yield f"{name}, 30 + 8 with twice the spread", altered(background, 30, 8, factor=2), None, 0
        scenario = altered(background, 30, 5, factor=stretch)
        yield f"{name}, 30 + 5 with uneven spread", scenario, None, 0
        for design, strata, n in (
            ("5 pairs", np.tile(np.arange(5), 2), 5),
            ("9 + 15 in 3 strata", np.repeat([0, 1, 2, 0, 1, 2], [3, 3, 3, 9, 4, 2]), 9),
        ):
            yield f"{name}, {design}", partial(_in_strata, background, strata, n), strata, 0
    yield "skewed, 30 + 8 with twice the spread", altered(skewed, 30, 8, factor=2), None, 0
    beats, classes = load_ecg5000()
    for a, b in (3, 4), (1, 2):
        first, second = beats[classes == a], beats[classes == b]
        truth = second.mean(axis=0) - first.mean(axis=0)
        for n, m in (5, 5), (15, 15), (50, 50), (30, 8):
            scenario = partial(_resampled, first, second, n, m)
            yield f"ECG5000 {a} v {b}, {n} + {m}", scenario, None, truth


def bands() -> None:
    experiments = {name: partial(_band_run, *case) for name, *case in _band_cases()}
    rows = {}
    for name, runs in replicate(experiments, BAND_RUNS, seed=SEED, name="band").items():
        (errors, *rival), widths = np.array(runs)[..., 0].T, np.mean(runs, axis=0)[:, 1]
        rows[name] = {
            "Coverage": f"{np.mean(errors <= 1):.3f}",
            "Half-width": widths[0],
            "Over ideal": 1 / np.quantile(errors, 0.95),
            "Bootstrap's coverage": f"{np.mean(rival[0] <= 1):.3f}" if rival else "n/a",
            "Its half-width": widths[1] if rival else "n/a",
        }
    caption = (
        f"How often the 95% band covers the whole true difference, in {BAND_RUNS:,} samples "
        f"(standard error {(0.95 * 0.05 / BAND_RUNS) ** 0.5:.3f} at 0.95), and its mean "
        "half-width. Over ideal is its width over that of the rescaled band that covers in exactly "
        "95%. The bootstrap is our implementation of the Rademacher multiplier-t band, with "
        f"{MULTIPLIERS} draws. Uneven spread is 2 on the first 30% of the curve and 0.2 on the "
        f"rest. Beats are drawn with replacement. {COMMAND}"
    )
    publish("where-band", rows, "Curves", caption)


def kinds() -> None:
    ten = np.isin(np.arange(N_POINTS), range(60, 70))
    changes = {"location": {"shift": 2 * ten}, "spread": {"factor": 1 + 2 * ten}}
    rows, totals = {}, {kind: np.zeros(2, int) for kind in changes}
    for background in white, smooth, skewed:
        for n, m in (5, 5), (10, 10), (30, 30), (10, 100), (100, 10):
            row = rows[f"{background.__name__}, {n} + {m}"] = {}
            for kind, change in changes.items():
                found = searches(altered(background, n, m, **change), SEARCH_RUNS, seed=SEED)
                said = kinds_at(found, 60, 69)
                totals[kind] += said.count(kind), len(said)
                row[f"Pure {kind}"] = f"{said.count(kind)} of {len(said)}"
    rows["All"] = {f"Pure {kind}": "{} of {}".format(*total) for kind, total in totals.items()}
    caption = (
        f"Regions of the right kind, of all that meet the change in {SEARCH_RUNS} samples, with "
        "199 permutations. On ten points, the second group is shifted by 2 standard deviations or "
        f"has 3 times the spread. {COMMAND}"
    )
    publish("where-kinds", rows, "Curves", caption)


def rhythm_rates() -> None:
    shapes = {
        "Tilt": 3 * PHASE,
        "Step": 2.0 * (PHASE > 0.4),
        "Two steps": 2.0 * (np.abs(PHASE - 0.5) < 0.15),
        "Wave": 0.7 * np.sin(2 * np.pi * 12.5 * PHASE),
    }
    rows = {}
    for background in white, smooth, noisy:
        for n in 10, 35:
            row = rows[f"{background.__name__}, {n} + {n}"] = {}
            for name, shape in shapes.items():
                found = searches(altered(background, n, n, shift=shape), SEARCH_RUNS, seed=SEED)
                row[name] = np.mean([bool(rhythms(each)) for each in found])
    caption = (
        f"How often any rhythm is reported, in {SEARCH_RUNS} samples with 199 permutations. The "
        "tilt rises by 3 standard deviations and a step by 2. The wave has amplitude 0.7 and "
        f"12.5 cycles. {COMMAND}"
    )
    publish("where-rhythms", rows, "Curves", caption)
