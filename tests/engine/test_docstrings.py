"""`help()` is enough to call anything public: its parameters and results are documented, and its example runs."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

from public import MADE_BY_USERS, RETURNED, THEORIES, attributes
from xograph.caching import cached_property

EXPORTS = {
    f"{module.__name__}.{name}": value
    for module in map(import_module, ["xograph", "xograph.models", *THEORIES])
    for name in module.__all__
    if callable(value := getattr(module, name))
}
CLASSES = {name: value for name, value in EXPORTS.items() if inspect.isclass(value)} | {c.__name__: c for c in RETURNED}
MEMBERS = {
    f"{name}.{key}": member
    for name, cls in CLASSES.items()
    for base in cls.__mro__[::-1]
    if base.__module__.startswith("xograph")
    for key, member in vars(base).items()
    if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property | cached_property))
}
FUNCTIONS = {name: value for name, value in (EXPORTS | MEMBERS).items() if inspect.isfunction(value)}


def entries(value, heading):
    """The names in one section of a NumPy-style docstring."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(\n\n|\Z)", inspect.cleandoc(value.__doc__), re.DOTALL | re.MULTILINE)
    heads = re.findall(r"^(\S.*?)(?: : .*)?$", section[1], re.MULTILINE) if section else []
    return [name.lstrip("*") for head in heads for name in head.split(", ")]


def parameters(value):
    return [name for name in inspect.signature(value).parameters if name != "self"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_in_order_and_its_result(name):
    function = FUNCTIONS[name]
    assert entries(function, "Parameters") == parameters(function)
    assert bool(entries(function, "Returns")) == (inspect.signature(function).return_annotation is not None)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_how_it_is_made_and_what_it_holds(name):
    cls = CLASSES[name]
    if cls.__name__ in MADE_BY_USERS:
        assert entries(cls, "Parameters") == parameters(cls)
    held = {key for key in getattr(cls, "_fields", None) or attributes(cls) if not key.startswith("_")}
    assert held <= {*entries(cls, "Parameters"), *entries(cls, "Attributes")}


def test_every_method_and_property_has_a_docstring():
    assert [name for name, member in MEMBERS.items() if not member.__doc__] == []


@pytest.mark.parametrize("name", [*EXPORTS, *(name for name in MEMBERS if ">>>" in (MEMBERS[name].__doc__ or ""))])
def test_the_example_runs_by_itself(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest((EXPORTS | MEMBERS)[name].__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed
