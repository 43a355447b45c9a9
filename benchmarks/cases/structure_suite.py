"""Studies with clusters or items, and studies whose typed model misses the user's meaning.

Every draw is a function of a generator and the height of the tested effect. Curves are smooth and
Gaussian, with 40 points of unit variance.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from mixproj_core._common.types import Floats

Rng = np.random.Generator
Drawn = tuple[Floats, pd.DataFrame]

GRID = np.linspace(0, 1, 40)
BUMP = np.exp(-0.5 * ((GRID - 0.5) / 0.1) ** 2)
_SMOOTHER = np.exp(-0.5 * ((GRID[:, None] - np.linspace(-0.2, 1.2, 56)) / 0.06) ** 2)
_SMOOTHER /= np.linalg.norm(_SMOOTHER, axis=1, keepdims=True)


def noise(rng: Rng, count: int) -> Floats:
    return rng.normal(size=(count, _SMOOTHER.shape[1])) @ _SMOOTHER.T


def shared(rng: Rng, table: pd.DataFrame, *columns: str) -> Floats:
    """Return a curve for each row, which is the same for rows that agree in these columns."""
    codes = table.groupby(list(columns)).ngroup().to_numpy()
    return noise(rng, codes.max() + 1)[codes]


def sign(column: pd.Series, second_level: str) -> Floats:
    """Return -1/2 and 1/2 for a factor's two levels, as a column."""
    return (column == second_level).to_numpy()[:, None] - 0.5


def mice(control: tuple[int, ...], treated: tuple[int, ...]) -> pd.DataFrame:
    sizes = [*control, *treated]
    cage = np.repeat(range(len(sizes)), sizes)
    return pd.DataFrame(
        {
            "arm": np.where(cage < len(control), "control", "treated"),
            "cage": [f"c{number}" for number in cage],
            "mouse": [f"m{number}" for number in range(len(cage))],
        }
    )


def cages(control, treated, rng: Rng, height: float, likeness=0.3, most_trials=1) -> Drawn:
    """Treatment by cage. `likeness` is the intraclass correlation."""
    table = mice(control, treated)
    table = table.loc[table.index.repeat(rng.integers(1, most_trials + 1, len(table)))]
    curves = likeness**0.5 * shared(rng, table, "cage")
    curves += (1 - likeness) ** 0.5 * shared(rng, table, "mouse")
    if most_trials > 1:
        curves += noise(rng, len(table))
    return curves + height * BUMP * sign(table.arm, "treated"), table.reset_index(drop=True)


def litters(rng: Rng, height: float) -> Drawn:
    """Treatment within 10 litters of 3 to 9 pups. Litters vary in the effect too."""
    rows = [
        (f"l{litter}", f"m{litter}.{pup}", ("control", "treated")[(pup + litter) % 2])
        for litter, size in enumerate(rng.integers(3, 10, 10))
        for pup in range(size)
    ]
    table = pd.DataFrame(rows, columns=["litter", "mouse", "arm"])
    curves = shared(rng, table, "litter") + 0.8 * noise(rng, len(table))
    effects = height * BUMP + 0.6 * shared(rng, table, "litter")
    return curves + effects * sign(table.arm, "treated"), table


def visits_in_cages(term: str, rng: Rng, height: float) -> Drawn:
    """Two visits of each mouse in 8 unequal cages, which vary in their change too."""
    table = mice(*UNEQUAL).merge(pd.DataFrame({"visit": ["pre", "post"]}), how="cross")
    curves = 0.6 * shared(rng, table, "cage") + 0.8 * shared(rng, table, "mouse")
    curves += 0.3 * shared(rng, table, "cage", "visit") + 0.5 * noise(rng, len(table))
    arm, visit = sign(table.arm, "treated"), sign(table.visit, "post")
    for name, weight in {"arm": arm, "visit": visit, "arm:visit": arm * visit}.items():
        curves += weight * (height * BUMP if name == term else 2 * np.cos(5 * GRID))
    return curves, table


def families(rng: Rng, height: float) -> Drawn:
    """A number that 30 families of 1 to 5 share."""
    family = np.repeat(range(30), rng.integers(1, 6, 30))
    table = pd.DataFrame({"family": family, "income": rng.normal(size=30)[family]})
    curves = 0.7 * shared(rng, table, "family") + 0.7 * noise(rng, len(table))
    return curves + height * BUMP * table[["income"]].to_numpy(), table


