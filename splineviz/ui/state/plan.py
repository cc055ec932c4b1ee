"""What a request can take from the last scene, and what must be computed. The scheduler and the builder both read it.

A new step of the work gets a member of ``Stale``, a field of ``Plan``, a line in ``Plan.pool`` if it is slow, and a
function in ``compose.py``. Making a plan is quick, since it runs on the event loop.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from engine.core.abilities import Ability
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.lab import has_lab
from splineviz.analysis.series.parts import picked_name
from splineviz.analysis.series.series_set import SeriesFits, SeriesSet
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.terrain import Terrain
from splineviz.analysis.views import tabs_of
from splineviz.charts import CHARTS
from splineviz.charts.comparisons import Pin
from splineviz.teaching.quotes import NEED_DECOMPOSITION
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.shared import SHARED
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Lab, Scene
from splineviz.ui.state.staleness import EVERYTHING, Stale


@dataclass(frozen=True, eq=False)
class Plan:
    request: Request
    previous: Scene | None = None
    stale: Stale = EVERYTHING
    # These are taken as they are. One that is None is computed, if the request calls for it.
    analysis: Analysis | None = None
    chosen: Fit | None = None
    lab: Lab | None = None
    overlay: Pin | None = None
    terrain: Terrain | None = None
    series_set: SeriesSet | None = None
    series_fits: SeriesFits | None = None

    @property
    def scene_of_same_model(self) -> Scene | None:
        """The last scene, if the new one will be of the very same model."""
        return None if self.stale & (Stale.MODEL | Stale.PICK) else self.previous

    @property
    def pool(self) -> pools.Pool:
        """Says where to do the work, so that nothing slow runs on the threads that a move of λ needs."""
        request = self.request
        if not self._is_model_at_hand or (
            request.pin and self.overlay is None and Stale.OVERLAY in self.stale
        ):
            return pools.BUILDS
        if self.lab is None and wants_lab(request, self.analysis):
            return pools.BUILDS
        if self.may_decompose:
            return pools.BUILDS
        if self.series_set and self.series_fits is None and request.recipe.smoothing.lam is None:
            # Every series must search for its λ.
            return pools.BUILDS
        if self.stale in Stale.FIT:
            return pools.STEPS if request.recipe.smoothing.is_manual else pools.DRAWING
        if any(view in CHARTS and CHARTS[view].is_costly for view in request.views.values()):
            return pools.BUILDS
        return pools.DRAWING

    @property
    def may_decompose(self) -> bool:
        """Says whether the work may include a long curve's decomposition. A shared model is not yet known."""
        if self.analysis is None:
            return _asks_for_decomposition(self.request, self.request.views.values())
        return must_decompose(self.request, self.analysis)

    @property
    def _is_model_at_hand(self) -> bool:
        request = self.request
        if self.scene_of_same_model or self.series_set:
            return True
        # A criterion may have to tune a shared model first.
        is_shared = request.is_public and request.model_key in SHARED
        return is_shared and self.analysis is None and not request.recipe.smoothing.criterion


def make_plan(request: Request, previous: Scene | None) -> Plan:
    if previous is None:
        return Plan(request)
    plan = Plan(request, previous, overlay=_reusable_overlay(request, previous))
    if not previous.serves(request):
        return replace(plan, analysis=_pinned_analysis(request, previous))
    if previous.series is None and needs_tuning(request, previous.analysis):
        return replace(plan, analysis=previous.analysis)
    stale = _stale_parts(request, previous)
    plan = replace(
        plan,
        stale=stale,
        analysis=previous.analysis,
        chosen=None if Stale.FIT in stale else previous.chosen,
        lab=None if Stale.LAB in stale else previous.lab,
        terrain=None if Stale.TERRAIN in stale else previous.terrain,
    )
    return _with_series(plan, previous.series) if previous.series else plan


def _with_series(plan: Plan, series: ShownSeries) -> Plan:
    """Neither another λ nor another pick builds anything."""
    recipe = plan.request.recipe
    # An nλ is the picked series' own, so with another series it may mean another λ.
    has_moved = Stale.PICK in plan.stale and recipe.smoothing.log10_nlam is not None
    return replace(
        plan,
        analysis=series.analyses[picked_name(list(series.analyses), recipe)],
        series_set=series.series_set,
        series_fits=None if Stale.FIT in plan.stale or has_moved else series.chosen,
    )


def needs_tuning(request: Request, analysis: Analysis) -> bool:
    """Whether the criterion must first choose the model's other parameters, which makes it another model."""
    smoothing = request.recipe.smoothing
    return not smoothing.is_manual and not analysis.model.is_tuned_by(smoothing.criterion)


def wants_lab(request: Request, analysis: Analysis | None) -> bool:
    """Whether the lab is on and the model has one. A model that is not yet known is taken to have one."""
    return request.settings.lab.is_on and (analysis is None or has_lab(analysis))


def must_decompose(request: Request, analysis: Analysis) -> bool:
    """Says whether the request needs a decomposition that the model, a long curve, has yet to build."""
    model, smoothing = analysis.model, request.recipe.smoothing
    if model.is_decomposed or not model.can(Ability.RIDGE_FORM):
        return False
    place = smoothing.log10_nlam
    if smoothing.lam is not None and smoothing.lam > 0:
        place = math.log10(model.n * smoothing.lam)
    if wants_lab(request, analysis) or (place is not None and model.is_beyond_its_solver(place)):
        return True
    # A tab that was chosen for another model may not be one of this model's.
    tabs = tabs_of(analysis)
    return _asks_for_decomposition(
        request, [view for card, view in request.views.items() if view in tabs.get(card, ())]
    )


def _asks_for_decomposition(request: Request, views: Iterable[str]) -> bool:
    if request.settings.plots.has_draws or any(name in NEED_DECOMPOSITION for name in request.quotes):
        return True
    return any(view in CHARTS and CHARTS[view].needs_decomposition for view in views)


def _stale_parts(request: Request, previous: Scene) -> Stale:
    stale = Stale.NOTHING
    for part, key in request.keys.items():
        if key != previous.request.keys[part]:
            stale |= part
    # A live control changes only frames. Any other may have its own chart drawn again.
    old, new = previous.request.settings.to_plain(), request.settings.to_plain()
    changed = {key for key in {*old, *new} if old.get(key) != new.get(key)}
    if changed - {control.name for control in previous.controls if control.live}:
        stale |= Stale.CARDS
    return stale


def _pinned_analysis(request: Request, previous: Scene) -> Analysis | None:
    """Returns the model of the last scene's pinned fit, if the request goes back to that model."""
    if (
        previous.overlay is None
        or previous.request.table_key != request.table_key
        or request.recipe.has_series
    ):
        return None
    analysis = previous.overlay.analysis
    # A model that a criterion has tuned may no longer be what its recipe says.
    if analysis.recipe.same_model(request.recipe) and not analysis.model.chosen_options:
        return analysis
    return None


def _reusable_overlay(request: Request, previous: Scene) -> Pin | None:
    pin = request.pin
    if pin is None or previous.request.table_key != request.table_key:
        return None
    if previous.overlay and previous.overlay.token == pin.token:
        return previous.overlay
    if previous.shows(pin):
        return Pin(previous.analysis, previous.fit, pin.token)
    return None
