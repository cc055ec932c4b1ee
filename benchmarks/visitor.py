"""A visitor without a browser: it speaks Bokeh's protocol, so that many fit on one machine."""

import asyncio
import base64
import gzip
import json
import re
import time
import uuid
from collections.abc import Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE = 180


class Visitor:
    def __init__(self, url: str) -> None:
        self._url = url
        self._ticket = 0

    async def arrive(self) -> "Visitor":
        """Returns once the first fit has been received."""
        page = await AsyncHTTPClient().fetch(self._url, request_timeout=PATIENCE)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        address = self._url.replace("http", "ws", 1) + "/ws"
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # as a browser does
        await self.receive("ACK")
        await self._send("PULL-DOC-REQ", {})
        document = await self.receive('"roots"')
        self._components = dict(reversed(list(_components(json.loads(document)))))
        await self._event("document_ready", {})
        if '["range"' not in document:
            await self.receive('["range"')
        return self

    async def move(self, log10_nlam: float, resting: bool) -> float:
        """Seconds until the plots for this λ have arrived."""
        self._ticket += 1
        start = time.perf_counter()
        await self._tell(
            "LambdaSlider", way="log10_nlam", value=log10_nlam, resting=resting, ticket=self._ticket
        )
        await self.receive(f'["answered",{self._ticket}]' if resting else rf"\"answered\": {self._ticket}")
        return time.perf_counter() - start

    async def upload(self, content: bytes) -> None:
        piece = {"type": "bytes", "data": base64.b64encode(gzip.compress(content)).decode()}
        await self._tell("UploadButton", name="points.csv", size=len(content), offset=0, piece=piece)

    async def receive(self, text: str) -> str:
        """The next message that holds ``text``."""
        while True:
            message = await asyncio.wait_for(self._socket.read_message(), PATIENCE)
            if message is None:
                raise ConnectionError("The server closed the connection.")
            if isinstance(message, str) and text in message:
                return message

    def leave(self) -> None:
        self._socket.close()

    async def _tell(self, component: str, **data: Any) -> None:
        await self._event("data_event", {"model": {"id": self._components[component]}, "data": _map(data)})

    async def _event(self, name: str, values: dict[str, Any]) -> None:
        event = {"type": "event", "name": name, "values": _map(values)}
        await self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))


def _map(values: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": list(values.items())}


def _components(node: Any) -> Iterator[tuple[str, str]]:
    """The class and id of each custom component in a serialised document."""
    if isinstance(node, dict) and "class_name" in node.get("attributes", {}):
        yield node["attributes"]["class_name"], node["id"]
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _components(child)
