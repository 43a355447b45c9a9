"""Mixture weights learned on one part of the curves and tested on the rest."""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.two_sample import projection_test
from mixproj_core.laws import Mixture
from mixproj_core.laws.named import as_mixture


def learn_weights(x: Floats, y: Floats, law: str | Mixture, rng: np.random.Generator) -> Mixture:
    """Weigh each component by one over its p-value on these curves, which are then spent."""
    mixture = as_mixture(law)
    training = projection_test(x, y, mixture, n_permutations=199, rng=rng)
    return Mixture(mixture.components, [1 / part.pvalue for part in training.components.values()])


def split_pvalue(
    x: Floats, y: Floats, rng: np.random.Generator, law: str | Mixture = "haar-fourier"
) -> float:
    """Learn the weights on a random quarter of each group, and test the other curves."""
    (train_x, test_x), (train_y, test_y) = (
        np.split(rng.permutation(group), [max(2, len(group) // 4)]) for group in (x, y)
    )
    learned = learn_weights(train_x, train_y, law, rng)
    return projection_test(test_x, test_y, learned, n_permutations=199, rng=rng).pvalue
