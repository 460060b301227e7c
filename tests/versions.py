"""Runs a short suite at both ends of the declared range of versions, side by side.

python run.py versions [ARGUMENTS]   with arguments, pytest gets those in place of the short suite
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIREMENTS = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["test"]]
UV = [sys.executable, "-m", "uv"]
PYTEST = ["--quiet", "--disable-warnings", "-p", "no:cacheprovider"]

# Each library is used in earnest at least once.
SHORT_SUITE = [
    "tests/test_dependencies.py",
    "tests/engine/test_cases.py",
    "tests/engine/test_networks.py",
    "tests/engine/test_progress.py::test_compiling_is_reported_and_loading_from_the_cache_is_not",
    "tests/engine/test_against_rationals.py::test_compiled_and_interpreted_loops_agree",
    "tests/studio/test_admission.py",
    "tests/studio/test_gallery.py::test_any_model_has_a_picture_with_its_nodes_inside",
    "tests/studio/test_image_files.py",
    "tests/studio/test_notebook.py",
    "tests/studio/test_plot.py",
    "tests/studio/test_series.py",
    "tests/studio/test_smooth.py",
    "tests/studio/test_workbooks.py",
    "tests/browser/test_page.py::test_the_nile_goes_through_every_stage",
    "tests/browser/test_reloading.py::test_work_comes_back_though_the_page_asks_for_it_before_it_is_laid_out",
]


def floors():
    """Each requirement, pinned to its lower bound."""
    return ["==".join(re.match(r"([\w-]+)>=([\d.]+)", each).groups()) for each in REQUIREMENTS]


def pythons():
    """The final releases on PATH and under pyenv that the project supports, oldest first."""
    paths = [sys.executable, *filter(None, (shutil.which(f"python3.{minor}") for minor in range(11, 30)))]
    paths += map(str, Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob("versions/3.*/bin/python"))
    least, found = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split("."))), {}
    for path in paths:  # a shim of pyenv's may lead nowhere
        printed = subprocess.run([path, "--version"], capture_output=True, text=True).stdout
        if match := re.fullmatch(r"Python (\d+)\.(\d+)\.(\d+)\s*", printed):
            found.setdefault(tuple(map(int, match.groups())), path)
    return [found[version] for version in sorted(found) if version >= least]


def check(title, python, requirements, suite):
    """In a fresh environment, with a cache of its own for numba. Returns whether all went well."""
    began, report = time.monotonic(), ""
    with tempfile.TemporaryDirectory() as folder:
        own = Path(folder, "venv", "Scripts/python.exe" if os.name == "nt" else "bin/python")
        settings = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "numba"))}
        settings.pop("PYTHONDONTWRITEBYTECODE", None)  # uv compiles nothing, and several processes import Panel
        for command in (
            [python, "--version"],
            [*UV, "venv", "--quiet", "--seed", "--python", python, Path(folder, "venv")],
            [*UV, "pip", "install", "--quiet", "--python", own, "--editable", ".[test]", *requirements],
            [*UV, "pip", "freeze", "--quiet", "--python", own, "--exclude-editable"],
            [own, "-m", "pytest", *PYTEST, "--basetemp", Path(folder, "tests"), *suite],
        ):
            done = subprocess.run(command, cwd=ROOT, env=settings, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            output = done.stdout.decode(errors="replace")
            report += " ".join(output.split()) + "\n" if "freeze" in command else output
            if done.returncode:
                break
    print(f"== {title}, in {time.monotonic() - began:.0f} s\n{report}", flush=True)
    return done.returncode == 0


if __name__ == "__main__":
    at_hand, suite = pythons(), sys.argv[1:] or SHORT_SUITE
    with ThreadPoolExecutor(2) as threads:
        lowest = threads.submit(check, "The lowest versions", at_hand[0], floors(), suite)
        newest = threads.submit(check, "The newest versions", at_hand[-1], [], suite)
    sys.exit(0 if lowest.result() and newest.result() else 1)
