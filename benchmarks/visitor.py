"""Visitors without a browser: they speak Bokeh's protocol, so that many fit on one machine."""

import asyncio
import base64
import gzip
import json
import re
import time
import uuid
from collections.abc import Iterator
from typing import Any, Self

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE = 120


class Connection:
    def __init__(self, url: str) -> None:
        self._url = url
        self._models: list[dict[str, Any]] = []

    async def arrive(self) -> Self:
        page = await AsyncHTTPClient(max_clients=200).fetch(self._url, request_timeout=PATIENCE)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        address = self._url.replace("http", "ws", 1) + "/ws"
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token], max_message_size=2**27)
        self._socket.protocol.set_nodelay(True)  # as a browser does
        await self.receive("ACK")
        await self._send("PULL-DOC-REQ", {})
        self._models = list(_objects(json.loads(await self.receive('"roots"'))))
        await self._event("document_ready", {})
        return self

    async def release(self, log10_nlam: float) -> float:
        """Seconds until the reply to letting go of the slider there."""
        raise NotImplementedError

    async def receive(self, text: str) -> bytes:
        """The next message that holds ``text``."""
        while True:
            message = await asyncio.wait_for(self._socket.read_message(), PATIENCE)
            if message is None:
                raise ConnectionError("The server closed the connection.")
            content = message.encode() if isinstance(message, str) else message
            if text.encode() in content:
                return content

    def leave(self) -> None:
        self._socket.close()

    async def _event(self, name: str, values: dict[str, Any]) -> None:
        event = {"type": "event", "name": name, "values": _map(values)}
        await self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event})

    async def _patch(self, event: dict[str, Any]) -> None:
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))


class BareVisitor(Connection):
    """Of ``bare_app.py``."""

    async def release(self, log10_nlam: float) -> float:
        slider = next(model["id"] for model in self._models if model["name"] == "Slider")
        start = time.perf_counter()
        await self._patch(
            {"kind": "ModelChanged", "model": {"id": slider}, "attr": "value", "new": log10_nlam}
        )
        await self.receive(f"reply to {log10_nlam:.6f}")
        return time.perf_counter() - start


class Visitor(Connection):
    """Of splineviz. Like the page, it asks for the λ path as soon as it has plots."""

    async def arrive(self) -> Self:
        """Returns once the first plots have been received."""
        await super().arrive()
        self._ticket = 0
        self._shell = next(
            model["id"] for model in self._models if "class_name" in model.get("attributes", {})
        )
        await self._tell(None, tag="connect")
        reply = await self.receive('"layout"')
        self._parts = dict(_parts(_changes(reply)[0][2]))
        if b'"has_path":true' not in reply:
            reply = await self.receive('"has_path":true')
        await self._tell("stage", tag="path", path=re.findall(rb'"path":"([^"]+)"', reply)[0].decode())
        return self

    async def release(self, log10_nlam: float) -> float:
        self._ticket += 1
        start = time.perf_counter()
        await self._tell("stage", tag="smooth", way="log10_nlam", value=log10_nlam, ticket=self._ticket)
        await self.receive(f'"answered":{self._ticket},')
        return time.perf_counter() - start

    async def upload(self, content: bytes) -> None:
        piece = {"type": "bytes", "data": base64.b64encode(gzip.compress(content)).decode()}
        await self._tell("upload", tag="piece", name="points.csv", size=len(content), offset=0, piece=piece)

    async def _tell(self, kind: str | None, **message: Any) -> None:
        data = _map({"part": kind and self._parts[kind], "message": _map(message)})
        await self._event("data_event", {"model": {"id": self._shell}, "data": data})


def _map(values: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": list(values.items())}


def _changes(packed: bytes) -> Any:
    return json.loads(packed[8 : 8 + int.from_bytes(packed[:8], "little")])


def _parts(layout: dict[str, Any]) -> Iterator[tuple[str, int]]:
    """Last first, so that a dictionary keeps the first part of each kind."""
    for child in reversed(layout["children"]):
        yield from _parts(child)
    yield layout["kind"], layout["id"]


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    """The models in a serialised document."""
    if isinstance(node, dict) and node.get("type") == "object" and "id" in node:
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _objects(child)
