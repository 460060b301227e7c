"""The animation, the layout and the session, without a browser."""

import asyncio
import base64
import json
from itertools import combinations, pairwise, product
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import xograph
from acting import draw_every_plot
from oracles.problems import random_problem
from xoexamples import EXAMPLES
from xostudio.formatting import value_text
from xostudio.graphs.documents import persistence
from xostudio.graphs.documents.document import Document
from xostudio.graphs.documents.solved import Settings, solve_document, solved_example
from xostudio.graphs.plots import bands
from xostudio.graphs.state import GraphState
from xostudio.graphs.view import new_session
from xostudio.player.animation import STAGES

FILES = sorted(path for path in (Path(__file__).parents[1] / "cases").glob("*.json") if ".expected" not in path.name)
SMALL = [name for name in EXAMPLES if name != "nile"]


def document(which):
    if isinstance(which, Path):
        return Document(xograph.load(which), "file", None)
    return (
        solved_example(which).document
        if which in EXAMPLES
        else Document(random_problem(which, blunders=0.1).model(), "", None)
    )


@pytest.mark.parametrize("which", [*SMALL, *FILES, *range(15)], ids=lambda which: getattr(which, "stem", str(which)))
def test_every_setting_gives_a_whole_and_tidy_film(which):
    opened = document(which)
    roots = [(None, False), (opened.model.observation_names[0], False), (None, True)]
    settings = list(product(xograph.STRATEGIES, ["rts", "two-filter"]))
    for k, (strategy, method) in enumerate(settings if len(opened.points) < 25 else settings[1::5]):
        solved = solve_document(opened, Settings(strategy, method, *roots[k % 3]))
        data = json.loads(solved.as_json)
        stages = [frame["stage"] for frame in data["frames"]]
        assert stages == sorted(stages, key=STAGES.index) and set(stages) == set(STAGES)
        assert all(frame["caption"].endswith(".") and ". " not in frame["caption"] for frame in data["frames"])
        assert sorted(glyph["node"] for glyph in data["glyphs"] if not glyph["copy"]) == list(range(len(data["nodes"])))
        at, size = np.array([(group["at"][3], group["size"]) for group in data["groups"]]).swapaxes(0, 1)
        i, j = np.triu_indices(len(at), 1)
        assert (abs(at[i] - at[j]) >= (size[i] + size[j]) / 2).any(axis=1).all()
        assert (pdist(opened.points, "chebyshev") >= 48).all()
        draw_every_plot(solved)
        solution = solved.trace.solution
        final = {opened.graph.names[r.variable]: r.estimate.to_dict() for r in solved.animation.reveals if r.smoothed}
        assert final == (solution.to_dict()["variables"] if solution.consistent else {})
    for view in draw_every_plot(solved).values():
        assert all(ends is None or ends[0] < ends[1] for chart in view["charts"] for ends in chart["ranges"])


def layers(solved, choice):
    """The frame, mean and spread of the filter's and of the smoother's estimate in each slot."""
    reveals = sorted(bands.table(solved, bands.views(solved)[choice])["reveals"], key=lambda reveal: reveal[1])
    return [np.array([(r[0], *r[4:]) for r in reveals if r[2] == later], float).T for later in (False, True)]


def test_the_filtered_band_grows_and_then_the_smoothed_one_tightens_it():
    solved = solved_example("nile")
    filtered, smoothed = layers(solved, "x")
    assert (np.diff(filtered[0]) == 1).all() and (np.diff(smoothed[0]) == -1).all()
    assert (smoothed[2] <= filtered[2]).all() and smoothed[2, 0] == pytest.approx(1.96 * 4032.16**0.5, rel=1e-5)
    assert bands.readings(solved.document.model, bands.views(solved)["x"])["y"][:2].tolist() == [1120, 1160]


def test_the_plot_gets_no_number_where_nothing_is_known():
    filtered, smoothed = layers(solved_example("descriptor"), "x, component 1")
    assert np.isnan(filtered[1:]).all() and np.isnan(smoothed[1]).tolist() == [False] * 4 + [True]


def test_a_chain_is_straight_from_any_root():
    nile = solved_example("nile").document
    for settings in Settings(), Settings(root="x[0]"), Settings(root="step[40]"), Settings(centred=True):
        scene = solve_document(nile, settings).scene
        places = [scene["glyphs"][node["glyph"]]["at"][3] for node in scene["nodes"] if node["kind"] == "x"]
        assert all(a[0] < b[0] and a[1] == b[1] for a, b in pairwise(places))


def test_positions_may_be_partial_coincident_or_huge():
    for places in [(0, 0), None, None], [(1, 1)] * 3, [(0, 0), (1e100, 0), (1e-9, 0)]:
        model = xograph.Model()
        a, b, _ = (model.variable(name, position=place) for name, place in zip("abc", places, strict=True))
        model.observe(a + b, sigma=1)
        model.observe(a - b, sigma=1)
        assert all(abs(p - q).max() >= 48 for p, q in combinations(persistence.opened("", model)[0].document.points, 2))


@pytest.mark.parametrize(
    ("mean", "variance", "text"),
    [
        (1111.668, 4032.16, "1112 ± 63"),
        (-0.001, 0.25, "0.00 ± 0.50"),
        (2e-9, 1e-20, "2e−09 ± 1e−10"),
        (-2.5, 0, "exactly −2.5"),
    ],
)
def test_numbers_are_rounded_to_their_errors(mean, variance, text):
    estimate = xograph.estimate(xograph.Observation(mean, {"x": 1}, cov=variance))
    assert value_text(estimate, 0).split() == text.split()


def upload(session, name, data):
    session.upload.add(0, base64.b64encode(data).decode())
    asyncio.run(session.do("open_file", name, len(data)))


def test_a_failed_request_changes_nothing(broken_file):
    session = new_session(GraphState(solved_example("ring"), 5))
    upload(session, "mine.json", broken_file[0].read_bytes())
    assert (session.state.solved, session.position, session.busy) == (solved_example("ring"), 5, "")
    assert all(word in session.state.problem for word in ["mine.json", *broken_file[1]])


def test_a_model_too_large_to_draw_is_sent_to_the_command():
    session, model = (
        new_session(GraphState(solved_example("ring"))),
        xograph.models.state_space(np.zeros(2000), A=1, C=1, Q=1, R=1),
    )
    upload(session, "long.json", xograph.dumps(model).encode())
    assert "5,999 nodes" in session.state.problem and "xograph solve" in session.state.problem


def test_quick_changes_add_up_and_keep_the_stage():
    session = new_session(GraphState(solved_example("ring")))
    session.position = len(session.state.solved.animation.frames) - 1

    async def changes():
        await asyncio.gather(
            session.do("change", {"strategy": "cutset"}), session.do("change", {"method": "two-filter"})
        )
        assert session.state.solved.settings == Settings("cutset", "two-filter", "o0") and not session.busy
        assert session.position == len(session.state.solved.animation.frames) - 1
        await session.do("open_example", "nile")

    asyncio.run(changes())
    assert session.position == 0
