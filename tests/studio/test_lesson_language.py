"""What a lesson's text means, and what its author is told when it is wrong."""

import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

import xograph
from acting import User
from teaching import chain, column, reader, ring, saved, seen, transcript
from xoexamples import EXAMPLES
from xostudio.graphs.documents.persistence import opened
from xostudio.graphs.lessons.checking import evaluate_lesson, mistakes
from xostudio.graphs.lessons.formulas import Evaluator
from xostudio.readers.lesson import MAX_LETTERS, MAX_PARAGRAPHS, read_lesson, with_lesson

MANUAL = (Path(__file__).parents[2] / "docs" / "lessons.md").read_text(encoding="utf-8")
(SAMPLE,) = re.findall(r"```text\n(.*?)```", MANUAL, re.DOTALL)


def solved_of(model, text=""):
    return opened("", with_lesson(model, text))[0]


def facts(model):
    solved = solved_of(model)
    return Evaluator(solved, lambda: solved)


def test_the_manuals_lesson_has_no_mistake():
    solved = solved_of(EXAMPLES["five-variables"].build(), SAMPLE)
    assert [each.kind for each in evaluate_lesson(solved)] == ["prose", "prose", "exercise", "challenge"]
    assert mistakes(solved) == []
    assert "x5 − x3 is known to ±0.3." in transcript(solved)


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "\n\n" + text.replace("\n", " \t\n  ") + "\n\n",
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace("\n\n", "\n"),
        lambda text: text.replace("\n", "\n// a comment\n"),
        lambda text: text.replace("# ", "##").replace("@at", "@AT:").replace("{sd(", "{ SD ("),
        lambda text: text.replace("@answer\n", "@answer ").replace("@if off", "@if @off"),
    ],
)
def test_the_way_it_is_typed_makes_no_difference(retyped):
    model = EXAMPLES["five-variables"].build()
    assert transcript(solved_of(model, retyped(SAMPLE))) == transcript(solved_of(model, SAMPLE))


def test_emphasis_is_light_and_the_rest_stays_text():
    text = "*a* **b {2*3*4}** `{c}` 2 * 3 * 4, x*y*z, \\*d\\* \\{e} <b>f</b> $g$\n\\@h"
    (paragraph,) = evaluate_lesson(solved_of(chain(), text))
    assert [(run.text, run.style) for run in paragraph.body.runs if run.style] == [
        *(("a", "em"), ("b ", "strong"), ("24", "strong"), ("{c}", "code"))
    ]
    assert paragraph.body.text == "a b 24 {c} 2 * 3 * 4, x*y*z, *d* {e} <b>f</b> $g$ @h"


def test_numbers_agree_with_a_dense_solve():
    A, z = np.array([[1.0, 0, 0], [-1, 1, 0], [0, -1, 1], [0, 0, 1]]), np.array([0, 0, 0, 4.0])
    P = np.linalg.inv(A.T @ A)
    x, gain, gap = P @ A.T @ z, P @ A.T, np.array([-1, 0, 1])
    misfit = z - A @ x
    expected = {
        "mean(x2)": x[1],
        "variance(x3 - x1)": gap @ P @ gap,
        "mean((x1 + x3) / 2 + 1)": (x[0] + x[2]) / 2 + 1,
        "sd(x1) / filtered sd(x1)": P[0, 0] ** 0.5,
        "filtered variance(x2)": 2,
        "rts mean(x1) + two-filter mean(x3)": x[0] + x[2],
        "chi-square": misfit @ misfit,
        "Log_Likelihood": -(np.log(2 * np.pi) + np.log(np.linalg.det(A.T @ A)) + misfit @ misfit) / 2,
        "dof + 10 * cycles + 100 * free directions + 1000 * variables": 3001,
        "weight(b, x1)": gain[0, 3],
        "share(a, x1)": gain[0, 0] ** 2 / P[0, 0],
        "residual(b)": misfit[3] / (1 - P[2, 2]) ** 0.5,
        "-sqrt(abs(1 - 5)) * 3 - 1": -7,
    }
    known = facts(chain())
    assert {formula: known.value(formula) for formula in expected} == pytest.approx(expected)
    assert known.text("mean(x1) - 1 / 3 | 2") == "0.67" and known.text("smoother gap | 9") == "0.000000000"


