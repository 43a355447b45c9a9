import os
import secrets
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]


@pytest.fixture
def lab(browser, tmp_path):
    """JupyterLab on a copy of the chapters, set up as `make lab` does it."""
    shutil.copytree(ROOT / "book", tmp_path / "book")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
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
            yield f"http://127.0.0.1:{port}/lab?token={token}"
        finally:
            server.terminate()
            server.communicate(timeout=30)


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def test_the_playground_runs_live_and_saves_clean(browser, lab, tmp_path):
    with browser.new_context(viewport={"width": 1400, "height": 1600}) as context:
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(lab)
        page.locator(".jp-DirListing-item", has_text="playground.md").dblclick()
        page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
        choose(page, "Run", "Run All Cells")

        summary = page.locator(".widget-html-content .mixproj-result")
        expect(summary).to_contain_text("(haar-fourier)", timeout=90_000)
        page.get_by_label("Law", exact=True).select_option("adaptive")
        expect(summary).to_contain_text("(adaptive)", timeout=90_000)
        page.get_by_label("Data", exact=True).select_option("ECG5000")
        page.get_by_label("Second class").select_option("5")
        expect(summary).to_contain_text("24 in 'class 5'", timeout=90_000)
        page.locator(".widget-hslider", has_text="Seed").locator(".noUi-handle").press("ArrowRight")
        expect(summary).to_contain_text("Seed2", timeout=90_000)

        with page.expect_response(
            lambda r: r.request.method == "PUT" and "playground.md" in r.url and "contents" in r.url
        ):
            page.keyboard.press("Control+s")
    saved = (tmp_path / "book" / "playground.md").read_text(encoding="utf-8")
    assert saved == (ROOT / "book" / "playground.md").read_text(encoding="utf-8")
