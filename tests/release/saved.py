"""Save a result of each kind, with all that its format can hold. Run once for a format version.

    python tests/release/saved.py tests/data

These files stand for the results that users have stored. Never write one again.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import mixproj_core as mixproj
from mixproj_core.results.storage import FORMAT_VERSION

OPTIONS = {"n_permutations": 99, "rng": 0}


def results():
    rng = np.random.default_rng(0)
    curves = np.exp(0.3 * rng.normal(size=(48, 1, 2)) + rng.normal(size=(48, 10, 2)))
    mouse, is_later = np.divmod(np.arange(48), 2)
    is_treated = mouse >= 16
    curves[is_treated, 3:7] *= 12
    curves = curves.round(3)
    table = {"arm": np.where(is_treated, "treated", "placebo"), "later": is_later}
    roles = {"subjects": mouse, "clusters": np.minimum(mouse, 21)}
    patient = ["control"] * 32 + ["patient"]
    age = {"age": rng.normal(50, 10, 48).round()}
    return {
        "result-v{}-adaptive": mixproj.adaptive_test(curves[:32], curves[32:], **OPTIONS),
        "comparison-v{}": mixproj.compare(curves, table["arm"], covariates=age, **OPTIONS),
        "comparison-v{}-case": mixproj.compare(
            np.vstack([curves[:32], 20 * curves[[32]]]),
            patient,
            case="patient",
            log=True,
            **OPTIONS,
        ),
        "anova-v{}": mixproj.anova(curves, "arm * later", table=table, **roles, **OPTIONS),
    }


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        for name, result in results().items():
            result.save(Path(sys.argv[1], f"{name.format(FORMAT_VERSION)}.json"))