def test_what_cannot_be_estimated_is_never_a_number():
    known = facts(ring(4))
    for formula in "mean(x1)", "2 * sd(x1) | 1", "estimate(x1)", "status(x1)", "share(d1, x1)", "1 / 0", "sqrt(-1)":
        assert known.text(formula) == "unknown"
    assert known.value("variance(x1 - x0)") == pytest.approx(3 / 4)
    assert [known.value(name) for name in ("free directions", "cycles", "largest node(min-fill)")] == [1, 1, 3]
    clash = chain()
    for value in 0, 1:
        clash.observe(clash["x1"], value, sigma=0, name=f"is {value}")
    formulas = "mean(x2)", "filtered sd(x1)", "mean(x2 - x1)", "chi-square", "residual(a)", "consistent", "conflicts"
    assert [facts(clash).text(each) for each in formulas] == [*["unknown"] * 5, "no", "is 0 and is 1"]


def test_components_states_and_odd_names():
    model = xograph.Model()
    v, odd = model.variable("v", 2, shape=2), model.variable("a, (b")
    model.observe(v[1][0], 5, sigma=0)
    model.observe(odd, 2, sigma=3, name="o, (p")
    known = facts(model)
    formulas = "status(v[1])", "filtered status(v[1][0])", "mean(v[1][0])", "sd(v[1][1])", 'weight("o, (p", "a, (b")'
    assert [known.text(each) for each in formulas] == ["partly unknown", "exact", "5", "unknown", "1"]
    weather = {"name": "o", "over": ["s"], "table": [0.2, 0.8]}
    document = {"format": "xograph/1", "variables": [{"name": "s", "states": ["rain", "sun"]}]}
    known = facts(xograph.loads(json.dumps(document | {"observations": [weather]})))
    assert [known.text(each) for each in ("state(s)", "odds(s)", "status(s)")] == ["sun", "4", "estimated"]


def test_numbers_follow_a_control():
    user = reader("two-readings", "")
    name, label, values = user.state.solved.document.origin.example.controls[0]
    user.write_lesson(f"{{control({label})}} and {{chi-square | 6}}")
    for place in 0, len(values) - 1:
        user.tune(name, str(place))
        shown = [float(text.replace("−", "-")) for text in seen(user).split(" and ")]
        model = EXAMPLES["two-readings"].build(**{name: values[place]})
        assert shown == pytest.approx([values[place], xograph.solve(model).chi_square], abs=1e-6)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("@lite x1", "Did you mean '@light'?"),
        ("@light x9", "There is no node 'x9'"),
        ("@light", "Say what it applies to"),
        ("@at filtre", "Did you mean 'filter'?"),
        ("@at smoothed a", "There is no variable 'a'"),
        ("@plot Nothing", "There is no plot"),
        ("@tab Diagnosis", "Did you mean 'Diagnose'?"),
        ("@strategy layer", "Did you mean 'layers'?"),
        ("@set step = 1", "Only a built-in example has controls"),
        ("@noise a", "Write it as o1 * 2"),
        ("@noise a * -1", "Give a number from 0"),
        ("@reading a = 1 2", "Give 1 reading"),
        ("@off x1", "There is no observation 'x1'"),
        ("@if off a", "needs an @ask"),
        ("@if s_et a\n@ask dof", "Did you mean 'set'?"),
        ("@light " + "x1, " * 200, "up to 500 characters"),
        ("@answer", "below an @ask or a @goal"),
        ("@ask change in sd(x1)", "Add a line such as @if"),
        ("@ask estimate(x1)", "Ask for a number, a status or a state"),
        ("@ask sd(x1) within much", "is not one number"),
        ("@ask largest", "Add two or more lines"),
        ("@goal estimate", "Did you mean 'estimable'?"),
        ("{x1}", "Write, say, estimate(x1)"),
        ("{varience(x1)}", "Did you mean 'variance'?"),
        ("{sd}", "Write it as sd(...)"),
        ("{sd(x1}", "Add a )"),
        ("{sd(x1) sd(x2)}", "is out of place"),
        ("{state(x1)}", "is continuous"),
        ("{status(x1) + 1}", "is not a number"),
        ("{filtered sd(x2 - x1)}", "not a combination"),
        ("{filtered dof}", "goes with an estimate"),
        ("{}", "ends too early"),
        ("{sd(x1)", "never closed"),
        ("{__import__('os')}", "There is no quantity"),
        ("{" + "(" * 50 + "}", "nests more than"),
        ("{" + "1+" * 200 + "1}", "up to 300 characters"),
        ("{1}" * 41, "up to 40 live numbers"),
    ],
)
def test_a_mistake_names_its_line_and_its_cure(line, cure):
    solved = solved_of(chain(), f"Fine.\n\n# Wrong\n{line}\nSome words.\n\nStill {{mean(x2)}}.")
    (fault,) = mistakes(solved)
    assert str(fault).startswith("Line 4: ") and cure in fault.message
    assert "Still 2." in transcript(solved)


