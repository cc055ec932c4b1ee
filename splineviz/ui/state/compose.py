"""Carries out a plan, and so turns a request into a scene. This runs off the event loop."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from engine.core.errors import InputError, Note, Progress, share_of
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis, build_analysis
from splineviz.analysis.lab import lab_tabs, run_lab
from splineviz.analysis.notes.kinds import gravest_first
from splineviz.analysis.pins import Pinned
from splineviz.analysis.previews import Preview, failure_ignored, previewing_if_slow
from splineviz.analysis.series.series_set import SeriesSet, build_series, prepare_series
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain, active_terrain, terrain_of
from splineviz.analysis.views import extra_rule, tabs_of
from splineviz.catalog import find_model
from splineviz.charts import CHARTS
from splineviz.charts.chart import FrameState, Layer
from splineviz.charts.comparisons import Pin
from splineviz.charts.context import Context
from splineviz.charts.fit.difference import can_be_compared
from splineviz.charts.sample import RowSampler
from splineviz.data.dataset import Dataset
from splineviz.examples import find_example
from splineviz.ui.runtime.blas import blas_threads_for, small_interlude
from splineviz.ui.runtime.jobs import SECONDS_BETWEEN_REPORTS
from splineviz.ui.runtime.shared import SHARED, digest
from splineviz.ui.state.card_builder import CardBuilder
from splineviz.ui.state.plan import Plan, make_plan, must_decompose, needs_tuning, wants_lab
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Card, Lab, Scene
from splineviz.ui.state.staleness import Stale

Value = TypeVar("Value")
ShowPreview = Callable[[Scene], None]


class ChoiceError(InputError):
    """The model was built, but λ cannot be chosen in the way asked."""


def compose(
    request: Request, previous: Scene | None, progress: Progress, preview: ShowPreview | None = None
) -> Scene:
    """Plans a scene and builds it at once, for a caller that is already on a worker thread."""
    return build_scene(make_plan(request, previous), progress, preview)


def build_scene(plan: Plan, progress: Progress, preview: ShowPreview | None = None) -> Scene:
    """Computes whatever the plan lacks. ``preview`` is given rough scenes on the way."""
    request, analysis = plan.request, plan.analysis
    if request.recipe.has_series:
        return _build_series_scene(plan, _with_steady_words(progress))
    if analysis is None:
        build = partial(_build_model, request, plan.previous, progress, preview)
        analysis = SHARED.get(request.model_key, build, progress) if request.is_public else build()
    _decompose_if_needed(request, analysis, progress)
    return _SceneBuilder(plan, _tuned(analysis, request, progress), progress).build()


def build_preview_scene(
    request: Request, preview: Preview, previous: Scene | None, progress: Progress
) -> Scene:
    """Answers a request from a rough model. It keeps what it can of the charts of ``previous``."""
    preview = replace(preview, analysis=_tuned(preview.analysis, request, progress))
    plan = Plan(request, previous, chosen=preview.fit(request.recipe.smoothing))
    return _SceneBuilder(plan, preview.analysis, progress, preview).build()


def _decompose_if_needed(request: Request, analysis: Analysis, progress: Progress) -> None:
    if must_decompose(request, analysis):
        with blas_threads_for(analysis.model.n):
            analysis.model.ridge_form(progress)


def _build_series_scene(plan: Plan, progress: Progress) -> Scene:
    """Many series have no preview. Their progress says how many are done."""
    request, earlier = plan.request, plan.previous.series if plan.previous else None
    series_set = plan.series_set or _build_series(request, earlier.series_set if earlier else None, progress)
    try:
        fits = plan.series_fits or series_set.fit(request.recipe, progress)
    except InputError as error:
        raise ChoiceError(str(error)) from error
    series = ShownSeries.of(fits, request.recipe, request.settings.fit)
    plan = replace(plan, chosen=fits.fits[series.picked])
    if earlier and earlier.picked != series.picked:
        # The request may be the same, if its series cannot be fitted at this λ.
        plan = replace(plan, stale=plan.stale | Stale.PICK, lab=None, terrain=None)
    analysis = series.analyses[series.picked]
    _decompose_if_needed(request, analysis, progress)
    return _SceneBuilder(plan, analysis, progress, series=series).build()


def _build_series(request: Request, earlier: SeriesSet | None, progress: Progress) -> SeriesSet:
    prepared = prepare_series(_dataset_of(request), request.recipe, share_of(progress, 0, 0.1))
    rows = max(len(each.rows.given) for each in prepared.prepared.values())
    with blas_threads_for(rows if find_model(request.recipe.model).is_dense else 0):
        return build_series(prepared, share_of(progress, 0.1, 1), earlier)


def _with_steady_words(progress: Progress) -> Progress:
    """Every change of words is sent to the page, and thousands of quick series would flood it."""
    words, since = "", 0.0

    def report(stage: str, fraction: float) -> None:
        nonlocal words, since
        if time.monotonic() - since > SECONDS_BETWEEN_REPORTS:
            words, since = stage, time.monotonic()
        progress(words, fraction)

    return report


def _dataset_of(request: Request) -> Dataset:
    recipe = request.recipe
    return request.upload or find_example(str(recipe.example)).load(recipe.draw, recipe.options)


def _tuned(analysis: Analysis, request: Request, progress: Progress) -> Analysis:
    if not needs_tuning(request, analysis):
        return analysis
    return replace(analysis, model=analysis.model.tuned_by(request.recipe.smoothing.criterion, progress))


def _build_model(
    request: Request, previous: Scene | None, progress: Progress, preview: ShowPreview | None
) -> Analysis:
    recipe, dataset = request.recipe, _dataset_of(request)

    def show(rough: Preview) -> None:
        if preview:
            with failure_ignored():
                preview(
                    build_preview_scene(request, rough, None, lambda *_: progress("Making a preview", 0.0))
                )

    def show_grid(rough: Analysis) -> None:
        show(Preview.on_coarse_grid(rough))

    # What others may come to use must not be built on a visitor's own table.
    earlier = None
    if previous and (previous.request.is_public or not request.is_public):
        earlier = previous.analysis
    with blas_threads_for(len(dataset.frame) if find_model(recipe.model).is_dense else 0):
        if preview is None:
            return build_analysis(dataset, recipe, progress, earlier)
        with previewing_if_slow(dataset, recipe, progress, show, small_interlude) as watched:
            return build_analysis(dataset, recipe, watched, earlier, show_grid)


class _PreviewContext(Context):
    def knot_layers(self, height: float | None = None) -> list[Layer]:
        """A preview's knots are not the visitor's choice, so they are not drawn."""
        return []


def _without_costly_views(request: Request) -> Request:
    costly = {name for name, chart in CHARTS.items() if chart.is_costly}
    return replace(request, views={card: view for card, view in request.views.items() if view not in costly})


@dataclass(frozen=True)
class _SceneBuilder:
    """Does the steps that follow once there is a model."""

    plan: Plan
    analysis: Analysis
    progress: Progress
    preview: Preview | None = None
    series: ShownSeries | None = None

    def build(self) -> Scene:
        plan, request, analysis = self.plan, self.plan.request, self.analysis
        chosen = plan.chosen or self._shared_by_lambda("fit", self._choose_lambda)
        series = self.series
        fit = series.fits[series.picked] if series else analysis.entry.adjust(chosen, request.settings.fit)
        sampler = self._sampler(fit)
        lab = plan.lab or self._run_lab(fit)
        terrain, raster_notes = self._terrain()
        context = self._context(chosen, fit, sampler, lab, terrain)
        cards = self._cards(context, sampler, lab)
        # What a rough model doubts may be its own doing, so its notes wait for the exact fit.
        notes = () if self.preview else TableFit(analysis, fit, request.settings, context.terrain).notes
        scene = Scene(
            request=request,
            analysis=analysis,
            sampler=sampler,
            chosen=chosen,
            fit=fit,
            notes=(*(series.chosen.notes if series else ()), *gravest_first([*notes, *raster_notes])),
            rule=context.rule,
            lab=lab,
            cards=cards,
            shape=self._shape(context, cards["fit"], lab),
            overlay=context.pin,
            terrain=terrain,
            preview=self.preview,
            series=series,
        )
        # A lesson's figures may take a while, so they are computed here and not on the event loop.
        scene.readings  # noqa: B018
        return scene

    @property
    def _is_shared(self) -> bool:
        return self.plan.request.is_public and self.preview is None

    def _shared_by_lambda(self, name: str, make: Callable[[], Value]) -> Value:
        request = self.plan.request
        # Only a criterion's λ is likely to be another visitor's too.
        if request.recipe.smoothing.is_manual or not self._is_shared:
            return make()
        key = digest(request.keys[Stale.FIT], self.analysis.model.chosen_options, name)
        return SHARED.get(key, make, self.progress)

    def _choose_lambda(self) -> Fit:
        try:
            return self.analysis.fit(self.plan.request.recipe.smoothing)
        except InputError as error:
            raise ChoiceError(str(error)) from error

    def _sampler(self, fit: Fit) -> RowSampler:
        if earlier := self.plan.scene_of_same_model:
            return earlier.sampler
        return self._shared_by_lambda("sampler", partial(RowSampler, fit, self.preview is not None))

    def _run_lab(self, fit: Fit) -> Lab | None:
        if self.preview:
            return None
        request = self.plan.request
        if not wants_lab(request, self.analysis):
            return None
        # With no known truth, the fit on show stands in for one.
        stand_in = (fit.log10_nlam, fit.sigma) if fit.model.truth is None else None
        key, settings = digest(request.keys[Stale.LAB], stand_in), request.settings.lab

        def run() -> Lab:
            return Lab(key, settings, run_lab(self.analysis, fit, settings, self.progress))

        return SHARED.get(key, run, self.progress) if request.is_public else run()

    def _terrain(self) -> tuple[Terrain | None, tuple[Note, ...]]:
        """A raster that no longer suits the columns costs the map its detail, but not the visitor their fit."""
        try:
            return self.plan.terrain or terrain_of(self.analysis, self.plan.request.rasters), ()
        except InputError as error:
            return None, (Note("raster_unused", f"The raster is not used. {error}", warning=True),)

    def _build_overlay(self) -> Pin | None:
        """A pin holds no model, so one that comes from a file or the history is built again."""
        request, analysis, pin = self.plan.request, self.analysis, self.plan.request.pin
        if pin is None or self.preview:
            return None
        try:
            if pin.recipe.has_series:
                return self._overlay_of_series(pin)
            if analysis.model.chosen_options or not analysis.recipe.same_model(pin.recipe):
                analysis = _build_model(replace(request, recipe=pin.recipe), None, self.progress, None)
            fit = analysis.entry.adjust(analysis.fit(pin.recipe.smoothing), pin.settings)
        except InputError:
            return None
        return Pin(analysis, fit, pin.token)

    def _overlay_of_series(self, pin: Pinned) -> Pin:
        """Builds all the pin's series, since a λ that they share depends on them all."""
        series_set = self.series.series_set if self.series else None
        if series_set is None or not series_set.serves(pin.recipe):
            series_set = _build_series(
                replace(self.plan.request, recipe=pin.recipe), series_set, self.progress
            )
        series = ShownSeries.of(series_set.fit(pin.recipe, self.progress), pin.recipe, pin.settings)
        return Pin(series.analyses[series.picked], series.fits[series.picked], pin.token)

    def _context(
        self, chosen: Fit, fit: Fit, sampler: RowSampler, lab: Lab | None, terrain: Terrain | None
    ) -> Context:
        request, earlier = self.plan.request, self.plan.scene_of_same_model
        context_type = _PreviewContext if self.preview else Context
        return context_type(
            analysis=self.analysis,
            fit=fit,
            sample=sampler.whole,
            # A manual λ leaves the last criterion's curve in place, to be dragged along.
            rule=earlier.rule if earlier and request.recipe.smoothing.is_manual else extra_rule(chosen),
            progress=self.progress,
            pin=self.plan.overlay or self._build_overlay(),
            experiment=lab.experiment if lab else None,
            terrain=None if lab else active_terrain(terrain, request.settings),
            series=self.series,
        )

    def _cards(self, context: Context, sampler: RowSampler, lab: Lab | None) -> Mapping[str, Card]:
        request, previous = self.plan.request, self.plan.previous
        selected = tuple(row for row in request.selected if 0 <= row < context.fit.n)
        if self.preview:
            request = _without_costly_views(request)
            if self.preview.is_of_a_sample:
                selected = ()
        builder = CardBuilder(
            request=request,
            context=context,
            state=FrameState(
                context.fit,
                request.settings,
                selected,
                paging=request.paging,
                series_fits=self.series.fits if self.series else {},
            ),
            sampler=sampler,
            lab=lab,
            is_shared=self._is_shared,
            preview_basis=self.preview.basis if self.preview else None,
        )
        tabs = lab_tabs(self.analysis) if lab else tabs_of(self.analysis, request.views.get("fit", ""))
        if self.series and not lab and can_be_compared(self.series):
            tabs = {**tabs, "fit": (*tabs["fit"], "difference")}
        names = ["fit"] if self.preview and not self.preview.has_quick_diagnostics else list(tabs)
        earlier = previous.cards if previous else {}
        return {name: builder.card(name, tabs[name], earlier.get(name)) for name in names}

    def _shape(self, context: Context, fit_card: Card, lab: Lab | None) -> float | None:
        earlier = self.plan.scene_of_same_model
        earlier_terrain = earlier and active_terrain(earlier.terrain, earlier.request.settings)
        request = self.plan.request
        has_same_axes = earlier and earlier.request.keys[Stale.AXES] == request.keys[Stale.AXES]
        if earlier and has_same_axes and earlier.lab is lab and earlier_terrain is context.terrain:
            return earlier.shape
        return CHARTS[fit_card.tabs[0]].shape_for(context, request.settings)
