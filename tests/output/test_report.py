"""The figure and the page of a comparison."""

import base64
import html
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex

from mixproj_core import Comparison, Result, compare
from mixproj_core.api.methods import run_test
from mixproj_core.output.page.band_svg import band_svg
from mixproj_core.output.text.methods_groups import methods_paragraph
from mixproj_core.output.text.references import REFERENCES
from mixproj_core.output.view import view_of
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.results.comparison import Pair
from mixproj_core.results.places import Difference
from mixproj_core.results.result import GroupSummary
from mixproj_core.study.axis import Axis

STORED = Path(__file__).parents[1] / "data"
QUICK = {"n_permutations": 199, "rng": 1}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def three():
    """Group c is higher from 10 to 19 in channel 0, and lower from 25 to 29 in channel 1."""
    curves = np.random.default_rng(0).normal(size=(45, 40, 2))
    curves[30:, 10:20, 0] += 6
    curves[30:, 25:30, 1] -= 6
    return compare(curves, np.repeat(list("abc"), 15), **QUICK)


def texts(figure):
    figure.canvas.draw()
    return [text.get_text() for text in figure.findobj(plt.Text) if text.get_visible()]


def page_of(result, folder):
    result.report(folder / "page.html")
    return (folder / "page.html").read_text(encoding="utf-8")


def test_strips_stand_in_the_row_of_their_pair_with_its_sign_and_place(three):
    figure = three.plot()
    first, second = figure.axes[1::2]
    assert [text.get_text() for text in first.texts] == ["b vs a", "c vs a", "c vs b"]
    legend = figure.legends[0]
    meanings = {
        to_hex(handle.get_facecolor()): handle.get_label()
        for handle in legend.legend_handles
        if hasattr(handle, "get_facecolor")
    }
    for strip, word, ends in (first, "higher", (9.5, 19.5)), (second, "lower", (24.5, 29.5)):
        (boxes,) = strip.findobj(PolyCollection)
        drawn = [
            (meanings[to_hex(colour)], round(path.vertices[0, 1]), *path.get_extents().intervalx)
            for path, colour in zip(boxes.get_paths(), boxes.get_facecolors(), strict=True)
        ]
        signed = [box for box in drawn if box[0].startswith("First")]
        assert signed == [(f"First named is {word}", row, *ends) for row in (1, 2)]


def test_one_pair_is_drawn_in_the_order_asked_for(three):
    line = three.plot(("c", "a")).axes[1].lines[0]
    np.testing.assert_allclose(line.get_ydata(), -three.pairs["a", "c"].difference.estimate[:, 0])
    assert any("Null distribution" in text for text in texts(three.plot(("a", "c"), detail=True)))
    with pytest.raises(ValueError, match="there is no group 'd'"):
        three.plot(("a", "d"))


@pytest.mark.filterwarnings("ignore::mixproj_core.LowResolutionWarning")
def test_many_groups_and_channels_with_awkward_labels_fit_the_figure(rng):
    labels = [f"$\\oops{{ a very long name of a condition $ {i}" for i in range(10)]
    curves = rng.normal(size=(40, 8, 13))
    result = compare(curves, np.repeat(labels, 4), method="haar", n_directions=5, **QUICK)
    figure = result.plot()
    assert any("15 of 45 pairs, 12 of 13 channels" in text for text in texts(figure))
    assert len({text.get_text() for text in figure.legends[0].texts}) == 13
    box = figure.get_tightbbox()
    assert box.x0 >= 0
    assert box.x1 <= figure.get_figwidth()
    assert min(axes.get_position().width for axes in figure.axes) > 0.15


def test_pairs_that_share_no_stratum_are_said_to_be_untested(rng, tmp_path):
    groups, strata = np.repeat(list("abbc"), 8), np.repeat([0, 1], 16)
    with pytest.warns(UserWarning, match="share a stratum"):
        result = compare(rng.normal(size=(32, 12)), groups, strata=strata, **QUICK)
    assert "not tested" in texts(result.plot())
    assert any("no band" in text for text in texts(result.plot(("a", "c"))))
    page = page_of(result, tmp_path)
    assert "<td>not tested</td>" in page
    assert "Too few curves share a stratum" in page


def test_the_page_has_every_finding_and_a_band_for_each_channel_of_a_differing_pair(
    three, tmp_path
):
    page = page_of(three, tmp_path)
    assert page.count("<svg") == 4
    assert page.count("<tr><td>channel") == len(three.regions()) >= 4
    assert "<td>channel 0</td><td>10 to 19</td><td>higher</td>" in page
    assert "<td>channel 1</td><td>25 to 29</td><td>lower</td>" in page
    picture = base64.b64decode(re.search(r'base64,([^"]+)', page)[1])
    assert "c vs a" in "".join(ElementTree.fromstring(picture).itertext())


def test_a_loaded_result_gives_the_same_page_with_the_versions_that_computed_it(three, tmp_path):
    old = replace(three, versions={"mixproj": "0.0.7"}, command="mixproj compare 'a&b.csv'")
    old.save(tmp_path / "saved.json")
    page = page_of(Comparison.load(tmp_path / "saved.json"), tmp_path)
    assert page == page_of(old, tmp_path)
    assert "Computed with mixproj 0.0.7" in page
    assert html.escape(old.command) in page


