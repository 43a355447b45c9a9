import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jupytext
import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PAGES = sorted(path.stem for path in (ROOT / "book").glob("*.md"))

WARNINGS_ON_PURPOSE = (
    "the 48 curves fall into 8 sets",
    "before they were stretched",
    "subject 'P7'",
    "'cage' groups the 44 subjects",
)
PROSE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
    return copy.textContent;
}"""
TOO_WIDE = """() => [...document.querySelectorAll("article div.math, article img, article p")]
    .filter(e => e.scrollWidth > e.clientWidth + 2 && e.clientWidth > 0)
    .map(e => e.textContent.slice(0, 60))"""


def read(page, site, name):
    page.goto(f"{site}book/{name}.html")
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )
    return page.locator("article.bd-article")


def code_cells(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, name):
    article = read(page, site, name)
    source = (ROOT / "book" / f"{name}.md").read_text(encoding="utf-8")

    assert article.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert article.locator("mjx-container").count() >= source.count("$$") // 2
    raw = r"\\[a-zA-Z(\[]|\$|\{(eval|cite|numref|prf|eq)|```|\?\?|\bnan\b|np\.\w+\(|<(Figure|Table)"
    assert re.findall(raw, article.evaluate(PROSE)) == []
    outputs = " ".join(article.locator(".cell_output pre").all_text_contents())
    for on_purpose in WARNINGS_ON_PURPOSE:
        outputs = re.sub(rf"Warning:?\s+{on_purpose}", "", outputs)
    assert re.findall(r"Warning\b|%\||object at 0x|Traceback", outputs) == []
    assert article.locator(".problematic, span.xref:not(a *), .stderr").count() == 0

    inline_values = article.locator(".inline-value").all_text_contents()
    assert len(inline_values) == source.count("{eval}")
    assert all(re.search(r"\w", value) and "'" not in value for value in inline_values)

    for image in article.locator("img").all():
        assert image.evaluate("e => e.complete && e.naturalWidth > 0")
        assert len(image.get_attribute("alt").split()) > 5
    assert article.locator("img").count() == article.locator("figcaption .caption-number").count()

    for link in set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")):
        if link.startswith(site):
            parts = urlsplit(link)
            target = ROOT / "_build" / "html" / unquote(parts.path[1:])
            assert target.is_file(), link
            if parts.fragment:
                assert f'id="{unquote(parts.fragment)}"' in target.read_text(encoding="utf-8"), link

    if "{code-cell}" in source:
        download = page.locator("a.btn-download-notebook-button").evaluate("a => a.href")
        notebook = nbformat.reads(page.request.get(download).text(), as_version=4)
        nbformat.validate(notebook)
        assert code_cells(notebook) == code_cells(jupytext.reads(source, "md:myst"))
        assert any(cell.get("outputs") for cell in notebook.cells)

    assert page.evaluate(TOO_WIDE) == []
    for table in article.locator("table").all():  # only on a phone may a table scroll
        assert table.bounding_box()["width"] <= article.bounding_box()["width"]
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=3000)
    assert page.evaluate(TOO_WIDE) == []


def test_a_downloaded_chapter_runs_outside_the_checkout(page, site, tmp_path):
    read(page, site, "files")
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_event("download") as started:
        page.locator("a.btn-download-notebook-button").click()
    notebook = nbformat.read(started.value.path(), as_version=4)
    executed = NotebookClient(notebook).execute(cwd=tmp_path)
    assert "read as one group" in str(executed.cells)


def test_flags_are_grouped_and_stay_whole(page, site):
    article = read(page, site, "reference")
    assert "Choosing the data" in article.locator(".rubric").all_text_contents()
    assert "\N{EN DASH}" not in "".join(article.locator("dl.flags").all_text_contents())
    assert "--fill" in read(page, site, "files").locator(".cell_output .flag").all_text_contents()


def test_links_into_the_former_method_section_of_anova_lead_on(page, site):
    article = read(page, site, "anova")
    for anchor in "anova-method", "what-is-proved", "prop-flips-exact", "tab-factors-power":
        section = article.locator(f"section:has(> p > #{anchor})")
        assert section.locator("a[href^='anova-method.html']").count() == 1


def test_search_finds_haar(page, site):
    page.goto(f"{site}search.html?q=Haar")
    expect(page.locator("#search-results")).to_contain_text("The Haar and Fourier laws")


def test_the_explorer_works_from_a_file_with_no_server(page, site):
    page.goto((ROOT / "_build/html/book/explorer.html").as_uri())

    def power(law):
        return float(page.locator(f".bar[data-law={law}] .power").text_content())

    shape = page.locator(".explorer polyline").get_attribute("points")
    page.select_option(".explorer select", "Frequency")
    assert page.locator(".explorer polyline").get_attribute("points") != shape
    page.locator("input[name=weight]").press("Home")
    assert power("Mixture") > 0.7 > 0.2 > power("Haar")
    page.locator("input[name=weight]").press("End")
    assert power("Mixture") < 0.3
    page.locator("input[name=effect]").press("Home")
    assert power("Fourier") < 0.2
