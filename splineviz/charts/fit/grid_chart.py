"""The base of every chart that colours the cells of a map."""

import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.diagnostics.site_space import measures_distance
from splineviz.analysis.notes.places import NOTABLE_FAR_SHARE
from splineviz.charts.cells import Cells, cells_remark, even_cells, raster_cells
from splineviz.charts.chart import (
    ColorScale,
    DrawnFit,
    FrameState,
    Layer,
)
from splineviz.charts.context import Context
from splineviz.charts.exact_edge import ExactEdge, rings_on_map
from splineviz.charts.fit.plane_chart import PlaneChart
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import padded, sentences
from splineviz.data.regions import land
from splineviz.settings.plots import BLANK, LAND_ONLY

# A square map has this many cells a side, and an oblong one as many in all.
GRID_CELLS = 160


class GridChart(PlaneChart[DrawnFit]):
    """It shows something that is evaluated at the centres of a grid of cells."""

    cells = GRID_CELLS
    within_data = False  # leave out the margin round the data's bounding box
    follows_rasters = True
    _blank: NDArray[np.bool_]

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        super().__init__(context, state)
        self.held = FixedColumns(context, state.settings, axes=2)
        self.controls = [*self.held.controls, *self.controls, BLANK]
        if self.plane.latitude_axis == 1:
            self.controls.append(LAND_ONLY)
        self._terrain = context.terrain if self.follows_rasters else None
        self.follows = self._terrain is not None
        across, up = self._cells_along(0), self._cells_along(1)
        self.extent = {"extent": [float(edge) for edge in (*across.edges, *up.edges)]}
        self.columns, self.rows = across.centres, up.centres
        self.points = np.column_stack([each.ravel() for each in np.meshgrid(self.columns, self.rows)])
        # These hold all the predictors at each cell, and the covariates at each or for all.
        if self.follows:
            self.predictors, self.covariates, self._blank = self.held.following(self.points)
        else:
            self.predictors = self.held.completed(self.points)
            self.covariates = self.held.covariates
            self._blank = np.zeros(len(self.points), dtype=bool)
        self.probe = context.probe(self.predictors, self.covariates)
        # Blending would blur a raster's own cells, and would put a glow round a hole in its data.
        self.is_tiled = 1 in (across.stride, up.stride) or bool(self._blank.any())
        self._cells_remark = cells_remark(self.held.mapped, across, up) if self.follows else ""
        is_clipped = self.is_clipped(self.points)
        self._blank_remark = (
            "Blank where the raster has no data." if (self._blank & ~is_clipped).any() else ""
        )
        if self.clip.is_active and (self._blank | is_clipped).all():
            self._blank_remark = "No cell in view lies in the region that the map is clipped to."
        if state.settings.plots.blanks_far_cells:
            self._blank_far_cells()
        self._blank_unclipped = self._blank
        self._blank = self._blank | is_clipped

    def _cells_along(self, axis: int) -> Cells:
        whole = (self.x, self.y)[axis].range
        if self.within_data:
            whole = padded(self.all_sites[:, axis], share=0)
        span = self.context.in_view(whole, axis)
        stretch = np.sqrt(self.plane.shape)
        cells = self.context.figure_dots or self.cells
        count = round(cells * stretch if axis == 0 else cells / stretch)
        if self._terrain is None:
            return even_cells(span, count)
        analysis = self.context.analysis
        return raster_cells(analysis, self._terrain, axis, span, count, may_overhang=not self.within_data)

    def _blank_far_cells(self) -> None:
        reach = self.context.analysis.map_reach
        self._blank |= self._excess > 0
        self._blank_remark = sentences(
            self._blank_remark, f"Blank beyond {reach.share_of_diagonal:.0%} of the diagonal from any site."
        )

    def far_layers(self) -> list[Layer]:
        """Returns a veil and an outline for the cells that are far from the data, unless they are very few."""
        analysis = self.context.analysis
        if not measures_distance(analysis.model):
            return []
        excess = self.as_grid(self._excess)
        if np.sum(excess > 0) <= NOTABLE_FAR_SHARE * np.sum(~self._blank):
            return []
        self._blank_remark = sentences(self._blank_remark, "Pale: far from any site.")
        data = {**self.extent, "image": excess}
        return [
            Layer("far", "image", "#ffffff", data=data, alpha=0.35),
            Layer(
                "far_edge", "contours", "#101418", size=1, alpha=0.55, dash="dotted", levels=[0.0], of="far"
            ),
        ]

    @cached_property
    def _excess(self) -> Array:
        """Holds how far each cell lies beyond the data's reach. It is negative for a near one."""
        return self.context.analysis.map_reach.excess(self.points)

    def exact_edge(self, state: FrameState[DrawnFit]) -> ExactEdge | None:
        """Returns None if the map is not clipped, or is on a scale that would bend the region's edges."""
        analysis, clip = self.context.analysis, self.clip
        if self.z or not clip.is_active or analysis.predictor(0).scale or analysis.predictor(1).scale:
            return None
        rings = rings_on_map(analysis, clip.boundary or land(), self.extent["extent"], clip.is_in_degrees)
        if not rings:
            return None
        # A figure can be cut along one outline only, so within a boundary the sea is still blanked by cells.
        wider = copy.copy(self)
        wider.clip = replace(clip, boundary=None, is_land_only=clip.is_land_only and bool(clip.boundary))
        wider._blank = self._blank_unclipped | wider.is_clipped(self.points)
        frame = wider.frame(state)
        if any(layer.name == "far" for layer in self.layers):
            frame = replace(frame, data=frame.data | {"far": {"image": wider.as_grid(self._excess)}})
        return ExactEdge(frame=frame, rings=rings)

    def as_grid(self, values: Array) -> Array:
        return np.where(self._blank, np.nan, values).reshape(len(self.rows), len(self.columns))

    @cached_property
    def sets_colors(self) -> NDArray[np.bool_]:
        """Says which cells set the colours: those on show that are near the data, so that no far corner can."""
        analysis, is_shown = self.context.analysis, ~self._blank
        if not measures_distance(analysis.model):
            return is_shown
        is_near = is_shown & (self._excess <= 0)
        return is_near if is_near.any() else is_shown

    def reach(self, values: Array, share: float = 1.0) -> float:
        """Returns the size that this share of the cells that set the colours stay within."""
        shown = np.abs(values[self.sets_colors])
        if not shown.size:
            return 1.0
        return float(np.quantile(shown, share)) or 1.0

    @property
    def smooth_part_remark(self) -> str:
        """This remark is for a chart that does not follow the rasters, beside others that do."""
        names = " or ".join(self.held.mapped)
        return f"Of the smooth part alone: it does not follow {names}." if names else ""

    def surface_layer(self, colors: ColorScale) -> Layer:
        return Layer("surface", "image", data=self.extent, color_scale=colors, tiled=self.is_tiled)

    def remark(self, fit: Fit) -> str:
        projected = "Dots show all the rows, not only this slice." if self.held.is_slice(self.follows) else ""
        held = self.held.remark(fit, self.follows)
        return sentences(self._cells_remark, held, projected, self._blank_remark, self.context.sample_remark)