def test_a_failure_leaves_the_earlier_page(three, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("No space left on device")

    (tmp_path / "page.html").write_text("earlier")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full_disk)
    with pytest.raises(OSError, match="No space"):
        three.report(tmp_path / "page.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def design(name, rng):
    """Data, options, and what the methods paragraph must then say."""
    data = {"curves": rng.normal(size=(48, 12)), "groups": np.repeat([1, 2, 3], 16)}
    if name == "plain":
        return data, {"control": 2, "alpha": 0.1}, {"the control, '2'", "Shaffer", "error 0.1."}
    if name == "exact":
        data = {"curves": data["curves"][:8], "groups": np.repeat([1, 2], 4)}
        return data, {}, {"all 70 relabellings"}
    if name == "law":
        options = {"method": "haar", "n_directions": 30}
        return data, options, {"30, from the haar law", "Shaffer"}
    if name == "within":
        data["subjects"] = np.tile(np.arange(8), 6)
        return data, {}, {"were averaged", "within subjects", "Holm", "was subtracted"}
    if name == "strata":
        data |= {"strata": np.tile([0, 1], 24), "covariates": {"age": rng.normal(size=48)}}
        return data, {}, {"the stratum and the covariates", "'age' as a slope", "Holm"}
    data |= {"subjects": np.repeat(np.arange(24), 2), "baseline": np.tile([True, False], 24)}
    data["curves"] = (data["curves"] + 360) % 360 - 180
    return data, {"unwrap": True}, {"from baseline", "unwrapped", "Shaffer"}


DESIGNS = ["plain", "exact", "law", "within", "strata", "baseline"]


@pytest.mark.parametrize("name", DESIGNS)
def test_the_methods_say_what_was_done_and_the_python_call_repeats_it(name, rng, tmp_path):
    data, options, claims = design(name, rng)
    result = compare(**data, **options, n_permutations=199)
    methods = methods_paragraph(view_of(result))
    possible = set().union(*(design(each, rng)[2] for each in DESIGNS))
    assert {claim for claim in possible if claim in methods} == claims
    ours = r"extensions? (made by|to .* is) mixproj\S* and not"
    assert re.search("which is not the test by" if "covariates" in data else ours, methods)

    call = re.search(r'<pre id="command">(.*?)</pre>', page_of(result, tmp_path), re.DOTALL)[1]
    exec(html.unescape(call), data)
    assert data["result"].summary(detail=True) == result.summary(detail=True)
    np.testing.assert_array_equal(data["result"].null_distribution, result.null_distribution)


@pytest.mark.parametrize(
    ("method", "options", "claims"),
    [
        ("haar", {"n_directions": 30}, {"30, from the haar law"}),
        ("adaptive", {"alpha": 0.1}, {"error 0.1."}),
        ("fpca", {"paired": True, "center": True}, {"within subjects", "was subtracted"}),
        ("adaptive", {"strata": [0, 1] * 12}, {"within strata", "max-T"}),
    ],
)
def test_a_two_sample_result_has_a_page_that_repeats_it(method, options, claims, groups, tmp_path):
    data = {"x": groups[0], "y": groups[1][:12], "strata": options.get("strata")}
    result = run_test(data["x"], data["y"], method, **options)
    page = page_of(result, tmp_path)
    assert all(claim in page for claim in claims)
    assert ("max-T" in page) == ("not sought" not in page) == (method == "adaptive")
    exec(html.unescape(re.search(r'"command">(.*?)</pre>', page, re.DOTALL)[1]), data)
    assert data["result"].summary(detail=True) == result.summary(detail=True)
    np.testing.assert_array_equal(data["result"].null_distribution, result.null_distribution)


@pytest.mark.parametrize(
    ("name", "release"),
    [("result-v1-adaptive.json", "0.1.0"), ("result-v2-adaptive.json", "0.2.0")],
)
def test_the_page_of_a_stored_result_names_the_release_that_computed_it(name, release, tmp_path):
    page = page_of(Result.load(STORED / name), tmp_path)
    assert f"Computed with mixproj {release}." in page
    assert ("95% band" in page) == (release != "0.1.0")


@pytest.mark.parametrize("key", REFERENCES)
def test_references_agree_with_the_books(key):
    book = (Path(__file__).parents[2] / "book" / "references.bib").read_text(encoding="utf-8")
    entry = re.search(rf"@\w+{{{key},(.*?)\n}}", book, re.DOTALL)[1]
    fields = dict(re.findall(r"(\w+) = {((?:[^{}]|{[^{}]*})*)}", entry))
    surnames = [name.split(",")[0] for name in fields.pop("author").split(" and ")]
    for part in *surnames, *fields.values():
        assert re.sub("[{}]", "", part).replace("--", "-") in REFERENCES[key].entry


def test_a_small_band_keeps_a_spike_among_many_points():
    estimate = np.zeros(50_001)
    estimate[12_345] = 1
    band = Difference(estimate, estimate - 0.1, estimate + 0.1, estimate)
    x, y = (GroupSummary(name, *np.zeros((3, 2))) for name in "ab")
    pair = Pair(("a", "b"), (2, 2), 1.0, 1.0, None, band)
    contrast = PairContrast(SimpleNamespace(axis=Axis(np.arange(50_001.0)), steps=()), pair, x, y)
    svg = ElementTree.fromstring(band_svg(contrast, 0, 230, 130))
    points = svg.find("*[@class='estimate']").get("points").split()
    heights = [float(point.split(",")[1]) for point in points]
    assert len(points) <= 1200
    assert np.ptp(heights) > 70
