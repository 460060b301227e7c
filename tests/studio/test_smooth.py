"""`xograph smooth`."""

import io
import re
import subprocess
import sys

import numpy as np
import pytest
from statsmodels.tsa.statespace.structural import UnobservedComponents

from xoexamples.nile import flows
from xostudio.cli import main
from xostudio.graphs.exports.table import series_csv


@pytest.fixture
def smooth(capsys, monkeypatch):
    def run(*arguments, text=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        try:
            status = main(["smooth", *map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def numbers(out):
    assert out.startswith("time,observed,estimate,sd\n")
    return np.genfromtxt(io.StringIO(out), delimiter=",", skip_header=1, ndmin=2).T


def peer(values, reading, level):
    result = UnobservedComponents(values, "llevel", use_exact_diffuse=True).smooth([reading, level])
    return result.smoothed_state[0], np.sqrt(result.smoothed_state_cov[0, 0])


def test_the_nile_is_fitted_smoothed_and_forecast(smooth):
    status, out, err = smooth("nile", "--forecast", 3)
    levels = [float(each) for each in re.search(r"reading=(\S+) level=(\S+)", err).groups()]
    assert status == 0 and levels == pytest.approx([15099, 1469.1], rel=1e-3)
    values = np.append(flows()[1], [np.nan] * 3)
    np.testing.assert_allclose(numbers(out), [np.arange(1871, 1974), values, *peer(values, *levels)], rtol=1e-5)


def test_skipped_months_are_gaps_and_a_messy_file_prints_the_same(smooth, tmp_path):
    fixed = ("--fix", "reading=4", "--fix", "level=2")
    _, out, _ = smooth("-", *fixed, text="month,y\n2020-01,1000.5\n2020-02,1003\n2020-06,1009\n")
    mean, sd = peer([1000.5, 1003, np.nan, np.nan, np.nan, 1009], 4, 2)
    np.testing.assert_allclose(numbers(out)[2:], [mean[[0, 1, 5]], sd[[0, 1, 5]]])
    messy = tmp_path / "Höhe.csv"
    messy.write_text("Pegel\n\nMonat;Höhe;Tiefe\nJuni 2020;1.009;1\nFeb 2020;1.003;2\nJan 2020;1.000,5;4\n", "utf-16")
    status, nothing, err = smooth(messy, *fixed)
    assert (status, nothing) == (2, "") and "Höhe.csv: Several columns" in err and "--column Tiefe" in err
    assert smooth(messy, *fixed, "--column", "höhe", "--separator", ";")[:2] == (0, out)


def test_a_long_column_name_changes_nothing(smooth):
    rows, name = "1871,1120\n1872,1160\n1873,963\n1874,1210\n", "Annual flow of the Nile at Aswan " * 10
    status, out, _ = smooth("-", text=f"year,{name}\n{rows}")
    assert (status, out) == smooth("-", text=f"year,flow\n{rows}")[:2] and len(numbers(out)[0]) == 4


def test_a_constant_series_is_exact(smooth):
    status, out, err = smooth("-", text="5\n5\n5\n5\n")
    assert status == 0 and numbers(out)[2:].tolist() == [[5] * 4, [0] * 4] and "every variance is zero" in err


def test_what_is_not_estimable_gets_no_number(smooth):
    fixed = ("--fix", "reading=4", "--fix", "level=1", "--fix", "slope=1")
    _, out, _ = smooth("-", "--model", "trend", "--forecast", 1, *fixed, text="year,y\n1871,7\n")
    assert out.splitlines()[1:] == ["1871,7,7,2", "1872,,,"]


@pytest.mark.parametrize(
    ("arguments", "text", "status", "words"),
    [
        (["-"], "year,y\n1871,7\n", 2, "--fix reading=... --fix level=..."),
        (["-"], "year,y\n1871,\n1872,NA\n", 2, "Every value in 'y' is missing"),
        (["-"], "d,y\n03/04/2020,1\n04/04/2020,2\n", 2, "--dates dmy (day first: 3 April 2020) or --dates mdy"),
        (["-"], "t,y\n1,\x1b]0;x\x07\n2,5\n3,6\n", 2, "--strays skip"),
        (["nowhere.csv"], "", 2, "name a sample: nile, co2"),
        (["nile", "--period", "12"], "", 2, "--period needs --model season or cyclic"),
        (["nile", "--model", "season", "--period", "nan"], "", 2, "The period is nan"),
        (["nile", "--fix", "levle=1"], "", 2, "Did you mean 'level'?"),
        (["nile", "--fix", "level"], "", 2, "as in reading=100"),
        (["nile", "--forecast", "-1"], "", 2, "The forecast is -1"),
        (["nile", "--fix", "level=0", "--fix", "reading=0"], "", 3, "contradict"),
    ],
)
def test_a_refusal_names_the_cause_and_prints_no_table(smooth, arguments, text, status, words):
    result = smooth(*arguments, text=text)
    assert result[:2] == (status, "") and words in result[2] and "\x1b" not in result[2]


def test_no_cell_can_become_a_formula():
    text = series_csv(["-1.5", "=1+1", "-1+1", "2020-01-31 10:00+01:00"], {"@x": np.array([-2, np.nan, np.inf, 0])})
    assert text.splitlines() == ['time,"\'@x"', "-1.5,-2", '"\'=1+1",', '"\'-1+1",', "2020-01-31 10:00+01:00,0"]


def test_the_command_imports_nothing_of_the_page():
    code = "import sys, xostudio.commands.smooth; print({'panel', 'bokeh', 'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
