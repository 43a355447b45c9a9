"""`log=True` against taking the logarithms by hand, and SciPy's geometric means."""

import json
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cases.factor_suite import noisy
from scipy import stats
from support import trial_study

from mixproj_core import Anova, anova, compare, power_curve
from mixproj_core.cli import main

QUICK = {"n_permutations": 199, "rng": 0}
ARMS = np.repeat(["placebo", "treated"], [14, 10])


@pytest.fixture
def doubled(rng):
    """Positive curves of about 100. The treated are twice as high at points 40 to 79."""
    curves = 100 * np.exp(0.25 * noisy(rng, 24))
    curves[14:, 40:80] *= 2
    return curves


def text_of(result):
    return " ".join(result.summary(detail=True).split())


def both_analyses(curves, **options):
    return (
        compare(curves, ARMS, **options, **QUICK),
        anova(curves, "arm", table={"arm": ARMS}, **options, **QUICK),
    )


def test_it_is_the_analysis_of_the_logarithms(doubled):
    pairs = zip(both_analyses(doubled, log=True), both_analyses(np.log(doubled)), strict=True)
    for logged, by_hand in pairs:
        assert logged.regions().pvalue.tolist() == by_hand.regions().pvalue.tolist()
        np.testing.assert_array_equal(logged.pointwise().low, by_hand.pointwise().low)


def test_the_answer_gives_the_ratio_of_geometric_means(doubled):
    ratios = stats.gmean(doubled[14:]) / stats.gmean(doubled[:14])
    for result in both_analyses(doubled, log=True):
        np.testing.assert_allclose(result.pointwise().mean_ratio, ratios)
        said = re.search(r"up to ([\d.]+) \(([\d.]+) to ([\d.]+)\) times as high", text_of(result))
        ratio, low, high = map(float, said.groups())
        assert ratio == pytest.approx(ratios.max(), abs=0.05)
        assert 1 < low < ratio < high


def test_a_lower_group_has_a_ratio_below_one(doubled):
    result = compare(doubled, ARMS, log=True, control="treated", **QUICK)
    assert re.search(r"lower from .*, down to 0\.[45]\d* \(0\.", text_of(result))


@pytest.mark.parametrize("model", ["arm * visit", "age", "1"])
def test_no_sentence_or_page_speaks_of_zero_or_of_subtracting(model, rng, tmp_path):
    curves, table = trial_study(rng, effect=5)
    with warnings.catch_warnings(action="ignore"):
        results = [
            anova(np.exp(curves + 2), model, table=table, subjects="person", log=True, **QUICK),
            compare(np.exp(curves), table.visit, subjects=table.person, log=True, **QUICK),
        ]
    for result in results:
        result.report(tmp_path / "page.html")
        page = (tmp_path / "page.html").read_text("utf-8").partition("<body>")[2]
        words = re.sub(r"<[^>]*>", " ", page.partition('<ul class="references">')[0])
        claims = text_of(result) + words.replace("symmetric about zero", "")
        assert not re.findall(r"(?:excludes?|from|above|below) zero|minus|\N{MINUS SIGN}", claims)
        assert "log=True" in page


def test_figures_are_in_the_units_of_the_data(doubled):
    for result in both_analyses(doubled, log=True):
        means, ratios = result.plot().axes
        np.testing.assert_allclose(means.lines[0].get_ydata(), stats.gmean(doubled[:14]))
        np.testing.assert_allclose(ratios.lines[0].get_ydata(), result.pointwise().mean_ratio)
        assert 1 in ratios.get_yticks()
        plt.close()


@pytest.mark.parametrize("value", [0, -2.5])
def test_a_value_without_a_logarithm_is_located(value, doubled, tmp_path, capsys):
    doubled[3, 7] = value
    with pytest.raises(ValueError, match=f"but row 3 has {value} at 7\\."):
        compare(doubled, ARMS, log=True)
    with pytest.raises(ValueError, match=rf"but y\[3\] has {value} at 7\."):
        power_curve(doubled[14:], doubled[:14], log=True)

    frame = pd.DataFrame(doubled, columns=10 * np.arange(128)).assign(arm=ARMS)
    frame.to_csv(tmp_path / "d.csv", index=False)
    assert main(["anova", str(tmp_path / "d.csv"), "--model", "arm", "--log"]) != 0
    assert re.search(rf"row 5.* has {value} at 70", capsys.readouterr().err)


def test_the_flag_the_json_and_a_saved_result_agree(doubled, tmp_path, capsys):
    pd.DataFrame(doubled).assign(arm=ARMS).to_csv(tmp_path / "d.csv", index=False)
    flags = f"--model arm --log --json --seed 0 --permutations 199 --save {tmp_path / 'r.json'}"
    assert main(["anova", str(tmp_path / "d.csv"), *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    (largest,) = printed["terms"]["arm"]["contrasts"][0]["largest_difference"]
    assert printed["log"] is True
    assert largest["mean_ratio"][0] == pytest.approx(np.exp(largest["size"]))
    assert "times as high" in text_of(Anova.load(tmp_path / "r.json"))


def test_power_is_that_on_the_logarithms(doubled):
    options = {"sizes": [4], "n_replications": 20, "rng": 0, "n_jobs": 1}
    logs = np.log(doubled)
    for logged, by_hand, more in [
        ((doubled[:14], doubled[14:]), (logs[:14], logs[14:]), {}),
        ((doubled,), (logs,), {"groups": ARMS}),
        ((doubled,), (logs,), {"model": "arm", "table": {"arm": ARMS}}),
    ]:
        power = power_curve(*logged, log=True, **more, **options).power
        assert power == power_curve(*by_hand, **more, **options).power


@pytest.mark.parametrize(
    ("transformed", "is_advised"),
    [
        (np.exp, True),
        (lambda noise: np.exp(noise) - 1, False),  # not positive
        (lambda noise: 10 + noise, False),  # symmetric
        (lambda noise: 100 - np.exp(noise), False),  # skewed the other way
        (lambda noise: 1000 + np.exp(noise), False),  # which a logarithm hardly bends
    ],
)
def test_the_flag_is_suggested_only_where_it_would_help(transformed, is_advised, rng):
    curves = transformed(noisy(rng, 24))
    with warnings.catch_warnings(action="ignore"):
        results = both_analyses(curves)
    assert ["--log" in text_of(result) for result in results] == [is_advised] * 2
