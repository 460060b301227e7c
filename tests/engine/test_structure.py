"""Trees, judged by their defining properties with networkx, and by the paper's figures."""

import random
from itertools import combinations

import networkx as nx
import pytest

import xograph
from xoexamples import EXAMPLES
from xograph.structure.orders import min_fill
from xograph.structure.pattern import pattern_of


def random_graph(seed):
    rng, model = random.Random(seed), xograph.Model()
    dims = {f"x{k}": rng.randint(1, 3) for k in range(rng.randint(1, 25))}
    x = {name: model.variable(name, dim) for name, dim in dims.items()}
    touches = {f"o{k}": rng.sample(list(x), min(len(x), rng.choice([1, 2, 2, 3]))) for k in range(rng.randint(1, 35))}
    for name, variables in touches.items():
        model.observe(sum(x[v][0] for v in variables), sigma=1, name=name)
    return model, dims, touches


def moral_graph(dims, touches):
    graph = nx.empty_graph(dims)
    graph.add_edges_from(pair for variables in touches.values() for pair in combinations(variables, 2))
    return graph


def as_network(tree):
    graph = nx.empty_graph(len(tree))
    graph.add_edges_from((k, node.parent) for k, node in enumerate(tree.nodes) if node.parent is not None)
    return graph


def chain(tree):
    assert [node.parent for node in tree.nodes] == [None, *range(len(tree) - 1)]
    return [set(node.members) for node in tree.nodes]


@pytest.mark.parametrize("strategy", xograph.STRATEGIES)
@pytest.mark.parametrize("seed", range(30))
def test_every_strategy_gives_a_valid_tree(seed, strategy):
    model, dims, touches = random_graph(seed)
    root = random.Random(seed).choice([*dims, *touches])
    tree = xograph.aggregate(model, strategy, root)
    graph, nodes, moral = as_network(tree), tree.nodes, moral_graph(dims, touches)
    assert nx.is_forest(graph) and nx.number_connected_components(graph) == nx.number_connected_components(moral)
    assert all(nodes[a].kind != nodes[b].kind for a, b in graph.edges)
    assert any(root in node.members for node in nodes if node.parent is None)
    holds = [
        set().union(*(nodes[j].members for j in ([k] if node.kind == "x" else graph[k])))
        for k, node in enumerate(nodes)
    ]
    for name in dims:
        assert nx.is_connected(graph.subgraph(k for k in graph if name in holds[k]))
    seated = [(k, name) for k, node in enumerate(nodes) if node.kind == "o" for name in node.members]
    assert sorted(name for _, name in seated) == sorted(touches)
    assert all(set(touches[name]) <= holds[k] for k, name in seated)
    assert tree.largest == max(sum(dims[name] for name in each) for each in holds)
    assert tree.fill_count == len(set(tree.fill_edges))
    if strategy == "layers":
        pairs = {(node.kind, *pair) for node in nodes for pair in combinations(node.members, 2)}
        assert set(tree.fill_edges) == pairs and sum(len(node.members) for node in nodes) == len(dims) + len(touches)
    else:
        assert not any(moral.has_edge(a, b) for _, a, b in tree.fill_edges)
        moral.add_edges_from((a, b) for _, a, b in tree.fill_edges)
        assert nx.is_chordal(moral)


@pytest.mark.parametrize("seed", range(20))
def test_min_fill_always_takes_a_cheapest_variable(seed):
    model, dims, touches = random_graph(seed)
    graph = moral_graph(dims, touches)

    def missing(v):
        return [(a, b) for a, b in combinations(graph[v], 2) if not graph.has_edge(a, b)]

    for number in min_fill(pattern_of(model)):
        costs = {v: sum(dims[a] * dims[b] for a, b in missing(v)) for v in graph}
        assert costs[f"x{number}"] == min(costs.values())
        graph.add_edges_from(missing(f"x{number}"))
        graph.remove_node(f"x{number}")


