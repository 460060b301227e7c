"""Typed and pasted text gives the numbers that were meant, or a refusal that says why."""

import json
import random
import time
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from xograph import Model, ModelError
from xostudio.readers.combination import read_combination, written
from xostudio.readers.matrix import MAX_LETTERS, matrix_text, read_matrix

NAN, ANY = np.nan, (None, None)
NAMES = [
    *["<img src=x onerror=alert(1)>", "=1+1", "a_b$\\x", "温度", 'say "hi"', "it's", "two\nlines", "two\\nlines"],
    *["{0}", "100%", "lambda", "a-b", "a b", '"a b"', " a", "2", "1e3", "-", "(", "a\\", "q[3]", "\u2028z", "🙂"],
]


def same(actual, expected):
    assert_array_equal(actual, np.array(expected, float), strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "[1 -2; 0.5 4]",
        "[1, -2; .5, 4];",
        "[1,-2;0.5,4;]",
        "1 -2; 1/2 4",
        "1 -2;\n1 / 2 4",
        "\n  1  \u22122\n\n  5e-1  +4.\n",
        "[1 -2\n 0.5 4]",
        "1,-2\r\n0.5,4\r\n",
        "[[1, -2], [0.5, 4],]",
        "[[1,-2],[0.5,4]]",
        "((1, -2), (0.5, 4))",
        "[1, -2]\n[0.5, 4]",
        "[[ 1.  -2. ]\n [ 0.5  4. ]]",
        "array([[ 1. , -2. ],\n       [ 0.5,  4. ]], dtype=float32)",
        "np.array([[np.int64(1), -2], [np.float64(0.5), 4]])",
        "\ufeff1\t-2\r\n0,5\t4\r\n",
        "1\xa0\t\xa0-2\r5,0E-01\t4",
        "1\xa0-2\n0.5\xa04",
        "1;-2\n0,5;4\n",
    ],
)
def test_every_notation_gives_the_same_matrix(text):
    same(read_matrix(text), [[1, -2], [0.5, 4]])
    same(read_matrix(text.strip("\n"), missing=True, shape=(2, 2)), [[1, -2], [0.5, 4]])


@pytest.mark.parametrize(
    ("text", "shape", "expected"),
    [
        ("0,5", (1, 1), [[0.5]]),
        ("[0,5]", (1, 1), [[0.5]]),
        ("1,0", (1, 2), [[1, 0]]),
        ("1,0", (2, 1), [[1, 0]]),
        ("1,234", (None, 2), [[1, 234]]),
        ("0,234", (1, 1), [[0.234]]),
        ("1,05", ANY, [[1.05]]),
        ("1,2,3", ANY, [[1, 2, 3]]),
        ("[1,0;0,1]", ANY, [[1, 0], [0, 1]]),
        ("[1,0;0,1]", (2, 1), [[1], [0.1]]),
        ("0,5 1,5", (1, 2), [[0.5, 1.5]]),
        ("0,5; 1,5", (1, 2), [[0.5], [1.5]]),
        ("0,5\n2\n", (None, 1), [[0.5], [2]]),
        ("1,234\t0,5", ANY, [[1.234, 0.5]]),
        ("1,234.5\t1,000,000", ANY, [[1234.5, 1e6]]),
        ("1.234,5\t2\u202f000,25", ANY, [[1234.5, 2000.25]]),
        ("1,5/2", (1, 1), [[0.75]]),
        ("[[1,5],[2,5]]", (2, 1), [[1, 5], [2, 5]]),
        ("1 2 3", (1, 1), [[1, 2, 3]]),
    ],
)
def test_the_expected_shape_settles_commas(text, shape, expected):
    same(read_matrix(text, shape=shape), expected)


@pytest.mark.parametrize("word", ["?", "null", "None", "NaN", "nan", "NA", "n/a", "#N/A", "-", ""])
@pytest.mark.parametrize("form", ["1\t{}\t3", "[1, {}, 3]", "1\r\n{}\r\n3\r\n"])
def test_only_readings_may_be_missing(word, form):
    same(read_matrix(form.format(word), missing=True).ravel(), [1, NAN, 3])
    with pytest.raises(ModelError, match=r"(Row|column) 2.*missing"):
        read_matrix(form.format(word))


