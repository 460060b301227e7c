"""Models to networkx graphs and back."""

import json

import networkx as nx
import numpy as np
import pytest

import xograph
from oracles.problems import random_problem
from oracles.rational import assert_solves
from xograph import Model, ModelError, from_networkx, solve, to_networkx


@pytest.mark.parametrize("seed", range(12))
def test_a_round_trip_solves_the_same_problem(seed):
    problem = random_problem(seed, variables=4)
    graph = to_networkx(problem.model())
    assert all(graph.nodes[u]["bipartite"] != graph.nodes[v]["bipartite"] for u, v in graph.edges)
    assert_solves(solve(from_networkx(graph)), problem)


def test_a_round_trip_keeps_what_is_drawn(cases):
    model = xograph.load(cases / "every-key.json")
    twin = from_networkx(to_networkx(model))
    before, after = (json.loads(xograph.dumps(each)) for each in (model, twin))
    assert before.pop("observations")[2:] == after.pop("observations")[5:]
    assert before == after
    assert twin.observation_names == model.observation_names
    assert solve(twin).means("x") == pytest.approx(solve(model).means("x"))


def test_attributes_and_shared_names():
    model = Model("Title", "Note")
    x = model.variable("a", 2, label="Height", position=[1, 2])
    model.observe([[1, 2]] @ x, 3, G=[[1, 1]], name="a", position=[3, 4])
    graph = to_networkx(model)
    np.testing.assert_equal(
        dict(graph.nodes),
        {
            "a": {"kind": "x", "bipartite": 0, "name": "a", "dim": 2, "label": "Height", "position": [1, 2]},
            ("o", "a"): {"kind": "o", "bipartite": 1, "name": "a", "z": [3], "G": [[1, 1]], "position": [3, 4]},
        },
    )
    before = xograph.dumps(model)
    assert xograph.dumps(from_networkx(graph)) == before
    graph.edges["a", ("o", "a")]["A"][:] = graph.nodes["o", "a"]["z"][:] = 0
    assert xograph.dumps(model) == before


def test_a_member_that_names_a_variable_twice_has_one_edge():
    model = Model()
    x = model.variable("x", shape=2)
    model.observe(x + 2 * x[0], [3, 4], sigma=1, name="y")
    graph = to_networkx(model)
    assert graph.edges["x[0]", "y[0]"]["A"] == [[3]]
    assert solve(from_networkx(graph)).means("x").ravel() == pytest.approx([1, 2])


def test_a_family_that_has_lost_a_member_comes_back_as_single_variables():
    graph = to_networkx(xograph.models.state_space([1, 2, 3], A=1, C=1, Q=1, R=1))
    graph.remove_nodes_from(["x[2]", "y[2]", "step[1]"])
    assert solve(from_networkx(graph))["x[0]"].mean == pytest.approx(4 / 3)


def test_empty_graphs():
    assert len(to_networkx(Model())) == 0
    assert from_networkx(nx.Graph()).variable_names == []


@pytest.mark.parametrize("graph", [nx.cycle_graph(6), nx.grid_2d_graph(3, 3), nx.MultiGraph([(0, 1), (0, 1), (1, 2)])])
def test_the_variance_of_a_difference_is_the_resistance_distance(graph):
    first, *_, last = graph
    resistance = np.linalg.pinv(nx.laplacian_matrix(graph).toarray())[[0, -1]][:, [0, -1]] @ [1, -1] @ [1, -1]
    solution = solve(from_networkx(graph))
    assert solution[str(first)].status == ("unknown",)
    assert solution.estimate({str(last): 1, str(first): -1}).variance == pytest.approx(resistance)


def test_a_plain_graph_with_readings():
    graph = nx.MultiDiGraph()
    graph.add_node("b", dim=2, pos=(1, 2))
    graph.add_node("a", dim=2, z=[10, 20], sigma=0)
    graph.add_edges_from([("a", "b", {"z": [1, 2]}), ("a", "b", {"z": 3}), ("b", "a", {"z": -2, "sigma": 0.5})])
    model = from_networkx(graph)
    assert model.observation_names == ["a reading", "b-a", "a-b", "a-b #2"]
    assert solve(model).means("b") == pytest.approx([12, 20 + 13 / 6])
    assert to_networkx(model).nodes["b"]["position"].tolist() == [1, 2]


def small(x=(), o=(), edge=(), more=()):
    graph = nx.Graph()
    graph.add_node("level", **{"kind": "x", "dim": 1, **dict(x)})
    graph.add_node("gauge", **{"kind": "o", "z": 1, "sigma": 1, **dict(o)})
    graph.add_edges_from([("level", "gauge", {"A": 1, **dict(edge)}), *more])
    return graph


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        ({"a": ["b"]}, "not a networkx graph"),
        (small(more=[("level", "stray")]), "'stray' has no kind"),
        (small(x={"kind": "variable"}), "'level' has the kind 'variable'"),
        (small(o={"kind": "x"}), "'level' to 'gauge' joins two variables"),
        (small(x={"dim": 0}), "'level': dim"),
        (small(x={"position": [1]}), "'level': position"),
        (small(o={"z": None}), "'gauge' has no \"z\""),
        (small(o={"sigma": None}), "'gauge' has no noise"),
        (small(o={"cov": 1}), "'gauge' gives its noise as sigma and as cov"),
        (small(edge={"A": None}), "'gauge' has no A"),
        (small(edge={"A": [[1, 2]]}), "'gauge': A is 1 x 2"),
        (nx.Graph([(1, 1)]), "1 has an edge to itself"),
        (nx.Graph([(1, "1")]), "name '1'. Relabel"),
        (nx.Graph([(1, 2, {"z": [1, 2]})]), "from 1 to 2: z"),
        (nx.Graph([(1, 2, {"sigma": -1})]), "'1-2': sigma is negative"),
    ],
)
def test_a_bad_graph_is_refused_by_name(graph, words):
    with pytest.raises(ModelError, match=words):
        from_networkx(graph)
