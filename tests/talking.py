"""A visitor without a browser, who sends over the page's websocket what the page would."""

import asyncio
import json
import re
from itertools import count
from urllib.parse import urlsplit
from uuid import uuid4

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


async def token_of(url, **headers):
    page = await AsyncHTTPClient().fetch(url, headers=headers, connect_timeout=120, request_timeout=120)
    return re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]


async def socket_to(url, token, **headers):
    parts = urlsplit(url)
    assert parts.hostname == "127.0.0.1"
    headers = {"Origin": f"http://{parts.netloc}"} | headers
    address = f"ws://{parts.netloc}{parts.path.rstrip('/')}/ws?{parts.query}"
    request = HTTPRequest(address, headers=headers, connect_timeout=120, request_timeout=120)
    return await websocket_connect(request, subprotocols=["bokeh", token], max_message_size=2**28)


class Talker:
    """`values` has the latest of each component's parameters, by name. `troubles` has what the server complained of."""

    def __init__(self):
        self.values, self.troubles = {}, []
        self._owners, self._components, self._awaited, self._numbers = {}, {}, {}, count()

    async def open(self, url):
        cookie = f"xograph-visitor={uuid4()}"
        self._socket = await socket_to(url, await token_of(url, Cookie=cookie), Cookie=cookie)
        await self._message()
        self._reading = asyncio.ensure_future(self._read())
        self._note(await self._request("PULL-DOC-REQ", {}))
        await self._event("document_ready", {})
        return self

    def close(self):
        self._reading.cancel()
        self._socket.close()

    def change(self, name):
        """A future for that parameter's next value."""
        return self._awaited.setdefault(name, asyncio.get_running_loop().create_future())

    async def set(self, name, value):
        event = {"kind": "ModelChanged", "model": {"id": self._owners[name]}, "attr": name, "new": value}
        await self._request("PATCH-DOC", {"events": [event]})

    async def send(self, component, data):
        """`component` is the name of one of its parameters."""
        await self._event("data_event", {"model": {"id": self._components[component]}, "data": _encoded(data)})

    async def do(self, *action, **about):
        """Returns once the server has dealt with the action."""
        answer = self.change(receipt := f"receipt {next(self._numbers)}")
        await self.send("markup", {"do": action, "receipt": receipt, **about})
        await answer

    async def _event(self, name, values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        message = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        await self._request("PATCH-DOC", {"events": [message]})

    async def _request(self, kind, content):
        key = f"request {next(self._numbers)}"
        reply = self.change(key)
        for part in {"msgid": key, "msgtype": kind}, {}, content:
            self._socket.write_message(json.dumps(part))
        return await reply

    async def _message(self):
        frames = [await self._socket.read_message() for _ in range(3)]
        header, _, content = map(json.loads, frames)
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._socket.read_message()
        return header, content

    async def _read(self):
        while True:
            header, content = await self._message()
            if header["msgtype"] == "ERROR":
                self.troubles.append(content)
            self._answer(header.get("reqid"), content)
            for event in content.get("events", []):
                if self._owners.get(event.get("attr")) == event.get("model", {}).get("id", ""):
                    self.values[event["attr"]] = event["new"]
                    self._answer(event["attr"], event["new"])
                if event.get("attr") == "problem" and event["new"]:  # empty at first, so its owner is not known
                    self.troubles.append(event["new"])
                if receipt := re.search(r"receipt \d+", str(event.get("msg_data"))):
                    self._answer(receipt[0], None)

    def _answer(self, key, value):
        if (future := self._awaited.pop(key, None)) and not future.done():
            future.set_result(value)

    def _note(self, part):
        if isinstance(part, dict) and "ReactiveESM" in str(part.get("name")) and "attributes" in part:
            data = part["attributes"]["data"]
            for name, value in data["attributes"].items():
                self.values[name], self._owners[name], self._components[name] = value, data["id"], part["id"]
            if "animation" in data["attributes"]:
                self._owners["position"] = data["id"]
        for each in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
            self._note(each)


def _encoded(value):
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encoded(each)] for key, each in value.items()]}
    return [_encoded(each) for each in value] if isinstance(value, list | tuple) else value
