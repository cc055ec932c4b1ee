"""A fit's figure as the user has chosen it, with its caption. The page, the command and Python all draw it here."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.core.errors import InputError, Note, Progress, no_progress
from splineviz.analysis.held import HeldValues
from splineviz.analysis.series.shown import ShownSeries, series_title
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import active_terrain
from splineviz.analysis.views import extra_rule
from splineviz.charts import CHARTS
from splineviz.charts.chart import Chart, Frame, FrameState, Layer, Zoom
from splineviz.charts.comparisons import Pin
from splineviz.charts.context import Context
from splineviz.charts.exact_edge import ExactEdge
from splineviz.charts.fit.grid_chart import GridChart
from splineviz.charts.fit.series_overlay import LOOKS
from splineviz.charts.sample import RowSampler
from splineviz.export.figures.caption import figure_caption
from splineviz.export.figures.files import figure_file
from splineviz.export.figures.labels import SERIES_MARK, Label, labels_of, reworded, words_on
from splineviz.export.figures.size import PAGE_WIDTH, FigureSize
from splineviz.settings import Settings

# These views are drawn on as many of a raster's cells as the figure has dots.
FINE_VIEWS = ("surface", "error_map")
# So many maps are looked at for the colours that all share. Those colours cover every series' data in any case.
MAPS_FOR_COLORS = 24
SERIES_LINE = 2.2
SITE_SHARE = 0.75
MOST_LETTERS_NAMED = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Figure:
    """The chart has the figure's own labels."""

    chart: Chart
    frame: Frame
    title: str
    size: FigureSize
    zoom: Zoom | None
    caption: str
    labels: tuple[Label, ...]
    edge: ExactEdge | None = None

    def file(self, kind: str, progress: Progress = no_progress, most_dots: int | None = None) -> bytes:
        """Returns the figure as "png", "svg" or "pdf". For a preview, ``most_dots`` limits its longer side."""
        return figure_file(
            self.chart, self.frame, self.title, kind, self.size, self.zoom, progress, most_dots, self.edge
        )

    @property
    def notes(self) -> list[Note]:
        """Returns a warning if some of its letters cannot be drawn."""
        from splineviz.render.fonts import fonts_for  # matplotlib is slow to import

        missing = fonts_for(self.title + words_on(self.chart)).missing
        if not missing:
            return []
        letters = " ".join(missing[:MOST_LETTERS_NAMED])
        if len(missing) > MOST_LETTERS_NAMED:
            letters += " …"
        message = (
            f"Some letters cannot be drawn, and are boxes in the figure: {letters}. Give it other labels. "
            "For Chinese, Japanese or Korean, you can instead install a font such as Noto Sans CJK "
            "on the computer that runs splineviz, and start it again."
        )
        return [Note("letters_missing", message, warning=True)]

    @property
    def shows_every_series(self) -> bool:
        return any(layer.series for layer in self.chart.layers)


