"""The limits on wrong passwords and on visitors, from both sides. Every server here listens on loopback."""

import asyncio
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import pytest
from tornado.httpclient import HTTPClientError

from serving import studio
from talking import socket_to, token_of
from xostudio.cli import main
from xostudio.server.throttle import Throttle
from xostudio.server.visitors import Visitors


class Clock:
    now = 1000.0

    def __call__(self):
        return self.now


class Browser:
    """Keeps cookies, and follows no redirect. `address` is what a proxy would say of it."""

    def __init__(self, server, address="192.0.2.1"):
        self._server, self._address, self.cookies = urlsplit(server.address), address, SimpleCookie()

    @property
    def cookie(self):
        return "; ".join(f"{name}={each.coded_value}" for name, each in self.cookies.items())

    def ask(self, path="", **form):
        headers = {"Cookie": self.cookie, "X-Real-IP": self._address}
        headers |= {"Content-Type": "application/x-www-form-urlencoded"} if form else {}
        connection = HTTPConnection(self._server.netloc, timeout=120)
        connection.request("POST" if form else "GET", self._server.path + path, urlencode(form) or None, headers)
        with connection.getresponse() as response:
            for line in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(line)
            return SimpleNamespace(status=response.status, headers=response.headers, text=response.read().decode())

    def log_in(self, password, query=""):
        return self.ask(f"login{query}", username="class", password=password)


@pytest.fixture(scope="module")
def server():
    flags = "--password", "héron", "--public-url", "https://example.org/studio/", "--max-visitors", "3"
    with studio("--no-browser", *flags) as running:
        yield running
        assert "Traceback" not in running.output(), running.output()


def fail(throttle, address, count):
    for _ in range(count):
        assert throttle.delay(address) == 0
        throttle.record_failure(address)


def test_an_address_has_sixty_wrong_tries_and_then_one_in_five_seconds():
    throttle = Throttle(clock := Clock())
    fail(throttle, "a", 60)
    assert (throttle.delay("a"), throttle.delay("b")) == (5, 0)
    clock.now += 4.5
    assert throttle.delay("a") == 0.5
    clock.now += 0.5
    fail(throttle, "a", 1)
    assert throttle.delay("a") == 5
    clock.now += 86_400  # a long rest earns the sixty again, and no more
    fail(throttle, "a", 60)
    assert throttle.delay("a") == 5


def test_many_addresses_share_a_limit_and_are_forgotten():
    throttle = Throttle(clock := Clock())
    for k in range(300):
        fail(throttle, str(k), 1)
    for k in range(300, 1000):
        assert throttle.delay(str(k)) == 1
        clock.now += 1
        fail(throttle, str(k), 1)
    assert len(throttle._full_at) <= 6


def test_one_address_cannot_use_up_the_tries_of_others():
    throttle = Throttle(clock := Clock())
    for _ in range(10_000):
        clock.now += throttle.delay("a")
        fail(throttle, "a", 1)
        assert throttle.delay("b") == 0


def test_a_class_behind_one_address_mistypes_and_gets_in(server):
    for k in range(100):
        student = Browser(server, "192.0.2.2")
        for _ in range(2 * (k < 29)):
            assert "error=" in student.log_in("heron").headers["Location"] and "user" not in student.cookies
        assert student.log_in(" héron ").headers["Location"] == "/studio/" and student.cookies["user"]["httponly"]


def test_guessing_is_stopped_at_its_own_address_only(server):
    guesser = Browser(server, "192.0.2.3")
    assert {guesser.log_in(str(k)).status for k in range(60)} == {302}
    for _ in range(100):  # a new try may come due at any moment, and a wrong one uses it up
        guesser = Browser(server, "192.0.2.3")
        if guesser.log_in("owl").status == 429 and (answer := guesser.log_in("héron")).status == 429:
            break
    assert answer.status == 429 and "user" not in guesser.cookies and 1 <= int(answer.headers["Retry-After"]) <= 5
    assert f"Wait {answer.headers['Retry-After']} second" in answer.text
    assert Browser(server, "192.0.2.4").log_in("héron").headers["Location"] == "/studio/"


@pytest.mark.parametrize(
    ("goal", "reached"),
    [
        ("/studio/signals?sample=co2", "/studio/signals?sample=co2"),
        *((goal, "/studio/") for goal in ["", "/other", "//example.com", "https://example.com/studio/", "/studio/é"]),
    ],
)
def test_a_login_leads_only_to_the_studio(server, goal, reached):
    assert Browser(server).log_in("héron", f"?{urlencode({'next': goal})}").headers["Location"] == reached


def test_only_those_who_have_logged_in_take_places_and_leaving_frees_one(server):
    *three, fourth = browsers = [Browser(server) for _ in range(4)]
    for browser in browsers:
        browser.cookies["user"] = "class"  # unsigned
        assert {
            browser.ask(path).status for path in ("", "signals", "images", "autoload.js?bokeh-autoload-element=a")
        } == {302}
        browser.log_in("héron")

    async def visit():
        sockets = []
        for k, browser in enumerate(three):
            browser.cookies["xograph-visitor"] = str(k)
            token = await token_of(server.address, Cookie=browser.cookie)
            sockets.append(await socket_to(server.address, token, Cookie=browser.cookie))
            assert "ACK" in await sockets[-1].read_message()
        with pytest.raises(HTTPClientError, match="403"):
            await socket_to(server.address, token)
        for path in "", "signals", "images":
            answer = fourth.ask(path)
            assert (answer.status, answer.headers["Retry-After"]) == (503, "10") and "3 visitors" in answer.text
        assert fourth.ask("alive").status == three[0].ask("signals").status == 200
        sockets[1].close()
        while await sockets[1].read_message():  # until the server has closed its end
            pass
        assert fourth.ask().status == 200 and "xograph-visitor" in fourth.cookies
        assert three[1].ask().status == 503
        for socket in sockets:
            socket.close()

    asyncio.run(visit())
    assert fourth.ask("logout").headers["Location"] == "login" and fourth.ask().status == 302


def test_a_page_that_never_connects_gives_up_its_place():
    visitors = Visitors(2, clock := Clock())
    assert [visitors.request_page(each) for each in "abc"] == ["admitted", "admitted", "too many visitors"]
    visitors.connect("a", lambda: True)
    clock.now += 29.5
    assert visitors.request_page("c") == "too many visitors"
    clock.now += 0.5
    assert [visitors.request_page(each) for each in "cba"] == ["admitted", "too many visitors", "admitted"]


def test_a_visitor_has_twenty_pages_and_closed_ones_do_not_count():
    visitors, open_pages = Visitors(1, Clock()), set(range(20))
    for k in range(20):
        assert visitors.request_page("a") == "admitted"
        visitors.connect("a", lambda k=k: k in open_pages)
    assert visitors.request_page("a") == "too many pages"
    open_pages.remove(7)
    assert [visitors.request_page("a") for _ in range(2)] == ["admitted", "too many pages"]


def test_the_limit_is_a_hundred_unless_given_and_at_least_one(monkeypatch, capsys):
    limits = []
    monkeypatch.setattr("xostudio.server.startup.serve", lambda _, config, **__: limits.append(config.max_visitors))
    assert main([]) == main(["--max-visitors", "1"]) == 0 and limits == [100, 1]
    with pytest.raises(SystemExit, match="2"):
        main(["--max-visitors", "0"])
    assert "--max-visitors must be 1 or more" in capsys.readouterr().err
