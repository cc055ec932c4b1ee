"""The dashboard inside a notebook or another Panel app."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewable, Viewer

from engine.core.fit import Fit
from engine.core.lazy import cached_property
from splineviz.analysis.build import build_analysis
from splineviz.analysis.saved import Saved
from splineviz.ui.controls.base.shell import Shell
from splineviz.ui.page import create_dashboard, create_page
from splineviz.ui.runtime import notebook
from splineviz.ui.runtime.server import start_in_background
from splineviz.ui.state.scene import Scene

HEIGHT = 780


class Explorer(Viewer):
    """It is part of a served app's page, or of a notebook's. Anywhere else it is a frame onto a local server."""

    def __init__(self, start: Saved) -> None:
        super().__init__()
        self._start = start
        self._scene: Scene | None = None

    @property
    def fit(self) -> Fit:
        """The fit on show, in the display that changed last. Before any, the one that the dashboard opens on."""
        return self._scene.fit if self._scene else self._opening_fit

    def __panel__(self) -> Any:
        document = pn.state.curdoc
        if document and document.session_context:
            return self._dashboard(self._start)
        if notebook.has_comms():
            notebook.load_panel()
            return pn.Column(_Displays(self._dashboard_as_left), sizing_mode="stretch_width")
        return pn.pane.HTML(self._frame, sizing_mode="stretch_width")

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        if notebook.has_comms():
            return self.__panel__()._repr_mimebundle_(include, exclude)
        return {"text/html": self._frame, "text/plain": f"splineviz at {self._url}"}

    def __repr__(self) -> str:
        return "<splineviz dashboard>"

    def _dashboard(self, start: Saved) -> Shell:
        return create_dashboard(
            start,
            {},
            owns_page=False,
            on_scene=self._remember_scene,
            height=HEIGHT,
            sizing_mode="stretch_width",
        )

    def _dashboard_as_left(self) -> Shell:
        return self._dashboard(self._scene.saved if self._scene else self._start)

    def _remember_scene(self, scene: Scene) -> None:
        self._scene = scene

    @cached_property
    def _opening_fit(self) -> Fit:
        recipe, dataset = self._start.recipe, self._start.dataset
        assert dataset is not None
        return build_analysis(dataset, recipe).fit(recipe.smoothing)

    @property
    def _frame(self) -> str:
        style = f"width: 100%; height: {HEIGHT}px; border: 0"
        return f'<iframe src="{self._url}" title="splineviz" style="{style}"></iframe>'

    @cached_property
    def _url(self) -> str:
        return start_in_background(
            partial(create_page, self._start, self._remember_scene, is_in_notebook=True)
        )


class _Displays(Viewable):
    """A dashboard talks to one view, so each output that shows a layout gets its own, which ends with that output."""

    def __init__(self, create: Callable[[], Shell]) -> None:
        super().__init__(height=HEIGHT, sizing_mode="stretch_width", margin=0)
        self._create = create
        self._shells: dict[str, Shell] = {}

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        shell = self._shells[root.ref["id"]] = self._create()
        model = shell._get_model(doc, root, parent, comm)
        self._models[root.ref["id"]] = model, parent
        return model

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if root and (shell := self._shells.pop(root.ref["id"], None)):
            self._models.pop(root.ref["id"], None)
            shell._cleanup(root)
            shell.deliver(shell.on_end)
