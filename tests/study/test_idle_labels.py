"""One check says whether a label without a role looks like a subject, a factor or a channel."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

from mixproj_core import read_study

BUMP = np.sin(np.linspace(0, np.pi, 15))


def crossed(rng, effect=0.0, **levels):
    """Eight animals in two pens. The curves move by `effect` with each level of the last label."""
    rows = pd.DataFrame(itertools.product(range(8), *levels.values()), columns=["tag", *levels])
    values = rng.normal(size=(8, 15)).cumsum(axis=1)[rows["tag"]]
    values += effect * pd.factorize(rows.iloc[:, -1])[0][:, None] * BUMP
    values += rng.normal(0, 0.2, values.shape)
    rows = rows.assign(
        pen=np.where(rows["tag"] < 4, "east", "west"), tag=rows["tag"].map("K{}".format)
    )
    return rows.join(pd.DataFrame(values).add_prefix("t"))


def warnings_of(frame, **options):
    with warnings.catch_warnings(action="ignore"):
        return " ".join(read_study(frame, **options).warnings)


def test_the_same_animals_in_every_stratum(rng):
    found = warnings_of(crossed(rng, day=["mon", "tue", "wed"]), group="pen", strata="day")
    assert "8 sets by 'tag', which looks like a subject" in found
    assert "--subject tag" in found


@pytest.mark.parametrize("effect", [2, 20])
def test_a_factor_is_not_averaged_unasked(effect, rng):
    frame = crossed(rng, effect, load=["none", "light", "heavy"])
    assert "'load' ('none', 'light', 'heavy') looks like a factor" in warnings_of(
        frame, group="pen", subject="tag"
    )
    assert not warnings_of(frame, group="pen", subject="tag", ignore="load")


def test_a_second_factor_within_subjects(rng):
    frame = crossed(rng, 3, state=["rest", "work"], side=["L", "R"]).drop(columns="pen")
    assert "'side' ('L', 'R') looks like a factor" in warnings_of(
        frame, group="state", subject="tag"
    )


def test_mere_trials_draw_no_warning(rng):
    assert not warnings_of(crossed(rng, take=["one", "two", "three"]), group="pen", subject="tag")


def test_numbers_that_start_again_in_each_group(rng):
    frame = crossed(rng, take=["one", "two"])
    frame["tag"] = frame["tag"].str[1:].astype(int) % 4 + 1
    found = warnings_of(frame, group="pen", subject="tag")
    assert "no more alike than strangers" in found
    assert "pass --subject pen" in found
    assert len(set(read_study(frame, group="pen", subject=["tag", "pen"]).subjects)) == 8


def test_true_pairs_draw_no_warning(rng):
    frame = crossed(rng, 1, state=["rest", "work"]).drop(columns="pen")
    assert not warnings_of(frame, group="state", subject="tag")
