"""A fit in two predictors, or a slice of one in more."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit
from splineviz.analysis.notes.below_zero import floor_of
from splineviz.charts.axis_room import runs_off
from splineviz.charts.chart import (
    SELECTED,
    Axis,
    ColorScale,
    DrawnFit,
    Frame,
    FrameState,
    Layer,
)
from splineviz.charts.chosen_colors import chosen_colors, why_unusable
from splineviz.charts.comparisons import SelectedRow
from splineviz.charts.context import Context
from splineviz.charts.fit.grid_chart import GRID_CELLS, GridChart
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import padded, sentences
from splineviz.settings import Settings
from splineviz.settings.colors import PALETTE, ColorSettings
from splineviz.wording.numbers import number
from splineviz.wording.ticks import round_places

# A grid has at least this many pairs of cells when its crowding is judged, since large cells leave contours room.
FEWEST_PAIRS = 3200
# Contours of rough ground: past these shares of neighbouring cells with one between them, there are fewer, then none.
CROWDED, TANGLED = 0.08, 0.25
CONTOURS_OF_ALL_SERIES = 16


def _crowding(grid: Array, levels: Array) -> float:
    """Returns the share of pairs of neighbouring cells that have a contour between them."""
    bands = np.where(np.isnan(grid), np.nan, np.digitize(grid, levels))
    steps = np.abs(np.r_[np.diff(bands, axis=0).ravel(), np.diff(bands, axis=1).ravel()])
    # A figure's finer cells are drawn no larger, so its lines are that much closer.
    fineness = max(1.0, grid.size**0.5 / GRID_CELLS)
    return float(fineness * np.sum(steps > 0) / max(int(np.sum(steps >= 0)), FEWEST_PAIRS))


def range_of_series(context: Context, settings: Settings) -> tuple[float, float]:
    """Returns a range that holds the responses of every series, with room for a surface to pass them."""
    assert context.series
    ends = []
    for name, fit in context.series.fits.items():
        own = context.of_series(name)
        heights = own.model.y[own.drawn]
        if context.terrain is None:
            heights = heights + FixedColumns(own, settings, axes=2).shift(fit)
        ends.append(padded(heights[~own.is_down_weighted], share=0.12))
    return padded(ends, share=0)


class ContourChart(GridChart[DrawnFit]):
    """It draws a coloured grid with contours and the sites."""

    def draw(self, colors: ColorScale, first: Array, choices: ColorSettings | None = None) -> None:
        """Sets the layers. ``first`` holds the values at the λ on show."""
        context = self.context
        self.color_axis = context.steady("colors", colors.axis)
        if choices:
            self.color_fault = why_unusable(self.color_axis, choices)
            colors = chosen_colors(self.color_axis, choices)
            self.color_axis = colors.axis
        contours = self._choose_contours(self.as_grid(first))
        if choices and choices.diverges:
            # White lines would vanish in the pale centre.
            contours = replace(contours, color="#101418", alpha=0.7 * contours.alpha)
        in_view = context.sample.in_view
        sites = context.row_layers(
            self.site_columns,
            on_colors=True,
            color="#101418",
            alpha=0.7 if in_view <= 1000 else 0.45,
            outline="#ffffff" if in_view <= 600 else None,
        )
        surface = self.surface_layer(replace(colors, axis=self.color_axis))
        self.layers = [
            surface,
            *self.far_layers(),
            contours,
            *self.outlines(),
            *sites,
            *context.knot_layers(),
        ]

    def _choose_contours(self, grid: Array) -> Layer:
        """Sets the levels, and returns their layer. Over a raster's rough ground they are fewer and fainter."""
        axis = self.color_axis
        places, values = round_places(axis.range, axis.transform)
        if self.context.series and self.spans_series and not axis.transform:
            # Each series takes up only a part of the scale.
            places, values = round_places(axis.range, None, CONTOURS_OF_ALL_SERIES)
        if self.follows and _crowding(grid, places) > CROWDED:
            places, values = round_places(axis.range, axis.transform, 4)
        self.levels = places.tolist()
        if axis.transform:
            self._spacing = f"Contours at {', '.join(number(value, 6) for value in values)}"
        else:
            self._spacing = f"Contours every {number(values[1] - values[0])}"
        contours = Layer(
            "contours", "contours", "#ffffff", size=1, alpha=0.75, levels=self.levels, of="surface"
        )
        contours = replace(contours, level_labels=[number(value + 0.0, 6) for value in values])
        if not self.follows:
            return contours
        if _crowding(grid, places) > TANGLED:
            self._spacing = "Too rough for contours"
            return replace(contours, alpha=0)
        return replace(contours, size=0.8, alpha=0.5)

    @abstractmethod
    def values(self, fit: Fit) -> Array: ...

    def frame(self, state: FrameState[DrawnFit]) -> Frame:
        surface = self.as_grid(self.values(state.fit))
        data = {
            "surface": {"image": surface},
            **self.context.row_frames(state, *self.sites),
        }
        ending = "; colours clipped to the bar." if runs_off(surface, self.color_axis) else "."
        return Frame(
            data,
            sentences(self._whose, self.remark(state.fit), self._spacing + ending),
            hint=self.color_fault,
        )

    @property
    def _whose(self) -> str:
        series = self.context.series
        if series is None:
            return ""
        return (
            f"{series.title}, on the colours of all the series." if self.spans_series else f"{series.title}."
        )


