"""Goals on the canvas, cheats, and the search for the smallest tree."""

import random
from itertools import combinations

import pytest

import xograph
from acting import User
from teaching import chain, reader, ring, saved, seen
from xostudio.graphs.lessons.checking import mistakes
from xostudio.graphs.lessons.optimum import smallest_largest_node


def solved(user):
    return "Solved" in seen(user)


def partitions(names):
    if not names:
        yield []
        return
    for rest in partitions(names[1:]):
        yield [[names[0]], *rest]
        yield from ([*rest[:k], [names[0], *group], *rest[k + 1 :]] for k, group in enumerate(rest))


def by_enumeration(dims, scopes):
    """Every merging of the variables with every merging of the observations, kept if it leaves no cycle."""
    best = sum(dims)
    for xs in partitions(range(len(dims))):
        sizes = [sum(dims[v] for v in group) for group in xs]
        for os in partitions(scopes):
            sides = [[k for k, group in enumerate(xs) if set(group) & set().union(*stack)] for stack in os]
            island, cycle = list(range(len(xs))), False
            for side in sides:
                joined = {island[k] for k in side}
                cycle |= len(joined) < len(side)
                island = [min(joined) if each in joined else each for each in island]
            if not cycle:
                best = min(best, max(sizes + [sum(sizes[k] for k in side) for side in sides]))
    return best


def graph(dims, scopes):
    model = xograph.Model()
    x = [model.variable(f"x{k}", dim) for k, dim in enumerate(dims)]
    for scope in scopes:
        model.observe(sum((x[v][0] for v in scope[1:]), x[scope[0]][0]), 0, sigma=1)
    return model


@pytest.mark.parametrize("seed", range(8))
def test_the_smallest_tree_is_the_best_of_all_mergings(seed):
    rng = random.Random(seed)
    dims = [rng.choice([1, 1, 2, 3]) for _ in range(6)]
    scopes = rng.sample([*combinations(range(6), 2)] * 3 + [*combinations(range(6), 3)], 6)
    assert smallest_largest_node(User(graph(dims, scopes)).state.sketch) == by_enumeration(dims, scopes)


def test_merging_to_the_smallest_tree():
    user = reader(ring(6), "@goal smallest tree\nMerge.\n@answer\nA fold.")
    assert "1 cycle remains" in seen(user)
    user.select([f"o:d{k}" for k in range(6)])
    user.merge()
    assert "handles 6 unknowns. The best has 4" in seen(user) and not solved(user) and "fold" not in seen(user)
    user.start_again(0)
    for group in ["x:x1", "x:x5"], ["x:x2", "x:x4"], ["o:d0", "o:d1"], ["o:d3", "o:d4"], ["o:d2", "o:d5"]:
        assert not solved(user)
        user.select(group)
        user.merge()
    assert solved(user) and "A fold." in seen(user)
    user.start_again(0)
    user.select(["o:d0"])
    user.delete()
    assert "It is a tree" in seen(user) and "you have deleted d0" in seen(user) and not solved(user)
    assert "up to 16 variables" in mistakes(reader(ring(17), "@goal smallest tree\nMerge.").state.solved)[0].message


def add_reading(user, *variables):
    user.select([f"x:{name}" for name in variables])
    return user.add_observation((0, 300)).selection[0][2:]


def delete(user, *keys):
    user.select(keys)
    user.delete()


