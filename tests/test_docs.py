"""The manual's code runs, and its links lead somewhere."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import xograph
from xoexamples import EXAMPLES
from xostudio.cli import main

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
    assert all((page.parent / link).exists() for link in re.findall(r"\]\((?!https:)([^)#]+)", text))


@pytest.mark.parametrize("page", [page for page in PAGES if b"```console" in page.read_bytes()], ids=lambda p: p.name)
def test_commands(page, tmp_path, monkeypatch, capsys):
    """`cat` shows a file for later commands to read. Any output that a page shows must be the real one."""
    monkeypatch.chdir(tmp_path)
    session = "".join(re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
    for entry in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        line, _, shown = entry.partition("\n")
        program, *arguments = shlex.split(line.partition(" > ")[0])
        if program == "cat":
            Path(*arguments).write_text(shown, encoding="utf-8")
            continue
        assert (program, main(arguments)) == ("xograph", 0)
        assert doctest.OutputChecker().check_output(shown or "...", capsys.readouterr().out, doctest.ELLIPSIS)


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
