"""Widgets that rerun a test whenever the reader moves one. They need a live kernel."""

from typing import Any

import numpy as np

from mixproj_core._common.method_names import METHODS
from mixproj_core.api.methods import run_test
from mixproj_core.laws import Fourier, Haar, Law, Mixture, PooledFPCA, haar_fourier
from mixproj_core.laws.gaussian import N_LEADING
from mixproj_core.research.scenarios import EFFECT, ecg_classes, shifted_noise, subsamples
from mixproj_core.research.simulations.suite import mean_shapes
from mixproj_core.results.result import Result

ECG = "ECG5000"


def play(
    data: str = "Localized",
    law: str = "haar-fourier",
    k: int = N_LEADING,
    weight: float = 0.5,
    n: int = 35,
    effect: float = EFFECT,
    first_class: int = 3,
    second_class: int = 4,
    seed: int = 0,
) -> Result:
    """One test, as the widgets describe it. The samples do not change with the law."""
    rng = np.random.default_rng([seed, 1])  # a stream apart from the test's
    if data == ECG:
        x, y = ecg_classes(first_class, second_class)
        if first_class == second_class:
            x, y = np.array_split(rng.permutation(x), 2)  # no beat may be in both groups
        x, y = subsamples(x, y, min(n, len(x), len(y)), rng)
        names = f"class {first_class}", f"class {second_class}"
    else:
        x, y = shifted_noise(effect * mean_shapes()[data], rng, n)
        names = "noise", "shifted"
    tuned: dict[str, Law] = {
        "haar": Haar(k),
        "fourier": Fourier(k),
        "haar-fourier": haar_fourier(weight, k=k),
        "haar-fourier-fpca": Mixture([Haar(k), Fourier(k), PooledFPCA()]),
    }
    return run_test(x, y, tuned.get(law, law), rng=seed).with_names(*names)


def playground() -> Any:
    import ipywidgets as widgets
    import matplotlib.pyplot as plt

    def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
        kind = widgets.IntSlider if step == 1 else widgets.FloatSlider
        return kind(value, min=low, max=high, step=step, description=label, continuous_update=False)

    controls = {
        "data": widgets.Dropdown(options=[*mean_shapes(), ECG], description="Data"),
        "law": widgets.Dropdown(options=METHODS, value="haar-fourier", description="Law"),
        "k": slider("K", N_LEADING, 1, 128),
        "weight": slider("Haar weight", 0.5, 0.05, 0.95, 0.05),
        "n": slider("n", 35, 4, 200),
        "effect": slider("Effect", EFFECT, 0, 2, 0.1),
        "first_class": widgets.Dropdown(options=range(1, 6), value=3, description="Class A"),
        "second_class": widgets.Dropdown(options=range(1, 6), value=4, description="Class B"),
        "seed": slider("Seed", 0, 0, 100),
    }
    summary, picture = widgets.HTML(), widgets.Image(format="png", layout={"max_width": "720px"})

    def rerun(_: Any = None) -> None:
        chosen = {name: control.value for name, control in controls.items()}
        controls["k"].disabled = chosen["law"] in ("fpca", "adaptive")
        controls["weight"].disabled = chosen["law"] != "haar-fourier"
        controls["effect"].disabled = chosen["data"] == ECG
        controls["first_class"].disabled = controls["second_class"].disabled = chosen["data"] != ECG
        result = play(**chosen)
        figure: Any = result.plot(detail=True)
        summary.value, picture.value = result._repr_html_(), figure.png()
        plt.close(figure)

    for control in controls.values():
        control.observe(rerun, "value")
    rerun()
    panel = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    return widgets.VBox([panel, summary, picture])
