"""Judge each claim of an answer by the truth of a drawn study."""

from itertools import product

import numpy as np

from mixproj_core.output.text.claims import Claim, ClaimType, claims_in
from mixproj_core.output.text.summary import summarize
from mixproj_core.output.view import view_of
from mixproj_core.output.view.terms import TermContrast, TestedTerm

from .drawn_studies import DrawnStudy

ZERO = 1e-9
NOTICEABLE_SPREAD = 0.03  # the log ratio of standard deviations, at some point
EXPLAINED_BY_A_SHIFT = 0.5  # of the squared difference of means
SLIGHT = 0.3  # of the curves' standard deviation
ROUGHER = 0.05  # the log ratio of the fast parts, beyond that of the whole curves


def claims_of(result) -> list[Claim]:
    """Return the claims of every sentence in the answer, with all its findings."""
    statements = summarize(view_of(result), detail=True).answer
    sentences = [each for statement in statements for each in (statement.text, *statement.bullets)]
    return [claim for sentence in sentences for claim in claims_in(sentence)]


def verdicts(study: DrawnStudy, result) -> list[tuple[str, bool, Claim]]:
    """Return the type of each claim, and whether it is true."""
    return [
        (claim.type.value, bool(_is_true(claim, _truth_of(study, claim))), claim)
        for claim in claims_of(result)
    ]


def _truth_of(study: DrawnStudy, claim: Claim):
    about = claim.about
    if isinstance(about, TestedTerm):
        return ContrastTruth([_contrast(study, each.effect) for each in about.contrasts])
    if isinstance(about, TermContrast):
        return ContrastTruth([_contrast(study, about.effect)])
    names = list(study.pools)
    # Only the last group is ever changed.
    x, y = (names[0], names[-1]) if about is None else (about.x.name, about.y.name)
    return PairTruth(study, x, y, claim.channels)


def _contrast(study: DrawnStudy, effect) -> np.ndarray:
    """Difference the compared factors and numbers, hold those `at` a level, average the rest."""
    weights = {
        name: {level: 1 / len(levels) for level in levels} for name, levels in study.factors.items()
    }
    weights |= {name: {first: -1, second: 1} for name, (first, second) in effect.pairs.items()}
    weights |= {name: {level: 1} for name, level in effect.at.items()}
    weights |= {name: {0: -1, 1: 1} for name in effect.slopes}
    total = 0
    for cell in product(*(each.items() for each in weights.values())):
        levels, shares = zip(*cell, strict=True)
        total = total + np.prod(shares) * study.mean_at(dict(zip(weights, levels, strict=True)))
    return total


class ContrastTruth:
    def __init__(self, contrasts: list[np.ndarray]) -> None:
        self.mean = contrasts[0]
        self.contrasts = contrasts
        self.differs = (np.abs(contrasts) > ZERO).any(axis=0)
        self.differs_at_all = self.differs.any()

    def has_rhythm(self, lowest: float, highest: float) -> bool:
        return any(_peaks_between(_amplitudes(each), lowest, highest) for each in self.contrasts)


def _amplitudes(curves: np.ndarray) -> np.ndarray:
    return np.abs(np.fft.rfft(curves * np.hanning(curves.shape[-1])))


def _peaks_between(spectrum: np.ndarray, lowest: float, highest: float) -> bool:
    """Return whether the spectrum has its highest peak within a cycle of these frequencies."""
    return spectrum.max() > ZERO and lowest - 1 <= spectrum.argmax() <= highest + 1


