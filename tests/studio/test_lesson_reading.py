"""Going through a lesson: its cues, its changes and its exercises."""

import json

import pytest

import xograph
from acting import User, said
from teaching import chain, column, reader, ring, saved, seen
from xostudio.graphs.actions.bookmarks import bookmark, open_work

TOUR = """
# One
The model.

# Two
@at filtered x2
@light x2, s1
Filtered.

# Three
@ask sd(x1)
An exercise.

# Four
@at smooth
@tab Diagnose
Smoothed.

# Five
The same step.
"""


def lit(user):
    return list(json.loads(user.session.markup["overlay"])["lit"])


def step(user, position):
    user.session.position = position
    return user.follow_timeline()


def test_paragraphs_drive_the_timeline():
    user = reader(chain(), TOUR)
    animation = user.state.solved.animation
    filtered = user.turn_to(1).effects["seek"]
    assert [(r.variable, r.smoothed) for r in animation.reveals if r.frame == filtered] == [(1, False)]
    assert lit(user) == ["x:x2", "o:s1"]
    smooth = [frame.stage for frame in animation.frames].index("Smooth")
    assert (user.turn_to(4).position, user.turn_to(0).position, user.turn_to(3).position) == (smooth, 0, smooth)
    assert user.state.tab == "Diagnose" and not user.state.history.past
    for place in -1, 5, "1", None:
        assert "no longer in the lesson" in user.turn_to(place).problem


def test_the_timeline_turns_the_prose_and_leaves_an_exercise_open():
    user = reader(chain(), TOUR)
    second, fourth, count = user.turn_to(1).position, user.turn_to(3).position, len(user.state.solved.animation.frames)
    for position in [*range(count), *range(count)[::-1]]:
        state, (first, end) = step(user, position), column(user)["stretch"]
        assert state.reading.place == (3 if position >= fourth else position >= second) and "seek" not in state.effects
        assert first <= position < end
    user.turn_to(4)
    assert step(user, count - 1).reading.place == 4
    user.turn_to(2)
    assert column(user)["stretch"] == [0, count] and step(user, count - 1).reading.place == 2


def test_a_change_lasts_while_its_paragraph_is_open_and_is_never_saved():
    user = reader(chain(), "A\n\n@off b\n@smoother rts\n@root x1\n{before mean(x3)} to {mean(x3)}\n\nC")
    first, text = user.state.solved, xograph.dumps(saved(user))
    state = user.turn_to(1)
    assert seen(user) == "3 to 0" and (state.solved.settings.method, state.solved.settings.root) == ("rts", "x1")
    assert xograph.dumps(saved(user)) == text
    assert user.turn_to(2).solved is first and not user.state.history.past


def test_what_the_reader_changes_meanwhile_stays():
    user = reader(chain(), "A\n\n@noise b * 3\n@smoother rts\n{before mean(x3)} to {mean(x3)}")
    user.turn_to(1)
    user.set_readings("a", "-4")
    user.change({"strategy": "cutset"})
    assert seen(user) == "2 to −2"
    state = user.turn_to(0)
    assert user.solution.means("x3") == pytest.approx(2)
    assert (state.solved.settings.method, state.solved.settings.strategy) == ("two-filter", "cutset")


def test_a_control_goes_back_and_the_readers_own_stays():
    origin = User("two-readings").state.solved.document.origin
    (name, _, values), (other, _, others), *_ = origin.example.controls
    user = reader("two-readings", f"A\n\n@set {name} = {values[-1]}\nB")
    assert user.turn_to(1).solved.document.origin.values[name] == values[-1]
    user.tune(other, str(len(others) - 1))
    assert user.turn_to(0).solved.document.origin.values == origin.values | {other: others[-1]}


