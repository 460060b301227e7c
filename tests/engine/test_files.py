"""The model file."""

import json
import subprocess
import sys

import pytest

import xograph
from oracles.problems import random_problem
from xoexamples import EXAMPLES
from xograph import ModelError
from xograph.graph import files


def document(variable=(), observation=(), **top):
    gauge = {"name": "gauge", "z": [1, 2], "A": {"level": [[1, 0], [0, 1]]}, "sigma": 1} | dict(observation)
    return json.dumps(
        {"format": "xograph/1", "variables": [{"name": "level", "dim": 2} | dict(variable)], "observations": [gauge]}
        | top
    )


def answer(model):
    return xograph.solve(model).to_dict()


def test_a_broken_file_is_refused_by_name(broken_file):
    path, words = broken_file
    with pytest.raises(ModelError) as refusal:
        xograph.load(path)
    assert all(word in str(refusal.value) for word in words)


@pytest.mark.parametrize("which", [*EXAMPLES, *range(8)])
def test_saving_and_loading_changes_nothing(which, tmp_path):
    model = EXAMPLES[which].build() if which in EXAMPLES else random_problem(which).model()
    xograph.save(model, tmp_path / "model.json")
    again = xograph.load(tmp_path / "model.json")
    assert answer(again) == answer(model) and xograph.dumps(again) == xograph.dumps(model)
    assert [path.name for path in tmp_path.iterdir()] == ["model.json"]


def test_a_file_of_format_1_opens_whole(cases):
    """The fixture uses every key of the format, and keys of other programs. It must never be edited."""
    text = (cases / "every-key.json").read_text(encoding="utf-8")
    model = xograph.loads(text)
    assert json.loads(xograph.dumps(model)) == json.loads(text)
    assert xograph.solve(model).means("x").ravel() == pytest.approx([1, 2, 4])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_as_windows_saves_them(encoding):
    text = "\r\n" + json.dumps(json.loads(document(title="温度 é")), indent="\t", ensure_ascii=False).replace(
        "\n", "\r\n"
    )
    assert xograph.dumps(xograph.loads(text.encode(encoding))) == xograph.dumps(xograph.loads(text))


def test_harmless_shorthand():
    full = document(observation={"z": [1], "A": {"level": [[1, 0]]}, "sigma": [2]})
    assert answer(xograph.loads(document({"dim": 2.0}, {"z": 1, "A": {"level": [1, 0]}, "sigma": 2}))) == answer(
        xograph.loads(full)
    )
    missing = answer(xograph.loads(document(observation={"z": [1, None]})))
    assert answer(xograph.loads(document(observation={"z": [1, float("nan")]}))) == missing


FAMILY = {"name": "y", "shape": [2], "z": [[1], [2]], "sigma": 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("[1, 2]", "not a model"),
        ("year,flow\n1,2", "starts with 'year,flow'"),
        ("[" * 100_000, "nested too deeply"),
        (b"PK\3\4...", "zip or office"),
        ('{"title":\n"é"}'.encode("cp1252"), "line 2 is not Unicode"),
        (document()[:-1], "ends too early"),
        (document()[:-1] + ",}", "Remove the comma"),
        (document().replace('"gauge"', "'gauge'"), "double quotes"),
        (document().replace('"sigma": 1', '"sigma": 1, "sigma": 2'), "In 'gauge' the key 'sigma' appears twice"),
        (document().replace('"sigma": 1', '"sigma": 1' + "0" * 400), "'gauge': sigma has an infinite or huge"),
        (document().replace('"sigma": 1', '"sigma": 1' + "0" * 5000), "thousands of digits"),
        (document().replace('"observations"', '"Observation"'), "Did you mean 'observations'"),
        (document(variables={"level": 2}), "needs a list of variables"),
        (document(variables=["level"]), "Variable number 1 is 'level'"),
        (document(title=7), "title is 7"),
        (document({"name": ""}), "Variable number 1 has an empty name"),
        (document({"name": "\ud800"}), "half of a character"),
        (document({"dim": True}), "'level': dim is True"),
        (document({"dim": 10**9}), "'level': dim is 1000000000"),
        (document({"states": ["a"]}), "'level' has both states and a dim"),
        (document({"position": [1]}), "'level': position"),
        (document({"shape": [3]}), "'level' is a family"),
        (document(observation={"z": [1, "2,5"]}), "'gauge': z holds '2,5'"),
        (document(observation={"z": [1, True]}), "'gauge': z holds True"),
        (document(observation={"z": [1, float("inf")]}), "'gauge': z has an infinite"),
        (document(observation={"z": [1, 2, 3]}), "'gauge': A\\['level'\\] is 2 x 2. Give it 3 rows"),
        (document(observation={"A": {"level": [[1, 0], [1]]}}), "'gauge': the rows of A\\['level'\\] are uneven"),
        (document(observation={"A": {"level": [[1, None], [0, 1]]}}), "'gauge': A\\['level'\\] has a null"),
        (document(observation={"A": [[1, 0], [0, 1]]}), "'gauge': A must give a matrix for each variable"),
        (document(observation={"sigma": [1, 1, 1]}), "'gauge': sigma is a list of 3"),
        (document(observation={"covariance": [[1, 0], [0, 1]]}), "Did you mean 'cov'"),
        (document(observation={"sigma": None, "G": [[1]]}), "'gauge': G is 1 x 1"),
        (
            document(observations=[FAMILY | {"terms": [{"variable": "level", "index": [0, 1], "A": [[1, 0]]}]}]),
            "'y'.*from 0 to 0",
        ),
        (document(observations=[FAMILY]), "'y' has no \"terms\""),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_input_names_its_place_and_cure(text, words):
    with pytest.raises(ModelError, match=words):
        xograph.loads(text)


def test_no_wrong_type_anywhere_escapes_as_another_error(cases):
    original, tried = json.loads((cases / "every-key.json").read_text(encoding="utf-8")), 0

    def places(node):
        for key in range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ():
            yield node, key
            yield from places(node[key])

    for holder, key in list(places(original)):
        kept = holder[key]
        for wrong in None, True, -1, 0.5, "x", [], [[]], {}, [{"a": 1}], [[[[1]]]]:
            holder[key] = wrong
            try:
                json.dumps(answer(xograph.loads(json.dumps(original))), allow_nan=False)
            except ModelError:
                tried += 1
        holder[key] = kept
    assert tried > 500


def test_paths_and_limits(tmp_path, monkeypatch):
    model, path = xograph.loads(document()), tmp_path / "model.json"
    for wrong in path, tmp_path:
        with pytest.raises(ModelError, match="Cannot read"):
            xograph.load(wrong)
    with pytest.raises(ModelError, match="Cannot write"):
        xograph.save(model, tmp_path / "absent" / "model.json")
    xograph.save(model, path)
    monkeypatch.setattr(files, "MAX_BYTES", 10)
    for action in lambda: xograph.load(path), lambda: xograph.save(model, path):
        with pytest.raises(ModelError, match="over the limit"):
            action()
    assert path.read_text() == xograph.dumps(model)


def test_a_small_solve_imports_neither_the_compiler_nor_the_studio(cases):
    program = (
        "import sys, xograph, xoexamples; xograph.solve(xoexamples.EXAMPLES['nile'].build());"
        "print({'numba', 'panel', 'bokeh', 'holoviews', 'xostudio'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
