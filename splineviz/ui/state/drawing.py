"""Gives each card its chart: the one that it had, another visitor's, or a new one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from splineviz.analysis.views import CURVE_SLOPES
from splineviz.charts import CHARTS
from splineviz.charts.chart import Chart, FrameState, Zoom
from splineviz.charts.context import Context
from splineviz.charts.sample import RowSampler
from splineviz.data.row_edits import left_out
from splineviz.render.painter import describe_chart
from splineviz.render.wire import pack
from splineviz.ui.runtime.shared import SHARED, digest
from splineviz.ui.state.request import Request
from splineviz.ui.state.scene import Card, Drawing, Lab

Value = TypeVar("Value")


@dataclass(frozen=True)
class Easel:
    """What all the cards of a scene are drawn from."""

    request: Request
    context: Context
    state: FrameState
    sampler: RowSampler
    lab: Lab | None
    is_shared: bool

    def card(self, name: str, tabs: tuple[str, ...], before: Card | None) -> Card:
        request = self.request
        view = request.views[name] if request.views.get(name) in tabs else tabs[0]
        easel, carried = self, self._zoom_on(name, tabs[0]) if view in CURVE_SLOPES else None
        if carried:
            easel = replace(self, context=replace(self.context, zoom=carried), is_shared=False)
        whole = easel._whole(name, view, before.whole if before and before.view == view else None)
        labels = (whole.chart.x.label, whole.chart.y.label) if whole.chart.layers else ()
        axes = _tab_key(name, view) + digest(*labels, carried)
        drawing = self._zoomed(view, axes, whole, before.drawing if before else None)
        return Card(tabs, view, axes, whole, drawing, drawing.chart.frame(self.state))

    def _zoom_on(self, name: str, view: str) -> Zoom | None:
        """The latest one on that tab, which need not be on show."""
        zooms = reversed(list(self.request.zooms.items()))
        return next((zoom for axes, zoom in zooms if axes.startswith(_tab_key(name, view))), None)

    def _whole(self, name: str, view: str, before: Drawing | None) -> Drawing:
        request, context = self.request, self.context
        same_subject = before if before and before.subject == self._subject(before.chart) else None
        if same_subject and same_subject.source == self._source(name, same_subject.chart):
            return same_subject
        earlier = same_subject.landmarks if same_subject else {}
        settings = request.settings
        # A chart's axes suit the λ at which it was first drawn.
        key = digest(
            self._source(name, None), view, settings, request.recipe.smoothing, earlier, context.zoom
        )

        def draw() -> Drawing:
            chart, landmarks = self._chart(view, earlier=earlier)
            built_from = self._subject(chart), self._source(name, chart)
            return Drawing(key, chart, pack(describe_chart(chart)), *built_from, landmarks, context.sample)

        return self._shared(key, draw)

    def _zoomed(self, view: str, axes: str, whole: Drawing, before: Drawing | None) -> Drawing:
        zoom, count = self.request.zooms.get(axes), whole.chart.zoom_axes
        if zoom is None or not count:
            return whole
        key = digest(whole.key, zoom)
        if before and before.key == key:
            return before
        sample = self.sampler.within(self.context.analysis.values("x"), [zoom.x, zoom.y][:count])
        chart, _ = self._chart(view, earlier=whole.landmarks, zoom=zoom, sample=sample)
        return replace(whole, key=key, chart=chart, description=pack(describe_chart(chart)), sample=sample)

    def _chart(self, view: str, **changes: Any) -> tuple[Chart, Mapping[str, Any]]:
        self.context.progress("Drawing", 1.0)
        context = replace(self.context, landmarks={}, **changes)
        return CHARTS[view](context, self.state), context.landmarks

    def _subject(self, chart: Chart) -> str:
        analysis, settings = self.context.analysis, self.request.settings
        controls = (*analysis.entry.controls(analysis.model), *chart.controls)
        values = [settings.value_of(control) for control in controls if not control.live]
        # Axes that made room for an outlier should close in once it is left out, but not under the editing mouse.
        absent = [] if settings.editing.mode else left_out(self.request.recipe.row_edits)
        return digest(
            self.request.subject_key,
            self.lab and self.lab.settings,
            values,
            self.context.zoom,
            absent,
            self.context.terrain and self.context.terrain.key,
        )

    def _source(self, name: str, chart: Chart | None) -> str:
        request, context = self.request, self.context
        return digest(
            request.model_key,
            self.is_shared,
            context.model.chosen_options,
            self.lab and self.lab.key,
            request.pin and request.pin.token,
            name == "criterion" and context.rule,
            chart and chart.can_be_edited and request.settings.editing.mode,
        )

    def _shared(self, key: str, make: Callable[[], Value]) -> Value:
        return SHARED.get(key, make, self.context.progress) if self.is_shared else make()


def _tab_key(name: str, view: str) -> str:
    """How the names of a tab's axes begin."""
    return f"{name}/{view}/"
