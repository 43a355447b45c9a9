"""The report of a comparison in a browser. It needs no built book."""

import numpy as np
import pytest

from mixproj_core import compare

LABELS = ["<script>document.title = 1</script>", '"><img src=x> & $a$', "対照" + "_long" * 20]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    curves = np.random.default_rng(0).normal(size=(36, 30, 4))
    curves[12:24, 5:15] += 3
    curves *= [1, 1e-9, 1e7, 1e-3]
    result = compare(curves, np.repeat(LABELS, 12), n_permutations=199, rng=1)
    path = tmp_path_factory.mktemp("report") / "report.html"
    result.report(path)
    return path.as_uri()


def test_the_report_stands_alone_and_its_labels_stay_text(page, report):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report)
    assert [url for url in requests if not url.startswith("data:")] == [report]
    assert page.locator("script").count() == 0
    are_drawn = page.eval_on_selector_all("img", "all => all.map(i => i.naturalWidth > 0)")
    assert are_drawn == [True, True]  # the answer, and the curves
    assert set(LABELS) <= set(page.locator("td").all_inner_texts())
    assert page.locator(".verdict").inner_text().startswith("The curves differ")


@pytest.mark.parametrize(("width", "media"), [(1400, "screen"), (360, "screen"), (650, "print")])
def test_the_report_fits_a_screen_a_phone_and_paper(page, report, width, media):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(media=media)
    page.goto(report)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    widths = page.eval_on_selector_all("svg", "all => all.map(svg => svg.clientWidth)")
    assert len(widths) == 8
    assert min(widths) >= 200
    is_cut_off = "t => t.getBBox().x < -1 || t.getBBox().x + t.getBBox().width > 231"
    assert page.eval_on_selector_all("svg text", f"all => all.filter({is_cut_off}).length") == 0
