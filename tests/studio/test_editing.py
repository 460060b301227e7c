"""Edits and questions, without a browser."""

import base64
import json
import random
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import xograph
from acting import User, draw_every_plot, said
from oracles.enumeration import random_puzzle
from oracles.problems import random_problem
from xoexamples import EXAMPLES
from xograph.models import hidden_markov
from xostudio.graphs.documents import persistence
from xostudio.graphs.documents.solved import solved_example
from xostudio.graphs.editing import fields, marks
from xostudio.graphs.editing.conversion import model_of
from xostudio.graphs.plots import bands, plane
from xostudio.graphs.state import TABS

CASES = Path(__file__).parents[1] / "cases"
FILES = sorted(path for path in CASES.glob("*.json") if ".expected" not in path.name)
LOGARITHMS = {"start": [1, 1], "transition": [[1, 2], [0, 1]], "log_emission": [[0, -np.inf], [-900, -901], [1, 0]]}
AWKWARD = ["<img src=x onerror=alert(1)>", "=1+1", "a_b$\\x", "温度", "x[0]", "x", 'say "2"']


def assert_same_answer(first, second):
    one, other = first.to_dict()["variables"], second.to_dict()["variables"]
    assert one.keys() == other.keys()
    for name in one:
        assert_same_estimate(first[name], second[name])


def assert_same_estimate(got, want):
    assert got.status == want.status
    known = np.isfinite(want.mean)
    assert (abs(got.mean - want.mean) <= 1e-7 * (abs(want.mean) + want.sd))[known].all()
    np.testing.assert_allclose(got.sd, want.sd, rtol=1e-7)


@pytest.mark.parametrize("start", [*EXAMPLES, *FILES], ids=lambda start: getattr(start, "stem", start))
def test_moving_a_node_changes_nothing_but_positions(start):
    user = User(start)
    before = json.loads(user.state.solved.document.text)
    after = json.loads(user.move({next(iter(user.state.sketch.nodes)): (-500, 7)}).solved.document.text)
    assert user.state.solved.document.points[0].tolist() == [-500, 7] and after.pop("studio") == {"placed": True}
    for document in before, after:
        for entry in document["variables"] + document["observations"]:
            entry.pop("position", None)
            for term in entry.get("terms", []):  # a stack of equal matrices may be written as one
                term["A"] = np.broadcast_to(term["A"], (len(term["index"]), *np.shape(term["A"])[-2:])).tolist()
            for key in entry.keys() & {"G", "cov"} if "terms" in entry else ():
                entry[key] = np.broadcast_to(entry[key], (np.prod(entry["shape"]), *np.shape(entry[key])[-2:])).tolist()
    assert after == before


def test_a_series_survives_edits_to_its_members():
    user = User("nile")
    user.set_readings("y[3]", "900")
    user.switch_off(["y[4]"], True)
    user.set_noise([f"y[{k}]" for k in range(100)], "sigma", "100")
    model = user.state.solved.document.model
    assert [family.name for family in (*model._x.families, *model._o.families)] == ["x", "y", "step"]
    y = EXAMPLES["nile"].build()._o.families[0].z.copy()
    y[3:5, 0] = 900, np.nan
    assert_same_answer(user.solution, xograph.solve(xograph.models.state_space(y, A=1, C=1, Q=1469.1, R=1e4)))
    user.select(["x:x[50]"])
    (axis,) = bands.views(user.delete().solved).values()
    assert axis.x.tolist() == [year for year in range(1871, 1971) if year != 1921]
    assert user.switch_off(["y[4]"], False).sketch.relation("y[4]").z == [1160]


@pytest.mark.parametrize("seed", range(8))
def test_whatever_is_drawn_and_observed_can_be_estimated(seed):
    rng, user = random.Random(seed), User()
    for _ in range(18):
        keys, at = list(user.state.sketch.nodes), (rng.uniform(0, 500), rng.uniform(0, 300))
        variables = [node.name for node in user.state.sketch.variables]
        match rng.randrange(6) if len(keys) > 1 else 0:
            case 0:
                user.add_variable(at)
            case 1:
                user.branch(rng.choice(keys), at)
            case 2:
                user.set_dim(rng.choice(variables), str(rng.randint(1, 3)))
            case _:
                user.connect(rng.sample(keys, 2))
        sketch = user.state.sketch
        assert not user.state.problem or "joined already" in user.state.problem
        for name in {name for relation in sketch.relations for name in relation.A}:
            assert set(user.solution[name].status) == {"estimated"}
        points = user.state.solved.document.points
        assert (abs(points[:, None] - points).max(axis=2) + 99 * np.eye(len(points)) >= 48).all()


