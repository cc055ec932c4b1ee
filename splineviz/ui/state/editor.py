"""The changes that a visitor makes to the analysis of the table on show."""

from dataclasses import replace
from functools import partial
from typing import Any

from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.analysis.terrain import Rasters
from splineviz.data.regions import Region
from splineviz.examples.example import SimulationSettings
from splineviz.settings.answers import AnswerSettings
from splineviz.settings.fit import FitSettings
from splineviz.ui.state.changes import ChangeTracker, carried_over
from splineviz.ui.state.fitting import Fitting, Phase
from splineviz.ui.state.problems import Notices, Offer, Problem
from splineviz.ui.state.request import Request
from splineviz.ui.state.workspace import request_for


class Editor:
    def __init__(self, fitting: Fitting, changes: ChangeTracker, notices: Notices) -> None:
        self._fitting, self._changes, self._notices = fitting, changes, notices

    def submit(self, request: Request) -> None:
        """Makes this the request, as a step that can be undone, and clears any message about the last."""
        self._notices.problem = None
        self._changes.change(request)

    def edit(self, recipe: Recipe) -> None:
        """Fits another recipe on this table. The tabs and the zoom stay while they still make sense."""
        self.submit(self.request_with(recipe))

    def restore(self, saved: Saved) -> None:
        """Sets everything at once, as a saved file does."""
        self.submit(request_for(saved))

    def choose_model(self, name: str) -> None:
        """A model comes back as it was left, except within a lesson."""
        request, as_left = self._fitting.request, None
        if self._changes.active_lesson is None:
            as_left = self._changes.workspace.recipe_as_left(request, name)
        self.edit(as_left or recipe_changes.with_model(request.recipe, request.dataset, name))

    def set_option(self, name: str, value: Any) -> None:
        self.edit(recipe_changes.with_option(self._fitting.request.recipe, name, value))

    def redraw(self, draw: SimulationSettings) -> None:
        """Simulates the example again. Edits to its rows stay while it has as many rows."""
        recipe = self._fitting.request.recipe
        has_same_rows = recipe.draw and recipe.draw.n == draw.n
        self.edit(replace(recipe, draw=draw, row_edits=recipe.row_edits if has_same_rows else ()))

    def smooth(self, smoothing: Smoothing) -> None:
        """Chooses λ afresh for the model on the screen."""
        if self._fitting.phase is not Phase.REFUSED:
            self._notices.problem = None
        self._changes.change_keeping_model(lambda request: request.smoothed(smoothing))

    def set_rasters(self, rasters: Rasters) -> None:
        self.submit(self._fitting.request.with_rasters(rasters))

    def set_boundary(self, boundary: Region | None) -> None:
        """The map's frame follows its boundary, so any zoom goes."""
        request = self._fitting.request
        self.submit(replace(request, settings=replace(request.settings, boundary=boundary), zooms={}))

    def go_back(self) -> None:
        """Stops any fit that is under way, and puts the controls back to the last good one."""
        self._fitting.go_back()
        self._changes.forget_failed_step()
        if self._fitting.last_good_scene:
            self._notices.problem = None
        else:
            retry = Offer("Fit it after all", partial(self.edit, self._fitting.request.recipe))
            self._notices.problem = Problem("Cancelled.", (retry,))

    def request_with(self, recipe: Recipe, fit_settings: FitSettings | None = None) -> Request:
        """Returns the request with another recipe. Unless given, the priors and their like stay with their response."""
        request = self._fitting.request
        if fit_settings is None:
            has_same_response = recipe.columns.get("y") == request.recipe.columns.get("y")
            fit_settings = request.settings.fit if has_same_response else FitSettings()
        answers = _questions_that_suit(request.settings.answers, request.recipe, recipe)
        settings = replace(request.settings, fit=fit_settings, answers=answers)
        return carried_over(request, replace(request, recipe=recipe, settings=settings))


def _questions_that_suit(answers: AnswerSettings, before: Recipe, after: Recipe) -> AnswerSettings:
    """An area is in the units of its predictor, and readings in those of their response, so each goes with it."""
    if set(before.columns.get("x", ())).isdisjoint(after.columns.get("x", ())):
        answers = replace(answers, area="")
    if set(before.columns.get("y", ())).isdisjoint(after.columns.get("y", ())):
        answers = replace(answers, readings="")
    return answers
