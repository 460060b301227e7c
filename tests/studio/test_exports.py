"""Exported scripts rebuild their models; tables and pictures keep users' text as text."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xograph
from xoexamples import EXAMPLES
from xograph import Model, ModelError
from xostudio.graphs.exports.script import python_script
from xostudio.graphs.exports.table import estimates_csv
from xostudio.graphs.exports.tikz import Box, Edge, Node, tikz_picture

FILES = [
    path
    for path in sorted((Path(__file__).parents[1] / "cases").glob("*.json"))
    if ".expected" not in path.name and b'"states"' not in path.read_bytes()
]
NAMES = [
    *["<img src=x onerror=alert(1)>", "=1+1", "a_b$\\x", "温度", 'say "hi"', "it's", "two\nlines", "{0}", "100%"],
    *["lambda", "None", "model", "np", "print", "sum", "range", "name", "__debug__", "a b", "a_b", "\ufb01", "fi", "2"],
    *['"""', "-x", " @x", "\t+x", "a;=1", "🙂\u2028\x7f\x1b", "q[3]", "long " * 40],
]


def named_model():
    model = Model(NAMES[0], " ".join(NAMES))
    for k, name in enumerate(NAMES):
        model.observe(model.variable(name, label=name, time_label=name), -k - 0.5, sigma=2, name=name)
    return model


def run(script):
    space = {}
    exec(compile(script.encode(), "exported.py", "exec"), space)
    return space["model"], space["solution"]


def content(model):
    document = json.loads(xograph.dumps(model))
    variables = [
        [entry.get(key) for key in ("name", "dim", "states", "shape", "label", "times", "time_label")]
        for entry in document["variables"]
    ]
    observations = [
        [
            entry.get(key)
            for key in ("name", "shape", "z", "A", "terms", "sigma", "cov", "G", "over", "table", "log_table")
        ]
        for entry in document["observations"]
    ]
    return model.title, model.note, variables, observations


