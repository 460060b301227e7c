"""Starting and stopping the server."""

import asyncio
import errno
import gc
import logging
import os
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from dataclasses import dataclass
from typing import Any

from bokeh.server.server import Server
from bokeh.settings import settings
from panel.io.server import get_server
from tornado.ioloop import PeriodicCallback
from tornado.websocket import WebSocketClosedError

from xograph import ModelError
from xograph.internal.support import quote

from ..graphs.state import GraphState
from ..graphs.view import page as graphs_page
from ..images.view import page as images_page
from ..shell.frame import routes
from ..shell.jobs import stopping
from ..signals.view import page as signals_page
from .addresses import Public, announcement, origins, own_url
from .admission import Admission
from .login import LoginHandler, LogoutHandler
from .memory import MemoryReleaser
from .precompile import warm_up
from .throttle import Throttle
from .visitors import CONNECT_TIMEOUT, Visitors

PORTS = range(5006, 5106)
WARM_UP_DELAY = 8  # seconds, so that the first picture has the machine to itself
SWITCH_INTERVAL = 0.001  # seconds that the server's own thread waits for the interpreter, each time that it has let go
CLEANUP_INTERVAL = 5000  # milliseconds between looks for visitors who have left


@dataclass(frozen=True)
class ServerConfig:
    """Where the server listens, and whom it admits."""

    host: str
    port: int | None
    password: str | None
    public: Public | None
    max_visitors: int


def serve(first: GraphState, config: ServerConfig, open_browser: bool) -> None:
    """Runs until Ctrl-C."""
    for logger in "bokeh.server.views.ws", "asyncio":
        logging.getLogger(logger).addFilter(_worth_logging)
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    settings.perform_document_validation.set_value(False)  # a check of our code, which each visitor would wait for
    sys.setswitchinterval(SWITCH_INTERVAL)
    server = _listening(first, config)
    server.start()
    signal.signal(signal.SIGINT, lambda *_: loop.call_soon_threadsafe(loop.stop))
    gc.freeze()  # so that collections, which stop everyone, pass over the libraries
    print(announcement(config.host, server.port or 0, config.public, bool(config.password)), flush=True)
    if open_browser:
        address = config.public.url if config.public else own_url(config.host, server.port or 0)
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    loop.call_later(WARM_UP_DELAY, warm_up)
    PeriodicCallback(MemoryReleaser(server), CLEANUP_INTERVAL).start()
    loop.run_forever()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second one does not wait for work to reach its next report
    stopping.set()
    server.unlisten()


def _worth_logging(record: logging.LogRecord) -> bool:
    """False for the error that a visitor causes by closing the page in the middle of an update."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, WebSocketClosedError) and "connection was closed" not in record.getMessage()


def _listening(first: GraphState, config: ServerConfig) -> Server:
    pages = routes({"Graphs": lambda: graphs_page(first), "Signals": signals_page, "Images": images_page})
    host, options = config.host, _options(config)
    try:
        for port in PORTS if config.port is None else [config.port or _any_port(host)]:
            try:
                return get_server(pages, port, host, origins(host, port, config.public), **options)
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
    except (OSError, ValueError) as error:
        raise ModelError(f"Cannot listen on {quote(host)}: {error}. Check --host and --port.") from None
    taken = config.port or PORTS[-1]
    raise ModelError(f"Port {taken} is in use. Choose another with --port, or --port 0 for any free one.")


def _options(config: ServerConfig) -> dict[str, Any]:
    """Sessions are signed, so a visitor cannot choose one. Processes that share a secret honour each other's."""
    secret = os.environ.get("XOGRAPH_SECRET") or secrets.token_hex(32)
    options: dict[str, Any] = {"sign_sessions": True, "secret_key": secret.encode(), "liveness": "alive"}
    options["check_unused_sessions_milliseconds"] = CLEANUP_INTERVAL
    options["unused_session_lifetime_milliseconds"] = 1000 * CONNECT_TIMEOUT
    options["auth_provider"] = Admission(Visitors(config.max_visitors), needs_password=bool(config.password))
    if config.public:
        options |= {"prefix": config.public.path.rstrip("/"), "use_xheaders": True}
    if config.password:
        login = {
            "password": config.password,
            "throttle": Throttle(),
            "home": config.public.path if config.public else "/",
        }
        options["extra_patterns"] = [("/login", LoginHandler, login), ("/logout", LogoutHandler)]
        options["cookie_secret"] = secret
    return options


def _any_port(host: str) -> int:
    with socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        return int(probe.getsockname()[1])
