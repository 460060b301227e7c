"""Access control: a page needs the password, if there is one, and a free place under the visitor limit."""

import secrets
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from bokeh.server.views.session_handler import SessionHandler
from tornado.web import Finish, RequestHandler
from tornado.websocket import WebSocketHandler

from xograph.internal.support import counted

from .login import TEMPLATES, USER, cookie_options, is_logged_in
from .visitors import MAX_PAGES, Visitors

COOKIE = "xograph-visitor"
RETRY = 10  # seconds


class Admission(AuthProvider):
    """Bokeh asks its provider about each request before it makes a session, so one that is refused costs none."""

    def __init__(self, visitors: Visitors, needs_password: bool) -> None:
        self._visitors, self._needs_password = visitors, needs_password
        super().__init__()

    @property
    def login_url(self) -> str:
        return "/login"

    @property
    def get_user(self) -> Callable[[Any], Any]:
        return self._user

    def _user(self, handler: RequestHandler) -> str | None:
        """None sends the visitor to the login form."""
        if self._needs_password and not is_logged_in(handler):
            return None
        visitor = handler.get_cookie(COOKIE) or secrets.token_urlsafe()
        if isinstance(handler, WebSocketHandler):
            self._visitors.connect(visitor, partial(_is_open, weakref.ref(handler)))
        elif isinstance(handler, SessionHandler):
            self._admit(handler, visitor)
        return USER

    def _admit(self, handler: RequestHandler, visitor: str) -> None:
        if (verdict := self._visitors.request_page(visitor)) != "admitted":
            crowded = verdict == "too many visitors"
            limit = counted(self._visitors.limit, "visitor") if crowded else counted(MAX_PAGES, "page")
            handler.set_status(503 if crowded else 429)
            handler.set_header("Retry-After", RETRY)
            handler.set_header("Cache-Control", "no-store")
            raise Finish(TEMPLATES.load("full.html").generate(crowded=crowded, limit=limit, retry=RETRY))
        if visitor != handler.get_cookie(COOKIE):
            handler.set_cookie(COOKIE, visitor, **cookie_options(handler))


def _is_open(reference: "weakref.ref[WebSocketHandler]") -> bool:
    """The status is still 200 while the handshake is under way."""
    socket = reference()
    return socket is not None and (socket.ws_connection is not None or socket.get_status() == 200)
