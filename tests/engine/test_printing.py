"""Models, solutions, estimates and trees at a prompt and in a notebook."""

from xml.etree import ElementTree

import numpy as np
import pytest

import xograph

MARKUP = "<img src=x onerror=alert(1)>&\x1b[2J"


def cells(thing):
    """The rows of its HTML tables."""
    return [[cell.text or "" for cell in row] for row in ElementTree.fromstring(thing._repr_html_()).iter("tr")]


def test_a_model_lists_its_relations():
    model = xograph.Model("Mixed", "A note.")
    a, v = model.variable("a"), model.variable("v", 2, label="Metres")
    model.observe(2 * a - v[1], 3, sigma=0.5, name="sum")
    model.observe(v, [1, np.nan], sigma=0, name="pin")
    model.weigh([model.variable("sky", states=["rain", "sun"])], [1, 3], name="odds")
    assert str(model).splitlines() == [
        "Model('Mixed': 3 variables, 3 observations)",
        "",
        "A note.",
        "",
        "variable  size              label",
        "a         1",
        "v         2                 Metres",
        "sky       one of rain, sun",
        "",
        "observation  of              z      noise",
        "sum          2 a + [0 -1] v  3      sigma 0.5",
        "pin          v               [1 ?]  exact",
        "odds         sky                    table 2",
    ]
    assert ["sky", "estimated", "sun", f"{np.log(3):.6g}"] in cells(xograph.solve(model))


def test_what_is_unknown_gets_no_number(cases):
    solution = xograph.solve(xograph.load(cases / "exact-unknown-estimated.json"))
    expected = [["exact", "4", "0"], ["estimated", "3.00", "2.00"], ["unknown", "-", "-"]]
    assert [row[1:] for row in cells(solution)[1:]] == [row[1:] for row in cells(solution["x"])[1:]] == expected
    assert str(solution["x"]) == "(exactly 4, 3.00 ± 2.00, unknown)" and "1 free direction" in str(solution)
    broken = xograph.solve(xograph.load(cases / "contradiction.json"))
    assert str(broken).endswith("conflicts: first, second") and not cells(broken)


def test_the_digits_follow_the_error():
    rng = np.random.default_rng(0)
    for mean in rng.normal(size=200) * 10 ** rng.uniform(-2, 9, 200):
        sd = 10 ** rng.uniform(-30, 30)
        estimate = xograph.estimate(xograph.Observation(mean * sd, {"x": 1}, sigma=sd))
        printed = np.array(str(estimate).split(" ± "), float)
        assert abs(printed / sd - (mean, 1)).max() <= 0.0051


def test_every_case_prints_and_names_stay_text(cases):
    named = xograph.Model(MARKUP, MARKUP)
    named.observe(named.variable(MARKUP, label=MARKUP), 1, sigma=1, name=MARKUP)
    named.weigh([named.variable("s", states=[MARKUP])], [1])
    named.variable("none", shape=0)
    models = [xograph.load(path) for path in cases.glob("*.json") if "expected" not in path.name]
    for model in [xograph.Model(), named, *models]:
        solution = xograph.solve(model)
        for thing in model, solution, solution.tree, *(solution[name] for name in model.variable_names):
            tags = {element.tag for element in ElementTree.fromstring(thing._repr_html_()).iter()}
            assert tags <= {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
            assert "\x1b" not in str(thing) and "nan " not in str(thing).replace("margin nan", "")
            assert "\n" not in repr(thing) or isinstance(thing, xograph.Estimate)
    assert cells(xograph.solve(named))[1][0] == MARKUP.replace("\x1b", "\\x1b")


@pytest.mark.parametrize(("count", "dim"), [(20_000, 1), (2, 60)])
def test_a_large_model_prints_briefly(count, dim):
    model = xograph.Model("t" * 5000, "n" * 5000)
    x = model.variable("x" * 150, dim, shape=count)
    model.observe(x, np.ones((count, dim)), sigma=2)
    for k in range(100):
        model.observe(model.variable(f"v{k}"), k, sigma=1)
    solution = xograph.solve(model)
    for thing in model, solution, solution.tree, solution[model.variable_names[0]]:
        assert len(str(thing).splitlines()) < 70 and len(str(thing)) < 8000 and len(thing._repr_html_()) < 20_000
    assert cells(solution)[-1] == ["v99", "estimated", "99.00", "1.00"]
