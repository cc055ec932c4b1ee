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
from splineviz.charts.marks import number, padded, sentences
from splineviz.charts.ticks import round_places

# A square map has this many cells a side, and an oblong one as many in all.
GRID_CELLS = 160
# Longer and thinner than this, a map to scale would be a sliver.
MOST_ELONGATED = 6
BLANK = Field(
    "blank", "Blank far from the data", "Hides the parts of the map that no site is near.", "flag", False
)


def fits_to_scale(spans: Array) -> bool:
    return bool(spans.max() < MOST_ELONGATED * spans.min())


def _plane(context: Context) -> tuple[Axis, Axis]:
    sites = context.analysis.values("x").T
    x, y = (context.steady("xy"[j], context.axis(padded(sites[j], share=0.02), j), sites[j]) for j in (0, 1))
    return x, y


def _is_to_scale(context: Context, x: Axis, y: Axis) -> bool:
    same_units = not np.ptp(context.model.divisors[:2])
    return same_units and not (x.dates or y.dates) and fits_to_scale(np.ptp([x.range, y.range], axis=1))


class PlaneChart(Chart[DrawnFit]):
    """The plane of the first two predictors."""

    is_map = True
    zoom_axes = 2

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        self.context = context
        self.all_sites = context.analysis.values("x")[:, :2]
        self.sites = self.all_sites[context.drawn].T
        self.x, self.y = _plane(context)
        self.spans = np.array([np.ptp(self.x.range), np.ptp(self.y.range)])
        self.equal_aspect = _is_to_scale(context, self.x, self.y)

    @classmethod
    def shape_for(cls, context: Context) -> float:
        x, y = _plane(context)
        return float(np.ptp(x.range) / np.ptp(y.range)) if _is_to_scale(context, x, y) else 1.0

    @property
    def site_columns(self) -> Columns:
        return {"x": self.sites[0], "y": self.sites[1]}


