"""An explorer that needs no server: a grid of powers computed here, shown by a small script."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from importlib.resources import files

from mixproj_core.laws import haar_fourier
from mixproj_core.research.scenarios import shifted_noise
from mixproj_core.research.simulations.comparison import RateTable, procedure, rejection_rates
from mixproj_core.research.simulations.suite import mean_shapes

# The tests that no slider changes, under the names that explorer.html knows them by.
_FIXED_TESTS = {"Haar": "haar", "Fourier": "fourier", "FPCA": "fpca", "Adaptive": "adaptive"}


@dataclass(frozen=True, repr=False)
class Explorer:
    """A grid of simulated powers, which a notebook displays with controls to explore it.

    Attributes
    ----------
    effects, weights : sequence of float
        The sizes of the shift, and the Haar weights of the mixtures.
    rates : dict of dict of Rate
        ``rates[shape, effect][test]``. The mixture with ``weights[i]`` is the test "Mixture i".
    """

    effects: Sequence[float]
    weights: Sequence[float]
    rates: RateTable[tuple[str, float]]

    def __repr__(self) -> str:
        return "<Explorer>"

    def _powers(self, shape: str, effect: float) -> dict[str, list[float]]:
        """Return each test's power, followed by the two ends of its interval."""
        powers = {}
        for test, rate in self.rates[shape, effect].items():
            powers[test] = [round(number, 3) for number in (rate.value, *rate.interval)]
        return powers

    def _repr_html_(self) -> str:
        shapes = mean_shapes()
        powers = {name: [self._powers(name, effect) for effect in self.effects] for name in shapes}
        grid = {
            "effects": list(self.effects),
            "weights": list(self.weights),
            "shapes": {name: shape.round(4).tolist() for name, shape in shapes.items()},
            "power": powers,
        }
        page = files(__package__).joinpath("explorer.html").read_text(encoding="utf-8")
        return page.replace("{grid}", escape(json.dumps(grid)))


def explorer(
    effects: Sequence[float], weights: Sequence[float], n: int, n_replications: int, seed: int
) -> Explorer:
    """Simulate the power of several tests against shifts of white noise, to explore in a page.

    The Haar, Fourier, FPCA and adaptive tests and each mixture are run at level 0.05, against each
    shape of `mean_shapes` at each size. That uses all cores, and can take minutes.

    Parameters
    ----------
    effects : sequence of float
        The sizes of the shift, as Euclidean norms. The paper's is 0.8.
    weights : sequence of float
        For each Haar-Fourier mixture, the weight of Haar, between 0 and 1.
    n : int
        The number of curves in each group.
    n_replications : int
        The number of samples for each shape and size.
    seed : int
        Fixes every draw.

    Returns
    -------
    Explorer
        It is displayed when it is the last value of a cell, and then needs no running kernel.
    """
    scenarios = {
        (name, effect): partial(shifted_noise, effect * shape, n=n)
        for name, shape in mean_shapes().items()
        for effect in effects
    }
    procedures = {name: procedure(method) for name, method in _FIXED_TESTS.items()}
    for index, weight in enumerate(weights):
        procedures[f"Mixture {index}"] = procedure(haar_fourier(weight))
    rates = rejection_rates(scenarios, procedures, n_replications, seed=seed, name="explorer")
    return Explorer(effects, weights, rates)
