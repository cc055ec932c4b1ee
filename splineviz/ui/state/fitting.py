"""From what was asked for, through what is being computed, to what is on show."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial

import param

from engine.core.errors import InputError
from splineviz.analysis.previews import Preview
from splineviz.ui.runtime import memory, pools
from splineviz.ui.runtime.blas import LARGE_ROWS
from splineviz.ui.runtime.jobs import Deliver, Report, Slot
from splineviz.ui.state.compose import build_preview_scene, build_scene
from splineviz.ui.state.plan import make_plan
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Scene


class Phase(Enum):
    """How the scene stands to the model that was asked for."""

    CURRENT = "current"  # it is of that model
    FITTING = "fitting"  # that model is being built, and the scene is an earlier one, if any
    PREVIEW = "preview"  # that model is being built, and the scene is a rough form of it
    REFUSED = "refused"  # that model cannot be fitted, and the scene is the last good one, if any


@dataclass(frozen=True)
class Failure:
    request: Request
    error: InputError
    is_of_the_model: bool  # and not merely of its λ, or of a chart


@dataclass(frozen=True)
class _Running:
    request: Request
    is_worth_finishing: bool  # for a later request of the same model
    may_decompose: bool


class Fitting(param.Parameterized):
    """There are three versions of the request, and at rest they are one.

    ``request`` is what the controls show. ``scene.request`` is what the plots show, which lags while a job runs.
    ``request_for_plots`` is what the plots are on their way to. It differs from ``request`` only after a refusal,
    when the controls stay as they were set but the slider and the tabs go on working on the last good fit.
    """

    request: Request = param.Parameter(doc="What the controls show.")
    scene: Scene | None = param.Parameter(doc="What the plots show.")
    phase: Phase = param.Parameter(Phase.FITTING)
    report: Report | None = param.Parameter(doc="How the work is going.")
    answered: int = param.Integer(doc="The last of the page's numbered messages that the scene takes in.")

    def __init__(self, deliver: Deliver, request: Request) -> None:
        super().__init__(request=request)
        self.request_for_plots = request
        self.last_good_scene: Scene | None = None  # the last that was not a preview
        self.on_failure: Callable[[Failure], None] = lambda failure: None
        self._slot = Slot(deliver, partial(setattr, self, "report"))
        self._running: _Running | None = None
        # The running job's latest rough model answers the slider and the tabs, in a job of its own.
        self._preview: Preview | None = None
        self._preview_slot = Slot(deliver)
        self._last_ticket = 0

    @property
    def is_busy(self) -> bool:
        return self._slot.is_busy

    @property
    def current_scene(self) -> Scene | None:
        """The scene, if it is of the model that the controls show."""
        return self.scene if self.phase is Phase.CURRENT else None

    def has_model_for(self, request: Request) -> bool:
        return self.last_good_scene is not None and self.last_good_scene.serves(request)

    def ask(self, request: Request) -> None:
        # The plots' own controls read this as soon as they hear of the request.
        self.request_for_plots = request
        if self.has_model_for(request):
            self.param.update(request=request, scene=self.last_good_scene, phase=Phase.CURRENT)
        elif self._running and self._running.request.model_key == request.model_key:
            self.request = request
        else:
            self.param.update(request=request, scene=self.last_good_scene, phase=Phase.FITTING)
        self._schedule(request)

    def change_keeping_model(self, change: Callable[[Request], Request]) -> None:
        """After a refusal the change goes to the last good fit, and the controls stay as they are."""
        if self.phase is not Phase.REFUSED:
            self.ask(change(self.request))
            return
        if self.last_good_scene:
            self._schedule(change(self.request_for_plots))
        if self.request_for_plots.table_key == self.request.table_key:
            # The tabs that are chosen meanwhile must outlast the refusal.
            self.request = replace(self.request, views=self.request_for_plots.views)

    def acknowledge(self, ticket: int) -> None:
        self._last_ticket = ticket
        is_preview_up_to_date = self._preview is not None and not self._preview_slot.is_busy
        if not self._running or is_preview_up_to_date:
            self.answered = ticket

    def go_back(self) -> None:
        """Stops the work, and puts the controls back to the last good fit. With none, they stay as they are."""
        self._stop()
        scene = self.last_good_scene
        self.request_for_plots = scene.request if scene else self.request
        phase = Phase.CURRENT if scene else Phase.REFUSED
        self.param.update(
            request=self.request_for_plots, scene=scene, phase=phase, answered=self._last_ticket
        )

    def clear(self) -> None:
        """Takes the scene away, so that nothing of it is shown or used again."""
        self._stop()
        self.last_good_scene = None
        self.param.update(scene=None, phase=Phase.FITTING)

    def close(self) -> None:
        with param.parameterized.discard_events(self):
            self.clear()
            self.request = self.request_for_plots = Request(self.request.recipe)

    def _schedule(self, request: Request) -> None:
        """One job runs at a time. The latest request waits for it if it is of use, and otherwise replaces it."""
        self.request_for_plots, running = request, self._running
        if running and running.is_worth_finishing and running.request.model_key == request.model_key:
            self._redraw_preview()
            return
        plan = make_plan(request, self.last_good_scene)
        is_same_model = running is not None and running.request.model_key == request.model_key
        if running and is_same_model and running.may_decompose and plan.may_decompose:
            # Starting again would throw away the decomposition that both requests need.
            return
        self._drop_preview()
        pool = plan.pool
        is_worth_finishing = pool is pools.STEPS or not self.has_model_for(request)
        self._running = _Running(request, is_worth_finishing, plan.may_decompose)
        stage = "Fitting" if pool is pools.BUILDS else ""
        finish = partial(self._finish, request)
        self._slot.start(pool, partial(build_scene, plan), finish, stage, self._take_preview)

    def _stop(self) -> None:
        self._slot.cancel()
        self._running = None
        self._drop_preview()

    def _drop_preview(self) -> None:
        self._preview_slot.cancel()
        self._preview = None

    def _take_preview(self, scene: Scene) -> None:
        self._preview = scene.preview
        if scene.request is self.request_for_plots:
            self._show_preview(scene)
        else:
            self._redraw_preview()

    def _redraw_preview(self) -> None:
        """Answers the latest request from the rough model, if there is one."""
        if self._preview is None:
            return
        previous = self.scene if self.phase is Phase.PREVIEW else None
        draw = partial(build_preview_scene, self.request_for_plots, self._preview, previous)
        self._preview_slot.start(pools.DRAWING, lambda progress, _: draw(progress), self._show_preview)

    def _show_preview(self, result: Scene | InputError) -> None:
        """A request that the rough model cannot answer is left for the exact one."""
        if isinstance(result, Scene):
            self.param.update(scene=result, phase=Phase.PREVIEW, answered=self._last_ticket)

    def _finish(self, request: Request, result: Scene | InputError) -> None:
        self._running = None
        self._drop_preview()
        with param.parameterized.batch_call_watchers(self):
            if isinstance(result, Scene):
                self._show(result)
            if self.request_for_plots is not request:
                self._schedule(self.request_for_plots)
                return
            if isinstance(result, InputError):
                self._fail(request, result)
            self.answered = self._last_ticket

    def _show(self, scene: Scene) -> None:
        earlier = self.last_good_scene
        if earlier and earlier.rows_in_all >= LARGE_ROWS and not earlier.serves(scene.request):
            memory.free_soon()
        self.last_good_scene = scene
        if self.phase is Phase.PREVIEW and scene.request is not self.request_for_plots:
            # The preview has the λ and the tab that were chosen since, so it stays until the exact fit has them too.
            return
        self.param.update(scene=scene, phase=Phase.REFUSED if self.phase is Phase.REFUSED else Phase.CURRENT)

    def _fail(self, request: Request, error: InputError) -> None:
        is_of_the_model, scene = not self.has_model_for(request), self.last_good_scene
        if is_of_the_model or self.phase is Phase.REFUSED:
            self.request_for_plots = scene.request if scene else request
            self.param.update(scene=scene, phase=Phase.REFUSED)
        else:
            self.go_back()
        self.on_failure(Failure(request, error, is_of_the_model))
