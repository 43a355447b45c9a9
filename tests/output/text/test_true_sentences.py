"""Studies that tempt an answer to say something false, or something that tells nothing."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from cases import drawn_studies
from cases.verdicts import verdicts
from scipy.ndimage import gaussian_filter1d

from mixproj_core import anova, compare, load_ecg5000
from mixproj_core.output.presenting import summary
from mixproj_core.output.text.claims import ClaimType, claims_in
from mixproj_core.output.text.numbers import with_interval

QUICK = {"n_permutations": 199, "rng": 0}
GRID = np.linspace(0, 1, 40)
GROUPS = np.repeat(["control", "treated"], 16)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def answer(result):
    """The answer on one line, without the facts below it."""
    return " ".join(result.summary().partition("\n\n")[0].split())


def peak(width, centre=0.5):
    return np.exp(-0.5 * ((GRID - centre) / width) ** 2)


def very_smooth(rng, count):
    curves = gaussian_filter1d(rng.normal(size=(count, 200)), 8)[:, 80:120]
    return curves / curves.std()


def visits(rng, placebo_change, treated_change, noise=0.5):
    person, is_post = np.indices((32, 2)).reshape(2, -1)
    table = {"person": person, "arm": np.where(person < 16, "placebo", "treated")}
    change = np.where(person < 16, placebo_change, treated_change) * is_post
    curves = (
        very_smooth(rng, 32)[person] + noise * very_smooth(rng, 64) + np.outer(change, peak(0.2))
    )
    table["visit"] = np.where(is_post, "post", "pre")
    return anova(curves, "arm * visit", table=table, subjects="person", **QUICK)


def test_a_bump_of_one_standard_deviation_is_never_called_small(rng):
    for _ in range(20):
        curves = very_smooth(rng, 32) + np.outer(GROUPS == "treated", peak(0.08))
        assert not re.search("tiny|small", answer(compare(curves.round(3), GROUPS, **QUICK)))


def test_an_arm_that_did_not_move_neither_rises_nor_falls(rng):
    for _ in range(10):
        said = answer(visits(rng, -2, 0))
        assert "The change from visit 'pre' to 'post' is higher for arm 'treated'" in said
        assert "For arm 'placebo', visit 'post' is lower than 'pre'" in said
        assert not re.search("rises|falls", said)


@pytest.mark.parametrize(("latency", "widths"), [(0, 0), (0.03, 0), (0.01, 0.1)])
def test_a_wider_peak_is_not_roughness(latency, widths, rng):
    named = []
    for _ in range(20):
        height, centre, stretch = rng.normal([1, 0.5, 1], [0.2, latency, widths], (32, 3)).T[
            ..., None
        ]
        width = np.where(GROUPS == "treated", 0.09, 0.06)[:, None] * stretch
        curves = height * peak(width, centre) + rng.normal(0, 0.015, (32, 40))
        aspects = compare(curves, GROUPS, **QUICK).pairs["control", "treated"].aspects
        named.append({aspect.kind for aspect in aspects})
    assert all("means" in kinds for kinds in named)
    assert sum("roughness" in kinds for kinds in named) <= 3


def test_a_simple_effect_has_its_own_pvalue_and_states_its_level(rng):
    result = visits(rng, 3, 3)
    term = result.terms["arm:visit"]
    assert term.pvalue > 0.05
    for effect in term.simple_effects:
        excludes_zero = ((effect.difference.low > 0) | (effect.difference.high < 0)).any()
        assert excludes_zero == (effect.pvalue <= 0.05) == ("arm" in effect.at)
    shares = [effect.share_of_alpha for effect in (*term.contrasts, *term.simple_effects)]
    assert shares == pytest.approx([0.8, 0.05, 0.05, 0.05, 0.05])
    assert "simple effects share a fifth" in " ".join(result.summary(detail=True).split())


def test_an_interaction_without_a_sign_does_not_deny_those_of_its_simple_effects(rng):
    result = visits(rng, 3, 5)
    term = result.terms["arm:visit"]
    (contrast,) = term.contrasts
    band = replace(contrast.difference, low=contrast.difference.low - 9)
    unclear = replace(term, contrasts=(replace(contrast, difference=band, findings=()),))
    said = answer(replace(result, terms=type(result.terms)([unclear])))
    assert "No band excludes zero" not in said
    assert "Its sign is not clear at any one point" in said
    assert "The test pools many points" in said
    assert "For arm 'treated', visit 'post' is higher than 'pre'" in said


def test_a_band_that_disagrees_with_the_pvalue_is_explained(rng):
    explained = []
    for _ in range(120):
        curves = very_smooth(rng, 10) + np.repeat([0, 2], 5)[:, None]
        result = compare(curves, np.repeat(["a", "b"], 5), **QUICK)
        pair = result.pairs["a", "b"]
        has_sign = (pair.difference.low > 0).any()
        if result.pvalue > 0.05 and (has_sign or pair.localization.findings):
            explained.append("when the evidence is borderline" in answer(result))
        elif result.pvalue <= 0.05 and not has_sign and "largest gap" in answer(result):
            assert "The test pools many points" in answer(result)
    assert explained
    assert all(explained)


def test_a_bound_that_tells_nothing_is_left_out(rng):
    beats, classes = load_ecg5000()
    chosen = np.flatnonzero(np.isin(classes[:500], [2, 3, 4]))
    said = answer(compare(beats[chosen], classes[chosen], n_permutations=999, rng=1))
    assert "No difference in the means is shown" in said
    assert "rules out" not in said
    assert "Groups '2' and '4' differ" in said
    alike = compare(rng.normal(size=(400, 10)), np.arange(400) % 2, **QUICK)
    assert "rules out a difference of means larger than 0." in answer(alike)


def test_every_level_comes_with_its_factor(rng):
    table = pd.DataFrame(
        {"game": ["none", "played"] * 20, "day": np.repeat(["weekday", "weekend"], 20)}
    )
    curves = (
        rng.normal(size=(40, 12))
        - 6 * ((table.game == "none") & (table.day == "weekend")).to_numpy()[:, None]
    )
    said = answer(anova(curves, "game * day", table=table, **QUICK))
    assert "For game 'none', day 'weekend' is lower than 'weekday'" in said
    frame = table.rename(columns={"day": "pH"}).join(pd.DataFrame(curves)).query("game == 'none'")
    said = answer(compare(frame, "pH", **QUICK))
    assert "The curves differ between pH 'weekday' and pH 'weekend'" in said
    assert "- pH 'weekend' is lower" in said


def test_scattered_points_are_told_as_stretches(rng):
    shift = 5 * np.isin(np.arange(40), [2, 4, 6, 8, 9, 10, 11, 13, 15])
    curves = rng.normal(size=(32, 40)) + np.outer(GROUPS == "treated", shift)
    said = answer(anova(curves, "arm", table={"arm": GROUPS}, **QUICK))
    assert "of the points" not in said
    assert re.search(r"off and on from 2 to \d+ \(longest from 8 to 11\)|from 8 to 11", said)


def test_positions_and_sizes_have_no_idle_digits(rng):
    curves = rng.normal(size=(32, 10)) + np.outer(GROUPS == "treated", 9 * (np.arange(10) >= 3))
    said = answer(compare(pd.DataFrame(curves, columns=np.linspace(0, 1, 10)), GROUPS, **QUICK))
    assert "from 0.33 to 1," in said
    assert with_interval(0.84, 0.0009, 1.6791) == "0.8 (just over 0 to 1.7)"
    assert with_interval(-0.84, -1.6791, -0.0009) == "-0.8 (-1.7 to just under 0)"


def test_the_terminal_keeps_to_a_few_lines_and_the_rest_is_in_the_detail_and_the_page(
    rng, tmp_path
):
    result = compare(rng.normal(size=(32, 10)), GROUPS, **QUICK)
    result.report(tmp_path / "page.html")
    assert len(result.summary().partition("\n\n")[2].splitlines()) <= 10
    for text in result.summary(detail=True), (tmp_path / "page.html").read_text("utf-8"):
        assert "Monte Carlo interval" in " ".join(text.split())


@pytest.fixture(scope="module")
def drawn():
    rng = np.random.default_rng(0)
    studies = [drawn_studies.drawn_study(rng) for _ in range(120)]
    return [(study, study.run(**QUICK)) for study in studies]


def test_few_drawn_studies_hold_a_false_claim_of_any_type(drawn):
    judged = [verdicts(study, result) for study, result in drawn]
    for claim_type in ClaimType:
        is_false = [any(t == claim_type and not ok for t, ok, _ in each) for each in judged]
        assert np.mean(is_false) <= 0.07, claim_type


def test_the_audit_notices_a_false_claim(drawn):
    """With the truth of the two groups swapped, no sign can be right."""
    n_signs = 0
    for study, result in drawn:
        if list(study.pools) == ["a", "b"]:
            swapped = replace(study, pools={"a": study.pools["b"], "b": study.pools["a"]})
            signs = [(ok, c) for t, ok, c in verdicts(study, result) if t == ClaimType.SIGN]
            wrong = [ok for t, ok, _ in verdicts(swapped, result) if t == ClaimType.SIGN]
            assert not any(
                first and second for (first, _), second in zip(signs, wrong, strict=True)
            )
            n_signs += sum(ok for ok, _ in signs)
    assert n_signs > 10


def test_every_sentence_that_asserts_something_holds_a_claim(drawn):
    asserts = re.compile(
        r"higher|lower|\bdiffer\b(?! from the test)|has an effect \(|varies \d|rules out|lies?\b"
    )
    hedged = re.compile("No one pair is shown to differ")
    for _, result in drawn:
        for statement in summary(result, detail=True).answer:
            for sentence in statement.text, *statement.bullets:
                if asserts.search(sentence) and not hedged.search(sentence):
                    assert claims_in(sentence), sentence


def test_the_words_agree_with_the_claims(drawn):
    n_checked = 0
    for _, result in drawn:
        for statement in summary(result, detail=True).answer:
            for sentence in statement.bullets:
                signs = [c.sign for c in claims_in(sentence) if c.type == ClaimType.SIGN]
                words = re.findall(r"\b(higher|lower)\b", sentence)
                if signs and words:
                    assert signs == [1 if word == "higher" else -1 for word in words], sentence
                    n_checked += 1
    assert n_checked > 50
