import gzip
import hashlib

import numpy as np
import pytest
from scipy import stats

from mixproj_core import load_ecg5000, projection_test
from mixproj_core.api.datasets import data_folder
from mixproj_core.research import scenarios
from mixproj_core.research.paper import bounds, experiments, verdicts
from mixproj_core.results.rate import Rate

# Measured with a separate implementation over 4,000 replications.
REFERENCE_1 = [
    [0.048, 0.050, 0.050, 0.000],
    [0.919, 0.627, 0.883, 0.070],
    [0.053, 0.918, 0.633, -0.196],
    [0.621, 0.817, 0.837, -0.040],
]
REFERENCE_2 = [
    [0.572, 0.368, 0.495, 0.043],
    [0.967, 0.844, 0.946, 0.063],
    [0.999, 0.986, 0.999, 0.071],
    [1.000, 1.000, 1.000, 0.075],
]
REFERENCE_3 = [
    [0.050, 0.044, 0.041, 0.042, 0.049],
    [0.944, 0.681, 0.811, 0.870, 0.886],
    [0.057, 0.940, 0.845, 0.736, 0.623],
    [0.682, 0.867, 0.826, 0.856, 0.839],
    [0.648, 0.593, 0.902, 0.773, 0.626],
    [0.220, 0.232, 0.188, 0.213, 0.232],
]
Z = stats.norm.isf(0.01 / 2 / 62)  # all 62 cells pass together 99 times in 100


@pytest.mark.parametrize(
    ("run", "reference"),
    [
        (experiments.simulation, REFERENCE_1),
        (
            lambda *a, **k: experiments.ecg_subsampling(*scenarios.ecg_classes(), *a, **k),
            REFERENCE_2,
        ),
        (experiments.fpca_simulation, REFERENCE_3),
    ],
    ids=["Table 1", "Table 2", "Table 3"],
)
def test_long_runs_agree_with_a_separate_implementation(run, reference):
    experiment = run(2000, n_jobs=-1)
    ours, reference = experiment.table.to_numpy(), np.array(reference)
    pooled = np.abs(ours + 2 * reference) / 3
    deviation = np.sqrt(pooled * (1 - pooled))
    for row, contrasts in enumerate(experiment.contrasts.values()):
        deviation[row, -1] = np.sqrt(np.pi / 2) * contrasts.std()  # of a median
    rounding = 0.0005
    allowed = Z * deviation * np.sqrt(1 / 2000 + 1 / 4000) + rounding
    np.testing.assert_array_less(np.abs(ours - reference), allowed)


def test_the_data_match_their_checksums():
    lines = (data_folder() / "SHA256SUMS").read_text().splitlines()
    assert len(lines) == 2
    for digest, name in map(str.split, lines):
        content = gzip.decompress((data_folder() / f"{name}.gz").read_bytes())
        assert hashlib.sha256(content).hexdigest() == digest


def test_changing_loaded_curves_does_not_change_the_next_load():
    load_ecg5000()[0][:] = 0
    assert load_ecg5000()[0].std() == pytest.approx(1, abs=0.01)


def test_the_closed_form_distance_matches_large_samples(rng):
    shift = 0.8 * scenarios.perturbation("Localized")
    result = projection_test(*scenarios.shifted_noise(shift, rng, 40_000), n_permutations=19, rng=0)
    expected = bounds.directional_distances(result.directions, shift)
    np.testing.assert_allclose(result.distances, expected, atol=0.02)


def test_verdicts_tell_chance_from_a_real_gap():
    ours = Rate(1360, 2000)
    found = [
        verdicts.Comparison("", value, "", "", verdicts.rate_pvalue(value, 150, ours)).verdict
        for value in (0.66, 0.58, 0.50)
    ]
    assert found == ["agrees", "borderline", "differs"]
