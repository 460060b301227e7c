"""Serving the page."""

import asyncio
import errno
import logging
import socket
import threading
import webbrowser
from contextlib import suppress
from importlib import import_module
from typing import Any

from bokeh.server.server import Server
from panel.io.server import get_server
from tornado.websocket import WebSocketClosedError

from xograph import ModelError
from xograph.errors import quote

from .app import page
from .state.desk import Desk
from .warming import warm_up

PORTS = range(5006, 5106)
WARM_UP_DELAY = 8  # seconds, so that the first picture has the machine to itself
EVERYWHERE = ("0.0.0.0", "::", "")


def serve(first: Desk, host: str, port: int | None, open_browser: bool) -> None:
    """Runs until Ctrl-C."""
    for logger in "bokeh.server.views.ws", "asyncio":
        logging.getLogger(logger).addFilter(_is_news)
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    server = _listening(first, host, port)
    server.start()
    name = "localhost" if host in EVERYWHERE else f"[{host}]" if ":" in host else host
    address = f"http://{name}:{server.port}/"
    print(f"xograph studio is at {address} (Ctrl-C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    loop.call_later(WARM_UP_DELAY, warm_up)
    loop.run_forever()  # Panel's handler of Ctrl-C stops it
    server.unlisten()


def _signals() -> Any:
    return import_module(".labs.signals.page", __package__).page()


def _images() -> Any:
    return import_module(".labs.images.page", __package__).page()


def _is_news(record: logging.LogRecord) -> bool:
    """A visitor who closes the page in the middle of an update is not."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, WebSocketClosedError) and "connection was closed" not in record.getMessage()


def _listening(first: Desk, host: str, port: int | None) -> Server:
    try:
        for candidate in PORTS if port is None else [port or _any_port(host)]:
            try:
                origins = [f"{name}:{candidate}" for name in _names(host)]
                pages: dict[str, Any] = {"/": lambda: page(first), "/signals": _signals, "/images": _images}
                return get_server(
                    pages,
                    port=candidate,
                    address=host,
                    websocket_origin=origins,
                    title="xograph studio",
                    liveness="alive",
                )
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
    except (OSError, ValueError) as error:
        raise ModelError(f"Cannot listen on {quote(host)}: {error}. Check --host and --port.") from None
    raise ModelError(f"Port {port or PORTS[-1]} is in use. Choose another with --port, or --port 0 for any free one.")


def _any_port(host: str) -> int:
    with socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        return int(probe.getsockname()[1])


def _names(host: str) -> set[str]:
    """The names by which a page of ours may have been reached. A websocket from any other page is refused."""
    names = {"localhost", "127.0.0.1", host}
    if host in EVERYWHERE:
        own = socket.gethostname().lower()
        names |= {own, f"{own}.local"}
        with suppress(OSError):
            names.update(socket.gethostbyname_ex(own)[2])
    return {name for name in names if name and ":" not in name}
