"""The changes to how a fit is looked at: its tabs, zoom, selection and settings. None needs another model."""

from dataclasses import replace
from typing import Any

from splineviz.analysis.recipe_changes import with_picked
from splineviz.analysis.views import CHECKS_CARD, checks_beside
from splineviz.charts.chart import Zoom
from splineviz.settings import HELD_PREFIX
from splineviz.ui.state.changes import ChangeTracker, carried_over
from splineviz.ui.state.fitting import Fitting
from splineviz.ui.state.request import Request


class View:
    def __init__(self, fitting: Fitting, changes: ChangeTracker) -> None:
        self._fitting, self._changes = fitting, changes

    def change(self, **fields: Any) -> None:
        """Sets these fields of the request."""
        self._changes.change_keeping_model(lambda request: replace(request, **fields))

    def show_tab(self, card: str, view: str) -> None:
        """A plot of residuals brings its first check beside it, unless another tab has been chosen there."""
        views = {**self._fitting.request_for_plots.views, card: view}
        if checks := checks_beside(view):
            views = {CHECKS_CARD: checks[0], **views}
        self.change(views=views)

    def adjust(self, name: str, value: Any) -> None:
        """Changes the setting that has this key."""
        settings, scene = self._fitting.request_for_plots.settings.changed(name, value), self._fitting.scene
        is_live = scene and any(each.live for each in scene.controls if each.name == name)
        self._changes.change_keeping_model(
            lambda request: replace(request, settings=settings), gesture=name if is_live else ""
        )

    def zoom(self, axes: str, zoom: Zoom | None) -> None:
        zooms = {name: each for name, each in self._fitting.request_for_plots.zooms.items() if name != axes}
        if zoom:
            zooms[axes] = zoom
        self.change(zooms=zooms)

    def pick(self, name: str) -> None:
        """Puts another of many series on show."""
        scene = self._fitting.scene
        if scene is None or scene.series is None or name not in scene.series.fits:
            return

        def picking(request: Request) -> Request:
            # By default each series holds a covariate at its own mean, and they could not then be compared.
            settings = request.settings
            for control in scene.controls:
                if control.name.startswith(HELD_PREFIX):
                    settings = settings.changed(control.name, settings.value_of(control))
            recipe = with_picked(request.recipe, name, scene.fit.lam)
            return carried_over(request, replace(request, recipe=recipe, settings=settings))

        self._changes.change_keeping_model(picking)

    def select(self, rows: tuple[int, ...]) -> None:
        if rows != self._fitting.request_for_plots.selected:
            self.change(selected=rows)
