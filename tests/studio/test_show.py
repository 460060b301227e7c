"""The film, the layout and the session, without a browser."""

import asyncio
import json
from itertools import combinations, pairwise, product
from pathlib import Path

import numpy as np
import pytest

import xograph
from judges.problems import random_problem
from xoexamples import EXAMPLES
from xostudio.canvas.film import STAGES
from xostudio.state import bands
from xostudio.state.session import Session
from xostudio.state.show import Document, Settings, example_show, file_show, make_show
from xostudio.views.figure import Figure
from xostudio.wording import value_text

FILES = sorted(path for path in (Path(__file__).parents[1] / "cases").glob("*.json") if ".expected" not in path.name)
SMALL = [name for name in EXAMPLES if name != "nile"]


def document(which):
    if isinstance(which, Path):
        return Document(xograph.load(which), "file", None)
    return (
        example_show(which).document
        if which in EXAMPLES
        else Document(random_problem(which, blunders=0.1).model(), "", None)
    )


@pytest.mark.parametrize("which", [*SMALL, *FILES, *range(15)], ids=lambda which: getattr(which, "stem", str(which)))
def test_every_setting_gives_a_whole_and_tidy_film(which):
    opened = document(which)
    roots = [(None, False), (opened.model.observation_names[0], False), (None, True)]
    for k, (strategy, method) in enumerate(product(xograph.STRATEGIES, ["rts", "two-filter"])):
        show = make_show(opened, Settings(strategy, method, *roots[k % 3]))
        data = json.loads(show.as_json(0))
        stages = [frame["stage"] for frame in data["frames"]]
        assert stages == sorted(stages, key=STAGES.index) and set(stages) == set(STAGES)
        assert all(frame["caption"].endswith(".") and ". " not in frame["caption"] for frame in data["frames"])
        assert sorted(glyph["node"] for glyph in data["glyphs"] if not glyph["copy"]) == list(range(len(data["nodes"])))
        for a, b in combinations(data["groups"], 2):
            assert (abs(np.subtract(a["at"][3], b["at"][3])) >= np.add(a["size"], b["size"]) / 2).any()
        for a, b in combinations(opened.points, 2):
            assert abs(a - b).max() >= 48
        solution = show.trace.solution
        final = {opened.graph.names[r.variable]: r.estimate.to_dict() for r in show.film.reveals if r.smoothed}
        assert final == (solution.to_dict()["variables"] if solution.consistent else {})
    session = Session(show)
    for choice in bands.choices(show):
        figure = Figure(session, choice)
        figure.step(len(stages) - 1)
        assert figure.plot.y_range.start < figure.plot.y_range.end


def test_the_filtered_band_grows_and_then_the_smoothed_one_tightens_it():
    show = example_show("nile")
    axis = bands.axis(show, "x")
    filtered, smoothed = (bands.layer(show, axis, later) for later in (False, True))
    assert (np.diff(filtered.frame) == 1).all() and (np.diff(smoothed.frame) == -1).all()
    assert (smoothed.spread <= filtered.spread).all() and smoothed.spread[0] == pytest.approx(
        1.96 * 4032.16**0.5, rel=1e-5
    )
    assert bands.bands(axis, filtered, filtered.frame[9], 0.3)["line_xs"] == [list(range(1871, 1881))]
    assert bands.readings(show, axis)["y"][:2].tolist() == [1120, 1160]


def test_the_plot_draws_no_band_where_nothing_is_known():
    show = example_show("descriptor")
    axis, end = bands.axis(show, "x, component 1"), len(show.film.frames)
    filtered, smoothed = (bands.layer(show, axis, later) for later in (False, True))
    assert bands.bands(axis, filtered, end, 0.3)["xs"] == [] and bands.bands(axis, smoothed, end, 0.3)["line_xs"] == [
        [0, 1, 2, 3]
    ]
    assert bands.marks(axis, filtered, smoothed, end)[1]["x"].tolist() == [4]


def test_a_chain_is_straight_from_any_root():
    nile = example_show("nile").document
    for settings in Settings(), Settings(root="x[0]"), Settings(root="step[40]"), Settings(centred=True):
        scene = make_show(nile, settings).scene
        places = [scene["glyphs"][node["glyph"]]["at"][3] for node in scene["nodes"] if node["kind"] == "x"]
        assert all(a[0] < b[0] and a[1] == b[1] for a, b in pairwise(places))


def test_positions_may_be_partial_coincident_or_huge():
    for places in [(0, 0), None, None], [(1, 1)] * 3, [(0, 0), (1e100, 0), (1e-9, 0)]:
        model = xograph.Model()
        a, b, _ = (model.variable(name, position=place) for name, place in zip("abc", places, strict=True))
        model.observe(a + b, sigma=1)
        model.observe(a - b, sigma=1)
        assert all(abs(p - q).max() >= 48 for p, q in combinations(file_show("", model).document.points, 2))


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


def test_a_failed_request_changes_nothing(broken_file):
    session = Session(example_show("ring"))
    session.position = 5
    asyncio.run(session.open_file("mine.json", broken_file[0].read_bytes()))
    assert (session.show, session.position, session.busy) == (example_show("ring"), 5, False)
    assert all(word in session.problem for word in ["mine.json", *broken_file[1]])


def test_a_model_too_large_to_draw_is_sent_to_the_command():
    session, model = Session(example_show("ring")), xograph.models.state_space(np.zeros(2000), A=1, C=1, Q=1, R=1)
    asyncio.run(session.open_file("long.json", xograph.dumps(model).encode()))
    assert "5,999 nodes" in session.problem and "xograph solve" in session.problem


def test_quick_changes_add_up_and_keep_the_stage():
    session = Session(example_show("ring"))
    session.position = len(session.show.film.frames) - 1

    async def both():
        await asyncio.gather(session.change(strategy="cutset"), session.change(method="two-filter"))

    asyncio.run(both())
    assert session.show.settings == Settings("cutset", "two-filter", "o0") and not session.busy
    assert session.position == len(session.show.film.frames) - 1
    asyncio.run(session.open_example("nile"))
    assert session.position == 0