@pytest.mark.parametrize(
    ("cheat", "words"),
    [
        (lambda user: delete(user, "x:x0"), "you have deleted x0"),
        (lambda user: delete(user, *user.state.sketch.nodes), "you have deleted"),
        (lambda user: user.disconnect("x0", "d0"), "you have changed d0"),
        (lambda user: user.set_matrix("d1", "x1", "2"), "you have changed d1"),
        (lambda user: [add_reading(user, name) for name in ("x0", "x1")], "added 2 rows, in o1 and o2"),
        (lambda user: user.set_rows(add_reading(user, "x0"), "2"), "added 2 rows, in o1"),
        (lambda user: (add_reading(user, "x0"), user.switch_off(["d1"], True)), "you have switched off d1"),
        (
            lambda user: user.retype(
                xograph.dumps(ring(0))[:-3] + ', "lesson": ["@goal estimable", "@allow add 1", "A"]}'
            ),
            "deleted",
        ),
    ],
)
def test_one_observation_makes_all_estimable_and_cheats_do_not_count(cheat, words):
    user = reader(ring(4), "@goal estimable\n@allow add 1\nA")
    assert "Still unknown: x0, x1, x2 and x3" in seen(user)
    cheat(user)
    for each in user, User(saved(user)):  # a reload forgives nothing
        assert "Everything is estimable" in seen(each) and words in seen(each) and not solved(each)
        each.start_again(0)
        add_reading(each, "x2")
        assert solved(each) and solved(User(saved(each)))


def test_a_challenge_starts_from_the_model_as_opened_and_gives_the_readers_back():
    user = reader(ring(4), "First\n\n@goal estimable\n@allow add 1\nA")
    delete(user, "x:x0")
    own = user.state.solved
    assert len(user.turn_to(1).sketch.variables) == 4 and not solved(user)
    add_reading(user, "x0")
    assert user.turn_to(0).solved is own and user.state.reading.met == {1}
    assert "o:o1" in user.undo().sketch.nodes
    for _ in range(2):
        user.turn_to(1)
        assert solved(user)


def test_an_author_moves_the_start_by_trying_the_lesson():
    user = reader(ring(4), "@goal estimable\n@allow add 1\nA")
    user.set_readings("d0", "5")
    user.turn_to(0)
    user.write_lesson("First\n\n@goal estimable\n@allow add 1\nA")
    user.set_readings("d1", "7")
    user.edit_lesson()
    user.try_lesson()
    assert user.turn_to(1).sketch.relation("d1").z == [7] and "Not allowed" not in seen(user)
    assert "attempt" not in xograph.dumps(saved(user))


def test_a_goal_may_compare_numbers_within_an_allowance():
    user = reader(chain(), '@goal sd(x2) < 0.9 * before sd(x2)\n@goal status(x1) = "exact"\n@allow exact 1\nA')
    assert "sd(x2) is 1, but should be below 0.9" in seen(user)
    user.make_exact(["b"], True)
    assert "status(x1) is estimated, but should be exact" in seen(user) and not solved(user)
    user.make_exact(["a"], True)
    assert "the limit is 1" in seen(user) and not solved(user)
    user.make_exact(["b"], False)
    assert solved(user)


def test_a_contradiction_is_cured_by_switching_one_off():
    user = reader(chain(), "First\n\n@exact a, b, s1, s2\n@goal consistent\n@allow off 1\nA")
    user.turn_to(1)
    assert "contradict" in seen(user)
    user.make_exact(["a"], False)
    assert user.solution.consistent and not solved(user)
    user.undo()
    user.switch_off(["b"], True)
    assert solved(user) and not user.turn_to(0).sketch.relation("a").exact


@pytest.mark.parametrize("allowed", [False, True])
def test_controls_count_only_if_they_are_allowed(allowed):
    name, _, values = User("two-readings").state.solved.document.origin.example.controls[0]
    user = reader("two-readings", f"@goal control({name}) >= {values[-1]}\n" + "@allow controls\n" * allowed + "A")
    user.tune(name, str(len(values) - 1))
    assert solved(user) == allowed


@pytest.mark.parametrize("attempt", ["7", '{"paragraph": 0}', '{"paragraph": [0], "start": 1}', '{"paragraph": 9}'])
def test_a_damaged_attempt_is_passed_over(attempt):
    text = xograph.dumps(ring(4))[:-3] + f', "lesson": "@goal estimable\\nA", "studio": {{"attempt": {attempt}}}}}'
    assert "Still unknown" in seen(User(xograph.loads(text)))