def test_drawing_does_not_anchor_a_model_that_was_meant_to_be_loose():
    user = User(CASES / "no-anchor.json")
    user.connect(["x:x0", "x:x1"])
    assert user.solution["x0"].status == ("unknown",)
    assert "x0, x1 and x2 can move together, by the same amount" in said(user.tab("Diagnose"))
    user.pin("x0", 0)
    assert not user.solution.free_directions


def random_action(rng, state):
    sketch, at = state.sketch, (rng.uniform(0, 900), rng.uniform(0, 500))
    keys, relations = list(sketch.nodes) or ["x:gone"], [node.name for node in sketch.relations] or ["gone"]
    key, o, some = rng.choice(keys), rng.choice(relations), rng.sample(keys, min(len(keys), rng.randint(1, 3)))
    x = rng.choice([node.name for node in sketch.variables] or ["gone"])
    text = rng.choice(["0", "2", "[1 2]", "[1; -1]", "[2 1; 1 2]", "[1 1; 1 1]", "?", "one", "1e-9", "", "1e200"])
    kind, node = rng.choice(["sigma", "cov", "G"]), rng.randrange(len(state.solved.trace.tree) + 1)
    return rng.choice(
        [
            *[("select", some, True), ("tab", rng.choice(TABS))] * 4,
            *[("connect", some), ("merge",), ("pick", [node], [])] * 2,
            *[
                (name,)
                for name in ("delete", "duplicate", "tidy", "add_fill_edge", "merge_fill_edges", "split", "hint")
            ],
            *[(name,) for name in ("sweep_by_hand", "start_sending", "unsimulate", "share")],
            *[("add_variable", at), ("add_observation", at), ("branch", key, at), ("move", {key: at})],
            *[("stamp", rng.choice(["chain", "ring", "tree"]), "2"), ("disconnect", x, o), ("simulate", "3")],
            *[("rename", key, rng.choice(AWKWARD)), ("annotate", key, text), ("describe", "title", text)],
            *[("set_dim", x, text), ("set_rows", o, text), ("set_readings", o, text), ("set_matrix", o, x, text)],
            *[
                ("set_noise", [o], kind, text),
                ("restate", o, kind),
                ("ask_about", rng.randrange(8), 0, rng.random() < 0.5),
            ],
            *[("make_exact", [o], rng.random() < 0.7), ("switch_off", [o], rng.random() < 0.7)],
            ("change", {"strategy": rng.choice(xograph.STRATEGIES), "root": key[2:]}),
            ("change", {"method": rng.choice(["rts", "two-filter"])}),
            ("send", *rng.choice(state.solved.animation.frames[state.position].offers or [(0, 0)])),
            *[
                ("make_finite", x, rng.random() < 0.7),
                ("set_states", x, rng.choice(["a", "on, off", "a, b, c", "a,a"])),
            ],
            *[("set_table", o, text), ("set_weight", o, rng.randrange(5), text), ("tune", "noise", str(node))],
            ("export", rng.choice(["csv", "tikz", "python"])),
        ]
    )


@pytest.mark.parametrize("seed", range(18))
def test_any_actions_can_be_saved_undone_and_redone(seed):
    rng = random.Random(seed)
    starts = ["blank", "five-variables", "descriptor", "compile", CASES / "every-key.json", rng.choice(FILES)]
    finite = [CASES / "viterbi.json", random_puzzle(seed).model(), hidden_markov(**LOGARITHMS)]
    user = User(rng.choice(starts) if seed < 12 else finite[seed % 3])
    texts = [user.state.solved.document.text]
    for _ in range(50):
        user.session.position = rng.randrange(len(user.state.solved.animation.frames))
        name, *arguments = random_action(rng, user.session._current())
        state = getattr(user, name)(*arguments)
        draw_every_plot(state.solved)
        if state.solved.document.text != texts[-1]:
            texts.append(state.solved.document.text)
    again, step = persistence.opened("", persistence.linked_model(persistence.link_code(state.solved, state.position)))
    assert (again.document.text, again.settings, step) == (texts[-1], state.solved.settings, state.position)
    assert json.loads(again.as_json) == json.loads(state.solved.as_json)
    assert [user.undo().solved.document.text for _ in texts[1:]] == texts[-2::-1] and not user.state.history.past
    assert [user.redo().solved.document.text for _ in texts[1:]] == texts[1:] and not user.state.history.future