def test_a_lesson_past_the_limits_is_cut_short():
    assert len(read_lesson("a\n\n" * 500).paragraphs) == MAX_PARAGRAPHS
    for text in "a\n\n" * 500, "*a {" * MAX_LETTERS, "@light x1\n" * 30:
        assert re.search("Split it|Shorten it", " ".join(map(str, read_lesson(text).faults)))


def test_no_garbling_breaks_the_page():
    rng, pieces = (
        random.Random(7),
        re.findall(r"\w+|\W", SAMPLE + "".join(re.findall(r"`(@.*?`)", MANUAL)).replace("`", "\n")),
    )
    pieces += ["1e999", "9" * 290, "[0..999999999]", "\\", '"', "“", "\0", "|", "inf", "nan"]
    faulty = 0
    for _ in range(25):
        text = re.findall(r"\w+|\W", SAMPLE)
        for _ in range(8):
            at = rng.randrange(len(pieces))
            text[(cut := rng.randrange(len(text))) : cut + 1] = pieces[at : at + rng.randrange(6)]
        user = reader(EXAMPLES["five-variables"].build(), "".join(text))
        faulty += bool(mistakes(user.state.solved))
        for place in range(column(user)["count"]):
            assert not user.turn_to(place).problem and seen(user) is not None
    assert faulty > 12


@pytest.mark.parametrize("other", [7, {"week": 3}, [1, "two"], None, True])
def test_a_file_that_uses_the_key_for_something_else_opens_whole(other):
    user = User(xograph.loads(json.dumps(json.loads(xograph.dumps(chain())) | {"lesson": other})))
    assert column(user) == {"mode": ""}
    assert "something else" in user.edit_lesson().problem
    user.set_readings("a", "1")
    assert json.loads(xograph.dumps(saved(user)))["lesson"] == other


def test_a_lesson_may_be_one_string_and_survives_edits_saving_and_a_link():
    text = "# Größe ±\nIt is {mean(x2)}.\n\nAnd more."
    user = User(xograph.loads(json.dumps(json.loads(xograph.dumps(chain())) | {"lesson": text})))
    user.set_readings("b", "8")
    user.add_variable((0, 300))
    linked = User()
    linked.open_link(user.share().effects["link"]["code"])
    for each in user, User(saved(user)), linked:
        assert each.state.solved.document.lesson_text == text and seen(each) == "It is 4 ."


@pytest.mark.parametrize("start", ["blank", "five-variables", "tracking", "hidden-markov", "odd"])
def test_the_lesson_to_start_from_has_no_mistake(start):
    model = xograph.Model()
    model.observe(model.variable('{a} "b", $c', 2), [1, 2], sigma=1, name="x, *y")
    user = User(model if start == "odd" else start)
    user.write_lesson("")
    assert user.edit_lesson().reading.writing and column(user)["faulty"] == []
    assert user.try_lesson().paragraph.title == "The model"


def test_an_answer_may_be_in_per_cent():
    for formula in "weight(b, x1)", "100 * weight(b, x1)":
        (exercise,) = evaluate_lesson(solved_of(chain(), f"@ask {formula}\nHow much does b count?"))
        assert [exercise.answer.accepts(said) for said in ("25%", "25 %", "50%")] == [True, True, False]
