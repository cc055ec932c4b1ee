"""Turns what the visitor asked for into all that the page shows. This runs off the event loop."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.core.arrays import Indices
from engine.core.choice import Rule
from engine.core.errors import Note, Progress
from engine.core.fit import Fit
from engine.diagnostics.simulation import Experiment
from splineviz.analysis.build import Analysis, build_analysis
from splineviz.analysis.lab import LAB, LAB_CONTROLS, LAB_VIEWS, run_lab
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.catalog import find_model
from splineviz.catalog.entry import Field, Views
from splineviz.charts import CHARTS
from splineviz.charts.chart import EDIT_MODE, Chart, Frame, Moment
from splineviz.charts.comparisons import Pin
from splineviz.charts.context import Context, rows_to_draw
from splineviz.data.dataset import Dataset
from splineviz.examples import find_example
from splineviz.export.tables import row_table
from splineviz.render.figure import LiveFigure
from splineviz.teaching.quotes import Quotable
from splineviz.ui.runtime.blas import blas_threads_for

TABLE_VIEW = "table"
REDRAW_ALL = (LAB, *(control.name for control in LAB_CONTROLS))


@dataclass(frozen=True, eq=False)
class Request:
    recipe: Recipe
    upload: Dataset | None = None  # used when the recipe names no example
    views: Mapping[str, str] = field(default_factory=dict)  # card → the tab chosen in it
    settings: Mapping[str, Any] = field(default_factory=dict)  # the charts' own controls
    selected: tuple[int, ...] = ()
    pin: Pin | None = None
    resting: bool = True
    is_preview: bool = False  # of a rough model: only its fit is drawn
    ticket: int = 0  # the last message from the λ bar that this request answers

    @property
    def is_passing(self) -> bool:
        """Whether this is one step of a drag, with more to come."""
        return not (self.resting or self.is_preview)

    def same_model(self, other: "Request") -> bool:
        return self.upload is other.upload and self.recipe.same_model(other.recipe)


@dataclass(frozen=True, eq=False)
class Shown:
    """What one card shows. The table of rows has no chart, and a sheet has no figure."""

    tabs: tuple[str, ...]
    view: str
    chart: Chart | None = None
    frame: Frame | None = None
    figure: LiveFigure | None = None
    table: Any = None  # the rows, unless λ is still moving


@dataclass(frozen=True, eq=False)
class Scene:
    request: Request
    analysis: Analysis
    drawn: Indices
    chosen: Fit  # at the λ asked for
    fit: Fit  # the same, as the model's own controls alter it
    notes: tuple[Note, ...]
    cards: Mapping[str, Shown]
    experiment: Experiment | None = None  # while the lab is open

    def serves(self, request: Request) -> bool:
        """Whether its model is the one requested, and is finished."""
        return not self.request.is_preview and request.same_model(self.request)

    @property
    def saved(self) -> Saved:
        """All that it takes to show this again."""
        request, recipe = self.request, self.request.recipe
        # The last criterion to tune the model still shapes the fit, however λ has been chosen since.
        built = {option.name: option.default for option in self.analysis.entry.options} | dict(recipe.options)
        changed = {name: each for name, each in self.fit.model.chosen_options.items() if built[name] != each}
        recipe = replace(recipe, options={**recipe.options, **changed})
        return Saved(recipe, request.upload, request.views, request.settings)

    @property
    def quotable(self) -> Quotable:
        return Quotable(self.fit, self.analysis.entry.abilities, self.request.selected, self.experiment)

    @property
    def controls(self) -> list[Field]:
        own = self.analysis.entry.controls(self.analysis.model)
        return [
            *own,
            *(LAB_CONTROLS if self.experiment else ()),
            *(control for card in self.cards.values() if card.chart for control in card.chart.controls),
        ]


def compose(
    request: Request,
    previous: Scene | None,
    progress: Progress,
    preview: Callable[[Scene], None] | None = None,
) -> Scene:
    """The new scene, reusing whatever of the previous one still holds. ``preview`` gets rough ones on the way."""
    if previous and previous.serves(request):
        return _stage(request, previous.analysis, previous, progress)
    recipe = request.recipe
    dataset = (
        find_example(recipe.example).load(recipe.draw, recipe.options) if recipe.example else request.upload
    )
    assert dataset is not None

    def show_rough(rough: Analysis) -> None:
        if preview:
            preview(_stage(_rough_request(request, rough), rough, None, progress))

    reusable = previous.analysis if previous and not previous.request.is_preview else None
    with blas_threads_for(len(dataset.frame) if find_model(recipe.model).is_dense else 0):
        analysis = build_analysis(dataset, recipe, progress, reusable, show_rough)
    return _stage(request, analysis, None, progress)


def _rough_request(request: Request, rough: Analysis) -> Request:
    """A rough model may not reach the λ asked for, so it is drawn at its own choice."""
    place = rough.model.curve().minima[rough.model.default_criterion][0].log10_nlam
    recipe = replace(request.recipe, smoothing=Smoothing(log10_nlam=place))
    return replace(request, recipe=recipe, views={}, resting=False, is_preview=True)


def _stage(request: Request, analysis: Analysis, kept: Scene | None, progress: Progress) -> Scene:
    recipe = request.recipe
    if kept and kept.request.recipe.smoothing == recipe.smoothing and not kept.chosen.is_draft:
        chosen = kept.chosen
    else:
        chosen = analysis.fit(recipe.smoothing, request.resting)
    if chosen.model is not analysis.model:
        # The criterion chose other parameters along with λ, so every chart is of a new model.
        analysis, kept = replace(analysis, model=chosen.model), None
    fit = analysis.entry.adjust(chosen, request.settings)
    drawn = kept.drawn if kept else rows_to_draw(fit, request.is_preview)
    if kept and any(kept.request.settings.get(name) != request.settings.get(name) for name in REDRAW_ALL):
        kept = None
    experiment = kept.experiment if kept else None
    if not experiment and request.settings.get(LAB) and (smoother := analysis.smoother):
        experiment = run_lab(smoother, fit, recipe, request.settings, progress)
    context = Context(analysis, fit, drawn, _extra_rule(request, analysis), progress, request.pin, experiment)
    moment = Moment(
        fit, request.settings, tuple(row for row in request.selected if 0 <= row < fit.n), request.resting
    )
    cards = {}
    for card, charts in (LAB_VIEWS if experiment else _views(analysis)).items():
        if request.is_preview and card != "fit":
            continue
        tabs = (*charts, TABLE_VIEW) if card == "fit" else charts
        view = request.views[card] if request.views.get(card) in tabs else tabs[0]
        if view == TABLE_VIEW:
            table = row_table(analysis, fit, results_first=True) if request.resting else None
            cards[card] = Shown(tabs, view, table=table)
        elif kept and _still_holds(kept, card, view, request) and (chart := kept.cards[card].chart):
            cards[card] = replace(kept.cards[card], frame=chart.frame(moment))
        else:
            cards[card] = _draw(tabs, view, context, replace(moment, resting=True))
    return Scene(request, analysis, drawn, chosen, fit, analysis.notes(fit), cards, experiment)


def _views(analysis: Analysis) -> Views:
    views, model = analysis.entry.views(analysis.model), analysis.model
    if model.truth is None or not analysis.smoother:
        return views
    return {**views, "criterion": (*views["criterion"], "bias_variance")}


def _draw(tabs: tuple[str, ...], view: str, context: Context, moment: Moment) -> Shown:
    context.progress("Drawing", 1.0)
    chart = CHARTS[view](context, moment)
    frame = chart.frame(moment)
    return Shown(tabs, view, chart, frame, LiveFigure(chart, frame) if chart.layers else None)


def _still_holds(scene: Scene, card: str, view: str, request: Request) -> bool:
    shown, before = scene.cards[card], scene.request
    if shown.view != view or shown.chart is None or before.pin is not request.pin:
        return False
    # A manual λ leaves the last criterion's curve in place, to be dragged along.
    rule_changed = _extra_rule(request, scene.analysis) != _extra_rule(before, scene.analysis)
    if card == "criterion" and rule_changed and not request.recipe.smoothing.is_manual:
        return False
    controls = (
        *scene.analysis.entry.controls(scene.analysis.model),
        *shown.chart.controls,
        *[EDIT_MODE] * shown.chart.can_be_edited,
    )
    return all(
        each.live or before.settings.get(each.name) == request.settings.get(each.name) for each in controls
    )


def _extra_rule(request: Request, analysis: Analysis) -> Rule | None:
    """The criterion in use, unless it is plain GCV or GML, which are always drawn."""
    smoothing, model = request.recipe.smoothing, analysis.model
    if smoothing.is_manual:
        return None
    rule = Rule.checked(
        smoothing.criterion or model.default_criterion, smoothing.sigma, smoothing.cost, model.criteria
    )
    return None if rule in (Rule("gcv"), Rule("gml")) else rule
