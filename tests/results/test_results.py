import json
import pickle
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from mixproj_core import Anova, Comparison, Result, adaptive_test, compare, projection_test
from mixproj_core.output.presenting import write_table
from mixproj_core.results import storage

STORED = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("test", [projection_test, adaptive_test])
def test_a_result_survives_saving_whole(test, groups, tmp_path):
    result = test(groups[0], groups[1] + 2)
    result.save(tmp_path / "r.json")
    loaded = Result.load(tmp_path / "r.json")
    np.testing.assert_equal(asdict(loaded), asdict(result))
    assert str(loaded) == str(result)


@pytest.mark.parametrize("labels", [[date(2024, 1, 1), date(2024, 1, 2)], [("a", 1), ("a", 2)]])
def test_pairs_are_found_again_whatever_their_labels(labels, groups, tmp_path):
    result = compare(np.vstack(groups), [labels[0]] * 12 + [labels[1]] * 14, n_permutations=99)
    result.save(tmp_path / "r.json")
    assert Comparison.load(tmp_path / "r.json").pairs[tuple(labels)].sizes == (12, 14)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_a_pickled_result_of_every_release_opens(release):
    """Each was pickled by that release, as adaptive_test returned it."""
    result = pickle.loads((STORED / f"result-{release}.pickle").read_bytes())
    assert "The curves differ" in result.summary(detail=True)
    assert len(result.regions()) == len(result.localization.findings) > 0
    assert result.versions["mixproj"] == release


def only_as_in(stored, loaded):
    """Leave out the fields that later formats added."""
    if isinstance(stored, dict):
        return {key: only_as_in(stored[key], loaded[key]) for key in stored}
    if isinstance(stored, list):
        return [only_as_in(*pair) for pair in zip(stored, loaded, strict=True)]
    return loaded


@pytest.mark.parametrize(
    "name", ["result-v1-haar-fourier.json", *(f"result-v{n}-adaptive.json" for n in (1, 2, 3, 4))]
)
def test_files_of_every_released_format_open_whole(name, tmp_path):
    """These files stand for what users have stored. Never regenerate them."""
    stored = json.loads((STORED / name).read_text())
    loaded = json.loads(storage.to_json(asdict(Result.load(STORED / name))))
    for key in stored.keys() - {"format", "format_version", "mixproj_version"}:
        assert only_as_in(stored[key], loaded[key]) == stored[key]
    result = Result.load(STORED / name)
    assert f"{stored['pvalue']:.3g}" in result.summary(detail=True)
    assert len(result.pointwise()) == np.size(stored["groups"][0]["mean"])
    assert len(result.regions()) == len((stored["localization"] or {}).get("findings", []))
    assert result.plot(detail=True).png().startswith(b"\x89PNG")
    result.save(tmp_path / "again.json")
    np.testing.assert_equal(asdict(Result.load(tmp_path / "again.json")), asdict(result))


def opened_whole(kind, name, folder):
    stored = json.loads((STORED / name).read_text())
    result = kind.load(STORED / name)
    result.save(folder / "again.json")
    again = json.loads((folder / "again.json").read_text())
    for key in stored.keys() - {"format_version", "mixproj_version"}:
        assert only_as_in(stored[key], again[key]) == stored[key]
    result.report(folder / "page.html")
    assert f"mixproj {stored['mixproj_version']}" in (folder / "page.html").read_text("utf-8")
    return stored, result


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("comparison-v*.json")))
def test_a_comparison_of_every_released_format_opens_whole(name, tmp_path):
    stored, result = opened_whole(Comparison, name, tmp_path)
    findings = sum(len(pair["localization"]["findings"]) for pair in stored["pairs"])
    assert len(result.regions()) == findings > 0


def test_an_anova_with_clusters_and_skew_opens_whole(tmp_path):
    _, result = opened_whole(Anova, "anova-v4.json", tmp_path)
    assert result.units == "clusters"
    assert any(term.sign_flip_pvalue for term in result.terms.values())


