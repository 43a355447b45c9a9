import gzip
import hashlib

import dcor
import numpy as np
import pytest
from cases import study_nulls, study_suite
from cases.study_nulls import has_false_pair
from rivals import for_groups
from scipy import stats

from mixproj_core import compare
from mixproj_core.api.datasets import data_folder
from mixproj_core.research.simulations.rivals import permutation_pvalue
from mixproj_core.research.simulations.whole_studies import overall_pvalue, study_of

NULLS = study_nulls.NULLS | study_nulls.HARDER_NULLS | study_nulls.BROKEN_ASSUMPTIONS
CASES = study_suite.GROUP_CASES | study_suite.CHANNEL_CASES | study_suite.FRESH_CASES


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", NULLS)
def test_the_benchmarks_shortcut_gives_the_pvalue_of_compare(name):
    study = NULLS[name](np.random.default_rng(0))
    baseline = "visit=before" if study.table else None
    whole = compare(study, baseline=baseline, n_permutations=199, rng=np.random.default_rng(1))
    assert overall_pvalue(study, np.random.default_rng(1)) == whole.pvalue


def test_a_pair_is_false_only_among_the_groups_said_to_be_alike():
    rng = np.random.default_rng(0)
    same = study_suite.curves(rng, 10)
    study = study_of([same, same, same + 5])
    assert not has_false_pair(study, [0, 1], rng)
    assert has_false_pair(study, [1, 2], rng)


def test_linked_channels_have_the_stated_variance_and_correlation():
    values = study_suite.curves(np.random.default_rng(0), 4000, 2, 0.4)[:, 50]
    np.testing.assert_allclose(np.cov(values.T), 1.04 * np.array([[1, 0.4], [0.4, 1]]), atol=0.08)


@pytest.mark.parametrize("name", CASES)
def test_each_case_gives_groups_of_one_shape(name):
    groups = CASES[name](np.random.default_rng(0))
    assert len(groups) > 1
    assert {group.shape[1:] for group in groups} == {np.atleast_3d(groups[0]).shape[1:]}


def largest_f(parts):
    return stats.f_oneway(*parts).statistic.max()


def energy_from_pairs(parts):
    return sum(
        len(x) * len(y) * dcor.energy_distance(x, y) for i, x in enumerate(parts) for y in parts[:i]
    )


@pytest.mark.parametrize(
    ("rival", "statistic"),
    [(for_groups.max_f, largest_f), (for_groups.energy, energy_from_pairs)],
)
def test_rivals_rank_the_labellings_as_scipy_and_dcor_do(rival, statistic):
    rng = np.random.default_rng(0)
    groups = [rng.standard_normal((n, 5, 2)) * [1, 100] for n in (4, 6, 9)]
    pooled = np.concatenate(groups)
    rows = (pooled / pooled.std(axis=(0, 1))).reshape(len(pooled), -1)
    labellings = for_groups._memberships(groups, np.random.default_rng(1)) > 0
    values = [statistic([rows[member] for member in labelling]) for labelling in labellings]
    assert rival(groups, np.random.default_rng(1)) == permutation_pvalue(np.array(values))


def test_bonferroni_can_reach_the_level_with_many_pairs():
    rng = np.random.default_rng(0)
    groups = [study_suite.curves(rng, 12)[:, ::16] + shift for shift in (0, 0, 0, 0, 0, 9)]
    assert for_groups.bonferroni(groups, rng) == pytest.approx(15 / 600)


def test_the_vowels_match_their_checksums():
    folder = data_folder() / "JapaneseVowels"
    listed = dict(map(str.split, (folder / "SHA256SUMS").read_text().splitlines()))
    contents = {path.stem: gzip.decompress(path.read_bytes()) for path in folder.glob("*.gz")}
    assert len(listed) == 2
    assert {hashlib.sha256(data).hexdigest(): name for name, data in contents.items()} == listed
