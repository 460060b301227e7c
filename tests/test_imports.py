"""Imports flow one way. They are read from the source, so those inside functions count too."""

import ast
import re
import sys
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"xograph": ROOT / "engine", "xoexamples": ROOT / "examples", "xostudio": ROOT / "studio"}

# A folder or a top-level module imports only from itself and from earlier entries. Names in one entry stand apart.
ORDERS = {
    "xograph": [
        "errors printing caching",
        "progress",
        "compiling",
        "arrays",
        "algebra",
        "graph",
        "structure",
        "cholesky precise",
        "sweeps",
        "models analysis",
        "fitting",
        "theory internal",
        "__init__",
    ],
    "xostudio": [
        "assets formatting",
        "report charts",
        "shell",
        "readers player",
        *("graphs", "signals images", "server", "commands", "cli", "__init__ __main__"),
    ],
}

NUMERICS = {"numpy", "scipy", "networkx", "numba"}
ALLOWED = {"xograph": NUMERICS, "xoexamples": {"xograph", *NUMERICS}}  # beside Python's own; the studio may import all


@cache
def modules(package):
    """Each module's file, by a dotted name in which a folder's own module is `__init__`."""
    files = sorted((FOLDERS[package] / package).rglob("*.py"))
    return {".".join(file.relative_to(FOLDERS[package]).with_suffix("").parts): file for file in files}


@cache
def imports(package):
    """Pairs of a module and one that it imports."""
    known, pairs = modules(package), []

    def module_of(*names):
        """The first name that is one of the package's modules, or else the last."""
        return next((each for name in names for each in (name, f"{name}.__init__") if each in known), names[-1])

    for name, file in known.items():
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                pairs += [(name, module_of(alias.name)) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                pairs += [(name, module_of(f"{source}.{alias.name}", source)) for alias in node.names]
    return pairs


def inner_imports(package):
    return [(name, other) for name, other in imports(package) if other.partition(".")[0] == package]


def part_of(module):
    return module.split(".")[1]


def ranks(package):
    return {part: rank for rank, entry in enumerate(ORDERS[package]) for part in entry.split()}


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_what_it_may(package):
    allowed = {package, *ALLOWED[package], *sys.stdlib_module_names}
    assert any(other.partition(".")[0] == "numpy" for _, other in imports(package))
    assert [(name, other) for name, other in imports(package) if other.partition(".")[0] not in allowed] == []


@pytest.mark.parametrize("package", ORDERS)
def test_a_folder_imports_only_those_above_it(package):
    rank = ranks(package)
    assert set(rank) == set(map(part_of, modules(package)))
    across = [(name, other) for name, other in inner_imports(package) if part_of(name) != part_of(other)]
    assert across
    assert [(name, other) for name, other in across if rank[part_of(other)] >= rank[part_of(name)]] == []


@pytest.mark.parametrize("package", ORDERS)
def test_the_manual_gives_the_folders_in_that_order(package):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.partition(f"## `{FOLDERS[package].name}/{package}`")[2].partition("\n#")[0]
    named = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE)))
    rank, folders = ranks(package), {part_of(name) for name in modules(package) if name.count(".") > 1}
    assert folders <= set(named)
    assert [rank[part] for part in named] == sorted(rank[part] for part in named)


@pytest.mark.parametrize("package", FOLDERS)
def test_no_modules_import_each_other(package):
    assert [
        ring for ring in nx.strongly_connected_components(nx.DiGraph(inner_imports(package))) if len(ring) > 1
    ] == []
