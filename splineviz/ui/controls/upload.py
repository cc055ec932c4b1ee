"""Takes a file from the visitor, in pieces that fit the socket."""

from collections.abc import Callable
from typing import Any, ClassVar

from panel.viewable import Viewer

from engine.core.errors import InputError
from splineviz.data.limits import check_size
from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.state.session import Problem, Session


class UploadButton(Component):
    _esm = script("upload")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("upload")]


class Upload(Viewer):
    """The browser sends a piece only when asked, so an oversize file is refused before it travels."""

    def __init__(self, session: Session, take: Callable[[bytes, str], None], label: str) -> None:
        super().__init__()
        self._session, self._take = session, take
        self._content = bytearray()
        self._button = UploadButton(self._receive, state={"label": label})

    def __panel__(self) -> UploadButton:
        return self._button

    def _receive(self, message: dict[str, Any]) -> None:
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
                self._button._send_msg({"offset": len(self._content)})
                return
            self._take(bytes(self._content), name)
        self._content = bytearray()
        self._button._send_msg({"offset": None})
