"""The page and the command say the same when a surer way gave the numbers, and when they are withheld."""

import json
import re

import pytest

import xograph
from acting import User, draw_every_plot, said
from oracles.doubt import forbid_surer_ways, twin_states
from xostudio.cli import main
from xostudio.graphs.state import TABS


@pytest.fixture
def path(tmp_path):
    xograph.save(twin_states(), tmp_path / "twins.json")
    return tmp_path / "twins.json"


def test_a_note_stands_beside_the_numbers(path, capsys):
    user = User(path)
    assert "solved again" in user.solution.notes[0] and user.solution.notes[0] in said(user.state)
    assert main(["solve", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    printed = json.loads(out)
    assert printed["notes"][0] in err and printed["warnings"] == []
    assert printed["variables"]["x[25]"]["mean"][:2] == pytest.approx(user.solution.means("x[25]")[:2], rel=1e-9)


def test_withheld_numbers_are_shown_nowhere(path, capsys, monkeypatch):
    forbid_surer_ways(monkeypatch)
    user = User(path)
    (warning,) = user.solution.warnings
    assert warning in said(user.state)
    for selected in [], ["x:x[25]"], ["o:y[25]"]:
        user.select(selected)
        for tab in TABS:
            assert not re.search(r"\bnan\b", said(user.tab(tab)), re.IGNORECASE), tab
    draw_every_plot(user.state.solved)
    assert main(["solve", str(path)]) == 0
    out, err = capsys.readouterr()
    assert warning.partition(". ")[2] in err and out.count("withheld") == 3
    assert {tuple(line.split()[1:]) for line in out.splitlines() if line.startswith("x[")} == {("unknown", "-", "-")}
