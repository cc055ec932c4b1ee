"""Every change to a visitor's request passes through here, so that it is remembered and can be undone."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import param

from splineviz.charts.chart import Paging
from splineviz.teaching.lesson import Lesson
from splineviz.ui.state.fitting import Fitting, Phase
from splineviz.ui.state.history import History, is_a_change
from splineviz.ui.state.request import Request
from splineviz.ui.state.workspace import Workspace, table_of


@dataclass(frozen=True)
class ActiveLesson:
    lesson: Lesson
    step: int
    work_behind: tuple[Request, History]  # the visitor's own, which comes back when the lesson is closed


class ChangeTracker(param.Parameterized):
    active_lesson: ActiveLesson | None = param.Parameter(doc="Set while a lesson is open.")
    changed: bool = param.Event(doc="The open tables or the history have changed.")

    def __init__(self, fitting: Fitting) -> None:
        super().__init__()
        self._fitting = fitting
        self.workspace, self.history = Workspace(), History()
        self.moves = 0  # counts what the browser's Back can take back

    def own_work(self) -> tuple[Request, History]:
        """Returns the visitor's own view and history, whether or not a lesson hides them."""
        if self.active_lesson:
            return self.active_lesson.work_behind
        return self._snapshot(), self.history

    @property
    def has_own_data(self) -> bool:
        _, history = self.own_work()
        requests = *self.workspace.analyses.values(), *history.past, *history.future
        return any(request.has_own_files for request in requests)

    def change(self, request: Request, ends_lesson: bool = False) -> None:
        """Turning to a table of one's own always ends a lesson."""
        self._remember()
        before, is_new = self._snapshot(), is_a_change(self._fitting.request, request)
        if self.active_lesson and (ends_lesson or request.upload not in (None, before.upload)):
            before, self.history = self.own_work()
            self.active_lesson = None
            is_new = is_a_change(before, request)
        if is_new:
            self._record(before)
        self._put_on_show(request)

    def change_keeping_model(self, change: Callable[[Request], Request], gesture: str = "") -> None:
        """Changes with the same ``gesture`` in quick succession are undone as one."""
        before, request = self._snapshot(), self._fitting.request
        self._fitting.change_keeping_model(change)
        if is_a_change(request, self._fitting.request):
            self._record(before, gesture)
            self._remember()
            self.changed = True

    def replace_refused(self, request: Request) -> None:
        """Puts this in the place of a request that could not be met, with no further step to undo."""
        self._fitting.ask(request)
        self.forget_failed_step()

    def forget_failed_step(self) -> None:
        self.history.forget_failed_step(self._snapshot())
        self._remember()
        self.changed = True

    def undo(self) -> bool:
        """Goes back a step, and says whether there was one."""
        return self._revisit(self.history.undo(self._snapshot()))

    def redo(self) -> bool:
        """Goes forward a step, and says whether there was one."""
        return self._revisit(self.history.redo(self._snapshot()))

    def close_table(self, instead: Request) -> None:
        """Undo can open it again. Tables closed before it are let go, so that they cannot fill the memory."""
        closing, open_tables = table_of(self._fitting.request), self.workspace.uploads
        self.history.keep_only(lambda step: not step.upload or table_of(step) in open_tables)
        self.change(instead)
        self.workspace.close(closing)
        self.changed = True

    def open_lesson(self, lesson: Lesson, position: int = 0) -> None:
        """Each step has a history of its own, which the visitor's does not take in."""
        position = min(max(position, 0), len(lesson.steps) - 1)
        request, active, guess = step_request(lesson, position), self.active_lesson, self._fitting.request
        is_after_a_guess = active and active.lesson is lesson and active.step == position - 1
        if lesson.steps[position].reveal and is_after_a_guess and guess.table_key == request.table_key:
            recipe = replace(request.recipe, draw=guess.recipe.draw, smoothing=guess.recipe.smoothing)
            request = replace(request, recipe=recipe)
        self._remember()
        if active is None:
            self.moves += 1
        self.active_lesson = ActiveLesson(lesson=lesson, step=position, work_behind=self.own_work())
        self.history = History()
        self._put_on_show(request)

    def close_lesson(self) -> None:
        request, self.history = self.own_work()
        self.active_lesson = None
        self._put_on_show(request)

    def resume(self, workspace: Workspace, history: History, request: Request) -> None:
        """Puts all this in the place of what there was."""
        self.workspace, self.history, self.active_lesson = workspace, history, None
        scene = self._fitting.last_good_scene
        if scene and table_of(scene.request) != table_of(request):
            self._fitting.clear()
        self._put_on_show(request)

    def close(self) -> None:
        with param.parameterized.discard_events(self):
            self.workspace, self.history, self.active_lesson = Workspace(), History(), None

    def _snapshot(self) -> Request:
        """Returns the request with any options that a criterion has tuned, so that it would give the same fit again."""
        request, scene = self._fitting.request, self._fitting.last_good_scene
        if scene and scene.serves(request) and scene.fit.model.chosen_options:
            return replace(request, recipe=replace(request.recipe, options=scene.saved.recipe.options))
        return request

    def _record(self, before: Request, gesture: str = "") -> None:
        is_new_step = self.history.record(before, gesture)
        if is_new_step and self.active_lesson is None:
            self.moves += 1

    def _revisit(self, step: Request | None) -> bool:
        if step is None:
            return False
        request = self._fitting.request
        if step.table_key == request.table_key:
            # On the same table, the visitor's way of looking at it stays.
            settings = step.settings.with_preferences_of(request.settings)
            earlier = replace(
                request, recipe=step.recipe, settings=settings, pins=step.pins, rasters=step.rasters
            )
            step = carried_over(request, earlier)
        self._remember()
        self._put_on_show(step)
        return True

    def _put_on_show(self, request: Request) -> None:
        scene, figure = self._fitting.last_good_scene, self._fitting.request.settings.figure
        if figure.size and not request.settings.figure.size:
            sized = replace(request.settings.figure, size=figure.size)
            request = replace(request, settings=replace(request.settings, figure=sized))
        if scene and scene.serves(request) and request.recipe.smoothing.is_manual:
            # A criterion may have tuned the model's other parameters since that λ was set.
            is_retuned = scene.saved.recipe.options != scene.request.recipe.options
            if is_retuned and request.recipe.smoothing != self._fitting.request.recipe.smoothing:
                self._fitting.clear()
        self._fitting.ask(request)
        self._remember()
        self.changed = True

    def _remember(self) -> None:
        if self.active_lesson is None:
            self.workspace.remember(self._snapshot(), has_fit=self._fitting.phase is Phase.CURRENT)


def step_request(lesson: Lesson, position: int) -> Request:
    step = lesson.steps[position]
    return Request(
        recipe=step.recipe,
        upload=step.dataset,
        views=step.views,
        settings=step.settings,
        selected=step.selected,
        rasters=step.rasters,
        quotes=lesson.quotes(position),
    )


def carried_over(before: Request, request: Request) -> Request:
    """Returns ``request`` without any zoom, page or selection that made sense only for ``before``."""
    if request.subject_key != before.subject_key:
        return replace(request, zooms={}, paging=Paging(), selected=())
    if request.recipe.picked != before.recipe.picked:
        return replace(request, paging=Paging(), selected=())
    if request.recipe.row_edits != before.recipe.row_edits:
        # A selection is a position among the fitted rows, which an edit may shift.
        return replace(request, selected=())
    return request
