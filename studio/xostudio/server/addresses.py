"""The addresses at which the studio can be reached. Nothing here sends anything."""

import re
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address
from urllib.parse import urlsplit

import psutil

from xograph import ModelError
from xograph.internal.support import quote

EVERYWHERE = ("0.0.0.0", "::", "")
VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "vbox", "virtualbox", "utun", "tun", "tap", "wg")


@dataclass(frozen=True)
class Public:
    """Where visitors reach a reverse proxy."""

    url: str
    origin: str  # name:port
    path: str  # from a slash to a slash


def public_of(url: str) -> Public:
    try:
        parts = urlsplit(url)
        usual = {"http": 80, "https": 443}[parts.scheme]
        port = parts.port or usual
    except (ValueError, KeyError):
        parts = urlsplit("")
    if not parts.hostname or parts.query or parts.fragment or {"*", ":"} & set(parts.hostname):
        raise ModelError(f"--public-url cannot be {quote(url)}. Write it as https://example.org/ or with a path.")
    path = parts.path.rstrip("/") + "/"
    return Public(f"{parts.scheme}://{parts.netloc}{path}", f"{parts.hostname}:{port}", path)


def own_addresses() -> list[str]:
    """This machine's on its networks, the likeliest to serve a room first."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.lower().startswith(VIRTUAL), address.is_link_local, not address.is_private, each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET and not (address := IPv4Address(each.address)).is_loopback
    ]
    return [address for *_, address in sorted(found)]


def origins(host: str, port: int, public: Public | None) -> list[str]:
    """The names by which a page of ours may have been reached. A websocket from any other page is refused."""
    names = {"localhost", "127.0.0.1", host}
    if host in EVERYWHERE:
        own = socket.gethostname().lower()
        names |= {own, f"{own.partition('.')[0]}.local", *own_addresses()}
    allowed = [f"{name}:{port}" for name in names if name and ":" not in name]
    if public:  # Bokeh takes an origin without a port to be on port 80, even if it is https
        allowed += [public.origin, re.sub(":443$", ":80", public.origin)]
    return allowed


def own_url(host: str, port: int) -> str:
    name = "localhost" if host in EVERYWHERE else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/"


def announcement(host: str, port: int, public: Public | None, password: bool) -> str:
    own = own_url(host, port) + (public.path[1:] if public else "")
    lines = [f"xograph studio is at {own} (Ctrl-C stops it)"]
    if public:
        lines.append(f"Share this address: {public.url}")
    elif host in EVERYWHERE:
        urls = [own_url(address, port) for address in own_addresses()]
        lines.append(
            f"Share this address: {urls[0]}" if urls else "This machine is on no network. Join one, and restart."
        )
        lines += [f"On another of this machine's networks: {url}" for url in urls[1:]]
    if len(lines) > 1 and not password:
        lines.append("Anyone who can reach it may use it. --password keeps others out.")
    return "\n".join(lines)
