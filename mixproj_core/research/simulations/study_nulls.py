"""Simulated subjects whose groups do not differ."""

from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.research.scenarios import N_POINTS, smooth_curves
from mixproj_core.study.study import Study

from .whole_studies import study_of

Rng = np.random.Generator
STEP = 4  # coarse curves keep every fourth point, so that thousands of replications are cheap
_NOISE_SD = 0.2
_SUBJECTS_IN_GROUP = 12


def _independent_channels(rng: Rng, n: int, n_channels: int) -> Floats:
    smooth = smooth_curves(rng, n * n_channels)
    noise = _NOISE_SD * rng.standard_normal((n * n_channels, N_POINTS))
    return (smooth + noise).reshape(n, n_channels, N_POINTS).swapaxes(1, 2)


def curves(rng: Rng, n: int, n_channels: int = 1, link: float = 0) -> Floats:
    """Draw smooth curves of variance 1, plus white noise of standard deviation 0.2.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness.
    n : int
        The number of curves.
    n_channels : int
        The number of channels of each curve.
    link : float
        The correlation between any two channels, from 0 to 1.

    Returns
    -------
    array of shape (n, 128, n_channels)
        Independent curves with mean zero.
    """
    shared = _independent_channels(rng, n, 1)  # drawn even if `link` is 0
    separate = _independent_channels(rng, n, n_channels)
    return np.sqrt(link) * shared + np.sqrt(1 - link) * separate


def coarse_curves(rng: Rng, n: int, n_channels: int = 1, link: float = 0) -> Floats:
    """Draw smooth curves of variance 1 plus white noise of standard deviation 0.2, on 32 points.

    They are every fourth point of what `curves` draws, and so are quicker to test.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness.
    n : int
        The number of curves.
    n_channels : int
        The number of channels of each curve.
    link : float
        The correlation between any two channels, from 0 to 1.

    Returns
    -------
    array of shape (n, 32, n_channels)
        Independent curves with mean zero.
    """
    return curves(rng, n, n_channels, link)[:, ::STEP]


def with_trials(subject: Any, group: Any, counts: Any, rng: Rng) -> Study:
    """Simulate a study with repeated trials, in which the groups do not differ.

    Trials vary around their subject's own curve as much as the subjects' curves vary.

    Parameters
    ----------
    subject, group : int arrays of shape (n_units,)
        The subject, counted from 0, and the group of each unit. A subject may be in several groups.
    counts : int, or int array of shape (n_units,)
        The number of trials of each unit.
    rng : numpy.random.Generator
        The source of randomness.

    Returns
    -------
    Study
        A curve of 32 points for each trial, with its group and subject.
    """
    subject_of_trial = np.repeat(subject, counts)
    group_of_trial = np.repeat(group, counts)
    subject_curves = coarse_curves(rng, subject_of_trial.max() + 1)
    trial_noise = coarse_curves(rng, len(subject_of_trial))
    study = study_of([subject_curves[subject_of_trial] + trial_noise])
    return replace(study, groups=group_of_trial.tolist(), subjects=subject_of_trial.tolist())


def between_subjects(first: Any, second: Any, rng: Rng) -> Study:
    """Simulate two groups of twelve subjects, which differ only in their numbers of trials.

    Parameters
    ----------
    first, second : sequences of int
        For each group, the numbers of trials from which each of its subjects draws one at random.
    rng : numpy.random.Generator
        The source of randomness.

    Returns
    -------
    Study
        A curve of 32 points for each trial, with its group (0 or 1) and subject.

    See Also
    --------
    with_trials : Any arrangement of subjects, groups and trials.
    """
    counts_of_first = rng.choice(first, _SUBJECTS_IN_GROUP)
    counts_of_second = rng.choice(second, _SUBJECTS_IN_GROUP)
    subject = np.arange(2 * _SUBJECTS_IN_GROUP)
    group = subject // _SUBJECTS_IN_GROUP
    return with_trials(subject, group, np.concatenate([counts_of_first, counts_of_second]), rng)
