"""The product as installed outside the checkout. Its dependencies come from the environment under test."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from serving import studio

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not shutil.which("git"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("git is not installed")
    ignored = shutil.ignore_patterns(".git", ".venv", ".*_cache", "node_modules")
    clone = shutil.copytree(ROOT, folder / "clone", ignore=ignored)
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "."],
    ):
        subprocess.run(["git", *command], cwd=clone, check=True, capture_output=True)
    return f"git+{clone.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_the_studio_runs_outside_the_checkout(page, tmp_path, origin):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, origin(tmp_path)], check=True)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    program = "import xograph, xoexamples, xostudio; print(xograph.__file__, xoexamples.__file__, xostudio.__file__)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True, **outside).count(str(site)) == 3
    with studio("--no-browser", command=[shutil.which("xograph", path=site / "bin")], **outside) as server:
        for example, name in ("nile", "x[0]"), ("ring", "o0"), ("five-variables", "x5"):
            page.goto(f"{server.address}?example={example}")
            expect(page.locator(f'[data-node="{name}"]')).to_be_visible()
        page.goto("about:blank")