def words(
    plan: str, rng: Rng, height: float, n_people=20, n_words=16, word_sd=0.4, person_sd=0.4
) -> Drawn:
    """People hear words, and both vary in the effect.

    A word is in one condition ("nested"), in both for everyone ("crossed"), or in one for half
    the people and in the other for the rest ("square").
    """
    person, word, is_hard = np.indices((n_people, n_words, 2)).reshape(3, -1)
    conditions = {"nested": word % 2, "square": (word + person) % 2, "crossed": is_hard}
    table = pd.DataFrame(
        {
            "person": [f"p{number}" for number in person],
            "word": [f"w{number}" for number in word],
            "condition": np.where(is_hard, "hard", "easy"),
        }
    )[is_hard == conditions[plan]].reset_index(drop=True)
    curves = shared(rng, table, "person") + word_sd * shared(rng, table, "word")
    effects = height * BUMP + person_sd * shared(rng, table, "person")
    if plan != "nested":
        effects += word_sd * shared(rng, table, "word")
    return curves + noise(rng, len(table)) + effects * sign(table.condition, "hard"), table


def groups_hear_words(rng: Rng, height: float) -> Drawn:
    """10 + 14 people hear the same words, each of which suits one group better."""
    curves, table = words("nested", rng, 0, n_people=24)
    table["group"] = np.where(table.person.str[1:].astype(int) < 10, "control", "patient")
    group = sign(table.group, "patient")
    effects = height * BUMP * sign(table.condition, "hard") + 0.5 * shared(rng, table, "word")
    return curves + group * effects, table


@dataclass(frozen=True)
class Nested:
    """A study with clusters or items, and a term that has one contrast."""

    draw: Callable[[Rng, float], Drawn]
    model: str
    term: str
    roles: dict[str, str]
    height: float  # for the power
    as_groups: dict[str, str] | None = None  # the further arguments with which `compare` asks it


EQUAL = (4, 4, 4, 4), (4, 4, 4, 4)
UNEQUAL = (2, 3, 5, 8), (2, 4, 6, 7)
LOPSIDED = (2, 2, 3, 3), (6, 7, 8, 8)
IN_CAGES = {"subjects": "mouse", "clusters": "cage"}
HEARD = {"subjects": "person", "items": "word"}
BY_ARM = {"groups": "arm"}


def _by_cage(draw, height=2.5) -> Nested:
    return Nested(draw, "arm", "arm", IN_CAGES, height, BY_ARM)


def _visits(term: str, height: float, as_groups=None) -> Nested:
    return Nested(partial(visits_in_cages, term), "arm * visit", term, IN_CAGES, height, as_groups)


def _heard(plan: str, height: float, **sizes) -> Nested:
    return Nested(partial(words, plan, **sizes), "condition", "condition", HEARD, height)


NESTED = {
    "8 cages of 4": _by_cage(partial(cages, *EQUAL)),
    "8 cages of 2 to 8": _by_cage(partial(cages, *UNEQUAL)),
    "The same, with 1 to 5 trials": _by_cage(partial(cages, *UNEQUAL, most_trials=5), 3),
    "Small cages in one arm": _by_cage(partial(cages, *LOPSIDED, likeness=0.1)),
    "Treatment within 10 litters": Nested(
        litters, "arm", "arm", {"subjects": "mouse", "clusters": "litter"}, 1.2, BY_ARM
    ),
    "Visit in mice in cages": _visits("visit", 0.9),
    "Its interaction with the arm": _visits("arm:visit", 2, BY_ARM | {"baseline": "visit=pre"}),
    "A slope over 30 families": Nested(families, "income", "income", {"clusters": "family"}, 0.6),
    "16 words, each in one condition": _heard("nested", 1),
    "8 such words, 12 people": _heard("nested", 1.8, n_people=12, n_words=8),
    "16 words in both conditions": _heard("crossed", 0.7),
    "16 words in a Latin square": _heard("square", 0.8),
    "Words that vary most": _heard("nested", 2, word_sd=1, person_sd=0),
    "People that vary most": _heard("nested", 1, n_people=10, n_words=40, word_sd=0, person_sd=1),
    "Two groups hear the words": Nested(
        groups_hear_words, "group * condition", "group:condition", HEARD, 1.6
    ),
}


# Models that miss their user's meaning. In each, the effect that the user asks about is zero,
# unless the height is given.


def age_moves_the_change(rng: Rng) -> Drawn:
    people = pd.DataFrame({"person": range(40), "arm": np.repeat(["placebo", "treated"], 20)})
    people["age"] = rng.normal(np.repeat([40, 50], 20), 10)
    table = people.merge(pd.DataFrame({"visit": ["pre", "post"]}), how="cross")
    change = 0.1 * (table[["age"]].to_numpy() - 45) * BUMP
    curves = shared(rng, table, "person") + noise(rng, 80) / 2**0.5
    return curves + change * sign(table.visit, "post"), table


def speed_acts_between(rng: Rng) -> Drawn:
    table = pd.DataFrame({"person": np.repeat(range(24), 5)})
    usual = rng.normal(1.3, 0.2, 24)[table.person]
    table["speed"] = usual + rng.normal(0, 0.05, len(table))
    curves = shared(rng, table, "person") + 0.5 * noise(rng, len(table))
    return curves + 6 * usual[:, None] * BUMP, table


