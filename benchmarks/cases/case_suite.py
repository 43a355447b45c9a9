"""One case against controls. The case is the first subject, and gets the bump of `where_suite`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats

from .factor_suite import SIMULATED, Rng, noisy
from .where_suite import SHAPES

N_NEW_CONTROLS = 20


class Drawn(NamedTuple):
    trials: Floats  # in shape (curves, points, channels)
    subjects: np.ndarray  # of each of those
    new_controls: Floats  # each a mean of as many trials as the subject with fewest has
    differs: np.ndarray  # the points of the first channel at which the case has a bump


@dataclass(frozen=True)
class Case:
    n_controls: int
    background: str = "noisy"  # a key of SIMULATED, or "Name:class" of a UCR data set
    start: float = 0
    stop: float = 1
    height: float = 0  # in the background's standard deviations
    n_channels: int = 1
    trials_of_case: int = 0  # without any, a subject's one curve has no noise of its own
    trials_of_controls: tuple[int, int] = (0, 0)  # the fewest and the most

    def draw(self, rng: Rng, real: Floats | None = None) -> Drawn:
        n_subjects = 1 + self.n_controls
        count = (n_subjects + N_NEW_CONTROLS) * self.n_channels
        if real is None:
            curves = SIMULATED[self.background](rng, count)
        else:
            curves = rng.choice(real, count, replace=False).astype(float)
        curves = curves.reshape(-1, self.n_channels, curves.shape[1]).swapaxes(1, 2)

        n_points = curves.shape[1]
        first, stop = round(self.start * n_points), round(self.stop * n_points)
        deviation = 1 if real is None else real.std(axis=0)[first:stop].mean()
        bump = np.zeros(n_points)
        profile = SHAPES["arch"]((np.arange(stop - first) + 0.5) / (stop - first))
        bump[first:stop] = self.height * deviation * profile
        curves[0, :, 0] += bump

        own, new = curves[:n_subjects], curves[n_subjects:]
        if not self.trials_of_case:
            return Drawn(own, np.arange(n_subjects), new, bump != 0)
        fewest, most = self.trials_of_controls
        counts = np.r_[self.trials_of_case, rng.integers(fewest, most + 1, self.n_controls)]
        subjects = np.arange(n_subjects).repeat(counts)
        trials = own[subjects] + 2 * noisy(rng, len(subjects))[:, :, None]
        new = new + 2 / np.sqrt(counts.min()) * noisy(rng, len(new))[:, :, None]
        return Drawn(trials, subjects, new, bump != 0)


NULLS = {
    "20 controls": Case(20),
    "40 controls": Case(40),
    "30 skewed controls": Case(30, "lognormal-1"),
    "40 heartbeats": Case(40, "ECG5000:1"),
    "2 trials against 4 to 8": Case(20, trials_of_case=2, trials_of_controls=(4, 8)),
    "10 trials against 2 to 5": Case(20, trials_of_case=10, trials_of_controls=(2, 5)),
    "3 channels": Case(20, n_channels=3),
}
SUITE = {
    "Broad, 20 controls": Case(20, "noisy", 0, 1, 3),
    "Half the curve, 40": Case(40, "noisy", 0.2, 0.7, 3.5),
    "Narrow, 20": Case(20, "noisy", 0.4, 0.46, 1.2),
    "Narrow, 60": Case(60, "noisy", 0.4, 0.5, 1.5),
    "Heartbeats, 40": Case(40, "ECG5000:1", 0.3, 0.6, 4),
    "Other heartbeats, 30": Case(30, "ECGFiveDays:1", 0.5, 0.9, 4),
}
SKEWED = {
    "Skewed, on the short side": Case(30, "lognormal-1", 0.2, 0.7, -3),
    "Skewed, on the long side": Case(30, "lognormal-1", 0.2, 0.7, 6),
}
# Not used in designing the test.
FRESH = {
    "Heavy tails, 25": Case(25, "heavy", 0.1, 0.4, 6),
    "Chi-square, 50": Case(50, "chi-square", 0.5, 0.8, -2.5),
    "One channel of three, 35": Case(35, "noisy", 0.3, 0.6, 4, n_channels=3),
    "ECG200, 38": Case(38, "ECG200:1", 0.4, 0.7, 3),
    "Pedestrians by the hour, 22": Case(22, "Chinatown:2", 0.3, 0.6, 3),
}
