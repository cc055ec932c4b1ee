"""What every chart is built from: the analysis, and the rows that are drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import TypeVar

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.choice import Rule
from engine.core.errors import Progress, no_progress
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.model import Model, Probe
from engine.diagnostics.simulation import Experiment
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from splineviz.analysis.build import Analysis
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain
from splineviz.analysis.variables import Variable
from splineviz.charts.block_probe import BlockProbe
from splineviz.charts.chart import SELECTED, Axis, Columns, FrameState, Layer, Zoom
from splineviz.charts.comparisons import Pin
from splineviz.charts.row_marks import RowMarks, within_reach
from splineviz.charts.sample import DrawnRows, RowSampler
from splineviz.data.labels import labels_at

MAX_HOVER_COLUMNS = 5
MAX_NAMED_RESPONSES = 3

ModelType = TypeVar("ModelType", bound=Model[Fit], default=Model[Fit], covariant=True)


@dataclass(frozen=True, eq=False)
class Context(Generic[ModelType]):
    """A chart that needs more than any model has says which kind it draws, as in ``Context[Ridge]``."""

    analysis: Analysis
    fit: Fit  # the one on show when the chart is built
    sample: DrawnRows
    rule: Rule | None = None  # the criterion in use, if it is not one that is always drawn
    progress: Progress = no_progress
    pin: Pin | None = None
    experiment: Experiment | None = None
    terrain: Terrain | None = None  # if the map follows rasters
    series: ShownSeries | None = None  # if there are many, of which ``analysis`` is the picked one
    zoom: Zoom | None = None
    figure_dots: int | None = None  # along a side of a figure file, whose map may have as many cells
    # What the chart that this one replaces had fixed, such as its axes; and what this one fixes.
    earlier: Mapping[str, Any] = field(default_factory=dict)
    landmarks: dict[str, Any] = field(default_factory=dict)

    @property
    def model(self) -> ModelType:
        return cast(ModelType, self.analysis.model)

    @property
    def ridge_form(self) -> LinearModel[LinearFit]:
        """This is the model's decomposition, for a chart that is offered only where there is one.

        A long curve builds it on first use, so a chart that asks for it must set ``needs_decomposition``.
        """
        return cast(LinearModel[LinearFit], self.analysis.model.ridge_form(self.progress))

    @property
    def drawn(self) -> Indices:
        return self.sample.rows

    @cached_property
    def is_down_weighted(self) -> NDArray[np.bool_]:
        """Says of each drawn row whether it has under half of its weight, as an outlier."""
        return np.isin(self.drawn, self.model.noise.down_weighted.rows)

    def of_series(self, name: str) -> "Context[ModelType]":
        """Returns the context that one of many series would have alone, at this zoom."""
        assert self.series
        fit = self.series.fits[name]
        sample = RowSampler(fit, is_preview=True).whole
        return replace(self, analysis=self.series.analyses[name], fit=fit, sample=sample, series=None)

    @property
    def analyses(self) -> list[Analysis]:
        """These are the analyses of every series, of which there is usually one."""
        return list(self.series.analyses.values()) if self.series else [self.analysis]

    @property
    def label_of_responses(self) -> str | None:
        """This names several responses, for an axis that they share. It is None if there is only one."""
        names, dataset = self.analysis.recipe.columns["y"], self.analysis.dataset
        if self.series is None or len(names) == 1:
            return None
        label = ", ".join(names) if len(names) <= MAX_NAMED_RESPONSES else f"{names[0]} … {names[-1]}"
        units = {dataset.units.get(name) for name in names}
        if len(units) == 1 and (unit := units.pop()):
            label += f" ({unit})"
        sizes = [self.analysis.label(role) for role in ("trials", "exposure") if self.analysis.names(role)]
        return " / ".join([label, *sizes])

    def axis_of_responses(self, span: tuple[float, float]) -> Axis:
        """Returns the axis for the heights of every series."""
        axis, label, scale = self.response_axis(span), self.label_of_responses, self.analysis.response.scale
        if label is None:
            return axis
        return replace(axis, label=f"{label}, {scale.words} scale" if scale else label)

    def without_rows_set_aside(self) -> "Context[ModelType]":
        """Returns a context that draws only the rows that count in the fit."""
        counted = self.drawn[~np.isin(self.drawn, self.model.noise.set_aside)]
        return replace(self, sample=replace(self.sample, rows=counted))

    def within_reach(self, heights: Array) -> Array:
        """Returns those of the drawn rows' heights that an axis should show."""
        return within_reach(heights, self.is_down_weighted)

    def row_marks(self, heights: Array, axis: Axis) -> RowMarks:
        """Returns marks that keep a down-weighted row at the edge of the view, if its height lies beyond."""
        view = self.zoom.y if self.zoom and self.is_zoomed_in else axis.range
        return RowMarks(self.is_down_weighted, heights, view)

    @cached_property
    def _usual_marks(self) -> RowMarks:
        return RowMarks(self.is_down_weighted)

    @property
    def is_simulated(self) -> bool:
        """It is true if new noise may follow, for which the axes should leave room."""
        return self.analysis.recipe.draw is not None

    @property
    def is_zoomed_in(self) -> bool:
        """It is true if the plot shows only a part of its own axes, and false if the zoom is another tab's."""
        return self.zoom is not None and "x" in self.earlier

    def steady(self, name: str, axis: Axis, *must_show: ArrayLike) -> Axis:
        """Returns the earlier chart's axis, so that new noise or a zoom leaves it still.

        It grows only to show these values.
        """
        if name in self.earlier:
            low, high = self.earlier[name]
            if must_show and not self.zoom:
                needed = np.concatenate([[low], *map(np.ravel, must_show)])
                if np.nanmax(needed) > high:
                    high = max(high, axis.range[1])
                if np.nanmin(needed) < low:
                    low = min(low, axis.range[0])
            axis = replace(axis, range=(low, high))
        self.landmarks[name] = axis.range
        return axis

    def in_view(self, span: tuple[float, float], axis: int = 0) -> tuple[float, float]:
        """Returns the part of a predictor's span that the zoom shows, or all of it if the zoom misses it."""
        shown = (self.zoom.x, self.zoom.y)[axis] if self.zoom else span
        low, high = max(span[0], shown[0]), min(span[1], shown[1])
        return (low, high) if low < high else span

    def probe(self, points: Array, covariates: Array | None) -> Probe:
        if self.figure_dots:
            return BlockProbe(points, covariates, self.progress)
        holds_a_basis = self.analysis.smoother is not None and not self.model.is_solved_in_linear_time
        if holds_a_basis and self.is_simulated and not (self.zoom or self.analysis.recipe.row_edits):
            return self.ridge_form.lasting_probe(points, covariates, self.progress)
        return self.model.probe(points, covariates, self.progress)

    def drawn_values(self, role: str) -> Array:
        return self.analysis.values(role)[self.drawn]

    def axis(self, span: tuple[float, float], column: int = 0) -> Axis:
        """Returns a predictor's axis. The span is on the smoothing scale, and the ticks in the table's units."""
        plain = Axis(self.analysis.label("x", column), span, dates=self.analysis.is_date("x", column))
        return self._in_own_units(plain, self.analysis.predictor(column))

    def response_axis(self, span: tuple[float, float], label: str | None = None) -> Axis:
        """Returns an axis for the fit's heights. Residuals, slopes and errors take a plain axis instead."""
        return self._in_own_units(Axis(label or self.predicted_label, span), self.analysis.response)

    def _in_own_units(self, axis: Axis, variable: Variable) -> Axis:
        if variable.scale is None:
            return axis
        label = self.analysis.dataset.label(variable.name)
        return replace(axis, label=f"{label}, {variable.scale.words} scale", transform=variable.scale)

    @property
    def fitted_label(self) -> str:
        """This is what the fitted values and the residuals measure: with trials, a share; on a log scale, "log(y)"."""
        return self._ratio_of("y", "trials")

    @property
    def predicted_label(self) -> str:
        """This is what the curve or surface measures: with an exposure, a rate."""
        return self._ratio_of("y", "trials", "exposure")

    @property
    def sample_remark(self) -> str:
        return self.sample.remark

    @property
    def median_remark(self) -> str:
        return "The fit is a median." if self.analysis.response.scale else ""

    @property
    def point_size(self) -> float:
        return float(np.clip(16 / max(self.sample.in_view, 1) ** 0.22, 2.5, 8))

    @property
    def can_be_edited(self) -> bool:
        """Points can be edited only if the plot's coordinates are the table's own numbers."""
        analysis = self.analysis
        is_adjusted = any(analysis.names(role) for role in ("trials", "exposure", "covariates"))
        if is_adjusted and analysis.model.can(Ability.LINK):
            return False
        return {*analysis.names("x"), *analysis.names("y")} <= set(analysis.dataset.names_of(["number"]))

    def knot_layers(self, height: float | None = None) -> list[Layer]:
        """Returns a layer for any knots: on a map, or for a curve at this ``height``."""
        if self.model.knots is None:
            return []
        knots = self.model.knots * self.model.divisors
        data = {"x": knots[:, 0], "y": knots[:, 1] if height is None else np.full(len(knots), height)}
        return [
            Layer(
                "knots",
                "points",
                "#ffffff",
                data=data,
                label="knot",
                size=8,
                marker="diamond",
                outline="#20262c",
            )
        ]

    def row_layers(
        self, data: Columns, marks: RowMarks | None = None, on_colors: bool = False, **style: Any
    ) -> list[Layer]:
        """Returns a point for each drawn row, with hover and selection, and the ring that marks a selected one."""
        tooltips = [(name, f"given{j}") for j, name in enumerate(self._given)]
        # The row's number comes first, or just after its label.
        tooltips.insert(1 if self.analysis.recipe.label else 0, ("row", "row"))
        results = TableFit(self.analysis, self.fit).at_rows(self.drawn[:1])
        tooltips += [(name, f"result{j}") for j, name in enumerate(results)]
        given = {f"given{j}": values for j, values in enumerate(self._given.values())}
        numbers = self.analysis.rows.row_numbers[self.drawn].astype(np.int32)
        style.setdefault("size", self.point_size)
        data = {**data, **given, "row": numbers}
        if (weights := self.model.noise.outlier_weights) is not None:
            data["weight"] = weights[self.drawn]
            tooltips.append(("outlier_weight", "weight"))
        whole = Layer("rows", "points", data=data, tooltips=tooltips, rows=self.drawn, **style)
        return [
            *(marks or self._usual_marks).layers(whole, on_colors),
            Layer("selected", "points", SELECTED, size=15, hollow=True),
        ]

    def row_frames(
        self,
        state: FrameState,
        x: Array,
        y: Array,
        moving: Columns | None = None,
        marks: RowMarks | None = None,
    ) -> dict[str, Columns]:
        """Returns the frames of ``row_layers``, whose points are now at ``x`` and ``y``."""
        marks, columns = marks or self._usual_marks, dict(moving or {})
        if state.resting:
            results = TableFit(self.analysis, state.fit).at_rows(self.drawn).values()
            columns.update({f"result{j}": values for j, values in enumerate(results)})
        frames = marks.split(columns)
        if state.resting or state.selected:
            chosen = np.isin(self.drawn, state.selected)
            frames["selected"] = {"x": marks.as_drawn(x, "x")[chosen], "y": marks.as_drawn(y)[chosen]}
        return frames

    def _ratio_of(self, *roles: str) -> str:
        return " / ".join(self.analysis.label(role) for role in roles if self.analysis.names(role))

    @cached_property
    def _given(self) -> Columns:
        """These are the table's own columns for the hover, with the label first."""
        rows, label = self.analysis.rows, self.analysis.recipe.label
        columns: Columns = {}
        if label:
            columns[label] = labels_at(self.analysis.dataset, label, rows.row_numbers[self.drawn])
        for name, column in rows.given.iloc[self.drawn, :MAX_HOVER_COLUMNS].items():
            if name != label:
                columns[name] = _shown(column)
        return columns


def _shown(column: Any) -> Any:
    return column.to_numpy(dtype=float) if column.dtype.kind in "iuf" else column.astype(str).tolist()
