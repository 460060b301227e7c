"""The manual's code runs, and its links lead somewhere."""

import doctest
import re
from pathlib import Path

import pytest

import xograph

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
    text = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("engine.md", "analysis.md"))
    assert [name for name in xograph.__all__ if not re.search(rf"`(xograph\.)?{name}\b", text)] == []
