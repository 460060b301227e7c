"""Finding a browser for the tests. Run as a script, it fetches Playwright's own if there is no other."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "msedge")
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
ADVICE = "No Chromium was found. Put one on PATH, or set XOGRAPH_CHROMIUM to its full path."


def find(playwright):
    if setting := os.environ.get("XOGRAPH_CHROMIUM"):
        return shutil.which(setting)
    own = playwright.chromium.executable_path
    return next(filter(None, map(shutil.which, NAMES)), own if Path(own).exists() else None)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        wanted = not find(playwright) and "XOGRAPH_CHROMIUM" not in os.environ
    if wanted and subprocess.call([sys.executable, "-m", "playwright", "install", "chromium"]):
        print(ADVICE, file=sys.stderr)
