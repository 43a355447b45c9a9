import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PATIENCE = 90_000  # milliseconds


@pytest.fixture
def lab(browser, tmp_path):
    """JupyterLab on a copy of the chapters, set up as `make lab` does it."""
    shutil.copytree(ROOT / "book", tmp_path / "book")
    subprocess.run([sys.executable, ROOT / "tools" / "lab_settings.py"], check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", "--LabApp.extension_manager=readonly", "book"]
    settings = {f"JUPYTER{kind}_DIR": str(tmp_path / kind) for kind in ("_CONFIG", "_RUNTIME")}
    environment = os.environ | settings | {"JUPYTER_TOKEN": token}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            assert any("is running at" in line for line in server.stderr)
            with browser.new_context(viewport={"width": 1400, "height": 4000}) as context:
                page = context.new_page()
                page.set_default_timeout(PATIENCE)
                page.goto(f"http://127.0.0.1:{port}/lab?token={token}")
                yield page
        finally:
            server.terminate()
            server.communicate(timeout=30)


def open_and_run(page, name):
    page.locator(".jp-DirListing-item", has_text=name).dblclick()
    run_all(page)


def run_all(page):
    page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-itemLabel").get_by_text("Run All Cells", exact=True).click()


def test_a_chapter_opens_as_a_notebook_runs_and_saves_clean(lab, tmp_path):
    open_and_run(lab, "simulations.md")
    notebook = lab.locator(".jp-Notebook")
    expect(notebook).to_contain_text(re.compile(r"weight 0\.75: \d"), timeout=PATIENCE)
    inline_value = re.compile(r"Haar has power\s+0\.\d\d")
    if not inline_value.search(notebook.text_content()):
        run_all(lab)  # on a busy machine, the MyST extension can miss a run just after opening
    expect(notebook).to_contain_text(inline_value, timeout=PATIENCE)
    saved = tmp_path / "book" / "simulations.md"
    before = saved.stat().st_mtime_ns
    with lab.expect_response(lambda r: r.request.method == "PUT" and "contents/sim" in r.url):
        lab.keyboard.press("Control+s")
    assert saved.stat().st_mtime_ns > before
    assert saved.read_bytes() == (ROOT / "book" / "simulations.md").read_bytes()


def test_the_playground_reruns_the_test_as_the_widgets_change(lab):
    open_and_run(lab, "playground.md")
    summary = lab.locator(".widget-html-content .mixproj-result")
    expect(summary).to_contain_text("(haar-fourier)", timeout=PATIENCE)
    # Without a pause, so that the changes reach a kernel that is still busy.
    lab.get_by_label("Law", exact=True).select_option("adaptive")
    lab.get_by_label("Data", exact=True).select_option("ECG5000")
    for other_class in "125":
        lab.get_by_label("Class B").select_option(other_class)
        lab.locator(".widget-hslider", has_text="Seed").locator(".noUi-handle").press("ArrowRight")
    for text in "Seed3", "adaptive projection test", "24 in 'class 5'":
        expect(summary).to_contain_text(text, timeout=PATIENCE)
