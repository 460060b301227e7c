"""Whatever stands in place of an argument of a public function, the answer is a result or a `ModelError`."""

import networkx as nx
import numpy as np

import xograph
from xograph import Model, ModelError, Observation, Table, models
from xograph.theory import descriptor, detection, multiscale, pairwise, reciprocal

WRONG = [
    *(None, True, -1, 0, 2.5, 10**30, np.nan, np.inf, 1j, "", "text", b"bytes", object()),
    *([], [[]], [None], ["text"], [[1], [2, 3]], {}, {"text": None}, {0: 0}, {"text"}),
    *(np.zeros(0), np.ones(7), np.ones((3, 0)), np.ones((2, 7)), np.ones((0, 1, 1)), np.ones((2, 2, 2, 2, 2))),
]


def walk():
    return models.state_space([1, 2, 4], A=1, C=1, Q=1, R=1)


def weather():
    return models.hidden_markov(start=[1, 1], transition=np.eye(2), log_emission=np.zeros((2, 2)))


def calls():
    """Each function or method, with arguments that it accepts."""
    model, solution, y, image = walk(), xograph.solve(walk()), [1, 2, 4], np.ones((3, 3))
    rows, table = Observation([1], {"x": 1, "v": 1}, sigma=1, E={"y": 1}), Table({"s": 2}, [1, 2])
    plain, failure = Observation([1], {"x": 1}, sigma=1), detection.Failure({"y": 1})
    series = {"A": 1, "C": 1, "Q": 1, "R": 1}
    inputs = {"E": 1, **series, "x0": 0, "P0": 1, "B": 1, "u": [1, 1], "S": 0.5, "boundary": None}
    grid = {"y": image, "C": 1, "Q": 1, "R": 1, "edges": 0, "edge_cov": 1}
    scales, levels = {"A": 0.5, "B": 1, "C": 1, "R": 1}, [1, [1, 2]]
    law, tree = {"F": np.eye(2), "Q": np.eye(2)}, {"parents": [-1, 0, 0], "P0": np.eye(2)}
    ring, first = reciprocal.second_order(3, M0=3, Mplus=1), pairwise.start(n=1, P0=np.eye(2))
    how = {"model": model, "method": "auto", "strategy": "auto", "root": None}
    shown = {"label": "", "times": None, "time_label": "", "position": None}
    return [
        (Model, {"title": "", "note": ""}),
        (lambda **given: Model().variable(**given), {"name": "v", "dim": 1, "states": None, "shape": 2, **shown}),
        (lambda **given: walk().observe(**given), {"expression": model["x"], "z": 0, "sigma": 1, "name": "o"}),
        (lambda **given: walk().observe(model["x"], **given), {"cov": 1, "position": None}),
        (lambda **given: walk().observe(model["x"], **given), {"G": 1}),
        (lambda **given: weather().weigh(**given), {"over": [weather()["x"]], "table": [1, 1], "name": "o"}),
        (model.__getitem__, {"name": "x"}),
        (model.observation, {"name": "y[0]"}),
        (weather().table, {"name": "start"}),
        (model["x"].__add__, {"other": 1}),
        (model["x"].__mul__, {"factor": 1}),
        (model["x"].__truediv__, {"divisor": 1}),
        (model["x"].__rmatmul__, {"matrix": 1}),
        (model["x[0]"].spread, {"shape": (2,)}),
        (xograph.stack, {"expressions": [model["x"]]}),
        (xograph.solve, {**how, "progress": None}),
        (xograph.trace, how),
        (xograph.log_likelihood, {"model": model, "strategy": "auto"}),
        (xograph.aggregate, {"model": model, "strategy": "layers", "root": "x"}),
        (xograph.merge_nodes, {"model": model, "variables": [["x"]], "observations": [["step"]]}),
        (xograph.cycles, {"model": model}),
        (solution.tree.rooted_at, {"name": "x"}),
        *((read, {"name": "x[0]"}) for read in (solution.means, solution.status, solution.__getitem__)),
        (xograph.solve(weather()).states, {"name": "x"}),
        (solution.estimate, {"combination": {"x[0]": 1}}),
        (lambda value: solution.estimate({"x[0]": value}), {"value": 1}),
        (xograph.weights, {"solution": solution, "combination": {"x[0]": 1}}),
        (xograph.standardised_residuals, {"solution": solution}),
        (xograph.sample, {"model": model, "count": 1, "seed": 0, "without": ()}),
        (xograph.simulate, {"model": model, "seed": 0}),
        (xograph.to_networkx, {"model": model}),
        (xograph.from_networkx, {"graph": nx.path_graph(2)}),
        (xograph.dumps, {"model": model}),
        (xograph.loads, {"data": xograph.dumps(model)}),
        (xograph.save, {"model": model, "path": "model.json"}),
        (xograph.load, {"path": "model.json"}),
        (Observation, {"z": 1, "A": {"x": 1}, "sigma": 1, "E": None}),
        (lambda A, E: Observation(0, {"x": A}, sigma=1, E={"y": E}), {"A": 1, "E": 1}),
        (Table, {"states": {"s": 2}, "table": [1, 2]}),
        *((step, {"observation": rows}) for step in (xograph.reduce, xograph.complement, xograph.canonical)),
        *(
            (lambda observation, name, step=step: step(observation, name), {"observation": plain, "name": "x"})
            for step in (xograph.mutate, xograph.extract, xograph.condition, xograph.estimate)
        ),
        (lambda other: xograph.combine(rows, other), {"other": rows}),
        (xograph.given, {"observation": rows, "values": {"y": 1}}),
        (lambda y: xograph.given(rows, {"y": y}), {"y": 1}),
        (lambda s: xograph.given(xograph.mutate(table, "s"), {"s": s}), {"s": 1}),
        (xograph.equivalent, {"first": plain, "second": plain, "rtol": 1e-9}),
        (xograph.is_innovation, {"observation": plain, "other": plain}),
        (xograph.interaction_graph, {"observations": {"a": plain}}),
        (xograph.compile_tree, {"observations": {"a": plain}, "root": "a"}),
        (models.state_space, {"y": y, **series, "x0": 0, "P0": 1}),
        (models.descriptor, {"y": y, **inputs, "lag": 0}),
        (lambda **given: models.descriptor(y, E=1, **series, boundary=models.Boundary(**given)), {"z": 0, "last": 1}),
        (models.descriptor_2d, {**grid, "A0": 1, "A1": 1, "A2": 1, "A3": 1}),
        (models.roesser, {**grid, "A": np.eye(2), "C": [1, 1], "Q": np.eye(2), "edge_cov": None, "horizontal": 1}),
        (models.fornasini_marchesini, {**grid, "up": 1, "left": 1, "diagonal": 1}),
        (models.nearest_neighbour, {**grid, "up": 1, "down": 1, "left": 1, "right": 1}),
        *((each, {"image": image, "noise": 1, "roughness": 1}) for each in (models.membrane, models.thin_plate)),
        (models.multiscale, {"y": levels, **scales, "P0": 1}),
        (models.quadtree, {"y": [1, np.ones((2, 2))], **scales}),
        (models.pairwise_tree, {"y": y, **law, **tree, "z0": 0}),
        (models.reciprocal, {"y": y, "M0": 3, "Mplus": 1, "H": 1, "V": 1, "Pb": 0, "b": [0, 1]}),
        (models.hidden_markov, {"start": [1], "transition": 1, "log_emission": [[0], [0]], "states": ["on"]}),
        (descriptor.three_block_filter, {"y": y, **inputs}),
        (descriptor.riccati, {"P": 1, "E": 1, **series, "S": 0.5, "steps": 1}),
        (descriptor.steady_state, {"E": 1, **series, "S": 0.5}),
        (detection.parity_test, {"subject": model, "false_alarm": 0.1}),
        (lambda subject, name: detection.signal_test(subject, name), {"subject": model, "name": "x"}),
        (detection.with_nuisance, {"model": model, "effect": {"y": 1}, "name": "d"}),
        (lambda matrix: detection.with_nuisance(model, {"y": matrix}), {"matrix": 1}),
        (detection.glr, {"model": model, "failures": {"bias": failure}, "window": 1, "false_alarm": 0.1}),
        (detection.glr(model, {"bias": failure}).diagnose, {"step": 0}),
        (detection.redundancy, {"model": model, "failure": failure, "onset": 1, "step": 2, "named": "y"}),
        (multiscale.sweeps, {"y": levels, **scales, "P0": 1, "children": 2}),
        (multiscale.steady_filter, {"y": levels, **scales, "children": 2}),
        (multiscale.by_scale, {"values": y, "children": 2}),
        *((each, {**scales, "P0": 1, "scales": 2, "children": 2}) for each in (multiscale.riccati, multiscale.bounds)),
        *((each, {"A": 1, "B": 1, "P0": 1, "scales": 2}) for each in (multiscale.lyapunov, multiscale.upward_model)),
        (multiscale.stationary_covariance, {"A": 0.5, "B": 1}),
        (multiscale.reachability, {"F": 1, "G": 1, "Q": 1, "depth": 1, "children": 2}),
        (multiscale.observability, {"F": 1, "C": 1, "depth": 1, "children": 2}),
        (multiscale.reconstructibility, {"F": 1, "C": 1, "R": 1, "depth": 1, "children": 2}),
        (multiscale.stability, {"A": 1, "p": 2, "children": 2}),
        (multiscale.steady_state, {**scales, "children": 2}),
        (pairwise.generations, {"parents": [-1, 0]}),
        (pairwise.start, {"n": 1, "P0": np.eye(2), "z0": 0}),
        (pairwise.predict, {"generation": first, "parents": [0], **law}),
        (pairwise.update, {"generation": first, "y": 1, "nodes": 0}),
        (pairwise.filter_generations, {"y": y, **law, **tree, "z0": 0}),
        (pairwise.from_hidden, {**series, "P0": 1}),
        (pairwise.markov_test, {"n": 1, **law, **tree}),
        (reciprocal.second_order, {"N": 3, "M0": 3, "Mplus": 1, "Pb": 0, "b": [0, 1]}),
        (reciprocal.from_markov, {"N": 3, "A": 1, "Q": 1, "P0": 1}),
        (reciprocal.classify, {"R": np.eye(3), "dim": 1, "tolerance": 0}),
        (reciprocal.from_covariance, {"R": np.eye(3), "dim": 1, "tolerance": 0}),
        *((each, {"process": ring}) for each in (reciprocal.covariance, reciprocal.markov_part)),
        (reciprocal.green, {"process": ring, "s": 0}),
        (reciprocal.conjugate, {"process": ring, "x": y}),
        (reciprocal.sample, {"process": ring, "seed": 0, "count": 1}),
        (reciprocal.smooth, {"process": ring, "y": y, "H": 1, "V": 1}),
        (reciprocal.interpolate, {"process": ring, "first": 0, "last": 2, "b": [0, 1], "Pb": 0}),
        (ring.model, {"y": y, "H": 1, "V": 1}),
    ]


def crashes(function, arguments):
    for key in arguments:
        for value in WRONG:
            try:
                function(**arguments | {key: value})
            except ModelError:
                pass
            except Exception as error:
                yield f"{function.__name__}({key}={value!r:.30}): {error!r:.90}"


def test_no_argument_crashes_a_public_function(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = []
    for function, arguments in calls():
        function(**arguments)
        found += crashes(function, arguments)
    assert not found, "\n".join(found)