@pytest.mark.parametrize("seed", range(20))
def test_cycles_are_a_basis(seed):
    model, _, touches = random_graph(seed)
    graph, found = nx.Graph((o, x) for o, variables in touches.items() for x in variables), xograph.cycles(model)
    assert len(found) == len(nx.cycle_basis(graph))
    used = set()
    for cycle in found:
        assert len(set(cycle)) == len(cycle) and cycle[0].startswith("x") and nx.is_path(graph, [*cycle, cycle[0]])
        edges = set(map(frozenset, nx.utils.pairwise(cycle, cyclic=True)))
        assert edges - used  # so it is independent of those before it
        used |= edges


@pytest.mark.parametrize("seed", range(20))
def test_no_root_needs_fewer_rounds_than_the_centre(seed):
    model, dims, _ = random_graph(seed)
    tree = xograph.aggregate(model, "layers")
    assert tree.centred().rounds <= min(tree.rooted_at(name).rounds for name in dims)


def test_figure_7():
    tree = xograph.aggregate(EXAMPLES["five-variables"].build(), "layers")
    assert chain(tree) == [{"x5"}, {"o4"}, {"x4"}, {"o3"}, {"x3"}, {"o2"}, {"x1", "x2"}, {"o1"}]
    assert tree.fill_edges == (("x", "x1", "x2"),)
    assert (tree.largest, tree.cost) == (3, 1 + 8 + 1 + 8 + 1 + 27 + 8)


def test_figure_9():
    folded = [
        {"o0"},
        {"x0", "x7"},
        {"o1", "o7"},
        {"x1", "x6"},
        {"o2", "o6"},
        {"x2", "x5"},
        {"o3", "o5"},
        {"x3", "x4"},
        {"o4"},
    ]
    assert chain(xograph.aggregate(EXAMPLES["ring"].build(), "layers", "o0")) == folded


def test_figure_10_and_the_column_sweep():
    model = xograph.Model()
    x = model.variable("x", shape=(7, 7))
    model.observe(x[1:, 1:] + x[1:, :-1] + x[:-1, 1:] + x[:-1, :-1], sigma=1, name="o")
    places = {f"x[{i},{j}]": (2 * i, 2 * j) for i in range(7) for j in range(7)}
    places |= {f"o[{i},{j}]": (2 * i + 1, 2 * j + 1) for i in range(6) for j in range(6)}
    rings = [{name for name, (i, j) in places.items() if max(abs(i - 6), abs(j - 6)) == r} for r in range(7)]
    assert chain(xograph.aggregate(model, "layers", "x[3,3]")) == rings
    columns = [{name for name, (_, j) in places.items() if j == c} for c in range(13)]
    assert chain(xograph.aggregate(model, "layers", sorted(columns[0]))) == columns
    assert xograph.aggregate(model, "dissection").cost < xograph.aggregate(model, "layers", "x[3,3]").cost


def test_aggregating_by_hand():
    model = EXAMPLES["five-variables"].build()
    want = xograph.solve(model)["x1"].mean
    for groups in {"variables": [["x1", "x2", "x3"]]}, {"observations": [["o1", "o2"]]}:  # Fig. 6, and (3.3)
        tree = xograph.merge_nodes(model, **groups)
        assert [list(node.members) for node in tree.nodes if len(node.members) > 1] == next(iter(groups.values()))
        assert xograph.solve(model, strategy=tree)["x1"].mean == pytest.approx(want)
    with pytest.raises(xograph.ModelError, match=r"A cycle remains, through .*x2"):
        xograph.merge_nodes(model, variables=[["x4", "x5"]])


def test_a_tree_serves_any_model_with_its_graph():
    first, second = (xograph.models.state_space([1, reading], A=1, C=1, Q=1, R=1) for reading in (1, 4))
    tree = xograph.aggregate(first)
    assert xograph.solve(second, strategy=tree).means("x").ravel() == pytest.approx([2, 3])
    with pytest.raises(xograph.ModelError, match="different graph"):
        xograph.solve(EXAMPLES["ring"].build(), strategy=tree)


def test_a_tree_too_costly_is_refused_with_a_cure():
    model = xograph.Model()
    x, hub = model.variable("x", shape=8000), model.variable("hub")
    model.observe(x[1:] - x[:-1] + hub, sigma=1)
    with pytest.raises(xograph.ModelError, match=r"8,001 unknowns.*Use strategy 'min-degree'"):
        xograph.solve(model, strategy="layers")
    assert xograph.aggregate(model).largest == 3