def test_typing_is_one_step_to_undo_and_is_not_scolded():
    user = User("five-variables")
    for text in "2", "2e", "2e1":
        assert user.set_readings("o4", text, field="z", live=True).mistake is None
    assert "is not a number" in user.set_readings("o4", "2e1x", field="z").mistake.message
    user.set_readings("o4", "7", field="z")
    assert [user.undo().sketch.relation("o4").z[0] for _ in range(2)] == [20, 1.2]


@pytest.mark.parametrize(
    ("action", "cure"),
    [
        (("set_readings", "o1", "1"), "Give 2 readings, or change Rows"),
        (("set_matrix", "o1", "x1", "[1 0; 0 1]"), "This is 2 × 2. Make it 2 × 1"),
        (("set_noise", ["o1"], "sigma", "1 2 3"), "Give one number, or 2 of them"),
        (("set_noise", ["o1"], "sigma", "-1"), "negative"),
        (("set_noise", ["o1"], "cov", "[1 2; 2 1]"), "not positive semidefinite"),
        (("set_noise", ["o1"], "G", "[1 2 3]"), "a matrix with 2 rows"),
        (("set_dim", "x1", "1.5"), "whole number from 1 to 200"),
        (("rename", "x:x1", "x2"), "Another node is named 'x2'"),
        (("rename", "x:x1", " "), "empty name"),
        (("stamp", "grid", "400"), "from 2 to 15"),
        (("simulate", "-1"), "The seed"),
        (("ask", "x1 * x2"), "product of unknowns"),
        (("retype", '{"format": "xograph/1",\n"variables": [}'), "line 2"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(action, cure):
    user = User("five-variables")
    state = getattr(user, action[0])(*action[1:], field="here")
    assert cure in state.mistake.message and state.solved is solved_example("five-variables") and not state.history.past


@pytest.mark.parametrize("seed", range(10))
def test_restating_a_noise_or_switching_to_and_fro_keeps_the_answer(seed):
    user = User(random_problem(seed, units=2).model())
    sketch = user.state.sketch
    for change in (
        lambda node: fields.with_noise_kind(node, "cov"),
        lambda node: fields.with_noise_kind(fields.with_noise_kind(node, "cov"), "G"),
        lambda node: fields.made_exact(fields.made_exact(node, True), node.exact),
        lambda node: fields.switched(fields.switched(node, on=False), on=not node.missing),
    ):
        assert_same_answer(xograph.solve(model_of(sketch.with_nodes(*map(change, sketch.relations)))), user.solution)


def test_a_seed_means_one_thing_and_the_real_readings_come_back():
    user = User("ring")
    real = user.switch_off(["o2"], True).solved.document.text
    first = user.simulate("5").solved.document.text
    assert user.state.sketch.relation("o2").missing and all(
        marks.truth(x) is not None for x in user.state.sketch.variables
    )
    assert user.simulate("6").solved.document.text != first
    assert json.loads(user.simulate("5").solved.document.text) == json.loads(first)
    assert json.loads(user.unsimulate().solved.document.text) == json.loads(real)


@pytest.mark.parametrize("start", ["five-variables", "ring", "grid", *range(12)])
def test_hints_lead_to_a_tree_that_gives_the_same_answer(start):
    user = User(start if isinstance(start, str) else random_problem(start).model())
    want = user.solution
    for _ in user.state.sketch.nodes:
        hand = user.tab("Structure").solved.document.aggregation
        left = nx.Graph(
            (hand.groups[node.key], hand.groups[f"x:{name}"]) for node in hand.sketch.relations for name in node.A
        )
        assert len(hand.cycles) == len(nx.cycle_basis(left))
        if hand.cycles:
            user.hint()
            user.merge()
    tree = user.sweep_by_hand().solved.trace.tree
    assert tree.strategy == "by hand" and tree.largest <= user.state.solved.trees_by_strategy["layers"].largest
    assert_same_answer(user.solution, want)


@pytest.mark.parametrize("seed", range(20))
def test_messages_in_any_legal_order_give_the_solution(seed):
    rng, user = random.Random(seed), User(random_problem(seed).model())
    user.change({"strategy": rng.choice(xograph.STRATEGIES)})
    state = user.start_sending()
    while offers := state.solved.animation.frames[state.position].offers:
        state = user.send(*rng.choice(offers))
    final = {
        state.solved.document.graph.names[r.variable]: r.estimate for r in state.solved.animation.reveals if r.smoothed
    }
    assert set(final) == set(state.solved.document.model.variable_names)
    for name, estimate in final.items():
        assert_same_estimate(estimate, user.solution[name])
    assert "cannot be sent yet" in user.send(0, 1).problem


@pytest.mark.parametrize("start", ["five-variables", "descriptor", "grid", "dyadic-tree", CASES / "contradiction.json"])
@pytest.mark.parametrize("method", ["rts", "two-filter"])
def test_every_message_on_show_has_its_mathematics(start, method):
    user = User(start)
    user.change({"method": method})
    for position, frame in enumerate(user.state.solved.animation.frames):
        user.session.position = position
        for move in frame.moves[:6]:
            text = said(user.pick([move.source, move.target], []))
            assert "parity checks" in text or "Nothing has come in" in text


def test_the_mathematics_has_the_real_numbers():
    user = User("nile")
    user.session.position = 4
    text = " ".join(said(user.tab("Maths")).split())
    assert "1120 = x[0] + 122.9 u" in text and f"1120 = x[1] + {(15099 + 1469.1) ** 0.5:.4g} u" in text
    gain = 16568.1 / (16568.1 + 15099)
    assert f"x[1] ≈ {1120 + 40 * gain:.4g} P = {15099 * gain:.4g}" in text


def test_the_ellipse_is_the_95_percent_contour():
    covariance = np.array([[4e6, -1.5], [-1.5, 1e-6]])
    points = plane.outline(xograph.Estimate(("estimated",) * 2, np.zeros(2), covariance))
    np.testing.assert_allclose(np.sum(points @ np.linalg.inv(covariance) * points, axis=1), 5.991465, rtol=1e-6)


def test_a_file_with_every_mark_opens_whole():
    model = xograph.load(CASES / "studio" / "every-mark.json")
    solved, step = persistence.opened("", model)
    assert (solved.trace.tree.strategy, solved.settings.sent, step) == ("by hand", ((2, 1),), 7)
    assert json.loads(persistence.file_text(solved, step)) == json.loads(xograph.dumps(model))
    sketch = solved.document.sketch
    assert sketch.variable("a").marks["note"] == "The first" and marks.truth(sketch.variable("s[1]")) == [2.5]
    assert fields.switched(sketch.relation("off"), on=True).z == [4] and marks.relaxed(
        sketch.relation("tie")
    ).values == [0.5]
    assert solved.document.aggregation.names("x") == [["a", "b"]] and solved.document.aggregation.names("o") == [
        ["p", "q"]
    ]


@pytest.mark.parametrize("mark", [5, {"note": 5}, {"truth": ["a"]}, {"group": -1}, {"fill": "x"}, {"time": 1e999}])
def test_a_bad_mark_names_its_node(mark):
    document = {"format": "xograph/1", "variables": [{"name": "level", "dim": 1, "studio": mark}], "observations": []}
    with pytest.raises(xograph.ModelError, match=r"Variable 'level'.*Make it"):
        persistence.opened("", xograph.loads(json.dumps(document)))


def test_a_cut_or_swollen_link_is_refused():
    user, code = User("ring"), persistence.link_code(solved_example("nile"), 0)
    swollen = base64.urlsafe_b64encode(zlib.compress(b" " * 5_000_000)).decode()
    for bad in code[:-9], "", "é!", swollen:
        assert "The link was not opened" in user.open_link(bad).problem and not user.state.history.past
    assert len(user.open_link(code).sketch.nodes) == 299