def test_an_anova_of_every_released_format_opens_whole(tmp_path):
    stored, result = opened_whole(Anova, "anova-v3.json", tmp_path)
    assert list(result.terms) == ["arm", "visit", "age", "arm:visit"]
    for term in stored["terms"]:
        assert result.terms[term["name"]].pvalue == term["pvalue"]
        assert f"(p = {term['pvalue']:.3g})" in str(result)
    assert set(result.regions()["term"]) == {"arm", "visit", "arm:visit"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "mixproj-result", "format_version": 99}', "upgrade"),
        ('{"format": "mixproj-result", "format_version": 1}', "damaged"),
        ('{"pvalue": 0.5}', "not a result"),
        ('{"format": "mixp', "not whole JSON"),
    ],
)
def test_foreign_files_are_refused(text, message, tmp_path):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        Result.load(tmp_path / "r.json")


def test_a_failed_save_leaves_the_earlier_file(groups, tmp_path):
    (tmp_path / "r.json").write_text("earlier")
    with pytest.raises(ValueError, match="JSON compliant"):
        replace(projection_test(*groups), statistic=np.nan).save(tmp_path / "r.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_summary_gives_uncertainty_components_diagnostics_and_seed(groups):
    result = projection_test(*groups)
    as_large = int((result.null_distribution >= result.statistic).sum())
    assert result.pvalue_interval == pytest.approx(
        tuple(stats.binomtest(as_large, 999).proportion_ci())
    )
    assert "descriptive" in result.summary(detail=True)
    assert "Haar" not in str(result)
    for part in "Monte Carlo interval", "given the directions":
        assert part in " ".join(result.summary(detail=True).split())
    for part in "999 permutations", "fourier", str(result.seed):
        assert part in " ".join(str(result).split())
        assert part in result._repr_html_()


def test_group_summaries_match_numpy_despite_an_offset(groups):
    x, y = (group + 1e7 for group in groups)
    result = projection_test(x, y)
    for curves, summary in zip((x, y), result.groups, strict=True):
        np.testing.assert_allclose(summary.mean, curves.mean(axis=0), rtol=1e-14)
        np.testing.assert_allclose(summary.std, curves.std(axis=0, ddof=1))
        np.testing.assert_allclose(summary.projections, np.sort(curves @ result.best_direction))


def test_a_groups_name_stays_text(groups):
    result = projection_test(*groups).with_names(r"<script>$\broken$", "_control")
    assert "<script>" not in result._repr_html_()
    assert result.plot().png().startswith(b"\x89PNG")


def test_plot_shades_the_intervals_that_differ(rng):
    x, y = rng.normal(size=(2, 40, 32))
    y[:, 10:14] += 3
    result = adaptive_test(x, y, rng=0)
    spans = [
        tuple(p.get_path().get_extents(p.get_patch_transform()).intervalx)
        for p in result.plot().axes[0].patches
    ]
    assert (9.5, 13.5) in spans


@pytest.mark.parametrize(
    ("sites", "noted"), [([0, 1] * 13, False), ([0] * 9 + [1] * 12 + [0] * 5, True)]
)
def test_the_note_on_unbalanced_strata_appears_only_for_them(groups, sites, noted):
    assert ("unbalanced" in str(projection_test(*groups, strata=sites))) == noted


def test_a_third_group_is_pointed_to_compare_and_not_printed(groups):
    with pytest.raises(ValueError, match=r"use compare\(") as error:
        projection_test(*groups, groups[0])
    assert len(str(error.value)) < 200


def test_tables_hold_the_results_numbers_and_text_stays_text(rng, tmp_path):
    x, y = rng.normal(size=(2, 20, 32, 2))
    y[:, 10:14, 1] -= 4
    x[:, 0] = y[:, 0] = 0
    result = adaptive_test(x, y, rng=0).with_names("=1+1", "b")
    (region,) = result.regions().to_dict("records")
    assert [region[key] for key in ("channel", "start", "end", "sign")] == [1, 10, 13, -1]
    points = result.pointwise().query("channel == 1")
    np.testing.assert_allclose(points["difference"], (y - x).mean(axis=0)[:, 1], atol=1e-12)
    assert region["size"] == points["difference"].min()
    write_table(result, "regions", tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text("utf-8-sig").splitlines()[1].startswith("'=1+1,b,1,")
    result.save(tmp_path / "r.json")  # the fixed first point has no effect size
    np.testing.assert_equal(asdict(Result.load(tmp_path / "r.json")), asdict(result))
