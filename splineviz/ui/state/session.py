"""One visitor's state. Controls call its methods, and views watch its parameters and those of its ``fitting``."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import param

from engine.core.errors import InputError, Progress
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved, reopen
from splineviz.charts.chart import Paging, Zoom
from splineviz.charts.comparisons import Pin
from splineviz.data.dataset import Dataset
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.data.saved_table import is_saved_analysis
from splineviz.examples import find_example, usual_table
from splineviz.examples.example import Draw
from splineviz.ui.runtime import memory, pools
from splineviz.ui.runtime.jobs import Deliver, Report, Slot
from splineviz.ui.state import recipe_changes
from splineviz.ui.state.fitting import Failure, Fitting, Phase
from splineviz.ui.state.path_feed import PathFeed
from splineviz.ui.state.problems import Offer, Problem
from splineviz.ui.state.refusals import refusal, way_round
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Scene

# Its name and its contents.
File = tuple[str, bytes]
# From the recipe for a file to that for its new reading.
Carry = Callable[[Recipe, Dataset], Recipe]


class Session(param.Parameterized):
    """Fitting, reading, exporting and the λ path each have a job of their own, so that none cancels another."""

    upload: Dataset | None = param.Parameter(doc="The visitor's own table, if there is one.")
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
        upload = start.dataset
        super().__init__(
            upload=upload, previewing=bool(upload and upload.source and not start.recipe.example)
        )
        self._reader = Slot(deliver, partial(setattr, self, "reading"))
        self._exporter = Slot(deliver, partial(setattr, self, "exporting"))
        self._renames: dict[str, str] = {}
        self.path = PathFeed(deliver)
        request = Request(start.recipe, None if start.recipe.example else upload, start.views, start.settings)
        self.fitting = Fitting(deliver, request, self._explain)
        self.fitting.ask(request)

    @property
    def recipe(self) -> Recipe:
        return self.fitting.asked.recipe

    @property
    def dataset(self) -> Dataset:
        """The table whose columns the controls list."""
        return self.fitting.asked.upload or usual_table(str(self.recipe.example))

    @property
    def settings(self) -> Mapping[str, Any]:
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
        return any(each.is_busy for each in (self.fitting, self._reader, self._exporter, self.path))

    def edit(self, recipe: Recipe, **display: Any) -> None:
        """Show and fit another recipe. Tabs, settings, zooms and the selection stay while they still make sense."""
        asked = self.fitting.asked
        request = replace(asked, recipe=recipe, upload=None if recipe.example else self.upload)
        self.problem = None
        self.fitting.ask(replace(_carried_over(asked, request), **display))

    def restore(self, saved: Saved, selected: tuple[int, ...] = (), **display: Any) -> None:
        """Set everything at once, as a saved file or a lesson's step does."""
        self.edit(
            saved.recipe, views=saved.views, settings=saved.settings, selected=selected, zooms={}, **display
        )

    def choose_example(self, name: str) -> None:
        self.edit(Recipe.of_example(find_example(name)))

    def choose_upload(self) -> None:
        if self.upload:
            self.edit(recipe_changes.for_table(self.upload))

    def choose_model(self, name: str) -> None:
        self.edit(recipe_changes.with_model(self.recipe, self.dataset, name))

    def set_option(self, name: str, value: Any) -> None:
        self.edit(recipe_changes.with_option(self.recipe, name, value))

    def redraw(self, draw: Draw) -> None:
        self.edit(replace(self.recipe, draw=draw, row_edits=()))

    def smooth(self, smoothing: Smoothing) -> None:
        """Choose λ afresh for the model on the screen."""
        if self.fitting.phase is not Phase.REFUSED:
            self.problem = None
        self.fitting.steer(lambda request: request.smoothed(smoothing))

    def display(self, **changes: Any) -> None:
        self.fitting.steer(lambda request: replace(request, **changes))

    def show(self, card: str, view: str) -> None:
        self.display(views={**self.fitting.wanted.views, card: view})

    def adjust(self, name: str, value: Any) -> None:
        """Change one of the charts' own controls."""
        self.display(settings={**self.settings, name: value})

    def zoom(self, axes: str, zoom: Zoom | None) -> None:
        others = {name: each for name, each in self.fitting.wanted.zooms.items() if name != axes}
        self.display(zooms=others | ({axes: zoom} if zoom else {}))

    def select(self, rows: tuple[int, ...]) -> None:
        if rows != self.fitting.wanted.selected:
            self.display(selected=rows)

    def toggle_pin(self) -> None:
        if good := self.fitting.good:
            self.display(pin=None if self.fitting.wanted.pin else Pin(good.analysis, good.fit))

    def open_file(self, content: bytes, name: str) -> None:
        """A table, or a saved analysis."""
        is_saved = is_saved_analysis(content)
        self.load(lambda: reopen(content, name) if is_saved else read_bytes(content, name, ReadOptions()))

    def read_again(self, **changes: Any) -> None:
        """Read the visitor's file with other options."""
        if {"sheet", "delimiter", "header_row"} & set(changes):
            # The columns may be others.
            changes = {"names": (), "join_date": (), **changes}
        carry = recipe_changes.on_joined_date if changes.get("join_date") else recipe_changes.for_new_reading
        self._read_again(changes, carry)

    def rename(self, old: str, new: str) -> None:
        """Names that are typed while the file is being read again for earlier ones add to those."""
        source, new = self.upload.source if self.upload else None, " ".join(new.split())
        if source and new and old in source.own_names:
            self._renames = renames = (self._renames if self._reader.is_busy else {}) | {old: new}
            changes = {
                option: tuple(renames.get(name, name) for name in names)
                for option, names in (("names", source.own_names), ("join_date", source.options.join_date))
            }
            self._read_again(changes, lambda recipe, _: recipe_changes.with_names(recipe, renames))

    def _read_again(self, changes: Mapping[str, Any], carry: Carry) -> None:
        if self.upload and (source := self.upload.source):
            options = replace(source.options, **changes)
            self.load(partial(read_bytes, source.content, self.upload.title, options), carry)

    def load(self, read: Callable[[], Dataset | Saved], carry: Carry | None = None) -> None:
        """Read a table in the background, and then fit it."""
        self.problem = None
        self._reader.start(pools.BUILDS, lambda *_: read(), partial(self._loaded, carry), "Reading the table")

    def export(self, make: Callable[[Progress], File]) -> None:
        """Make a file in the background, for the browser to save."""
        self._exporter.start(
            pools.BUILDS, lambda progress, _: make(progress), self._exported, "Preparing the file"
        )

    def cancel(self) -> None:
        """Stop the work whose progress is on show."""
        if busy := next((slot for slot in (self._reader, self._exporter) if slot.is_busy), None):
            busy.cancel()
        else:
            self.go_back()

    def go_back(self) -> None:
        self.fitting.go_back()
        retry = Offer("Fit it after all", partial(self.edit, self.recipe))
        self.param.update(
            upload=self.fitting.asked.upload or self.upload,
            problem=None if self.fitting.good else Problem("Cancelled.", (retry,)),
        )

    def close(self) -> None:
        """The visitor has left. Their data go at once, whatever else may still refer to the page."""
        with param.parameterized.discard_events(self):
            self._reader.cancel()
            self._exporter.cancel()
            self.param.update(upload=None, problem=None)
        self.path.keep_only(None)
        self.fitting.close()
        memory.free_soon()

    def _exported(self, result: File | InputError) -> None:
        if isinstance(result, InputError):
            self.problem = Problem(str(result))
        else:
            self.download = result
            self.download = None

    def _loaded(self, carry: Carry | None, result: Dataset | Saved | InputError) -> None:
        if isinstance(result, InputError):
            self.problem = Problem(str(result))
        elif isinstance(result, Saved):
            self.param.update(upload=result.dataset or self.upload, previewing=False)
            self.restore(result)
        else:
            self.param.update(upload=result, previewing=self.previewing or not carry)
            is_same_file = self.recipe.example is None
            self.edit(
                carry(self.recipe, result) if carry and is_same_file else recipe_changes.for_table(result)
            )

    def _explain(self, failure: Failure) -> None:
        recipe, error = failure.request.recipe, failure.error
        if not failure.is_of_the_model:
            self.problem = Problem(str(error))
        elif other := way_round(self, recipe, error):
            self.edit(other[0])
            self.problem = other[1]
        else:
            self.problem = refusal(self, recipe, error)


def _carried_over(before: Request, request: Request) -> Request:
    """``request``, less whatever of the display no longer makes sense."""
    old, new = before.recipe, request.recipe
    if request.table_key != before.table_key:
        request = replace(request, views={}, settings={}, pin=None)
    elif (new.model, new.columns) != (old.model, old.columns):
        request = replace(request, settings={})
    if request.subject_key != before.subject_key:
        request = replace(request, zooms={}, paging=Paging())
    return request if request.model_key == before.model_key else replace(request, selected=())
