"""Logging in and out: the password form and its signed cookie."""

import hmac
import re
from math import ceil
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from tornado.template import Loader
from tornado.web import RequestHandler

from xograph.internal.support import counted

from .throttle import Throttle

COOKIE, USER, DAYS = "user", "class", 1
WRONG = "That is not the password. Ask your teacher for it."
TEMPLATES = Loader(str(Path(__file__).parent))


def is_logged_in(handler: RequestHandler) -> bool:
    return handler.get_signed_cookie(COOKIE, max_age_days=DAYS) == USER.encode()


def cookie_options(handler: RequestHandler) -> dict[str, Any]:
    return {"httponly": True, "samesite": "Lax"} | ({"secure": True} if handler.request.protocol == "https" else {})


class LoginHandler(RequestHandler):
    """The form posts to its own address, whose `next` is the page that the visitor asked for."""

    def initialize(self, password: str, throttle: Throttle, home: str) -> None:
        self._password, self._throttle, self._home = password, throttle, home

    def get(self) -> None:
        self._form(WRONG if self.get_query_argument("error", "") else "")

    def post(self) -> None:
        """Past the limit even the right password waits, or else the answer would still tell right from wrong."""
        address = self.request.remote_ip or ""
        if seconds := ceil(self._throttle.delay(address)):
            self.set_status(429)
            self.set_header("Retry-After", seconds)
            self._form(f"Too many wrong passwords have been tried. Wait {counted(seconds, 'second')}, and try again.")
        elif hmac.compare_digest(self.get_argument("password", "").encode(), self._password.encode(errors="replace")):
            self.set_signed_cookie(COOKIE, USER, expires_days=DAYS, **cookie_options(self))
            self.redirect(self._goal())
        else:
            self._throttle.record_failure(address)
            self.redirect(f"login?{urlencode({'next': self._goal(), 'error': 'password'})}")

    def _form(self, problem: str) -> None:
        self.set_header("Cache-Control", "no-store")
        self.finish(TEMPLATES.load("login.html").generate(problem=problem))

    def _goal(self) -> str:
        """Only a page of this studio. A browser would take `//name` or `/\\name` for another host."""
        goal = self.get_query_argument("next", "")
        return goal if re.fullmatch(rf"{re.escape(self._home)}(?![/\\])[!-~]*", goal) else self._home


class LogoutHandler(RequestHandler):
    def get(self) -> None:
        self.clear_cookie(COOKIE)
        self.redirect("login")
