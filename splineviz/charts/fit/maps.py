"""A fit in two predictors, or a slice of one in more."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.diagnostics.data_extent import far_from_data
from splineviz.catalog.entry import Field
from splineviz.charts.chart import (
    EDIT_MODE,
    GREY,
    SELECTED,
    Axis,
    Chart,
    ColorScale,
    Columns,
    DrawnFit,
    Frame,
    Layer,
    Moment,
)
from splineviz.charts.comparisons import SelectedRow
from splineviz.charts.context import Context
from splineviz.charts.held_variables import Held
from splineviz.charts.marks import contours, number, padded, round_levels, sentences

GRID_CELLS = 180
# Longer and thinner than this, a map to scale would be a sliver.
MOST_ELONGATED = 6
BLANK = Field(
    "blank", "Blank far from the data", "Hides the parts of the map that no site is near.", "flag", False
)


def fits_to_scale(spans: Array) -> bool:
    return bool(spans.max() < MOST_ELONGATED * spans.min())


class PlaneChart(Chart[DrawnFit]):
    """The plane of the first two predictors."""

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        analysis = context.analysis
        self.context = context
        self.all_sites = analysis.values("x")[:, :2]
        self.sites = self.all_sites[context.drawn].T
        self.x, self.y = (context.axis(padded(self.all_sites[:, j], share=0.02), j) for j in (0, 1))
        self.spans = np.array([np.ptp(self.x.range), np.ptp(self.y.range)])
        same_units = not np.ptp(context.model.divisors[:2])
        self.equal_aspect = bool(
            same_units and not (self.x.dates or self.y.dates) and fits_to_scale(self.spans)
        )

    @property
    def site_columns(self) -> Columns:
        return {"x": self.sites[0], "y": self.sites[1]}


class GridChart(PlaneChart[DrawnFit]):
    """Something evaluated at the centres of a grid of cells."""

    cells = GRID_CELLS
    within_data = False  # blank the margin round the data's bounding box

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        super().__init__(context, moment)
        self.held = Held(context, moment.settings, axes=2)
        self.controls = [*self.held.controls, BLANK]
        shares = self.spans / self.spans.max() if self.equal_aspect else np.ones(2)
        self.columns, self.rows = (
            axis.range[0] + span * (np.arange(count) + 0.5) / count
            for axis, span, count in zip(
                (self.x, self.y), self.spans, (self.cells * shares).astype(int), strict=True
            )
        )
        self.points = points = np.column_stack(
            [each.ravel() for each in np.meshgrid(self.columns, self.rows)]
        )
        self.probe = self.held.probe(points)
        self._far, self._blank_remark = np.zeros(len(points), dtype=bool), ""
        if moment.settings.get(BLANK.name):
            units = 1.0 if self.equal_aspect else self.spans
            self._far, reach = far_from_data(points / units, self.all_sites / units)
            self._blank_remark = f"Blank beyond {reach:.0%} of the diagonal from any site."
        if self.within_data:
            self._far |= np.any(
                (points < self.all_sites.min(axis=0)) | (points > self.all_sites.max(axis=0)), axis=1
            )

    def as_grid(self, values: Array) -> Array:
        return np.where(self._far, np.nan, values).reshape(len(self.rows), len(self.columns))

    def contours(self, surface: Array, levels: Array, resting: bool = True) -> Columns:
        """During a drag, through every second cell."""
        cells = slice(None, None, 1 if resting else 2)
        return contours(self.columns[cells], self.rows[cells], surface[cells, cells], levels)

    def remark(self, fit: Fit) -> str:
        projected = "Dots show all the rows, not only this slice." if self.held.is_slice else ""
        return sentences(self.held.remark(fit), projected, self._blank_remark, self.context.sample_remark)


class ContourChart(GridChart[DrawnFit]):
    """A coloured grid with contours and the sites."""

    def draw(self, scale: ColorScale) -> None:
        self._range = scale.axis.range
        outline = "#ffffff" if len(self.context.drawn) <= 300 else None
        self.levels = round_levels(*self._range)
        self.layers = [
            Layer("surface", "image", scale=scale),
            Layer("contours", "line", "#ffffff", size=1, alpha=0.75),
            *self.context.row_layers(
                self.site_columns,
                color="#101418",
                alpha=0.7 if len(self.context.drawn) <= 1000 else 0.45,
                outline=outline,
            ),
            *self.context.knot_layers(),
        ]

    @abstractmethod
    def values(self, fit: Fit) -> Array: ...

    def frame(self, moment: Moment[DrawnFit]) -> Frame:
        surface = self.as_grid(self.values(moment.fit))
        data = {
            "surface": {"image": surface},
            "contours": self.contours(surface, self.levels, moment.resting),
            **self.context.row_frames(moment, *self.sites),
        }
        clipped = np.nanmin(surface) < self._range[0] or np.nanmax(surface) > self._range[1]
        spacing = f"Contours every {number(self.levels[1] - self.levels[0])}"
        ending = "; colours clipped to the bar." if clipped else "."
        return Frame(data, sentences(self.remark(moment.fit), spacing + ending))


class SurfaceChart(ContourChart[DrawnFit]):
    title = "Fit"
    help = "The fitted surface, with a dot at each site. Hover over a dot for its row; click it to mark it everywhere."

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        super().__init__(context, moment)
        self.formula = f"f minimises {context.analysis.entry.objective}"
        data = context.model.y[context.drawn] + self.held.shift(moment.fit)
        bulk = np.quantile(data, [0.01, 0.99])
        surface = np.clip(self.as_grid(self.values(moment.fit)), *padded(data, share=0.1))
        self.draw(ColorScale(Axis(context.analysis.label("y"), padded(bulk, surface, share=0.01))))
        self.can_be_edited = context.can_be_edited
        self.edit_mode = EDIT_MODE.value_in(moment.settings) if self.can_be_edited else None
        points = self.held.completed(self.points)
        self._selected = SelectedRow(context.analysis, points, self.held.covariates)
        self.layers = [*self.layers, Layer("without", "line", SELECTED, dash="dashed")]
        if (
            context.pin
            and (pinned := context.pin.values_at(context.analysis, points, self.held.covariates)) is not None
        ):
            lines = self.contours(self.as_grid(pinned), self.levels)
            self.layers.append(
                Layer(
                    "pinned", "line", "#ff922b", lines, f"contours of the {context.pin.label}", dash="dotted"
                )
            )

    def frame(self, moment: Moment[DrawnFit]) -> Frame:
        frame, left_out = super().frame(moment), self._selected.impulse(moment.selected)
        if left_out:
            surface = self._selected.without(
                moment.fit, moment.selected, frame.data["surface"]["image"].ravel()
            )
            frame.data["without"] = self.contours(self.as_grid(surface), self.levels)
            return replace(
                frame,
                caption=f"{frame.caption} Pink dashes: contours without row {self.context.row_number(left_out.row)}.",
            )
        if moment.resting:
            frame.data["without"] = {"x": np.empty(0), "y": np.empty(0)}
        return frame

    def values(self, fit: Fit) -> Array:
        return self.probe.mean(fit)


class ErrorMapChart(ContourChart):
    title = "Std. error"
    help = "The Bayesian standard error of the fitted surface. It is least where the sites are dense."
    formula = "at a site: σ̂ √(aᵢᵢ / wᵢ)\nσ̂² = RSS / (n − edf)"
    cells = 120

    def __init__(self, context: Context, moment: Moment) -> None:
        super().__init__(context, moment)
        highest = float(np.nanquantile(self.as_grid(self.values(moment.fit)), 0.99)) or 1.0
        self.draw(
            ColorScale(Axis(f"standard error of {context.analysis.label('y')}", (0, 1.3 * highest)), "plasma")
        )

    def values(self, fit: Fit) -> Array:
        return self.probe.standard_error(fit)


class ResidualMapChart(PlaneChart):
    title = "Residuals"
    help = "What the fit leaves over at each site. Patches of one colour mean too much smoothing."
    formula = "residual = yᵢ − f(xᵢ)"

    def __init__(self, context: Context, moment: Moment) -> None:
        super().__init__(context, moment)
        fits = (moment.fit, context.model.draft(context.model.curve().minima["gml"][0].log10_nlam))
        self._reach = (
            max(float(np.quantile(np.abs(fit.residuals_at(context.drawn)), 0.98)) for fit in fits) or 1.0
        )
        axis = Axis(f"residual of {context.analysis.label('y')}", (-self._reach, self._reach))
        scale = ColorScale(axis, "diverging")
        self.layers = context.row_layers(
            self.site_columns, scale=scale, outline=GREY, size=2.2 * context.point_size
        )

    def frame(self, moment: Moment) -> Frame:
        residuals = moment.fit.residuals_at(self.context.drawn)
        data = self.context.row_frames(moment, self.sites[0], self.sites[1], {"color": residuals})
        clipped = "Colours are clipped to the bar." if np.abs(residuals).max() > self._reach else ""
        return Frame(data, sentences(clipped, self.context.sample_remark))
