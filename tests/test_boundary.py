"""The studio and the examples reach the engine through its public modules and `xograph.internal`, and no other way."""

import ast
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

import xograph.internal
from public import THEORIES

ROOT = Path(__file__).parents[1]
BOUNDARY = [f"xograph.internal.{found.name}" for found in pkgutil.iter_modules(xograph.internal.__path__)]
EXPORTS = {name: import_module(name).__all__ for name in ["xograph", "xograph.models", *THEORIES, *BOUNDARY]}
ALLOWED = {*EXPORTS, *(f"{module}.{name}" for module, names in EXPORTS.items() for name in names)}
DOCUMENTED = {"_replace", "_asdict", "_fields", "_exit", "_send_msg"}  # by namedtuple, os and Panel

FILES = {
    file.relative_to(ROOT).as_posix(): ast.parse(file.read_bytes())
    for file in sorted([*(ROOT / "studio" / "xostudio").rglob("*.py"), *(ROOT / "examples").rglob("*.py")])
}


def engine_names(tree):
    """Each name of the engine that the code imports, or spells out from `xograph`, with its line."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in EXPORTS:
            names = [] if node.attr.endswith("__") else [ast.unparse(node)]
        else:
            continue
        yield from ((node.lineno, name) for name in names if name.partition(".")[0] == "xograph")


def private_names(tree):
    return [(line, name) for line, name in engine_names(tree) if name not in ALLOWED]


def private_attributes(tree):
    """Underscore attributes of other objects: after a dot, through `getattr` and its kin, or as a keyword."""
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls", "super()"):
            found.append((node.lineno, node.attr))
        elif isinstance(node, ast.keyword) and node.arg:
            found.append((node.lineno, node.arg))
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "setattr", "hasattr", "attrgetter"):
            found += [(node.lineno, str(each.value)) for each in node.args[:2] if isinstance(each, ast.Constant)]
    return [
        (line, name) for line, name in found if name.startswith("_") and name not in DOCUMENTED and name[-2:] != "__"
    ]


def offences(find):
    return [f"{file}:{line}: {name}" for file, tree in FILES.items() for line, name in find(tree)]


def test_only_public_modules_and_the_boundary_are_imported():
    assert offences(private_names) == [], "Use the public interface, or add what is needed to xograph.internal."


def test_no_private_attribute_of_another_object_is_touched():
    assert offences(private_attributes) == [], "Make it public, or for the engine's see xograph.internal."


def test_the_boundary_offers_nothing_that_goes_unused():
    used = {name for tree in FILES.values() for _, name in engine_names(tree)}
    offered = {f"{module}.{name}" for module in BOUNDARY for name in EXPORTS[module]}
    assert offered - used == set()


@pytest.mark.parametrize(
    "code",
    [
        "import xograph.sweeps.solving",
        "from xograph import sweeps",
        "from xograph.models.lattice import grid",
        "from xograph.internal.solving import run_method",
        "xograph.sweeps.solving.run_method(tree)",
        "self.model._x",
        "replace(tree, _model=model)",
        "getattr(solution, '_free')",
    ],
)
def test_each_way_round_the_boundary_is_noticed(code):
    assert private_names(ast.parse(code)) + private_attributes(ast.parse(code))
