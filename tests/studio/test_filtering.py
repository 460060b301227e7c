"""The page and the command filter a series in order of time, and otherwise say what each estimate has seen."""

import numpy as np
import pytest

import xograph
from acting import User, draw_every_plot, said
from xostudio.cli import main
from xostudio.graphs.plots.phases import phases


def autoregression(N=6):
    model = xograph.Model()
    x = model.variable("x", shape=N)
    model.observe(x[2:] - 0.5 * x[1:-1] + 0.3 * x[:-2], sigma=1, name="step")
    model.observe(x, np.sin(np.arange(N)), sigma=1, name="y")
    return model


def regression(N=6):
    model = xograph.Model()
    x, b = model.variable("x", shape=N), model.variable("b")
    model.observe(x[1:] - x[:-1], sigma=1, name="step")
    model.observe(x + np.cos(np.arange(N)) * b.spread(N), np.sin(np.arange(N)), sigma=1, name="y")
    return model


def captions(solved):
    return " ".join(frame.caption for frame in solved.animation.frames)


@pytest.mark.parametrize("method", ["two-filter", "rts"])
@pytest.mark.parametrize("build", [autoregression, regression])
def test_the_filtered_band_is_the_kalman_filter(build, method):
    model = build()
    solved = User(model).change({"method": method}).solved
    for phase, want in ("filtered", xograph.solve(model, "filter")), ("smoothed", xograph.solve(model)):
        drawn = phases(solved)[phase]
        for v, name in enumerate(model.variable_names):
            np.testing.assert_allclose([drawn[v].mean, drawn[v].sd], [want[name].mean, want[name].sd], atol=1e-12)
    assert "the filter runs in order of time" in captions(solved)
    draw_every_plot(solved)


@pytest.mark.parametrize("build", [autoregression, regression])
def test_the_messages_of_a_series_can_be_sent_by_hand(build):
    user = User(build())
    solved = user.start_sending().solved
    while offers := solved.animation.frames[-1].offers:
        solved = user.send(*offers[0]).solved
    final = {reveal.variable: reveal.estimate.mean[0] for reveal in solved.animation.reveals if reveal.smoothed}
    want = xograph.solve(build())
    assert [final[v] for v in sorted(final)] == pytest.approx([want[name].mean[0] for name in build().variable_names])
    assert "Filter has seen" not in said(user.select(["x:x[3]"]))


def test_the_page_says_what_a_filter_in_another_order_has_seen():
    user = User(autoregression())
    assert "y[4]" not in said(user.select(["x:x[3]"])).partition("Filter has seen")[2]
    solved = user.change({"strategy": "min-fill"}).solved
    assert "not in order of time" in captions(solved)
    told = said(user.select(["x:x[3]"])).partition("Filter has seen")[2]
    seen = xograph.solve(autoregression(), "filter", "min-fill").seen("x[3]")
    assert "y[4]" in seen
    assert [name for name in autoregression().observation_names if name in told] == list(seen)
    assert "order of time" not in captions(User("nile").state.solved)


def test_the_command_says_what_each_estimate_has_seen(capsys, tmp_path):
    def printed(*options):
        assert main(["solve", str(tmp_path / "model.json"), *options]) == 0
        return capsys.readouterr().out

    xograph.save(model := autoregression(30), tmp_path / "model.json")
    assert "seen" not in printed()
    assert "Filtered in order of time" in printed("--method", "filter")
    summary, _, table = printed("--method", "filter", "--root", "x[0]").partition("variable  has seen\n")
    assert "not in order of time" in summary
    solution, rows = xograph.solve(model, "filter", root="x[0]"), dict(row.split(None, 1) for row in table.splitlines())
    assert list(rows) == list(model.variable_names)
    for name, told in rows.items():
        seen = solution.seen(name)
        assert set(told.split(", ")) == set(seen) if len(seen) <= 8 else told.endswith(f"({len(seen)} in all)")
