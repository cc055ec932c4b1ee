"""From what was asked for, through what is being computed, to what is on show."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial

import param

from engine.core.errors import InputError
from splineviz.ui.runtime import memory, pools
from splineviz.ui.runtime.blas import LARGE_ROWS
from splineviz.ui.runtime.jobs import Deliver, Report, Slot
from splineviz.ui.state.compose import compose, pool_for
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


class Fitting(param.Parameterized):
    asked: Request = param.Parameter(doc="What the controls show.")
    scene: Scene | None = param.Parameter(doc="What the plots show.")
    phase: Phase = param.Parameter(Phase.FITTING)
    report: Report | None = param.Parameter(doc="How the work is going.")
    answered: int = param.Integer(doc="The last of the page's numbered messages that the scene takes in.")

    def __init__(self, deliver: Deliver, asked: Request, on_failure: Callable[[Failure], None]) -> None:
        super().__init__(asked=asked)
        self._slot, self._on_failure = Slot(deliver, partial(setattr, self, "report")), on_failure
        self.good: Scene | None = None  # the last scene that was not a preview
        self._wanted = (
            asked  # what the scene should become: after a refusal, a variation of the last good one
        )
        self._running: _Running | None = None
        self._received = 0

    @property
    def is_busy(self) -> bool:
        return self._slot.is_busy

    @property
    def wanted(self) -> Request:
        return self._wanted

    def ask(self, request: Request) -> None:
        if self.good and self.good.serves(request):
            self.param.update(asked=request, scene=self.good, phase=Phase.CURRENT)
        elif self._running and self._running.request.model_key == request.model_key:
            self.asked = request
        else:
            self.param.update(asked=request, scene=self.good, phase=Phase.FITTING)
        self._want(request)

    def steer(self, change: Callable[[Request], Request]) -> None:
        """A change that keeps the model. After a refusal it goes to the last good fit, and the controls stay."""
        if self.phase is not Phase.REFUSED:
            self.ask(change(self.asked))
        elif self.good:
            self._want(change(self._wanted))

    def acknowledge(self, ticket: int) -> None:
        self._received = ticket
        if not self._running:
            self.answered = ticket

    def go_back(self) -> None:
        """Stops the work, and puts the controls back to the last good fit. With none, they stay as they are."""
        self._stop()
        self._wanted = self.good.request if self.good else self.asked
        phase = Phase.CURRENT if self.good else Phase.REFUSED
        self.param.update(asked=self._wanted, scene=self.good, phase=phase, answered=self._received)

    def clear(self) -> None:
        """Takes the scene away, so that nothing of it is shown or used again."""
        self._stop()
        self.good = None
        self.param.update(scene=None, phase=Phase.FITTING)

    def close(self) -> None:
        with param.parameterized.discard_events(self):
            self.clear()
            self.asked = self._wanted = Request(self.asked.recipe)

    def _want(self, request: Request) -> None:
        """One job runs at a time. The latest request waits for it if it is of use, and otherwise replaces it."""
        self._wanted, running = request, self._running
        if running and running.is_worth_finishing and running.request.model_key == request.model_key:
            return
        pool, is_new_model = pool_for(request, self.good), not (self.good and self.good.serves(request))
        self._running = _Running(request, is_new_model or pool is pools.STEPS)
        stage = "Fitting" if pool is pools.BUILDS else ""
        work = partial(compose, request, self.good)
        self._slot.start(pool, work, partial(self._finish, request), stage, self._show_preview)

    def _stop(self) -> None:
        self._slot.cancel()
        self._running = None

    def _show_preview(self, scene: Scene) -> None:
        self.param.update(scene=scene, phase=Phase.PREVIEW)

    def _finish(self, request: Request, result: Scene | InputError) -> None:
        self._running = None
        with param.parameterized.batch_call_watchers(self):
            if isinstance(result, Scene):
                self._show(result)
            if self._wanted is not request:
                self._want(self._wanted)
                return
            if isinstance(result, InputError):
                self._fail(request, result)
            self.answered = self._received

    def _show(self, scene: Scene) -> None:
        if self.good and self.good.fit.n >= LARGE_ROWS and not self.good.serves(scene.request):
            memory.free_soon()
        self.good = scene
        self.param.update(scene=scene, phase=Phase.REFUSED if self.phase is Phase.REFUSED else Phase.CURRENT)

    def _fail(self, request: Request, error: InputError) -> None:
        is_of_the_model = not (self.good and self.good.serves(request))
        if is_of_the_model or self.phase is Phase.REFUSED:
            self._wanted = self.good.request if self.good else request
            self.param.update(scene=self.good, phase=Phase.REFUSED)
        else:
            self.go_back()
        self._on_failure(Failure(request, error, is_of_the_model))
