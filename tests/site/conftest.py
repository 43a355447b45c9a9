import functools
import os
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def browser():
    names = "chromium", "google-chrome", "chromium-browser"
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        message = "Chromium is not on PATH, so the site was not checked in a browser"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(browser):
    """The address of the built book, which is rebuilt first if a source has changed."""
    subprocess.run(["make", "_build/.built"], cwd=ROOT, check=True)
    handler = functools.partial(QuietHandler, directory=ROOT / "_build" / "html")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def page(browser):
    """A page that fails its test on a console error or a request to another host."""
    problems = []

    def refuse(route):
        problems.append(f"request to another host: {route.request.url}")
        route.abort()

    with browser.new_context(viewport={"width": 1400, "height": 1000}) as context:
        context.route(lambda url: url.startswith("http") and "//127.0.0.1:" not in url, refuse)
        opened = context.new_page()
        opened.on("pageerror", lambda error: problems.append(str(error)))
        opened.on(
            "console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}")
        )
        yield opened
    assert problems == []
