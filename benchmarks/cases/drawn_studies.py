"""Whole studies drawn at random: a design, its sizes, a noise, and an effect of some size."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from mixproj_core import anova, compare

from .populations import CHANGES, NOISES, OF_THE_MEAN, POOL, Changed, Population, Rng, population

_SIZES = {"5 to 8": (5, 9), "9 to 19": (9, 20), "20 to 50": (20, 51)}


@dataclass
class DrawnStudy:
    """A study, ready to run, and its truth."""

    run: Callable
    # For groups: each one's whole population, as curves x points x channels, and how it was made.
    pools: dict[str, np.ndarray] = field(default_factory=dict)
    changes: dict[str, Changed] = field(default_factory=dict)
    # For a model: the levels of its factors, and the mean curve at any levels and numbers.
    factors: dict[str, list[str]] = field(default_factory=dict)
    mean_at: Callable[[dict], np.ndarray] | None = None
    families: dict[str, str] = field(default_factory=dict)


@dataclass
class Setting:
    base: Population
    change: Callable[[], Changed]  # of the base
    noise_name: str
    n: int
    rng: Rng

    def draw(self, pool: np.ndarray, count: int) -> np.ndarray:
        return pool[self.rng.choice(POOL, count, replace=count > POOL // 4)]

    def as_saved(self, curves: np.ndarray) -> np.ndarray:
        return curves.round(3) if "decimals" in self.noise_name else curves

    def unequal_sizes(self, count: int) -> np.ndarray:
        return np.r_[self.n, np.rint(self.n * self.rng.uniform(1, 2, count - 1))].astype(int)

    def deviations(self, count: int) -> np.ndarray:
        curves = self.base.curves
        return self.draw(curves - curves.mean(axis=0), count)

    def effect(self) -> np.ndarray:
        return (self.change().population.curves - self.base.curves).mean(axis=0)


def _as_groups(setting: Setting, changes: list[Changed], pools=None, **design) -> DrawnStudy:
    names = list("abc"[: len(changes)])
    pools = pools or [np.atleast_3d(change.population.curves) for change in changes]
    sizes = setting.rng.permutation(setting.unequal_sizes(len(names)))
    curves = np.concatenate([setting.draw(*each) for each in zip(pools, sizes, strict=True)])
    groups = np.repeat(names, sizes)
    if design.pop("by_age", False):
        age = setting.rng.normal(size=len(groups)) + 0.7 * (groups == "b")
        curves = curves + 0.5 * age[:, None, None]
        design["covariates"] = {"age": age}
    return DrawnStudy(
        partial(compare, setting.as_saved(curves), groups, **design),
        pools=dict(zip(names, pools, strict=True)),
        changes=dict(zip(names, changes, strict=True)),
    )


def two_groups(setting: Setting) -> DrawnStudy:
    return _as_groups(setting, [Changed(setting.base), setting.change()])


def three_groups(setting: Setting) -> DrawnStudy:
    return _as_groups(setting, [Changed(setting.base), Changed(setting.base), setting.change()])


def with_a_covariate(setting: Setting) -> DrawnStudy:
    return _as_groups(setting, [Changed(setting.base), setting.change()], by_age=True)


def two_channels(setting: Setting) -> DrawnStudy:
    """The first channel is changed. If nothing is, then in half the studies the two are coupled."""
    changes = [Changed(setting.base), setting.change()]
    first = [change.population.curves for change in changes]
    noise = setting.base.noise
    other = setting.rng.permutation(noise)
    is_coupled = np.array_equal(*first) and setting.rng.random() < 0.5
    second = [other, other]
    if is_coupled:  # the same curves in another order, so that each channel alone is unchanged
        second[1] = noise
    pools = [np.dstack(channels) for channels in zip(first, second, strict=True)]
    return _as_groups(setting, changes, pools)


def pairs(setting: Setting) -> DrawnStudy:
    changes = [Changed(setting.base), setting.change()]
    n = setting.n + 1
    people = setting.rng.permutation(setting.base.noise)
    pools = [change.population.curves for change in changes]
    chosen = setting.draw(people, n)
    curves = np.concatenate([chosen + setting.draw(pool, n) for pool in pools])
    run = partial(
        compare, setting.as_saved(curves), np.repeat(["a", "b"], n), subjects=np.tile(range(n), 2)
    )
    return DrawnStudy(
        run,
        pools={name: np.atleast_3d(people + pool) for name, pool in zip("ab", pools, strict=True)},
        changes=dict(zip("ab", changes, strict=True)),
    )


def _as_model(setting, model, table, factors, mean_at, shared=0.0, **roles) -> DrawnStudy:
    means = np.array([mean_at(row) for row in table.to_dict("records")])
    curves = setting.base.curves.mean(axis=0) + means + setting.deviations(len(table)) + shared
    run = partial(anova, setting.as_saved(curves), model, table=table, **roles)
    return DrawnStudy(run, factors=factors, mean_at=mean_at)


def _means_of_cells(setting: Setting, factors: dict[str, list[str]]) -> Callable:
    """Each cell has the effect, its opposite, or none, so that levels rise, fall or stay."""
    effect = setting.effect()
    cells = list(product(*factors.values()))
    choices = setting.rng.choice([-1, 0, 0, 1], len(cells))
    if setting.rng.random() < 0.3:  # all make a large step along the last factor
        choices += 3 * (np.arange(len(cells)) % 2) * setting.rng.choice([-1, 1])
    weights = dict(zip(cells, choices, strict=True))
    return lambda row: weights[tuple(row[name] for name in factors)] * effect


def two_factors(setting: Setting) -> DrawnStudy:
    factors = {"diet": ["lean", "rich"], "sex": ["female", "male"]}
    cells = pd.DataFrame(product(*factors.values()), columns=list(factors))
    table = cells.loc[cells.index.repeat(setting.unequal_sizes(4))].reset_index(drop=True)
    return _as_model(setting, "diet * sex", table, factors, _means_of_cells(setting, factors))


def arms_and_visits(setting: Setting) -> DrawnStudy:
    factors = {"arm": ["placebo", "treated"], "visit": ["pre", "post"]}
    arms = np.repeat(factors["arm"], setting.unequal_sizes(2))
    person = np.repeat(range(len(arms)), 2)
    table = pd.DataFrame(
        {"person": person, "arm": arms[person], "visit": factors["visit"] * len(arms)}
    )
    mean_at = _means_of_cells(setting, factors)
    people = setting.deviations(len(arms))[person]
    return _as_model(setting, "arm * visit", table, factors, mean_at, people, subjects="person")


def mice_in_cages(setting: Setting) -> DrawnStudy:
    factors = {"dose": ["none", "some", "much"]}
    doses = np.repeat(factors["dose"], setting.n)
    cage = np.repeat(range(len(doses)), setting.rng.integers(2, 4, len(doses)))
    table = pd.DataFrame({"cage": cage, "dose": doses[cage]})
    mean_at = _means_of_cells(setting, factors)
    cages = 0.6 * setting.deviations(len(doses))[cage]
    return _as_model(setting, "dose", table, factors, mean_at, cages, clusters="cage")


def a_slope(setting: Setting) -> DrawnStudy:
    table = pd.DataFrame({"age": setting.rng.uniform(-1, 1, 2 * setting.n)})
    effect = setting.effect()
    return _as_model(setting, "age", table, {}, lambda row: row["age"] * effect)


OF_GROUPS = (two_groups, three_groups, pairs, two_channels, with_a_covariate)
OF_MODELS = (two_factors, arms_and_visits, mice_in_cages, a_slope)
# Two groups come up most often, as they do in use.
DESIGNS = (two_groups, two_groups, *OF_GROUPS, *OF_MODELS)


def drawn_study(rng: Rng, design=None, noise_name=None, change_name=None) -> DrawnStudy:
    """Draw whatever is not given. Effects range from those that are seldom found to plain ones."""

    def one_of(choices):
        return list(choices)[rng.integers(len(choices))]

    design = design or one_of(DESIGNS)
    noise_name = noise_name or one_of(NOISES)
    change_name = change_name or one_of(CHANGES if design in OF_GROUPS else OF_THE_MEAN)
    size_name = one_of(_SIZES)
    n = int(rng.integers(*_SIZES[size_name]))
    base = population(noise_name, one_of([30, 60, 100]), rng)
    size = np.exp(rng.uniform(np.log(0.5), np.log(3))) * (15 / n) ** 0.5
    change = partial(CHANGES[change_name], base, size, rng)
    study = design(Setting(base, change, noise_name, n, rng))
    study.families = {
        "design": design.__name__.replace("_", " "),
        "noise": noise_name,
        "effect": change_name,
        "smallest group": size_name,
    }
    return study
