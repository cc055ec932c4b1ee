"""The four cards: tabs, help, a plot and its caption."""

from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from typing import Any, ClassVar

import panel as pn
from bokeh import events
from bokeh.models import CustomJS
from panel.viewable import Viewer

from splineviz.assets import asset
from splineviz.charts import CHARTS
from splineviz.charts.marks import sentences
from splineviz.render.figure import LiveFigure
from splineviz.render.key import chart_key
from splineviz.ui.controls import point_editor
from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.controls.export_menu import fitted_rows
from splineviz.ui.controls.lambda_bar import LambdaBar
from splineviz.ui.controls.table import TABLE_HELP, RowTable
from splineviz.ui.state.scene import TABLE_VIEW, Scene, Shown
from splineviz.ui.state.session import Session

CARDS = ("fit", "criterion", "leverage", "spectrum")


class CardHeader(Component):
    _esm = script("card_header")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("card_header")]


class Relief(Component):
    _esm = script("relief")


class Card(Viewer):
    def __init__(self, name: str, session: Session, bar: LambdaBar) -> None:
        super().__init__()
        self._card, self._session, self._bar = name, session, bar
        self._figure: LiveFigure | None = None
        self._key: dict[str, Any] | None = None
        self._table: RowTable | None = None
        self._relief: Relief | None = None
        self._header = CardHeader(self._receive)
        self._nothing = pn.Spacer(height=0)
        self._plot = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self._layout = pn.Column(
            self._header, self._plot, sizing_mode="stretch_both", margin=0, css_classes=["plot-card", name]
        )

    def __panel__(self) -> pn.Column:
        return self._layout

    def _receive(self, message: dict[str, Any]) -> None:
        shown = self._session.scene.cards.get(self._card)
        frame = shown and shown.frame
        if "view" in message:
            self._session.show(self._card, message["view"])
        elif "action" in message:
            self._session.export(partial(fitted_rows, self._session.scene))
        elif frame and frame.sheet and message["row"] < len(frame.sheet.values):
            self._session.set_option(frame.sheet.option, frame.sheet.values[message["row"]])

    def has_new_figure(self, scene: Scene) -> bool:
        return self._card in scene.cards and scene.cards[self._card].figure is not self._figure

    def show(self, scene: Scene) -> None:
        if (shown := scene.cards.get(self._card)) is None:
            return
        if shown.figure is None:
            self._key = None
        elif shown.figure is not self._figure:
            self._install(shown.figure)
        elif shown.frame:
            shown.figure.show(shown.frame)
        if shown.view == TABLE_VIEW:
            self._table = self._table or RowTable(self._session)
            self._table.show(scene, shown.table)
            self._fill(self._table.grid)
        elif shown.frame and shown.frame.relief:
            self._relief = self._relief or Relief(lambda message: None, sizing_mode="stretch_both")
            self._relief.state = dict(shown.frame.relief)
            self._fill(self._relief)
        else:
            self._fill(self._plot if shown.figure else self._nothing)
        self._figure = shown.figure
        self._header.show({**_describe(shown), "key": self._key}, not scene.request.is_passing)

    def _install(self, figure: LiveFigure) -> None:
        figure.on_pick(self._session.select)
        if figure.chart.sets_lambda:
            self._bar.follow(figure.figure)
        if figure.chart.edit_mode:
            point_editor.listen(self._session, figure)
        if option := figure.chart.sets_option:
            code = asset("js", "drag_option.js").read_text(encoding="utf-8")
            figure.figure.js_on_event(
                events.Pan, CustomJS(args={"source": figure.renderers["option"].data_source}, code=code)
            )
            for ending in (events.PanEnd, events.Tap):
                figure.figure.on_event(
                    ending, lambda event: self._session.set_option(option, float(f"{event.x:.7g}"))
                )
        self._plot.object = figure.figure
        self._key = chart_key(figure.chart)

    def _fill(self, body: Any) -> None:
        if self._layout[1] is not body:
            self._layout[1] = body


def card_grid(session: Session, bar: LambdaBar) -> pn.Column:
    cards, document = [Card(name, session, bar) for name in CARDS], pn.state.curdoc
    grid = pn.Column(
        *cards, sizing_mode="stretch_both", margin=0, css_classes=["cards"], stylesheets=[stylesheet("cards")]
    )

    def show(event: Any) -> None:
        # Bokeh walks the whole document after each new figure, which holds up every visitor. Once is enough.
        is_redrawn = any(card.has_new_figure(event.new) for card in cards)
        with document.models.freeze() if is_redrawn else nullcontext():
            for card in cards:
                card.show(event.new)

    def dim(*_: Any) -> None:
        """Plots that no longer match the controls look it."""
        look = "stale"
        if session.is_current:
            look = "preview" if session.scene.request.is_preview else "current"
        grid.css_classes = ["cards", look]

    session.param.watch(show, "scene")
    session.param.watch(dim, ["recipe", "scene", "upload"])
    return grid


def _describe(shown: Shown) -> dict[str, Any]:
    chart, frame = shown.chart, shown.frame
    tabs = [[view, "Table" if view == TABLE_VIEW else CHARTS[view].title] for view in shown.tabs]
    if chart is None or frame is None:
        caption = "Click a heading to sort, or a row to mark it."
        return {
            "tabs": tabs,
            "view": shown.view,
            "help": TABLE_HELP,
            "caption": caption,
            "action": "Download as CSV",
        }
    zoom = "Hold Ctrl and scroll" if chart.takes_drags else "Drag a box"
    return {
        "tabs": tabs,
        "view": shown.view,
        "help": f"{chart.help} {zoom} to zoom; double-click to reset." if shown.figure else chart.help,
        "formula": chart.formula,
        "caption": sentences(frame.caption, frame.hint),
        "warning": frame.warning,
        "sheet": asdict(frame.sheet) if frame.sheet else None,
    }
