"""The identities of the primitives paper, on Gaussian observations and on tables alike."""

from itertools import combinations

import numpy as np
import pytest

import xograph
from oracles.enumeration import random_puzzle
from oracles.problems import random_problem
from xograph import (
    ModelError,
    Observation,
    Table,
    combine,
    complement,
    condition,
    equivalent,
    estimate,
    extract,
    given,
    is_innovation,
    mutate,
    reduce,
)

both_kinds = pytest.mark.parametrize(("kind", "seed"), [(kind, k) for kind in ("rows", "tables") for k in range(15)])


def observations(kind, seed, *scopes):
    """One for each string of one-letter names. From `u` on they are measurements. Rows are singular in every way."""
    rng = np.random.default_rng(seed)
    size = {name: int(rng.integers(1, 4)) for name in sorted(set("".join(scopes)))}
    made = []
    for scope in scopes:
        if kind == "tables":
            weights = rng.integers(0, 6, [size[name] for name in scope]).astype(float)
            weights.flat[0] = 1
            plain = Table({name: size[name] for name in scope}, weights)
        else:
            rows, inner = rng.integers(1, 6, 2)
            A = {name: rng.integers(-2, 3, (rows, inner)) @ rng.integers(-2, 3, (inner, size[name])) for name in scope}
            plain = Observation(np.zeros(rows), A, G=rng.integers(-2, 3, (rows, rng.integers(1, rows + 1))))
        made.append(mutate(plain, *(name for name in scope if name >= "u")))
    return made


@both_kinds
def test_identities_of_one_observation(kind, seed):
    (o,) = observations(kind, seed, "abcyz")
    assert equivalent(mutate(mutate(o, "a", "y"), "y", "a"), o) and list(mutate(o, "a", "y").measurements) == ["a", "z"]
    assert equivalent(combine(reduce(o), complement(o)), o) and not complement(o).dims
    assert equivalent(combine(extract(o, "a"), condition(o, "a")), o)
    assert equivalent(extract(o, "a"), mutate(complement(mutate(o, "a")), "a"))
    assert equivalent(condition(o, "a"), mutate(reduce(mutate(o, "a")), "a"))
    assert equivalent(complement(extract(o, "a", "b")), complement(o))
    assert equivalent(extract(extract(o, "a", "b"), "a"), extract(o, "a"))
    assert equivalent(reduce(reduce(o)), reduce(o)) and equivalent(complement(reduce(o)), combine())
    assert is_innovation(condition(o, "a"), extract(o, "a"))


@both_kinds
def test_identities_of_several(kind, seed):
    one, two, three = observations(kind, seed, "aby", "bcyz", "cd")
    assert equivalent(combine(one, two), combine(two, one))
    assert equivalent(combine(combine(one, two), three), combine(one, combine(two, three)))
    assert equivalent(mutate(combine(one, two), "b"), combine(mutate(one, "b"), mutate(two, "b")))
    # The recursion principle.
    assert equivalent(extract(combine(one, two), "c"), extract(combine(extract(one, "b"), two), "c"))
    assert equivalent(complement(combine(one, two)), complement(combine(extract(one, "b"), two)))
    # An innovation leaves the other's estimates and likelihood alone.
    fresh = condition(two, "b")
    assert equivalent(extract(combine(one, fresh), "a", "b"), one)
    assert equivalent(complement(combine(one, fresh)), combine(complement(one), complement(fresh)))


@both_kinds
def test_a_compiled_tree_says_the_same_and_its_estimates_flow_from_the_root(kind, seed):
    named = dict(zip("pqrstu", observations(kind, seed, "ay", "ab", "bcz", "bdz", "d", "e"), strict=True))
    whole, root = combine(*named.values()), "pqrst"[seed % 5]
    tree = xograph.compile_tree(named, root)
    assert [name for name, parent in tree.parents.items() if parent is None] == [root, "u"]
    assert equivalent(combine(*tree.observations.values()), whole)
    assert all(is_innovation(tree.observations[child], tree.observations[parent]) for parent, child in tree.arrows)
    assert equivalent(combine(*(complement(tree.observations[name]) for name in (root, "u"))), complement(whole))
    values = {name: "0" if kind == "tables" else np.zeros(size) for name, size in whole.measurements.items()}
    for belief in tree.smoothed().values():
        assert equivalent(given(belief, values), given(extract(whole, *belief.dims), values))


def test_the_interaction_graph_joins_those_that_share_unknowns():
    named = dict(zip("pqrs", observations("rows", 0, "aby", "bcy", "ca", "y"), strict=True))
    graph = xograph.interaction_graph(named)
    assert {frozenset(edge) for edge in graph.edges} == set(map(frozenset, combinations("pqr", 2))) and "s" in graph
    assert graph.edges["p", "q"]["shared"] == ("b",)
    with pytest.raises(ModelError, match="closes a cycle"):
        xograph.compile_tree(named)


