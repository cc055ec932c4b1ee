"""Turns a request into a scene, reusing whatever of the previous one still holds. This runs off the event loop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from engine.core.abilities import Ability
from engine.core.errors import InputError, Note, Progress
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis, build_analysis
from splineviz.analysis.lab import run_lab
from splineviz.analysis.notes.kinds import gravest_first
from splineviz.analysis.recipe import Smoothing
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain, active_terrain, terrain_of
from splineviz.analysis.views import LAB_VIEWS, extra_rule, tabs_of
from splineviz.catalog import find_model
from splineviz.charts import CHARTS
from splineviz.charts.chart import FrameState
from splineviz.charts.comparisons import Pin
from splineviz.charts.context import Context
from splineviz.charts.sample import RowSampler
from splineviz.examples import find_example
from splineviz.settings.lab import LabSettings
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.blas import blas_threads_for
from splineviz.ui.runtime.shared import SHARED, digest
from splineviz.ui.state.drawing import Easel
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Lab, Scene

Value = TypeVar("Value")


class ChoiceError(InputError):
    """The model was built, but λ cannot be chosen in the way asked."""


def compose(
    request: Request,
    previous: Scene | None,
    progress: Progress,
    preview: Callable[[Scene], None] | None = None,
) -> Scene:
    """``preview`` gets rough scenes on the way."""
    if previous and previous.serves(request):
        analysis = previous.analysis
    elif previous and previous.overlay and _is_built_for(previous.overlay.analysis, request, previous):
        analysis = previous.overlay.analysis
    else:
        build = partial(_build, request, previous, progress, preview)
        analysis = SHARED.get(request.model_key, build, progress) if request.is_public else build()
    smoothing = request.recipe.smoothing
    if not smoothing.is_manual and not analysis.model.is_tuned_by(smoothing.criterion):
        analysis = replace(analysis, model=analysis.model.tuned_by(smoothing.criterion, progress))
    return _stage(request, analysis, previous, progress)


def pool_for(request: Request, previous: Scene | None) -> pools.Pool:
    """Where to compose it, so that nothing slow runs on the threads that a move of λ needs."""
    has_costly_view = any(view in CHARTS and CHARTS[view].is_costly for view in request.views.values())
    if not (previous and previous.serves(request)):
        is_ready = (
            request.is_public and request.model_key in SHARED and not request.recipe.smoothing.criterion
        )
        return (
            pools.DRAWING
            if is_ready and not (has_costly_view or request.settings.lab.is_on)
            else pools.BUILDS
        )
    before, smoothing = previous.request, request.recipe.smoothing
    is_tuned = smoothing.is_manual or previous.analysis.model.is_tuned_by(smoothing.criterion)
    if request.pin and request.pin != before.pin and not previous.shows(request.pin):
        return pools.BUILDS
    if not is_tuned or _lab_settings(request, previous.analysis) != (
        previous.lab.settings if previous.lab else None
    ):
        return pools.BUILDS
    live = {control.name for control in previous.controls if control.live}
    old, new = before.settings.to_plain(), request.settings.to_plain()
    changed = {key for key in {*old, *new} if old.get(key) != new.get(key)}
    parts = ("views", "zooms", "pin", "rasters", "selected", "quotes")
    if changed <= live and all(getattr(request, part) == getattr(before, part) for part in parts):
        return pools.STEPS if smoothing.is_manual else pools.DRAWING
    return pools.BUILDS if has_costly_view else pools.DRAWING


def _build(
    request: Request, previous: Scene | None, progress: Progress, preview: Callable[[Scene], None] | None
) -> Analysis:
    recipe = request.recipe
    dataset = request.upload or find_example(str(recipe.example)).load(recipe.draw, recipe.options)

    def show_rough(rough: Analysis) -> None:
        # A rough model may not reach the λ asked for, so it is drawn at its own choice.
        place = rough.model.curve().minima[rough.model.default_criterion][0].log10_nlam
        if preview:
            plain = replace(request.smoothed(Smoothing(log10_nlam=place)), views={}, zooms={}, quotes=())
            preview(_stage(plain, rough, None, progress, is_preview=True))

    # What others may come to use must not be built on a visitor's own table.
    may_reuse = previous and (previous.request.is_public or not request.is_public)
    with blas_threads_for(len(dataset.frame) if find_model(recipe.model).is_dense else 0):
        return build_analysis(
            dataset, recipe, progress, previous.analysis if previous and may_reuse else None, show_rough
        )


def _stage(
    request: Request, analysis: Analysis, previous: Scene | None, progress: Progress, is_preview: bool = False
) -> Scene:
    kept = previous if previous and previous.analysis is analysis else None
    smoothing, is_shared = request.recipe.smoothing, request.is_public and not is_preview

    def shared(make: Callable[[], Value], *key: object) -> Value:
        # Only a criterion's λ is likely to be another visitor's too.
        if smoothing.is_manual or not is_shared:
            return make()
        return SHARED.get(
            digest(request.model_key, analysis.model.chosen_options, smoothing, key), make, progress
        )

    if kept and kept.request.recipe.smoothing == smoothing:
        chosen = kept.chosen
    elif is_preview:
        chosen = analysis.model.draft(float(smoothing.log10_nlam or 0))
    else:
        chosen = shared(partial(_fit, analysis, smoothing), "fit")
    fit = analysis.entry.adjust(chosen, request.settings.fit)
    sampler = kept.sampler if kept else shared(partial(RowSampler, fit, is_preview), "sampler")
    # A manual λ leaves the last criterion's curve in place, to be dragged along.
    rule = kept.rule if kept and smoothing.is_manual else extra_rule(chosen)
    lab = _lab(request, analysis, fit, kept, progress)
    overlay = None if is_preview else _overlay(request, analysis, previous, progress)
    terrain, raster_notes = _terrain(request, analysis, kept)
    on_the_map = None if lab else active_terrain(terrain, request.settings)
    context = Context(
        analysis, fit, sampler.whole, rule, progress, overlay, lab.experiment if lab else None, on_the_map
    )
    selected = tuple(row for row in request.selected if 0 <= row < fit.n)
    state = FrameState(fit, request.settings, selected, paging=request.paging)
    easel = Easel(request, context, state, sampler, lab, is_shared)
    views = LAB_VIEWS if lab else tabs_of(analysis, request.views.get("fit", ""))
    cards = {
        name: easel.card(name, tabs, previous.cards.get(name) if previous else None)
        for name, tabs in views.items()
        if name == "fit" or not is_preview
    }
    shape = (
        kept.shape
        if kept and kept.lab is lab and active_terrain(kept.terrain, kept.request.settings) is on_the_map
        else CHARTS[views["fit"][0]].shape_for(context)
    )
    notes = gravest_first([*TableFit(analysis, fit, request.settings, on_the_map).notes, *raster_notes])
    scene = Scene(
        request, analysis, sampler, chosen, fit, notes, rule, lab, cards, shape, overlay, terrain, is_preview
    )
    # A lesson's figures may take a while, so they are computed here and not on the event loop.
    scene.readings  # noqa: B018
    return scene


def _terrain(
    request: Request, analysis: Analysis, kept: Scene | None
) -> tuple[Terrain | None, tuple[Note, ...]]:
    """A raster that no longer suits the columns costs the map its detail, but not the visitor their fit."""
    if kept and kept.terrain and kept.request.rasters == request.rasters:
        return kept.terrain, ()
    try:
        return terrain_of(analysis, request.rasters), ()
    except InputError as error:
        return None, (Note("raster_unused", f"The raster is not used. {error}", warning=True),)


def _is_built_for(analysis: Analysis, request: Request, scene: Scene) -> bool:
    """Of one that ``scene`` holds. A model that a criterion tunes may no longer be what its recipe says."""
    is_same_table = scene.request.table_key == request.table_key
    return is_same_table and analysis.recipe.same_model(request.recipe) and not analysis.model.chosen_options


def _overlay(request: Request, analysis: Analysis, previous: Scene | None, progress: Progress) -> Pin | None:
    """A pin holds no model, so one that comes from a file or the history is built again."""
    if (pin := request.pin) is None:
        return None
    if previous and previous.request.table_key == request.table_key:
        if previous.overlay and previous.overlay.token == pin.token:
            return previous.overlay
        if previous.shows(pin):
            return Pin(previous.analysis, previous.fit, pin.token)
    try:
        if analysis.model.chosen_options or not analysis.recipe.same_model(pin.recipe):
            analysis = _build(replace(request, recipe=pin.recipe), None, progress, None)
        return Pin(
            analysis, analysis.entry.adjust(analysis.fit(pin.recipe.smoothing), pin.settings), pin.token
        )
    except InputError:
        return None


def _fit(analysis: Analysis, smoothing: Smoothing) -> Fit:
    try:
        return analysis.fit(smoothing)
    except InputError as error:
        raise ChoiceError(str(error)) from error


def _lab_settings(request: Request, analysis: Analysis) -> LabSettings | None:
    """The lab's settings, if it is on and this model has one."""
    settings = request.settings.lab
    return settings if settings.is_on and analysis.model.can(Ability.LAB) else None


def _lab(
    request: Request, analysis: Analysis, fit: Fit, kept: Scene | None, progress: Progress
) -> Lab | None:
    settings, smoother = _lab_settings(request, analysis), analysis.smoother
    if settings is None or smoother is None:
        return None
    if kept and kept.lab and kept.lab.settings == settings:
        return kept.lab
    # With no known truth, the fit on show stands in for one.
    key = digest(request.model_key, settings, smoother.truth is None and (fit.log10_nlam, fit.sigma))

    def run() -> Lab:
        return Lab(key, settings, run_lab(smoother, fit, request.recipe, settings, progress))

    return SHARED.get(key, run, progress) if request.is_public else run()
