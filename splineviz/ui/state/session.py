"""One visitor's state. Controls call its methods, and views watch its parameters and those of its ``fitting``."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import param

from engine.core.errors import InputError, Progress
from splineviz.analysis import recipe_changes
from splineviz.analysis.pins import MAX_PINS, Pinned, pin_of
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.analysis.terrain import Rasters
from splineviz.analysis.views import CHECKS_CARD, checks_beside
from splineviz.charts.chart import Zoom
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Raster
from splineviz.examples import EXAMPLES, OPENING_EXAMPLE, usual_table
from splineviz.examples.example import SimulationSettings
from splineviz.settings import Settings
from splineviz.settings.fit import FitSettings
from splineviz.teaching.lesson import Lesson
from splineviz.ui.runtime import memory, pools
from splineviz.ui.runtime.jobs import Deliver, Report, Slot
from splineviz.ui.state.fitting import Failure, Fitting, Phase
from splineviz.ui.state.history import MAX_STEPS, History
from splineviz.ui.state.opener import Opener
from splineviz.ui.state.path_feed import PathFeed
from splineviz.ui.state.problems import Offer, Problem
from splineviz.ui.state.reading_queue import ReadingQueue
from splineviz.ui.state.refusals import refusal, way_round
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.work import Work, carried_over
from splineviz.ui.state.workspace import Workspace, first_look, request_for, table_of

# Its name and its contents.
File = tuple[str, bytes]


class Session(param.Parameterized):
    """Fitting, reading, exporting and the λ path each have a job of their own, so that none cancels another."""

    opened: tuple[str, Dataset | Raster] | None = param.Parameter(
        doc="A file's name and contents, for a moment."
    )
    unkept: Mapping[str, str] = param.Parameter({}, doc="Why the browser cannot keep a file, by its key.")
    forgotten: bool = param.Event(doc="The visitor has had their data erased.")
    problem: Problem | None = param.Parameter(doc="Why the last thing asked for failed.")
    reading: Report | None = param.Parameter(doc="Set while a file is being read.")
    exporting: Report | None = param.Parameter(doc="Set while a file is being made.")
    download: File | None = param.Parameter(doc="A file that is ready for the browser, for a moment.")
    previewing: bool = param.Boolean(doc="Whether the page shows how the visitor's table was read.")
    showing_code: bool = param.Boolean(doc="Whether the page shows the script for the fit.")
    asking_for_points: bool = param.Boolean(
        doc="Whether the page offers to take a file of points to predict at."
    )

    def __init__(self, deliver: Deliver, start: Saved) -> None:
        self.own_start = start.dataset  # a table that came with the server, and not from the browser
        super().__init__(previewing=bool(start.dataset and start.dataset.source and not start.recipe.example))
        self.files = Opener(self, deliver)
        self.reading_queue = ReadingQueue(self, self.files.slot)
        self._deliver = deliver
        self._other_slots: list[Slot] = []
        self._exporter = Slot(deliver, partial(setattr, self, "exporting"))
        self.path = PathFeed(deliver)
        self.fitting = Fitting(deliver, request_for(start), self._explain)
        self.work = Work(self.fitting)
        if start.dataset:
            self.work.workspace.remember(first_look(start.dataset))
        self.work.change(self.fitting.asked)

    @property
    def recipe(self) -> Recipe:
        return self.fitting.asked.recipe

    @property
    def dataset(self) -> Dataset:
        """The table whose columns the controls list."""
        return self.fitting.asked.upload or usual_table(str(self.recipe.example))

    @property
    def table(self) -> str:
        return table_of(self.fitting.asked)

    @property
    def first_look(self) -> Request:
        """At this table, before any change."""
        upload = self.fitting.asked.upload
        return first_look(upload) if upload else Request(Recipe.of_example(EXAMPLES[self.table]))

    @property
    def settings(self) -> Settings:
        return self.fitting.wanted.settings

    @property
    def scene(self) -> Scene | None:
        return self.fitting.scene

    @property
    def current(self) -> Scene | None:
        """The scene, if it is of the model that the controls show."""
        return self.scene if self.fitting.phase is Phase.CURRENT else None

    @property
    def is_busy(self) -> bool:
        if any(slot.is_busy for slot in (self._exporter, *self._other_slots)):
            return True
        return self.fitting.is_busy or self.reading_queue.is_busy or self.path.is_busy

    def new_slot(self, on_report: Callable[[Report | None], None] | None = None) -> Slot:
        """Gives a slot for work that Cancel does not stop, and that ends when the visitor leaves."""
        self._other_slots.append(Slot(self._deliver, on_report))
        return self._other_slots[-1]

    def edit(self, recipe: Recipe) -> None:
        """Show and fit another recipe on this table. The display stays while it still makes sense."""
        self._ask(self.request_with(recipe))

    def restore(self, saved: Saved) -> None:
        """Set everything at once, as a saved file does."""
        self._ask(request_for(saved))

    def choose_table(self, table: str) -> None:
        """An example's name or an open file's key. It comes back as it was left, except within a lesson."""
        left = self.work.workspace.analyses.get(table)
        if table in EXAMPLES and (left is None or self.work.detour):
            left = Request(
                Recipe.of_example(EXAMPLES[table]), quotes=self.fitting.asked.quotes * bool(self.work.detour)
            )
        if left:
            self.previewing = False
            self._ask(left)

    def start_afresh(self) -> None:
        self._ask(self.first_look)

    def close_table(self) -> None:
        others = [
            each
            for table, each in self.work.workspace.analyses.items()
            if each.upload and table != self.table
        ]
        self.param.update(problem=None, previewing=False)
        self.work.close_table(others[-1] if others else _opening_request())

    def forget(self) -> None:
        """Every table and analysis goes, with the history."""
        self.reading_queue.clear()
        self.own_start = None
        self.param.update(problem=None, previewing=False)
        self.work.resume(Workspace(), History(), _opening_request())
        self.forgotten = True
        memory.free_soon()

    def undo(self) -> None:
        if self.work.undo():
            self.problem = None

    def redo(self) -> None:
        if self.work.redo():
            self.problem = None

    def travel(self, moves: int) -> None:
        """The browser's Back, if negative, or Forward. Back first leaves a lesson."""
        for _ in range(min(abs(moves), MAX_STEPS)):
            if moves > 0:
                self.redo()
            elif self.work.detour:
                self.close_lesson()
            else:
                self.undo()

    def open_lesson(self, lesson: Lesson, position: int = 0) -> None:
        self.param.update(problem=None, previewing=False)
        self.work.open_lesson(lesson, position)

    def close_lesson(self) -> None:
        self.problem = None
        self.work.close_lesson()

    def choose_model(self, name: str) -> None:
        asked, dataset = self.fitting.asked, self.dataset
        left = None if self.work.detour else self.work.workspace.with_model(asked, dataset, name)
        self.edit(left or recipe_changes.with_model(self.recipe, dataset, name))

    def set_option(self, name: str, value: Any) -> None:
        self.edit(recipe_changes.with_option(self.recipe, name, value))

    def redraw(self, draw: SimulationSettings) -> None:
        has_same_rows = self.recipe.draw and self.recipe.draw.n == draw.n
        self.edit(replace(self.recipe, draw=draw, row_edits=self.recipe.row_edits if has_same_rows else ()))

    def smooth(self, smoothing: Smoothing) -> None:
        """Choose λ afresh for the model on the screen."""
        if self.fitting.phase is not Phase.REFUSED:
            self.problem = None
        self.work.steer(lambda request: request.smoothed(smoothing))

    def display(self, **changes: Any) -> None:
        self.work.steer(lambda request: replace(request, **changes))

    def show(self, card: str, view: str) -> None:
        """A plot of residuals brings its first check beside it, unless another tab has been chosen there."""
        beside = {CHECKS_CARD: checks[0]} if (checks := checks_beside(view)) else {}
        self.display(views={**beside, **self.fitting.wanted.views, card: view})

    def adjust(self, name: str, value: Any) -> None:
        """Change one of the charts' own controls."""
        settings = self.settings.changed(name, value)
        is_live = self.scene and any(each.live for each in self.scene.controls if each.name == name)
        self.work.steer(lambda request: replace(request, settings=settings), name if is_live else "")

    def zoom(self, axes: str, zoom: Zoom | None) -> None:
        others = {name: each for name, each in self.fitting.wanted.zooms.items() if name != axes}
        self.display(zooms=others | ({axes: zoom} if zoom else {}))

    def select(self, rows: tuple[int, ...]) -> None:
        if rows != self.fitting.wanted.selected:
            self.display(selected=rows)

    def toggle_pin(self) -> None:
        """Pins the fit on show, or unpins it."""
        if (scene := self.current) is None:
            return
        pins = self.fitting.asked.pins
        if any(map(scene.shows, pins)):
            self.set_pins(tuple(pin for pin in pins if not scene.shows(pin)))
        elif len(pins) < MAX_PINS:
            self.set_pins(
                (*pins, pin_of(scene.analysis, scene.saved.recipe, scene.fit, scene.request.settings.fit))
            )
        else:
            self.problem = Problem(f"{MAX_PINS} fits are pinned, which is the limit. Unpin one first.")

    def set_pins(self, pins: tuple[Pinned, ...]) -> None:
        self._ask(replace(self.fitting.asked, pins=pins))

    def return_to(self, pin: Pinned) -> None:
        self._ask(self.request_with(pin.recipe, pin.settings))

    def set_rasters(self, rasters: Rasters) -> None:
        self._ask(replace(self.fitting.asked, rasters=rasters))

    def export(self, make: Callable[[Progress], File]) -> None:
        """Make a file in the background, for the browser to save."""
        self._exporter.start(
            pools.BUILDS, lambda progress, _: make(progress), self._exported, "Preparing the file"
        )

    def cancel(self) -> None:
        """Stop the work whose progress is on show."""
        if self.reading_queue.is_busy:
            self.reading_queue.cancel()
        elif self._exporter.is_busy:
            self._exporter.cancel()
        else:
            self.go_back()

    def go_back(self) -> None:
        self.fitting.go_back()
        self.work.take_back()
        retry = Offer("Fit it after all", partial(self.edit, self.recipe))
        self.problem = None if self.fitting.good else Problem("Cancelled.", (retry,))

    def close(self) -> None:
        """The visitor has left. Their data go at once, whatever else may still refer to the page."""
        with param.parameterized.discard_events(self):
            self.reading_queue.clear()
            for slot in (self._exporter, *self._other_slots):
                slot.cancel()
            self.problem = self.own_start = None
        self.work.close()
        self.path.keep_only(None)
        self.fitting.close()
        memory.free_soon()

    def _exported(self, result: File | InputError) -> None:
        if isinstance(result, InputError):
            self.problem = Problem(str(result))
        else:
            self.download = result
            self.download = None

    def _ask(self, request: Request) -> None:
        self.problem = None
        self.work.change(request)

    def request_with(self, recipe: Recipe, own: FitSettings | None = None) -> Request:
        """``own`` sets the model's own controls, such as the priors. They are of its response, and go with that."""
        asked = self.fitting.asked
        if own is None:
            has_same_response = recipe.columns.get("y") == asked.recipe.columns.get("y")
            own = asked.settings.fit if has_same_response else FitSettings()
        return carried_over(asked, replace(asked, recipe=recipe, settings=replace(asked.settings, fit=own)))

    def _explain(self, failure: Failure) -> None:
        recipe, error = failure.request.recipe, failure.error
        if not failure.is_of_the_model:
            self.work.take_back()
            self.problem = Problem(str(error))
        elif other := way_round(self, recipe, error):
            self.work.amend(self.request_with(other[0]))
            self.problem = other[1]
        else:
            self.problem = refusal(self, recipe, error)
            self._keep_tabs_of(failure.request)

    def _keep_tabs_of(self, refused: Request) -> None:
        """A tab that was chosen while the refused model was being fitted is shown on the last good fit."""
        shown = self.fitting.wanted
        if shown.table_key == refused.table_key and shown.views != refused.views:
            self.display(views=refused.views)


def _opening_request() -> Request:
    return Request(Recipe.of_example(EXAMPLES[OPENING_EXAMPLE]))
