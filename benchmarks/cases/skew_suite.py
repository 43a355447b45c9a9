"""Skewed curves, as EMG envelopes, spectra and concentrations are. Designs are `factor_suite`'s."""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Floats

from .factor_suite import A2, A2B2, A3, ONE, TWO, U2, U3, Case, Rng, X, lognormal, noisy

NULLS = {
    "One sample of 15": Case({}, (15,), ONE, {}, "1", "lognormal-1"),
    "The same, mildly skewed": Case({}, (15,), ONE, {}, "1", "lognormal-0.5"),
    "One sample of 40": Case({}, (40,), ONE, {}, "1", "lognormal-1"),
    "20 heartbeats": Case({}, (20,), ONE, {}, "1", "ECG5000:1"),
    "12 variable patients + 24": Case(A2, (12, 24), (2, 1), {}, "A", "lognormal-1"),
    "8 + 30": Case(A2, (8, 30), TWO, {}, "A", "lognormal-1"),
    "12 + 12": Case(A2, (12, 12), TWO, {}, "A", "lognormal-1"),
    "Skewed changes, 8 + 16": Case(A2, (8, 16), (1.5, 1), U2, "A:U", "lognormal-1"),
    "Symmetric, 8 variable + 24": Case(A2, (8, 24), (2, 1), {}, "A"),
}
SYMMETRIC = {
    "Symmetric, one sample of 8": Case({}, (8,), ONE, {}, "1", "noisy", 0.1, 0.6, 1.5),
    "Symmetric, 10 + 10": Case(A2, (10, 10), TWO, {}, "A", "noisy", 0.1, 0.6, 1.6),
}
SKEWED = {
    "One sample, up": Case({}, (15,), ONE, {}, "1", "lognormal-0.5", 0.1, 0.6, 1.2),
    "One sample, down": Case({}, (15,), ONE, {}, "1", "lognormal-0.5", 0.1, 0.6, -1.2),
    "Equal groups": Case(A2, (12, 12), TWO, {}, "A", "lognormal-1", 0.1, 0.6, 1.2),
    "Unequal groups": Case(A2, (12, 24), TWO, {}, "A", "lognormal-1", 0.1, 0.6, 1.2),
}

# Written down before the method was designed.
FRESH_NULLS = {
    "One sample of 8": Case({}, (8,), ONE, {}, "1", "lognormal-1"),
    "One sample of 100": Case({}, (100,), ONE, {}, "1", "lognormal-1"),
    "Chi-square, one sample of 20": Case({}, (20,), ONE, {}, "1", "chi-square"),
    "Chi-square, 10 + 40": Case(A2, (10, 40), TWO, {}, "A", "chi-square"),
    "Skewed downwards, 14 at three visits": Case({}, (14,), ONE, U3, "U", "negative"),
    "Three groups, 8 variable + 15 + 25": Case(A3, (8, 15, 25), (2, 1, 1), {}, "A", "lognormal-1"),
    "15 variable + 15": Case(A2, (15, 15), (3, 1), {}, "A", "lognormal-1"),
    "Uneven cells": Case(A2B2, (6, 12, 8, 20), (2, 1, 1.5, 1), {}, "A:B", "lognormal-1"),
    "A slope with fanning noise": Case(X, (25,), (2,), {}, "x", "lognormal-1"),
    "Two arms, the visit": Case(A2, (10, 12), TWO, U2, "U", "lognormal-0.5"),
    "Other heartbeats, 14 at three visits": Case({}, (14,), ONE, U3, "U", "ECG200:1"),
    "A dozen heartbeats": Case({}, (12,), ONE, {}, "1", "ECG5000:1"),
}
GAUSSIAN = {
    "One sample of 6": Case({}, (6,), ONE, {}, "1"),
    "One sample of 15": Case({}, (15,), ONE, {}, "1"),
    "One sample of 60, white": Case({}, (60,), ONE, {}, "1", "white"),
    "3 + 9": Case(A2, (3, 9), TWO, {}, "A"),
    "5 variable + 30": Case(A2, (5, 30), (3, 1), {}, "A"),
    "8 + 16 at two visits": Case(A2, (8, 16), (1.5, 1), U2, "A:U"),
    "Three arms at three visits": Case(A3, (5, 10, 20), (2, 1, 1), U3, "A:U"),
    "A slope": Case(X, (25,), (2,), {}, "x"),
}


class Structured(NamedTuple):
    """A null study that a `Case` cannot describe, as the arguments of a call."""

    curves: Floats
    model: str | None  # None for `compare`
    options: dict[str, Any]


def skewed_cages(rng: Rng) -> Structured:
    """8 variable cages against 20, of three mice each. What a cage's mice share is skewed."""
    cage = np.arange(28).repeat(3)
    spread = np.where(cage < 8, 2, 1)[:, None]
    curves = spread * lognormal(1, rng, 28)[cage] + 0.3 * noisy(rng, len(cage))
    return Structured(curves, "arm", {"table": {"arm": cage < 8}, "clusters": cage})


def skewed_items(rng: Rng) -> Structured:
    """20 people meet 16 words in both conditions. Each word's own effect is skewed."""
    person, word, condition = np.indices((20, 16, 2)).reshape(3, -1)
    curves = noisy(rng, 20)[person] + 0.5 * noisy(rng, len(person))
    curves += condition[:, None] * lognormal(1, rng, 16)[word]
    options = {"table": {"condition": condition}, "subjects": person, "items": word}
    return Structured(curves, "condition", options)


def skewed_with_a_covariate(rng: Rng) -> Structured:
    """12 variable patients against 24 controls, who are younger."""
    is_patient = np.arange(36) < 12
    age = rng.standard_normal(36) + 0.5 * is_patient
    curves = (1 + is_patient[:, None]) * lognormal(1, rng, 36) + age[:, None]
    return Structured(curves, None, {"groups": is_patient, "covariates": {"age": age}})


def one_skewed_channel(rng: Rng) -> Structured:
    """One sample of 15, with three Gaussian channels beside the skewed one."""
    channels = [noisy(rng, 15), lognormal(1, rng, 15), noisy(rng, 15), noisy(rng, 15)]
    return Structured(np.stack(channels, axis=2), "1", {})


def _with_a_burst(rng: Rng, count: int) -> Floats:
    """Gaussian curves, with a large skewed burst over an eighth of their length."""
    curves = noisy(rng, count)
    curves[:, 40:56] += 4 * lognormal(1, rng, count)[:, 40:56]
    return curves


def burst_in_one_sample(rng: Rng) -> Structured:
    return Structured(_with_a_burst(rng, 20), "1", {})


def burst_in_one_group(rng: Rng) -> Structured:
    curves = np.vstack([_with_a_burst(rng, 15), lognormal(0.5, rng, 15)])
    return Structured(curves, "arm", {"table": {"arm": np.arange(30) < 15}})


STRUCTURED_NULLS = {
    "8 variable cages + 20": skewed_cages,
    "20 people, 16 skewed items": skewed_items,
    "Two groups with a covariate, 12 + 24": skewed_with_a_covariate,
    "One skewed channel of four": one_skewed_channel,
    "A short burst, one sample of 20": burst_in_one_sample,
    "A short burst in one group, 15 + 15": burst_in_one_group,
}
