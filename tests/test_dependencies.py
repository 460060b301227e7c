"""What is imported is declared, and each private name that is used is bounded and still does its job."""

import ast
import re
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import numpy as np
import pytest
from numba import NumbaError
from panel.custom import JSComponent

from versions import PROJECT, ROOT
from xograph.compiling import Loop

DECLARED = {re.match(r"[\w-]+", each)[0]: each for each in PROJECT["dependencies"]}
SOURCES = [file for folder in ("engine", "examples", "studio") for file in (ROOT / folder).rglob("*.py")]


def imported():
    for file in SOURCES:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_each_imported_library_is_declared_and_no_private_module_is_imported():
    owners = packages_distributions()
    foreign = {name for name in imported() if name.split(".")[0] in owners and not name.startswith("xo")}
    libraries = {owners[name.split(".")[0]][0].lower().replace("_", "-") for name in foreign}
    assert "numpy" in libraries and libraries - {"pandas"} <= DECLARED.keys()
    assert [name for name in foreign if "._" in name] == []


def test_each_library_whose_private_names_are_listed_has_an_upper_bound():
    page = Path(ROOT, "docs", "dependencies.md").read_text(encoding="utf-8").partition("## Private names")[2]
    listed = set(re.findall(r"^\| `([\w-]+)` \|", page, re.MULTILINE))
    assert listed == {name for name, requirement in DECLARED.items() if "<" in requirement}


def test_panel_still_has_the_names_that_components_use():
    assert [name for name in ("_debounce", "_esm", "_stylesheets", "_send_msg") if not hasattr(JSComponent, name)] == []


def test_a_lean_loop_is_compiled_without_numbas_runtime(tmp_path, monkeypatch):
    (tmp_path / "making.py").write_text("import numpy as np\ndef make(n):\n    return np.zeros(n).size\n")
    monkeypatch.syspath_prepend(tmp_path)
    make = import_module("making").make
    with pytest.raises(NumbaError):
        Loop.lean(make).sized(np.inf)(3)
    assert Loop(make).sized(np.inf)(3) == 3
