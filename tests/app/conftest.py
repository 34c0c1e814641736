"""A served page, and Chromium tabs that can reach nothing else."""

import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from .serving import SERVE, serving

COMMAND = [sys.executable, "-m", "mesa_trophallaxis", *SERVE]
NO_OUTSIDE_NAMES = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
CHROMIUM_NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome"]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    # Shells and conda set HOST for ends of their own; it must not move the server.
    with serving(COMMAND, tmp_path_factory.mktemp("server"), HOST="127.0.0.2") as server:
        yield server


@pytest.fixture(autouse=True)
def no_compiling_thread(monkeypatch):
    """A page that is rendered in this process would go on compiling during later tests."""
    monkeypatch.setattr("mesa_trophallaxis.app.feed.compile_if_needed", lambda colony: None)


def find_chromium(playwright):
    if chosen := os.environ.get("CHROMIUM"):
        return shutil.which(chosen) or pytest.fail(f"CHROMIUM={chosen} is not a program.")
    paths = [*map(shutil.which, CHROMIUM_NAMES), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).exists()), None)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        if path is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("No Chromium: put it on PATH, set CHROMIUM, or `playwright install chromium`.")
        browser = playwright.chromium.launch(executable_path=path, args=[NO_OUTSIDE_NAMES])
        expect.set_options(timeout=60_000)
        yield browser
        browser.close()


@pytest.fixture
def open_tab(browser, request):
    """Opens the page. A console error, an outside request or a traceback fails the test."""
    context = browser.new_context(viewport={"width": 1400, "height": 1100})
    context.set_default_timeout(60_000)
    errors, outside_requests, logs = [], [], []

    def block(route):
        outside_requests.append(route.request.url)
        route.abort()

    context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", block)
    context.on("weberror", lambda error: errors.append(str(error.error)))
    context.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)

    def open_tab(server=None, logs_errors=False, query=""):
        server = server or request.getfixturevalue("server")
        if not logs_errors:
            logs.append((server, len(server.log)))
        tab = context.new_page()
        tab.goto(f"{server.url}/?{query}" if query else server.url)
        expect(tab.get_by_role("img", name="The nest")).to_be_visible()
        return tab

    yield open_tab
    context.close()
    assert outside_requests == []
    for server, start in logs:
        assert "Traceback" not in server.log[start:], server.log[start:]
        assert server.downloads == []
    assert errors == []