class SurfaceChart(ContourChart[DrawnFit]):
    title = "Fit"
    help = "The fitted surface, with a dot at each site. Hover over a dot for its row; click it to mark it everywhere."
    spans_series = True

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        super().__init__(context, state)
        self.formula = f"f minimises {context.analysis.entry.objective}"
        first = self.values(state.fit)
        colors = self._range_for(state.fit, first)
        if context.series:
            colors = padded(colors, range_of_series(context, state.settings), share=0)
        self.draw(ColorScale(context.response_axis(colors)), first, state.settings.colors)
        self.controls = [*self.controls, PALETTE]
        self._floor = floor_of(context.analysis)
        self.held_values = self.held.values
        self.can_be_edited = context.can_be_edited
        self.edit_mode = state.settings.editing.mode if self.can_be_edited else None
        self._selected = SelectedRow(
            context.analysis, lambda model: model.probe(self.predictors, self.covariates)
        )
        self.layers = [
            *self.layers,
            Layer("without", "contours", SELECTED, data=self.extent, dash="dashed", levels=self.levels),
        ]
        if pinned := self._pinned_layer():
            self.layers.append(pinned)

    def _range_for(self, fit: Fit, surface: Array) -> tuple[float, float]:
        """Returns a range for the colours that holds most of the data in view, and the surface near them."""
        heights = self.context.model.y[self.context.drawn] + self.held.shift(fit)
        heights, is_in_view = (
            heights[~self.context.is_down_weighted],
            self._is_in_view[~self.context.is_down_weighted],
        )
        surface = surface[self.sets_colors]
        limits = padded(heights, share=0.1)
        if self.follows and surface.size:
            # Peaks rise far above the highest station.
            limits = padded(heights, np.quantile(surface, [0.02, 0.98]), share=0.25)
        if is_in_view.any():
            heights = heights[is_in_view]
        elif surface.size:
            heights = np.clip(surface, *limits)
        return padded(np.quantile(heights, [0.01, 0.99]), np.clip(surface, *limits), share=0.01)

    @property
    def _is_in_view(self) -> NDArray[np.bool_]:
        """Says which of the drawn sites lie within the map's frame and its boundary."""
        sites, (lows, highs) = self.sites.T, np.transpose([self.x.range, self.y.range])
        return np.asarray(((sites >= lows) & (sites <= highs)).all(axis=1) & ~self.is_clipped(sites))

    def _pinned_layer(self) -> Layer | None:
        """Returns None unless there is a pinned fit that can be drawn on this map."""
        pin = self.context.pin
        if pin is None:
            return None
        heights = pin.values_at(self.context.analysis, self.predictors, self.covariates)
        if heights is None:
            return None
        data = {**self.extent, "image": self.as_grid(heights)}
        label = f"contours of the {pin.label}"
        return Layer(
            "pinned", "contours", "#74c0fc", data=data, label=label, dash="dotted", levels=self.levels
        )

    def held_at(self, x: float, y: float) -> Mapping[str, float]:
        rasters = self.held.rasters_at(np.array([[x, y]]))
        known = {name: float(value) for name, (value,) in rasters.items() if np.isfinite(value)}
        return {**self.held_values, **known}

    def frame(self, state: FrameState[DrawnFit]) -> Frame:
        frame = super().frame(state)
        frame = replace(frame, caption=sentences(self.context.median_remark, frame.caption))
        if self._floor is not None and (frame.data["surface"]["image"] < self._floor).any():
            frame = replace(frame, caption=f"{frame.caption} Below zero in places, though no reading is.")
        left_out = self._selected.without(state.fit, state.selected, frame.data["surface"]["image"].ravel())
        if reason := self._selected.why_no_effect(state.selected):
            return replace(frame, hint=f"The fit without this point is not drawn, {reason}")
        if left_out is None:
            return frame
        frame.data["without"] = {"image": self.as_grid(left_out)}
        row = self.context.analysis.row_name(state.selected[0])
        return replace(frame, caption=f"{frame.caption} Pink dashes: contours without {row}.")

    def values(self, fit: Fit) -> Array:
        return self.probe.mean(fit)


class ErrorMapChart(ContourChart):
    title = "Std. error"
    help = "The Bayesian standard error of the fitted surface. It is least where the sites are dense."
    formula = "at a site: σ̂ √(aᵢᵢ / wᵢ)\nσ̂² = RSS / (n − edf)"
    cells = 120
    spans_series = True

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        if context.analysis.model.can(Ability.LINK):
            self.formula = "standard error of η × slope of the mean in η"
        first = self.values(state.fit)
        highest = self.reach(first, 0.99)
        if context.series and state.fit.sigma > 0:
            # Errors are in proportion to σ̂, so this leaves room for the noisiest series.
            highest *= max(fit.sigma for fit in context.series.fits.values()) / state.fit.sigma
        self.draw(
            ColorScale(Axis(f"standard error of {context.predicted_label}", (0, 1.3 * highest)), "plasma"),
            first,
        )

    def values(self, fit: Fit) -> Array:
        return self.probe.standard_error(fit)
