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

_FIXED = {"Haar": "haar", "Fourier": "fourier", "FPCA": "fpca", "Adaptive": "adaptive"}


@dataclass(frozen=True, repr=False)
class Explorer:
    effects: Sequence[float]
    weights: Sequence[float]
    rates: RateTable[tuple[str, float]]

    def __repr__(self) -> str:
        return "<Explorer>"

    def _repr_html_(self) -> str:
        shapes = mean_shapes()
        grid = {
            "effects": list(self.effects),
            "weights": list(self.weights),
            "shapes": {name: shape.round(4).tolist() for name, shape in shapes.items()},
            "power": {
                name: [
                    {
                        t: [round(v, 3) for v in (r.value, *r.interval)]
                        for t, r in self.rates[name, effect].items()
                    }
                    for effect in self.effects
                ]
                for name in shapes
            },
        }
        page = files(__package__).joinpath("explorer.html").read_text(encoding="utf-8")
        return page.replace("{grid}", escape(json.dumps(grid)))


def explorer(
    effects: Sequence[float], weights: Sequence[float], n: int, n_replications: int, seed: int
) -> Explorer:
    scenarios = {
        (name, effect): partial(shifted_noise, effect * shape, n=n)
        for name, shape in mean_shapes().items()
        for effect in effects
    }
    procedures = {name: procedure(method) for name, method in _FIXED.items()}
    procedures |= {f"Mixture {i}": procedure(haar_fourier(w)) for i, w in enumerate(weights)}
    rates = rejection_rates(scenarios, procedures, n_replications, seed=seed, name="explorer")
    return Explorer(effects, weights, rates)
