"""Mixture weights learned on one part of the curves and tested on the rest."""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.api.two_sample import projection_test
from mixproj_core.laws import Mixture
from mixproj_core.laws.named import as_mixture

_N_PERMUTATIONS = 199
_MIN_TRAINING_CURVES = 2  # in each group, as any test needs


def learn_weights(x: Floats, y: Floats, law: str | Mixture, rng: np.random.Generator) -> Mixture:
    """Return the mixture with each component weighted by one over its p-value on these curves.

    The weights have seen the labels, so a test that uses them is valid only on other curves.

    Parameters
    ----------
    x, y : arrays of shape (n, n_points) and (m, n_points)
        The training curves of each group.
    law : str or Mixture
        The mixture whose components are to be weighted, such as "haar-fourier".
    rng : numpy.random.Generator
        Draws the directions and the 199 permutations.

    Returns
    -------
    Mixture
        The same components, with the learned weights.
    """
    mixture = as_mixture(law)
    training = projection_test(x, y, mixture, n_permutations=_N_PERMUTATIONS, rng=rng)
    weights = [1 / component.pvalue for component in training.components.values()]
    return Mixture(mixture.components, weights)


def _training_and_test_curves(curves: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    shuffled = rng.permutation(curves)
    n_training = max(_MIN_TRAINING_CURVES, len(curves) // 4)
    return shuffled[:n_training], shuffled[n_training:]


def split_pvalue(
    x: Floats, y: Floats, rng: np.random.Generator, law: str | Mixture = "haar-fourier"
) -> float:
    """Learn a mixture's weights on a random quarter of each group, and test the other curves.

    Parameters
    ----------
    x, y : arrays of shape (n, n_points) and (m, n_points)
        The groups. At least two curves of each are spent on learning.
    rng : numpy.random.Generator
        Draws the split, the directions and the permutations.
    law : str or Mixture
        The mixture whose components are to be weighted.

    Returns
    -------
    float
        The p-value of `projection_test` on the remaining curves, with 199 permutations.

    See Also
    --------
    learn_weights : How the weights are chosen.
    """
    training_x, test_x = _training_and_test_curves(x, rng)
    training_y, test_y = _training_and_test_curves(y, rng)
    learned = learn_weights(training_x, training_y, law, rng)
    return projection_test(test_x, test_y, learned, n_permutations=_N_PERMUTATIONS, rng=rng).pvalue
