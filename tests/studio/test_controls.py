"""The examples' controls and plots, without a browser."""

import json
from itertools import pairwise

import numpy as np
import pytest

import xograph
from acting import User, draw_every_plot, said
from xoexamples import EXAMPLES
from xostudio.graphs.documents import persistence


@pytest.mark.parametrize("name", [name for name, example in EXAMPLES.items() if example.controls])
def test_each_control_changes_what_is_shown_from_end_to_end(name):
    example, user = EXAMPLES[name], User(name)
    assert example.plot is None or example.plot in draw_every_plot(user.state.solved)
    for control in example.controls:
        assert example.defaults[control.name] in control.values
        seen = set()
        for place in 0, len(control.values) - 1, control.values.index(example.defaults[control.name]):
            state = user.tune(control.name, str(place))
            assert not state.problem and not user.solution.warnings
            seen.add(json.dumps([draw_every_plot(state.solved), state.solved.document.text]))
        assert len(seen) > 1
    assert user.state.solved.document.example == name


def test_a_drag_is_one_step_to_undo_and_shows_the_answer():
    user = User("compile")
    before = user.solution["a"].sd
    for place in "123":
        user.tune("noise", place, field="noise", live=True)
    state = user.tune("noise", "3", field="noise")
    assert state.shows_answer and user.solution["a"].sd == pytest.approx(before * 0.3 / 0.5)
    assert user.undo().solved.trace.solution["a"].sd == before and not user.state.history.past


def test_controls_outlast_moves_and_saving_but_not_new_numbers():
    user = User("compile")
    user.move({"x:a": (-300, 40)})
    user.annotate("x:a", "mine")
    user.tune("root", "0")
    state = user.tune("noise", "0")
    assert state.sketch["x:a"].at == (-300, 40) and state.sketch["x:a"].marks["note"] == "mine"
    again = User(xograph.loads(persistence.file_text(state.solved)))
    assert (
        again.state.solved.document.origin.values == {"root": "o1", "noise": 0.1}
        and again.state.solved.settings.root == "o1"
    )
    assert "Reading noise" in said(again.state) and "Interaction graph" in draw_every_plot(again.state.solved)
    edited = again.set_readings("o1", "9")
    assert "Reading noise" not in said(edited) and "Interaction graph" not in draw_every_plot(edited.solved)
    assert "your own" in again.tune("noise", "4").problem and again.undo().solved.document.origin


@pytest.mark.parametrize("marks", [{"example": "gone"}, {"controls": {"noise": 0.123}}, {"controls": {"noise": 2}}])
def test_a_file_that_no_longer_fits_its_example_opens_as_it_was_saved(marks):
    solved = User("compile").state.solved
    document = json.loads(persistence.file_text(solved))
    document["studio"] |= marks
    user = User(xograph.loads(json.dumps(document)))
    assert user.state.solved.document.origin is None and user.solution.to_dict() == solved.trace.solution.to_dict()


def marks_at(chart, frame, kind, colour):
    def shown(mark):
        return (mark["after"] or 0) <= frame and (mark["until"] is None or frame < mark["until"])

    return [mark for mark in chart["marks"] if (mark["kind"], mark["colour"]) == (kind, colour) and shown(mark)]


def moves(marks):
    """As pairs of a column and a state."""
    points = [
        (round(x), round(-y)) for mark in marks for x, y in zip(mark["x"], mark["y"], strict=True) if x is not None
    ]
    return set(zip(points[::2], points[1::2], strict=True))


def test_the_trellis_shows_each_states_best_path_and_then_the_trace_back():
    solved = User("viterbi").state.solved
    model, (chart,) = solved.document.model, draw_every_plot(solved)["x, as a trellis"]["charts"]
    fronts = {reveal.variable: reveal.frame for reveal in solved.animation.reveals if not reveal.smoothed}
    best = {0: (0.0, [0])}
    for k in range(8):
        logs = model.table(f"y[{k}]").log_table
        best = {
            j: max(
                ((score + logs[i, j], [*path, j]) for i, (score, path) in best.items()), key=lambda b: round(b[0], 9)
            )
            for j in range(4)
            if any(logs[i, j] > -np.inf for i in best)
        }
        drawn = moves(marks_at(chart, fronts[k + 1], "dashed", "filter"))
        parent = {after: before for before, after in drawn}
        used = set()
        for j, (score, _) in best.items():
            point, total = (k + 1, j), 0.0
            while point[0]:
                used.add((parent[point], point))
                total += model.table(f"y[{point[0] - 1}]").log_table[parent[point][1], point[1]]
                point = parent[point]
            assert total == pytest.approx(score) and point == (0, 0)
        assert used == drawn and not marks_at(chart, fronts[k + 1], "line", "smooth")
    path = list(enumerate(solved.trace.solution.states("x").tolist()))
    assert moves(marks_at(chart, len(solved.animation.frames), "line", "smooth")) == set(pairwise(path))


@pytest.mark.parametrize("message", range(1, 10))
def test_the_code_corrects_two_flips(message):
    example = EXAMPLES["viterbi"]
    states = xograph.solve(example.build(flips=2, message=message)).states("x")
    assert states.tolist() == example.truth({"flips": 2, "message": message})["x"].tolist()


def test_maps_and_tracks_draw_no_number_for_what_is_unknown():
    model = xograph.Model()
    grid, track = model.variable("g", shape=(1, 2)), model.variable("t", 2, shape=2)
    model.observe(grid[0, 0], 3.0, sigma=0.5)
    model.observe(track[0], [1, 2], cov=[[4, 1], [1, 1]])
    model.observe(track[1][0], 7, sigma=1)
    solved = User(model).state.solved
    plots, end = draw_every_plot(solved), len(solved.animation.frames)
    written = [
        [mark["texts"] for mark in marks_at(chart, end, "text", "ink")] for chart in plots["g, as a map"]["charts"]
    ]
    assert written == [[["3"], ["?"]], [["0.5"], ["?"]]]
    (ellipse,) = marks_at(plots["t, in the plane"]["charts"][0], end, "area", "smooth")
    offsets = np.transpose([ellipse["x"], ellipse["y"]]) - [1, 2]
    assert np.einsum("ki,ij,kj->k", offsets, np.linalg.inv([[4, 1], [1, 1]]), offsets) == pytest.approx(5.991465)


def test_controls_come_back_with_the_examples_numbers():
    user = User("viterbi")
    assert "controls are off" in said(user.switch_off(["y[1]"], True)) and "Reset" in said(user.state)
    assert "Bits flipped" in said(user.switch_off(["y[1]"], False)) and "Reset" not in said(user.state)


def test_a_menu_of_trees_and_the_toolbar_agree():
    user = User("three-sweeps")
    assert "as in the toolbar" in said(user.change({"strategy": "min-fill"}))
    assert user.tune("side", "0").solved.settings.strategy == "min-fill"
    state = user.tune("sweep", "0")
    assert (state.solved.settings.strategy, state.solved.settings.root) == ("layers", "x[1,1]")
    assert "as in the toolbar" not in said(state) and user.tune("side", "2").solved.settings.root == "x[2,2]"