def check_rebuilt(model, **settings):
    rebuilt, solution = run(python_script(model, **settings))
    assert content(rebuilt) == content(model)
    expected = xograph.solve(model, **settings)
    assert (solution.method, solution.tree.nodes) == (expected.method, expected.tree.nodes)
    for name in model.variable_names:
        assert solution[name].to_dict().get("state") == expected[name].to_dict().get("state")
        assert_allclose(solution[name].mean, expected[name].mean, rtol=1e-9, atol=1e-12)
        assert_allclose(solution[name].covariance, expected[name].covariance, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("name", EXAMPLES)
def test_scripts_rebuild_the_examples(name):
    example = EXAMPLES[name]
    check_rebuilt(example.build(), method=example.method, strategy=example.strategy, root=example.root)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_scripts_rebuild_the_cases(path):
    check_rebuilt(xograph.load(path))


@pytest.mark.parametrize("seed", range(40))
def test_scripts_rebuild_random_families(seed):
    rng, model = np.random.default_rng(seed), Model()
    line, grid = (
        model.variable("line", 2, shape=6, times=np.arange(6) * rng.choice([2, 0.1])),
        model.variable("grid", shape=(3, 4)),
    )
    one = model.variable("one", 2)
    choices = [
        [line[4], grid[1, 2], one],
        [line[1:2], grid[2, 3:], one],
        [
            line[::2],
            line[:2:-1],
            line[[4, 0, 1]],
            grid[:, 1],
            grid[0, 1:],
            grid[[0, 2, 1], [1, 1, 3]],
            one.spread((3,)),
        ],
        [grid[1:, :-1], grid[:-1, :0:-1], line[np.arange(6).reshape(2, 3)], line[2].spread((2, 3))],
        [line[:0], grid[0, :0], one.spread((0,))],
    ]
    for options in choices:
        picked = [options[k] for k in rng.permutation(len(options))[: rng.integers(1, 4)]]
        shape, rows = np.broadcast_shapes(*(x.shape for x in picked)), int(rng.integers(1, 4))
        terms = [rng.choice([0, 0, 1, -1, 1 / 3], (*shape * rng.integers(2), rows, x.dim)) @ x for x in picked]
        z = rng.choice([0, 1e-7, -2.5, np.nan], (*shape, rows))
        stack = (int(np.prod(shape)),) if shape and rng.integers(2) and 0 not in shape else ()
        G = rng.normal(size=(*stack, rows, rows + 1))
        noises = [{"sigma": abs(G[..., 0])}, {"G": G}, {"cov": G @ G.swapaxes(-1, -2)}, {"sigma": 0.5}]
        model.observe(sum(terms), z, **noises[rng.integers(4)])
    check_rebuilt(model)


def test_scripts_rebuild_odd_models():
    check_rebuilt(Model())
    check_rebuilt(named_model(), root="two\nlines")
    observations = [
        {"name": "loose", "z": [1, None], "A": {}, "sigma": 1},
        {"name": "zero", "z": [1, 2, 3], "A": {"x0": [[0], [0], [0]], "x1": [[1], [0], [0]]}, "sigma": 1},
        {"name": "no noise", "z": [1], "A": {"x2": [[1]]}, "G": [[]]},
        {"name": "no rows", "z": [], "A": {"x3": []}, "sigma": 1},
        {"name": "wide", "z": [1], "A": {f"x{k}": [[k - 2]] for k in range(30)}, "sigma": 1},
    ]
    variables = [{"name": f"x{k}", "dim": 1} for k in range(30)]
    check_rebuilt(
        xograph.loads(json.dumps({"format": "xograph/1", "variables": variables, "observations": observations}))
    )


def test_scripts_read_as_a_person_would_write_them():
    model = Model()
    x1, x2, x = model.variable("x1"), model.variable("x2"), model.variable("x", shape=9)
    model.observe(x2 - x1, 1.2, sigma=0.3, name="o4")
    model.observe(x[1:] - 0.9 * x[:-1], sigma=1, name="step")
    lines = python_script(model).splitlines()
    assert 'model.observe(x2 - x1, 1.2, sigma=0.3, name="o4")' in lines
    assert 'model.observe(x[1:] - 0.9 * x[:-1], sigma=1, name="step")' in lines
    with pytest.raises(ModelError, match="Did you mean 'rts'"):
        python_script(model, method="rst")


def test_groups_become_the_strategy():
    model = Model()
    a, b, c = (model.variable(name) for name in NAMES[:3])
    for expression in a, a - b, b - c, c - a:
        model.observe(expression, 1, sigma=1)
    groups = [NAMES[1:3]], [["o2", "o4"]]
    solution = run(python_script(model, strategy="by hand", root=NAMES[0], groups=groups))[1]
    expected = xograph.merge_nodes(model, variables=groups[0], observations=groups[1]).rooted_at(NAMES[0])
    assert solution.tree.nodes == expected.nodes


def test_a_script_prints_on_an_ascii_console(tmp_path):
    (tmp_path / "exported.py").write_text(python_script(named_model()), "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, tmp_path / "exported.py"], capture_output=True, env=environment, check=True)
    assert rb"\u6e29\u5ea6 = -3.5 +/- 2" in done.stdout


def table(model):
    data = estimates_csv(model, xograph.solve(model))
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_the_table_has_every_component_in_full():
    model = Model()
    x, v = model.variable("x", shape=2, times=[1990, 1990.5]), model.variable("v", 2)
    model.observe(x, [-1 / 3, 2], sigma=0.5)
    model.observe(v[0], 3, sigma=0)
    header, first, second, *rest = table(model)
    assert header == ["variable", "component", "time", "status", "estimate", "sd", "lower_95", "upper_95"]
    assert first[:6] == ["x[0]", "0", "1990", "estimated", repr(-1 / 3), "0.5"]
    assert_allclose([float(cell) for cell in second[6:]], [1.020018, 2.979982], rtol=1e-6)
    assert rest == [["v", "0", "", "exact", "3", "0", "3", "3"], ["v", "1", "", "unknown", "", "", "", ""]]
    model.observe(v[0], 4, sigma=0)
    assert {tuple(row[3:]) for row in table(model)[1:]} == {("unknown", "", "", "", "")}
    assert table(Model()) == [[column for column in header if column != "time"]]


def test_no_name_becomes_a_formula():
    for name, row in zip(NAMES, table(named_model())[1:], strict=True):
        assert row[0] == ("'" + name if name.lstrip()[0] in "=+-@" else name)
        assert re.fullmatch(r"-\d+\.5", row[3])


def picture(text):
    return text.split("\n]\n")[1].split("\\end{tikzpicture}")[0].splitlines()


def test_the_picture_is_drawn_in_layers_with_its_own_styles():
    nodes = [Node("x[3]", "x", 0, 0, "exact"), Node("a long name", "o", 90, 60)]
    text = tikz_picture(nodes, [Edge((0, 0), (90, 60), fill=True)], [Box("x", 0, 0, 60, 60)])
    assert [line.strip() for line in picture(text)] == [
        r"\draw[fill link] (0.5, 1) -- (2, 0);",
        r"\draw[x group] (0, 1.5) rectangle (1, 0.5);",
        r"\node[x node, exact] at (0.5, 1) {$x_{3}$};",
        r"\node[o node] at (2, 0) {};",
        r"\node[long name] at (2, -0.383) {a long name};",
    ]
    for style in "fill link", "x group", "x node", "exact", "o node", "long name":
        assert f"  {style}/.style" in text.split(r"\begin{tikzpicture}")[1]
    assert picture(tikz_picture([], [])) == []


@pytest.mark.parametrize(
    "name", [*(name for name in NAMES if name != "q[3]"), r"}\input{a}", "^^5c", "#1&~"], ids=ascii
)
def test_names_stay_text_in_tex(name):
    text = tikz_picture([Node(name, "x", 0, 0)], [])
    label = re.fullmatch(r"  \\node\[.*?\] at \(.*?\) \{(.*)\};", picture(text)[-1])[1]
    assert not re.search(r"[\\{}$%#&^_~]", re.sub(r"\\[#$%&_{}]|\\(text[a-z]+|dots)\{(\\char34)?\}", "", label))
    assert ("fontspec" in text) == (max(label) > "ÿ")


def test_a_long_chain_stays_within_tex_dimensions():
    text = tikz_picture([Node(f"x{k}", "x", 1e6 + 180 * k, -1e6) for k in range(300)], [])
    assert max(abs(float(n)) for pair in re.findall(r"at \((\S+), (\S+)\)", text) for n in pair) < 500


@pytest.mark.parametrize("node", [Node("a", "y", 0, 0), Node("a", "x", 0, 0, "red"), Node("a", "x", np.nan, 0)])
def test_a_bad_node_is_refused(node):
    with pytest.raises(ModelError):
        tikz_picture([node], [])
