"""The dashboard inside a notebook or another Panel app."""

from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewer

from engine.core.lazy import cached_property
from splineviz.analysis.saved import Saved
from splineviz.ui.page import create_dashboard, create_page
from splineviz.ui.runtime.server import start_in_background

HEIGHT = 780


class Explorer(Viewer):
    """In a served app it is part of that page. Anywhere else it is a frame onto a server on this computer."""

    def __init__(self, start: Saved) -> None:
        super().__init__()
        self._start = start

    def __panel__(self) -> Any:
        document = pn.state.curdoc
        if document and document.session_context:
            return create_dashboard(
                self._start, {}, owns_page=False, height=HEIGHT, sizing_mode="stretch_width"
            )
        return pn.pane.HTML(self._frame, sizing_mode="stretch_width")

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        return {"text/html": self._frame, "text/plain": f"splineviz at {self._url}"}

    @property
    def _frame(self) -> str:
        style = f"width: 100%; height: {HEIGHT}px; border: 0"
        return f'<iframe src="{self._url}" title="splineviz" style="{style}"></iframe>'

    @cached_property
    def _url(self) -> str:
        return start_in_background(partial(create_page, self._start))
