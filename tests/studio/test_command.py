"""The `xograph` command."""

import json
import os
import signal
import socket
import subprocess
from urllib.request import urlopen

import numpy as np
import pytest

import xograph
from serving import COMMAND, studio
from xoexamples import EXAMPLES
from xostudio.cli import main


def run(capsys, *arguments):
    try:
        status = main([str(argument) for argument in arguments])
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def test_the_table_shows_no_number_for_the_unknown(capsys, cases):
    status, out, err = run(capsys, "solve", cases / "exact-unknown-estimated.json")
    rows = [line.split() for line in out.splitlines() if line.startswith("x[")]
    assert rows == [["x[0]", "exact", "4", "0"], ["x[1]", "estimated", "3", "2"], ["x[2]", "unknown", "-", "-"]]
    assert (status, err) == (0, "")


def test_json_follows_the_flags(capsys, cases):
    _, out, _ = run(
        capsys, "solve", cases / "ring.json", "--json", "--method", "filter", "--strategy", "layers", "--root", "x2"
    )
    assert json.loads(out) == xograph.solve(xograph.load(cases / "ring.json"), "filter", "layers", "x2").to_dict()
    assert "-632.5456" in run(capsys, "solve", "nile")[1]


def test_a_contradiction_has_status_3(capsys, cases):
    status, out, err = run(capsys, "solve", cases / "contradiction.json")
    assert (status, out) == (3, "") and "first and second contradict" in err
    status, out, _ = run(capsys, "solve", cases / "contradiction.json", "--json")
    assert status == 3 and json.loads(out)["variables"]["x"]["mean"] == [None]


@pytest.mark.parametrize("command", [["solve"], ["--no-browser"]])
def test_a_broken_file_has_status_2(capsys, broken_file, command):
    path, words = broken_file
    status, out, err = run(capsys, *command, path)
    assert (status, out, err.count("\n")) == (2, "", 1) and all(word in err for word in [path.name, *words])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.json"], "Cannot read 'absent.json'"),
        (["solve", "nile", "--method", "best"], "invalid choice"),
        (["solve", "nile", "--root", "q"], "no node 'q'"),
        (["slove", "model.json"], "Did you mean 'solve'"),
        (["--port", "99999"], "from 0 to 65535"),
    ],
)
def test_bad_arguments_have_status_2(capsys, arguments, words):
    status, _, err = run(capsys, *arguments)
    assert status == 2 and words in err


def test_an_unstable_sweep_is_noted(capsys, tmp_path):
    model = xograph.models.state_space(np.ones(300), A=[[0.5, 0.1], [0.2, 0.9]], C=[1, 0], Q=np.zeros((2, 2)), R=1)
    xograph.save(model, tmp_path / "model.json")
    status, out, err = run(capsys, "solve", tmp_path / "model.json", "--method", "rts", "--json")
    assert status == 0 and "RTS sweep is unstable" in err and json.loads(out)["notes"]


def test_examples_are_listed_by_name(capsys):
    assert [line.split()[0] for line in run(capsys, "examples")[1].splitlines()] == list(EXAMPLES)


def test_names_cannot_steer_or_break_the_terminal(tmp_path):
    model = xograph.Model("\x1b[2J")
    model.observe(model.variable("温度\n"), 1, sigma=1)
    xograph.save(model, tmp_path / "model.json")
    out = subprocess.check_output(
        [*COMMAND, "solve", tmp_path / "model.json"], env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert rb"\u6e29\u5ea6\n" in out and b"\x1b" not in out


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = subprocess.run(
            [*COMMAND, "--no-browser", "--port", str(taken.getsockname()[1])], capture_output=True, text=True
        )
    assert done.returncode == 2 and "is in use" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="uses a shell script and a POSIX signal")
def test_the_studio_opens_the_browser_and_stops_cleanly(tmp_path):
    opened, browser = tmp_path / "opened", tmp_path / "browser"
    os.mkfifo(opened)
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o755)
    with studio(env=os.environ | {"BROWSER": str(browser)}) as server:
        assert server.address.startswith("http://127.0.0.1:")
        assert subprocess.check_output(["cat", opened], text=True, timeout=60).strip() == server.address
        with urlopen(server.address) as response:
            assert b"xograph studio" in response.read()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 0 and server.output().count("\n") == 1


def test_long_work_shows_its_progress_on_a_terminal_only(capsys, monkeypatch):
    monkeypatch.setattr("xostudio.commands.progress_line.QUIET", 0)
    assert run(capsys, "solve", "ring")[2] == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    shown = run(capsys, "solve", "ring")[2].split("\r")
    assert "Smoothing: 100% (Ctrl-C cancels)" in map(str.strip, shown) and shown[-2].isspace()