def sum_hides_an_interaction(rng: Rng) -> Drawn:
    cell = np.repeat(range(4), [20, 6, 20, 6])
    table = pd.DataFrame(
        {"a": np.where(cell // 2, "a2", "a1"), "b": np.where(cell % 2, "b2", "b1")}
    )
    return noise(rng, len(cell)) + 3.5 * BUMP * sign(table.a, "a2") * sign(table.b, "b2"), table


def split_at_baseline(rng: Rng, by_another_recording: bool = False) -> Drawn:
    table = pd.DataFrame({"person": np.repeat(range(40), 2), "visit": ["pre", "post"] * 40})
    own = shared(rng, table, "person")
    curves = own + noise(rng, 80)
    screened = own + noise(rng, 80) if by_another_recording else curves
    levels = screened[::2].mean(axis=1)
    table["group"] = np.where(levels > np.median(levels), "high", "low").repeat(2)
    return curves, table


def steeper_with_a_wider_range(rng: Rng) -> Drawn:
    table = pd.DataFrame({"person": np.repeat(range(24), 6)})
    width = rng.uniform(0.3, 1.7, 24)[table.person]
    table["load"] = width * rng.normal(size=len(table))
    slopes = 1.5 * (width[:, None] - 1) * BUMP
    curves = shared(rng, table, "person") + 0.5 * noise(rng, len(table))
    return curves + slopes * table[["load"]].to_numpy(), table


def one_tiny_cell(rng: Rng, size: int = 2) -> Drawn:
    cell = np.repeat(range(4), [12, 12, 12, size])
    table = pd.DataFrame(
        {"a": np.where(cell // 2, "a2", "a1"), "b": np.where(cell % 2, "b2", "b1")}
    )
    return noise(rng, len(cell)), table


def skewed_covariate(rng: Rng, as_logarithm: bool = False) -> Drawn:
    level = rng.lognormal(size=40)
    curves = noise(rng, 40) * level[:, None] ** 0.5
    return curves, pd.DataFrame({"level": np.log(level) if as_logarithm else level})


@dataclass(frozen=True)
class Mistake:
    """A study as a user would type it, the words of its warning, and the cure that this names.

    A cure is another model or role, which the warning must spell, or else other data.
    """

    draw: Callable[[Rng], Drawn]
    model: str
    term: str
    words: str
    roles: dict[str, str] = field(default_factory=dict)
    cured_model: str | None = None
    cured_term: str | None = None
    cured_roles: dict[str, str] = field(default_factory=dict)
    cured_draw: Callable[[Rng], Drawn] | None = None

    def is_named_in(self, warning: str) -> bool:
        cures = [f"{role}={column!r}" for role, column in self.cured_roles.items()]
        if self.cured_model is not None:
            cures.append(repr(self.cured_model))
        return all(words in warning for words in (self.words, *cures))


PEOPLE = {"subjects": "person"}
MISTAKES = {
    "Age moves the change": Mistake(
        age_moves_the_change,
        "arm * visit + age",
        "arm:visit",
        "is not adjusted for 'age'",
        PEOPLE,
        cured_model="arm * visit + age * visit",
    ),
    "Mice in cages": Mistake(
        partial(cages, *EQUAL, height=0),
        "arm",
        "arm",
        "'cage' groups the 32 subjects",
        {"subjects": "mouse"},
        cured_roles={"clusters": "cage"},
    ),
    "Words as stimuli": Mistake(
        partial(words, "nested", height=0),
        "condition",
        "condition",
        "share the 16 labels of 'word'",
        PEOPLE,
        cured_roles={"items": "word"},
    ),
    "A true slope between subjects": Mistake(
        speed_acts_between,
        "speed",
        "speed",
        "is that within subjects",
        PEOPLE,
        cured_model="between(speed) + within(speed)",
        cured_term="between(speed)",
    ),
    "A sum, with unequal cells": Mistake(
        sum_hides_an_interaction, "a + b", "a", "are unequal", cured_model="a * b"
    ),
    "Groups split at baseline": Mistake(
        split_at_baseline,
        "group * visit",
        "group:visit",
        "regression to the mean",
        PEOPLE,
        cured_draw=partial(split_at_baseline, by_another_recording=True),
    ),
    "Steeper with a wider range": Mistake(
        steeper_with_a_wider_range,
        "load",
        "load",
        "ranges more widely",
        PEOPLE,
        cured_model="mean_slope(load)",
        cured_term="mean_slope(load)",
    ),
    "A cell of 2": Mistake(
        one_tiny_cell,
        "a * b",
        "a",
        "the p-value of 'a', 'b', 'a:b' is rough",
        cured_draw=partial(one_tiny_cell, size=5),
    ),
    "A log-normal covariate": Mistake(
        skewed_covariate,
        "level",
        "level",
        "add a column of its logarithms",
        cured_draw=partial(skewed_covariate, as_logarithm=True),
    ),
}
