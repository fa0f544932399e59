"""Start `pra serve` and a browser, as a user would. The benchmark uses these too."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

from tests.support.markets import ROOT

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SCREEN = {"width": 1366, "height": 768}


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def served(*arguments, env=None):
    """Gives the link that the command prints."""
    command = [sys.executable, "-m", "pra", "serve", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=env) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=[*QUIET, "--disable-sync"])
        yield browser
        browser.close()


def settle(page):
    """Wait until the page has drawn the answer to everything that it asked."""
    page.wait_for_selector("body[aria-busy=false]", state="attached")