def test_empty_cells_at_the_edges_keep_their_places():
    same(read_matrix("\t1\r\n2\t\r\n\t\r\n", missing=True), [[NAN, 1], [2, NAN], [NAN, NAN]])
    same(read_matrix("\r\n1\r\n\r\n", missing=True), [[NAN], [1], [NAN]])
    same(read_matrix("", missing=True), [[NAN]])


@pytest.mark.parametrize(
    ("text", "shape", "words"),
    [
        ("1,234", (1, 1), "Write 1.234 or 1234"),
        ("1,000", ANY, "Write 1.000 or 1000"),
        ("1,234\t5", ANY, "Row 1, column 1"),
        ("0,5", ANY, "Write 0.5 for one"),
        ("0,5", (1, None), "Write 0.5 for one"),
        ("[0,5 1,5]", ANY, "Write 0.5 for one"),
        ("[0,5, 1,5]", ANY, "Write 0.5 for one"),
        ("1.234\t0,5", ANY, "one decimal mark"),
        ("1\xa0234", ANY, "one number or two"),
        ("1 000", ANY, "one number or two"),
        ("1\t0 0\t1", ANY, "column 2"),
        ("[1 0; 0 1; 2]", ANY, "Row 3 has 1 number,"),
        ("[1,0;1]", (2, None), "Row 2 has 1 number,"),
        ("[1 -inf]", ANY, "infinite"),
        ("1e999", ANY, "too large"),
        ("1e-999", ANY, "too small"),
        ("1/0", ANY, "zero"),
        ("[0 1 ... 8 9]", ANY, "left out"),
        (" ", ANY, "no number"),
        *[(text, ANY, "brackets") for text in ["[1 2", "[1 2]'", "[[[1]]]", "[[1], 2]", "[[1;2],[3;4]]", "(5)"]],
        *[(text, ANY, "not a number") for text in ["1-2", "1_000", "2²", "5%", "1/2/2024", "1.2.3", "1 - 2", "=1+1"]],
    ],
)
def test_a_refusal_names_the_cause(text, shape, words):
    with pytest.raises(ModelError, match=words):
        read_matrix(text, shape=shape)


def test_matrices_survive_every_way_of_writing_them():
    assert [matrix_text(a) for a in (0.5, [1, -1], np.eye(2), [NAN, 1e-7], -0.0)] == (
        ["0.5", "[1 -1]", "[1 0; 0 1]", "[? 1e-7]", "0"]
    )
    for shape in (1, 0), (3, 0):
        assert read_matrix(matrix_text(np.zeros(shape))).shape == shape
    rng = np.random.default_rng(0)
    for trial in range(150):
        shape = tuple(rng.integers(1, [4, 12]).tolist())
        matrix = rng.normal(size=shape) * 10.0 ** rng.integers(-300, 300, shape)
        matrix = matrix if trial % 2 else rng.integers(-999, 999, shape) / 4
        matrix[rng.random(shape) < 0.1] = NAN
        sheet = "".join("\t".join(map(str, row)) + "\r\n" for row in matrix.tolist())
        compact = json.dumps(matrix.tolist(), separators=(",", ":"))
        same(read_matrix(matrix_text(matrix), True), matrix)
        for text in compact, sheet, sheet.replace(".", ",").replace("nan", ""), sheet.replace("\t", ","):
            same(read_matrix(text, True, shape=shape), matrix)
        for text in repr(matrix), str(matrix), repr(matrix[0]):
            assert_allclose(read_matrix(text, True)[0], matrix[0], rtol=1e-7)


def test_a_row_that_numpy_wrapped_is_one_row():
    same(read_matrix(str(np.arange(50) / 4)), [np.arange(50) / 4])


@pytest.mark.parametrize("piece", ["1", " ", "[", "(", "1,", "1,\n", "array(", "np.float64(", "; ", "1\xa0"])
def test_long_text_is_dealt_with_quickly(piece):
    start = time.process_time()
    for text in piece * 30_000 + "x", f"[{piece * 30_000}x]", piece * (MAX_LETTERS + 1):
        with pytest.raises(ModelError) as caught:
            read_matrix(text)
        assert len(str(caught.value)) < 250
    assert time.process_time() - start < 2


@pytest.fixture(scope="module")
def model():
    model = Model()
    for name in ["x0", "x1", "x2", "e1", "a", "b", *NAMES[:11]]:
        model.variable(name)
    model.variable("v", 2)
    model.variable("x", 2, shape=4)
    model.variable("my grid", shape=(2, 3))
    model.observe(model["x0"], sigma=1, name="gauge")
    return model


