"""Takes a file from the visitor, in pieces that fit the socket."""

import io
from collections.abc import Callable

from engine.core.errors import InputError
from splineviz.data.files import HEAD_BYTES, size_limit
from splineviz.data.limits import MAX_BYTES, check_size
from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.session import Session


class Upload(Part):
    """The browser sends a piece only when asked, so an oversize file is refused after its first piece."""

    def __init__(
        self,
        session: Session,
        take: Callable[[bytes, str], None],
        label: str,
        help_text: str = "Choose a file, or drop one here",
        takes_cells: bool = True,
        takes_any_drop: bool = False,
    ) -> None:
        """With ``takes_any_drop``, it takes a file that is dropped anywhere on the page but on another upload."""
        super().__init__("upload")
        self._session, self._take = session, take
        self._content, self._limit = io.BytesIO(), MAX_BYTES
        self.state = {
            "label": label,
            "help": help_text,
            "takes_cells": takes_cells,
            "takes_any_drop": takes_any_drop,
        }

    def handlers(self) -> Handlers:
        return {"piece": self._take_piece}

    def _take_piece(self, name: str, size: int, offset: int, piece: bytes = b"") -> None:
        if offset == 0:
            # How large a file may be depends on what it is, which its first piece shows.
            self._content, self._limit = io.BytesIO(), size_limit(bytes(piece[:HEAD_BYTES]))
        self._content.write(piece)
        received = self._content.tell()
        try:
            if received:
                check_size(name, max(size, received), self._limit)
        except InputError as error:
            self._session.notices.problem = Problem(str(error))
        else:
            if received < size:
                self.send({"offset": received})
                return
            self._session.files.queue.add_upload(self._take, self._content.getvalue(), name)
        self._content = io.BytesIO()
        self.send({"offset": None})
