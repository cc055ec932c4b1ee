"""Turns what the visitor asked for into all that the page shows. This runs off the event loop."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.core.arrays import Indices
from engine.core.choice import Rule
from engine.core.errors import Note, Progress
from engine.core.fit import Fit
from splineviz.analysis import Analysis, build_analysis
from splineviz.data.dataset import Dataset
from splineviz.data.examples import find_example
from splineviz.plots import CHARTS
from splineviz.plots.chart import Frame, Moment
from splineviz.plots.figure import LiveFigure
from splineviz.plots.subject import Subject, rows_to_draw
from splineviz.recipe import Recipe
from splineviz.ui.blas import blas_threads_for

TABLE_VIEW = "table"


@dataclass(frozen=True, eq=False)
class Request:
    recipe: Recipe
    upload: Dataset | None = None  # used when the recipe names no example
    views: Mapping[str, str] = field(default_factory=dict)  # card → the tab chosen in it
    settings: Mapping[str, Any] = field(default_factory=dict)  # the charts' own controls
    selected: tuple[int, ...] = ()
    resting: bool = True
    ticket: int = 0  # the last message from the λ bar that this request answers

    def same_model(self, other: "Request") -> bool:
        return self.upload is other.upload and self.recipe.same_model(other.recipe)


@dataclass(frozen=True, eq=False)
class Shown:
    """What one card shows. The table has no figure."""

    tabs: tuple[str, ...]
    view: str
    figure: LiveFigure | None = None
    frame: Frame | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    request: Request
    analysis: Analysis
    drawn: Indices
    fit: Fit
    notes: tuple[Note, ...]
    cards: Mapping[str, Shown]


def compose(request: Request, previous: Scene | None, progress: Progress) -> Scene:
    """The new scene, reusing whatever of the previous one still holds."""
    recipe = request.recipe
    kept = previous if previous and request.same_model(previous.request) else None
    if kept:
        analysis = kept.analysis
    else:
        dataset = find_example(recipe.example).load(recipe.draw) if recipe.example else request.upload
        assert dataset is not None
        with blas_threads_for(len(dataset.frame)):
            analysis = build_analysis(dataset, recipe, progress, previous.analysis if previous else None)
    same_fit = kept and kept.request.recipe.smoothing == recipe.smoothing
    fit = kept.fit if kept and same_fit else analysis.fit(recipe.smoothing)
    drawn = kept.drawn if kept else rows_to_draw(fit)
    subject = Subject(analysis, drawn, _extra_rule(request, analysis), progress)
    moment = Moment(fit, request.settings, request.selected, request.resting)
    cards = {}
    for card, charts in analysis.entry.views(recipe.columns).items():
        tabs = (*charts, TABLE_VIEW) if card == "fit" else charts
        view = request.views[card] if request.views.get(card) in tabs else tabs[0]
        reusable = kept.cards[card].figure if kept and _still_holds(kept, card, view, request) else None
        cards[card] = (
            Shown(tabs, view) if view == TABLE_VIEW else _show(tabs, view, reusable, subject, moment)
        )
    return Scene(request, analysis, drawn, fit, analysis.notes(fit), cards)


def _show(
    tabs: tuple[str, ...], view: str, figure: LiveFigure | None, subject: Subject, moment: Moment
) -> Shown:
    if figure:
        return Shown(tabs, view, figure, figure.chart.frame(moment))
    subject.progress("Drawing", 1.0)
    complete = Moment(moment.fit, moment.settings, moment.selected)
    chart = CHARTS[view](subject, complete)
    frame = chart.frame(complete)
    return Shown(tabs, view, LiveFigure(chart, frame), frame)


def _still_holds(scene: Scene, card: str, view: str, request: Request) -> bool:
    shown, before = scene.cards[card], scene.request
    if shown.view != view or shown.figure is None:
        return False
    # A manual λ leaves the last criterion's curve in place, to be dragged along.
    rule_changed = _extra_rule(request, scene.analysis) != _extra_rule(before, scene.analysis)
    if card == "criterion" and rule_changed and not request.recipe.smoothing.is_manual:
        return False
    fixed = (control.name for control in shown.figure.chart.controls if not control.live)
    return all(before.settings.get(name) == request.settings.get(name) for name in fixed)


def _extra_rule(request: Request, analysis: Analysis) -> Rule | None:
    """The criterion in use, unless it is plain GCV or GML, which are always drawn."""
    smoothing, model = request.recipe.smoothing, analysis.model
    if smoothing.is_manual:
        return None
    rule = Rule.checked(
        smoothing.criterion or model.default_criterion, smoothing.sigma, smoothing.cost, model.criteria
    )
    return None if rule in (Rule("gcv"), Rule("gml")) else rule
