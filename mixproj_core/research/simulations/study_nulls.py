"""Simulated subjects whose groups do not differ."""

from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.research.scenarios import N_POINTS, smooth_curves
from mixproj_core.study.study import Study

from .whole_studies import study_of

Rng = np.random.Generator
STEP = 4  # every fourth point, to keep thousands of replications cheap


def curves(rng: Rng, n: int, n_channels: int = 1, link: float = 0) -> Floats:
    """Smooth curves of variance 1 plus white noise of SD 0.2. `link` correlates the channels."""

    def draw(count: int) -> Floats:
        rows = smooth_curves(rng, n * count) + 0.2 * rng.standard_normal((n * count, N_POINTS))
        return rows.reshape(n, count, N_POINTS).swapaxes(1, 2)

    return np.sqrt(link) * draw(1) + np.sqrt(1 - link) * draw(n_channels)


def coarse_curves(rng: Rng, n: int, n_channels: int = 1, link: float = 0) -> Floats:
    return curves(rng, n, n_channels, link)[:, ::STEP]


def with_trials(subject: Any, group: Any, counts: Any, rng: Rng) -> Study:
    """For each unit, trials that vary around the subject's own curve as much as subjects do."""
    subject, group = np.repeat(subject, counts), np.repeat(group, counts)
    values = coarse_curves(rng, subject.max() + 1)[subject] + coarse_curves(rng, len(subject))
    return replace(study_of([values]), groups=group.tolist(), subjects=subject.tolist())


def between_subjects(first: Any, second: Any, rng: Rng) -> Study:
    """Twelve subjects a group. Each has a number of trials drawn from its group's choices."""
    counts = np.r_[rng.choice(first, 12), rng.choice(second, 12)]
    return with_trials(np.arange(24), np.arange(24) // 12, counts, rng)
