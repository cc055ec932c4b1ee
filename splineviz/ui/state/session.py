"""One visitor's state. Controls call its methods, and views watch its parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param

from engine.core.errors import InputError, Progress, TooLargeError
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved, reopen
from splineviz.catalog import find_model
from splineviz.charts.comparisons import Pin
from splineviz.data.dataset import Dataset
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.data.saved_table import is_saved_analysis
from splineviz.examples import find_example
from splineviz.examples.example import Draw
from splineviz.ui.runtime import memory
from splineviz.ui.runtime.blas import LARGE_ROWS
from splineviz.ui.runtime.jobs import BUILDS, STEPS, Deliver, Job
from splineviz.ui.state import recipe_changes
from splineviz.ui.state.scene import Request, Scene, compose

# Its name and its contents.
File = tuple[str, bytes]


@dataclass(frozen=True)
class Offer:
    """A remedy that takes one click."""

    label: str
    accept: Callable[[], None]


@dataclass(frozen=True)
class Problem:
    message: str
    offers: tuple[Offer, ...] = ()


class Session(param.Parameterized):
    recipe = param.Parameter(doc="What the controls show. If it cannot be fitted, the last good scene stays.")
    dataset = param.Parameter(doc="The table whose columns the controls list.")
    upload = param.Parameter(doc="The visitor's own table, if there is one.")
    previewing = param.Boolean(doc="Whether the page shows how the visitor's table was read.")
    scene = param.Parameter(doc="The last good fit, with its plots.")
    problem = param.Parameter(doc="Why the last request failed.")
    progress = param.Parameter(doc="The stage and fraction of work that is under way.")
    answered = param.Integer(doc="The last message from the λ bar that has been dealt with.")
    showing_code = param.Boolean(doc="Whether the page shows the script for the fit.")
    asking_for_points = param.Boolean(doc="Whether the page offers to take a file of points to predict at.")
    download = param.Parameter(doc="A file that is ready for the browser, for a moment.")

    def __init__(self, deliver: Deliver, start: Saved) -> None:
        recipe, upload = start.recipe, start.dataset
        dataset = find_example(recipe.example).load() if recipe.example else upload
        super().__init__(
            recipe=recipe,
            dataset=dataset,
            upload=upload,
            previewing=bool(upload and upload.source),
            progress=("Fitting", 0.0),
        )
        self._deliver = deliver
        self._job: Job | None = None
        self._export: Job | None = None
        self._good: Scene | None = None  # the last scene that was not a preview
        self._running: Request | None = None
        self._wanted = Request(recipe, views=start.views, settings=start.settings)
        # Fitting now would compete with building the page, which the browser is waiting for.
        deliver(self._start)

    def _start(self) -> None:
        if not (self._job or self.scene):
            self.edit(self.recipe, self.problem)

    def edit(self, recipe: Recipe, problem: Problem | None = None, **display: Any) -> None:
        """Show and fit another recipe. Tabs, settings and the selection stay while they still make sense."""
        dataset = self.dataset
        if recipe.example is None:
            dataset = self.upload
        elif recipe.example != self.recipe.example:
            dataset = find_example(recipe.example).load()
        wanted = replace(
            self._wanted, recipe=recipe, upload=None if recipe.example else self.upload, resting=True
        )
        if dataset is not self.dataset:
            wanted = replace(wanted, views={}, settings={}, pin=None)
        elif (recipe.model, recipe.columns) != (self.recipe.model, self.recipe.columns):
            wanted = replace(wanted, settings={})
        if not wanted.same_model(self._wanted):
            wanted = replace(wanted, selected=())
        with param.parameterized.batch_call_watchers(self):
            self.param.update(recipe=recipe, dataset=dataset, problem=problem)
            self._ask(replace(wanted, **display))

    def restore(
        self,
        recipe: Recipe,
        views: Mapping[str, str],
        settings: Mapping[str, Any],
        selected: tuple[int, ...] = (),
    ) -> None:
        """Set everything at once, as a lesson's step does."""
        self.edit(recipe, views=views, settings=settings, selected=selected)

    def toggle_pin(self) -> None:
        if self._good:
            self._ask(
                replace(
                    self._wanted, pin=None if self._wanted.pin else Pin(self._good.analysis, self._good.fit)
                )
            )

    def choose_example(self, name: str) -> None:
        self.edit(Recipe.of_example(find_example(name)))

    def choose_upload(self) -> None:
        self.edit(recipe_changes.for_table(self.upload))

    def choose_model(self, name: str) -> None:
        self.edit(recipe_changes.with_model(self.recipe, self.dataset, name))

    def set_option(self, name: str, value: Any) -> None:
        self.edit(recipe_changes.with_option(self.recipe, name, value))

    def redraw(self, draw: Draw) -> None:
        self.edit(replace(self.recipe, draw=draw, row_edits=()))

    def open_file(self, content: bytes, name: str) -> None:
        """A table, or a saved analysis."""
        self.load(
            lambda: (
                reopen(content, name)
                if is_saved_analysis(content)
                else read_bytes(content, name, ReadOptions())
            )
        )

    def export(self, make: Callable[[Progress], File]) -> None:
        """Make a file in the background, for the browser to save."""
        self._stop_export()
        self.param.update(problem=None, progress=("Preparing the file", 0.0))
        self._export = Job(
            BUILDS,
            lambda progress, _: make(progress),
            self._deliver,
            self._exported,
            self._report,
            self._previewed,
        )

    def load(self, read: Callable[[], Dataset | Saved], keep_recipe: bool = False) -> None:
        """Read a table in the background, and then fit it."""
        self._stop()
        self.param.update(problem=None, progress=("Reading the table", 0.0))
        self._job = Job(
            BUILDS,
            lambda *_: read(),
            self._deliver,
            partial(self._loaded, keep_recipe),
            self._report,
            self._previewed,
        )

    def read_again(self, **changes: Any) -> None:
        """Read the visitor's file with other options."""
        source, name = self.upload.source, self.upload.title
        self.load(
            lambda: read_bytes(source.content, name, replace(source.options, **changes)), keep_recipe=True
        )

    def smooth(self, smoothing: Smoothing, resting: bool = True, ticket: int | None = None) -> None:
        """Choose λ afresh for the model on the screen."""
        recipe = replace(self._wanted.recipe, smoothing=smoothing)
        with param.parameterized.batch_call_watchers(self):
            if self.recipe.same_model(recipe):
                self.param.update(recipe=recipe, problem=None)
            self._ask(
                replace(self._wanted, recipe=recipe, resting=resting, ticket=ticket or self._wanted.ticket)
            )

    def show(self, card: str, view: str) -> None:
        self._ask(replace(self._wanted, views={**self._wanted.views, card: view}))

    def adjust(self, name: str, value: Any) -> None:
        """Change one of the charts' own controls."""
        self._ask(replace(self._wanted, settings={**self._wanted.settings, name: value}))

    def select(self, rows: tuple[int, ...]) -> None:
        if rows != self._wanted.selected:
            self._ask(replace(self._wanted, selected=rows))

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._wanted.settings)

    @property
    def is_current(self) -> bool:
        """Whether the scene is of the model that the controls show."""
        request = self.scene and self.scene.request
        return bool(
            request and request.recipe.same_model(self.recipe) and request.upload in (None, self.upload)
        )

    def cancel(self) -> None:
        """Stop the work under way, and put the controls back to the fit on the screen."""
        self._stop()
        self._stop_export()
        with param.parameterized.batch_call_watchers(self):
            self._fall_back()
            if scene := self._good:
                upload = scene.request.upload or self.upload
                self.param.update(
                    recipe=scene.request.recipe, dataset=scene.analysis.dataset, upload=upload, problem=None
                )
            else:
                self.problem = Problem(
                    "Cancelled.", (Offer("Fit it after all", partial(self.edit, self.recipe)),)
                )

    def close(self) -> None:
        """The visitor has left. Their data go at once, whatever else may still refer to the page."""
        self._stop()
        self._stop_export()
        self._good, self._wanted = None, Request(self.recipe)
        with param.parameterized.discard_events(self):
            self.param.update(scene=None, upload=None, dataset=None)
        memory.free_soon()

    def _ask(self, request: Request) -> None:
        """One job runs at a time. The latest request waits for it, or replaces it if it is another model."""
        self._wanted = request
        if self._running and request.same_model(self._running):
            return
        self._stop()
        is_step = self._good is not None and self._good.serves(request)
        self.progress = None if is_step else ("Fitting", 0.0)
        self._running = request
        work = partial(compose, request, self._good)
        self._job = Job(
            STEPS if is_step else BUILDS, work, self._deliver, self._composed, self._report, self._previewed
        )

    def _stop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._running = None

    def _stop_export(self) -> None:
        if self._export:
            self._export.cancel()
        self._export = None

    def _exported(self, result: File | InputError) -> None:
        self._export = self.progress = None
        if isinstance(result, InputError):
            self.problem = Problem(str(result))
        else:
            self.download = result
            self.download = None

    def _report(self, stage: str, fraction: float) -> None:
        self.progress = (stage, fraction)

    def _previewed(self, scene: Scene) -> None:
        self.scene = scene

    def _loaded(self, keep_recipe: bool, result: Dataset | Saved | InputError) -> None:
        if isinstance(result, InputError):
            self._fall_back()
            self.problem = Problem(str(result))
        elif isinstance(result, Saved):
            self.param.update(upload=result.dataset or self.upload, previewing=False)
            self.restore(result.recipe, result.views, result.settings)
        else:
            self.param.update(upload=result, previewing=self.previewing or not keep_recipe)
            self.edit(
                recipe_changes.for_new_reading(self.recipe, result)
                if keep_recipe
                else recipe_changes.for_table(result)
            )

    def _composed(self, result: Scene | InputError) -> None:
        request = self._running
        assert request is not None
        self._job = self._running = None
        with param.parameterized.batch_call_watchers(self):
            if isinstance(result, InputError):
                self._fail(request, result)
                return
            if self._good and self._good.fit.n >= LARGE_ROWS and not self._good.serves(request):
                memory.free_soon()
            self._good = result
            self.param.update(scene=result, progress=None, answered=request.ticket)
            if self._wanted is not request:
                self._ask(self._wanted)

    def _fail(self, request: Request, error: InputError) -> None:
        self._fall_back()
        if self._good and self._good.serves(request):
            self.param.update(
                problem=Problem(str(error)),
                recipe=replace(self.recipe, smoothing=self._wanted.recipe.smoothing),
            )
            return
        example = find_example(find_model(request.recipe.model).example)
        offers = [Offer("Go back", self.cancel)] if self._good else []
        if isinstance(error, TooLargeError):
            offers = [
                Offer(label, partial(self.edit, recipe))
                for label, recipe in recipe_changes.for_large_data(request.recipe, self.dataset)
            ] + offers
        if example.name != request.recipe.example:
            offers.append(
                Offer(
                    f"Try “{example.title}”",
                    partial(self.edit, recipe_changes.on_own_example(request.recipe.model)),
                )
            )
        shown = " The plots still show the last good fit." if self._good else ""
        self.problem = Problem(f"{error}{shown}", tuple(offers))

    def _fall_back(self) -> None:
        """Later requests start from the last good one. The slider is answered, or it would wait for ever."""
        ticket = self._wanted.ticket
        if self._good:
            self._wanted = replace(self._good.request, ticket=ticket)
            if self.scene is not self._good:
                self.scene = self._good
        self.param.update(progress=None, answered=ticket)
