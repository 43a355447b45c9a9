"""Pickle what a release's public functions return. Run once, in a checkout of that release.

    python tests/release/pickles.py tests/data/objects-X.Y.Z.pickle

A pickle names the module and class of everything inside it, private ones too, and a result that
has not been read yet also holds the functions that will complete it.
"""

import contextlib
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np

import mixproj_core as mixproj
from mixproj_core import laws

FILES = Path(__file__).resolve().parents[1] / "data" / "files"
OPTIONS = {"n_permutations": 199, "rng": 0}
X, Y = np.random.default_rng(0).normal(size=(2, 12, 16))
Y[:, 4:9] += 2.5


def half_read_result():
    result = mixproj.adaptive_test(X, Y, paired=True, **OPTIONS)
    assert result.difference is not None
    return result


def trials():
    return mixproj.read_study("study.csv", subject="subject", group="arm")


def study_with_warnings():
    study = mixproj.read_study("study.csv", group="arm")
    assert study.warnings
    return study


def every_law():
    bases = [laws.Haar(), laws.Fourier(), laws.PooledFPCA(), laws.haar_fourier()]
    return [*bases, laws.RegularizedFPCA(), laws.Spline(), laws.WaveletPacket()]


MAKERS = {
    "projection_test": lambda: mixproj.projection_test(X, Y, **OPTIONS),
    "half-read result": half_read_result,
    "compare": lambda: mixproj.compare(trials(), **OPTIONS),
    "anova": lambda: mixproj.anova(trials(), "arm * visit", **OPTIONS),
    "power_curve": lambda: mixproj.power_curve(X, Y, sizes=[5], n_replications=5, rng=0),
    "read_study": study_with_warnings,
    "read_curves": lambda: mixproj.read_curves("wide.csv"),
    "read_groups": lambda: mixproj.read_groups("wide.csv"),
    "laws": every_law,
    "functions": lambda: {name: getattr(mixproj, name) for name in mixproj.__all__},
}


def made(name):
    with contextlib.chdir(FILES), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return MAKERS[name]()


if __name__ == "__main__":
    pickled = {}
    for name in MAKERS:
        with contextlib.suppress(AttributeError):  # that release lacks the function
            pickled[name] = pickle.dumps(made(name))
    Path(sys.argv[1]).write_bytes(pickle.dumps(pickled))
