"""The public interface is kept for good, so any change to it must be a change to interface.txt as well."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import xograph
from public import MADE_BY_USERS, RETURNED, THEORIES, attributes

PINNED = Path(__file__).with_name("interface.txt")
RELEASES = sorted(Path(__file__).parents[1].glob("released/*/interface.txt"))
OPERATORS = "getitem iter len add radd sub rsub neg mul rmul truediv rmatmul"


def call(function):
    """Its parameters, with their kinds and defaults."""
    kept = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in kept]))


def class_lines(name, cls):
    bases = [base.__name__ for base in cls.__bases__ if base in vars(xograph).values() or issubclass(base, Exception)]
    yield name + (call(cls) if cls.__name__ in MADE_BY_USERS else "") + "".join(f" is a {base}" for base in bases)
    own = {
        key: value for base in cls.__mro__[::-1] if "xograph" in base.__module__ for key, value in vars(base).items()
    }
    for key in sorted(own.keys() | attributes(cls)):
        if not key.startswith("_"):
            yield f"{name}.{key}" + (call(own[key]) if inspect.isfunction(own.get(key)) else "")
    yield from (f"{name}.__{key}__" for key in OPERATORS.split() if f"__{key}__" in own)


def interface():
    for module in map(import_module, ["xograph", "xograph.models", *THEORIES]):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(value):
                yield from class_lines(name, value)
            elif not inspect.ismodule(value):
                yield name + (call(value) if callable(value) else f" = {value!r}")
    for cls in RETURNED:
        yield from class_lines(cls.__name__, cls)


def test_the_interface_is_the_one_that_is_pinned():
    found, pinned = set(interface()), set(PINNED.read_text(encoding="utf-8").splitlines())
    assert not pinned - found, "Programs rely on these:\n" + "\n".join(sorted(pinned - found))
    assert not found - pinned, f"Make these private, or add them to {PINNED.name}:\n" + "\n".join(
        sorted(found - pinned)
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.parent.name)
def test_all_that_was_released_is_still_there(release):
    assert set(release.read_text(encoding="utf-8").splitlines()) - set(interface()) == set()


def test_a_public_module_holds_nothing_but_its_exports_and_its_files():
    for module in map(import_module, ["xograph", "xograph.models", *THEORIES]):
        held = {key for key, value in vars(module).items() if not key.startswith("_") and not inspect.ismodule(value)}
        assert held <= set(module.__all__)


def test_the_manual_names_every_public_attribute():
    manual = "".join(page.read_text(encoding="utf-8") for page in (PINNED.parents[2] / "docs").rglob("*.md"))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    assert [
        line for line in interface() if (last := re.search(r"\.([a-zA-Z]\w*)($|\()", line)) and last[1] not in words
    ] == []
