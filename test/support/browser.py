"""Real headless Chromium, which may load nothing from beyond the page's own server."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
]


def _find_chromium():
    for name in (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"):
        # Ubuntu has a chromium-browser that only says how to get the real one.
        path = shutil.which(name)
        if path and not subprocess.run([path, "--version"], capture_output=True).returncode:
            return path
    return pytest.skip("no Chromium was found; install it, or set CHROMIUM to its path")


@contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, from pip")
    path = _find_chromium()
    api.expect.set_options(timeout=60_000)
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()


def expect(locator):
    from playwright.sync_api import expect

    return expect(locator)


@contextmanager
def watched_page(browser, **options):
    """A page that must raise no script error, break no policy, and ask no other host."""
    context = browser.new_context(**options)
    page, faults = context.new_page(), []

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "file:", "data:")):
            faults.append(request.url)

    page.on("request", on_request)
    page.on("pageerror", faults.append)
    page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
    yield page
    context.close()
    assert faults == []