# With both readings x3 is 3 ± √¾. From `a` alone it is 0 ± √3.
@pytest.mark.parametrize(
    ("cues", "right", "wrong", "finding"),
    [
        ("@ask mean(x3)", ["3", " 2,7", "3.3"], ["2.6", "unknown", "-3"], "It is 3."),
        ("@ask mean(x3) within 0.5\n@if off b", ["−0.5", "0"], ["0.6", "3"], "It is 0."),
        ("@ask variance(x3) within 50%\n@if noise b * 3", ["±1.2"], ["0.75"], "It is 2.25."),
        ("@ask 20 * dof", ["20"], ["21"], "It is 20."),
        ("@ask mean(x3)\n@if off a, b", ["unknown"], ["0"], "It is unknown."),
        ("@ask status(x3)\n@if exact b", ["exact"], ["estimated", "unknown"], "“exact”"),
        ("@ask consistent\n@if exact a, b, s1, s2", ["no"], ["yes"], "“no”"),
        ("@ask change in sd(x3)\n@if off b", ["It rises"], ["It falls"], "from 0.866 to 1.732"),
        ("@ask change in mean(x3)\n@if noise b * 1.00002", ["It falls"], ["It stays the same"], "3 to 2.99997"),
        ("@ask change in sd(x3)\n@if reading b = 100", ["It stays the same"], ["It rises"], "at 0.866"),
        ("@ask change in mean(x2) - 2\n@if root x1", ["It stays the same"], ["It falls"], "at 0."),
        ("@ask change in sd(x3)\n@if off a, b", ["It becomes unknown"], ["It rises"], "It was 0.866"),
        ("@off a, b\n@ask change in sd(x3)\n@if on b", ["It becomes known"], ["It stays unknown"], "known: 1."),
        (
            "@ask largest\n@choice End: sd(x1)\n@choice Middle: sd(x2)",
            ["Middle"],
            ["End"],
            "“Middle”. End: 0.866 Middle: 1",
        ),
        ("@ask smallest\n@choice sd(x1)\n@choice sd(x3)", ["They are equal"], ["sd(x1)"], "They are equal. sd(x1)"),
        ("@ask largest\n@choice sd(x1)\n@choice 1\n@if off a, b", ["It cannot be told"], ["1"], "unknown"),
    ],
)
def test_the_engine_marks_a_prediction(cues, right, wrong, finding):
    user = reader(chain(), f"{cues}\nThe question.\n@answer\nThe reason.")
    for guess in right + wrong:
        assert "reason" not in seen(user) and not user.state.shows_answer
        state = user.predict(0, guess)
        assert state.reading.guesses[0].right == (guess in right), guess
        assert finding in seen(user) and "The reason." in seen(user) and ("Right" in seen(user)) == (guess in right)
        assert state.position == len(state.solved.animation.frames) - 1
        user.ask_again(0)


def test_an_answer_is_shown_on_the_canvas_and_stays_true():
    user = reader(chain(), "@ask change in mean(x3)\n@if off b\nQ\n@answer\n{before mean(x3)} to {mean(x3)}\n\nNext")
    assert lit(user) == ["o:b"] and user.predict(0, "It falls").sketch.relation("b").missing
    assert user.predict(0, "It rises").reading.guesses[0].right  # the first answer stands
    assert not user.turn_to(1).sketch.relation("b").missing and user.turn_to(0).sketch.relation("b").missing
    user.set_readings("a", "8")
    assert "It rises, from 5 to 8" in seen(user) and "has changed since" in seen(user) and "Right" not in seen(user)
    user.turn_to(1)
    assert user.solution.means("x3") == pytest.approx(5)


def test_a_slip_is_no_answer_and_the_model_tab_gives_nothing_away():
    user = reader(ring(5), "@ask largest node\nQ")
    for slip in "", "three", "1 2", "nan", "1e999":
        assert user.predict(0, slip, field="prediction").mistake and not user.state.reading.guesses
    assert "largest node ?" in said(user.state)
    assert "largest node 3" in said(user.predict(0, "3"))


def test_a_renamed_node_costs_only_its_own_numbers():
    user = reader(chain(), "@at smoothed x1\n@light x1\n{mean(x1)}, {mean(x3)}\n\n@ask sd(x3)\n@if off b\nQ")
    user.rename("x:x1", "first")
    user.rename("o:b", "last")
    assert not user.turn_to(0).problem and seen(user).startswith("? , 3 Line 1: There is no variable 'x1'")
    user.turn_to(1)
    assert "does not fit" in seen(user) and "Line 6: There is no observation 'b'" in seen(user)
    assert "cannot be checked" in user.predict(1, "1").problem
    user.undo()
    assert user.predict(1, "1.7").reading.guesses[1].right