@dataclass(frozen=True, eq=False, kw_only=True)
class FigureSource:
    """It holds what a figure is of. With ``series``, ``table_fit`` is the picked one's."""

    table_fit: TableFit
    view: str
    series: ShownSeries | None = None
    # Only the page has these.
    zoom: Zoom | None = None
    pin: Pin | None = None
    selected: tuple[int, ...] = ()

    @property
    def size(self) -> FigureSize:
        return FigureSize.parse(self.table_fit.settings.figure.size) or PAGE_WIDTH

    def figure(self, progress: Progress = no_progress, shared: Mapping[str, Any] | None = None) -> Figure:
        """Draws the view afresh, so that the figure does not depend on what the page showed before.

        ``shared`` is the result of ``shared_colors``, for a caller that draws every series.
        """
        progress("Drawing the figure", 0.0)
        earlier = self.shared_colors(progress) if shared is None else shared
        context, state = replace(self.context(progress), earlier=earlier), self.state()
        chart_type = CHARTS[self.view]
        if self.zoom and chart_type.zoom_axes:
            chart_type(context, state)  # this sets the landmarks, which a zoom keeps
            ranges = [self.zoom.x, self.zoom.y][: chart_type.zoom_axes]
            sample = RowSampler(state.fit).within(context.analysis.values("x"), ranges)
            context = replace(context, earlier=context.landmarks, landmarks={}, zoom=self.zoom, sample=sample)
        if self.view in FINE_VIEWS and context.terrain:
            width, height = self.size.inches
            context = replace(context, figure_dots=round(math.sqrt(width * height) * self.size.dots_per_inch))
        chart = chart_type(context, state)
        if chart.color_fault:
            raise InputError(chart.color_fault)
        edge = chart.exact_edge(state) if isinstance(chart, GridChart) else None
        return replace(self.figure_of(chart, chart.frame(state)), edge=edge)

    def figure_of(self, chart: Chart, frame: Frame) -> Figure:
        """Returns the figure of a chart of this view that is already drawn."""
        table_fit, choices = self.table_fit, self.table_fit.settings.figure
        caption = figure_caption(table_fit, self.series, view=self.view, chart=chart, frame=frame)
        if self.series and len(self.series.series_set.names) <= len(LOOKS):
            chart = _with_series_alike(chart)
        if chart.is_map:
            chart = _with_smaller_sites(chart)
        labels = labels_of(chart, frame, self.context(no_progress), self.view)

        def named(text: str) -> str:
            if not table_fit.analysis.recipe.has_series:
                return text
            name = series_title(table_fit.analysis)
            return text.replace(SERIES_MARK, choices.labels.get(name, name))

        def reword(own: str) -> str:
            label = labels.get(own)
            return named(choices.labels.get(label.key, label.usual)) if label else own

        return Figure(
            chart=reworded(chart, reword),
            frame=frame,
            title=named(choices.title),
            size=self.size,
            zoom=self.zoom,
            caption=caption,
            labels=(*labels.values(), *self._label_of_series(labels)),
        )

    def shared_colors(self, progress: Progress = no_progress) -> dict[str, Any]:
        """Returns the landmark that puts every series' map on one colour scale, or none if this is no such map."""
        chart_type = CHARTS[self.view]
        if not (self.series and chart_type.is_map and chart_type.spans_series):
            return {}
        names, ranges = list(self.series.fits), []
        for name in names[:: math.ceil(len(names) / MAPS_FOR_COLORS)]:
            progress("Choosing colours for all the maps", names.index(name) / len(names))
            source = self.of_series(name)
            context = source.context(no_progress)
            chart_type(context, source.state())
            ranges.append(context.landmarks["colors"])
        return {"colors": (float(np.min(ranges)), float(np.max(ranges)))}

    def of_series(self, name: str) -> "FigureSource":
        """Returns the same with another series picked. Columns stay held where they are, so that all compare."""
        assert self.series
        table_fit = replace(self.table_fit, analysis=self.series.analyses[name], fit=self.series.fits[name])
        if name != self.series.picked:
            table_fit = replace(table_fit, settings=self._settings_as_held())
        return replace(
            self, table_fit=table_fit, series=replace(self.series, picked=name), pin=None, selected=()
        )

    def _settings_as_held(self) -> Settings:
        table_fit = self.table_fit
        terrain = active_terrain(table_fit.terrain, table_fit.settings)
        axes = 2 if table_fit.analysis.plane else 1
        held = HeldValues(table_fit.analysis, table_fit.settings, axes).in_the_table
        unmapped = {name: value for name, value in held.items() if not (terrain and name in terrain.rasters)}
        plots = replace(table_fit.settings.plots, is_smooth_part=terrain is None)
        return replace(table_fit.settings, held={**table_fit.settings.held, **unmapped}, plots=plots)

    def _label_of_series(self, labels: Mapping[str, Label]) -> list[Label]:
        """A series that has a figure to itself is in no key, but its name may be in a label or the title."""
        name = self.series.title if self.series else None
        if name is None or name in {label.key for label in labels.values()}:
            return []
        return [Label(key=name, place=f"Name for {name}", usual=name)]

    def context(self, progress: Progress) -> Context:
        table_fit = self.table_fit
        return Context(
            analysis=table_fit.analysis,
            fit=table_fit.fit,
            sample=RowSampler(table_fit.fit).whole,
            rule=extra_rule(table_fit.fit),
            progress=progress,
            pin=self.pin,
            terrain=active_terrain(table_fit.terrain, table_fit.settings),
            series=self.series,
        )

    def state(self) -> FrameState:
        series_fits = self.series.fits if self.series else {}
        return FrameState(self.table_fit.fit, self.table_fit.settings, self.selected, series_fits=series_fits)


def _with_smaller_sites(chart: Chart) -> Chart:
    """Returns the map with smaller dots. The page's are large enough to click, and on paper would hide it."""
    chart = copy.copy(chart)
    chart.layers = [
        replace(layer, size=SITE_SHARE * layer.size) if layer.name == "rows" else layer
        for layer in chart.layers
    ]
    return chart


def _with_series_alike(chart: Chart) -> Chart:
    """The page picks one of a few series out. On paper, that would suggest that it matters more."""
    other_rows = next((layer for layer in chart.layers if layer.name.startswith("rows of ")), None)
    other_band = next((layer for layer in chart.layers if layer.name.startswith("band of ")), None)

    def alike(layer: Layer) -> Layer:
        if layer.series:
            return replace(layer, size=SERIES_LINE)
        if layer.name == "rows" and other_rows:
            return replace(layer, size=other_rows.size, alpha=other_rows.alpha)
        if layer.name == "band" and other_band:
            # The caption speaks for all the bands, and a key in one series' colour would not.
            return replace(layer, label="", alpha=other_band.alpha)
        return layer

    chart = copy.copy(chart)
    chart.layers = list(map(alike, chart.layers))
    return chart
