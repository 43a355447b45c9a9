"""A ratio of spreads is offered only if its interval excludes 1."""

from dataclasses import replace

import pytest

from mixproj_core import adaptive_test
from mixproj_core.output.text.findings import sentences_on
from mixproj_core.output.view import view_of


@pytest.mark.parametrize(
    ("ratio", "said"),
    [
        ((1.06, 0.78, 1.43), "seemingly in spread: group 'y' is higher"),
        ((0.9, 0.7, 1.2), "seemingly in spread: group 'y' is higher"),
        ((1.57, 1.23, 1.92), "varies 1.6 (1.2 to 1.9) times as much"),
    ],
)
def test_a_region_claims_no_more_than_its_ratio_shows(ratio, said, rng):
    x, y = rng.normal(size=(2, 20, 12))
    y[:, 3:6] += 4
    (contrast,) = view_of(adaptive_test(x, y, n_permutations=199, rng=0)).contrasts
    finding = replace(contrast.findings[0], kind="spread", ratio=ratio)
    (sentence,) = sentences_on(contrast, finding)
    assert said in sentence
