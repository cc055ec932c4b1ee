"""Gives each card its chart: the one that it had, another visitor's, or a new one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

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
from splineviz.ui.state.staleness import Stale


@dataclass(frozen=True)
class CardBuilder:
    """It holds what all the cards of a scene are drawn from."""

    request: Request
    context: Context
    state: FrameState
    sampler: RowSampler
    lab: Lab | None
    is_shared: bool
    preview_basis: str | None  # it tells a preview's charts from those of the exact fit

    def card(self, name: str, tabs: tuple[str, ...], before: Card | None) -> Card:
        chosen = self.request.views.get(name, "")
        view = chosen if chosen in tabs else tabs[0]
        # A curve's slopes are drawn over the range that the curve itself is zoomed to.
        carried_zoom = self._zoom_on(name, tabs[0]) if view in CURVE_SLOPES else None
        builder = self
        if carried_zoom:
            builder = replace(self, context=replace(self.context, zoom=carried_zoom), is_shared=False)
        earlier = before.whole if before and before.view == view else None
        whole = builder._whole(name, view, earlier)
        if earlier and not whole.chart.suits(self.state):
            # Axes hold still during a drag, but at rest they must show the fit.
            whole = builder._whole(name, view, None)
        labels = (whole.chart.x.label, whole.chart.y.label) if whole.chart.layers else ()
        axes = _tab_key(name, view) + digest(*labels, carried_zoom)
        if whole.chart.is_map and axes not in self.request.zooms:
            # A card's maps share the first tab's zoom, unless work that was stored gives one its own.
            axes = _tab_key(name, tabs[0]) + digest(*labels, carried_zoom)
        drawing = self._zoomed(view, axes, whole, before.drawing if before else None)
        frame = drawing.chart.frame(self.state)
        return Card(tabs=tabs, view=view, axes=axes, whole=whole, drawing=drawing, frame=frame)

    def _zoom_on(self, name: str, view: str) -> Zoom | None:
        """Returns the latest zoom on that tab, which need not be on show."""
        zooms = reversed(list(self.request.zooms.items()))
        return next((zoom for axes, zoom in zooms if axes.startswith(_tab_key(name, view))), None)

    def _whole(self, name: str, view: str, before: Drawing | None) -> Drawing:
        """Returns the chart as it is with no zoom. One that is drawn again keeps its landmarks while it can."""
        earlier_landmarks: Mapping[str, Any] = {}
        if before and before.axes_key == self._axes_key(before.chart):
            if before.layers_key == self._layers_key(name, before.chart):
                return before
            earlier_landmarks = before.landmarks
        request, context = self.request, self.context
        # A chart's axes suit the λ at which it was first drawn.
        drawn_at = request.settings, request.recipe.smoothing, context.zoom
        key = digest(self._layers_key(name, None), view, drawn_at, earlier_landmarks)

        def draw() -> Drawing:
            chart, landmarks = self._chart(view, earlier=earlier_landmarks)
            return Drawing(
                key=key,
                chart=chart,
                description=pack(describe_chart(chart)),
                axes_key=self._axes_key(chart),
                layers_key=self._layers_key(name, chart),
                landmarks=landmarks,
                sample=context.sample,
            )

        return SHARED.get(key, draw, context.progress) if self.is_shared else draw()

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

    def _axes_key(self, chart: Chart) -> str:
        """Adds to the request's key what only this chart depends on: its own controls, and what it is drawn over."""
        analysis, settings = self.context.analysis, self.request.settings
        controls = (*analysis.entry.controls(analysis.model), *chart.controls)
        values = [settings.value_of(control) for control in controls if not control.live]
        # Axes that made room for an outlier should close in once it is left out, but not under the editing mouse.
        absent = [] if settings.editing.mode else left_out(self.request.recipe.row_edits)
        return digest(
            self.request.keys[Stale.AXES],
            self.preview_basis,
            self.lab and self.lab.settings,
            values,
            self.context.zoom,
            absent,
            self.context.terrain and self.context.terrain.key,
            None if chart.spans_series and not analysis.is_projected else analysis.recipe.picked,
        )

    def _layers_key(self, name: str, chart: Chart | None) -> str:
        """Adds to the request's key what has been computed from it, such as the lab's results."""
        request, context = self.request, self.context
        return digest(
            request.keys[Stale.CHARTS],
            self.is_shared,
            self.preview_basis,
            context.model.chosen_options,
            context.series and (context.series.picked, list(context.series.fits)),
            self.lab and self.lab.key,
            name == "criterion" and context.rule,
            chart and chart.can_be_edited and request.settings.editing.mode,
        )


def _tab_key(name: str, view: str) -> str:
    """The names of a tab's axes all begin with this."""
    return f"{name}/{view}/"
