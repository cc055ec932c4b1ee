"""What is on show: a fit, and a chart with its frame in each card. A scene never changes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.core.choice import Rule
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.diagnostics.simulation import Experiment
from splineviz.analysis.build import Analysis
from splineviz.analysis.pins import Pinned, own_settings
from splineviz.analysis.previews import Preview
from splineviz.analysis.saved import Saved
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain, active_terrain, terrain_of
from splineviz.charts.chart import Chart, Frame, FrameState
from splineviz.charts.comparisons import Pin
from splineviz.charts.readings import Readout
from splineviz.charts.sample import DrawnRows, RowSampler
from splineviz.charts.status import status_readings
from splineviz.field import Field
from splineviz.render.path import LambdaPath
from splineviz.render.wire import Packed
from splineviz.settings.lab import LabSettings
from splineviz.settings.plots import SMOOTH_PART
from splineviz.teaching.quotes import Quotable
from splineviz.ui.runtime.shared import digest
from splineviz.ui.state.request import Request


@dataclass(frozen=True, eq=False)
class Drawing:
    """It holds a chart, with the keys of what that was built from."""

    key: str  # the same only for the same chart
    chart: Chart
    description: Packed
    axes_key: str  # while this stays, so do its landmarks
    layers_key: str  # of all else that it depends on, other than λ
    landmarks: Mapping[str, Any]
    sample: DrawnRows


@dataclass(frozen=True, eq=False)
class Card:
    tabs: tuple[str, ...]
    view: str
    axes: str  # names the plot, for a zoom
    whole: Drawing
    drawing: Drawing  # the same, unless a zoom has drawn it afresh
    frame: Frame

    @property
    def chart(self) -> Chart:
        return self.drawing.chart


@dataclass(frozen=True, eq=False)
class Lab:
    key: str
    settings: LabSettings
    experiment: Experiment


@dataclass(frozen=True, eq=False)
class Scene:
    request: Request
    analysis: Analysis
    sampler: RowSampler
    chosen: Fit  # at the λ asked for
    fit: Fit  # the same, as the model's own controls alter it
    notes: tuple[Note, ...]
    rule: Rule | None  # the last criterion used, if it is not one that is always drawn
    lab: Lab | None
    cards: Mapping[str, Card]
    shape: float | None  # of the fit's frame
    overlay: Pin | None  # the last pinned fit, built
    terrain: Terrain | None  # whether or not the map follows it
    preview: Preview | None = None  # the rough model that it is of, while the exact one is built
    series: ShownSeries | None = (
        None  # if there are many, of which ``analysis`` and ``fit`` are the picked one's
    )

    @property
    def is_preview(self) -> bool:
        return self.preview is not None

    @property
    def is_of_a_sample(self) -> bool:
        """Whether it lacks some of the rows, so that its positions and its nλ are not the exact fit's."""
        return self.preview is not None and self.preview.is_of_a_sample

    def serves(self, request: Request) -> bool:
        """Whether its model is the one requested, and is finished."""
        return not self.is_preview and request.model_key == self.request.model_key

    @property
    def table_fit(self) -> TableFit:
        return TableFit(self.analysis, self.fit, self.request.settings, self.terrain)

    def table_fits(self) -> dict[str, TableFit]:
        """Returns every one of many series by its name. With rasters this takes a while."""
        assert self.series
        table_fits = {}
        for name, analysis in self.series.analyses.items():
            terrain = terrain_of(analysis, self.request.rasters) if self.terrain else None
            table_fits[name] = TableFit(analysis, self.series.fits[name], self.request.settings, terrain)
        return table_fits

    @property
    def rows_in_all(self) -> int:
        return sum(fit.n for fit in self.series.fits.values()) if self.series else self.fit.n

    @property
    def frame_state(self) -> FrameState:
        """This is what its frames are made from, while λ rests."""
        series_fits = self.series.fits if self.series else {}
        return FrameState(self.fit, self.request.settings, self.selected, series_fits=series_fits)

    @property
    def experiment(self) -> Experiment | None:
        return self.lab.experiment if self.lab else None

    @property
    def selected(self) -> tuple[int, ...]:
        if self.is_of_a_sample:
            return ()
        return tuple(row for row in self.request.selected if 0 <= row < self.fit.n)

    @property
    def saved(self) -> Saved:
        """This is all that it takes to show the scene again."""
        request, recipe = self.request, self.request.recipe
        # The last criterion to tune the model still shapes the fit, however λ has been chosen since.
        built = {option.name: option.default for option in self.analysis.entry.options} | dict(recipe.options)
        changed = {name: each for name, each in self.fit.model.chosen_options.items() if built[name] != each}
        if self.series:
            # Each series is tuned for itself, so no one set of options would serve.
            recipe = replace(recipe, picked=self.series.picked)
        elif not self.is_preview:
            recipe = replace(recipe, options={**recipe.options, **changed})
        return Saved(
            recipe=recipe,
            dataset=request.upload,
            views=request.views,
            settings=request.settings,
            pins=request.pins,
            rasters=request.rasters,
        )

    def shows(self, pin: Pinned) -> bool:
        fit_settings = own_settings(self.analysis, self.request.settings.fit)
        return pin.recipe == self.saved.recipe and pin.settings == fit_settings

    @property
    def controls(self) -> list[Field]:
        controls = list(self.analysis.entry.controls(self.analysis.model))
        if self.lab:
            controls += self.lab.settings.controls(self.lab.experiment.is_refitted)
        elif self.terrain:
            controls.append(self._smooth_part)
        for card in self.cards.values():
            controls += card.chart.controls
        return controls

    @property
    def _smooth_part(self) -> Field:
        return replace(SMOOTH_PART, default=active_terrain(self.terrain, self.request.settings) is None)

    @property
    def quotable(self) -> Quotable:
        return Quotable(self.fit, self.selected, self.experiment)

    @cached_property
    def readings(self) -> dict[str, Readout]:
        return self._readings_of(self.fit)

    @cached_property
    def path_key(self) -> str:
        """It is the same for scenes that differ in λ alone."""
        request = self.request
        live = [request.settings.value_of(control) for control in self.controls if control.live]
        return digest([card.drawing.key for card in self.cards.values()], live, self.selected, request.quotes)

    @property
    def path(self) -> LambdaPath:
        settings, adjust = self.request.settings, self.analysis.entry.adjust
        return LambdaPath(
            self.analysis.model,
            {name: card.chart for name, card in self.cards.items()},
            lambda fit: FrameState(adjust(fit, settings.fit), settings, self.selected, resting=False),
            self._readings_of,
        )

    def _readings_of(self, fit: Fit) -> dict[str, Readout]:
        quotes = () if self.is_preview else self.request.quotes
        quoted = replace(self.quotable, fit=fit).readings(quotes)
        return quoted | status_readings(self.analysis, fit)