def coefficients(model, expression):
    model = model.copy()
    model.observe(expression, sigma=1, name="asked")
    observation = model.observation("asked")
    return {name: np.squeeze(A).tolist() for name, A in observation.A.items()}, (-observation.z).tolist()


@pytest.mark.parametrize(
    ("text", "expected", "constant"),
    [
        ("x2 \u2212 x0", {"x2": 1, "x0": -1}, [0]),
        ("2*x1 + 0.5 x2", {"x1": 2, "x2": 0.5}, [0]),
        ("(x1 + x2)/2", {"x1": 0.5, "x2": 0.5}, [0]),
        ("1/4x1 - -2(x2 - 1e-1)", {"x1": 0.25, "x2": 2}, [-0.2]),
        ("3 - x1 × 2", {"x1": -2}, [3]),
        ("x[3] - x[0]", {"x[3]": [[1, 0], [0, 1]], "x[0]": [[-1, 0], [0, -1]]}, [0, 0]),
        ("v[1] + x[3][0]", {"v": [0, 1], "x[3]": [1, 0]}, [0]),
        ("(v - x[1])[0]", {"v": [1, 0], "x[1]": [-1, 0]}, [0]),
        (
            'my grid[1, 2] - 2 "my grid"[0,0] + “my grid[0,1]”',
            {f"my grid[{k}]": c for k, c in [("1,2", 1), ("0,0", -2), ("0,1", 1)]},
            [0],
        ),
        ('2 温度-=1+1+"a_b$\\x"', {"温度": 2, "=1+1": -1, "a_b$\\x": 1}, [0]),
    ],
)
def test_combinations(model, text, expected, constant):
    expression = read_combination(text, model)
    assert expression.shape == ()
    assert coefficients(model, expression) == (expected, constant)


def test_any_name_reads_back():
    model = Model()
    for name in ["a", "b", *NAMES]:
        model.variable(name)
        model.variable(name + "s", shape=2)
    for name in model.variable_names:
        assert written(name).isprintable()
        assert coefficients(model, read_combination(written(name), model))[0] == {name: 1}
        assert coefficients(model, read_combination(f"3.0 * ({written(name)})/4", model))[0] == {name: 0.75}
    for name in set(NAMES) - {" a", "\u2028z", '"a b"'}:
        assert coefficients(model, read_combination(name, model))[0] == {name: 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *[(text, r"family.*'x\[0\]' to 'x\[3\]'") for text in ["x", "x[4]", "x[-1]", "x[1:3]", "x[1,0]"]],
        *[(text, "no variable. Name") for text in ["", "1 + 2"]],
        *[(text, "too large") for text in ["1e999 x1", "1e100*x1*1e100", "x1/1e-320"]],
        *[(text, "nests") for text in ["(" * 900 + "x1" + ")" * 900, "-" * 900 + "x1"]],
        *[(text, "out of place") for text in ["x1 x2", "2 3 x1", "x1)", "x1^2", "0,5 x1", "x1 = 2"]],
        ("x1*x2", "product of unknowns"),
        ("1/x1", "divides by an unknown"),
        ("x1/(1 - 1)", "divides by zero"),
        ("x1 + v", "'v' has 2 components"),
        ("v[2]", r"\[0\] to \[1\]"),
        ("x10", "no variable 'x10'. Did you mean"),
        ("x3", r"Did you mean 'x\[3\]'"),
        ("gauge", "is an observation"),
        ("2e1 + x1", "a number or a product"),
        ("(x1", "never closed"),
        ('"x1', "never closed"),
        ("x1 +", "ends too early"),
        ("x1 + " * 500, "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_combination_is_explained(model, text, words):
    with pytest.raises(ModelError, match=words):
        read_combination(text, model)


def test_stray_text_raises_nothing_but_model_errors(model):
    rng = random.Random(0)
    pieces = [*'0123,,..;;[]()/*+-e"\\ \t\n\xa0?', "x1", "x", "v", "000", "array(", *NAMES[:4]]
    for _ in range(5000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        with suppress(ModelError):
            matrix = read_matrix(text, rng.random() < 0.5, shape=rng.choice([ANY, (1, 1), (None, 2)]))
            assert matrix.ndim == 2
            assert not np.isinf(matrix).any()
        with suppress(ModelError):
            assert read_combination(text, model).shape == ()