def test_another_lesson_starts_at_its_top_and_the_last_paragraph_leads_on():
    user = User("two-readings")
    user.turn_to(column(user)["count"] - 1)
    action = column(user)["foot"][0][3][1]["do"]
    assert action == ["open_example", user.state.gallery.after("two-readings").name]
    user.open_example(action[1])
    user.turn_to(1)
    assert user.undo().reading.place == 0 and user.state.solved.document.example == "two-readings"


def test_a_clicker_shows_an_answer_before_it_turns_on():
    user = reader(chain(), TOUR)
    user.turn_to(2)
    assert user.turn_by(1, True).reading.place == 2 and "It is 0.866" in seen(user) and "said" not in seen(user)
    assert [user.turn_by(1, True).reading.place for _ in range(3)] == [3, 4, 4]
    assert [user.turn_by(-1).reading.place for _ in range(5)] == [3, 2, 1, 0, 0]


def reloaded(user, mark=None):
    """As resume.js does it."""
    status = open_work(user.state)
    again = User(status["example"] or "blank")
    if work := status["work"]:
        again.open_stored(work["id"], work["name"], work["text"], 0, True)
    assert not again.resume(bookmark(user.state) | (mark or {}), user.state.position).problem
    return again


def test_a_reload_brings_back_an_example_as_it_stood():
    user = User("nile")
    user.tune("reading", "3")
    user.change({"method": "two-filter", "root": "x[50]"})
    place = [paragraph.kind for paragraph in user.state.solved.document.lesson.paragraphs].index("exercise")
    user.turn_to(place)
    user.predict(place, None)
    user.tab("Diagnose")
    again = reloaded(user)
    assert again.state.solved.document.example == "nile" and again.state.position == user.state.position
    assert again.session.markup == user.session.markup and again.state.solved.settings == user.state.solved.settings
    assert again.turn_to(0).solved.document.origin.values == user.turn_to(0).solved.document.origin.values


def test_a_reload_neither_repeats_nor_keeps_a_lessons_change():
    user = reader(chain(), "A\n\n@ask mean(x3)\n@if noise b * 3\nQ")
    user.turn_to(1)
    user.predict(1, "1")
    user.set_readings("s1", "0.1")
    again = reloaded(user)
    assert seen(again) == seen(user) and "Right" in seen(again)
    assert again.turn_to(0).sketch.relation("b").noise.values == [1]


@pytest.mark.parametrize("junk", [None, 7, -1, "x", [[0, "a", True], [2, 5, 5], [2], [[]]], {"a": 1}])
def test_a_damaged_bookmark_is_passed_over(junk):
    user = reader(chain(), TOUR)
    state = reloaded(user, dict.fromkeys(("tab", "tuned", "place", "guesses", "met", "writing"), junk)).state
    assert (state.reading, state.tab) == (user.state.reading, "Model")
    assert user.resume(junk, junk).reading == state.reading


def test_reset_keeps_the_readers_place_and_answers():
    user = User("nile")
    place = [paragraph.kind for paragraph in user.state.solved.document.lesson.paragraphs].index("exercise")
    user.turn_to(place)
    guesses = user.predict(place, None).reading.guesses
    user.turn_to(1)
    user.tune("reading", "3")
    assert '["put_back"]' in user.session.markup["controls"]
    state = user.put_back()
    assert state.solved is state.gallery.solved("nile") and (state.reading.place, state.reading.guesses) == (1, guesses)
    assert user.undo().solved.document.origin.values["reading"] == 300


def test_a_paragraphs_plot_and_tab_do_not_depend_on_the_way_there():
    user = reader("tracking", "A\n\n@plot x, component 1\n@tab Diagnose\nB\n\nC")
    turns = [user.turn_to(place) for place in (2, 1, 0)]
    assert [(state.effects["plot"], state.tab) for state in turns] == [
        ("x, component 1", "Model"),
        ("x, component 1", "Diagnose"),
        ("x, in the plane", "Model"),
    ]
