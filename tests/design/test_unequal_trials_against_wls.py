"""Each cell of each subject weighs the same, however many trials it has."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import WLS

from mixproj_core import anova


@pytest.mark.parametrize("model", ["shoe + speed", "shoe * speed"])
def test_estimates_within_subjects_are_those_of_weighted_least_squares(model, rng):
    n_trials = rng.integers(1, 8, size=20)
    cell = np.repeat(np.arange(20), n_trials)
    person, shoe = np.divmod(cell, 2)
    speed = rng.normal(size=len(cell)) + 0.3 * n_trials[cell]  # the fast have more trials
    curves = rng.normal(size=(len(cell), 5)) + (person + shoe * speed)[:, None]
    table = {"shoe": shoe, "speed": speed}
    terms = anova(curves, model, table=table, subjects=person, n_permutations=99, rng=0).terms

    weights = 1 / n_trials[cell]
    columns = {"shoe": shoe - 0.5, "speed": speed - np.average(speed, weights=weights)}
    columns["shoe:speed"] = columns["shoe"] * columns["speed"]
    design = np.column_stack([*(columns[name] for name in terms), np.eye(10)[person]])
    coefficients = np.array([WLS(point, design, weights).fit().params for point in curves.T])
    for index, term in enumerate(terms.values()):
        np.testing.assert_allclose(term.contrasts[0].difference.estimate, coefficients[:, index])


def test_a_cell_is_summarized_by_its_subjects_means_of_all_their_trials(rng):
    person, shoe = np.divmod(np.repeat(np.arange(20), 5), 2)
    speed = rng.choice([0.9, 1.2, 1.7], len(person))  # some speeds repeat, and others do not
    curves = rng.normal(size=(len(person), 5)) + person[:, None]
    table = {"shoe": shoe, "speed": speed}
    result = anova(curves, "shoe + speed", table=table, subjects=person, n_permutations=99, rng=0)

    by_shoe = pd.DataFrame(curves).groupby([shoe, person]).mean().groupby(level=0)
    np.testing.assert_allclose([cell.mean for cell in result.groups], by_shoe.mean())
    np.testing.assert_allclose([cell.std for cell in result.groups], by_shoe.std())
