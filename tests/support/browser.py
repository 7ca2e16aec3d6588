"""A real Chromium for tests and benchmarks."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

_ON_PATH = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    *("microsoft-edge", "msedge"),
)


def find_chromium(playwright):
    """Playwright's own if it is installed, else one on the PATH, else None."""
    own = playwright.chromium.executable_path
    return own if Path(own).is_file() else next(filter(None, map(shutil.which, _ON_PATH)), None)


@contextmanager
def launched():
    """A headless browser, or None where there is none."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        if (path := find_chromium(playwright)) is None:
            yield None
            return
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # its sandbox refuses root
        browser = playwright.chromium.launch(executable_path=path, chromium_sandbox=not as_root)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def chromium():
    """A browser for a test. With none it skips, or fails if TAILRACE_REQUIRE_BROWSER is 1."""
    with launched() as browser:
        if browser is None:
            reason = "no Chromium, Chrome or Edge was found: run `playwright install chromium`"
            required = os.environ.get("TAILRACE_REQUIRE_BROWSER") == "1"
            (pytest.fail if required else pytest.skip)(reason)
        yield browser
