"""Widgets that rerun a test whenever the reader moves one. They need a live kernel."""

from typing import Any

import numpy as np

from mixproj_core._common.method_names import METHODS
from mixproj_core._common.types import Floats
from mixproj_core.api.methods import run_test
from mixproj_core.laws import Fourier, Haar, Law, Mixture, PooledFPCA, haar_fourier
from mixproj_core.laws.gaussian import N_LEADING
from mixproj_core.research.scenarios import (
    EFFECT,
    N_CURVES,
    N_POINTS,
    ecg_classes,
    shifted_noise,
    subsamples,
)
from mixproj_core.research.simulations.suite import mean_shapes
from mixproj_core.results.result import Result

ECG = "ECG5000"
_ECG_CLASSES = range(1, 6)


def play(
    data: str = "Localized",
    law: str = "haar-fourier",
    k: int = N_LEADING,
    weight: float = 0.5,
    n: int = N_CURVES,
    effect: float = EFFECT,
    first_class: int = 3,
    second_class: int = 4,
    seed: int = 0,
) -> Result:
    """Draw one sample and test it, with the settings that the playground's widgets offer.

    The sample does not change with the law, so laws can be compared on the same curves.

    Parameters
    ----------
    data : {"Localized", "Frequency", "Combined", "Spike", "ECG5000"}
        The shape of a shift of white noise, or "ECG5000" for real heartbeats.
    law : {"haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca", "adaptive"}
        The law of directions for `projection_test`, or "adaptive" for `adaptive_test`.
    k : int
        The number of leading basis vectors that the Haar and Fourier laws favour.
    weight : float
        The weight of Haar in "haar-fourier". Other laws ignore it.
    n : int
        The number of curves in each group, or as many as the smaller class of beats allows.
    effect : float
        The Euclidean norm of the shift. Heartbeats ignore it.
    first_class, second_class : int
        The classes of heartbeats, from 1 to 5. If they are equal, that class is split at random.
    seed : int
        Fixes the sample and the test.

    Returns
    -------
    Result
        The test's result. Print it, or call its `plot`.
    """
    rng = np.random.default_rng([seed, 1])  # a stream apart from the test's
    if data == ECG:
        x, y = _draw_heartbeats(first_class, second_class, n, rng)
        names = f"class {first_class}", f"class {second_class}"
    else:
        x, y = shifted_noise(effect * mean_shapes()[data], rng, n)
        names = "noise", "shifted"
    return run_test(x, y, _tuned(law, k, weight), rng=seed).with_names(*names)


def _draw_heartbeats(
    first_class: int, second_class: int, n: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    x, y = ecg_classes(first_class, second_class)
    if first_class == second_class:
        x, y = np.array_split(rng.permutation(x), 2)  # no beat may be in both groups
    return subsamples(x, y, min(n, len(x), len(y)), rng)


def _tuned(law: str, k: int, weight: float) -> str | Law:
    """Return the law with these settings, or just its name if it takes neither."""
    tuned_laws: dict[str, Law] = {
        "haar": Haar(k),
        "fourier": Fourier(k),
        "haar-fourier": haar_fourier(weight, k=k),
        "haar-fourier-fpca": Mixture([Haar(k), Fourier(k), PooledFPCA()]),
    }
    return tuned_laws.get(law, law)


def _make_controls() -> dict[str, Any]:
    """Return a widget for each parameter of `play`, under its name."""
    import ipywidgets as widgets

    def slider(label: str, value: float, *, low: float, high: float, step: float = 1) -> Any:
        kind = widgets.IntSlider if step == 1 else widgets.FloatSlider
        return kind(value, min=low, max=high, step=step, description=label, continuous_update=False)

    return {
        "data": widgets.Dropdown(options=[*mean_shapes(), ECG], description="Data"),
        "law": widgets.Dropdown(options=METHODS, value="haar-fourier", description="Law"),
        "k": slider("K", N_LEADING, low=1, high=N_POINTS),
        "weight": slider("Haar weight", 0.5, low=0.05, high=0.95, step=0.05),
        "n": slider("n", N_CURVES, low=4, high=200),
        "effect": slider("Effect", EFFECT, low=0, high=2, step=0.1),
        "first_class": widgets.Dropdown(options=_ECG_CLASSES, value=3, description="Class A"),
        "second_class": widgets.Dropdown(options=_ECG_CLASSES, value=4, description="Class B"),
        "seed": slider("Seed", 0, low=0, high=100),
    }


def _disable_unused(controls: dict[str, Any]) -> None:
    law = controls["law"].value
    is_ecg = controls["data"].value == ECG
    controls["k"].disabled = law in ("fpca", "adaptive")
    controls["weight"].disabled = law != "haar-fourier"
    controls["effect"].disabled = is_ecg
    controls["first_class"].disabled = not is_ecg
    controls["second_class"].disabled = not is_ecg


def playground() -> Any:
    """Return widgets that rerun a test, and redraw its result, whenever one of them is moved.

    They need ipywidgets and a running Jupyter kernel.

    Returns
    -------
    ipywidgets.VBox
        The controls, above the summary and figure. It is displayed as the last value of a cell.

    See Also
    --------
    play : One such test from code, with the meaning of each control.
    """
    import ipywidgets as widgets
    import matplotlib.pyplot as plt

    controls = _make_controls()
    summary = widgets.HTML()
    picture = widgets.Image(format="png", layout={"max_width": "720px"})

    def rerun(_change: Any = None) -> None:
        _disable_unused(controls)
        result = play(**{name: control.value for name, control in controls.items()})
        figure: Any = result.plot(detail=True)
        summary.value = result._repr_html_()
        picture.value = figure.png()
        plt.close(figure)

    for control in controls.values():
        control.observe(rerun, "value")
    rerun()
    panel = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    return widgets.VBox([panel, summary, picture])
