"""Serving a class: addresses, guards and the queue. Every server here listens on loopback."""

import asyncio
import json
import socket
import threading
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from tornado.httpclient import HTTPClientError

from serving import studio
from talking import Talker, socket_to, token_of
from xograph import ModelError
from xograph.progress import report
from xostudio.cli import main
from xostudio.graphs.actions import ACTIONS
from xostudio.graphs.documents.solved import solved_example
from xostudio.graphs.state import GraphState
from xostudio.graphs.view import new_session
from xostudio.server import addresses
from xostudio.shell import jobs

NETWORKS = {
    "lo": "127.0.0.1",
    "docker0": "172.17.0.1",
    "wlan0": "192.168.1.23",
    "eth0": "10.0.0.5",
    "usb": "169.254.3.4",
}


@pytest.fixture
def networks(monkeypatch):
    found = {name: [SimpleNamespace(family=socket.AF_INET, address=each)] for name, each in NETWORKS.items()}
    monkeypatch.setattr("psutil.net_if_addrs", lambda: found)
    monkeypatch.setattr("psutil.net_if_stats", lambda: {name: SimpleNamespace(isup=name != "eth0") for name in found})
    return found


@pytest.fixture(scope="module")
def server():
    with studio("--no-browser", "--public-url", "https://example.org/") as running:
        yield running


def fetch(server, path):
    connection = HTTPConnection(urlsplit(server.address).netloc, timeout=60)
    connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.read()


@pytest.mark.parametrize(
    ("flags", "host"), [([], "127.0.0.1"), (["--class"], "0.0.0.0"), (["--class", "--host", "::1"], "::1")]
)
def test_only_a_flag_opens_the_studio_to_the_network(monkeypatch, flags, host):
    configs = []
    monkeypatch.setattr("xostudio.server.startup.serve", lambda first, config, open_browser: configs.append(config))
    monkeypatch.setenv("XOGRAPH_PASSWORD", " owl ")
    assert main([*flags, "--port", "7"]) == 0
    assert [(config.host, config.port, config.password) for config in configs] == [(host, 7, "owl")]


def test_the_address_to_share_is_the_rooms(networks):
    lines = addresses.announcement("0.0.0.0", 5006, None, password=False).splitlines()
    assert lines[1] == "Share this address: http://192.168.1.23:5006/" and "--password" in lines[-1]
    assert [line.split("//")[1] for line in lines[2:4]] == ["169.254.3.4:5006/", "172.17.0.1:5006/"]
    assert "192.168.1.23:5006" in addresses.origins("0.0.0.0", 5006, None)
    assert set(addresses.origins("127.0.0.1", 5006, None)) == {"localhost:5006", "127.0.0.1:5006"}
    networks.clear()
    assert "no network" in addresses.announcement("0.0.0.0", 5006, None, password=True)


@pytest.mark.parametrize("url", ["example.org", "ftp://example.org:21", "http://*", "http://a:b", "http://a/?b", ""])
def test_a_public_address_must_be_one(url):
    with pytest.raises(ModelError, match="--public-url"):
        addresses.public_of(url)


def test_foreign_origins_and_chosen_sessions_are_refused(server):
    async def visit():
        token = await token_of(server.address)
        for origin in "http://example.com", "https://example.org:444", "http://127.0.0.1:1", "null":
            with pytest.raises(HTTPClientError, match="403"):
                await socket_to(server.address, token, Origin=origin)
        own = await socket_to(server.address, token, Origin="https://example.org")
        assert json.loads(await own.read_message())["msgtype"] == "ACK"
        own.close()

    asyncio.run(visit())
    assert fetch(server, "/?bokeh-session-id=ours")[0] == 403


