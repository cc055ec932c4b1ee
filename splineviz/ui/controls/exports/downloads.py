"""Hands files to the browser in pieces, since sending a large one whole would hold up every visitor."""

from collections import deque
from collections.abc import Callable

from splineviz.ui.controls.base.messages import Message

PIECE_BYTES = 4_000_000


class Downloads:
    """The browser asks for each piece after a file's first, so only one is ever on its way."""

    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self._waiting: deque[tuple[str, bytes]] = deque()
        self._offset = 0

    def add(self, name: str, content: bytes) -> None:
        self._waiting.append((name, content))
        if len(self._waiting) == 1:
            self.send_next_piece()

    def send_next_piece(self) -> None:
        while self._waiting:
            name, content = self._waiting[0]
            piece = content[self._offset : self._offset + PIECE_BYTES]
            self._offset += len(piece)
            has_more = self._offset < len(content)
            self._send({"name": name, "content": piece, "has_more": has_more})
            if has_more:
                return
            self._waiting.popleft()
            self._offset = 0