class GridChart(PlaneChart[DrawnFit]):
    """Something evaluated at the centres of a grid of cells."""

    cells = GRID_CELLS
    within_data = False  # leave out the margin round the data's bounding box

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        super().__init__(context, moment)
        self.held = Held(context, moment.settings, axes=2)
        self.controls = [*self.held.controls, BLANK]
        whole = (
            [padded(each, share=0) for each in self.all_sites.T]
            if self.within_data
            else [self.x.range, self.y.range]
        )
        ranges = [context.in_view(span, axis) for axis, span in enumerate(whole)]
        self.extent = {"extent": [float(edge) for span in ranges for edge in span]}
        stretch = np.sqrt(self.spans[0] / self.spans[1]) if self.equal_aspect else 1.0
        counts = round(self.cells * stretch), round(self.cells / stretch)
        self.columns, self.rows = (
            low + (high - low) * (np.arange(count) + 0.5) / count
            for (low, high), count in zip(ranges, counts, strict=True)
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

    def as_grid(self, values: Array) -> Array:
        return np.where(self._far, np.nan, values).reshape(len(self.rows), len(self.columns))

    def reach(self, values: Array, share: float = 1.0) -> float:
        """The size that this share of the cells on show stay within."""
        shown = np.abs(values[~self._far])
        return (float(np.quantile(shown, share)) if shown.size else 0.0) or 1.0

    def remark(self, fit: Fit) -> str:
        projected = "Dots show all the rows, not only this slice." if self.held.is_slice else ""
        return sentences(self.held.remark(fit), projected, self._blank_remark, self.context.sample_remark)


class ContourChart(GridChart[DrawnFit]):
    """A coloured grid with contours and the sites."""

    def draw(self, scale: ColorScale) -> None:
        scale = replace(scale, axis=self.context.steady("colors", scale.axis))
        self._range = scale.axis.range
        outline = "#ffffff" if self.context.sample.in_view <= 600 else None
        places, values = round_places(scale.axis)
        self.levels = places.tolist()
        self._spacing = (
            f"Contours at {', '.join(number(value, 6) for value in values)}"
            if scale.axis.transform
            else f"Contours every {number(values[1] - values[0])}"
        )
        self.layers = [
            Layer("surface", "image", data=self.extent, scale=scale),
            Layer("contours", "contours", "#ffffff", size=1, alpha=0.75, levels=self.levels, of="surface"),
            *self.context.row_layers(
                self.site_columns,
                color="#101418",
                alpha=0.7 if self.context.sample.in_view <= 1000 else 0.45,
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
            **self.context.row_frames(moment, *self.sites),
        }
        clipped = np.any((surface < self._range[0]) | (surface > self._range[1]))
        ending = "; colours clipped to the bar." if clipped else "."
        return Frame(data, sentences(self.remark(moment.fit), self._spacing + ending))


class SurfaceChart(ContourChart[DrawnFit]):
    title = "Fit"
    help = "The fitted surface, with a dot at each site. Hover over a dot for its row; click it to mark it everywhere."

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        super().__init__(context, moment)
        self.formula = f"f minimises {context.analysis.entry.objective}"
        heights = context.model.y[context.drawn] + self.held.shift(moment.fit)
        bulk = np.quantile(heights, [0.01, 0.99])
        surface = np.clip(self.as_grid(self.values(moment.fit)), *padded(heights, share=0.1))
        self.draw(ColorScale(context.response_axis(padded(bulk, surface, share=0.01))))
        self.held_values = self.held.values
        self.can_be_edited = context.can_be_edited
        self.edit_mode = EDIT_MODE.value_in(moment.settings) if self.can_be_edited else None
        points = self.held.completed(self.points)
        self._selected = SelectedRow(context.analysis, points, self.held.covariates)
        self.layers = [
            *self.layers,
            Layer("without", "contours", SELECTED, self.extent, dash="dashed", levels=self.levels),
        ]
        if (
            context.pin
            and (pinned := context.pin.values_at(context.analysis, points, self.held.covariates)) is not None
        ):
            data = {**self.extent, "image": self.as_grid(pinned)}
            label = f"contours of the {context.pin.label}"
            self.layers.append(
                Layer("pinned", "contours", "#74c0fc", data, label, dash="dotted", levels=self.levels)
            )

    def frame(self, moment: Moment[DrawnFit]) -> Frame:
        frame = super().frame(moment)
        frame = replace(frame, caption=sentences(self.context.median_remark, frame.caption))
        left_out = self._selected.without(moment.fit, moment.selected, frame.data["surface"]["image"].ravel())
        if left_out is None:
            return frame
        frame.data["without"] = {"image": self.as_grid(left_out)}
        row = self.context.analysis.row_name(moment.selected[0])
        return replace(frame, caption=f"{frame.caption} Pink dashes: contours without {row}.")

    def values(self, fit: Fit) -> Array:
        return self.probe.mean(fit)


class ErrorMapChart(ContourChart):
    title = "Std. error"
    help = "The Bayesian standard error of the fitted surface. It is least where the sites are dense."
    formula = "at a site: σ̂ √(aᵢᵢ / wᵢ)\nσ̂² = RSS / (n − edf)"
    cells = 120

    def __init__(self, context: Context, moment: Moment) -> None:
        super().__init__(context, moment)
        if context.analysis.entry.abilities.has_link:
            self.formula = "standard error of η × slope of the mean in η"
        highest = self.reach(self.values(moment.fit), 0.99)
        self.draw(
            ColorScale(Axis(f"standard error of {context.predicted_label}", (0, 1.3 * highest)), "plasma")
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
        reach = max(float(np.quantile(np.abs(fit.residuals_at(context.drawn)), 0.98)) for fit in fits) or 1.0
        axis = context.steady("colors", Axis(f"residual of {context.fitted_label}", (-reach, reach)))
        self._reach = axis.range[1]
        scale = ColorScale(axis, "diverging")
        self.layers = context.row_layers(
            self.site_columns, scale=scale, outline=GREY, size=2.2 * context.point_size
        )

    def frame(self, moment: Moment) -> Frame:
        residuals = moment.fit.residuals_at(self.context.drawn)
        data = self.context.row_frames(moment, self.sites[0], self.sites[1], {"color": residuals})
        clipped = "Colours are clipped to the bar." if np.abs(residuals).max() > self._reach else ""
        return Frame(data, sentences(clipped, self.context.sample_remark))