@pytest.mark.parametrize(
    "start", ["/static/", "/static/extensions/panel/", "/components/xostudio.shell.components/Menu/_stylesheets/"]
)
def test_the_servers_files_are_out_of_reach(server, tmp_path, start):
    (path := tmp_path / "marks.txt").write_text("private")
    for up in "../" * 12, "..%2f" * 12, "/":
        status, body = fetch(server, start + up + path.as_posix().lstrip("/"))
        assert status in (403, 404) and b"private" not in body


def test_visitors_have_their_own_work_and_only_the_listed_actions(server, cases):
    async def visit():
        one, other = [await Talker().open(server.address + "?example=ring") for _ in range(2)]
        await one.do("describe", "title", "My answer")
        await other.do("open_example", str(cases / "ring.json"))
        await other.do("__import__", "os")
        await other.do("add_variable", [0, 0])
        late = await Talker().open(server.address + "?example=ring")
        assert ["My answer" in json.dumps(each.values) for each in (one, other, late)] == [True, False, False]
        assert "There is no" in other.troubles[0] and "nothing has changed" in other.troubles[1] and not one.troubles
        for each in one, other, late:
            each.close()

    asyncio.run(visit())


def sessions(count):
    return [new_session(GraphState(solved_example("five-variables"))) for _ in range(count)]


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def test_heavy_work_takes_turns_and_light_work_passes_it(monkeypatch):
    release, begun = threading.Event(), []

    def toil(state, name):
        jobs.heavy(bulky=True)
        begun.append(name)
        for _ in range(6000):
            report("Solving", 0.5)
            if release.wait(0.01):
                break
        return state

    async def room():
        *heavy, light = sessions(5)
        tasks = []
        for k, session in enumerate(heavy):
            tasks.append(asyncio.ensure_future(session.do("toil", k)))
            await until(lambda session=session: session.busy)
        assert [session.busy for session in heavy[1:3]] == ["Waiting for 1 other job…", "Waiting for 2 other jobs…"]
        await light.do("tab", "Text")
        heavy[2].cancel()
        await tasks[2]
        assert (light.state.tab, begun, heavy[2].state.problem) == ("Text", [0], "Cancelled. Nothing has changed.")
        release.set()
        await asyncio.gather(*tasks)
        assert begun == [0, 1, 3] and not any(session.busy for session in heavy)

    monkeypatch.setitem(ACTIONS, "toil", toil)
    monkeypatch.setattr(jobs, "TURN", 0)
    monkeypatch.setattr("xostudio.shell.session.QUIET", 0.05)
    asyncio.run(room())


def test_long_work_lets_others_pass(monkeypatch):
    begun, passed = threading.Event(), threading.Event()

    def endless(state):
        begun.set()
        for _ in range(6000):
            report("Fitting", 0.5)
            if passed.wait(0.01):
                return state
        raise AssertionError

    async def room():
        slow, quick = sessions(2)
        task = asyncio.ensure_future(slow.do("endless"))
        await until(lambda: begun.is_set() and jobs._queue)
        await quick.do("brief")
        await task
        assert not slow.state.problem and not jobs._queue

    monkeypatch.setitem(ACTIONS, "endless", endless)
    monkeypatch.setitem(ACTIONS, "brief", lambda state: (jobs.heavy(), passed.set(), state)[-1])
    monkeypatch.setattr(jobs, "LIGHT", -1)
    monkeypatch.setattr(jobs, "TURN", 0)
    asyncio.run(room())


def test_a_stale_slider_request_is_dropped_and_a_step_meanwhile_is_kept(monkeypatch):
    session, places, tune = new_session(GraphState(solved_example("nile"))), [], ACTIONS["tune"]

    def noted(state, name, place):
        places.append(place)
        session.position = 7
        return tune(state, name, place)

    async def drag():
        await asyncio.gather(*(session.do("tune", "step", place, field="step", live=True) for place in "12345"))

    monkeypatch.setitem(ACTIONS, "tune", noted)
    asyncio.run(drag())
    assert (places, len(session.state.history.past), session.state.position, session.position) == (["1", "5"], 1, 7, 7)
