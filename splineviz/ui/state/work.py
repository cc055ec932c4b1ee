"""A visitor's work. Every change passes through here, so that it is remembered and can be undone."""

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
class Detour:
    """A lesson on show, and the work that waits behind it."""

    lesson: Lesson
    step: int
    request: Request
    history: History


class Work(param.Parameterized):
    detour: Detour | None = param.Parameter(doc="Set while a lesson is open.")
    changed: bool = param.Event(doc="The open tables or the history have changed.")

    def __init__(self, fitting: Fitting) -> None:
        super().__init__()
        self._fitting = fitting
        self.workspace, self.history = Workspace(), History()
        self.moves = 0  # counts what the browser's Back can take back

    @property
    def present(self) -> Request:
        """What the controls ask for, with any options that a criterion has tuned since."""
        asked, good = self._fitting.asked, self._fitting.good
        if not (good and good.serves(asked) and good.fit.model.chosen_options):
            return asked
        return replace(asked, recipe=replace(asked.recipe, options=good.saved.recipe.options))

    @property
    def own(self) -> tuple[Request, History]:
        """The visitor's own view and history, whether or not a lesson hides them."""
        return (self.detour.request, self.detour.history) if self.detour else (self.present, self.history)

    @property
    def has_own_data(self) -> bool:
        history = self.own[1]
        return any(
            each.upload or each.rasters
            for each in (*self.workspace.analyses.values(), *history.past, *history.future)
        )

    def change(self, request: Request, ends_lesson: bool = False) -> None:
        """Turning to a table of one's own always ends a lesson."""
        self._remember()
        before, is_new = self.present, is_a_change(self._fitting.asked, request)
        if self.detour and (ends_lesson or request.upload not in (None, before.upload)):
            before, self.history = self.own
            self.detour, is_new = None, is_a_change(before, request)
        if is_new:
            self._record(before)
        self._go(request)

    def steer(self, change: Callable[[Request], Request], gesture: str = "") -> None:
        """A change that keeps the model."""
        before, asked = self.present, self._fitting.asked
        self._fitting.steer(change)
        wanted = self._fitting.wanted
        if self._fitting.phase is Phase.REFUSED and wanted.table_key == asked.table_key:
            # That change went to the last good fit, but its tabs must outlast the refusal.
            self._fitting.asked = replace(asked, views=wanted.views)
        if is_a_change(asked, self._fitting.asked):
            self._record(before, gesture)
            self._remember()
            self.changed = True

    def amend(self, request: Request) -> None:
        """In place of the present request, which could not be met."""
        self._fitting.ask(request)
        self.take_back()

    def take_back(self) -> None:
        self.history.take_back(self.present)
        self._remember()
        self.changed = True

    def undo(self) -> bool:
        """Goes back a step, and says whether there was one."""
        return self._revisit(self.history.undo(self.present))

    def redo(self) -> bool:
        """Goes forward a step, and says whether there was one."""
        return self._revisit(self.history.redo(self.present))

    def close_table(self, instead: Request) -> None:
        """Undo can open it again. Tables closed before it are let go, so that they cannot fill the memory."""
        table, kept = table_of(self.present), self.workspace.uploads
        self.history.keep_only(lambda step: not step.upload or table_of(step) in kept)
        self.change(instead)
        self.workspace.close(table)
        self.changed = True

    def open_lesson(self, lesson: Lesson, position: int = 0) -> None:
        """Each step has a history of its own, which the visitor's does not take in."""
        position = min(max(position, 0), len(lesson.steps) - 1)
        request, detour, asked = step_request(lesson, position), self.detour, self._fitting.asked
        is_after_a_guess = detour and detour.lesson is lesson and detour.step == position - 1
        if lesson.steps[position].reveal and is_after_a_guess and asked.table_key == request.table_key:
            guess = replace(request.recipe, draw=asked.recipe.draw, smoothing=asked.recipe.smoothing)
            request = replace(request, recipe=guess)
        self._remember()
        self.moves += self.detour is None
        self.detour, self.history = Detour(lesson, position, *self.own), History()
        self._go(request)

    def close_lesson(self) -> None:
        request, self.history = self.own
        self.detour = None
        self._go(request)

    def resume(self, workspace: Workspace, history: History, request: Request) -> None:
        """Puts all this in the place of what there was."""
        self.workspace, self.history, self.detour = workspace, history, None
        if (good := self._fitting.good) and table_of(good.request) != table_of(request):
            self._fitting.clear()
        self._go(request)

    def close(self) -> None:
        with param.parameterized.discard_events(self):
            self.workspace, self.history, self.detour = Workspace(), History(), None

    def _record(self, before: Request, gesture: str = "") -> None:
        self.moves += self.history.record(before, gesture) and self.detour is None

    def _revisit(self, step: Request | None) -> bool:
        if step is None:
            return False
        asked = self._fitting.asked
        if step.table_key == asked.table_key:
            settings = step.settings.with_preferences_of(asked.settings)
            step = carried_over(
                asked,
                replace(asked, recipe=step.recipe, settings=settings, pins=step.pins, rasters=step.rasters),
            )
        self._remember()
        self._go(step)
        return True

    def _go(self, request: Request) -> None:
        good, figure = self._fitting.good, self._fitting.asked.settings.figure
        if figure.size and not request.settings.figure.size:
            request = replace(request, settings=replace(request.settings, figure=figure))
        if good and good.serves(request) and request.recipe.smoothing.is_manual:
            # A criterion may have tuned the model's other parameters since that λ was set.
            is_retuned = good.saved.recipe.options != good.request.recipe.options
            if is_retuned and request.recipe.smoothing != self._fitting.asked.recipe.smoothing:
                self._fitting.clear()
        self._fitting.ask(request)
        self._remember()
        self.changed = True

    def _remember(self) -> None:
        if self.detour is None:
            self.workspace.remember(self.present, has_fit=self._fitting.phase is Phase.CURRENT)


def step_request(lesson: Lesson, position: int) -> Request:
    step = lesson.steps[position]
    quotes = lesson.quotes(position)
    return Request(
        step.recipe,
        step.dataset,
        step.views,
        step.settings,
        step.selected,
        rasters=step.rasters,
        quotes=quotes,
    )


def carried_over(before: Request, request: Request) -> Request:
    """``request``, less whatever of the display no longer makes sense."""
    if request.subject_key != before.subject_key:
        return replace(request, zooms={}, paging=Paging(), selected=())
    # A selection is a position among the fitted rows, which an edit may shift.
    return request if request.recipe.row_edits == before.recipe.row_edits else replace(request, selected=())