class PairTruth:
    def __init__(self, study: DrawnStudy, x: str, y: str, channels: tuple[int, ...]) -> None:
        self.whole = study.pools[x], study.pools[y]
        self.x, self.y = (pool[:, :, channels[0]] for pool in self.whole)
        is_changed = y == list(study.pools)[-1] and channels[0] == 0
        self.change = study.changes[y if is_changed else x]
        self.mean = self.y.mean(axis=0) - self.x.mean(axis=0)
        self.log_spread = np.log(self.y.std(axis=0) / self.x.std(axis=0))
        self.differs = (np.abs(self.mean) > ZERO) | (np.abs(self.log_spread) > ZERO)
        self.differs_at_all = not np.allclose(*self.whole, rtol=0, atol=ZERO)
        if "covariates" in study.run.keywords:  # the hypothesis is then of the means alone
            self.differs = np.abs(self.mean) > ZERO
            self.differs_at_all = self.differs.any()

    def has_rhythm(self, lowest: float, highest: float) -> bool:
        cycles = self.change.cycles
        return cycles is not None and lowest - 1 <= cycles <= highest + 1

    def spread_ratio(self, points) -> float:
        return np.sqrt(self.y.var(axis=0)[points].mean() / self.x.var(axis=0)[points].mean())

    def lag(self) -> float | None:
        """Return the shift, in points, that best turns one mean into the other, if any does."""
        points = np.arange(len(self.mean))
        before, after = self.x.mean(axis=0), self.y.mean(axis=0)
        lags = np.linspace(-0.25, 0.25, 2001) * len(points)
        left = [np.sum((np.interp(points - lag, points, before) - after) ** 2) for lag in lags]
        is_explained = min(left) < (1 - EXPLAINED_BY_A_SHIFT) * np.sum(self.mean**2) - ZERO
        return lags[np.argmin(left)] if is_explained else None

    def roughness(self) -> int:
        """Return 1 if noise was added, or the fast part grew all along and the whole did not."""
        x_fast, y_fast = (np.diff(pool, 4).std(axis=0) for pool in (self.x, self.y))
        nearly_everywhere = np.quantile(np.log(y_fast / x_fast), 0.2)
        is_rougher = nearly_everywhere > ROUGHER + np.log(self.spread_ratio(slice(None)))
        return int(self.change.is_noisier or (is_rougher and nearly_everywhere > ROUGHER))

    def change_of_correlation(self) -> float:
        x, y = ((pool - pool.mean(axis=0)).reshape(-1, 2).T for pool in self.whole)
        return np.corrcoef(y)[0, 1] - np.corrcoef(x)[0, 1]

    def direction(self, kind: str, points=slice(None)) -> int:
        """Return 1 if y has more of a kind, -1 if less, and 0 if the groups are alike in it."""
        log_spread = self.log_spread[points]
        largest = log_spread[np.abs(log_spread).argmax()]
        spread = int(np.sign(largest)) if abs(largest) > NOTICEABLE_SPREAD else 0
        match kind:
            case "means":
                return int(np.abs(self.mean).max() > ZERO)
            case "timing":
                return int(self.lag() is not None)
            case "spread":
                return spread
            case "roughness":
                return self.roughness()
            case "spread or roughness":
                return self.roughness() or spread
            case "rhythm":
                return int(self.change.rhythm_is_random)
            case "coupling":
                change = self.change_of_correlation()
                return int(np.sign(change)) if abs(change) > 0.1 else 0
        raise ValueError(kind)


def _is_true(claim: Claim, truth) -> bool:
    points = list(claim.points) or slice(None)
    low, high = claim.interval or (None, None)
    match claim.type:
        case ClaimType.DIFFERENCE:
            return truth.differs_at_all
        case ClaimType.PLACE:
            return truth.differs[points].any()
        case ClaimType.EXTENT:
            return truth.differs[points].mean() >= 0.5
        case ClaimType.FREQUENCY:
            return truth.has_rhythm(low, high)
        case ClaimType.SIGN:
            return (claim.sign * truth.mean[points] > ZERO).all()
        case ClaimType.CHANGE:
            return np.mean(claim.sign * truth.mean[points] > ZERO) > 0.5
        case ClaimType.SIZE:
            return low <= (claim.sign * truth.mean[points]).max() <= high
        case ClaimType.BOUND:
            return low <= truth.mean.min() and truth.mean.max() <= high
        case ClaimType.KIND:
            return truth.direction(claim.kind, points) != 0
        case ClaimType.DIRECTION:
            return truth.direction(claim.kind) == claim.sign
        case ClaimType.SPREAD_RATIO:
            return low <= truth.spread_ratio(points) <= high
        case ClaimType.LAG:
            return (lag := truth.lag()) is not None and low <= lag <= high
        case ClaimType.SLIGHT:
            size = np.sqrt(np.mean((truth.y - truth.x) ** 2))
            return truth.roughness() != 0 and size < SLIGHT * truth.x.std(axis=0).mean()
    raise ValueError(claim.type)
