"""The course's lessons say what is true, wherever the controls stand, and its challenges can be met."""

from itertools import combinations

import pytest
from pytest import approx

from acting import User
from xoexamples import EXAMPLES
from xostudio.graphs.documents.gallery import BUILT_IN
from xostudio.graphs.lessons.challenges import check_challenge
from xostudio.graphs.lessons.checking import evaluate_lesson, mistakes
from xostudio.graphs.lessons.context import evaluator_for

SAME, RISES, FALLS, EQUAL = "It stays the same", "It rises", "It falls", "They are equal"
CLAIMS = {  # what each exercise's explanation takes its answer to be
    "two-readings": [approx(1 / 10), SAME],
    "exact-and-unknown": ["exact", EQUAL, "unknown"],
    "levelling": [approx(2), SAME, FALLS],
    "contradiction": ["no", approx(47, abs=0.1)],
    "one-more": ["estimated", "unknown"],
    "nile": [EQUAL, approx(100, abs=15), approx(15099**0.5 / 10)],
    "tracking": [FALLS, "The corner, with a fix"],
    "descriptor": ["unknown", EQUAL],
    "unstable-rts": [EQUAL, FALLS, FALLS],
    "dyadic-tree": ["Its sibling's, y8", SAME, "estimated"],
    "compile": ["The main stream, c", "estimated", "unknown"],
    "sensor-fusion": [approx(0.82, abs=0.01), approx(0.67, abs=0.01)],
    "pairwise": ["The root, x[0]", FALLS],
    "double-counting": [approx(3**-0.5), FALLS],
    "five-variables": [EQUAL, SAME],
    "ring": [EQUAL, RISES],
    "heated-ring": [approx(0.93, abs=0.01), "estimated"],
    "ship": ["At hour 6", approx(3.85, abs=0.01)],
    "grid": [FALLS, SAME],
    "three-sweeps": [approx(513 * 2**4, rel=0.25), SAME],
    "smallest-tree": [7, FALLS],
    "blunder": [SAME, FALLS],
    "nile-drop": [FALLS, approx(14.2 / 2, rel=0.1)],
    "actuator-fault": [SAME, 0],
    "hidden-markov": ["new", "no"],
    "viterbi": [0, SAME],
}


def check(name, solved):
    paragraphs = list(evaluate_lesson(solved))
    assert not solved.document.lesson.faults and not [fault for each in paragraphs for fault in each.faults]
    answers = [each.answer for each in paragraphs if each.kind == "exercise"]
    assert [answer.value if answer.typed else " or ".join(answer.right) for answer in answers] == CLAIMS[name]
    return paragraphs


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_lesson_holds_at_the_defaults_and_at_each_controls_ends(name):
    user, controls = User(name), EXAMPLES[name].controls
    steps = [each.body.focus.frame for each in check(name, user.state.solved) if each.kind == "prose"]
    assert len(steps) >= 3 and steps[0] == 0 < max(steps)
    for top in (False, True) if controls else ():
        for control in controls:
            assert not user.tune(control.name, str(top * (len(control.values) - 1))).problem
        check(name, user.state.solved)


def challenged(name):
    user = User(name)
    user.turn_to(len(user.state.solved.document.lesson.paragraphs) - 1)
    assert BUILT_IN.entries[name].challenge and not met(user) and not mistakes(user.state.solved)
    return user


def met(user):
    assert not user.state.problem
    return check_challenge(user.state.paragraph, evaluator_for(user.state), []).met


def test_only_a_comparison_with_b_makes_every_parcel_estimable():
    user, winners = challenged("one-more"), []
    for pair in combinations("abcdef", 2):
        user.connect([f"x:{name}" for name in pair])
        winners += ["".join(pair)] * met(user)
        user.undo()
    assert winners == ["ab", "bc", "bd", "be", "bf"]
    user.select(["x:a"])
    user.add_observation((0, 0))
    assert not user.solution.free_directions and not met(user)  # the scale has broken


def test_the_smallest_tree_is_a_cutset():
    user = challenged("smallest-tree")
    user.select([node.key for node in user.state.sketch.relations])
    assert not user.merge().solved.document.aggregation.cycle_count and not met(user)
    user.start_again(user.state.reading.place)
    for keys in "x:b x:c x:g", "o:ab o:ac", "o:bd o:dg", "o:be o:eg", "o:cf o:fg":
        assert not met(user)
        user.select(keys.split())
        user.merge()
    assert met(user)


def test_only_the_blunder_mends_the_survey():
    user, winners = challenged("blunder"), []
    for name in user.state.solved.document.model.observation_names:
        user.switch_off([name], True)
        winners += [name] * met(user)
        user.undo()
    assert winners == ["CE"]
