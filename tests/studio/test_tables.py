"""Finite models in the studio, without a browser."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import xograph
from acting import User, said
from oracles.enumeration import random_puzzle
from xograph.models import hidden_markov
from xostudio.cli import main
from xostudio.graphs.documents import persistence
from xostudio.graphs.exports.script import python_script
from xostudio.graphs.exports.table import estimates_csv
from xostudio.graphs.state import TABS

VITERBI = Path(__file__).parents[1] / "cases" / "viterbi.json"


def states(user):
    return [user.solution[name].state for name in user.state.solved.document.model.variable_names]


def test_a_finite_model_can_be_drawn_from_nothing():
    user = User()
    user.add_variable((0, 0))
    user.make_finite("x1", True)
    user.set_states("x1", "rain, sun, snow")
    user.add_variable((200, 0))
    user.connect(["x:x1", "x:x2"])
    user.branch("x:x1", (0, 100))
    assert user.state.sketch.variable("x2").states == ("rain", "sun", "snow") and not user.state.problem
    user.set_table("o2", "[0.1 0.2 0.7]")
    assert states(user) == ["snow", "snow"]
    user.set_weight("o1", 8, "0")
    assert states(user) == ["sun", "sun"] and user.solution.log_likelihood == pytest.approx(np.log(0.2 * 0.9))
    assert "whose numbers would be lost" in user.make_finite("x2", False).problem


def test_weights_follow_their_states():
    user = User(VITERBI)
    user.set_states("s1", "worn, new")
    assert states(user) == ["new", "worn", "worn", "worn"]
    user.set_states("s1", "old, new, spare")
    assert states(user)[1] == "old" and user.state.sketch.relation("y1").table.tolist() == [0.8, 0.1, 0.1]


def test_a_table_switched_off_survives_saving_and_reshaping():
    logs = [[0, -np.inf], [-901, -900]]
    user = User(hidden_markov(start=[1, 1], transition=[[2, 1], [1, 2]], log_emission=logs))
    user.switch_off(["y[0]"], True)
    assert states(user) == ["1", "1"] and "with all on" in said(user.tab("Diagnose"))
    user = User(xograph.loads(persistence.file_text(user.state.solved)))
    user.set_states("x[0]", "1, 0")
    assert user.switch_off(["y[0]"], False).sketch.relation("y[0]").table.tolist() == [-np.inf, 0]
    assert states(user) == ["0", "1"]


def test_deleting_a_variable_leaves_its_tables_at_their_best():
    user = User(VITERBI)
    user.select(["x:s3"])
    assert user.delete().sketch.relation("step2").table.tolist() == [0.5, 1]


def test_the_two_kinds_are_kept_apart():
    user = User(VITERBI)
    user.stamp("chain", "2")
    before = user.state.solved.document.text
    for keys in ["x:s0", "x:x1"], ["x:s0", "o:o1"], ["x:x1", "o:step0"]:
        assert "cannot share an observation" in user.connect(keys).problem
    user.select(["x:s0", "x:x1"])
    assert "cannot share an aggregate" in user.merge().problem
    assert "no readings to draw again" in user.simulate("1").problem and user.state.solved.document.text == before


@pytest.mark.parametrize("method", ["rts", "two-filter"])
@pytest.mark.parametrize("seed", [3, 4, 7])
def test_every_tab_explains_every_step(seed, method):
    user = User(random_puzzle(seed).model())
    for position in range(len(user.change({"method": method}).solved.animation.frames)):
        user.session.position = position
        assert "mistake" not in user.session.markup["controls"] and said(user.tab("Maths"))
    for key in user.state.sketch.nodes:
        user.select([key])
        assert all(
            said(user.tab(name)) is not None and '"class": "mistake"' not in user.session.markup["controls"]
            for name in TABS
        )


def test_messages_sent_by_hand_reach_the_same_answer():
    user = User(VITERBI)
    state = user.start_sending()
    while offers := state.solved.animation.frames[state.position].offers:
        state = user.send(*offers[-1])
    final = {reveal.variable: reveal.estimate.state for reveal in state.solved.animation.reveals if reveal.smoothed}
    assert [final[v] for v in range(4)] == states(user)


@pytest.mark.parametrize("seed", range(6))
def test_networkx_keeps_tables(seed):
    model = random_puzzle(seed).model()
    assert xograph.solve(xograph.from_networkx(xograph.to_networkx(model))).to_dict() == xograph.solve(model).to_dict()


def test_exports_name_the_states(tmp_path, capsys):
    model = hidden_markov(start=[1, 1], transition=np.eye(2), log_emission=[[0, -np.inf], [0, 0]], states=["=a", "b"])
    assert estimates_csv(model, xograph.solve(model)).decode().splitlines()[1] == '"x[0]",0,exact,"\'=a",,,'
    (tmp_path / "model.py").write_text(python_script(model), encoding="utf-8")
    assert subprocess.check_output([sys.executable, tmp_path / "model.py"], text=True) == "x[0] = =a\nx[1] = =a\n"
    assert main(["solve", str(VITERBI)]) == 0 and "worn" in capsys.readouterr().out
    assert main(["solve", str(VITERBI.with_name("viterbi-impossible.json"))]) == 3
    assert "step1, y1 and y2 leave no configuration" in capsys.readouterr().err
