"""The manual's code runs, and its links lead somewhere."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

import xograph
from xoexamples import EXAMPLES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0
    for model in re.findall(r'```json\n(\{\s+"format".*?)```', text, re.DOTALL):
        assert xograph.solve(xograph.loads(model)).consistent
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", text))


def test_the_manual_names_the_whole_public_interface():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    theories = [
        import_module(f"xograph.theory.{name}")
        for name in ("descriptor", "detection", "multiscale", "pairwise", "reciprocal")
    ]
    names = [name for module in (xograph, xograph.models, *theories) for name in module.__all__]
    assert [name for name in names if not re.search(rf"`[\w.]*\b{name}\b", text)] == []


def test_the_papers_page_names_every_example():
    text = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    assert [name for name in EXAMPLES if f"`{name}`" not in text] == []
