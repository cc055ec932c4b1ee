"""The four cards: tabs, help, a plot and its caption."""

from typing import Any, ClassVar

import panel as pn
from panel.viewable import Viewer

from splineviz.plots import CHARTS
from splineviz.plots.chart import Chart
from splineviz.plots.figure import LiveFigure
from splineviz.plots.key import chart_key
from splineviz.ui.component import Component, script, stylesheet
from splineviz.ui.lambda_bar import LambdaBar
from splineviz.ui.scene import TABLE_VIEW, Scene
from splineviz.ui.session import Session
from splineviz.ui.table import TABLE_HELP, RowTable


class CardHeader(Component):
    _esm = script("card_header")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("card_header")]


class Card(Viewer):
    def __init__(self, name: str, session: Session, bar: LambdaBar) -> None:
        super().__init__()
        self._card, self._session, self._bar = name, session, bar
        self._figure: LiveFigure | None = None
        self._key: dict[str, Any] = {}
        self._table: RowTable | None = None
        self._header = CardHeader(lambda message: session.show(name, message["view"]))
        self._plot = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self._layout = pn.Column(
            self._header, self._plot, sizing_mode="stretch_both", margin=0, css_classes=["plot-card", name]
        )
        session.param.watch(lambda event: self._update(event.new), "scene")

    def __panel__(self) -> pn.Column:
        return self._layout

    def _update(self, scene: Scene) -> None:
        shown = scene.cards[self._card]
        state: dict[str, Any] = {
            "tabs": [[view, "Table" if view == TABLE_VIEW else CHARTS[view].title] for view in shown.tabs],
            "view": shown.view,
        }
        if shown.figure and shown.frame:
            chart, frame = shown.figure.chart, shown.frame
            state.update(
                help=f"{chart.help} {_gestures(chart)}",
                formula=chart.formula,
                caption=frame.caption,
                warning=frame.warning,
            )
            if shown.figure is self._figure:
                shown.figure.show(frame)
            else:
                self._install(shown.figure)
                self._key = chart_key(chart)
            state["key"] = self._key
        else:
            state.update(
                help=TABLE_HELP,
                formula="",
                caption="Click a heading to sort, or a row to mark it.",
                warning=False,
            )
            self._table = self._table or RowTable(self._session)
            self._table.show(scene)
            self._fill(self._table.layout)
        self._figure = shown.figure
        self._header.state = state

    def _install(self, figure: LiveFigure) -> None:
        figure.on_pick(self._session.select)
        if figure.chart.sets_lambda:
            self._bar.follow(figure.figure)
        self._plot.object = figure.figure
        self._fill(self._plot)

    def _fill(self, body: Any) -> None:
        if self._layout[1] is not body:
            self._layout[1] = body


def _gestures(chart: Chart) -> str:
    return f"{'Hold Ctrl and scroll' if chart.sets_lambda else 'Drag a box'} to zoom; double-click to reset."
