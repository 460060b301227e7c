"""Install into `.venv` beside this file, then start the studio or run the checks. Needs only Python 3.11 or newer.

python run.py [ARGUMENTS]        the `xograph` command; with no arguments, the studio
python run.py test [ARGUMENTS]   pytest
python run.py versions           a short suite on the lowest declared versions, and on the newest
python run.py benchmark          the engine against its peers
python run.py lint               ruff and mypy; Biome and tsc for the JavaScript, which need Node.js
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments: object, cwd: Path = ROOT) -> int:
    process = subprocess.Popen([str(PYTHON), *map(str, arguments)], cwd=cwd)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the child has had it too, and decides how to stop
            continue


def install(extra: str) -> None:
    """Does nothing if this version of pyproject.toml has been installed here already."""
    digest = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    stamp = VENV / f"installed-{extra}-{digest}"
    if stamp.exists():
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if not any(VENV.glob("installed-*")) and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    if run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]" if extra else "."):
        sys.exit("The installation failed. Check the connection, and run this again.")
    stamp.touch()


def lint_scripts() -> int:
    """Installs package.json's tools into `node_modules`. There is no lock file, which would name a registry's host."""
    npm = shutil.which("npm")  # the full path, because on Windows it is npm.cmd
    if not npm:
        sys.exit("Checking the JavaScript needs Node.js 18 or newer, with npm. Install it from https://nodejs.org.")
    if subprocess.call([npm, "install", "--no-package-lock", "--include=dev", "--no-audit", "--no-fund"], cwd=ROOT):
        sys.exit("npm could not install Biome and TypeScript. Check the connection, and run this again.")
    return max(subprocess.call([npm, "run", "--silent", check], cwd=ROOT) for check in ("lint", "types"))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"xograph studio needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("test")
        run(ROOT / "tests" / "chromium.py")
        return run("-m", "pytest", *(arguments[1:] or ["--numprocesses=2"]))
    if arguments[:1] == ["versions"]:
        install("versions")
        return run(ROOT / "tests" / "versions.py", *arguments[1:])
    if arguments[:1] == ["benchmark"]:
        install("benchmark")
        return run(ROOT / "tests" / "benchmarks" / "engine.py", *arguments[1:])
    if arguments == ["lint"]:
        install("lint")
        python = max(run("-m", "ruff", "check"), run("-m", "ruff", "format", "--check"), run("-m", "mypy"))
        return max(python, lint_scripts())
    install("")
    command = [str(PYTHON), "-P", "-m", "xostudio", *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)
    return run(*command[1:], cwd=Path.cwd())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