def test_an_observation_that_says_something_is_no_innovation():
    step, reading = Observation(0, {"a": -1, "b": 1}, sigma=1), Observation(1, {"a": 1}, sigma=1)
    assert is_innovation(step, reading) and not is_innovation(reading, step)
    move, seen = Table({"a": 2, "b": 2}, [[1, 3], [3, 2]]), Table({"a": 2}, [1, 2])
    assert is_innovation(move, seen) and not is_innovation(seen, move)


@pytest.mark.parametrize("seed", range(25))
def test_values_may_come_before_or_after_the_work(seed):
    problem = random_problem(seed)
    model, values, symbolic = problem.model(), {}, []
    for name, relation in problem.relations.items():
        A, rows = {key: block.astype(float) for key, block in relation.A.items()}, len(relation.z)
        symbolic.append(Observation(0, A, G=relation.G.astype(float), E={name: np.eye(rows)}))
        values[name] = np.array(relation.z, float)
    name, solution = next(iter(combine(*symbolic).dims)), xograph.solve(model)
    for late in given(combine(*symbolic), values), given(extract(combine(*symbolic), name), values):
        result, expected = estimate(late, name), solution[name]
        assert result.status == expected.status
        assert not (abs(result.mean - expected.mean) > 1e-7 * (abs(expected.mean) + expected.sd)).any()
        assert (xograph.canonical(late).y3 ** 2).sum() == pytest.approx(solution.chi_square, rel=1e-6, abs=1e-9)


def test_the_canonical_form_gives_gains_and_parity_relations():
    shared = combine(
        Observation(0, {"x": 1}, E={"y": [[1, 0, 0]]}, sigma=0), Observation(0, {"x": 2}, E={"y": [[0, 1, 0]]}, sigma=0)
    )
    form = xograph.canonical(combine(shared, Observation(0, {"x": 1}, E={"y": [[0, 0, 1]]}, sigma=0.5)))
    assert form.consistent and form.F4 @ [1, 2, 7] == 0 and form.F4.any() and not len(form.F1)
    assert form.F2 @ [1, 2, 7] / form.M2[0] == 1 and abs(form.F3 @ [1, 2, 7]) == pytest.approx(12)
    assert not xograph.canonical(given(shared, {"y": [1, 3, 0]})).consistent


@pytest.mark.parametrize("seed", range(10))
def test_a_table_estimates_what_a_solve_does(seed):
    model = random_puzzle(seed, zeros=0).model()
    whole, solution = combine(*map(model.table, model.observation_names)), xograph.solve(model)
    assert complement(whole).log_table == pytest.approx(solution.log_likelihood)
    for name in whole.dims:
        assert estimate(whole, name).scores == pytest.approx(solution[name].scores, abs=1e-11)
        assert estimate(whole, name).status == solution[name].status


def test_a_tables_measurement_takes_a_state_or_none():
    sensor = mutate(Table({"s": ["rain", "sun"], "y": ["wet", "dry"]}, [[0.9, 0.1], [0.2, 0.8]]), "y")
    assert [estimate(given(sensor, {"y": y})).state for y in ("wet", "dry")] == ["rain", "sun"]
    assert estimate(given(sensor, {"y": None})).status == ("unknown",)


READING = Observation(0, {"x": 1}, E={"y": 1}, sigma=1)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: estimate(READING), "'y' has no value"),
        (lambda: given(READING, {"y": [1, 2]}), "'y' is a list of 2"),
        (lambda: given(READING, {"x": 1}), "'x' is an unknown"),
        (lambda: extract(READING, "y"), "an unknown 'y'"),
        (lambda: mutate(READING, "q"), "does not hold 'q'"),
        (lambda: combine(READING, mutate(READING, "y")), "'y' is known in one"),
        (lambda: combine(READING, Table({"s": 2}, [1, 1])), "with a table"),
        (lambda: combine(Table({"s": 2}, [1, 1]), Table({"s": 3}, [1, 1, 1])), "different states"),
        (lambda: combine(*(Table({f"s{k}": 10}, np.ones(10)) for k in range(9))), "too large"),
        (lambda: combine([READING]), "no Observation or Table"),
        (lambda: Observation(0, {"x": 1}, E={"x": 1}, sigma=1), "both A and E"),
        (lambda: Observation([0, 0], {"x": [[1], [1]]}, E={"y": np.eye(3)}, sigma=1), r"E\['y'\] is 3 x 3"),
        (lambda: xograph.compile_tree({"a": READING}, "b"), "no observation 'b'"),
        (lambda: xograph.compile_tree([READING]), "Give a dict"),
    ],
)
def test_mistakes_are_named(attempt, words):
    with pytest.raises(ModelError, match=words):
        attempt()


def test_a_compiled_tree_names_a_contradiction():
    rows = {name: Observation(z, {"x": 1}, sigma=0) for name, z in {"a": 1, "b": 2}.items()}
    tables = {
        "a": Table({"p": 2}, [1, 0]),
        "b": Table({"p": 2, "q": 2}, [[0, 0], [1, 1]]),
        "c": Table({"q": 2}, [1, 1]),
    }
    for named in rows, tables:
        with pytest.raises(ModelError, match="At 'b' the observations contradict"):
            xograph.compile_tree(named).smoothed()
