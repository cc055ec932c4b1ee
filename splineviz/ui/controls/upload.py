"""Takes a file from the visitor, in pieces that fit the socket."""

from collections.abc import Callable

from engine.core.errors import InputError
from splineviz.data.limits import check_size
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.session import Session


class Upload(Part):
    """The browser sends a piece only when asked, so an oversize file is refused before it travels."""

    def __init__(
        self,
        session: Session,
        take: Callable[[bytes, str], None],
        label: str,
        help_text: str = "Choose a file, or drop one here",
        takes_cells: bool = True,
    ) -> None:
        super().__init__("upload")
        self._session, self._take = session, take
        self._content = bytearray()
        self.state = {"label": label, "help": help_text, "takes_cells": takes_cells}

    def receive(self, message: Message) -> None:
        name, size = str(message["name"]), int(message["size"])
        if message["offset"] == 0:
            self._content = bytearray()
        self._content += bytes(message.get("piece", b""))
        try:
            check_size(name, max(size, len(self._content)))
        except InputError as error:
            self._session.problem = Problem(str(error))
        else:
            if len(self._content) < size:
                self.send({"offset": len(self._content)})
                return
            self._session.reading_queue.add_upload(self._take, bytes(self._content), name)
        self._content = bytearray()
        self.send({"offset": None})
